import { classes, count, fill, html } from "../dom.js";
import { showWord } from "./show.js";

/**
 * @import { Attributes } from "../dom.js"
 * @import { Analysis, Verdict } from "../types.js"
 */

/** A card for each method, and one that says whether the grammar is ambiguous. */
export class Verdicts {
  element = html("div", { class: "verdicts", role: "group", "aria-label": "Verdicts" });

  /**
   * @param {(method: string) => void} choose
   * @param {(word: string[] | null) => void} showTrees
   */
  constructor(choose, showTrees) {
    this.choose = choose;
    this.showTrees = showTrees;
  }

  /**
   * @param {Analysis} analysis
   * @param {string} chosen
   * @param {boolean} isPartial What is undecided is still being worked on.
   */
  show(analysis, chosen, isPartial) {
    const hadFocus = this.element.contains(document.activeElement);
    const cards = Object.entries(analysis.methods).map(([name, verdict]) => {
      const click = () => this.choose(name);
      return card(name, verdict, isPartial, { "aria-pressed": String(name === chosen), click });
    });
    fill(this.element, cards, this.#ambiguity(analysis, isPartial));
    if (hadFocus) cards.find((card) => card.ariaPressed === "true")?.focus();
  }

  /**
   * @param {Analysis} analysis
   * @param {boolean} isPartial
   */
  #ambiguity({ ambiguous = null, unambiguous, unambiguous_below: bound }, isPartial) {
    const [text, title] = ambiguous
      ? ["✗ see two trees", `A shortest word with two trees: ${showWord(ambiguous)}`]
      : unambiguous
        ? ["✓ none", "A method fits, so no word has two trees"]
        : isPartial
          ? ["working…", ""]
          : ["? none found", `No word of under ${count(bound ?? 0, "terminal")} has two trees`];
    const style = classes({ ambiguity: true, fits: unambiguous, fails: ambiguous });
    return html(
      "button",
      { class: style, title, click: () => this.showTrees(ambiguous) },
      html("strong", {}, "Ambiguity"),
      html("span", {}, text),
    );
  }
}

/**
 * @param {string} method
 * @param {Verdict} verdict
 * @param {boolean} isPartial
 * @param {Attributes} attributes
 */
function card(method, { fits, title, states, conflict_count, limit }, isPartial, attributes) {
  const size = states && count(states, method === "shift-reduce" ? "code" : "state");
  const open = isPartial ? "working…" : "? too large";
  const decided = fits ? `✓ ${size || "fits"}` : `✗ ${count(conflict_count, "conflict")}`;
  const style = classes({ verdict: true, fits, fails: fits === false });
  return html(
    "button",
    { class: style, title: !isPartial && limit, ...attributes },
    html("strong", {}, title),
    html("span", {}, fits === null ? open : decided),
  );
}
