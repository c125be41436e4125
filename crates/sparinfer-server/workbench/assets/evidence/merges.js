// The merges that a check puts before a person: the doubtful ones, and those that were decided.

import { button, html } from "../dom.js";
import { fromJson, termNode } from "../rdf/terms.js";
import { countedSection, joined, list, remark } from "../report.js";
import { sentence } from "../words.js";
import { ShowThing, thingLink } from "./names.js";

/** @typedef {import("../rdf/terms.js").JsonTerm} JsonTerm */
/** @typedef {import("../rdf/prefixes.js").Prefixes} Prefixes */
/**
 * @template T
 * @typedef {import("../report.js").Listing<T>} Listing
 */
/**
 * @typedef {object} Link
 * @property {JsonTerm[]} between
 * @property {{axiom: string, shared: {property: JsonTerm, value: JsonTerm}[]}[]} causes
 */
/**
 * @typedef {object} DisagreeingThing
 * @property {JsonTerm} thing
 * @property {string} message
 * @property {{name: JsonTerm}[]} records The two that disagree most come first.
 * @property {{property: JsonTerm, values: JsonTerm[][]}[]} differences Between those two.
 * @property {Link | null} weakest_link
 */
/** @typedef {{link: Link, message: string}} DecidedMerge */

const MOST_DIFFERENCES = 3;
const MOST_VALUES = 3;

/**
 * @param {Listing<DisagreeingThing>} things the worst first
 * @param {Prefixes} prefixes
 */
export function ranking(things, prefixes) {
  const node = (/** @type {JsonTerm} */ term) => termNode(fromJson(term), prefixes);
  const some = (/** @type {JsonTerm[]} */ values) => [
    ...joined(values.slice(0, MOST_VALUES).map(node)),
    values.length > MOST_VALUES && ", …",
  ];
  /** @param {DisagreeingThing["differences"][number]} difference */
  const difference = ({ property, values: [one, other] }) =>
    html("div", {}, node(property), " ", some(one), " against ", some(other));
  /** @param {Link} link */
  const weakest = ({ between, causes }) => {
    const words = causes.map(({ axiom, shared }) => {
      const values = shared.map(({ property, value }) =>
        html("span", {}, node(property), " ", node(value)),
      );
      return html("span", {}, values.length ? joined(values, " with ") : sentence(axiom));
    });
    const by = words.length ? [", by ", ...joined(words, "; ")] : [];
    return html(
      "div",
      { class: "reason" },
      "The weakest link joins ",
      joined(between.map(node), " and "),
      by,
    );
  };
  /** @param {DisagreeingThing} found */
  const entry = ({ thing, message, records, differences, weakest_link }) => {
    const pair = records.slice(0, 2).map(({ name }) => fromJson(name));
    const suspicion = { pair, weakest: weakest_link?.between.map(fromJson) ?? [] };
    const open = () => document.dispatchEvent(new ShowThing(fromJson(thing), suspicion));
    return [
      `${sentence(message)} `,
      button("Open", open, { class: "small" }),
      ...differences.slice(0, MOST_DIFFERENCES).map(difference),
      weakest_link && weakest(weakest_link),
    ];
  };
  return countedSection(
    { title: "Merged things whose records disagree", count: things.count },
    remark("The worst come first. They are no findings: only a person can tell a bad merge."),
    list(things, entry, "ol"),
  );
}

/**
 * Nothing if there are none, as in a context that keeps nothing apart.
 * @param {string} title
 * @param {Listing<DecidedMerge>} merges
 * @param {Prefixes} prefixes
 */
export function decidedMerges(title, merges, prefixes) {
  /** @param {DecidedMerge} merge */
  const entry = ({ link, message }) => [
    ...joined(
      link.between.map((name) => thingLink(fromJson(name), prefixes)),
      " and ",
    ),
    ...message.split("\n").map(remark),
  ];
  return merges.count > 0 && countedSection({ title, count: merges.count }, list(merges, entry));
}
