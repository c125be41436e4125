// What the page knows of the server, kept current so that answers can tell when they are out of date.

import { json } from "./http.js";

/**
 * @typedef {object} State
 * @property {string} revision It changes with each write to the data or to a context.
 * @property {string[]} contexts
 * @property {string[]} fixed_contexts Those of the command line.
 * @property {string | null} default_context
 * @property {string} identity
 * @property {string | null} write_refusal
 * @property {boolean} is_remote
 * @property {boolean} is_durable
 * @property {[string, string][]} usual_prefixes
 * @property {[string, string][]} file_prefixes
 */

const POLL_MS = 3000;

/** Fires `change` when its state does, and `write` after each write of this page. */
class Server extends EventTarget {
  /** @type {State} */
  state = {
    revision: "",
    contexts: [],
    fixed_contexts: [],
    default_context: null,
    identity: "auto",
    write_refusal: null,
    is_remote: false,
    is_durable: false,
    usual_prefixes: [],
    file_prefixes: [],
  };
  #requests = { sent: 0, heeded: 0 };

  async refresh() {
    const request = ++this.#requests.sent;
    const state = await json("workbench/state");
    if (request < this.#requests.heeded) return;
    this.#requests.heeded = request;
    if (JSON.stringify(state) === JSON.stringify(this.state)) return;
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }

  /** Hears of other clients' writes, while the page is in view. */
  async watch() {
    document.addEventListener("visibilitychange", () => this.#poll());
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      await this.#poll();
    }
  }

  /**
   * Every write goes through here. One that is stopped or fails may have been made all the same.
   * @template T
   * @param {Promise<T>} request
   */
  async write(request) {
    try {
      return await request;
    } finally {
      await this.#poll();
      this.dispatchEvent(new Event("write"));
    }
  }

  /**
   * Why a context cannot be edited from this page, if it cannot.
   * @param {string} context
   */
  refusalToEdit(context) {
    if (this.state.write_refusal) return this.state.write_refusal;
    if (!context) return "no context is chosen";
    const isFixed = this.state.fixed_contexts.includes(context);
    return isFixed ? `the context "${context}" came from the server's command line` : undefined;
  }

  async #poll() {
    // The next question tells the user of a server that is gone.
    if (!document.hidden) await this.refresh().catch(() => {});
  }
}

export const server = new Server();
