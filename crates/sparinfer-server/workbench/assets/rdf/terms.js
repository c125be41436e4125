// RDF terms, and how they show.

import { button, html } from "../dom.js";
import { clip, spaced, visible } from "../words.js";
import { unquote } from "./lexer.js";

/** @typedef {string} Term A term in N-Triples syntax, so that equal terms are equal strings. */
/** @typedef {import("./prefixes.js").Prefixes} Prefixes */
/**
 * @typedef {{type: "uri" | "bnode" | "literal", value: string, datatype?: string,
 *   "xml:lang"?: string, "its:dir"?: string} | {type: "triple", value: JsonTriple | Term}} JsonTerm
 */
/** @typedef {{subject: JsonTerm, predicate: JsonTerm, object: JsonTerm}} JsonTriple */

const XSD = "http://www.w3.org/2001/XMLSchema#";
const BARE_TYPES = new Set(["integer", "decimal", "double", "float"].map((n) => `<${XSD}${n}>`));
export const RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const MOST_SHOWN = 300;

/**
 * @param {JsonTerm} term as the SPARQL JSON results format has it
 * @returns {Term}
 */
export function fromJson(term) {
  if (term.type === "triple") {
    // A proof has it as text.
    if (typeof term.value === "string") return term.value;
    const { subject, predicate, object } = term.value;
    return `<<( ${[subject, predicate, object].map(fromJson).join(" ")} )>>`;
  }
  const { type, value, datatype, "xml:lang": language, "its:dir": direction } = term;
  if (type === "uri") return `<${value}>`;
  if (type === "bnode") return `_:${value}`;
  const tag = direction ? `${language}--${direction}` : language;
  const suffix = tag ? `@${tag}` : datatype ? `^^<${datatype}>` : "";
  return JSON.stringify(value) + suffix;
}

/**
 * Whether a term is an IRI or a blank node.
 * @param {Term | undefined} term
 * @returns {term is Term}
 */
export function isName(term) {
  return term !== undefined && /^(<[^<]|_)/.test(term);
}

/**
 * A term as a query would write it, without what cannot be seen.
 * @param {Term} term
 * @param {Prefixes} prefixes
 */
export function termText(term, prefixes) {
  const { text, note } = partsOf(term, prefixes, MOST_SHOWN);
  return text + note;
}

/**
 * A term of more than `most` characters is cut, with a button that shows all of it.
 * @param {Term} term
 * @param {Prefixes} prefixes
 * @returns {HTMLElement}
 */
export function termNode(term, prefixes, most = MOST_SHOWN) {
  const { kind, text, note } = partsOf(term, prefixes, most);
  const isCut = term.length > most && text !== partsOf(term, prefixes, 2 * most).text;
  const showAll = () => {
    const whole = termNode(term, prefixes, Infinity);
    whole.tabIndex = -1;
    node.replaceWith(whole);
    whole.focus();
  };
  // A long IRI wraps after a slash.
  const pieces = kind === "name" ? text.split(/(?<=[^/][/#])(?!\/)/) : [text];
  // `bdi` keeps right-to-left text from reordering its neighbours.
  const node = html(
    "bdi",
    { class: `term ${kind}`, title: visible(clip(term, 10 * MOST_SHOWN)) },
    pieces.flatMap((piece, index) => (index ? [html("wbr"), piece] : [piece])),
    note && html("small", {}, note),
    isCut && button("show all", showAll, { class: "badge" }),
  );
  return node;
}

/**
 * @param {Term} predicate
 * @param {Prefixes} prefixes
 */
export function verbNode(predicate, prefixes) {
  if (predicate !== RDF_TYPE) return termNode(predicate, prefixes);
  return html("span", { class: "term word", title: predicate }, "a");
}

/**
 * @param {Term[]} triple
 * @param {Prefixes} prefixes
 */
export function tripleNode([subject, predicate, object], prefixes) {
  const [first, last] = [subject, object].map((term) => termNode(term, prefixes));
  return html("span", { class: "triple" }, first, " ", verbNode(predicate, prefixes), " ", last);
}

/**
 * @param {Term} term
 * @param {Prefixes} prefixes
 * @param {number} most
 * @returns {{kind: string, text: string, note: string}}
 */
function partsOf(term, prefixes, most) {
  const safe = (/** @type {string} */ text) => visible(clip(text, most));
  const inside = /^<<\( (\S+) (\S+) ([^]*) \)>>$/.exec(term)?.slice(1);
  if (inside) {
    const parts = inside
      .map((part) => partsOf(part, prefixes, most))
      .map(({ text, note }) => text + note);
    return { kind: "name", text: `<<( ${parts.join(" ")} )>>`, note: "" };
  }
  if (!term.startsWith('"')) {
    const short = term.startsWith("<") ? prefixes.shorten(term.slice(1, -1)) : undefined;
    return { kind: "name", text: safe(short ?? term), note: "" };
  }
  const end = term.lastIndexOf('"') + 1;
  const [value, suffix] = [unquote(term.slice(0, end)), term.slice(end)];
  const datatype = suffix.startsWith("^^") ? suffix.slice(2) : undefined;
  if (datatype && BARE_TYPES.has(datatype) && Number.isFinite(Number(value || NaN))) {
    return { kind: "number", text: safe(value), note: "" };
  }
  const note = datatype ? `^^${termText(datatype, prefixes)}` : safe(suffix);
  return { kind: "string", text: `"${safe(spaced(value))}"`, note };
}
