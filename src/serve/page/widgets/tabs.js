import { button, html } from "../dom.js";

/**
 * A row of buttons that shows one panel of several.
 * @template {{ element: HTMLElement }} Panel
 */
export class Tabs {
  /**
   * @param {[title: string, panel: Panel][]} entries
   * @param {(panel: Panel) => void} onSelect
   */
  constructor(entries, onSelect) {
    this.panels = entries.map(([, panel]) => panel);
    this.buttons = entries.map(([title], at) =>
      button(title, () => this.select(at), { role: "tab" }),
    );
    this.bar = html("div", { class: "tabs", role: "tablist" }, this.buttons);
    this.onSelect = onSelect;
    this.current = this.panels[0];
    this.#display();
  }

  get index() {
    return this.panels.indexOf(this.current);
  }

  /** @param {number} index */
  select(index) {
    this.current = this.panels[index] ?? this.current;
    this.#display();
    this.onSelect(this.current);
  }

  #display() {
    this.panels.forEach((panel, index) => {
      panel.element.hidden = panel !== this.current;
      this.buttons[index].ariaSelected = String(panel === this.current);
    });
  }
}
