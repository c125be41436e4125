// The context picker and the identity switch. A pragma in the query overrules them, and they show it.

import { byId, fill, html } from "./dom.js";
import { recall, remember } from "./memory.js";
import { readPrologue } from "./rdf/prologue.js";
import { server } from "./server.js";
import { visible } from "./words.js";

export class Settings extends EventTarget {
  #editor;
  #picker = byId("context", HTMLSelectElement);
  #switch = byId("identity", HTMLFieldSetElement);

  /**
   * Fires `change` when the user chooses.
   * @param {import("./editor/editor.js").Editor} editor
   */
  constructor(editor) {
    super();
    this.#editor = editor;
    editor.input.addEventListener("input", () => this.#show());
    server.addEventListener("change", () => this.#show());
    this.#picker.addEventListener("change", (event) => this.#choose("context", event));
    this.#switch.addEventListener("change", (event) => this.#choose("identity", event));
    this.#show();
  }

  /** Empty for none. */
  get context() {
    const { contexts, default_context } = server.state;
    const last = recall(keyOf("context"));
    const isStillThere = last === "" || (last !== null && contexts.includes(last));
    const chosen = isStillThere ? last : (default_context ?? contexts[0] ?? "");
    return this.pragma("input:inference") ?? chosen;
  }

  get identity() {
    const chosen = recall(keyOf("identity")) ?? server.state.identity;
    return this.pragma("input:identity")?.toLowerCase() ?? chosen;
  }

  get isReasoning() {
    return this.context !== "" || /^(yes|true|on|)$/i.test(this.pragma("input:same-as") ?? "no");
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
    remember(keyOf(setting), /** @type {HTMLInputElement} */ (target).value);
    this.dispatchEvent(new Event("change"));
  }

  #show() {
    const { context, identity } = this;
    const names = [...new Set(["", ...server.state.contexts, context])];
    // Filling it anew would close it under the user's hand.
    if (
      names.join("\n") !== Array.from(this.#picker.options, ({ value }) => value).join("\n") ||
      !this.#picker.length
    ) {
      const option = (/** @type {string} */ value) =>
        html("option", { value }, value ? visible(value) : "none");
      fill(this.#picker, names.map(option));
    }
    this.#picker.value = context;
    lock(this.#picker, this.pragma("input:inference"));

    for (const radio of this.#switch.querySelectorAll("input")) {
      radio.checked = radio.value === identity;
    }
    lock(this.#switch, this.pragma("input:identity"));
  }
}

/**
 * A choice counts only against the default that it was made under, so a server's new flag wins.
 * @param {"context" | "identity"} setting
 */
function keyOf(setting) {
  const { default_context, identity } = server.state;
  return `${setting}.${setting === "context" ? (default_context ?? "") : identity}`;
}

/**
 * @param {HTMLSelectElement | HTMLFieldSetElement} control
 * @param {string | undefined} pragma
 */
function lock(control, pragma) {
  control.disabled = pragma !== undefined;
  control.title = control.disabled ? "Set by a pragma in the query" : "";
}
