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
  /** The offset at which each line starts. */
  #starts = [0];
  /** The offset at which the lines in view start. Only they are copied. */
  #from = 0;
  #faultAt = -1;

  /** @param {string} text */
  constructor(text) {
    this.input.value = text;
    this.input.addEventListener("input", () => this.mark());
    this.input.addEventListener("scroll", () => this.#follow());
    this.input.addEventListener("beforeinput", (event) => {
      if (event.inputType === "insertLineBreak") this.#indent(event);
    });
    new ResizeObserver(() => this.#follow()).observe(this.input);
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
    const { text } = this;
    this.#starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    this.#faultAt = place ? this.#offsetOf(place) : -1;
    this.#frame.classList.toggle("plain", text.length > MOST_COLOURED);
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
    offset -= this.#from;
    const texts = document.createTreeWalker(this.#colours, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const { length } = /** @type {Text} */ (texts.currentNode);
      if (offset >= 0 && offset < length) {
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

  /**
   * The server counts columns in code points.
   * @param {{line: number, column: number}} place
   */
  #offsetOf({ line, column }) {
    const start = this.#starts[line - 1] ?? this.text.length;
    return (
      start + [...this.text.slice(start, start + 2 * column)].slice(0, column - 1).join("").length
    );
  }

  /** Colours and numbers the lines in view, and moves them along with the text area. */
  #follow() {
    const { scrollLeft, scrollTop, clientHeight, value: text } = this.input;
    const lineAt = (/** @type {number} */ y) =>
      Math.max(0, Math.min(Math.floor(y / this.#lineHeight), this.#starts.length - 1));
    const [first, last] = [lineAt(scrollTop - this.#lineHeight), lineAt(scrollTop + clientHeight)];
    this.#from = this.#starts[first];
    const part = { from: this.#from, to: this.#starts[last + 1], faultAt: this.#faultAt };
    fill(this.#colours, text.length <= MOST_COLOURED && highlight(text, part));
    const numbers = Array.from({ length: last - first + 1 }, (_, row) => first + row + 1);
    this.#numbers.textContent = numbers.join("\n");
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
