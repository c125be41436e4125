// A part of the page that shows the outcome of a request, or that it is waiting, or that it failed.
// An answer is marked for as long as what it was asked under differs from what holds now.

import { button, fill, html } from "./dom.js";
import { Problem } from "./http.js";
import { server } from "./server.js";
import { visible, visibleLines } from "./words.js";

/** @typedef {import("./dom.js").Child} Child */
/**
 * @typedef {object} Question
 * @property {() => Record<string, unknown>} [basis] What the answer depends on besides the server's
 *   data, as it is now. Each key is what to call that.
 * @property {() => void} again
 * @property {string} [againLabel]
 */

export class Pane {
  #element;
  #request = new AbortController();
  #mark = html("div", { class: "outdated", role: "status" });
  /** @type {{question: Question, basis: Record<string, unknown>, revision: string} | undefined} */
  #answered;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
    server.addEventListener("change", () => this.#review());
    for (const type of ["input", "change"]) document.addEventListener(type, () => this.#review());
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
   * @param {Question} [question] Without it, the outcome is a report that never goes out of date.
   * @param {Child} stopped
   */
  async load(activity, work, question, stopped = placeholder("Stopped")) {
    this.#request.abort();
    const { signal } = (this.#request = new AbortController());
    const stop = button("Stop", () => this.show(stopped));
    this.#put(true, html("div", { class: "placeholder waiting" }, html("p", {}, activity), stop));
    const basis = question?.basis?.() ?? {};
    let { revision } = server.state;
    const content = await server
      .refresh()
      .then(() => {
        ({ revision } = server.state);
        return work(signal);
      })
      .catch(failure);
    if (signal.aborted) return;
    this.#put(false, content);
    this.#answered = question && { question, basis, revision };
    this.#review();
  }

  /**
   * @param {boolean} isBusy
   * @param {(Child | Child[])[]} content
   */
  #put(isBusy, ...content) {
    // The keyboard's place must not go with the content that had it.
    if (this.#element.contains(document.activeElement)) {
      this.#element.tabIndex = -1;
      this.#element.focus();
    }
    this.#answered = undefined;
    this.#element.ariaBusy = String(isBusy);
    fill(this.#element, ...content);
  }

  #review() {
    if (!this.#answered) return;
    const { question, basis, revision } = this.#answered;
    const now = question.basis?.() ?? {};
    const changed = Object.keys(basis).filter((name) => basis[name] !== now[name]);
    const causes = changed.map((name) => `${name} has changed`);
    if (revision !== server.state.revision) causes.push("the server has been written to");
    if (!causes.length) return this.#mark.remove();
    const text = `Out of date: ${causes.join(", and ")}.`;
    if (this.#mark.isConnected && this.#mark.firstChild?.textContent === text) return;
    const again = button(question.againLabel ?? "Ask again", question.again);
    fill(this.#mark, html("strong", {}, text), again);
    this.#element.prepend(this.#mark);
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
