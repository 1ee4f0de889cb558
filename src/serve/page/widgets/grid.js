import { fill, html, reveal } from "../dom.js";
import { Pager } from "./pager.js";

/**
 * @import { Attributes, Child } from "../dom.js"
 *
 * @typedef {object} Model
 * @property {string[]} rows
 * @property {string[]} columns
 * @property {(row: number, column: number) => [content: Child | Child[], attributes?: Attributes]} cell
 * @property {(row: number) => Attributes} [row]
 * @property {number} [divider] The column that starts a second part.
 */

const ROWS = 100;
const COLUMNS = 40;

/** A table of any size. It builds only the page of rows and columns that it shows. */
export class Grid {
  /** @type {WeakMap<Element, Grid>} */
  static #all = new WeakMap();
  #rows = new Pager("rows", ROWS, () => this.#draw());
  #columns = new Pager("columns", COLUMNS, () => this.#draw());
  #table = html("table");
  /** @type {Model} */
  #model = { rows: [], columns: [], cell: () => [""] };

  /**
   * @param {string} title
   * @param {string} style
   */
  constructor(title, style = "") {
    this.element = html(
      "div",
      { class: `grid ${style}`, role: "group", "aria-label": title },
      html("div", { class: "pagers" }, this.#rows.element, this.#columns.element),
      html("div", { class: "scrolls" }, this.#table),
    );
    Grid.#all.set(this.element, this);
  }

  /** @param {Element} element */
  static of(element) {
    return Grid.#all.get(element);
  }

  get size() {
    return this.#model.rows.length * this.#model.columns.length;
  }

  /** The header and every row, on this page or not. */
  texts() {
    const { rows, columns, cell } = this.#model;
    /** @type {(row: number, column: number) => string} */
    const text = (row, column) => {
      const content = html("td", {}, cell(row, column)[0]);
      const members = Array.from(content.childNodes, (node) => node.textContent?.trim());
      const parts = members.filter(Boolean);
      return parts.join(parts.some((part) => part?.includes(" ")) ? ", " : " ");
    };
    const body = rows.map((name, row) => [name, ...columns.map((_, column) => text(row, column))]);
    return [["", ...columns], ...body];
  }

  /**
   * @param {Model} model
   * @param {[row: number, column: number]} [focus] A cell to bring into sight.
   */
  show(model, focus) {
    this.#model = model;
    if (!focus) return this.#draw();
    const [row, column] = focus.map((index) => Math.max(0, index));
    this.#rows.include(row);
    this.#columns.include(column);
    this.#draw();
    reveal(this.#table.tBodies[0].rows[row % ROWS]?.cells[1 + (column % COLUMNS)]);
  }

  #draw() {
    const model = this.#model;
    const columns = this.#columns.page(model.columns.length);
    /** @type {(cell: HTMLElement, column: number) => HTMLElement} */
    const divide = (cell, column) => {
      if (column === model.divider) cell.classList.add("divider");
      return cell;
    };
    const header = columns.map((column) => divide(html("th", {}, model.columns[column]), column));
    const rows = this.#rows.page(model.rows.length).map((row) => {
      const cells = columns.map((column) => {
        const [content, attributes] = model.cell(row, column);
        return divide(html("td", attributes, content), column);
      });
      return html("tr", model.row?.(row), html("th", { scope: "row" }, model.rows[row]), cells);
    });
    const head = html("thead", {}, html("tr", {}, html("th"), header));
    fill(this.#table, head, html("tbody", {}, rows));
  }
}
