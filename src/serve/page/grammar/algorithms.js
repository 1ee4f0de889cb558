import { button, classes, count, fill, html } from "../dom.js";
import { Line } from "../server.js";
import { Grid } from "../widgets/grid.js";
import { Problems } from "../widgets/problems.js";
import { pseudocode } from "../widgets/pseudocode.js";
import { Stepper } from "../widgets/stepper.js";
import { showRule, showSet } from "./show.js";

/** @import { Analysis, Run } from "../types.js" */

/** Steps through each algorithm that the chosen method needs, as it fills its table. */
export class AlgorithmsTab {
  /** @type {Line<Analysis>} */
  #line = new Line();
  #problems = new Problems();
  #choices = html("div", { class: "bar choices", role: "group", "aria-label": "Algorithm" });
  #code = html("div");
  #why = html("p", { class: "why" });
  #cells = new Grid("wraps cells");
  #rules = new Grid("wraps");
  stepper = new Stepper(() => this.#draw());
  #content = html(
    "div",
    { class: "stacked" },
    this.#choices,
    this.stepper.element,
    this.#code,
    this.#why,
    html("div", { class: "beside steps" }, this.#cells.element, this.#rules.element),
  );
  element = html("div", { class: "tab" }, this.#problems.element, this.#content);
  /** @type {Analysis | null} */
  #analysis = null;
  /** @type {Replay | undefined} */
  #replay;

  /** @param {import("./view.js").Subject} subject */
  show({ grammar, method }) {
    this.#line.ask({ task: "steps", grammar, method }, ({ diagnostics, result }) => {
      this.#problems.show(diagnostics, undefined, result?.methods[method].limit);
      this.#analysis = result;
      const runs = result?.algorithms ?? [];
      this.#content.hidden = runs.length === 0;
      fill(
        this.#choices,
        runs.map((run) => button(run.title, () => this.#choose(run))),
      );
      const same = runs.find((run) => run.name === this.#replay?.run.name);
      if (runs.length) this.#choose(same ?? runs[0]);
    });
  }

  /** @param {Run} run */
  #choose(run) {
    if (!this.#analysis) return;
    const index = this.#analysis.algorithms?.indexOf(run);
    [...this.#choices.children].forEach(
      (choice, at) => (choice.ariaPressed = String(at === index)),
    );
    this.#replay = new Replay(run, this.#analysis.nonterminals);
    this.stepper.set(0, run.steps.length);
    this.#draw();
  }

  #draw() {
    if (!this.#replay || !this.#analysis) return;
    const [replay, { rules }, now] = [this.#replay, this.#analysis, this.stepper.at];
    const { run, rows, columns } = replay;
    const step = run.steps.at(now);
    const omitted =
      run.omitted > 0 && this.stepper.isAtEnd
        ? ` The record ends here, ${count(run.omitted, "step")} early. The other tabs have the result.`
        : "";
    fill(this.#code, pseudocode(run, step?.line ?? 0));
    this.#why.textContent = (step?.why ?? "This grammar gives it nothing to do.") + omitted;

    const [row, column] = [rows.indexOf(step?.row ?? ""), columns.indexOf(step?.column ?? "")];
    /** @type {import("../widgets/grid.js").Model["cell"]} */
    const cell = (atRow, atColumn) => {
      const value = replay.value(rows[atRow], columns[atColumn], now);
      const isCurrent = atRow === row && atColumn === column;
      const before = new Set(
        isCurrent ? replay.value(rows[atRow], columns[atColumn], now - 1) : value,
      );
      const style = classes({ current: isCurrent, items: columns[atColumn] === "items" });
      return [showSet(value, (member) => !before.has(member)), { class: style }];
    };
    this.#cells.show({ rows, columns, cell }, [row, column]);

    const used = (step?.rule ?? 0) - 1;
    this.#rules.show(
      {
        rows: rules.map((rule) => String(rule.number)),
        columns: ["rule"],
        cell: (at) => [showRule(rules[at]), { class: classes({ current: at === used }) }],
      },
      used >= 0 ? [used, 0] : undefined,
    );
  }
}

/** The table that an algorithm fills, as it stands after any step. */
class Replay {
  /** @type {Map<string, Map<string, number[]>>} The steps that wrote each cell, in order. */
  #writes = new Map();

  /**
   * @param {Run} run
   * @param {string[]} nonterminals Rows that are all nonterminals keep the grammar's order.
   */
  constructor(run, nonterminals) {
    this.run = run;
    run.steps.forEach(({ row, column }, index) => {
      const cells = this.#writes.get(row) ?? new Map();
      const writes = cells.get(column) ?? [];
      writes.push(index);
      this.#writes.set(row, cells.set(column, writes));
    });
    const named = nonterminals.filter((name) => this.#writes.has(name));
    this.rows = named.length === this.#writes.size ? named : [...this.#writes.keys()];
    if (this.rows.every((row) => /^\d+$/.test(row)))
      this.rows.sort((a, b) => Number(a) - Number(b));
    this.columns = [...new Set(run.steps.map((step) => step.column))];
  }

  /**
   * @param {string} row
   * @param {string} column
   * @param {number} now
   */
  value(row, column, now) {
    const last = this.#writes
      .get(row)
      ?.get(column)
      ?.findLast((index) => index <= now);
    return last === undefined ? [] : this.run.steps[last].value;
  }
}
