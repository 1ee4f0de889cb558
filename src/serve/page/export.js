// Saves what is on show as files: tables as CSV or Markdown, and drawings as SVG or PNG.

import { button, hint, html, svg } from "./dom.js";
import { notify } from "./notice.js";
import { Grid } from "./widgets/grid.js";

/** @typedef {[title: string, formats: [label: string, save: () => unknown][]]} Offer */

/** A larger table would stall the browser. The server's report has it. */
const MOST_CELLS = 200_000;
/** The pixels of a PNG for each pixel on the page. */
const SHARPNESS = 2;

/** What the style sheets do to a drawing, which a file must say itself. */
const PRESENTATION = (
  "display opacity fill stroke stroke-width stroke-dasharray font-family font-size font-weight " +
  "text-anchor text-decoration dominant-baseline"
).split(" ");

/**
 * @param {string} name
 * @param {string | Blob} content
 */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/**
 * The entries of the Export dialog.
 * @param {HTMLElement} view
 * @param {Offer[]} more What the view offers besides its tables and drawings.
 */
export function listExports(view, more) {
  const shown = [...view.querySelectorAll(".grid, .canvas:has(.picture)")];
  const offers = shown.filter((element) => element.checkVisibility()).flatMap(offersOf);
  const entries = [...offers, ...more].flatMap(([title, formats]) => {
    const buttons = formats.map(([label, save]) =>
      button(label, save, { "aria-label": `${title} as ${label}` }),
    );
    return [html("dt", {}, title), html("dd", {}, buttons)];
  });
  return entries.length ? html("dl", {}, entries) : hint("No table or drawing is on show.");
}

/**
 * @param {Element} element
 * @returns {Offer[]}
 */
function offersOf(element) {
  const title = element.ariaLabel ?? "";
  const stem = title.toLowerCase().replace(/\W+/g, "-");
  const grid = Grid.of(element);
  if (grid && grid.size > MOST_CELLS) return [];
  /** @type {Offer[1]} */
  const formats = grid
    ? [
        ["CSV", () => download(`${stem}.csv`, asCsv(grid.texts()))],
        ["Markdown", () => download(`${stem}.md`, asMarkdown(grid.texts()))],
      ]
    : [
        ["SVG", () => download(`${stem}.svg`, asSvg(element))],
        ["PNG", () => savePng(`${stem}.png`, asSvg(element))],
      ];
  return [[title, formats]];
}

/** @param {string[][]} rows */
function asCsv(rows) {
  // A spreadsheet would take `+ ) $` for a formula. The byte-order mark tells it that this is UTF-8.
  const cell = (/** @type {string} */ text) =>
    `"${text.replace(/^(?=[=+\-@].)/, " ").replaceAll('"', '""')}"`;
  return `\ufeff${rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
}

/** @param {string[][]} rows */
function asMarkdown([header, ...rows]) {
  const line = (/** @type {string[]} */ row) =>
    `| ${row.map((text) => text.replace(/[\\`*_[\]<|&~$]/g, "\\$&")).join(" | ")} |\n`;
  return [header, header.map(() => "---"), ...rows].map(line).join("");
}

/** @param {Element} canvas Its pictures keep their places. */
function asSvg(canvas) {
  const pictures = [...canvas.querySelectorAll(".picture")];
  const boxes = pictures.map((picture) => picture.getBoundingClientRect());
  const left = Math.min(...boxes.map((box) => box.left));
  const top = Math.min(...boxes.map((box) => box.top));
  const width = Math.ceil(Math.max(...boxes.map((box) => box.right)) - left);
  const height = Math.ceil(Math.max(...boxes.map((box) => box.bottom)) - top);
  const copies = pictures.map((picture, index) => {
    const box = boxes[index];
    const place = { x: box.left - left, y: box.top - top, width: box.width, height: box.height };
    const viewBox = picture.getAttribute("viewBox") ?? undefined;
    return svg("svg", { viewBox, ...place }, [...picture.children].map(styledCopy));
  });
  const paper = getComputedStyle(canvas.closest(".pane") ?? canvas).backgroundColor;
  const whole = svg("svg", { width, height }, svg("rect", { width, height, fill: paper }), copies);
  return new XMLSerializer().serializeToString(whole);
}

/** @param {Element} shape */
function styledCopy(shape) {
  const copy = /** @type {Element} */ (shape.cloneNode(true));
  const copies = [copy, ...copy.querySelectorAll("*")];
  [shape, ...shape.querySelectorAll("*")].forEach((original, index) => {
    const style = getComputedStyle(original);
    for (const name of PRESENTATION) {
      const value = style.getPropertyValue(name === "text-decoration" ? `${name}-line` : name);
      copies[index].setAttribute(name, value);
    }
  });
  return copy;
}

/**
 * @param {string} name
 * @param {string} drawing
 */
async function savePng(name, drawing) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(drawing)}` });
  await image.decode();
  const [width, height] = [image.width * SHARPNESS, image.height * SHARPNESS];
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, width, height);
  canvas.toBlob((png) =>
    png ? download(name, png) : notify("This drawing is too large for a PNG. Save it as SVG."),
  );
}
