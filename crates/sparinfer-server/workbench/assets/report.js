// The parts that reports are built from.

import { html } from "./dom.js";
import { number, sentence } from "./words.js";

/** @typedef {import("./dom.js").Child} Child */
/**
 * The first entries of a list, and how many it has.
 * @template T
 * @typedef {{count: number, listed: T[]}} Listing
 */

/**
 * @param {string} title
 * @param {(Child | Child[])[]} content
 */
export function section(title, ...content) {
  return html("section", { "aria-label": title }, html("h3", {}, title), ...content);
}

/**
 * A section with a count beside its title, and no content if that is zero.
 * @param {{title: string, count: number, isBad?: boolean}} heading
 * @param {(Child | Child[])[]} content
 */
export function countedSection({ title, count, isBad }, ...content) {
  const tone = count && isBad ? "badge gone" : "badge";
  const element = section(title, ...(count ? content : []));
  element.firstElementChild?.append(
    " ",
    html("span", { class: tone }, count ? number(count) : "none"),
  );
  return element;
}

/**
 * @template T
 * @param {Listing<T>} listing
 * @param {(entry: T) => Child[]} render
 * @param {"ul" | "ol"} tag
 */
export function list({ count, listed }, render, tag = "ul") {
  const items = listed.map((entry) => html("li", {}, render(entry)));
  const rest = count - listed.length;
  const more = rest > 0 && html("li", { class: "more" }, `and ${number(rest)} more`);
  return html(tag, { class: "findings" }, items, more);
}

/** @param {string} text */
export function remark(text) {
  return html("span", { class: "reason" }, sentence(text));
}

/**
 * @param {Child[]} heads
 * @param {Child[]} rows
 */
export function table(heads, rows) {
  const head = html(
    "tr",
    {},
    heads.map((text) => html("th", { scope: "col" }, text)),
  );
  const whole = html("table", {}, html("thead", {}, head), html("tbody", {}, rows));
  return html("div", { class: "scroller" }, whole);
}

/**
 * @param {Child[]} items
 * @param {string} separator
 */
export function joined(items, separator = ", ") {
  return items.flatMap((item, index) => (index ? [separator, item] : [item]));
}
