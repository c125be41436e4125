// Shows the names of one thing with the evidence, or every group of names.

import { html } from "../dom.js";
import { downloadButton } from "../download.js";
import { paged } from "../pages.js";
import { placeholder } from "../pane.js";
import { fromJson, termNode, termText } from "../rdf/terms.js";
import { count, number } from "../words.js";
import { ask } from "./ask.js";
import { picture } from "./picture.js";
import { proofTree } from "./proof.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("./ask.js").Frame} Frame */
/** @typedef {{name: JsonTerm, via: JsonTerm, label: string, step: number}} Alias */

const MOST_DRAWN = 12;
const MOST_LISTED = 8;

/**
 * A name that has aliases, as a button that opens them.
 * @param {string} name
 * @param {Frame} frame
 * @param {import("./drawer.js").Drawer} drawer
 */
export function mergedName(name, frame, drawer) {
  /** @param {MouseEvent} event */
  const click = (event) => {
    event.stopPropagation();
    button.focus();
    drawer.open("One thing, several names", (signal) => aliasesOf(name, frame, signal));
  };
  const attributes = { class: "merged-name", "aria-description": "has other names", click };
  const button = html("button", attributes, termNode(name, frame.prefixes));
  return button;
}

/**
 * @param {string} asked
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
export async function aliasesOf(asked, frame, signal) {
  /** @type {{name: JsonTerm, representative: JsonTerm, aliases: Alias[], steps: import("./proof.js").Step[]}} */
  const { name, representative, aliases, steps } = await ask(
    "same",
    { name: asked },
    frame,
    signal,
  );
  const node = (/** @type {JsonTerm} */ term) => termNode(fromJson(term), frame.prefixes);
  if (!aliases.length) return placeholder("No aliases", "Nothing is merged with ", node(name), ".");
  const links = (/** @type {Alias[]} */ page) =>
    page.map(({ step }) => proofTree(steps, step, frame.prefixes, aliases.length > 4 ? 0 : 1));
  return [
    html(
      "p",
      {},
      `${count(aliases.length + 1, "name")}. The representative is `,
      node(representative),
      ".",
    ),
    html("figure", {}, picture(boxesOf(name, aliases, frame))),
    html("h3", {}, "Each link"),
    paged(aliases, 20, links),
  ];
}

/**
 * @param {JsonTerm} name
 * @param {Alias[]} aliases nearest first, so that each follows the one it hangs from
 * @param {Frame} frame
 */
function boxesOf(name, aliases, { prefixes }) {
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
    boxes.set("", {
      text: count(hidden, "more name"),
      kind: "gap",
      link: { from: root, label: "" },
    });
  }
  return [...boxes.values()];
}

/**
 * @param {Frame} frame
 * @param {import("./drawer.js").Drawer} drawer
 * @param {AbortSignal} signal
 */
export async function allGroups(frame, drawer, signal) {
  /** @type {{groups: JsonTerm[][]}} */
  const { groups } = await ask("same", {}, frame, signal);
  if (!groups.length) return placeholder("Nothing is merged", "Every thing has one name.");
  /** @param {JsonTerm[]} group */
  const row = ([representative, ...others]) => {
    const shown = others
      .slice(0, MOST_LISTED)
      .map((name) => termNode(fromJson(name), frame.prefixes));
    const more = others.length > MOST_LISTED && `and ${number(others.length - MOST_LISTED)} more`;
    const first = html("td", {}, mergedName(fromJson(representative), frame, drawer));
    return html("tr", {}, first, html("td", { class: "list" }, shown, more));
  };
  const head = () => html("tr", {}, html("th", {}, "Representative"), html("th", {}, "Aliases"));
  const table = (/** @type {JsonTerm[][]} */ page) =>
    html("table", {}, html("thead", {}, head()), html("tbody", {}, page.map(row)));
  const downloads = Object.entries({ csv: "CSV", nt: "owl:sameAs triples" }).map(
    ([format, label]) =>
      downloadButton(label, `same.${format}`, "same", {
        fields: [...frame.scope, ["format", format]],
      }),
  );
  const size = html("strong", {}, count(groups.length, "group"));
  return [html("div", { class: "summary" }, size, downloads), paged(groups, 100, table)];
}
