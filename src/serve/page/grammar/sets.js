import { classes, fill, html } from "../dom.js";
import { Grid } from "../widgets/grid.js";
import { showRule, showSet } from "./show.js";

/** @import { Recursion } from "../types.js" */

const SETS = /** @type {const} */ (["first", "follow", "dlrf", "nlrf"]);

/** What holds whatever the method: the numbered rules, the faults, and the sets. */
export class SetsTab {
  #findings = html("dl", { class: "findings" });
  #rules = new Grid("wraps");
  #sets = new Grid("wraps");
  element = html(
    "div",
    { class: "tab" },
    this.#findings,
    html("div", { class: "beside sets" }, this.#rules.element, this.#sets.element),
    html(
      "p",
      { class: "hint" },
      "$ is the end of input. FOLLOW has two parts: DLRF starts a left-recursive tail, and NLRF is " +
        "what follows anywhere else.",
    ),
  );

  /** @param {import("./view.js").Subject} subject */
  show({ analysis }) {
    const { nonterminals, rules, k } = analysis;
    /** @param {Recursion[]} found */
    const loops = (found) =>
      found.map((loop) => `${loop.nonterminals.join(" ")} (${loop.kind})`).join(", ");
    const findings = {
      start: analysis.start,
      unproductive: analysis.unproductive.join(" "),
      unreachable: analysis.unreachable.join(" "),
      cycles: analysis.cycles.map((cycle) => cycle.nonterminals.join(" ")).join(", "),
      "left recursion": loops(analysis.left_recursion),
    };
    const entries = Object.entries(findings).map(([name, text]) =>
      html(
        "div",
        {},
        html("dt", {}, name),
        html("dd", { class: classes({ none: !text }) }, text || "none"),
      ),
    );
    fill(this.#findings, entries);

    const [unproductive, unreachable] = [
      new Set(analysis.unproductive),
      new Set(analysis.unreachable),
    ];
    this.#rules.show({
      rows: rules.map((rule) => String(rule.number)),
      columns: ["rule"],
      cell(row) {
        const { left, right } = rules[row];
        const isBarren = [left, ...right].some((symbol) => unproductive.has(symbol));
        const fault = isBarren ? "unproductive" : unreachable.has(left) ? "unreachable" : undefined;
        return [showRule(rules[row]), { class: fault && "useless", title: fault }];
      },
    });

    const nullable = new Set(analysis.nullable);
    const depth = analysis.first_k ? ` (k = ${k})` : "";
    this.#sets.show({
      rows: nonterminals,
      columns: ["nullable", ...SETS.map((name) => name.toUpperCase() + depth)],
      cell(row, column) {
        const [name, set] = [nonterminals[row], SETS[column - 1]];
        if (!set) return [nullable.has(name) ? "yes" : "no"];
        return [showSet((analysis[`${set}_k`] ?? analysis[set])[name])];
      },
    });
  }
}
