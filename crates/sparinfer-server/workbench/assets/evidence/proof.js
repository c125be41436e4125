// Shows a proof: its steps as a tree, and its identity chains as pictures.

import { html } from "../dom.js";
import { paged } from "../pages.js";
import { fromJson, termText, tripleNode } from "../rdf/terms.js";
import { count, sentence } from "../words.js";
import { picture } from "./picture.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("../rdf/prefixes.js").Prefixes} Prefixes */
/**
 * @typedef {object} Step
 * @property {JsonTerm[] | null} fact
 * @property {string} text
 * @property {string} rule
 * @property {string} reason
 * @property {string | null} axiom
 * @property {number[]} premises
 * @property {number[]} axiom_premises
 */
/** @typedef {{nodes: JsonTerm[], edges: {label: string}[]}} Chain */
/** @typedef {{root: number, steps: Step[], chains: Chain[]}} Proof */

const MOST_PICTURES = 5;
/** How many names show at each end of a long chain. */
const CHAIN_END = 5;
const PAGE_STEPS = 20;

/**
 * A step's premises are built when it opens, because steps are shared and may run very deep.
 * @param {Step[]} steps
 * @param {number} index
 * @param {Prefixes} prefixes
 * @param {number} levels how many start open
 * @returns {HTMLElement}
 */
export function proofTree(steps, index, prefixes, levels) {
  const { fact, text, rule, reason, axiom, premises, axiom_premises } = steps[index];
  const statement = fact ? tripleNode(fact.map(fromJson), prefixes) : sentence(text);
  const grounds = [statement, html("span", { class: "reason", title: rule }, sentence(reason))];
  const children = [...premises, ...axiom_premises];
  if (!children.length && !axiom) return html("div", { class: "step leaf" }, grounds);

  const step = html("details", { class: "step", open: levels > 0 }, html("summary", {}, grounds));
  const expand = () => {
    const subtrees = (/** @type {number[]} */ page) =>
      page.map((child) => proofTree(steps, child, prefixes, levels - 1));
    if (axiom) step.append(html("p", { class: "axiom" }, "by ", html("code", {}, sentence(axiom))));
    step.append(paged(children, PAGE_STEPS, subtrees));
  };
  if (step.open) expand();
  else step.addEventListener("toggle", expand, { once: true });
  return step;
}

/**
 * One picture for each chain that is no part of a longer one.
 * @param {Chain[]} chains
 * @param {Prefixes} prefixes
 */
export function chainPictures(chains, prefixes) {
  /** @type {Set<string>[]} */
  const drawn = [];
  const pictures = [];
  for (const chain of chains.toSorted((a, b) => b.nodes.length - a.nodes.length)) {
    const names = chain.nodes.map(fromJson);
    if (drawn.some((other) => names.every((name) => other.has(name)))) continue;
    if (drawn.length === MOST_PICTURES) {
      pictures.push(html("p", { class: "reason" }, "The steps below hold more chains."));
      break;
    }
    drawn.push(new Set(names));
    pictures.push(html("figure", {}, picture(boxesOf(chain, prefixes))));
  }
  return pictures;
}

/**
 * @param {Chain} chain
 * @param {Prefixes} prefixes
 */
function boxesOf({ nodes, edges }, prefixes) {
  /** @type {import("./picture.js").Box[]} */
  const boxes = [];
  const hidden = nodes.length - 2 * CHAIN_END;
  nodes.forEach((node, index) => {
    const isHidden = hidden > 1 && index >= CHAIN_END && index < nodes.length - CHAIN_END;
    if (isHidden && index > CHAIN_END) return;
    const from = boxes.at(-1);
    const link = from && { from, label: edges[index - 1].label };
    const kind = isHidden ? "gap" : index === 0 || index === nodes.length - 1 ? "end" : undefined;
    const text = isHidden ? count(hidden, "more name") : termText(fromJson(node), prefixes);
    boxes.push({ text, kind, link });
  });
  return boxes;
}
