// Shows why a row is in an answer: the triples that the query matched for it, each with its proof.

import { fill, html } from "../dom.js";
import { json } from "../http.js";
import { paged } from "../pages.js";
import { failure, notice, placeholder } from "../pane.js";
import { fromJson, termNode, tripleNode } from "../rdf/terms.js";
import { joined } from "../report.js";
import { server } from "../server.js";
import { sentence } from "../words.js";
import { ask } from "./ask.js";
import { chainPictures } from "./proof.js";
import { aliasPicture, drawnNames, mergedName } from "./same.js";
import { grounds } from "./why.js";

/** @typedef {{terms: string[], kind: "triple" | "path" | "link", graph: string | null}} Match */
/**
 * @typedef {object} Trace
 * @property {Match[]} matches
 * @property {string[]} things The merged things that the row takes for one, under whichever name.
 * @property {boolean} is_found
 * @property {boolean} is_partial
 * @property {boolean} is_loose
 */
/** @typedef {import("./ask.js").Frame} Frame */
/** @typedef {import("./why.js").Verdict} Verdict */

/** This many are proved or drawn at once, and the others on request. */
const PAGE_TRIPLES = 12;
const DRAWN_THINGS = 3;

/**
 * @param {import("../query/runner.js").Run} run
 * @param {{columns: string[], revision: string}} answer
 * @param {import("../query/answer.js").Row} row
 * @param {import("./drawer.js").Drawer} drawer
 * @param {AbortSignal} signal
 */
export async function evidenceForRow(run, { columns, revision }, row, drawer, signal) {
  const values = Object.fromEntries(columns.map((column, index) => [column, row[index] ?? null]));
  /** @type {Trace} */
  const trace = await json("workbench/trace", {
    fields: [...run.fields, ["row", JSON.stringify(values)]],
    signal,
  });
  const { matches, things } = trace;
  const isOld = revision !== server.state.revision;
  if (!trace.is_found) return notFound(isOld);

  const frame = { scope: run.fields, prefixes: run.prefixes, drawer };
  /** @type {Map<Match, Verdict>} */
  const verdicts = new Map();
  for (const match of matches.slice(0, PAGE_TRIPLES).filter(({ kind }) => kind !== "path")) {
    verdicts.set(match, await prove(match, frame, signal));
  }
  const chains = [...verdicts.values()].flatMap(({ proof }) => proof?.chains ?? []);
  const merges = await mergesOf(things, chains, frame, signal);
  /** @param {Match} match */
  const entry = (match) => {
    const verdict = verdicts.get(match);
    if (verdict) return grounds(verdict, run.prefixes, 1);
    return match.kind === "path" ? path(match, frame) : unproved(match, frame, signal);
  };
  const none = "None. The row comes from the query's own values, or from finding no match.";
  return [
    notice(
      isOld && "The server has been written to since the query ran. This is the evidence now.",
    ),
    notice(
      trace.is_loose &&
        "Some values differ from run to run. This is the evidence for each row that has the others.",
    ),
    merges.length > 0 && html("h3", {}, "Names that are one thing"),
    ...merges,
    html("h3", {}, "Triples behind the row"),
    notice(trace.is_partial && "More triples stand behind this row than are listed."),
    matches.length ? paged(matches, PAGE_TRIPLES, (page) => page.map(entry)) : html("p", {}, none),
  ];
}

/** @param {boolean} isOld whether the server has been written to since the row was given */
function notFound(isOld) {
  if (isOld) {
    return placeholder(
      "The query no longer gives this row",
      "The server has been written to since it ran.",
    );
  }
  const cause = server.state.is_remote
    ? "The endpoint's data may have changed, and its blank nodes have new labels in each answer."
    : "It may rest on chance, as with RAND(), or on a LIMIT with no ORDER BY.";
  return placeholder("A second run did not give this row", cause);
}

/**
 * Pictures of the things, and of the chains that lie in none of those.
 * @param {string[]} things
 * @param {import("./proof.js").Chain[]} chains
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
async function mergesOf(things, chains, frame, signal) {
  /** @type {import("./same.js").Same[]} */
  const drawn = [];
  for (const name of things.slice(0, DRAWN_THINGS)) {
    drawn.push(await ask("workbench/same", { name }, frame, signal));
  }
  const names = new Set(drawn.flatMap(drawnNames));
  const others = chains.filter(({ nodes }) => !nodes.every((node) => names.has(fromJson(node))));
  const more = things.slice(DRAWN_THINGS).map((name) => mergedName(name, frame));
  return [
    ...drawn.map((same) => aliasPicture(same, frame)),
    ...chainPictures(others, frame.prefixes),
    ...(more.length ? [html("p", {}, "These have several names too: ", joined(more))] : []),
  ];
}

/**
 * @param {Match} match
 * @param {Frame} frame
 * @param {AbortSignal} signal
 * @returns {Promise<Verdict>}
 */
function prove({ terms: [subject, predicate, object], kind, graph }, frame, signal) {
  // Identity rests on all the graphs of the dataset.
  const place = { graph: graph ?? "", whole: String(kind === "link") };
  return ask("workbench/why", { subject, predicate, object, ...place }, frame, signal);
}

/**
 * @param {Match} match
 * @param {Frame} frame
 * @param {AbortSignal} signal
 */
function unproved(match, frame, signal) {
  const click = async () => {
    const shown = (/** @type {Verdict} */ verdict) => [
      ...chainPictures(verdict.proof?.chains ?? [], frame.prefixes),
      grounds(verdict, frame.prefixes, 1),
    ];
    fill(entry, await prove(match, frame, signal).then(shown, failure));
    entry.focus();
  };
  const button = html("button", { class: "badge", click }, "why");
  const triple = tripleNode(match.terms, frame.prefixes);
  const entry = html(
    "div",
    { tabindex: -1 },
    html("div", { class: "step leaf" }, triple, " ", button),
  );
  return entry;
}

/**
 * @param {Match} match
 * @param {Frame} frame
 */
function path({ terms: [subject, steps, object] }, { prefixes }) {
  const short = steps.replace(/<([^>]*)>/g, (whole, iri) => prefixes.shorten(iri) ?? whole);
  const ends = [termNode(subject, prefixes), ` ${sentence(short)} `, termNode(object, prefixes)];
  const reason = html("span", { class: "reason" }, "a path, whose steps are not traced");
  return html("div", { class: "step leaf" }, html("span", { class: "triple" }, ends), reason);
}
