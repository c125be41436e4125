// Runs an update, and says what it changed.

import { html } from "../dom.js";
import { json } from "../http.js";
import { notice, placeholder } from "../pane.js";
import { tokenize } from "../rdf/lexer.js";
import { readPrologue } from "../rdf/prologue.js";
import { server } from "../server.js";
import { count, visible } from "../words.js";

/**
 * @param {import("./runner.js").Run} run
 * @param {AbortSignal} signal
 */
export async function runUpdate({ text, context, identity }, signal) {
  const fields = Object.entries({ update: text, identity });
  /** @type {{inserted: number, removed: number, notices: string[]}} */
  const { inserted, removed, notices } = await server.write(
    json("workbench/update", { fields, signal }),
  );
  const outcome = `${count(inserted, "triple")} added, ${count(removed, "triple")} removed.`;
  const done = placeholder(
    "The update is done",
    inserted || removed ? outcome : "No triple changed.",
  );
  if (context && matchesWithoutReasoning(text)) {
    const pragma = html("code", {}, `define input:inference ${visible(JSON.stringify(context))}`);
    done.append(
      html("p", {}, "Its WHERE matched stored triples only. It reasons if it begins with ", pragma),
    );
  }
  return [...notices.map(notice), done];
}

/** @param {string} update */
function matchesWithoutReasoning(update) {
  const hasPragma = readPrologue(update).pragmas.some(({ name }) => name === "input:inference");
  return !hasPragma && [...tokenize(update)].some(({ text }) => /^where$/i.test(text));
}
