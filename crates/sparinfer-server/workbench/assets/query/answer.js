// Runs a query, and gives every kind of answer the form of a table.

import { send } from "../http.js";
import { isSignificant, tokenize } from "../rdf/lexer.js";
import { fromJson } from "../rdf/terms.js";

/** @typedef {(import("../rdf/terms.js").Term | undefined)[]} Row */
/**
 * @typedef {object} Answer
 * @property {"rows" | "triples" | "boolean"} kind
 * @property {string[]} columns
 * @property {Row[]} rows A `true` is one empty row, and a `false` is none.
 * @property {boolean} isCut Whether there are more rows than these.
 * @property {string | undefined} notices
 * @property {number} milliseconds
 */

export const MOST_ROWS = 10_000;
export const ROWS_AS_JSON = "application/sparql-results+json";
export const TRIPLES = "application/n-triples";

/**
 * @param {import("../http.js").Fields} fields
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer>}
 */
export async function fetchAnswer(fields, signal) {
  const started = performance.now();
  const { text, type, notices } = await send("query", {
    fields: [...fields, ["maxrows", String(MOST_ROWS + 1)]],
    accept: `${ROWS_AS_JSON}, ${TRIPLES}`,
    signal,
  });
  const milliseconds = performance.now() - started;
  const { kind, columns, rows } = tabulate(text, type, Object.fromEntries(fields).query);
  const isCut = rows.length > MOST_ROWS;
  return { kind, columns, rows: rows.slice(0, MOST_ROWS), isCut, notices, milliseconds };
}

/**
 * @param {string} text
 * @param {string | undefined} type
 * @param {string} query
 * @returns {Pick<Answer, "kind" | "columns" | "rows">}
 */
function tabulate(text, type, query) {
  if (type === TRIPLES) {
    const rows = [...text.matchAll(/([^ ]+) ([^ ]+) ([^\n]*) \.\n/g)].map((line) => line.slice(1));
    return { kind: "triples", columns: ["subject", "predicate", "object"], rows };
  }
  const { head, results, boolean } = JSON.parse(text);
  if (!results) return { kind: "boolean", columns: [], rows: boolean ? [[]] : [] };
  const columns = inWrittenOrder(head.vars, query);
  /** @param {Record<string, import("../rdf/terms.js").JsonTerm>} row */
  const cells = (row) => columns.map((c) => (Object.hasOwn(row, c) ? fromJson(row[c]) : undefined));
  return { kind: "rows", columns, rows: results.bindings.map(cells) };
}

/**
 * The server sorts the columns of `SELECT *` by name, which makes `?o ?p ?s`.
 * @param {string[]} columns
 * @param {string} query
 */
function inWrittenOrder(columns, query) {
  if (!starOf(query)) return columns;
  const variables = [...tokenize(query)]
    .filter(({ kind }) => kind === "variable")
    .map(({ text }) => text.slice(1));
  return columns.toSorted((a, b) => variables.indexOf(a) - variables.indexOf(b));
}

/**
 * The query with its columns spelled out, so that the server gives them in this order.
 * @param {string} query
 * @param {string[]} columns
 */
export function withColumns(query, columns) {
  const star = starOf(query);
  if (!star || !columns.length) return query;
  const listed = columns.map((column) => `?${column}`).join(" ");
  return `${query.slice(0, star.start)} ${listed} ${query.slice(star.start + 1)}`;
}

/**
 * The star of a `SELECT *` query.
 * @param {string} query
 */
function starOf(query) {
  const tokens = [...tokenize(query)].filter(isSignificant);
  const selection = tokens.find(
    ({ kind, text }) => kind === "variable" || (/[*({]/.test(text) && kind === "sign"),
  );
  return selection?.text === "*" ? selection : undefined;
}
