// Keeps the query and the settings in the browser from one visit to the next.

const PREFIX = "sparinfer.v1.";

/**
 * This page's own values, which another tab's choices must not change.
 * @type {Map<string, string | null>}
 */
const values = new Map();

/** @param {string} key */
export function recall(key) {
  try {
    if (!values.has(key)) values.set(key, localStorage.getItem(PREFIX + key));
  } catch {
    // Storage is switched off. The page works without it.
  }
  return values.get(key) ?? null;
}

/**
 * @param {string} key
 * @param {string} value
 */
export function remember(key, value) {
  values.set(key, value);
  try {
    localStorage.setItem(PREFIX + key, value);
  } catch {
    // Storage is full or switched off.
  }
}
