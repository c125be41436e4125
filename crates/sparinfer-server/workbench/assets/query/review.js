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
 * @property {import("../http.js").Fields} scope The query's context and graphs, for `why` and `same`.
 * @property {boolean} isCompared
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
  const found = await json("workbench/names", { fields, signal });
  /** @type {Map<string, string>} */
  const representatives = new Map(found.representatives);
  const lines = plain
    ? compare(answer.rows, plain, (term) => representatives.get(term) ?? term)
    : answer.rows.map((row) => ({ row }));
  return { lines, representatives, scope: found.scope, isCompared: Boolean(plain), caveat };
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
  const { rows, isCut } = await fetchAnswer("query", fields, signal);
  if (isCut) return tooLong;
  const caveat = mayBeSliced(run.text, Math.max(rows.length, answer.rows.length))
    ? "LIMIT or OFFSET cuts the answers before they are compared, so a marked row may only have moved."
    : undefined;
  return { plain: rows, caveat };
}

/**
 * @param {string} text
 * @param {number} rows
 */
function mayBeSliced(text, rows) {
  const words = [...tokenize(text)].filter(isSignificant).map(({ text }) => text.toUpperCase());
  return words.some(
    (word, index) => word === "OFFSET" || (word === "LIMIT" && Number(words[index + 1]) <= rows),
  );
}
