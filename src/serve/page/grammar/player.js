import { classes, fill, hint, html, reveal } from "../dom.js";
import { ParseTreePicture } from "../draw/parse-tree.js";
import { Grid } from "../widgets/grid.js";
import { pseudocode } from "../widgets/pseudocode.js";
import { Stepper } from "../widgets/stepper.js";

/** @import { Configuration, Parse } from "../types.js" */

const MOST_NODES = 3000;
/** How many symbols of the input, the stack and the output a row shows. */
const WINDOW = 12;

/** Steps through the parse of a word: its configurations, and the tree as it grows. */
export class ParsePlayer {
  stepper = new Stepper(() => this.#draw());
  #outcome = html("p", { class: "outcome" });
  #code = html("div");
  #why = html("p", { class: "why" });
  #grid = new Grid();
  #canvas = html("div", { class: "scrolls canvas" });
  element = html(
    "div",
    { class: "stacked", hidden: true },
    this.#outcome,
    this.stepper.element,
    this.#code,
    this.#why,
    html("div", { class: "beside parse" }, this.#grid.element, this.#canvas),
  );
  /** @type {Parse | null} */
  #parse = null;
  /** @type {ParseTreePicture | null} */
  #tree = null;

  /** @param {Parse | null} parse It opens on the last step. */
  show(parse) {
    this.#parse = parse;
    this.element.hidden = !parse;
    this.stepper.set(Infinity, parse?.steps.length ?? 0);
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

  #draw() {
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
  }
}
