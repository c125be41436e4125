// Colours SPARQL.

import { html } from "../dom.js";
import { tokenize } from "../rdf/lexer.js";

/** Colouring a longer text at each keystroke would make typing slow. */
export const MOST_COLOURED = 30_000;

/**
 * @param {string} text
 * @param {number} faultAt the offset of a token to underline
 * @returns {(Node | string)[]}
 */
export function highlight(text, faultAt = -1) {
  if (text.length > MOST_COLOURED) return [text];
  return [...tokenize(text)].map(({ kind, text, start }) => {
    if (kind === "space") return text;
    const isFault = start <= faultAt && faultAt < start + text.length;
    return html("span", { class: isFault ? `${kind} fault` : kind }, text);
  });
}
