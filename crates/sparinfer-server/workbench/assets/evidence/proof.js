// Shows a proof: its steps as a tree, and its identity chains as pictures.

import { html } from "../dom.js";
import { highlight } from "../editor/highlight.js";
import { paged } from "../pages.js";
import { fromJson, termText, tripleNode } from "../rdf/terms.js";
import { joined, list } from "../report.js";
import { count, sentence, visibleLines } from "../words.js";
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
 * @property {ClosedPart[]} [closed]
 */
/**
 * A part of a rule that read all that matches it: to find nothing, or to count.
 * @typedef {object} ClosedPart
 * @property {"absent" | "counted" | "matched"} kind
 * @property {string} text
 * @property {number} count
 * @property {Pick<Step, "fact" | "text">[][]} matches
 */
/** @typedef {{nodes: JsonTerm[], edges: {label: string}[]}} Chain */
/** @typedef {{root: number, steps: Step[], chains: Chain[]}} Proof */

const MOST_PICTURES = 5;
/** How many names show at each end of a long chain. */
const CHAIN_END = 5;
const PAGE_STEPS = 20;
/** After so many levels, a proof goes on from the left edge. */
const LEVELS_INDENTED = 4;

/**
 * A step's premises are built when it opens, because steps are shared and may run very deep.
 * @param {Step[]} steps
 * @param {number} index
 * @param {Prefixes} prefixes
 * @param {number} levels how many start open
 * @param {number} depth
 * @returns {HTMLElement}
 */
export function proofTree(steps, index, prefixes, levels, depth = 0) {
  const { rule, reason, axiom, premises, axiom_premises, closed = [] } = steps[index];
  const statement = statementOf(steps[index], prefixes);
  const grounds = [statement, html("span", { class: "reason", title: rule }, sentence(reason))];
  const children = [...premises, ...axiom_premises];
  if (!children.length && !axiom && !closed.length)
    return html("div", { class: "step leaf" }, grounds);

  const step = html("details", { class: "step", open: levels > 0 }, html("summary", {}, grounds));
  const expand = () => {
    const subtrees = (/** @type {number[]} */ page) =>
      page.map((child) => proofTree(steps, child, prefixes, levels - 1, depth + 1));
    if (axiom)
      step.append(html("p", { class: "axiom" }, "by ", html("code", {}, visibleLines(axiom))));
    const subproofs = paged(children, PAGE_STEPS, subtrees);
    if ((depth + 1) % LEVELS_INDENTED === 0 && children.length) {
      subproofs.classList.add("continued");
      subproofs.prepend(
        html("span", { class: "reason" }, `level ${depth + 2}: the premises of the step above`),
      );
    }
    step.append(subproofs, ...closed.map((part) => closedPart(part, prefixes)));
  };
  if (step.open) expand();
  else step.addEventListener("toggle", expand, { once: true });
  return step;
}

/**
 * @param {ClosedPart} part
 * @param {Prefixes} prefixes
 */
function closedPart({ kind, text, count, matches }, prefixes) {
  const entry = (/** @type {ClosedPart["matches"][number]} */ facts) =>
    facts.length
      ? joined(
          facts.map((fact) => statementOf(fact, prefixes)),
          " . ",
        )
      : ["a match with no triple"];
  const badge = html("span", { class: "badge" }, kind);
  return html(
    "div",
    { class: "closed" },
    badge,
    ` ${sentence(text)}`,
    count > 0 && list({ count, listed: matches }, entry),
  );
}

/**
 * The server's text spells out the class expression that a blank node of the context stands for.
 * @param {Pick<Step, "fact" | "text">} step
 * @param {Prefixes} prefixes
 */
function statementOf({ fact, text }, prefixes) {
  const terms = fact?.map(fromJson);
  if (!terms) return sentence(text);
  if (terms.every((term) => !term.startsWith("_:") || text.includes(term)))
    return tripleNode(terms, prefixes);
  return html("span", { class: "triple sparql" }, highlight(sentence(text)));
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
    pictures.push(picture(boxesOf(chain, prefixes)));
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
