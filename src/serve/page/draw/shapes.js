// What the drawings share. All measures are in units of the drawing, whose text is 14 units high.

import { svg } from "../dom.js";

const FONT_SIZE = 14;
const MARGIN = 12;

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.documentElement).getPropertyValue("--mono")}`;

/** @param {string} text */
export const widthOf = (text) => Math.ceil(ruler.measureText(text).width);

/**
 * @param {string} text
 * @param {number} length
 */
export function clip(text, length) {
  const characters = Array.from(text);
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/** @param {number[]} numbers */
export const greatest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);

/**
 * A picture that scales with the page's text.
 * @param {string} label
 * @param {number} width
 * @param {number} height
 * @param {SVGElement[]} shapes
 */
export function picture(label, width, height, shapes) {
  const [across, down] = [width + 2 * MARGIN, height + 2 * MARGIN];
  const size = { width: `${across / FONT_SIZE}em`, height: `${down / FONT_SIZE}em` };
  const viewBox = `${-MARGIN} ${-MARGIN} ${across} ${down}`;
  return svg(
    "svg",
    { class: "picture", role: "img", "aria-label": label, viewBox, ...size },
    shapes,
  );
}

export const PILL_HEIGHT = 24;

/** @param {string} text */
export const pillWidth = (text) => Math.max(PILL_HEIGHT, widthOf(text) + 16);

/**
 * A short text in a box. Its style sets the box's shape.
 * @param {string} text
 * @param {number} x The left edge.
 * @param {number} y The middle.
 * @param {string} style
 * @param {string} [title]
 */
export function pill(text, x, y, style, title) {
  const width = pillWidth(text);
  const rx = style.split(" ").includes("terminal") ? PILL_HEIGHT / 2 : 4;
  return svg(
    "g",
    { class: `pill ${style}` },
    svg("rect", { x, y: y - PILL_HEIGHT / 2, width, height: PILL_HEIGHT, rx }),
    svg("text", { x: x + width / 2, y }, text),
    title && title !== text && svg("title", {}, title),
  );
}

/**
 * A path's way from left to right: a bend of the given width, and then straight on.
 * @param {[number, number]} from
 * @param {[number, number]} to
 * @param {number} bend
 */
export function link([x1, y1], [x2, y2], bend) {
  const middle = x1 + bend / 2;
  return `M${x1} ${y1}C${middle} ${y1} ${middle} ${y2} ${x1 + bend} ${y2}H${x2}`;
}
