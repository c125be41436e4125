// The IRIs that the editor can suggest: a sample of the store's, and those of the answers so far.

import { fetchAnswer } from "../query/answer.js";

const MOST_IRIS = 5000;
const SAMPLE = `SELECT DISTINCT ?property ?class {
  { SELECT * { { ?s ?property ?o } UNION { GRAPH ?g { ?s ?property ?o } } } LIMIT 10000 }
  BIND(IF(?property = rdf:type, ?o, ?property) AS ?class)
}`;

export class Vocabulary {
  /** @type {Set<string>} */
  iris = new Set();

  async sampleStore() {
    const { rows } = await fetchAnswer("query", [
      ["query", SAMPLE],
      ["inference", ""],
    ]);
    this.learn(rows);
  }

  /** @param {import("../query/answer.js").Row[]} rows */
  learn(rows) {
    for (const term of rows.flat()) {
      if (this.iris.size >= MOST_IRIS) return;
      if (term && /^<[^<]/.test(term)) this.iris.add(term.slice(1, -1));
    }
  }
}
