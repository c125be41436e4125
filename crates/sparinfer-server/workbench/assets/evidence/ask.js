// Puts questions about one context to the server.

import { html } from "../dom.js";
import { json } from "../http.js";
import { notice } from "../pane.js";
import { visible } from "../words.js";

/**
 * What a question is about, how it writes names, and where its evidence opens.
 * @typedef {object} Frame
 * @property {import("../http.js").Fields} scope The context, and for a row of an answer its query.
 * @property {import("../rdf/prefixes.js").Prefixes} prefixes
 * @property {import("./drawer.js").Drawer} drawer
 */

/**
 * @param {string} route
 * @param {Record<string, string>} question
 * @param {Pick<Frame, "scope" | "prefixes">} frame
 * @param {AbortSignal} [signal]
 */
export function ask(route, question, { scope, prefixes }, signal) {
  /** @type {import("../http.js").Fields} */
  const declared = [...prefixes.declared].map((prefix) => ["prefix", prefix.join("=")]);
  return json(route, { fields: [...Object.entries(question), ...scope, ...declared], signal });
}

/**
 * Empty for none.
 * @param {Pick<Frame, "scope">} frame
 */
export function contextOf({ scope }) {
  return Object.fromEntries(scope).inference ?? "";
}

/** @param {string} context */
export function under(context) {
  return context ? `under the context ${visible(context)}` : "with no context";
}

/**
 * What heads an answer: its context, and all that a query under that would be told.
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
export async function noticesOf(frame, signal) {
  const context = contextOf(frame);
  if (!context) return [notice("No context is chosen, so only owl:sameAs counts.")];
  /** @type {string[]} */
  const notices = await json("workbench/notices", { fields: frame.scope, signal });
  return [html("p", { class: "reason" }, `Asked ${under(context)}`), ...notices.map(notice)];
}
