// Shows the names of one thing with the evidence, or every group of names.

import { button, html } from "../dom.js";
import { downloadButton } from "../download.js";
import { paged } from "../pages.js";
import { placeholder } from "../pane.js";
import { fromJson, termNode, termText } from "../rdf/terms.js";
import { table } from "../report.js";
import { count, number } from "../words.js";
import { ask, contextOf } from "./ask.js";
import { ShowThing, thingLink } from "./names.js";
import { picture } from "./picture.js";
import { proofTree } from "./proof.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("./ask.js").Frame} Frame */
/** @typedef {{name: JsonTerm, via: JsonTerm, label: string, step: number}} Alias */
/**
 * @typedef {object} Same
 * @property {JsonTerm} name
 * @property {JsonTerm} representative
 * @property {Alias[]} aliases Nearest first, so that each follows the one it hangs from.
 * @property {import("./proof.js").Step[]} steps
 */

const MOST_DRAWN = 12;
const MOST_LISTED = 8;

/**
 * A name of an answer that has aliases, as a button that opens them.
 * @param {string} name
 * @param {Frame} frame
 */
export function mergedName(name, frame) {
  const open = () =>
    frame.drawer.open("One thing, several names", contextOf(frame), (signal) =>
      aliasesOf(name, frame, signal),
    );
  const attributes = { class: "merged-name", "aria-description": "has other names" };
  return button(termNode(name, frame.prefixes, Infinity), open, attributes);
}

/**
 * @param {string} name
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
async function aliasesOf(name, frame, signal) {
  /** @type {Same} */
  const same = await ask("workbench/same", { name }, frame, signal);
  const { aliases, steps } = same;
  if (!aliases.length) {
    return placeholder(
      "No aliases",
      "Nothing is merged with ",
      termNode(name, frame.prefixes),
      " now.",
    );
  }
  const links = (/** @type {Alias[]} */ page) =>
    page.map(({ step }) => proofTree(steps, step, frame.prefixes, aliases.length > 4 ? 0 : 1));
  const show = () => document.dispatchEvent(new ShowThing(name));
  return [
    namesSummary(same, frame),
    html("p", {}, button("Open its records and facts", show)),
    aliasPicture(same, frame),
    html("h3", {}, "Each link"),
    paged(aliases, 20, links),
  ];
}

/**
 * @param {Same} same
 * @param {Frame} frame
 */
export function namesSummary({ aliases, representative }, { prefixes }) {
  const shown = termNode(fromJson(representative), prefixes);
  return html("p", {}, `${count(aliases.length + 1, "name")}. The representative is `, shown, ".");
}

/**
 * @param {Same} same
 * @param {Frame} frame
 */
export function aliasPicture({ name, aliases }, { prefixes }) {
  const text = (/** @type {JsonTerm} */ term) => termText(fromJson(term), prefixes);
  /** @type {import("./picture.js").Box} */
  const root = { text: text(name), kind: "end" };
  const boxes = new Map([[fromJson(name), root]]);
  for (const { name, via, label } of aliases.slice(0, MOST_DRAWN)) {
    const from = boxes.get(fromJson(via)) ?? root;
    boxes.set(fromJson(name), { text: text(name), link: { from, label } });
  }
  const hidden = aliases.length - MOST_DRAWN;
  if (hidden > 0) {
    const link = { from: root, label: "" };
    boxes.set("", { text: count(hidden, "more name"), kind: "gap", link });
  }
  return picture([...boxes.values()]);
}

/**
 * The names that the picture of a thing has room for.
 * @param {Same} same
 */
export function drawnNames(same) {
  return [same, ...same.aliases.slice(0, MOST_DRAWN)].map(({ name }) => fromJson(name));
}

/**
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
export async function allGroups(frame, signal) {
  /** @type {{groups: JsonTerm[][]}} */
  const { groups } = await ask("same", {}, frame, signal);
  if (!groups.length) return placeholder("Nothing is merged", "Every thing has one name.");
  /** @param {JsonTerm[]} group */
  const row = ([representative, ...others]) => {
    const shown = others
      .slice(0, MOST_LISTED)
      .map((name) => termNode(fromJson(name), frame.prefixes));
    const more = others.length > MOST_LISTED && `and ${number(others.length - MOST_LISTED)} more`;
    const first = html("td", {}, thingLink(fromJson(representative), frame.prefixes));
    return html("tr", {}, first, html("td", { class: "list" }, shown, more));
  };
  const downloads = Object.entries({ csv: "CSV", nt: "owl:sameAs triples" }).map(
    ([format, label]) =>
      downloadButton(label, `same.${format}`, "same", {
        fields: [...frame.scope, ["format", format]],
      }),
  );
  const size = html("strong", {}, count(groups.length, "group"));
  return [
    html("div", { class: "summary" }, size, downloads),
    paged(groups, 100, (page) => table(["Representative", "Aliases"], page.map(row))),
  ];
}
