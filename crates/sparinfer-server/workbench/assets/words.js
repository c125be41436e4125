// Puts numbers and the data's text into a form that is safe to show.

/** Control characters, those that would reorder the text around them, and all spaces but the usual one. */
const INVISIBLE = /(?! )[\p{Cc}\p{Bidi_Control}\p{Z}\u00AD\u200B\u2060\uFEFF]/gu;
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
  const indented = (/** @type {string} */ line) =>
    line.replace(/^\t+/, (tabs) => "    ".repeat(tabs.length));
  return text.split(/\r?\n/).map(indented).map(visible).join("\n");
}

/**
 * Shows the spaces of a value that the eye would miss: those at its ends, and those in a run.
 * @param {string} value
 */
export function spaced(value) {
  return value.replace(/ {2,}|^ | $/g, (run) => "␣".repeat(run.length));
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
  const line = clip(
    text
      .split("\n")
      .map((part) => part.trim())
      .join(" "),
    3000,
  );
  return visible(line.replace(/"((?:[^"\\]|\\.)*)"/g, (_, value) => `"${spaced(value)}"`));
}
