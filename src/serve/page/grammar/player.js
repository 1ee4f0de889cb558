import { classes, fill, hint, html, reveal } from "../dom.js";
import { MOST_NODES, ParseTreePicture } from "../draw/parse-tree.js";
import { Grid } from "../widgets/grid.js";
import { pseudocode } from "../widgets/pseudocode.js";
import { split } from "../widgets/split.js";
import { Stepper } from "../widgets/stepper.js";

/**
 * @import { Configuration, Parse } from "../types.js"
 * @import { Table } from "./models.js"
 */

/** How many symbols of the input, the stack and the output a row shows. */
const WINDOW = 12;

/** Steps through the parse of a word: its configurations, the cell of the table, and the tree as it grows. */
export class ParsePlayer {
  stepper = new Stepper(() => this.#draw());
  #outcome = html("p", { class: "outcome" });
  #code = html("div");
  #why = html("p", { class: "why" });
  #grid = new Grid("Configurations");
  #cells = new Grid("Table", "centred");
  #canvas = html("div", { class: "scrolls canvas", "aria-label": "Parse tree" });
  #panes = split(
    "across",
    [
      [html("div", { class: "stacked" }, this.#code, this.#grid.element), 63],
      [
        split("down", [
          [this.#cells.element, 1],
          [this.#canvas, 1],
        ]),
        37,
      ],
    ],
    "parse",
  );
  element = html(
    "div",
    { class: "stacked", hidden: true },
    this.#outcome,
    this.stepper.element,
    this.#why,
    this.#panes,
  );
  /** @type {Table | null} */
  #table = null;
  /** @type {Parse | null} */
  #parse = null;
  /** @type {ParseTreePicture | null} */
  #tree = null;

  /** @param {Parse | null} parse It opens on the last step. */
  show(parse) {
    this.#parse = parse;
    this.element.hidden = !parse;
    this.stepper.open(Infinity, parse?.steps.length ?? 0);
    if (!parse) return;
    const side = parse.algorithm.name === "lr-parse" ? "Right" : "Left";
    this.#outcome.textContent =
      parse.error?.message ?? `Accepted. ${side} parse: ${parse.parse.join(" ")}`;
    this.#outcome.className = classes({
      outcome: true,
      fits: parse.accepted,
      fails: !parse.accepted,
    });
    this.#tree = parse.tree.nodes.length <= MOST_NODES ? new ParseTreePicture(parse.tree) : null;
    fill(
      this.#canvas,
      this.#tree?.element ?? hint(`A tree of over ${MOST_NODES} nodes is not drawn.`),
    );
    this.#draw();
  }

  /** @param {Table | null} table The one that the parser runs on. */
  showTable(table) {
    this.#table = table;
    this.#draw();
  }

  #draw() {
    this.#cells.element.hidden = !this.#table;
    if (!this.#parse) return;
    const [{ steps, algorithm, word }, now] = [this.#parse, this.stepper.at];
    fill(this.#code, pseudocode(algorithm, steps[now].line));
    this.#why.textContent = steps[now].why;
    /** @type {(entries: unknown[], all?: number) => string} */
    const last = (entries, all = entries.length) =>
      (all > Math.min(WINDOW, entries.length) ? "… " : "") + entries.slice(-WINDOW).join(" ");
    /** @type {[string, (step: Configuration) => string][]} */
    const columns = [
      [
        "input",
        ({ position }) =>
          [
            ...word.slice(position, position + WINDOW),
            word.length - position > WINDOW ? "…" : "$",
          ].join(" "),
      ],
      ["stack", (step) => last(step.stack, step.depth)],
      ["next action", (step) => step.action],
      ["output", (step) => last(step.output)],
    ];
    if (algorithm.name === "kind-parse") columns.splice(1, 0, ["position", (step) => step.state]);
    this.#grid.show(
      {
        rows: steps.map((_, index) => String(index + 1)),
        columns: columns.map(([name]) => name),
        cell: (row, column) => [columns[column][1](steps[row])],
        row: (row) => ({
          class: classes({ current: row === now, future: row > now }),
          click: () => this.stepper.go(row),
        }),
      },
      [now, 0],
    );
    reveal(this.#tree?.grow(now));
    if (!this.#table) return;
    const { rows, columns: symbols, divider, entries } = this.#table;
    const used = cellsUsed(this.#table, this.#parse, now);
    /** @type {import("../widgets/grid.js").Model["cell"]} */
    const cell = (row, column) => {
      const current = used.some((it) => it[0] === row && it[1] === column);
      return [entries(row, column).join(" / "), { class: classes({ current }) }];
    };
    this.#cells.show({ rows, columns: symbols, divider, cell }, used[0]);
  }
}

/**
 * The cells that decide a step and, after a reduction, the one that has the state to push.
 * @param {Table} table
 * @param {Parse} parse
 * @param {number} now
 * @returns {[row: number, column: number][]}
 */
function cellsUsed({ rows, columns, entries }, { steps, word, rules, algorithm }, now) {
  const { state, forks, position, rule } = steps[now];
  const ahead = `${[...word.slice(position, position + WINDOW), "$"].join(" ")} `;
  const fitting = [...columns.keys()].filter((column) => ahead.startsWith(`${columns[column]} `));
  const deciding = [state, ...forks].map((name) => rows.indexOf(name)).filter((row) => row >= 0);
  /** @type {[row: number, column: number][]} */
  const cells = deciding.map((row) => [
    row,
    fitting.find((column) => entries(row, column).length > 0) ?? fitting.at(0) ?? -1,
  ]);
  const after = steps.at(now + 1)?.stack;
  if (algorithm.name === "lr-parse" && rule && after) {
    // Between numbered states, the stack shows their symbols.
    const below = after.at(rows[0] === "0" ? -3 : -2) ?? "";
    cells.push([rows.indexOf(below), columns.lastIndexOf(rules[rule - 1].left)]);
  }
  return cells;
}
