// What could follow the text before the caret.

import { isSignificant, tokenize } from "../rdf/lexer.js";
import { namespaceOf, Prefixes } from "../rdf/prefixes.js";
import { server } from "../server.js";

/** @typedef {{text: string, detail?: string, declaration?: string}} Suggestion */
/** @typedef {{iris: Set<string>}} Known What the server is known to hold. */

const KEYWORDS = `PREFIX BASE SELECT DISTINCT REDUCED ASK CONSTRUCT DESCRIBE FROM NAMED WHERE GRAPH
  OPTIONAL UNION MINUS FILTER EXISTS BIND VALUES SERVICE GROUP HAVING ORDER DESC LIMIT OFFSET COUNT
  SUM AVG MIN MAX SAMPLE GROUP_CONCAT BOUND COALESCE CONCAT CONTAINS DATATYPE LANG LCASE REGEX
  REPLACE STR STRSTARTS STRENDS SUBSTR UCASE INSERT DELETE DATA define`.split(/\s+/);

/** For each kind of suggestion, what may be left of a word of that kind. */
const RESTS = [
  [/^"/, /^[^"\s]*"/u],
  [/>$/, /^[\p{L}\p{N}\p{M}_-]*(?:: *(?:<[^<>\s]*>)?)?/u],
  [/^[?$]/, /^[\p{L}\p{N}\p{M}_]*/u],
  [/:$/, /^[\p{L}\p{N}\p{M}_-]*:?/u],
  [/:/, /^(?:\.*[\p{L}\p{N}\p{M}_%-])*/u],
  [/./, /^[\p{L}\p{N}\p{M}_]*/u],
];

/**
 * Suggestions to replace the text from `start` to the caret.
 * @param {string} text
 * @param {number} caret
 * @param {Known} known
 * @returns {{start: number, suggestions: Suggestion[]}}
 */
export function suggest(text, caret, known) {
  const tokens = [...tokenize(text.slice(0, caret))];
  const isBetween = !tokens.length || tokens.at(-1)?.kind === "space";
  const typed = (isBetween ? undefined : tokens.pop()) ?? { kind: "word", text: "", start: caret };
  const previous = tokens.findLast(isSignificant)?.text.toLowerCase() ?? "";
  const start = typed.start;
  const begins = (/** @type {Suggestion} */ { text }) =>
    text !== typed.text && text.toLowerCase().startsWith(typed.text.toLowerCase());
  const all = inPrologue(previous, known) ?? inBody(text, typed, known);
  return { start, suggestions: all.filter(begins) };
}

/**
 * How much of the text after the caret is the rest of the word that a suggestion takes the place of.
 * @param {string} suggestion
 * @param {string} after
 */
export function restOfWord(suggestion, after) {
  const [, rest] = RESTS.find(([kind]) => kind.test(suggestion)) ?? [];
  return rest?.exec(after)?.[0].length ?? 0;
}

/**
 * @param {string} previous
 * @param {Known} known
 * @returns {Suggestion[] | undefined}
 */
function inPrologue(previous, known) {
  /** @type {Record<string, string[]>} */
  const pragmas = {
    "input:inference": server.state.contexts,
    "input:identity": ["auto", "stored", "merged", "expanded"],
    "input:same-as": ["yes", "no"],
    "input:key-literals": ["yes", "no"],
  };
  if (previous === "define") return Object.keys(pragmas).map((text) => ({ text }));
  if (Object.hasOwn(pragmas, previous)) {
    return pragmas[previous].map((value) => ({ text: JSON.stringify(value) }));
  }
  if (previous !== "prefix") return undefined;
  const prefixes = Prefixes.of("");
  const labels = new Map([...prefixes.all].map(([label, namespace]) => [namespace, label]));
  const namespaces = new Set([
    ...prefixes.ofFiles.values(),
    ...[...known.iris].map(namespaceOf),
    ...labels.keys(),
  ]);
  return [...namespaces].map((namespace) => ({
    text: `${labels.get(namespace) ?? labelFor(namespace)}: <${namespace}>`,
  }));
}

/**
 * @param {string} text
 * @param {import("../rdf/lexer.js").Token} typed
 * @param {Known} known
 * @returns {Suggestion[]}
 */
function inBody(text, typed, known) {
  const prefixes = Prefixes.of(text);
  if (typed.kind === "variable" || typed.text === "?") {
    const others = [...tokenize(text)].filter(
      ({ kind, start }) => kind === "variable" && start !== typed.start,
    );
    return [...new Set(others.map(({ text }) => text))].map((text) => ({ text }));
  }
  const name = (/** @type {string} */ text) => ({
    text,
    declaration: prefixes.declarationFor(text),
  });
  if (typed.kind === "name") {
    return [...known.iris].flatMap((iri) => prefixes.shorten(iri) ?? []).map(name);
  }
  if (typed.kind !== "word") return [];
  return [
    ...[...prefixes.all].map(([label, detail]) => ({ ...name(`${label}:`), detail })),
    ...KEYWORDS.map((text) => ({ text })),
  ];
}

/**
 * The last word of the path, or else the first of the host.
 * @param {string} namespace
 */
function labelFor(namespace) {
  const [, host = "", path] = /^[^:]*:(?:\/\/(?:www\.)?([^/]*))?(.*)/s.exec(namespace) ?? [];
  const word = /[a-z][a-z\d]*/gi;
  return (path?.match(word)?.at(-1) ?? host.match(word)?.[0] ?? "ns").toLowerCase();
}
