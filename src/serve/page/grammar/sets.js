import { button, classes, fill, hint, html } from "../dom.js";
import { Grid } from "../widgets/grid.js";
import { firstColumn, rulesModel, setsModel } from "./models.js";
import { showSet, showWord } from "./show.js";

/** @import { Child } from "../dom.js" */

const SETS = /** @type {const} */ (["empty", "first", "follow", "dlrf", "nlrf"]);

/** What holds whatever the method: the numbered rules, the faults, the sets, and some words. */
export class SetsTab {
  #findings = html("dl", { class: "findings" });
  #rules = new Grid("Rules", "wraps");
  #sets = new Grid("Nonterminals", "wraps");
  element = html(
    "div",
    { class: "tab" },
    this.#findings,
    html("div", { class: "beside sets" }, this.#rules.element, this.#sets.element),
    hint(
      "$ is the end of input. Empty says what derives ε. FOLLOW has two parts: DLRF starts a " +
        "left-recursive tail, and NLRF is what follows anywhere else.",
    ),
  );

  /** @param {(word: string[]) => void} parse */
  constructor(parse) {
    this.parse = parse;
  }

  /** @param {import("./view.js").Subject} subject */
  show({ analysis }) {
    const { left_recursion: loops, examples = [] } = analysis;
    const words = examples.map((word) =>
      button(showWord(word), () => this.parse(word), { class: "member", title: "Parse it" }),
    );
    /** @type {Record<string, string | Child[]>} */
    const findings = {
      start: analysis.start,
      unproductive: analysis.unproductive.join(" "),
      unreachable: analysis.unreachable.join(" "),
      cycles: analysis.cycles.map((cycle) => cycle.nonterminals.join(" ")).join(", "),
      "left recursion": loops.map((it) => `${it.nonterminals.join(" ")} (${it.kind})`).join(", "),
      terminals: analysis.terminals.length ? showSet(analysis.terminals) : "",
      "shortest words": words.length ? words.flatMap((word) => [word, " "]) : "",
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
    this.#rules.show(rulesModel(analysis, [firstColumn(analysis, true)]));
    this.#sets.show(setsModel(analysis, SETS, true));
  }
}
