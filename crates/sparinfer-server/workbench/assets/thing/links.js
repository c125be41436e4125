// The links that hold a merged thing together, each with its proof and the ways to undo it.

import { html } from "../dom.js";
import { proofTree } from "../evidence/proof.js";
import { aliasPicture } from "../evidence/same.js";
import { paged } from "../pages.js";
import { fromJson, termNode } from "../rdf/terms.js";
import { joined, section } from "../report.js";
import { apartButton, nullButton } from "./decision.js";

/** @typedef {{ends: string[], step?: number, keys: import("./decision.js").KeyValue[]}} Link */

const PAGE_LINKS = 12;

/**
 * @param {import("./page.js").Thing} thing
 * @param {import("../evidence/ask.js").Frame} frame
 * @param {import("../evidence/names.js").Suspicion} [suspicion]
 */
export function linksSection({ same, about }, frame, suspicion) {
  const isWeakest = (/** @type {string[]} */ ends) =>
    ends.every((end) => suspicion?.weakest.includes(end));
  /** @type {Link[]} */
  const links = same.aliases.map(({ via, name, step }, index) => {
    return { ends: [via, name].map(fromJson), step, keys: about.key_values[index] ?? [] };
  });
  // The links that are drawn are a tree, and the weakest may close a circle.
  if (suspicion?.weakest.length && !links.some(({ ends }) => isWeakest(ends))) {
    links.push({ ends: suspicion.weakest, keys: [] });
  }
  /** @param {Link} link */
  const entry = ({ ends, step, keys }) => {
    const names = joined(
      ends.map((end) => termNode(end, frame.prefixes)),
      " and ",
    );
    const proof =
      step === undefined
        ? html("div", { class: "step leaf" }, names)
        : proofTree(same.steps, step, frame.prefixes, 0);
    const actions = html(
      "div",
      { class: "actions" },
      isWeakest(ends) && html("span", { class: "badge gone" }, "weakest link"),
      apartButton(ends, frame),
      keys.map((key) => nullButton(key, ends[0], frame, keys.length > 1)),
    );
    return html("div", { class: "link" }, proof, actions);
  };
  links.sort((a, b) => Number(isWeakest(b.ends)) - Number(isWeakest(a.ends)));
  const listed = paged(links, PAGE_LINKS, (page) => page.map(entry));
  return section("Its links", html("div", { class: "beside" }, aliasPicture(same, frame), listed));
}
