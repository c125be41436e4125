// All that holds of a thing, with what is asserted told from what is inferred.

import { button, html } from "../dom.js";
import { contextOf } from "../evidence/ask.js";
import { thingLink } from "../evidence/names.js";
import { why } from "../evidence/why.js";
import { paged } from "../pages.js";
import { fromJson, isName, RDF_TYPE, termNode, verbNode } from "../rdf/terms.js";
import { countedSection, joined, table } from "../report.js";
import { number } from "../words.js";

/** @typedef {import("./page.js").Fact} Fact */

const PAGE_FACTS = 50;
const MOST_RECORDS = 3;

/**
 * @param {import("./page.js").Thing} thing
 * @param {import("../evidence/ask.js").Frame} frame
 */
export function factsSection({ same, about }, frame) {
  const { prefixes } = frame;
  const isDirect = (/** @type {Fact} */ { property, value }) =>
    property === RDF_TYPE && about.direct_types.includes(value);

  /** @param {Fact} fact */
  const inferred = ({ property: predicate, value: object }) => {
    const question = { subject: fromJson(same.name), predicate, object };
    const prove = () =>
      frame.drawer.open("Why this fact", contextOf(frame), (signal) =>
        why({ ...question, "union-default-graph": "true" }, frame, signal),
      );
    return button("inferred", prove, { class: "badge added", title: "Show its proof" });
  };
  /** @param {Fact} fact */
  const statedBy = ({ statements }) => {
    const sources = statements.map(({ record, in_context }) => (in_context ? "" : record));
    const all = [...new Set(sources)].map((name) =>
      name ? termNode(name, prefixes) : "the context",
    );
    const rest = all.length - MOST_RECORDS;
    return [...joined(all.slice(0, MOST_RECORDS)), rest > 0 && ` and ${number(rest)} more`];
  };
  const hasSources =
    same.aliases.length > 0 ||
    about.facts.listed.some(({ statements }) => statements.some(({ in_context }) => in_context));
  /** @param {Fact} fact */
  const row = (fact) => {
    const isInferred = !fact.statements.length;
    const how = isInferred ? inferred(fact) : html("span", { class: "badge" }, "asserted");
    const value = (isName(fact.value) ? thingLink : termNode)(fact.value, prefixes);
    const direct = isDirect(fact) && [" ", html("span", { class: "badge merged" }, "direct")];
    return html(
      "tr",
      { class: isInferred && "added" },
      html("td", { class: "mark" }, how),
      html("td", {}, verbNode(fact.property, prefixes)),
      html("td", {}, value, direct),
      hasSources && html("td", { class: "source" }, statedBy(fact)),
    );
  };
  const heads = ["How", "Property", "Value", ...(hasSources ? ["Stated by"] : [])];
  const facts = about.facts.listed.toSorted((a, b) => Number(isDirect(b)) - Number(isDirect(a)));
  return countedSection(
    { title: "Its facts", count: about.facts.count },
    paged(facts, PAGE_FACTS, (page) => table(heads, page.map(row))),
  );
}
