// What the page says of its own doings.

import { byId } from "./dom.js";

/**
 * Shows a message across the top of the page until it is clicked, or takes it away.
 * @param {string} message
 * @param {"fault" | "news"} kind
 */
export function notify(message, kind = "fault") {
  Object.assign(byId("notice"), { textContent: message, hidden: !message, className: kind });
}

/**
 * @param {string} text
 * @param {HTMLElement} button It says for a moment that it has done so.
 */
export async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    return notify("The browser does not let this page copy. Select the text, and press Ctrl+C.");
  }
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}
