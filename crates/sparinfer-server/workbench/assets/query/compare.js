// Tells what reasoning did to each row of an answer.

/** @typedef {import("./answer.js").Row} Row */
/**
 * @typedef {object} Line
 * @property {Row} row
 * @property {"added" | "merged" | "gone"} [change]
 */

/**
 * Pairs equal rows off. A plain row that is left over has been merged into the reasoned row about
 * the same things, or is gone if there is none. A reasoned row that no plain row explains is added.
 * @param {Row[]} reasoned
 * @param {Row[]} plain
 * @param {(term: string) => string} representative
 * @returns {Line[]}
 */
export function compare(reasoned, plain, representative) {
  /** @type {Line[]} */
  const lines = reasoned.map((row) => ({ row, change: "added" }));
  const byTerms = (/** @type {Row} */ row) => JSON.stringify(row);
  const byThings = (/** @type {Row} */ row) => byTerms(row.map((t) => t && representative(t)));

  const unpaired = index(lines.toReversed(), byTerms);
  const leftOver = plain.filter((row) => {
    const line = unpaired.get(byTerms(row))?.pop();
    if (line) line.change = undefined;
    return !line;
  });

  const aboutThings = index(lines, byThings);
  for (const row of leftOver) {
    const candidates = aboutThings.get(byThings(row));
    if (!candidates) lines.push({ row, change: "gone" });
    else (candidates.find(({ change }) => change === "added") ?? candidates[0]).change = "merged";
  }
  return lines;
}

/**
 * @param {Line[]} lines
 * @param {(row: Row) => string} keyOf
 */
function index(lines, keyOf) {
  /** @type {Map<string, Line[]>} */
  const groups = new Map();
  for (const line of lines) {
    const key = keyOf(line.row);
    groups.get(key)?.push(line) ?? groups.set(key, [line]);
  }
  return groups;
}
