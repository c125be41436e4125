// Talks to the server. Addresses are relative, so that the page works under a proxy's path too.

/** @typedef {[string, string][]} Fields */

/** The server's refusal, with its place in the text that was sent if it has one. */
export class Problem extends Error {
  /** @param {{detail: string, line?: number | null, column?: number | null}} problem */
  constructor({ detail, line, column }) {
    super(detail);
    this.place = line ? { line, column: column ?? 1 } : undefined;
  }
}

/**
 * Posts the fields as a form, or with none gets the path, and reads the whole answer. Beside a body,
 * the fields go in the address.
 * @param {string} path
 * @param {{fields?: Fields, body?: Blob, accept?: string, signal?: AbortSignal}} request
 */
export async function send(path, { fields, body, accept = "application/json", signal } = {}) {
  const form = fields && new URLSearchParams(fields);
  const response = await fetch(body ? `${path}?${form}` : path, {
    method: fields ? "POST" : "GET",
    body: body ?? form,
    headers: { accept: `${accept}, application/problem+json;q=0.1` },
    signal,
  }).catch(failure("Cannot reach the server. Is it still running?"));
  const text = await response
    .text()
    .catch(failure("The answer broke off before its end. The server's log gives the cause."));
  const type = response.headers.get("content-type")?.split(";")[0];
  if (!response.ok) {
    const detail = text || `The server answered ${response.status}.`;
    throw new Problem(type === "application/problem+json" ? JSON.parse(text) : { detail });
  }
  return { text, type, notices: noticesOf(response) };
}

/**
 * @param {Parameters<typeof send>} request
 * @returns {Promise<any>}
 */
export async function json(...request) {
  return JSON.parse((await send(...request)).text);
}

/** @param {string} detail */
function failure(detail) {
  return (/** @type {Error} */ cause) => {
    throw cause.name === "AbortError" ? cause : new Problem({ detail });
  };
}

/**
 * A browser joins the headers of one name with commas, which notices hold too. So they stay joined.
 * @param {Response} response
 */
function noticesOf(response) {
  return response.headers
    .get("sparinfer-notice")
    ?.replace(/\\u\{([0-9a-f]+)\}/g, (_, code) => String.fromCodePoint(parseInt(code, 16)));
}
