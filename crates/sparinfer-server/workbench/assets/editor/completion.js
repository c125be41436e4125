// The list of suggestions under the caret.

import { byId, fill, html } from "../dom.js";
import { visible } from "../words.js";
import { MOST_COLOURED } from "./highlight.js";
import { restOfWord, suggest } from "./suggest.js";

const MOST_SHOWN = 50;

export class Completion {
  #editor;
  #known;
  #list = byId("suggestions", HTMLElement);
  /** @type {import("./suggest.js").Suggestion[]} */
  #suggestions = [];
  #start = 0;
  #active = 0;
  /** Enter means a new line, until the list is asked for or moved in. */
  #takesEnter = false;

  /**
   * @param {import("./editor.js").Editor} editor
   * @param {import("./suggest.js").Known} known
   */
  constructor(editor, known) {
    this.#editor = editor;
    this.#known = known;
    editor.input.addEventListener("input", (event) => {
      const typed = /** @type {InputEvent} */ (event).data ?? "";
      if (/^[\p{L}\p{N}_:?"-]$/u.test(typed)) this.#open(false);
      else this.#close();
    });
    editor.input.addEventListener("keydown", (event) => {
      if (!event.isComposing && this.#press(event)) event.preventDefault();
    });
    for (const type of ["blur", "pointerdown", "wheel"]) {
      editor.input.addEventListener(type, () => this.#close(), { passive: true });
    }
    // Keeps the focus in the editor.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /**
   * Returns whether the key was for the list.
   * @param {KeyboardEvent} event
   */
  #press({ key, ctrlKey, metaKey, shiftKey }) {
    const isBare = !ctrlKey && !metaKey && !shiftKey;
    if (key === " " && ctrlKey) {
      this.#open(true);
    } else if (this.#list.hidden) {
      return false;
    } else if (isBare && (key === "ArrowDown" || key === "ArrowUp")) {
      this.#takesEnter = true;
      this.#activate(this.#active + (key === "ArrowDown" ? 1 : -1));
    } else if (isBare && (key === "Tab" || (key === "Enter" && this.#takesEnter))) {
      this.#accept(this.#active);
    } else {
      this.#close();
      return key === "Escape";
    }
    return true;
  }

  /** @param {boolean} isAskedFor */
  #open(isAskedFor) {
    const { text, input } = this.#editor;
    if (text.length > MOST_COLOURED) return;
    const { start, suggestions } = suggest(text, input.selectionStart, this.#known);
    const isOneLetter = /^\p{L}$/u.test(text.slice(start, input.selectionStart));
    if (!suggestions.length || (isOneLetter && !isAskedFor)) return this.#close();
    this.#suggestions = suggestions.slice(0, MOST_SHOWN);
    this.#start = start;
    this.#takesEnter = isAskedFor;
    const options = this.#suggestions.map(({ text, detail }, index) =>
      html(
        "li",
        { id: `suggestion-${index}`, role: "option", click: () => this.#accept(index) },
        visible(text),
        detail && html("small", {}, visible(detail)),
      ),
    );
    fill(this.#list, options);
    this.#list.hidden = false;
    const { left, bottom } = this.#editor.cornerOf(start);
    this.#list.style.left = `${Math.max(0, Math.min(left, innerWidth - this.#list.offsetWidth))}px`;
    this.#list.style.top = `${bottom}px`;
    this.#activate(0);
  }

  /** @param {number} index */
  #activate(index) {
    const options = [...this.#list.children];
    this.#active = (index + options.length) % options.length;
    options.forEach((option, at) => (option.ariaSelected = String(at === this.#active)));
    options[this.#active].scrollIntoView({ block: "nearest" });
    this.#editor.input.setAttribute("aria-activedescendant", options[this.#active].id);
  }

  /** @param {number} index */
  #accept(index) {
    const { text, declaration = "" } = this.#suggestions[index];
    const caret = declaration.length + this.#start + text.length;
    const { selectionEnd } = this.#editor.input;
    const end = selectionEnd + restOfWord(text, this.#editor.text.slice(selectionEnd));
    this.#editor.replace(this.#start, end, text);
    if (declaration) this.#editor.replace(0, 0, declaration);
    this.#editor.input.setSelectionRange(caret, caret);
    // The names under a prefix come next.
    if (text.endsWith(":")) this.#open(false);
    else this.#close();
  }

  #close() {
    this.#list.hidden = true;
    this.#editor.input.removeAttribute("aria-activedescendant");
  }
}
