// Runs the editor's text, and fills the two output tabs.

import { byId, html } from "../dom.js";
import { highlightQueries } from "../editor/highlight.js";
import { Problem, send } from "../http.js";
import { notice, Pane, placeholder } from "../pane.js";
import { Prefixes } from "../rdf/prefixes.js";
import { Tabs } from "../tabs.js";
import { visibleLines } from "../words.js";
import { fetchAnswer } from "./answer.js";
import { Results } from "./results.js";

/**
 * A query as it was sent. The editor and the settings may have moved on since.
 * @typedef {object} Run
 * @property {string} text
 * @property {import("../http.js").Fields} fields
 * @property {Prefixes} prefixes
 * @property {boolean} isReasoning
 * @property {boolean} isCompared
 */

export class Runner {
  #editor;
  #settings;
  #drawer;
  #vocabulary;
  #results = new Pane(byId("results", HTMLElement));
  #rewritten = new Pane(byId("rewritten", HTMLElement));
  #tabs = new Tabs(byId("outputs", HTMLElement), () => this.#explain());
  #compare = byId("compare", HTMLInputElement);
  /**
   * The text whose answer shows, which a change of settings asks again. Never an update.
   * @type {string | undefined}
   */
  #answered;

  /**
   * @param {import("../editor/editor.js").Editor} editor
   * @param {import("../settings.js").Settings} settings
   * @param {import("../evidence/drawer.js").Drawer} drawer
   * @param {import("../editor/vocabulary.js").Vocabulary} vocabulary
   */
  constructor(editor, settings, drawer, vocabulary) {
    this.#editor = editor;
    this.#settings = settings;
    this.#drawer = drawer;
    this.#vocabulary = vocabulary;
    const refresh = () => (this.#answered === editor.text ? this.#ask() : this.#explain());
    settings.addEventListener("change", refresh);
    this.#compare.addEventListener("change", refresh);
    byId("run", HTMLElement).addEventListener("click", () => this.run());
    this.#tabs.select("results");
    this.#results.show(
      placeholder("No results yet", "Run the query with ", html("kbd", {}, "Ctrl+Enter"), "."),
    );
  }

  run() {
    this.#answered = undefined;
    this.#ask();
  }

  #ask() {
    const run = this.#read();
    this.#drawer.close();
    this.#editor.mark();
    this.#explain();
    this.#results.load("Running…", async (signal) => {
      const answer = await fetchAnswer("sparql", run.fields, signal).catch(this.#marking(run));
      if (answer.kind === "update") {
        this.#tabs.select("results");
        return [notice(answer.notices), placeholder("The update is done")];
      }
      this.#answered = run.text;
      this.#vocabulary.learn(answer.rows);
      return new Results(run, answer, this.#drawer, signal).element;
    });
  }

  #explain(analyze = false) {
    if (this.#tabs.selected !== "rewritten") return;
    const run = this.#read();
    this.#rewritten.load(analyze ? "Measuring…" : "Rewriting…", async (signal) => {
      /** @type {import("../http.js").Fields} */
      const fields = [...run.fields, ["analyze", String(analyze)]];
      const request = { fields, accept: "text/plain", signal };
      const { text, notices } = await send("explain", request).catch(this.#marking(run));
      const measure = html("button", { click: () => this.#explain(true) }, "Run and measure");
      return [
        html("div", { class: "summary" }, html("span", {}, "What the engine evaluates"), measure),
        notice(notices),
        html("pre", { class: "sparql", tabindex: 0 }, highlightQueries(visibleLines(text))),
      ];
    });
  }

  /** @returns {Run} */
  #read() {
    const { text } = this.#editor;
    const { context, identity, isReasoning } = this.#settings;
    /** @type {import("../http.js").Fields} */
    const fields = Object.entries({ query: text, inference: context, identity });
    const isCompared = this.#compare.checked;
    return { text, fields, prefixes: Prefixes.of(text), isReasoning, isCompared };
  }

  /**
   * Marks an error's place in the editor, and passes the error on.
   * @param {Run} run
   */
  #marking(run) {
    return (/** @type {Error} */ error) => {
      if (error instanceof Problem && run.text === this.#editor.text)
        this.#editor.mark(error.place);
      throw error;
    };
  }
}
