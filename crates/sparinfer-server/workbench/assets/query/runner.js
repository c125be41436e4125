// Runs the editor's text, and fills the two output tabs.

import { button, byId, html } from "../dom.js";
import { highlightQueries } from "../editor/highlight.js";
import { Problem, send } from "../http.js";
import { recall, remember } from "../memory.js";
import { notice, Pane, placeholder } from "../pane.js";
import { Prefixes } from "../rdf/prefixes.js";
import { readPrologue } from "../rdf/prologue.js";
import { server } from "../server.js";
import { Tabs } from "../tabs.js";
import { visibleLines } from "../words.js";
import { fetchAnswer } from "./answer.js";
import { Results } from "./results.js";
import { runUpdate } from "./update.js";

/**
 * A text as it was sent. The editor and the settings may have moved on since.
 * @typedef {object} Run
 * @property {string} text
 * @property {string} context
 * @property {string} identity
 * @property {import("../http.js").Fields} fields
 * @property {Prefixes} prefixes
 * @property {boolean} isUpdate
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
  #button = byId("run", HTMLElement);
  /**
   * The query that was run last, which a change of settings asks again.
   * @type {string | undefined}
   */
  #asked;
  #isUpdating = false;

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
    const refresh = () => (this.#asked === editor.text ? this.run() : this.#explain());
    settings.addEventListener("change", refresh);
    this.#compare.checked = recall("compare") !== "false";
    this.#compare.addEventListener("change", () => {
      remember("compare", String(this.#compare.checked));
      refresh();
    });
    // The second click of a double click may come after a quick update has ended.
    this.#button.addEventListener("click", ({ detail }) => detail <= 1 && this.run());
    this.#tabs.select("results");
    this.#results.show(
      placeholder("No results yet", "Run the query with ", html("kbd", {}, "Ctrl+Enter"), "."),
    );
  }

  run() {
    // Another run would drop the update, and leave open whether it was made.
    if (this.#isUpdating) return;
    const run = this.#read();
    this.#asked = run.isUpdate ? undefined : run.text;
    this.#drawer.close();
    this.#editor.mark();
    if (run.isUpdate) this.#update(run);
    else this.#query(run);
  }

  /** @param {Run} run */
  #query(run) {
    /** @param {AbortSignal} signal */
    const work = async (signal) => {
      const { revision } = server.state;
      const answer = await fetchAnswer(run.fields, signal).catch(this.#marking(run));
      this.#vocabulary.learn(answer.rows);
      return new Results(run, { ...answer, revision }, this.#drawer, signal).element;
    };
    this.#explain();
    this.#results.load(
      "Running…",
      work,
      this.#question("Run what the editor has", () => this.run()),
    );
  }

  /** @param {Run} run */
  async #update(run) {
    const work = (/** @type {AbortSignal} */ signal) =>
      runUpdate(run, signal).catch(this.#marking(run));
    const stopped = placeholder("Stopped", "The update may have been made by then.");
    this.#tabs.select("results");
    this.#button.ariaDisabled = String((this.#isUpdating = true));
    await this.#results.load("Updating…", work, undefined, stopped);
    this.#button.ariaDisabled = String((this.#isUpdating = false));
  }

  #explain(analyze = false) {
    if (this.#tabs.selected !== "rewritten") return;
    const run = this.#read();
    /** @param {AbortSignal} signal */
    const work = async (signal) => {
      if (run.isUpdate) return placeholder("This is an update", "Only a query is shown rewritten.");
      /** @type {import("../http.js").Fields} */
      const fields = [...run.fields, ["analyze", String(analyze)]];
      const request = { fields, accept: "text/plain", signal };
      const { text, notices } = await send("explain", request).catch(this.#marking(run));
      const measure = button("Run and measure", () => this.#explain(true));
      return [
        html("div", { class: "summary" }, html("span", {}, "What the engine evaluates"), measure),
        notice(notices),
        html("pre", { class: "sparql", tabindex: 0 }, highlightQueries(visibleLines(text))),
      ];
    };
    const question = this.#question("Rewrite again", () => this.#explain());
    this.#rewritten.load(analyze ? "Measuring…" : "Rewriting…", work, question);
  }

  /** @returns {Run} */
  #read() {
    const { text } = this.#editor;
    const { context, identity, isReasoning } = this.#settings;
    const fields = Object.entries({ query: text, inference: context, identity });
    const [{ isUpdate }, prefixes] = [readPrologue(text), Prefixes.of(text)];
    const isCompared = this.#compare.checked;
    return { text, context, identity, fields, prefixes, isUpdate, isReasoning, isCompared };
  }

  /**
   * @param {string} againLabel
   * @param {() => void} again
   * @returns {import("../pane.js").Question}
   */
  #question(againLabel, again) {
    const basis = () => ({
      "the query": this.#editor.text.trim(),
      "the context": this.#settings.context,
      "the identity mode": this.#settings.identity,
    });
    return { basis, again, againLabel };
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
