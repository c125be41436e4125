// The ARIA tabs pattern: a tab shows the panel that it controls, and arrow keys move between tabs.

import { byId } from "./dom.js";

export class Tabs {
  #tabs;
  #onSelect;

  /**
   * @param {HTMLElement} list
   * @param {() => void} onSelect
   */
  constructor(list, onSelect) {
    this.#tabs = [...list.querySelectorAll("button")];
    this.#onSelect = onSelect;
    this.#tabs.forEach((tab, index) => {
      tab.addEventListener("click", () => this.select(panelOf(tab)));
      tab.addEventListener("keydown", ({ key }) => {
        const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
        const next = step && this.#tabs.at((index + step) % this.#tabs.length);
        if (!next) return;
        next.focus();
        next.click();
      });
    });
  }

  /** The id of the panel that shows. */
  get selected() {
    return panelOf(this.#tabs.find((tab) => tab.ariaSelected === "true") ?? this.#tabs[0]);
  }

  /** @param {string} panel */
  select(panel) {
    for (const tab of this.#tabs) {
      const isSelected = panelOf(tab) === panel;
      tab.ariaSelected = String(isSelected);
      tab.tabIndex = isSelected ? 0 : -1;
      byId(panelOf(tab), HTMLElement).hidden = !isSelected;
    }
    this.#onSelect();
  }
}

/** @param {HTMLElement} tab */
function panelOf(tab) {
  return tab.getAttribute("aria-controls") ?? "";
}
