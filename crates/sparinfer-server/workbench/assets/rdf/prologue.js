// Reads what stands before a query's first keyword: prefixes and pragmas. That keyword tells an update.

import { isSignificant, tokenize, unquote } from "./lexer.js";

/** @typedef {{name: string, value: string, start: number, end: number}} Pragma */

const QUERY = /^(select|ask|construct|describe)$/i;
const UPDATE = /^(insert|delete|modify|with|load|clear|create|drop|copy|move|add)$/i;

/** @param {string} text */
export function readPrologue(text) {
  /** @type {import("./lexer.js").Token[]} */
  const tokens = [];
  let isUpdate = false;
  for (const token of tokenize(text)) {
    isUpdate = UPDATE.test(token.text);
    if (isUpdate || QUERY.test(token.text)) break;
    if (isSignificant(token) && token.text !== "=") tokens.push(token);
  }
  /** @type {Map<string, string>} */
  const prefixes = new Map();
  /** @type {Pragma[]} */
  const pragmas = [];
  tokens.slice(0, -2).forEach((keyword, index) => {
    const [name, value] = [tokens[index + 1], tokens[index + 2]];
    if (/^prefix$/i.test(keyword.text) && name.text.endsWith(":") && value.kind === "iri") {
      prefixes.set(name.text.slice(0, -1), unquote(value.text));
    } else if (/^define$/i.test(keyword.text)) {
      const [start, end] = [keyword.start, value.start + value.text.length];
      pragmas.push({ name: name.text.toLowerCase(), value: valueOf(value, prefixes), start, end });
    }
  });
  return { prefixes, pragmas, isUpdate };
}

/**
 * @param {import("./lexer.js").Token} token
 * @param {Map<string, string>} prefixes
 */
function valueOf({ kind, text }, prefixes) {
  if (kind === "string" || kind === "iri") return unquote(text);
  return text.replace(/^([^:]*):/, (prefix, label) => prefixes.get(label) ?? prefix);
}

/**
 * The query without the pragmas that turn reasoning on.
 * @param {string} text
 */
export function withoutReasoning(text) {
  return readPrologue(text)
    .pragmas.filter(({ name }) => name === "input:inference" || name === "input:same-as")
    .reduceRight((rest, { start, end }) => `${rest.slice(0, start)} ${rest.slice(end)}`, text);
}
