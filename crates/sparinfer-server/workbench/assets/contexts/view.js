// The Contexts view: what each context is made of, and what of it is not applied.

import { button, byId, fill, html } from "../dom.js";
import { highlight } from "../editor/highlight.js";
import { ask } from "../evidence/ask.js";
import { paged } from "../pages.js";
import { failure, notice, Pane, placeholder } from "../pane.js";
import { Prefixes } from "../rdf/prefixes.js";
import { countedSection, list, remark, section } from "../report.js";
import { server } from "../server.js";
import { count, number, sentence, visible, visibleLines } from "../words.js";
import { removeSource } from "./sources.js";

/** @typedef {import("../report.js").Listing<string>} Lines */
/** @typedef {{text: string, id?: string, file?: string | null, lines?: string | null}} Source */
/** @typedef {{name: string, language: string, text: string, layer: number}} Rule */
/** @typedef {{axiom: string, reason: string, partly: boolean}} Gap */
/**
 * @typedef {object} Contents
 * @property {Source[]} sources
 * @property {[string, number][]} kinds
 * @property {Lines} axioms
 * @property {Lines} other_statements
 * @property {Rule[]} rules Layer by layer.
 * @property {string[]} circles
 * @property {number} validating_shapes
 * @property {Gap[]} gaps
 * @property {string[]} notices
 */

const PAGE_LINES = 25;
const MOST_NAMED = 10;

export class ContextsView {
  #editor;
  #settings;
  #element = byId("contexts-view", HTMLElement);
  #picker = byId("shown-context", HTMLSelectElement);
  #pane = new Pane(byId("contexts", HTMLElement));
  /**
   * The context to show, where that is not the chosen one.
   * @type {string | undefined}
   */
  #wanted;

  /**
   * @param {import("../editor/editor.js").Editor} editor
   * @param {import("../settings.js").Settings} settings
   */
  constructor(editor, settings) {
    this.#editor = editor;
    this.#settings = settings;
    this.#picker.addEventListener("change", () => this.show(this.#picker.value));
    settings.addEventListener("change", () => this.show(undefined));
    server.addEventListener("write", () => this.refresh());
  }

  /** @param {string | undefined} name */
  show(name) {
    this.#wanted = name;
    this.refresh();
  }

