// Saves an answer of the server as a file.

import { html } from "./dom.js";
import { send } from "./http.js";

/**
 * @param {string} label
 * @param {string} file
 * @param {Parameters<typeof send>} request
 */
export function downloadButton(label, file, ...request) {
  const button = html("button", { type: "button", title: `Download ${file}`, click: save }, label);
  const outcome = html("span", { class: "refusal", role: "alert" });

  async function save() {
    button.disabled = true;
    outcome.textContent = "";
    try {
      const href = URL.createObjectURL(new Blob([(await send(...request)).text]));
      html("a", { href, download: file }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      outcome.textContent = /** @type {Error} */ (error).message;
    }
    button.disabled = false;
  }

  return html("span", { class: "download" }, outcome, button);
}
