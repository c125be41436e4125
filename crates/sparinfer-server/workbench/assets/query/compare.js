// Tells what reasoning did to each row of an answer.

/** @typedef {import("./answer.js").Row} Row */
/**
 * @typedef {object} Line
 * @property {Row} row
 * @property {"added" | "merged" | "gone"} [change]
 */
/**
 * A column whose values may differ between two runs: altogether, or in the order of their parts.
 * @typedef {object} Unsteady
 * @property {string} name
 * @property {"value" | "order"} varies
 * @property {string | null} predicate If it has one, only in the triples with that.
 */

/**
 * Pairs equal rows off, and then those that differ only as two runs may. A plain row that is left over
 * has been merged into the reasoned row about the same things, or is gone if there is none. A reasoned
 * row that no plain row explains is added.
 * @param {import("./answer.js").Answer} reasoned
 * @param {Row[]} plain
 * @param {Map<string, string>} representatives
 * @param {Unsteady[]} unsteady
 */
export function compare({ columns, rows }, plain, representatives, unsteady) {
  /** @type {Line[]} */
  const lines = rows.map((row) => ({ row, change: "added" }));
  const steadied = (/** @type {Row} */ row) =>
    row.map((term, at) => {
      const applies = (/** @type {Unsteady} */ { name, predicate }) =>
        name === columns[at] && (!predicate || predicate === row[1]);
      const varies = unsteady.find(applies)?.varies;
      if (!term || !varies) return term;
      return varies === "order" ? [...term].sort().join("") : "any";
    });
  // A template's blank nodes are new in each run, and an endpoint labels all of them anew.
  const unlabelled = (/** @type {Row} */ row) =>
    steadied(row).map((term) =>
      term?.startsWith("_:") && !representatives.has(term) ? "_:" : term,
    );
  const asThings = (/** @type {Row} */ row) =>
    row.map((term) => representatives.get(term ?? "") ?? term);

  const leftOver = [(/** @type {Row} */ row) => row, steadied, unlabelled].reduce(
    (rest, view) => pairOff(lines, rest, view),
    plain,
  );
  const aboutThings = index(lines, (row) => unlabelled(asThings(row)));
  for (const row of leftOver) {
    const candidates = aboutThings.get(JSON.stringify(unlabelled(asThings(row))));
    const isMerged = row.some((term) => representatives.has(term ?? ""));
    if (!candidates || !isMerged) lines.push({ row, change: "gone" });
    else (candidates.find(({ change }) => change === "added") ?? candidates[0]).change = "merged";
  }
  return lines;
}

/**
 * Takes the mark off each line that a plain row looks like, and returns the other plain rows.
 * @param {Line[]} lines
 * @param {Row[]} plain
 * @param {(row: Row) => Row} view
 */
function pairOff(lines, plain, view) {
  const unpaired = index(lines.filter(({ change }) => change).toReversed(), view);
  return plain.filter((row) => {
    const line = unpaired.get(JSON.stringify(view(row)))?.pop();
    if (line) line.change = undefined;
    return !line;
  });
}

/**
 * @param {Line[]} lines
 * @param {(row: Row) => Row} view
 */
function index(lines, view) {
  /** @type {Map<string, Line[]>} */
  const groups = new Map();
  for (const line of lines) {
    const key = JSON.stringify(view(line.row));
    groups.get(key)?.push(line) ?? groups.set(key, [line]);
  }
  return groups;
}