  refresh() {
    if (this.#element.hidden) return;
    const work = (/** @type {AbortSignal} */ signal) => this.#render(signal);
    this.#pane.load("Reading…", work, { again: () => this.refresh() });
  }

  /** @param {AbortSignal} signal */
  async #render(signal) {
    const { contexts } = server.state;
    const liked = [this.#wanted, this.#settings.context, contexts[0]];
    const name = liked.find((name) => name && contexts.includes(name));
    fill(
      this.#picker,
      contexts.map((value) => html("option", { value }, visible(value))),
    );
    this.#picker.value = name ?? "";
    this.#picker.disabled = !name;
    if (!name) return placeholder("There is no context", "Add an ontology or rules to make one.");

    const frame = {
      scope: Object.entries({ inference: name }),
      prefixes: Prefixes.of(this.#editor.text),
    };
    /** @type {Contents} */
    const contents = await ask("workbench/context", {}, frame, signal);
    const shapes = contents.validating_shapes;
    const kinds = contents.kinds.map(([kind, count]) =>
      html("li", {}, html("strong", {}, number(count)), ` ${visible(kind)}`),
    );
    return [
      html("h2", { class: "verdict" }, visible(name)),
      html("ul", { class: "kinds" }, kinds),
      ...contents.notices.map(notice),
      notice(
        shapes > 0 && `SHACL shapes that only validate, and infer nothing: ${number(shapes)}.`,
      ),
      sources(name, contents.sources),
      gaps(
        "Not applied",
        contents.gaps.filter(({ partly }) => !partly),
      ),
      gaps(
        "Applied in part",
        contents.gaps.filter(({ partly }) => partly),
      ),
      statements("Axioms", contents.axioms),
      rules(contents.rules),
      layers(contents),
      statements("Other statements", contents.other_statements),
    ];
  }
}

/**
 * @param {string} context
 * @param {Source[]} listed
 */
function sources(context, listed) {
  const refusal = server.refusalToEdit(context);
  /** @param {Source} source */
  const entry = ({ text, id, file, lines }) => {
    const isDecision = /^decision-[0-9a-f]{8}\.ttl$/.test(file ?? "");
    const remove = async () => {
      if (!id || !(isDecision || confirm(`Remove ${visible(text)} from the context?`))) return;
      // The view is drawn anew after a write, so a failure goes above it.
      const outcome = await removeSource(context, id).then(() => undefined, failure);
      fill(byId("context-trouble", HTMLElement), outcome);
    };
    return [
      isDecision ? "A decision " : `${visible(text)} `,
      !refusal && button(isDecision ? "Undo" : "Remove", remove, { class: "small" }),
      isDecision && lines && html("pre", { class: "paste" }, visibleLines(lines.trim())),
    ];
  };
  return countedSection(
    { title: "Sources", count: listed.length },
    list({ count: listed.length, listed }, entry),
    refusal && remark(`It cannot be edited here, since ${refusal}.`),
  );
}

/**
 * @param {string} title
 * @param {Gap[]} found
 */
function gaps(title, found) {
  const entry = (/** @type {Gap} */ { axiom, reason }) =>
    html("div", { class: "entry" }, html("code", {}, sentence(axiom)), remark(reason));
  const heading = { title, count: found.length, isBad: !found[0]?.partly };
  return countedSection(
    heading,
    searchable(title, found, ({ axiom, reason }) => axiom + reason, entry),
  );
}

/**
 * @param {string} title
 * @param {Lines} lines
 */
function statements(title, { count, listed }) {
  const entry = (/** @type {string} */ line) =>
    html("code", { class: "entry sparql" }, highlight(visible(line)));
  return countedSection(
    { title, count },
    notice(count > listed.length && `The first ${number(listed.length)} are listed.`),
    searchable(title, listed, (line) => line, entry),
  );
}

/** @param {Rule[]} all */
function rules(all) {
  /** @param {Rule} rule */
  const entry = ({ name, language, text, layer }) => {
    const heading = remark(`${language.toUpperCase()}, layer ${layer}: ${name}`);
    return html(
      "div",
      { class: "entry" },
      heading,
      html("pre", { class: "sparql" }, highlight(visibleLines(text))),
    );
  };
  const textOf = (/** @type {Rule} */ rule) => `layer ${rule.layer} ${rule.name} ${rule.text}`;
  return countedSection(
    { title: "Rules", count: all.length },
    searchable("Rules", all, textOf, entry),
  );
}

/** @param {Contents} contents */
function layers({ rules, circles }) {
  const entry = (/** @type {number} */ layer) => {
    const names = rules.filter((rule) => rule.layer === layer).map(({ name }) => name);
    const more = names.length > MOST_NAMED ? ` and ${number(names.length - MOST_NAMED)} more` : "";
    const content = layer
      ? visible(names.slice(0, MOST_NAMED).join(", ")) + more
      : `the axioms and identity${names.length ? `, and ${count(names.length, "rule")} with no closed part` : ""}`;
    return [html("strong", {}, `Layer ${layer}: `), content];
  };
  const listed = [...new Set([0, ...rules.map(({ layer }) => layer)])];
  return section(
    "Layers",
    listed.length > 1 &&
      remark("What a rule finds absent or counts, it reads from the layer before its own."),
    list({ count: listed.length, listed }, entry),
    circles.map((circle) => notice(`A circle: ${circle}`)),
  );
}

/**
 * A list in pages, with a search field if it has several.
 * @template T
 * @param {string} title
 * @param {T[]} items
 * @param {(item: T) => string} textOf
 * @param {(item: T) => Node} render
 */
function searchable(title, items, textOf, render) {
  const found = html("div");
  const input = () => {
    const wanted = field.value.toLowerCase();
    const kept = items.filter((item) => textOf(item).toLowerCase().includes(wanted));
    fill(
      found,
      kept.length ? paged(kept, PAGE_LINES, (page) => page.map(render)) : "Nothing matches.",
    );
  };
  const field = html("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": `Search: ${title}`,
    input,
  });
  input();
  return [items.length > PAGE_LINES && field, found];
}
