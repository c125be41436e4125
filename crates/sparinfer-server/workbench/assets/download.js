// Saves an answer of the server as a file.

import { button, html } from "./dom.js";
import { send } from "./http.js";

/**
 * A button that turns into Stop while the answer comes.
 * @param {string} label
 * @param {string} file
 * @param {Parameters<typeof send>} request
 */
export function downloadButton(label, file, ...[path, request]) {
  /** @type {AbortController | undefined} */
  let underWay;
  const control = button(label, () => (underWay ? underWay.abort() : save()));
  const outcome = html("span", { class: "refusal", role: "alert" });
  control.title = `Download ${file}`;

  async function save() {
    const { signal } = (underWay = new AbortController());
    control.textContent = `Stop ${label}`;
    control.classList.add("under-way");
    outcome.textContent = "";
    try {
      const href = URL.createObjectURL(new Blob([(await send(path, { ...request, signal })).text]));
      html("a", { href, download: file }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      if (!signal.aborted) outcome.textContent = /** @type {Error} */ (error).message;
    }
    underWay = undefined;
    control.textContent = label;
    control.classList.remove("under-way");
  }

  return html("span", { class: "download" }, outcome, control);
}
