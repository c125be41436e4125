// Colours SPARQL.

import { html } from "../dom.js";
import { tokenize } from "../rdf/lexer.js";

/** Reading a longer text at each keystroke would make typing slow. */
export const MOST_COLOURED = 50_000;

/**
 * Colours the part of a text between two offsets, and underlines the token at `faultAt`.
 * @param {string} whole
 * @returns {(Node | string)[]}
 */
export function highlight(whole, { from = 0, to = whole.length, faultAt = -1 } = {}) {
  if (whole.length > MOST_COLOURED) return [whole.slice(from, to)];
  const nodes = [];
  for (const { kind, text, start } of tokenize(whole)) {
    const end = start + text.length;
    if (start >= to) break;
    if (end <= from) continue;
    const part = whole.slice(Math.max(start, from), Math.min(end, to));
    const isFault = start <= faultAt && faultAt < end;
    nodes.push(
      kind === "space" ? part : html("span", { class: isFault ? `${kind} fault` : kind }, part),
    );
  }
  return nodes;
}

/**
 * Colours the paragraphs of a text that are SPARQL, and leaves its prose.
 * @param {string} text
 */
export function highlightQueries(text) {
  const start = /^(PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE)\b/;
  return text.split(/(\n\n)/).flatMap((part) => (start.test(part) ? highlight(part) : part));
}
