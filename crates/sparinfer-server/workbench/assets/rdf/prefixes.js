// Short names for IRIs.

import { readPrologue } from "./prologue.js";

export class Prefixes {
  /**
   * The prefixes that the server knows without a declaration.
   * @type {Map<string, string>}
   */
  static usual = new Map();

  /** @param {Map<string, string>} declared */
  constructor(declared) {
    this.declared = declared;
    // The declared ones come first, and override the usual ones.
    this.all = new Map([...declared, ...Prefixes.usual, ...declared]);
  }

  /** @param {string} query */
  static of(query) {
    return new Prefixes(readPrologue(query).prefixes);
  }

  /**
   * The shortest prefixed name that SPARQL takes without escapes, if there is one.
   * @param {string} iri
   */
  shorten(iri) {
    let best;
    for (const [label, namespace] of this.all) {
      if (!iri.startsWith(namespace)) continue;
      const local = iri.slice(namespace.length);
      const isLegal = /^(?![-.])[\p{L}\p{N}_.-]*(?<!\.)$/u.test(local);
      if (isLegal && (!best || local.length < best.local.length)) best = { label, local };
    }
    return best && `${best.label}:${best.local}`;
  }
}

/** @param {string} iri */
export function namespaceOf(iri) {
  return iri.slice(0, Math.max(...["#", "/", ":"].map((sign) => iri.lastIndexOf(sign))) + 1);
}
