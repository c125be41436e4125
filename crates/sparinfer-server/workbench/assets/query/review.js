// Asks the server what reasoning did to an answer.

import { json } from "../http.js";
import { isSignificant, tokenize } from "../rdf/lexer.js";
import { withoutReasoning } from "../rdf/prologue.js";
import { isName } from "../rdf/terms.js";
import { number } from "../words.js";
import { fetchAnswer, MOST_ROWS } from "./answer.js";
import { compare } from "./compare.js";

/**
 * @typedef {object} Review
 * @property {import("./compare.js").Line[]} lines
 * @property {Map<string, string>} representatives For each name that has aliases.
 * @property {boolean} isCompared
 * @property {string[]} ignored The columns that are not compared, as they differ from run to run.
 * @property {string} [caveat]
 */

/**
 * @param {import("./runner.js").Run} run
 * @param {import("./answer.js").Answer} answer
 * @param {AbortSignal} signal
 * @returns {Promise<Review>}
 */
export async function review(run, answer, signal) {
  const { plain, caveat } = run.isCompared ? await askPlainly(run, answer, signal) : {};
  const names = new Set([...answer.rows, ...(plain ?? [])].flat().filter(isName));
  /** @type {import("../http.js").Fields} */
  const fields = [...run.fields, ["names", JSON.stringify([...names])]];
  /** @type {{representatives: [string, string][], unsteady: import("./compare.js").Unsteady[]}} */
  const found = await json("workbench/names", { fields, signal });
  const representatives = new Map(found.representatives);
  const lines = plain
    ? compare(answer, plain, representatives, found.unsteady)
    : answer.rows.map((row) => ({ row }));
  const ignored = found.unsteady
    .filter(({ name, varies }) => plain && varies === "value" && answer.columns.includes(name))
    .map(({ name }) => `?${name}`);
  const isCompared = Boolean(plain);
  return {
    lines,
    representatives,
    isCompared,
    ignored: [...new Set(ignored)],
    caveat,
  };
}

/**
 * The rows without reasoning, unless a comparison with them would mislead.
 * @param {import("./runner.js").Run} run
 * @param {import("./answer.js").Answer} answer
 * @param {AbortSignal} signal
 * @returns {Promise<{plain?: import("./answer.js").Row[], caveat?: string}>}
 */
async function askPlainly(run, answer, signal) {
  const tooLong = { caveat: `Answers of more than ${number(MOST_ROWS)} rows are not compared.` };
  if (answer.isCut) return tooLong;
  const fields = Object.entries({ query: withoutReasoning(run.text), inference: "" });
  const { rows, isCut } = await fetchAnswer(fields, signal);
  if (isCut) return tooLong;
  return { plain: rows, caveat: caveatFor(run.text, Math.max(rows.length, answer.rows.length)) };
}

/**
 * @param {string} text
 * @param {number} rows
 */
function caveatFor(text, rows) {
  const words = [...tokenize(text)].filter(isSignificant).map(({ text }) => text.toUpperCase());
  const isSliced = words.some(
    (word, index) => word === "OFFSET" || (word === "LIMIT" && Number(words[index + 1]) <= rows),
  );
  if (isSliced) {
    return "LIMIT or OFFSET cuts the answers before they are compared, so a marked row may only have moved.";
  }
  return words.includes("RAND")
    ? "The query draws at random, so a row may be marked by chance."
    : undefined;
}
