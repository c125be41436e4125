// A thing's page: what it is, the records that it is made of, what links them, and all that holds of it.

import { html } from "../dom.js";
import { ask } from "../evidence/ask.js";
import { namesSummary } from "../evidence/same.js";
import { notice, placeholder } from "../pane.js";
import { fromJson, termNode } from "../rdf/terms.js";
import { joined } from "../report.js";
import { number, visible } from "../words.js";
import { factsSection } from "./facts.js";
import { linksSection } from "./links.js";
import { recordsSection } from "./records.js";

/**
 * A fact about the thing, with each triple that states it. One that has none is inferred.
 * @typedef {object} Fact
 * @property {string} property
 * @property {string} value
 * @property {{record: string, value: string, in_context: boolean}[]} statements
 */
/**
 * @typedef {object} About
 * @property {boolean} is_unknown
 * @property {import("./decision.js").KeyValue[][]} key_values For each of the first aliases, those of its link.
 * @property {string[]} direct_types
 * @property {import("../report.js").Listing<Fact>} facts
 */
/** @typedef {{same: import("../evidence/same.js").Same, about: About}} Thing */

/**
 * @param {string} asked a name, as a query would write it
 * @param {import("../evidence/names.js").Suspicion} [suspicion]
 * @returns {import("../inquiries.js").Answer}
 */
export function thingPage(asked, suspicion) {
  return async (frame, signal) => {
    /** @type {Thing} */
    const thing = await ask("workbench/thing", { name: asked }, frame, signal);
    const { same, about } = thing;
    const [name, isMerged] = [fromJson(same.name), same.aliases.length > 0];
    const node = (/** @type {string} */ term) => termNode(term, frame.prefixes);
    if (about.is_unknown) {
      const hint = " is in no triple of the data or of the context.";
      return placeholder("No such name", html("code", {}, visible(name)), hint);
    }
    const { count, listed } = about.facts;
    const types = joined(about.direct_types.map(node));
    return [
      html("h2", { class: "thing" }, node(name), types.length > 0 && [" is a ", ...types]),
      isMerged ? namesSummary(same, frame) : html("p", {}, "No aliases: this is its only name."),
      notice(
        count > listed.length &&
          `Of its ${number(count)} facts, ${number(listed.length)} are shown and compared.`,
      ),
      isMerged && recordsSection(thing, frame, suspicion),
      isMerged && linksSection(thing, frame, suspicion),
      factsSection(thing, frame),
    ];
  };
}
