// One page of an answer as a table.

import { html } from "../dom.js";

/**
 * @typedef {object} View
 * @property {string[]} columns
 * @property {(term: string) => Node} cell
 * @property {(row: import("./answer.js").Row) => void} [openRow] Without it, rows have no proofs.
 */

export const CHANGES = {
  added: "Only reasoning gives this row",
  merged: "This row stands for rows that are apart, or under another name, without reasoning",
  gone: "This row is in the answer only without reasoning",
};

/**
 * @param {import("./compare.js").Line[]} lines
 * @param {View} view
 */
export function table(lines, view) {
  const heads = view.columns.map((column) => html("th", { scope: "col" }, `?${column}`));
  const proofs = view.openRow && html("th", { scope: "col", class: "mark" }, "Proof");
  const rows = lines.map((line) => tableRow(line, view));
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, proofs, heads)),
    html("tbody", {}, rows),
  );
}

/**
 * @param {import("./compare.js").Line} line
 * @param {View} view
 */
function tableRow({ row, change }, { cell, openRow }) {
  const cells = row.map((term) => html("td", {}, term && cell(term)));
  if (!openRow) return html("tr", {}, cells);

  const badge = { class: `badge ${change ?? ""}`, title: change && CHANGES[change] };
  if (change === "gone") {
    const mark = html("td", { class: "mark" }, html("span", badge, change));
    return html("tr", { class: change }, mark, cells);
  }
  const button = html("button", badge, change ?? "why");
  /** @param {MouseEvent} event */
  const click = ({ target }) => {
    const isSelectingText = target !== button && getSelection()?.isCollapsed === false;
    if (isSelectingText) return;
    button.focus();
    openRow(row);
  };
  const mark = html("td", { class: "mark" }, button);
  return html("tr", { class: `provable ${change ?? ""}`, click }, mark, cells);
}
