// Shows a long list a page at a time, so that its length never slows the browser.

import { fill, html } from "./dom.js";
import { number } from "./words.js";

/**
 * @template T
 * @param {T[]} items
 * @param {number} size
 * @param {(items: T[], offset: number) => import("./dom.js").Child | Node[]} render
 * @param {{page: number}} position kept up to date, for a later list to open at
 */
export function paged(items, size, render, position = { page: 0 }) {
  const page = html("div", { class: "page" });
  const range = html("span", { "aria-live": "polite" });
  const last = Math.max(0, Math.ceil(items.length / size) - 1);
  /**
   * @param {string} label
   * @param {() => number} target
   */
  const button = (label, target) =>
    html("button", { type: "button", click: () => turnTo(target()) }, label);
  const back = [button("First", () => 0), button("Previous", () => position.page - 1)];
  const forth = [button("Next", () => position.page + 1), button("Last", () => last)];

  /** @param {number} target */
  function turnTo(target) {
    const current = (position.page = Math.min(Math.max(target, 0), last));
    const [start, end] = [current * size, Math.min((current + 1) * size, items.length)];
    fill(page, render(items.slice(start, end), start));
    page.scrollTop = 0;
    range.textContent = `${number(start + 1)}–${number(end)} of ${number(items.length)}`;
    // Not `disabled`, which would take the keyboard's focus away.
    for (const control of back) control.ariaDisabled = String(current === 0);
    for (const control of forth) control.ariaDisabled = String(current === last);
  }

  turnTo(position.page);
  const pager = html("nav", { class: "pager", "aria-label": "Pages" }, back, range, forth);
  return html("div", { class: "paged" }, page, last > 0 && pager);
}
