// Takes the files that are dropped on the page or picked, and adds each to the data or to a context.

import { button, byId, fill, html } from "../dom.js";
import { json } from "../http.js";
import { failure, notice } from "../pane.js";
import { Prefixes } from "../rdf/prefixes.js";
import { termText } from "../rdf/terms.js";
import { server } from "../server.js";
import { count, number, visible } from "../words.js";
import { addSource } from "./sources.js";

const TABLE = /\.(csv|tsv|tab)(\.\w+)?$/i;
const ONTOLOGY = /\.(rq|sparql|owl|owx|ofn|rdfs)(\.\w+)?$/i;
const AXIOM =
  /subClassOf|subPropertyOf|FunctionalProperty|hasKey|inverseOf|TransitiveProperty|(rdfs:|schema#)(domain|range)|(sh:|shacl#)rule|ApartIf/;
const HEAD_BYTES = 1 << 16;

/**
 * @param {import("../settings.js").Settings} settings
 * @param {import("./view.js").ContextsView} contexts
 * @param {import("../tabs.js").Tabs} views
 */
export function setUpUploads(settings, contexts, views) {
  /** @param {File[]} files */
  async function offer(files) {
    if (views.selected !== "contexts-view") views.select("contexts-view");
    const forms = await Promise.all(
      files.map((file) => uploadForm(file, settings.context, contexts)),
    );
    byId("uploads", HTMLElement).prepend(...forms);
    forms[0]?.querySelector("button")?.focus();
  }

  const picker = byId("files", HTMLInputElement);
  picker.addEventListener("change", () => {
    offer([...(picker.files ?? [])]);
    picker.value = "";
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") offer([...event.dataTransfer.files]);
    });
  }
}

/**
 * Asks where a file is to go, with a guess from its name and its first lines.
 * @param {File} file
 * @param {string} context
 * @param {import("./view.js").ContextsView} contexts
 */
async function uploadForm(file, context, contexts) {
  const title = html("strong", {}, visible(file.name));
  const form = html("form", { class: "upload", "aria-label": visible(file.name) });
  const dismiss = (/** @type {string} */ label) => button(label, () => form.remove());
  const { write_refusal, is_remote, contexts: names } = server.state;
  if (write_refusal) {
    fill(form, title, notice(`No file can be added, since ${write_refusal}.`), dismiss("Dismiss"));
    return form;
  }

  // A folder cannot be read. The server then gets nothing, and the form says so.
  const head = await file
    .slice(0, HEAD_BYTES)
    .text()
    .catch(() => "");
  const isTable = TABLE.test(file.name);
  const destination = html(
    "select",
    { change: () => arrange() },
    html(
      "option",
      { value: "data" },
      is_remote ? "the data (at an endpoint, and only read)" : "the data",
    ),
    html(
      "option",
      { value: "context", selected: !isTable && (ONTOLOGY.test(file.name) || AXIOM.test(head)) },
      "a context",
    ),
  );
  const editable = names.filter((name) => !server.refusalToEdit(name));
  const name = suggestingField(editable, {
    value: editable.includes(context) ? context : file.name.replace(/\..*/s, ""),
  });
  const columns = head
    .split(/\r?\n/)[0]
    .split(/[,;\t|]/)
    .map((cell) => cell.trim().replace(/^"|"$/g, ""));
  const idColumn = suggestingField(columns, { placeholder: "line numbers" });
  const fields = {
    context: html("label", {}, "Named ", name.nodes),
    data: html("label", {}, "Id column ", idColumn.nodes),
  };
  function arrange() {
    fields.context.hidden = destination.value !== "context";
    fields.data.hidden = destination.value !== "data" || !isTable;
    name.input.required = !fields.context.hidden;
  }

  /** @type {AbortController | undefined} */
  let underWay;
  const outcome = html("div", { class: "outcome", role: "status" });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (underWay) return;
    const { signal } = (underWay = new AbortController());
    fill(
      outcome,
      "Adding… ",
      button("Stop", () => underWay?.abort()),
    );
    try {
      const target = name.input.value.trim();
      const { text, notices } = await (destination.value === "data"
        ? addData(file, idColumn.input.value.trim(), signal)
        : addToContext(file, target, signal));
      if (destination.value === "context") contexts.show(target);
      fill(outcome, text, notices.map(notice));
      fill(form, title, outcome, dismiss("Dismiss"));
      form.querySelector("button")?.focus();
    } catch (error) {
      const stopped = notice("Stopped. The file may have been added by then.");
      fill(outcome, signal.aborted ? stopped : failure(/** @type {Error} */ (error)));
    }
    underWay = undefined;
  });
  arrange();
  const add = html("button", { class: "primary" }, "Add");
  const where = html("label", {}, "Add to ", destination);
  fill(form, title, where, fields.context, fields.data, add, dismiss("Cancel"), outcome);
  return form;
}

/**
 * @param {File} body
 * @param {string} idColumn
 * @param {AbortSignal} signal
 */
async function addData(body, idColumn, signal) {
  const fields = Object.entries({ file: body.name, "id-column": idColumn });
  /** @type {{read: number, inserted: number, class: string | null, notices: string[]}} */
  const added = await server.write(json("workbench/add-data", { fields, body, signal }));
  const known = added.read - added.inserted;
  const sentences = [
    `Added ${count(added.inserted, "triple")} to the data.`,
    known > 0 && `${number(known)} more said nothing new.`,
    added.class && `Each record is a ${termText(added.class, Prefixes.of(""))}.`,
  ];
  return { text: sentences.filter(Boolean).join(" "), notices: added.notices };
}

/**
 * @param {File} file
 * @param {string} context
 * @param {AbortSignal} signal
 */
async function addToContext(file, context, signal) {
  const { text, notices } = await addSource(context, file, signal);
  return { text: visible(`Added ${text} to the context ${context}.`), notices };
}

let lists = 0;

/**
 * @param {string[]} suggestions
 * @param {import("../dom.js").Attributes} attributes
 */
function suggestingField(suggestions, attributes) {
  const id = `suggested-${++lists}`;
  const input = html("input", { ...attributes, list: id, spellcheck: "false" });
  const options = suggestions.map((value) => html("option", { value }));
  return { input, nodes: [input, html("datalist", { id }, options)] };
}
