// Shows the report of `check`.

import { html } from "../dom.js";
import { notice } from "../pane.js";
import { fromJson, termNode } from "../rdf/terms.js";
import { countedSection, list, remark, section } from "../report.js";
import { nullButton } from "../thing/decision.js";
import { count, number, sentence, visible } from "../words.js";
import { ask } from "./ask.js";
import { decidedMerges, ranking } from "./merges.js";
import { thingLink } from "./names.js";
import { chainPictures, proofTree } from "./proof.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("../dom.js").Child} Child */
/** @typedef {import("./ask.js").Frame} Frame */
/**
 * @template T
 * @typedef {import("../report.js").Listing<T>} Listing
 */
/**
 * @typedef {object} Identity
 * @property {number} groups
 * @property {number} names
 * @property {{from: number, to: number, groups: number}[]} histogram
 * @property {{representative: JsonTerm, names: number}[]} largest
 */
/** @typedef {{message: string, group: JsonTerm, property: JsonTerm, value: JsonTerm, suggestion: {line: string, effect: string} | null}} SuspiciousValue */
/**
 * @typedef {object} Report
 * @property {boolean} clean
 * @property {Identity} identity
 * @property {string[]} circles
 * @property {Listing<import("./merges.js").DisagreeingThing>} disagreeing_things
 * @property {Listing<import("./merges.js").DecidedMerge>} held_back_merges
 * @property {Listing<import("./merges.js").DecidedMerge>} tied_merges
 * @property {{section: string, kind: string, property: JsonTerm | null, axiom: string, count: number}[]} findings_by_axiom
 * @property {Listing<SuspiciousValue>} suspicious_values
 * @property {Listing<{message: string, axiom: string}>} key_violations
 * @property {Listing<{message: string, proof: import("./proof.js").Proof}>} contradictions
 * @property {Listing<{axiom: string, reason: string}>} unapplied_axioms
 * @property {Listing<{axiom: string, reason: string}>} partly_applied_axioms
 */

/**
 * @param {Record<string, string>} question
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
export async function check(question, frame, signal) {
  /** @type {Report} */
  const report = await ask("check", question, frame, signal);
  /** @param {{axiom: string, reason: string}} gap */
  const gap = ({ axiom, reason }) => [html("code", {}, sentence(axiom)), remark(reason)];
  const headline = report.clean ? "No findings" : "There are findings";
  return [
    html("h2", { class: `verdict ${report.clean ? "good" : "bad"}` }, headline),
    ...report.circles.map((circle) => notice(`A circle: ${circle}`)),
    byAxiom(report, frame),
    ranking(report.disagreeing_things, frame.prefixes),
    findings("Values that merge many records", report.suspicious_values, (finding) =>
      suspiciousValue(finding, frame),
    ),
    findings("Keys that are missing or ambiguous", report.key_violations, ({ message, axiom }) => [
      sentence(message),
      remark(`by ${axiom}`),
    ]),
    findings("Contradictions", report.contradictions, ({ message, proof }) => [
      `${sentence(message)} `,
      foldedProof(proof, frame),
    ]),
    findings("Axioms that are not applied", report.unapplied_axioms, gap),
    findings("Axioms that are applied in part", report.partly_applied_axioms, gap, false),
    decidedMerges("Merges that a declaration held back", report.held_back_merges, frame.prefixes),
    decidedMerges("Merges that a tie decided", report.tied_merges, frame.prefixes),
    identity(report.identity, frame),
  ];
}

/**
 * @template T
 * @param {string} title
 * @param {Listing<T>} listing
 * @param {(finding: T) => Child[]} render
 */
function findings(title, listing, render, isBad = true) {
  return countedSection({ title, count: listing.count, isBad }, list(listing, render));
}

/**
 * @param {Report} report
 * @param {Frame} frame
 */
function byAxiom({ findings_by_axiom: listed }, { prefixes }) {
  /** @param {(typeof listed)[number]} found */
  const entry = ({ section, kind, property, axiom, count }) => [
    html("strong", {}, `${number(count)} ×`),
    ` ${section === "key-violations" ? kind.replaceAll("-", " ") : section.replace("-", " ").replace(/s$/, "")}`,
    property && html("span", {}, " of ", termNode(fromJson(property), prefixes)),
    ", by ",
    html("code", {}, sentence(axiom)),
  ];
  return (
    listed.length > 0 && section("Findings by axiom", list({ count: listed.length, listed }, entry))
  );
}

/**
 * @param {SuspiciousValue} finding
 * @param {Frame} frame
 */
function suspiciousValue({ message, suggestion, ...terms }, frame) {
  const [name, property, value] = [terms.group, terms.property, terms.value].map(fromJson);
  const cure = suggestion && [
    remark(`With this line in the context, ${suggestion.effect}:`),
    html("pre", { class: "paste" }, visible(suggestion.line)),
    html(
      "div",
      { class: "actions" },
      nullButton({ line: suggestion.line, property, value }, name, frame),
    ),
  ];
  return [`${sentence(message)} into `, thingLink(name, frame.prefixes), ...(cure ?? [])];
}

/**
 * The proof came with the report, so it is shown in place and goes out of date with it.
 * @param {import("./proof.js").Proof} proof
 * @param {Frame} frame
 */
function foldedProof({ steps, root, chains }, { prefixes }) {
  const expand = () =>
    details.append(...chainPictures(chains, prefixes), proofTree(steps, root, prefixes, 3));
  const details = html("details", { class: "inline" }, html("summary", {}, "Its proof"));
  details.addEventListener("toggle", expand, { once: true });
  return details;
}

/**
 * @param {Identity} identity
 * @param {Frame} frame
 */
function identity({ groups, names, histogram, largest }, { prefixes }) {
  const title = "Groups of names";
  if (!groups) return section(title, html("p", {}, "Nothing is merged."));
  const max = Math.max(...histogram.map((bar) => bar.groups));
  const bars = histogram.flatMap(({ from, to, groups }) => [
    html("span", {}, `${from === to ? "" : `${number(from)}–`}${number(to)} names`),
    html("progress", { max, value: groups, "aria-hidden": "true" }),
    html("span", {}, count(groups, "group")),
  ]);
  return section(
    title,
    html("p", {}, `${count(names, "name")} in ${count(groups, "group")}.`),
    html("div", { class: "histogram" }, bars),
    html("h3", {}, "The largest groups"),
    list({ count: groups, listed: largest }, ({ representative, names }) => [
      thingLink(fromJson(representative), prefixes),
      ` has ${count(names, "name")}`,
    ]),
  );
}
