import { button, classes, count, fill, html, reveal } from "../dom.js";
import { Line } from "../server.js";
import { Grid } from "../widgets/grid.js";
import { Pager } from "../widgets/pager.js";
import { Problems } from "../widgets/problems.js";
import { predictColumn, rulesModel, tableOf } from "./models.js";

/**
 * @import { Analysis, Conflict } from "../types.js"
 * @import { Model } from "../widgets/grid.js"
 * @import { Table } from "./models.js"
 */

/** The chosen method's table, beside its conflicts or, if it has none, its rules. */
export class TablesTab {
  /** @type {Line<Analysis>} */
  #line = new Line();
  #problems = new Problems();
  #grid = new Grid("Table", "centred");
  #rules = new Grid("Rules", "wraps");
  #legend = html("p", { class: "hint" });
  #pager = new Pager("conflicts", 20, () => this.#listConflicts());
  #heading = html("h3");
  #list = html("div", { class: "scrolls" });
  #aside = html("div", { class: "conflicts" }, this.#heading, this.#pager.element, this.#list);
  #content = html(
    "div",
    { class: "beside tables" },
    this.#grid.element,
    html("div", { class: "stacked" }, this.#aside, this.#rules.element),
  );
  element = html("div", { class: "tab" }, this.#problems.element, this.#content, this.#legend);
  /** @type {Table | null} */
  #table = null;
  /** @type {Conflict[]} */
  #conflicts = [];
  /** @type {Conflict | undefined} */
  #chosen;

  /** @param {import("./view.js").Subject} subject */
  show({ grammar, method }) {
    this.#line.ask({ task: "tables", grammar, method }, ({ diagnostics, result }) => {
      const verdict = result?.methods[method];
      this.#problems.show(diagnostics, undefined, verdict?.limit);
      this.#table = tableOf(result, method);
      this.#content.hidden = !this.#table;
      this.#legend.textContent = this.#table?.legend ?? "";
      if (!result || !verdict || !this.#table) return;
      this.#conflicts = verdict.conflicts;
      const total = verdict.conflict_count;
      const listed =
        total > verdict.conflicts.length ? `, the first ${verdict.conflicts.length} listed` : "";
      this.#heading.textContent = `Not ${verdict.title}: ${count(total, "conflict")}${listed}`;
      this.#aside.hidden = total === 0;
      this.#rules.show(rulesModel(result, predictColumn(verdict.tables)));
      this.#choose(verdict.conflicts[0]);
    });
  }

  /** @param {Conflict | undefined} chosen */
  #choose(chosen) {
    if (!this.#table) return;
    const { rows, columns, divider, entries } = this.#table;
    this.#chosen = chosen;
    /** @type {(conflict: Conflict, row: number, column: number) => boolean} */
    const isAt = (conflict, row, column) =>
      conflict.row === rows[row] && ["", columns[column]].includes(conflict.lookahead.join(" "));
    /** @type {Model["cell"]} */
    const cell = (row, column) => {
      const texts = entries(row, column);
      if (texts.length < 2) return [texts[0]];
      const conflict = this.#conflicts.find((conflict) => isAt(conflict, row, column));
      const style = classes({ conflict: true, current: conflict && conflict === chosen });
      const explain = () => this.#choose(conflict ?? chosen);
      return [button(texts.join(" / "), explain, { title: conflict?.headline }), { class: style }];
    };
    const focus = chosen && [rows.indexOf(chosen.row), columns.indexOf(chosen.lookahead.join(" "))];
    this.#grid.show({ rows, columns, divider, cell }, /** @type {[number, number]} */ (focus));
    if (chosen) this.#pager.include(this.#conflicts.indexOf(chosen));
    this.#listConflicts();
    reveal(this.#list.querySelector(".current"));
  }

  #listConflicts() {
    const entries = this.#pager.page(this.#conflicts.length).map((index) => {
      const conflict = this.#conflicts[index];
      return html(
        "article",
        { class: classes({ current: conflict === this.#chosen }) },
        button(conflict.headline, () => this.#choose(conflict)),
        html(
          "ul",
          {},
          conflict.choices.map((choice) => html("li", {}, choice)),
        ),
        html("p", {}, "shortest input: ", html("code", {}, conflict.example)),
      );
    });
    fill(this.#list, entries);
  }
}
