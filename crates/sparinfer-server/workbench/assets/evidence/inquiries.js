// The Why, Same and Check views: each is a form and the pane that answers it.

import { byId } from "../dom.js";
import { Pane, placeholder } from "../pane.js";
import { Prefixes } from "../rdf/prefixes.js";
import { check } from "./check.js";
import { aliasesOf, allGroups } from "./same.js";
import { why } from "./why.js";

const NAMES = "Write names as in a query. The prefixes of the editor and of the data apply.";

/**
 * @param {import("../editor/editor.js").Editor} editor
 * @param {import("../settings.js").Settings} settings
 * @param {import("./drawer.js").Drawer} drawer
 */
export function setUpInquiries(editor, settings, drawer) {
  /**
   * @param {string} id
   * @param {HTMLElement} introduction
   * @param {(question: Record<string, string>, frame: import("./ask.js").Frame, signal: AbortSignal) => Promise<Node | Node[]>} answer
   */
  function inquiry(id, introduction, answer) {
    const form = byId(`${id}-form`, HTMLFormElement);
    const pane = new Pane(byId(id, HTMLElement));
    pane.show(introduction);
    // An answer under one context would pass for that of the next.
    settings.addEventListener("change", () => pane.show(introduction));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const fields = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
      const question = Object.fromEntries(fields.filter(([, value]) => value));
      const scope = Object.entries({ inference: settings.context });
      const frame = { scope, prefixes: Prefixes.of(editor.text) };
      drawer.close();
      pane.load("Reasoning…", (signal) => answer(question, frame, signal));
    });
  }

  inquiry("why", placeholder("Prove a fact, or learn why it fails", NAMES), why);
  inquiry("same", placeholder("See which names are one thing", NAMES), ({ name }, frame, signal) =>
    name ? aliasesOf(name, frame, signal) : allGroups(frame, drawer, signal),
  );
  inquiry(
    "check",
    placeholder("Find bad keys and contradictions", "A check reads the whole store."),
    (question, frame, signal) => check(question, frame, drawer, signal),
  );
}
