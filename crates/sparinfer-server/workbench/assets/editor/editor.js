// The query editor: a text area, whose clear text lies over a coloured copy of itself.
// So the caret, undo, input methods and screen readers are all the browser's own.

import { byId, fill } from "../dom.js";
import { highlight, MOST_COLOURED } from "./highlight.js";

export class Editor {
  input = byId("query", HTMLTextAreaElement);
  #frame = byId("editor", HTMLElement);
  #colours = byId("colours", HTMLElement);
  #numbers = byId("line-numbers", HTMLElement);
  #faultLine = byId("fault-line", HTMLElement);
  #lineCount = 1;

  /** @param {string} text */
  constructor(text) {
    this.input.value = text;
    this.input.addEventListener("input", () => this.mark());
    this.input.addEventListener("scroll", () => this.#follow());
    this.input.addEventListener("beforeinput", (event) => {
      if (event.inputType === "insertLineBreak") this.#indent(event);
    });
    this.mark();
  }

  get text() {
    return this.input.value;
  }

  /**
   * Marks the place of an error and brings it into view, or without one clears the mark.
   * @param {{line: number, column: number}} [place]
   */
  mark(place) {
    const lines = this.text.split("\n");
    const isPlain = this.text.length > MOST_COLOURED;
    this.#frame.classList.toggle("plain", isPlain);
    fill(this.#colours, !isPlain && highlight(this.text, place && offsetOf(lines, place)));
    this.#lineCount = lines.length;
    this.#faultLine.hidden = !place;
    this.input.ariaInvalid = String(Boolean(place));
    if (place) {
      this.#frame.style.setProperty("--fault-line", String(place.line - 1));
      this.input.scrollTop = (place.line - 1) * this.#lineHeight - this.input.clientHeight / 2;
    }
    this.#follow();
  }

  /**
   * Replaces a range as typing would, so that it can be undone.
   * @param {number} start
   * @param {number} end
   * @param {string} text
   */
  replace(start, end, text) {
    this.input.setSelectionRange(start, end);
    document.execCommand("insertText", false, text);
  }

  /**
   * Where the character at an offset has its lower left corner, in the window.
   * @param {number} offset
   */
  cornerOf(offset) {
    const texts = document.createTreeWalker(this.#colours, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const { length } = /** @type {Text} */ (texts.currentNode);
      if (offset < length) {
        const range = new Range();
        range.setStart(texts.currentNode, offset);
        range.setEnd(texts.currentNode, offset + 1);
        return range.getBoundingClientRect();
      }
      offset -= length;
    }
    return this.input.getBoundingClientRect();
  }

  get #lineHeight() {
    return parseFloat(getComputedStyle(this.input).lineHeight);
  }

  /** Moves the layers under the text area along with it, and numbers the lines in view. */
  #follow() {
    const { scrollLeft, scrollTop } = this.input;
    const first = Math.floor(scrollTop / this.#lineHeight) || 0;
    const length = Math.min(this.#lineCount - first, 200);
    this.#numbers.textContent = Array.from({ length }, (_, row) => first + row + 1).join("\n");
    this.#frame.style.setProperty("--first-line", String(first));
    this.#frame.style.setProperty("--left", `${-scrollLeft}px`);
    this.#frame.style.setProperty("--top", `${-scrollTop}px`);
  }

  /** @param {InputEvent} event */
  #indent(event) {
    const { selectionStart: start, selectionEnd: end } = this.input;
    const line = this.text.slice(0, start).split("\n").at(-1) ?? "";
    const indent = (/^[ \t]*/.exec(line)?.[0] ?? "") + (/\{\s*$/.test(line) ? "  " : "");
    if (!indent) return;
    event.preventDefault();
    this.replace(start, end, `\n${indent}`);
  }
}

/**
 * The server counts columns in code points.
 * @param {string[]} lines
 * @param {{line: number, column: number}} place
 */
function offsetOf(lines, { line, column }) {
  const before = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}
