// Adds to a context, and takes away from it.

import { json, send } from "../http.js";
import { server } from "../server.js";

/**
 * A file takes the place of an earlier one of its name. Text that is no file is a decision.
 * @param {string} context
 * @param {Blob} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<{id: string, text: string, notices: string[]}>}
 */
export function addSource(context, body, signal) {
  const file = body instanceof File ? { file: body.name } : undefined;
  const fields = Object.entries({ inference: context, ...file });
  return server.write(json("workbench/add-source", { fields, body, signal }));
}

/**
 * @param {string} context
 * @param {string} id
 * @param {AbortSignal} [signal]
 */
export function removeSource(context, id, signal) {
  const fields = Object.entries({ inference: context, id });
  return server.write(send("workbench/remove-source", { fields, signal }));
}
