import { button, classes, count, fill, html, reveal } from "../dom.js";
import { Line } from "../server.js";
import { Grid } from "../widgets/grid.js";
import { Pager } from "../widgets/pager.js";
import { Problems } from "../widgets/problems.js";
import { asMap, showRule, showSet } from "./show.js";

/**
 * @import { Analysis, Conflict, KindTables, LlTables, LrTables, Verdict } from "../types.js"
 * @import { Model } from "../widgets/grid.js"
 *
 * @typedef {object} Table What any method's table comes down to.
 * @property {string[]} rows
 * @property {string[]} columns
 * @property {number} [divider]
 * @property {(row: number, column: number) => string[]} entries More than one is a conflict.
 * @property {string} legend
 * @property {Model} rules
 */

/** The chosen method's table, beside its conflicts or, if it has none, its rules. */
export class TablesTab {
  /** @type {Line<Analysis>} */
  #line = new Line();
  #problems = new Problems();
  #grid = new Grid("centred");
  #rules = new Grid("wraps");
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
      this.#table = result && verdict ? tableOf(result, method, verdict) : null;
      this.#content.hidden = !this.#table;
      this.#legend.textContent = this.#table?.legend ?? "";
      if (!verdict || !this.#table) return;
      this.#conflicts = verdict.conflicts;
      const total = verdict.conflict_count;
      const listed =
        total > verdict.conflicts.length ? `, the first ${verdict.conflicts.length} listed` : "";
      this.#heading.textContent = `Not ${verdict.title}: ${count(total, "conflict")}${listed}`;
      this.#aside.hidden = total === 0;
      this.#rules.show(this.#table.rules);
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

/**
 * @param {Analysis} analysis
 * @param {string} method
 * @param {Verdict} verdict
 * @returns {Table | null}
 */
function tableOf(analysis, method, { tables }) {
  if (!tables) return null;
  const { rules } = analysis;
  const predict = "predict" in tables ? tables.predict : null;
  /** @type {Model} */
  const model = {
    rows: rules.map((rule) => String(rule.number)),
    columns: predict ? ["rule", "Predict"] : ["rule"],
    cell: (row, column) => [
      column ? showSet(predict?.[rules[row].number] ?? []) : showRule(rules[row]),
    ],
  };
  const table =
    "states" in tables ? bottomUp(analysis, tables, method === "shift-reduce") : topDown(tables);
  return { ...table, rules: model };
}

/** @param {LlTables | KindTables} tables */
function topDown(tables) {
  const rows = Object.keys(tables.table);
  const cells = rows.map((row) =>
    asMap(/** @type {Record<string, unknown[]>} */ (tables.table[row])),
  );
  /** @type {Table["entries"]} */
  const entries = (row, column) => cells[row].get(tables.columns[column])?.map(String) ?? [];
  const legend =
    "trees" in tables
      ? "A row is a fork in the rule trees, and a cell has the branch that this lookahead chooses."
      : "A cell has the rule that expands the row's nonterminal on this lookahead.";
  return { rows, columns: tables.columns, entries, legend };
}

/**
 * @param {Analysis} analysis
 * @param {LrTables} tables
 * @param {boolean} isCoded
 */
function bottomUp({ terminals, nonterminals }, { states, settled }, isCoded) {
  const actions = [...terminals, "$"];
  const columns = [...actions, ...(isCoded ? terminals : []), ...nonterminals];
  /** @type {Table["entries"]} */
  const entries = (row, column) => {
    const [{ shift, goto, reduce }, symbol] = [states[row], columns[column]];
    const moves = [shift, goto].filter((moves) => Object.hasOwn(moves, symbol));
    const targets = moves.map((moves) => states[moves[symbol]].name);
    if (column >= actions.length) return targets;
    const rules = Object.keys(reduce).filter((rule) => reduce[rule].includes(symbol));
    return [
      ...targets.map((target) => (isCoded ? "s" : `s${target}`)),
      ...rules.map((rule) => (rule === "0" ? "acc" : `r${rule}`)),
    ];
  };
  const legend = [
    isCoded
      ? "Left, the actions: s shifts, r2 reduces by rule 2. Right, Put: the code that is pushed for a symbol."
      : "s5 shifts and goes to state 5, r2 reduces by rule 2, acc accepts. The gotos are on the right.",
    settled.length ? `Precedence settled ${count(settled.length, "conflict")}.` : "",
  ].join(" ");
  return {
    rows: states.map((state) => state.name),
    columns,
    divider: actions.length,
    entries,
    legend,
  };
}
