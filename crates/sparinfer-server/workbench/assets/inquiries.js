// The Why, Same and Check views: each is a form and the pane that answers it.

import { byId } from "./dom.js";
import { noticesOf } from "./evidence/ask.js";
import { check } from "./evidence/check.js";
import { ShowThing } from "./evidence/names.js";
import { allGroups } from "./evidence/same.js";
import { why } from "./evidence/why.js";
import { Pane, placeholder } from "./pane.js";
import { Prefixes } from "./rdf/prefixes.js";
import { server } from "./server.js";
import { thingPage } from "./thing/page.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {(frame: import("./evidence/ask.js").Frame, signal: AbortSignal) => Promise<Child | Child[]>} Answer */

const NAMES = "Write names as in a query. The prefixes of the editor and of the data apply.";

/**
 * @param {import("./editor/editor.js").Editor} editor
 * @param {import("./settings.js").Settings} settings
 * @param {import("./evidence/drawer.js").Drawer} drawer
 * @param {import("./tabs.js").Tabs} views
 */
export function setUpInquiries(editor, settings, drawer, views) {
  /**
   * Returns a function that shows an answer in the view.
   * @param {string} id
   * @param {HTMLElement} introduction
   * @param {(question: Record<string, string>) => Answer} answerTo
   */
  function inquiry(id, introduction, answerTo) {
    const form = byId(`${id}-form`, HTMLFormElement);
    const pane = new Pane(byId(id, HTMLElement));
    let again = () => {};

    /**
     * @param {Answer} answer
     * @param {Answer} later what to show when it is asked again
     */
    function show(answer, later = answer) {
      const scope = Object.entries({ inference: settings.context });
      const frame = { scope, prefixes: Prefixes.of(editor.text), drawer };
      again = () => show(later);
      /** @param {AbortSignal} signal */
      const work = async (signal) =>
        (await Promise.all([noticesOf(frame, signal), answer(frame, signal)])).flat();
      pane.load("Reasoning…", work, { basis: () => ({ "the context": settings.context }), again });
    }

    pane.show(introduction);
    server.addEventListener("write", () => views.selected === `${id}-view` && again());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const fields = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
      drawer.close();
      show(answerTo(Object.fromEntries(fields.filter(([, value]) => value))));
    });
    return show;
  }

  inquiry(
    "why",
    placeholder("Prove a fact, or learn why it fails", NAMES),
    (question) => (frame, signal) => why(question, frame, signal),
  );
  inquiry(
    "check",
    placeholder("Find bad merges, bad keys and contradictions", "A check reads the whole store."),
    (question) => (frame, signal) => check(question, frame, signal),
  );
  const showSame = inquiry(
    "same",
    placeholder("See all about one thing, or which names are one", NAMES),
    ({ name }) => (name ? thingPage(name) : allGroups),
  );

  document.addEventListener(ShowThing.TYPE, (event) => {
    const { name, suspicion } = /** @type {ShowThing} */ (event);
    const field = byId("same-name", HTMLInputElement);
    views.select("same-view");
    field.value = Prefixes.of(editor.text).write(name);
    byId("same", HTMLElement).focus();
    showSame(thingPage(name, suspicion), thingPage(name));
  });
}
