import { classes, count, fill, hint, html } from "../dom.js";
import { MOST_NODES, ParseTreePicture } from "../draw/parse-tree.js";

/** Every tree of a word, side by side. */
export class AllTrees {
  #outcome = html("p", { class: "outcome" });
  #canvas = html("div", { class: "scrolls canvas all-trees", "aria-label": "Parse trees" });
  element = html("div", { class: "stacked", hidden: true }, this.#outcome, this.#canvas);

  /** @param {import("../types.js").Trees | null} parse */
  show(parse) {
    this.element.hidden = !parse;
    if (!parse) return;
    this.#outcome.textContent = parse.error?.message ?? `Accepted, with ${parse.summary}.`;
    const { accepted, trees } = parse;
    this.#outcome.className = classes({ outcome: true, fits: accepted, fails: !accepted });
    let room = MOST_NODES;
    const drawn = trees.filter((tree) => (room -= tree.nodes.length) >= 0);
    const figures = drawn.map((tree, index) =>
      html(
        "figure",
        {},
        html(
          "figcaption",
          {},
          html("b", {}, `Tree ${index + 1}`),
          ` left parse ${tree.parse.join(" ")}`,
        ),
        new ParseTreePicture(tree).element,
      ),
    );
    const others = count(trees.length - drawn.length, "tree");
    const rest =
      room < 0 && hint(`At most ${MOST_NODES} nodes are drawn, which leaves out ${others}.`);
    fill(this.#canvas, figures, rest);
  }
}
