// The IRIs that the editor can suggest: the context's, a sample of the store's, and those of the
// answers so far.

import { json } from "../http.js";
import { fetchAnswer } from "../query/answer.js";
import { server } from "../server.js";

const MOST_IRIS = 5000;
const SAMPLE = `SELECT DISTINCT ?property ?class {
  { SELECT * { { ?s ?property ?o } UNION { GRAPH ?g { ?s ?property ?o } } } LIMIT 10000 }
  BIND(IF(?property = rdf:type, ?o, ?property) AS ?class)
}`;

export class Vocabulary {
  /** @type {Set<string>} */
  #ofData = new Set();
  /** @type {{context: string, revision: string, iris: string[]} | undefined} */
  #ofContext;

  /**
   * It does without what the server does not give: the next query shows any failure.
   * @param {import("./editor.js").Editor} editor
   * @param {import("../settings.js").Settings} settings
   */
  constructor(editor, settings) {
    const follow = () => this.#follow(settings.context).catch(() => {});
    const start = () => follow().then(() => this.#sampleStore().catch(() => {}));
    for (const type of ["input", "focus"]) editor.input.addEventListener(type, follow);
    settings.addEventListener("change", follow);
    server.addEventListener("write", start);
    start();
  }

  get iris() {
    return new Set([...(this.#ofContext?.iris ?? []), ...this.#ofData]);
  }

  /** @param {import("../query/answer.js").Row[]} rows */
  learn(rows) {
    for (const term of rows.flat()) {
      if (this.#ofData.size >= MOST_IRIS) return;
      if (term && /^<[^<]/.test(term)) this.#ofData.add(term.slice(1, -1));
    }
  }

  async #sampleStore() {
    this.learn((await fetchAnswer(Object.entries({ query: SAMPLE, inference: "" }))).rows);
  }

  /** @param {string} context */
  async #follow(context) {
    const [{ revision, contexts }, last] = [server.state, this.#ofContext];
    if (last?.context === context && last.revision === revision) return;
    const iris = last?.context === context ? last.iris : [];
    const next = (this.#ofContext = { context, revision, iris });
    if (!contexts.includes(context)) return;
    next.iris = await json("workbench/vocabulary", { fields: [["inference", context]] });
  }
}
