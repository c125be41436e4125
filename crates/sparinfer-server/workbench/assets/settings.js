// The context picker and the identity switch. A pragma in the query overrules them, and they show it.

import { byId, fill, html } from "./dom.js";
import { json } from "./http.js";
import { recall, remember } from "./memory.js";
import { readPrologue } from "./rdf/prologue.js";
import { visible } from "./words.js";

export class Settings extends EventTarget {
  /** @type {string[]} */
  contexts = [];
  #editor;
  #picker = byId("context", HTMLSelectElement);
  #switch = byId("identity", HTMLFieldSetElement);
  #chosen = { context: "", identity: recall("identity") ?? "auto" };

  /**
   * Fires `change` when the user chooses.
   * @param {import("./editor/editor.js").Editor} editor
   */
  constructor(editor) {
    super();
    this.#editor = editor;
    editor.input.addEventListener("input", () => this.#show());
    this.#picker.addEventListener("change", (event) => this.#choose("context", event));
    this.#switch.addEventListener("change", (event) => this.#choose("identity", event));
    this.#show();
  }

  async loadContexts() {
    /** @type {{contexts: {name: string}[], default: string | null}} */
    const listed = await json("contexts");
    this.contexts.push(...listed.contexts.map(({ name }) => name));
    const last = recall("context");
    const isStillThere = last === "" || (last !== null && this.contexts.includes(last));
    this.#chosen.context = isStillThere ? last : (listed.default ?? this.contexts[0] ?? "");
    this.#show();
  }

  /** Empty for none. */
  get context() {
    return this.pragma("input:inference") ?? this.#chosen.context;
  }

  get identity() {
    return this.#chosen.identity;
  }

  get isReasoning() {
    return this.context !== "" || this.pragma("input:same-as")?.toLowerCase() === "yes";
  }

  /** @param {string} wanted */
  pragma(wanted) {
    return readPrologue(this.#editor.text).pragmas.find(({ name }) => name === wanted)?.value;
  }

  /**
   * @param {"context" | "identity"} setting
   * @param {Event} event
   */
  #choose(setting, { target }) {
    this.#chosen[setting] = /** @type {HTMLInputElement} */ (target).value;
    remember(setting, this.#chosen[setting]);
    this.dispatchEvent(new Event("change"));
  }

  #show() {
    const { context } = this;
    const option = (/** @type {string} */ value) =>
      html("option", { value }, value ? visible(value) : "none");
    fill(this.#picker, [...new Set(["", ...this.contexts, context])].map(option));
    this.#picker.value = context;
    lock(this.#picker, this.pragma("input:inference"));

    const identity = this.pragma("input:identity")?.toLowerCase();
    for (const radio of this.#switch.querySelectorAll("input")) {
      radio.checked = radio.value === (identity ?? this.identity);
    }
    lock(this.#switch, identity);
  }
}

/**
 * @param {HTMLSelectElement | HTMLFieldSetElement} control
 * @param {string | undefined} pragma
 */
function lock(control, pragma) {
  control.disabled = pragma !== undefined;
  control.title = control.disabled ? "Set by a pragma in the query" : "";
}
