// Shows the report of `check`.

import { html } from "../dom.js";
import { fromJson } from "../rdf/terms.js";
import { count, number, sentence, visible } from "../words.js";
import { ask } from "./ask.js";
import { chainPictures, proofTree } from "./proof.js";
import { mergedName } from "./same.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("../dom.js").Child} Child */
/**
 * @template T
 * @typedef {{count: number, listed: T[]}} Findings
 */
/**
 * @typedef {object} Identity
 * @property {number} groups
 * @property {number} names
 * @property {{from: number, to: number, groups: number}[]} histogram
 * @property {{representative: JsonTerm, names: number}[]} largest
 */
/**
 * @typedef {object} Report
 * @property {boolean} clean
 * @property {Identity} identity
 * @property {Findings<{message: string, group: JsonTerm, suggestion: {line: string, effect: string} | null}>} suspicious_values
 * @property {Findings<{message: string, axiom: string}>} key_violations
 * @property {Findings<{message: string, proof: import("./proof.js").Proof}>} contradictions
 * @property {Findings<{axiom: string, reason: string}>} unapplied_axioms
 * @property {Findings<{axiom: string, reason: string}>} partly_applied_axioms
 */

/**
 * @param {Record<string, string>} question
 * @param {import("./ask.js").Frame} frame
 * @param {import("./drawer.js").Drawer} drawer
 * @param {AbortSignal} signal
 */
export async function check(question, frame, drawer, signal) {
  /** @type {Report} */
  const report = await ask("check", question, frame, signal);
  const group = (/** @type {JsonTerm} */ name) => mergedName(fromJson(name), frame, drawer);
  const remark = (/** @type {string} */ text) => html("span", { class: "reason" }, sentence(text));
  /** @param {{axiom: string, reason: string}} gap */
  const gap = ({ axiom, reason }) => [html("code", {}, sentence(axiom)), remark(reason)];
  /** @param {import("./proof.js").Proof} proof */
  const proofButton = ({ steps, root, chains }) => {
    const content = async () => [
      ...chainPictures(chains, frame.prefixes),
      proofTree(steps, root, frame.prefixes, 3),
    ];
    const click = () => drawer.open("Why this is a contradiction", content);
    return html("button", { class: "badge", click }, "why");
  };
  const headline = report.clean ? "No findings" : "There are findings";
  return [
    html("h2", { class: `verdict ${report.clean ? "good" : "bad"}` }, headline),
    section("Values that merge many records", report.suspicious_values, (finding) => [
      `${sentence(finding.message)} into `,
      group(finding.group),
      finding.suggestion && remark(`With this line in the context, ${finding.suggestion.effect}:`),
      finding.suggestion && html("pre", { class: "paste" }, visible(finding.suggestion.line)),
    ]),
    section("Keys that are missing or ambiguous", report.key_violations, ({ message, axiom }) => [
      sentence(message),
      remark(`by ${axiom}`),
    ]),
    section("Contradictions", report.contradictions, ({ message, proof }) => [
      `${sentence(message)} `,
      proofButton(proof),
    ]),
    section("Axioms that are not applied", report.unapplied_axioms, gap),
    section("Axioms that are applied in part", report.partly_applied_axioms, gap),
    identity(report.identity, group),
  ];
}

/**
 * @template T
 * @param {string} title
 * @param {Findings<T>} findings
 * @param {(finding: T) => Child[]} render
 */
function section(title, { count, listed }, render) {
  const badge = html(
    "span",
    { class: count ? "badge gone" : "badge" },
    count ? number(count) : "none",
  );
  const items = listed.map((finding) => html("li", {}, render(finding)));
  const more = count > listed.length && html("li", {}, `and ${number(count - listed.length)} more`);
  const list = count > 0 && html("ul", { class: "findings" }, items, more);
  return html("section", {}, html("h3", {}, `${title} `, badge), list);
}

/**
 * @param {Identity} identity
 * @param {(name: JsonTerm) => Node} group
 */
function identity({ groups, names, histogram, largest }, group) {
  const heading = html("h3", {}, "Groups of names");
  if (!groups) return html("section", {}, heading, html("p", {}, "Nothing is merged."));
  const max = Math.max(...histogram.map((bar) => bar.groups));
  const bars = histogram.flatMap(({ from, to, groups }) => [
    html("span", {}, `${from === to ? "" : `${number(from)}–`}${number(to)} names`),
    html("progress", { max, value: groups, "aria-hidden": "true" }),
    html("span", {}, count(groups, "group")),
  ]);
  const items = largest.map(({ representative, names }) =>
    html("li", {}, group(representative), ` has ${count(names, "name")}`),
  );
  return html(
    "section",
    {},
    heading,
    html("p", {}, `${count(names, "name")} in ${count(groups, "group")}.`),
    html("div", { class: "histogram" }, bars),
    html("h3", {}, "The largest groups"),
    html("ul", { class: "findings" }, items),
  );
}
