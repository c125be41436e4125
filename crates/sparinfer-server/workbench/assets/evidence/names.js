// Names that lead to their thing's page.

import { button } from "../dom.js";
import { termNode } from "../rdf/terms.js";

/**
 * What a check holds against a thing.
 * @typedef {object} Suspicion
 * @property {string[]} pair The two records that disagree most.
 * @property {string[]} weakest The ends of the weakest link.
 */

/** Asks the page to show a thing. */
export class ShowThing extends Event {
  static TYPE = "show-thing";

  /**
   * @param {string} name
   * @param {Suspicion} [suspicion]
   */
  constructor(name, suspicion) {
    super(ShowThing.TYPE);
    this.name = name;
    this.suspicion = suspicion;
  }
}

/**
 * @param {string} name
 * @param {import("../rdf/prefixes.js").Prefixes} prefixes
 */
export function thingLink(name, prefixes) {
  const show = () => document.dispatchEvent(new ShowThing(name));
  const attributes = { class: "thing-link", "aria-description": "opens its page" };
  return button(termNode(name, prefixes, Infinity), show, attributes);
}
