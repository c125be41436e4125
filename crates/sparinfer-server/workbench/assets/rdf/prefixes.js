// Short names for IRIs.

import { server } from "../server.js";
import { readPrologue } from "./prologue.js";

export class Prefixes {
  /** @param {Map<string, string>} declared */
  constructor(declared) {
    this.declared = declared;
    /** Those that the server knows without a declaration. */
    this.usual = new Map(server.state.usual_prefixes);
    /** Those of the server's files, which a query has to declare. Of two with one label, the first counts. */
    this.ofFiles = new Map(server.state.file_prefixes.toReversed());
    // The declared ones come first, and override the others.
    this.all = new Map([...declared, ...this.ofFiles, ...this.usual, ...declared]);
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
    const isKnown = this.declared.has(label) || this.usual.has(label);
    return isKnown ? undefined : `PREFIX ${label}: <${this.all.get(label)}>\n`;
  }

  /**
   * A name as the user would type it. Where a file has its own meaning for a usual label, the server's
   * questions take that, so the label is avoided.
   * @param {string} name in N-Triples syntax
   */
  write(name) {
    const short = name.startsWith("<") ? this.shorten(name.slice(1, -1)) : undefined;
    const label = short?.split(":")[0] ?? "";
    const meaning = this.declared.get(label) ?? this.ofFiles.get(label) ?? this.usual.get(label);
    return short && meaning === this.all.get(label) ? short : name;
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
