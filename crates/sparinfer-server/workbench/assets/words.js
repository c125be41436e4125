// Puts numbers and the data's text into a form that is safe to show.

/** Control characters, and those that would reorder the text around them. */
const INVISIBLE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;
/** @type {Record<string, string>} */
const SHORT_ESCAPES = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/**
 * Spells out what cannot be seen, as SPARQL would escape it.
 * @param {string} text
 */
export function visible(text) {
  /** @param {string} character */
  const code = (character) => character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return text.replace(INVISIBLE, (c) => SHORT_ESCAPES[c] ?? `\\u${code(c)}`);
}

/** @param {string} text */
export function visibleLines(text) {
  return text.split("\n").map(visible).join("\n");
}

/**
 * @param {string} text
 * @param {number} length
 */
export function clip(text, length) {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en");
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** @param {number} milliseconds */
export function duration(milliseconds) {
  return milliseconds < 1000
    ? `${Math.max(1, Math.round(milliseconds))} ms`
    : `${(milliseconds / 1000).toFixed(1)} s`;
}

/**
 * The server's words, which quote the data.
 * @param {string} text
 */
export function sentence(text) {
  return visible(clip(text.replace(/\s*\n\s*/g, " "), 1000));
}
