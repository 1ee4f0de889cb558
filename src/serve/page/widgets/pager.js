import { button, fill, html } from "../dom.js";

/** Chooses one page of a long list. It shows only while there are several. */
export class Pager {
  element = html("span", { class: "pager", hidden: true });
  #start = 0;
  #count = 0;

  /**
   * @param {string} noun What is listed, in the plural.
   * @param {number} size
   * @param {() => void} onTurn
   */
  constructor(noun, size, onTurn) {
    this.noun = noun;
    this.size = size;
    this.onTurn = onTurn;
  }

  /**
   * Turns to the page that has this entry.
   * @param {number} index
   */
  include(index) {
    this.#start = index - (index % this.size);
  }

  /**
   * The indices on the page, in a list of this length.
   * @param {number} count
   */
  page(count) {
    this.#count = count;
    if (this.#start >= count) this.#start = 0;
    const end = Math.min(count, this.#start + this.size);
    this.element.hidden = count <= this.size;
    /** @type {HTMLInputElement} */
    const number = html("input", {
      type: "number",
      min: 1,
      max: Math.ceil(count / this.size),
      value: this.#start / this.size + 1,
      "aria-label": `Page of ${this.noun}`,
      change: () => this.#turnTo(((number.valueAsNumber || 1) - 1) * this.size),
    });
    fill(
      this.element,
      button("‹", () => this.#turnTo(this.#start - 1), { "aria-label": `Previous ${this.noun}` }),
      number,
      button("›", () => this.#turnTo(end), { "aria-label": `Next ${this.noun}` }),
      `${this.noun} ${this.#start + 1}–${end} of ${count.toLocaleString("en")}`,
    );
    return Array.from({ length: end - this.#start }, (_, offset) => this.#start + offset);
  }

  /** @param {number} index */
  #turnTo(index) {
    this.include(Math.max(0, Math.min(Math.floor(index), this.#count - 1)));
    this.onTurn();
  }
}
