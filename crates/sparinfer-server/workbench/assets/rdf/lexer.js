// Cuts SPARQL into tokens. It takes any text, because most of what is being typed is unfinished.

/** @typedef {{kind: string, text: string, start: number}} Token */

const NAME = String.raw`[\p{L}\p{N}\p{M}_\u00B7-]`;
const LOCAL = String.raw`(?:${NAME}|[:%]|\\.)`;
/** In the order in which they are tried. */
const KINDS = {
  space: String.raw`\s+`,
  comment: "#.*",
  iri: String.raw`<[^<>"{}|^\x60\x00-\x20]*>`,
  string: ['"', "'"]
    .flatMap((q) => [
      String.raw`${q}{3}[^\\]*?(?:\\[^][^\\]*?)*?(?:${q}{3}|$)`,
      String.raw`${q}[^${q}\\\n]*(?:\\.[^${q}\\\n]*)*${q}?`,
    ])
    .join("|"),
  variable: String.raw`[?$][\p{L}\p{N}\p{M}_]+`,
  name: String.raw`(?:[\p{L}_](?:${NAME}|\.){0,200})?:(?:\.*${LOCAL})*`,
  language: "@[a-zA-Z][a-zA-Z0-9-]*",
  number: String.raw`\d*\.?\d+(?:[eE][+-]?\d+)?`,
  word: String.raw`\p{L}[\p{L}\p{N}_]*`,
  sign: "[^]",
};
const KIND_NAMES = Object.keys(KINDS);
const TOKEN = new RegExp(`(${Object.values(KINDS).join(")|(")})`, "gu");

/**
 * The tokens' texts add up to the whole text.
 * @param {string} text
 * @returns {Generator<Token>}
 */
export function* tokenize(text) {
  for (const match of text.matchAll(TOKEN)) {
    yield { kind: KIND_NAMES[match.indexOf(match[0], 1) - 1], text: match[0], start: match.index };
  }
}

/** @param {Token} token */
export function isSignificant({ kind }) {
  return kind !== "space" && kind !== "comment";
}

/** @type {Record<string, string>} */
const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };

/**
 * What a string or an IRI says, without its quotes and escapes.
 * @param {string} text
 */
export function unquote(text) {
  const width = /^("""|''')/.test(text) ? 3 : 1;
  return text
    .slice(width, -width)
    .replace(/\\(?:u([\dA-Fa-f]{4})|U(000[\dA-Fa-f]{5}|0010[\dA-Fa-f]{4})|(.))/g, (_, u, U, c) =>
      c ? (ESCAPES[c] ?? c) : String.fromCodePoint(parseInt(u ?? U, 16)),
    );
}
