// A decision about identity is a few lines for the context. This shows what they would change, then
// applies them or hands them over, and undoes them.

import { addSource, removeSource } from "../contexts/sources.js";
import { button, html } from "../dom.js";
import { contextOf } from "../evidence/ask.js";
import { json } from "../http.js";
import { notice, placeholder } from "../pane.js";
import { termNode, termText } from "../rdf/terms.js";
import { joined, list, remark, section } from "../report.js";
import { server } from "../server.js";
import { count, number, visible, visibleLines } from "../words.js";

/** @typedef {import("../evidence/ask.js").Frame} Frame */
/**
 * @template T
 * @typedef {import("../report.js").Listing<T>} Listing
 */
/** @typedef {{line: string, property: string, value: string}} KeyValue It has the line that voids it. */
/** @typedef {Listing<{thing: string, parts: Listing<Listing<string>>}>} Regrouped */
/**
 * @typedef {object} Decision
 * @property {string} title
 * @property {string} lines Turtle that needs no prefix.
 * @property {string} name One of the thing that it is about.
 */

const DIFFERENT_FROM = "<http://www.w3.org/2002/07/owl#differentFrom>";

/**
 * @param {string[]} pair
 * @param {Frame} frame
 */
export function apartButton([one, other], frame) {
  if (server.state.is_remote) return remark("Things cannot be kept apart over an endpoint.");
  if ([one, other].some((name) => name.startsWith("_:"))) {
    return remark("A context cannot name a blank node, so these cannot be kept apart.");
  }
  const title = `Keep ${[one, other].map((name) => termText(name, frame.prefixes)).join(" and ")} apart`;
  const lines = `${DIFFERENT_FROM} a <urn:sparinfer:ApartIfLinked> .\n${one} ${DIFFERENT_FROM} ${other} .`;
  return button("Keep these apart", () => consider({ title, lines, name: one }, frame), { title });
}

/**
 * @param {KeyValue} key
 * @param {string} name one of the thing that the value has merged
 * @param {Frame} frame
 * @param {boolean} isOneOfSeveral
 */
export function nullButton({ line, property, value }, name, frame, isOneOfSeveral = false) {
  const title = `${[property, value].map((term) => termText(term, frame.prefixes)).join(" ")} means nothing`;
  const click = () => consider({ title, lines: line, name }, frame);
  return button(isOneOfSeveral ? title : "This value means nothing", click, { title });
}

/**
 * @param {Decision} decision
 * @param {Frame} frame
 */
function consider(decision, frame) {
  const context = contextOf(frame);
  frame.drawer.open(decision.title, context, async (signal) => {
    /** @type {{split: Regrouped, joined: Regrouped}} */
    const changes = await json("workbench/preview", {
      fields: [...frame.scope, ["name", decision.name]],
      body: new Blob([decision.lines], { type: "text/turtle" }),
      signal,
    });
    const refusal = server.refusalToEdit(context);
    const lines = html("pre", { class: "paste" }, visibleLines(decision.lines));
    const applying =
      !refusal && button("Apply", () => apply(decision, frame), { class: "primary" });
    return [
      html("h3", {}, "What would change"),
      ...regroupings(changes, frame),
      section(
        "The lines for the context",
        lines,
        notice(refusal && `Add them yourself, since ${refusal}.`),
        html("div", { class: "actions" }, applying, copyButton(decision.lines, lines)),
      ),
    ];
  });
}

/**
 * @param {{split: Regrouped, joined: Regrouped}} changes
 * @param {Frame} frame
 */
function regroupings(changes, { prefixes }) {
  const node = (/** @type {string} */ name) => termNode(name, prefixes);
  /** @param {Listing<string>} names */
  const part = ({ count, listed }) => [
    ...joined(listed.map(node)),
    count > listed.length && ` and ${number(count - listed.length)} more`,
  ];
  /**
   * @param {Regrouped} things
   * @param {string} fate
   * @param {string} verb
   */
  const show = (things, fate, verb) =>
    things.count
      ? [
          html("p", {}, `${count(things.count, "thing")} would ${fate}.`),
          list(things, ({ thing, parts }) => [
            node(thing),
            ` would ${verb} ${count(parts.count, "thing")}:`,
            list(parts, part, "ol"),
          ]),
        ]
      : [];
  const all = [
    ...show(changes.split, "be split", "become"),
    ...show(changes.joined, "be formed", "join names of"),
  ];
  return all.length
    ? all
    : [notice("No thing would change. Other evidence may hold these records together.")];
}

/**
 * @param {Decision} decision
 * @param {Frame} frame
 */
function apply(decision, frame) {
  const [context, { pane }] = [contextOf(frame), frame.drawer];
  const unsure = placeholder("Stopped", "The Contexts view shows whether it was done by then.");
  /** @param {string} id */
  const undo = (id) => {
    const work = (/** @type {AbortSignal} */ signal) =>
      removeSource(context, id, signal).then(() => placeholder("Undone", "The lines are removed."));
    pane.load("Undoing…", work, undefined, unsure);
  };
  /** @param {AbortSignal} signal */
  const work = async (signal) => {
    const { id } = await addSource(context, new Blob([decision.lines]), signal);
    const lasting = server.state.is_durable ? "" : ", until the server stops";
    return [
      html("h2", { class: "verdict good" }, "Applied"),
      html("p", {}, `The context ${visible(context)} has these lines${lasting}.`),
      html("pre", { class: "paste" }, visibleLines(decision.lines)),
      html(
        "div",
        { class: "actions" },
        button("Undo", () => undo(id)),
      ),
      remark("The Contexts view lists each decision, to undo it later."),
    ];
  };
  pane.load("Applying…", work, undefined, unsure);
}

/**
 * @param {string} text
 * @param {HTMLElement} shown
 */
function copyButton(text, shown) {
  const outcome = html("span", { role: "status" });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(`${text}\n`);
      outcome.textContent = "Copied";
    } catch {
      // A page that came over plain HTTP from another machine has no clipboard.
      getSelection()?.selectAllChildren(shown);
      outcome.textContent = "They are selected: press Ctrl+C.";
    }
  };
  return [button("Copy the lines", copy), outcome];
}
