// Starts the workbench: makes its parts and joins them.

import { byId, fill } from "./dom.js";
import { Completion } from "./editor/completion.js";
import { Editor } from "./editor/editor.js";
import { Vocabulary } from "./editor/vocabulary.js";
import { Drawer } from "./evidence/drawer.js";
import { setUpInquiries } from "./evidence/inquiries.js";
import { json } from "./http.js";
import { recall, remember } from "./memory.js";
import { failure } from "./pane.js";
import { Runner } from "./query/runner.js";
import { Prefixes } from "./rdf/prefixes.js";
import { Settings } from "./settings.js";
import { Tabs } from "./tabs.js";

const FIRST_QUERY = "SELECT * WHERE {\n  ?subject ?predicate ?object\n}\nLIMIT 100";

const editor = new Editor(recall("query") ?? FIRST_QUERY);
const settings = new Settings(editor);
const vocabulary = new Vocabulary();
const drawer = new Drawer();
const runner = new Runner(editor, settings, drawer, vocabulary);
const views = new Tabs(byId("views", HTMLElement), () => drawer.close());
new Completion(editor, { iris: vocabulary.iris, contexts: settings.contexts });
setUpInquiries(editor, settings, drawer);
views.select("query-view");

editor.input.addEventListener("input", () => remember("query", editor.text));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  if (views.selected !== "query-view") return;
  event.preventDefault();
  if (!event.repeat) runner.run();
});

try {
  const [{ usual, files }] = await Promise.all([
    json("workbench/prefixes"),
    settings.loadContexts(),
  ]);
  Prefixes.usual = new Map(usual);
  // Of two files with one label, the first counts.
  Prefixes.ofFiles = new Map(files.toReversed());
  await vocabulary.sampleStore();
} catch (error) {
  fill(byId("trouble", HTMLElement), failure(/** @type {Error} */ (error)));
}
