import { count, fill, html, reveal } from "../dom.js";
import { drawAutomaton } from "../draw/automaton.js";
import { drawRuleTrees } from "../draw/rule-trees.js";
import { Line } from "../server.js";
import { Pager } from "../widgets/pager.js";
import { Problems } from "../widgets/problems.js";

/** @import { Analysis, RuleTrees, State } from "../types.js" */

/** A bottom-up method's automaton, or the rule trees for a top-down one. */
export class AutomatonTab {
  /** @type {Line<Analysis>} */
  #line = new Line();
  #problems = new Problems();
  #bar = html("div", { class: "bar" });
  #canvas = html("div", { class: "scrolls canvas" });
  #pager = new Pager("nonterminals", 25, () => this.#drawTrees());
  /** @type {RuleTrees[]} */
  #trees = [];
  element = html("div", { class: "tab" }, this.#problems.element, this.#bar, this.#canvas);

  /** @param {import("./view.js").Subject} subject */
  show({ grammar, method: chosen }) {
    const method = chosen.startsWith("ll") ? "kind" : chosen;
    this.#line.ask({ task: "tables", grammar, method }, ({ diagnostics, result }) => {
      const { tables, title, limit } = result?.methods[method] ?? {};
      this.#problems.show(diagnostics, undefined, limit);
      fill(this.#bar);
      fill(this.#canvas);
      this.#canvas.ariaLabel = method === "kind" ? "Rule trees" : "Automaton";
      if (tables && "states" in tables) {
        this.#drawStates(`${title}: ${count(tables.states.length, "state")}`, tables.states, 0);
      } else if (tables && "trees" in tables) {
        const note =
          "Over a branch is the lookahead that chooses it. After a rule comes the tree marked ↻.";
        this.#trees = tables.trees;
        fill(
          this.#bar,
          html("h3", {}, `Rule trees of ${title}`),
          html("span", { class: "note" }, note),
          this.#pager.element,
        );
        this.#drawTrees();
      }
    });
  }

  #drawTrees() {
    const page = this.#pager.page(this.#trees.length);
    fill(
      this.#canvas,
      page.map((index) => drawRuleTrees(this.#trees[index])),
    );
  }

  /**
   * @param {string} title
   * @param {State[]} states
   * @param {number} root
   */
  #drawStates(title, states, root) {
    /** @param {number} state */
    const goTo = (state) => {
      if (!drawn.has(state)) this.#drawStates(title, states, state);
      this.#canvas.querySelector(".current")?.classList.remove("current");
      const box = this.#canvas.querySelector(`[data-state="${state}"]`);
      box?.classList.add("current");
      reveal(box);
    };
    const { element, drawn } = drawAutomaton(states, root, goTo);
    const field = html("input", { size: 6, placeholder: states[0].name });
    field.addEventListener("change", () => {
      const state = states.findIndex((state) => state.name === field.value.trim());
      field.ariaInvalid = String(state < 0);
      if (state >= 0) goTo(state);
    });
    const note =
      (drawn.size < states.length
        ? `These are the ${drawn.size} nearest after ${states[root].name}. `
        : "") + "A round tag is a move to that state: click it to go there.";
    fill(
      this.#bar,
      html("h3", {}, title),
      html("span", { class: "note" }, note),
      html("label", {}, "go to", field),
    );
    fill(this.#canvas, element);
    this.#canvas.scrollTo(0, 0);
  }
}
