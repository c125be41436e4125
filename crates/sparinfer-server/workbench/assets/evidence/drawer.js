// The panel at the side, in which evidence opens.

import { byId } from "../dom.js";
import { Pane } from "../pane.js";

export class Drawer {
  #element = byId("drawer", HTMLElement);
  #pane = new Pane(byId("evidence", HTMLElement));
  /**
   * What opened it, which is lit meanwhile and gets the focus back.
   * @type {HTMLElement | undefined}
   */
  #opener;

  constructor() {
    byId("drawer-close", HTMLElement).addEventListener("click", () => this.close());
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && !event.defaultPrevented) this.close();
    });
  }

  /**
   * @param {string} title
   * @param {Parameters<Pane["load"]>[1]} work
   */
  open(title, work) {
    const { activeElement } = document;
    if (activeElement instanceof HTMLElement && !this.#element.contains(activeElement)) {
      this.#opener?.classList.remove("opener");
      this.#opener = activeElement;
      this.#opener.classList.add("opener");
    }
    byId("drawer-title", HTMLElement).textContent = title;
    this.#element.hidden = false;
    this.#element.focus();
    this.#pane.load("Looking for evidence…", work);
  }

  close() {
    if (this.#element.contains(document.activeElement)) this.#opener?.focus();
    this.#opener?.classList.remove("opener");
    this.#element.hidden = true;
    this.#pane.show();
  }
}
