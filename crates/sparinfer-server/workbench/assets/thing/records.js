// The records of a merged thing side by side, with the properties on which they disagree.

import { fill, html } from "../dom.js";
import { paged } from "../pages.js";
import { fromJson, RDF_TYPE, termNode } from "../rdf/terms.js";
import { remark, section, table } from "../report.js";
import { apartButton } from "./decision.js";

/**
 * Each record's values of one property, by the value as a thing, and as the record has it.
 * @typedef {Map<string, Map<string, string>>} Values
 */

const PAGE_RECORDS = 8;
/** The records of one thing are expected to differ in these. */
const NO_DISAGREEMENT = new Set([RDF_TYPE, "<urn:sparinfer:source>"]);

/**
 * @param {import("./page.js").Thing} thing
 * @param {import("../evidence/ask.js").Frame} frame
 * @param {import("../evidence/names.js").Suspicion} [suspicion]
 */
export function recordsSection({ same, about }, frame, suspicion) {
  const names = [same, ...same.aliases].map(({ name }) => fromJson(name));
  const suspects = suspicion?.pair.filter((name) => names.includes(name)) ?? [];
  const records = [...new Set([...suspects, ...names])];
  const chosen = new Set(records.length === 2 ? records : suspects);
  const rows = [...byProperty(about.facts.listed)]
    .map(([property, values]) => {
      const differs = !NO_DISAGREEMENT.has(property) && !areIds(values) && disagree(values);
      return { property, values, differs };
    })
    .toSorted((a, b) => Number(b.differs) - Number(a.differs));
  const node = (/** @type {string} */ term) => termNode(term, frame.prefixes);

  const actions = html("div", { class: "actions" });
  const offer = () => {
    const hint = "Tick two records that are not one thing, to keep them apart.";
    fill(actions, chosen.size === 2 ? apartButton([...chosen], frame) : remark(hint));
  };
  /** @param {string} record */
  const head = (record) => {
    const change = () => {
      if (!chosen.delete(record)) chosen.add(record);
      offer();
    };
    const box = html("input", { type: "checkbox", checked: chosen.has(record), change });
    return html("label", { class: "record" }, box, node(record));
  };
  /** @param {string[]} page */
  const render = (page) => {
    const lines = rows.map(({ property, values, differs }) => {
      const mark = differs && html("span", { class: "badge gone" }, "differs");
      const first = records.map((record) => values.get(record)).find(Boolean);
      const cells = page.map((record) => {
        const own = [...(values.get(record) ?? [])];
        const isOdd = differs && own.length > 0 && own.every(([value]) => !first?.has(value));
        return html(
          "td",
          { class: isOdd ? "values odd" : "values" },
          own.map(([, stated]) => node(stated)),
        );
      });
      const label = html("th", { scope: "row" }, node(property), " ", mark);
      return html("tr", { class: differs && "differs" }, label, cells);
    });
    return table(["Property", ...page.map(head)], lines);
  };
  offer();
  return section("Its records", paged(records, PAGE_RECORDS, render), actions);
}

/** @param {import("./page.js").Fact[]} facts */
function byProperty(facts) {
  /** @type {Map<string, Values>} */
  const properties = new Map();
  for (const { property, value, statements } of facts) {
    for (const { record, value: stated } of statements.filter(({ in_context }) => !in_context)) {
      /** @type {Values} */
      const values = properties.get(property) ?? new Map();
      values.set(record, (values.get(record) ?? new Map()).set(value, stated));
      properties.set(property, values);
    }
  }
  return properties;
}

/**
 * Whether two records have values, and share none.
 * @param {Values} values
 */
function disagree(values) {
  const held = [...values.values()].map((ofRecord) => [...ofRecord.keys()]);
  const sets = [...new Map(held.map((keys) => [keys.join("\n"), new Set(keys)])).values()];
  return sets.some((one) => sets.some((other) => [...one].every((value) => !other.has(value))));
}

/**
 * Whether each value is the end of its record's name, as those of a table's id column are.
 * @param {Values} values
 */
function areIds(values) {
  /** @param {string} text */
  const bare = (text) => text.replace(/%[\dA-F]{2}|[^\dA-Za-z/]/g, "");
  const idOf = (/** @type {string} */ value) => `/${bare(value.slice(0, value.lastIndexOf('"')))}`;
  return [...values].every(([record, own]) =>
    [...own.values()].every((value) => value.startsWith('"') && bare(record).endsWith(idOf(value))),
  );
}
