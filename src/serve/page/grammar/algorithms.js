import { button, classes, count, fill, html } from "../dom.js";
import { Line } from "../server.js";
import { Grid } from "../widgets/grid.js";
import { Problems } from "../widgets/problems.js";
import { pseudocode } from "../widgets/pseudocode.js";
import { Stepper } from "../widgets/stepper.js";
import { firstColumn, predictColumn, rulesModel, setsModel } from "./models.js";
import { showSet } from "./show.js";

/** @import { Analysis, Run, SetName, Step } from "../types.js" */

/**
 * The sets that an algorithm reads, by its name, or by that and the method's.
 * @type {Record<string, ("empty" | SetName)[] | undefined>}
 */
const SETS_READ = {
  first: ["empty"],
  "textbook-follow": ["empty", "first"],
  follow: ["empty", "first"],
  predict: ["empty", "follow"],
  "kind-table": ["first", "follow", "nlrf"],
  "lalr-lookaheads": ["empty"],
  "item-sets lr1": ["empty", "first"],
  "lr-table slr1": ["follow"],
};

/** Steps through each algorithm that the chosen method needs, as it fills its table from others. */
export class AlgorithmsTab {
  /** @type {Line<Analysis>} */
  #line = new Line();
  #problems = new Problems();
  #choices = html("div", { class: "bar choices", role: "group", "aria-label": "Algorithm" });
  #code = html("div");
  #why = html("p", { class: "why" });
  #cells = new Grid("Found so far", "wraps cells");
  #sets = new Grid("Known sets", "wraps");
  #rules = new Grid("Rules", "wraps");
  stepper = new Stepper(() => this.#draw());
  #content = html(
    "div",
    { class: "stacked" },
    this.#choices,
    this.stepper.element,
    this.#code,
    this.#why,
    html(
      "div",
      { class: "beside steps" },
      this.#cells.element,
      this.#sets.element,
      this.#rules.element,
    ),
  );
  element = html("div", { class: "tab" }, this.#problems.element, this.#content);
  /** @type {Analysis | null} */
  #analysis = null;
  /** @type {Replay | undefined} */
  #replay;
  #method = "";
  /** The name of the chosen algorithm. */
  algorithm = "";

  /** @param {import("./view.js").Subject} subject */
  show({ grammar, method }) {
    this.#line.ask({ task: "steps", grammar, method }, ({ diagnostics, result }) => {
      this.#problems.show(diagnostics, undefined, result?.methods[method].limit);
      [this.#analysis, this.#method] = [result, method];
      const runs = result?.algorithms ?? [];
      this.#content.hidden = runs.length === 0;
      fill(
        this.#choices,
        runs.map((run) => button(run.title, () => this.#choose(run))),
      );
      const same = runs.find((run) => run.name === this.algorithm);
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
    this.algorithm = run.name;
    this.#replay = new Replay(run, this.#analysis, this.#method);
    this.stepper.open(0, run.steps.length);
    this.#draw();
  }

  #draw() {
    if (!this.#replay || !this.#analysis) return;
    const [replay, now] = [this.#replay, this.stepper.at];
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
    this.#drawUsed(this.#analysis, run, step);
  }

  /**
   * Shows what the algorithm reads, and marks the part that this step does.
   * @param {Analysis} analysis
   * @param {Run} run
   * @param {Step | undefined} step
   */
  #drawUsed(analysis, { name }, step) {
    // The steps of FIRST and FOLLOW are for k terminals under any method.
    const isDeep = /first|follow/.test(name) || ["kind", "llk"].includes(this.#method);
    const rule = analysis.rules[(step?.rule ?? 0) - 1];
    const columns = {
      predict: [firstColumn(analysis, isDeep)],
      "ll-table": predictColumn(analysis.methods[this.#method].tables),
    }[name];
    const rules = rulesModel(analysis, columns ?? [], step?.rule);
    this.#rules.show(rules, rule && [rule.number - 1, 0]);

    const sets = SETS_READ[`${name} ${this.#method}`] ?? SETS_READ[name];
    this.#sets.element.hidden = !sets;
    if (!sets) return;
    const readsLeft = ["predict", "lr-table"].includes(name);
    const read = !rule ? [] : readsLeft ? [rule.left] : rule.right;
    const row = analysis.nonterminals.findIndex((nonterminal) => read.includes(nonterminal));
    this.#sets.show(setsModel(analysis, sets, isDeep, read), row < 0 ? undefined : [row, 0]);
  }
}

/** The table that an algorithm fills, as it stands after any step. */
class Replay {
  /** @type {Map<string, Map<string, number[]>>} The steps that wrote each cell, in order. */
  #writes = new Map();

  /**
   * @param {Run} run
   * @param {Analysis} analysis
   * @param {string} method Its finished table has the order of the columns.
   */
  constructor(run, { nonterminals, terminals, methods }, method) {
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
    const written = new Set(run.steps.map((step) => step.column));
    const { tables } = methods[method];
    const symbols = [...terminals, "$", ...nonterminals];
    if (run.name.endsWith("-table") && tables && "columns" in tables) {
      this.columns = [...new Set([...tables.columns, ...written])];
    } else if (["lr-table", "put", "coded-actions"].includes(run.name)) {
      this.columns = [...new Set([...symbols.filter((it) => written.has(it)), ...written])];
    } else {
      this.columns = [...written];
    }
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
