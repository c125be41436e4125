// Shows an answer at once, and marks it when its review comes in.

import { button, fill, html } from "../dom.js";
import { downloadButton } from "../download.js";
import { under } from "../evidence/ask.js";
import { evidenceForRow } from "../evidence/row.js";
import { mergedName } from "../evidence/same.js";
import { paged } from "../pages.js";
import { notice, placeholder } from "../pane.js";
import { termNode } from "../rdf/terms.js";
import { count, duration, number } from "../words.js";
import { ROWS_AS_JSON, TRIPLES, withColumns } from "./answer.js";
import { review } from "./review.js";
import { CHANGES, table } from "./table.js";

const PAGE_ROWS = 100;
const DOWNLOADS = {
  rows: [
    ["CSV", "results.csv", "text/csv"],
    ["TSV", "results.tsv", "text/tab-separated-values"],
    ["JSON", "results.srj", ROWS_AS_JSON],
  ],
  triples: [
    ["Turtle", "results.ttl", "text/turtle"],
    ["N-Triples", "results.nt", TRIPLES],
  ],
  boolean: [],
};

export class Results {
  element = html("div", { class: "results" });
  #run;
  #answer;
  #drawer;
  /** @type {import("./review.js").Review} */
  #review;
  #status = html("span", { role: "status" });
  #rows = html("div", { class: "rows" });
  #position = { page: 0 };

  /**
   * @param {import("./runner.js").Run} run
   * @param {import("./answer.js").Answer & {revision: string}} answer
   * @param {import("../evidence/drawer.js").Drawer} drawer
   * @param {AbortSignal} signal
   */
  constructor(run, answer, drawer, signal) {
    this.#run = run;
    this.#answer = answer;
    this.#drawer = drawer;
    const lines = answer.rows.map((row) => ({ row }));
    this.#review = { lines, representatives: new Map(), isCompared: false, ignored: [] };
    const query = withColumns(run.text, answer.kind === "rows" ? answer.columns : []);
    const fields = Object.entries({ ...Object.fromEntries(run.fields), query });
    const downloads = DOWNLOADS[answer.kind].map(([label, file, accept]) =>
      downloadButton(label, file, "query", { fields, accept }),
    );
    const summary = html("div", { class: "summary" }, this.#status, downloads);
    fill(this.element, summary, notice(answer.notices), this.#rows);
    this.#showRows(false);
    this.#showStatus(!run.isReasoning && "no reasoning");
    if (run.isReasoning) this.#addReview(signal);
  }

  /** @param {AbortSignal} signal */
  async #addReview(signal) {
    this.element.ariaBusy = "true";
    const stopper = new AbortController();
    const activity = this.#run.isCompared ? "comparing… " : "looking for aliases… ";
    const stop = button("Stop", () => stopper.abort());
    this.#showStatus(html("span", { class: "waiting" }, activity, stop));
    try {
      this.#review = await review(
        this.#run,
        this.#answer,
        AbortSignal.any([signal, stopper.signal]),
      );
      this.#showRows(false);
    } catch (error) {
      const cause = stopper.signal.aborted
        ? "that was stopped."
        : /** @type {Error} */ (error).message;
      this.#review.caveat = `Rows and names are not marked: ${cause}`;
    }
    const { isCompared, ignored } = this.#review;
    const aside =
      ignored.length > 0 &&
      html("span", {}, `not comparing ${ignored.join(", ")}, which may differ from run to run`);
    this.#showStatus(isCompared && [...this.#tally(), aside]);
    this.#rows.before(notice(this.#review.caveat) ?? "");
    this.element.ariaBusy = "false";
  }

  /** @param {import("../dom.js").Child | import("../dom.js").Child[]} remark */
  #showStatus(remark) {
    const { kind, rows, isCut, milliseconds } = this.#answer;
    const amount = count(rows.length, kind === "triples" ? "triple" : "row");
    const size = kind === "boolean" ? "Answered" : isCut ? `The first ${amount}` : amount;
    const context = this.#run.context && `, ${under(this.#run.context)}`;
    const time = html(
      "span",
      {},
      html("strong", {}, size),
      ` in ${duration(milliseconds)}`,
      context,
    );
    fill(this.#status, time, remark);
  }

  #tally() {
    const badges = Object.entries(CHANGES).flatMap(([change, title]) => {
      const { length } = this.#review.lines.filter((line) => line.change === change);
      const badge = html(
        "span",
        { class: `badge ${change}`, title },
        `${number(length)} ${change}`,
      );
      return length ? [badge] : [];
    });
    if (!badges.length) return [html("span", {}, "the same without reasoning")];
    if (this.#answer.kind === "boolean")
      return [html("span", {}, "the opposite without reasoning")];
    const only = html("input", { type: "checkbox", change: () => this.#showRows(only.checked) });
    return [...badges, html("label", {}, only, " only these")];
  }

  /** @param {boolean} onlyChanges */
  #showRows(onlyChanges) {
    const { kind, columns, rows } = this.#answer;
    const { prefixes, isReasoning } = this.#run;
    const { representatives } = this.#review;
    const lines = this.#review.lines.filter(({ change }) => change || !onlyChanges);
    /** @param {import("./answer.js").Row} row */
    const openRow = (row) =>
      this.#drawer.open("Why this row", this.#run.context, (signal) =>
        evidenceForRow(this.#run, this.#answer, row, this.#drawer, signal),
      );
    /** @param {string} term */
    const cell = (term) =>
      representatives.has(term)
        ? mergedName(term, { scope: this.#run.fields, prefixes, drawer: this.#drawer })
        : termNode(term, prefixes);

    if (kind === "boolean") {
      const why = button("Why", () => openRow([]));
      fill(this.#rows, placeholder(String(rows.length > 0), isReasoning && rows.length > 0 && why));
    } else if (!lines.length) {
      const hint = isReasoning ? "Why tells what keeps a fact from holding." : "Reasoning is off.";
      fill(this.#rows, placeholder("Nothing matches", hint));
    } else {
      const view = { columns, cell, openRow: isReasoning ? openRow : undefined };
      const render = (/** @type {typeof lines} */ page) => table(page, view);
      fill(this.#rows, paged(lines, PAGE_ROWS, render, this.#position));
    }
  }
}
