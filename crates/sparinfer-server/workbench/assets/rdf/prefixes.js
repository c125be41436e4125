// Short names for IRIs.

import { readPrologue } from "./prologue.js";

export class Prefixes {
  /**
   * The prefixes that the server knows without a declaration.
   * @type {Map<string, string>}
   */
  static usual = new Map();
  /**
   * Those of the files that the server loaded, which a query has to declare.
   * @type {Map<string, string>}
   */
  static ofFiles = new Map();

  /** @param {Map<string, string>} declared */
  constructor(declared) {
    this.declared = declared;
    // The declared ones come first, and override the others.
    this.all = new Map([...declared, ...Prefixes.ofFiles, ...Prefixes.usual, ...declared]);
  }

  /** @param {string} query */
  static of(query) {
    return new Prefixes(readPrologue(query).prefixes);
  }

  /**
   * The line that a query lacks to use a prefixed name, if it lacks one.
   * @param {string} name
   */
  declarationFor(name) {
    const [label] = name.split(":");
    const isKnown = this.declared.has(label) || Prefixes.usual.has(label);
    return isKnown ? undefined : `PREFIX ${label}: <${this.all.get(label)}>\n`;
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
