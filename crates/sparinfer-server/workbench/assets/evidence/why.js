// Shows whether one fact holds, with its proof or its near misses.

import { html } from "../dom.js";
import { fromJson, tripleNode } from "../rdf/terms.js";
import { sentence } from "../words.js";
import { ask } from "./ask.js";
import { chainPictures, proofTree } from "./proof.js";

/**
 * @typedef {object} Verdict
 * @property {import("../rdf/terms.js").JsonTerm[]} fact
 * @property {import("./proof.js").Proof | null} proof
 * @property {{message: string}[]} near_misses
 */

/**
 * @param {Record<string, string>} question
 * @param {import("./ask.js").Frame} frame
 * @param {AbortSignal} signal
 */
export async function why(question, frame, signal) {
  /** @type {Verdict} */
  const verdict = await ask("why", question, frame, signal);
  const { proof } = verdict;
  const headline = proof ? "It holds" : "It does not hold";
  return [
    html("h2", { class: `verdict ${proof ? "good" : "bad"}` }, headline),
    ...chainPictures(proof?.chains ?? [], frame.prefixes),
    grounds(verdict, frame.prefixes, 3),
  ];
}

/**
 * @param {Verdict} verdict
 * @param {import("../rdf/prefixes.js").Prefixes} prefixes
 * @param {number} levels how many levels of a proof start open
 */
export function grounds({ fact, proof, near_misses }, prefixes, levels) {
  if (proof) return proofTree(proof.steps, proof.root, prefixes, levels);
  const misses = near_misses.map(({ message }) => html("li", {}, sentence(message)));
  return html(
    "div",
    { class: "step leaf unproved" },
    tripleNode(fact.map(fromJson), prefixes),
    html(
      "span",
      { class: "reason" },
      misses.length ? "no proof, but:" : "no proof, and no near miss",
    ),
    html("ul", {}, misses),
  );
}
