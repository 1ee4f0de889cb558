import { html } from "../dom.js";

/** No pane can be dragged smaller than this many pixels. */
const SMALLEST = 120;

/**
 * Panes side by side or one above the other, with gaps between them that can be dragged.
 * @param {"across" | "down"} direction
 * @param {[pane: HTMLElement, share: number][]} panes
 * @param {string} style
 */
export function split(direction, panes, style = "") {
  const parts = panes.flatMap(([pane, share], index) => {
    pane.style.flex = `${share} 1 0`;
    return index ? [gap(direction, panes[index - 1][0], pane), pane] : [pane];
  });
  return html("div", { class: `split ${direction} ${style}` }, parts);
}

/**
 * @param {"across" | "down"} direction
 * @param {HTMLElement} first
 * @param {HTMLElement} second
 */
function gap(direction, first, second) {
  const element = html("div", { class: "gap" });
  element.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    const [a, b] = [first, second].map((pane) => pane.getBoundingClientRect());
    const [wanted, room] =
      direction === "across"
        ? [event.clientX - a.left, a.width + b.width]
        : [event.clientY - a.top, a.height + b.height];
    const part = Math.min(Math.max(wanted, SMALLEST), room - SMALLEST) / room;
    const shares = Number(first.style.flexGrow) + Number(second.style.flexGrow);
    first.style.flexGrow = String(shares * part);
    second.style.flexGrow = String(shares * (1 - part));
  });
  return element;
}
