// A part of the page that shows the outcome of a request, or that it is waiting, or that it failed.

import { fill, html } from "./dom.js";
import { Problem } from "./http.js";
import { visible, visibleLines } from "./words.js";

/** @typedef {import("./dom.js").Child} Child */

export class Pane {
  #element;
  #request = new AbortController();

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  /**
   * Shows this, and drops any request under way.
   * @param {(Child | Child[])[]} content
   */
  show(...content) {
    this.#request.abort();
    this.#put(false, ...content);
  }

  /**
   * Shows what `work` comes to, unless something else is shown first.
   * @param {string} activity
   * @param {(signal: AbortSignal) => Promise<Child | Child[]>} work
   */
  async load(activity, work) {
    this.#request.abort();
    const { signal } = (this.#request = new AbortController());
    const stop = () => this.show(placeholder("Stopped"));
    const button = html("button", { type: "button", click: stop }, "Stop");
    this.#put(true, html("div", { class: "placeholder waiting" }, html("p", {}, activity), button));
    const content = await work(signal).catch(failure);
    if (!signal.aborted) this.#put(false, content);
  }

  /**
   * @param {boolean} isBusy
   * @param {(Child | Child[])[]} content
   */
  #put(isBusy, ...content) {
    this.#element.ariaBusy = String(isBusy);
    fill(this.#element, ...content);
  }
}

/**
 * What stands where there is nothing to show.
 * @param {string} title
 * @param {Child[]} hint
 */
export function placeholder(title, ...hint) {
  return html("div", { class: "placeholder" }, html("h3", {}, title), html("p", {}, hint));
}

/** @param {string | false | undefined} text */
export function notice(text) {
  return text ? html("p", { class: "notice" }, visible(text)) : undefined;
}

/** @param {Error} error */
export function failure(error) {
  const place = error instanceof Problem ? error.place : undefined;
  const [message, help] = visibleLines(error.message).split(/\n\s*help: (.*)/s);
  return html(
    "div",
    { class: "failure", role: "alert" },
    html("h3", {}, place ? `Line ${place.line}, column ${place.column}` : "That did not work"),
    html("p", {}, message),
    help && html("p", { class: "help" }, help),
  );
}
