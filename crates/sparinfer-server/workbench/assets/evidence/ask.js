// Calls `why`, `same` and `check`.

import { json } from "../http.js";

/**
 * What a question is about, and how it writes names.
 * @typedef {object} Frame
 * @property {import("../http.js").Fields} scope The context and the graphs.
 * @property {import("../rdf/prefixes.js").Prefixes} prefixes
 */

/**
 * @param {"why" | "same" | "check"} route
 * @param {Record<string, string>} question
 * @param {Frame} frame
 * @param {AbortSignal} [signal]
 */
export function ask(route, question, { scope, prefixes }, signal) {
  /** @type {import("../http.js").Fields} */
  const declared = [...prefixes.declared].map((prefix) => ["prefix", prefix.join("=")]);
  return json(route, { fields: [...Object.entries(question), ...scope, ...declared], signal });
}
