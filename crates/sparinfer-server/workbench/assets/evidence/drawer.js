// The panel at the side, in which evidence opens.

import { byId } from "../dom.js";
import { Pane } from "../pane.js";
import { under } from "./ask.js";

export class Drawer {
  pane = new Pane(byId("evidence", HTMLElement));
  #element = byId("drawer", HTMLElement);
  #settings;
  /**
   * What opened it, which is lit meanwhile and gets the focus back.
   * @type {HTMLElement | undefined}
   */
  #opener;

  /** @param {import("../settings.js").Settings} settings */
  constructor(settings) {
    this.#settings = settings;
    settings.addEventListener("change", () => this.close());
    byId("drawer-close", HTMLElement).addEventListener("click", () => this.close());
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && !event.defaultPrevented) this.close();
    });
  }

  /**
   * @param {string} title
   * @param {string} context the one that `work` asks under
   * @param {Parameters<Pane["load"]>[1]} work
   */
  open(title, context, work) {
    const { activeElement } = document;
    if (activeElement instanceof HTMLElement && !this.#element.contains(activeElement)) {
      this.#opener?.classList.remove("opener");
      this.#opener = activeElement;
      this.#opener.classList.add("opener");
    }
    byId("drawer-title", HTMLElement).textContent = title;
    byId("drawer-context", HTMLElement).textContent = under(context);
    this.#element.hidden = false;
    this.#element.focus();
    const chosen = this.#settings.context;
    const again = () =>
      this.#settings.context === chosen ? this.open(title, context, work) : this.close();
    const basis = () => ({ "the context": this.#settings.context });
    this.pane.load("Reasoning…", work, { basis, again });
  }

  close() {
    if (this.#element.contains(document.activeElement)) {
      const view = document.querySelector("main > section:not([hidden]) .report");
      const place = this.#opener?.isConnected ? this.#opener : view;
      if (place instanceof HTMLElement) place.focus();
    }
    this.#opener?.classList.remove("opener");
    this.#element.hidden = true;
    this.pane.show();
  }
}
