// Starts the workbench: makes its parts and joins them.

import { setUpUploads } from "./contexts/upload.js";
import { ContextsView } from "./contexts/view.js";
import { byId, fill } from "./dom.js";
import { Completion } from "./editor/completion.js";
import { Editor } from "./editor/editor.js";
import { Vocabulary } from "./editor/vocabulary.js";
import { Drawer } from "./evidence/drawer.js";
import { setUpInquiries } from "./inquiries.js";
import { recall, remember } from "./memory.js";
import { failure } from "./pane.js";
import { Runner } from "./query/runner.js";
import { server } from "./server.js";
import { Settings } from "./settings.js";
import { Tabs } from "./tabs.js";

const FIRST_QUERY = "SELECT * WHERE {\n  ?subject ?predicate ?object\n}\nLIMIT 100";

const editor = new Editor(recall("query") ?? FIRST_QUERY);
editor.input.addEventListener("input", () => remember("query", editor.text));

// Nothing can be asked until the server's defaults are known.
const trouble = byId("trouble", HTMLElement);
server.addEventListener("change", () => fill(trouble));
await server.refresh().catch((error) => fill(trouble, failure(error)));
server.watch();

const settings = new Settings(editor);
const vocabulary = new Vocabulary(editor, settings);
const drawer = new Drawer(settings);
const runner = new Runner(editor, settings, drawer, vocabulary);
const contexts = new ContextsView(editor, settings);
const views = new Tabs(byId("views", HTMLElement), () => {
  drawer.close();
  contexts.refresh();
});
new Completion(editor, vocabulary);
setUpInquiries(editor, settings, drawer, views);
setUpUploads(settings, contexts, views);
views.select("query-view");

document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  if (views.selected !== "query-view") return;
  event.preventDefault();
  if (!event.repeat) runner.run();
});
