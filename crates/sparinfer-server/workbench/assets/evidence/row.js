// Shows why a row is in an answer: the triples that the query matched for it, each with its proof.

import { fill, html } from "../dom.js";
import { json } from "../http.js";
import { paged } from "../pages.js";
import { failure, notice, placeholder } from "../pane.js";
import { readPrologue } from "../rdf/prologue.js";
import { termNode, tripleNode } from "../rdf/terms.js";
import { sentence } from "../words.js";
import { ask } from "./ask.js";
import { chainPictures } from "./proof.js";
import { grounds } from "./why.js";

/** @typedef {{terms: string[], is_path: boolean, graph: string | null}} Match */
/** @typedef {import("./ask.js").Frame} Frame */
/** @typedef {import("./why.js").Verdict} Verdict */

/** This many are proved at once, and the others on request. */
const PAGE_TRIPLES = 12;

/**
 * @param {import("../query/runner.js").Run} run
 * @param {string[]} columns
 * @param {import("../query/answer.js").Row} row
 * @param {AbortSignal} signal
 */
export async function evidenceForRow(run, columns, row, signal) {
  const values = Object.fromEntries(columns.map((column, index) => [column, row[index] ?? null]));
  /** @type {{matches: Match[], is_partial: boolean, scope: import("../http.js").Fields}} */
  const { matches, is_partial, scope } = await json("workbench/trace", {
    fields: [...run.fields, ["row", JSON.stringify(values)]],
    signal,
  });
  if (!matches.length) {
    const hint = "No triple pattern gives this row now. The data may have changed since the query.";
    return placeholder("No triples found", hint);
  }

  const frame = { scope, prefixes: run.prefixes };
  /** @type {Map<Match, Verdict>} */
  const verdicts = new Map();
  for (const match of matches.slice(0, PAGE_TRIPLES).filter(({ is_path }) => !is_path)) {
    verdicts.set(match, await prove(match, frame, signal));
  }
  const chains = [...verdicts.values()].flatMap(({ proof }) => proof?.chains ?? []);
  /** @param {Match} match */
  const entry = (match) => {
    const verdict = verdicts.get(match);
    if (verdict) return grounds(verdict, run.prefixes, 1);
    return match.is_path ? path(match, frame) : unproved(match, frame, signal);
  };
  return [
    notice(ignoresSameAs(run.text) && "These proofs may use owl:sameAs, which the query does not."),
    chains.length > 0 && html("h3", {}, "Names that are one thing"),
    ...chainPictures(chains, run.prefixes),
    html("h3", {}, "Triples behind the row"),
    notice(is_partial && "More triples stand behind this row than are listed."),
    paged(matches, PAGE_TRIPLES, (page) => page.map(entry)),
  ];
}

/**
 * @param {Match} match
 * @param {Frame} frame
 * @param {AbortSignal} signal
 * @returns {Promise<Verdict>}
 */
async function prove({ terms: [subject, predicate, object], graph }, frame, signal) {
  /** @param {import("../http.js").Fields} scope */
  const within = (scope) => ask("why", { subject, predicate, object }, { ...frame, scope }, signal);
  if (!graph) return within(frame.scope);

  // The graph's own triples are the premises, and the rest of the dataset still tells identity.
  /** @type {import("../http.js").Fields} */
  const rest = frame.scope.map(([name, value]) => [name.replace("default-", "named-"), value]);
  const verdict = await within([...rest, ["default-graph-uri", graph]]);
  // No parameters say "this graph, with the identity of the whole store". The union comes nearest.
  return verdict.proof ? verdict : within([...frame.scope, ["union-default-graph", "true"]]);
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

/** @param {string} query */
function ignoresSameAs(query) {
  const { pragmas } = readPrologue(query);
  return pragmas.some(({ name, value }) => name === "input:same-as" && /^no$/i.test(value));
}
