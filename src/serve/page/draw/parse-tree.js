import { classes, svg } from "../dom.js";
import { PILL_HEIGHT, clip, greatest, picture, pill, pillWidth } from "./shapes.js";

/** @import { ParseTree } from "../types.js" */

const LEVEL = 46;
const GAP = 10;
const LONGEST_LABEL = 20;

/** A parse tree, laid out once as it ends up, so that nothing moves while it grows. */
export class ParseTreePicture {
  /** @type {{ shape: SVGElement, step: number }[]} */
  #parts = [];

  /** @param {ParseTree} tree */
  constructor({ roots, nodes }) {
    const labels = nodes.map((node) => clip(node.symbol, LONGEST_LABEL));
    const places = nodes.map(() => ({ left: 0, width: 0, x: 0, y: PILL_HEIGHT / 2 }));
    const widthOfAll = (/** @type {number[]} */ ids) =>
      ids.reduce((sum, id) => sum + places[id].width, 0);

    // Breadth first, since a tree can be deeper than the call stack.
    const order = [...roots];
    for (const id of order) order.push(...nodes[id].children);
    for (const id of order.toReversed()) {
      places[id].width = Math.max(pillWidth(labels[id]) + GAP, widthOfAll(nodes[id].children));
    }
    /** @type {(ids: number[], left: number, y: number) => void} */
    const lineUp = (ids, left, y) => {
      for (const id of ids) {
        Object.assign(places[id], { left, y, x: left + places[id].width / 2 });
        left += places[id].width;
      }
    };
    lineUp(roots, 0, PILL_HEIGHT / 2);
    for (const id of order) {
      const [{ left, width, y }, { children }] = [places[id], nodes[id]];
      lineUp(children, left + (width - widthOfAll(children)) / 2, y + LEVEL);
    }

    for (const id of order) {
      const [{ x, y }, node] = [places[id], nodes[id]];
      /** @type {(to: number, step: number) => void} */
      const join = (to, step) => {
        const d = `M${x} ${y + PILL_HEIGHT / 2}L${to} ${y + LEVEL - PILL_HEIGHT / 2}`;
        this.#parts.push({ shape: svg("path", { d, class: "link" }), step });
      };
      for (const child of node.children)
        join(places[child].x, Math.max(node.step, nodes[child].step));
      if (node.rule !== null && node.children.length === 0) {
        const step = node.rule_step;
        join(x, step);
        this.#parts.push({ shape: pill("ε", x - pillWidth("ε") / 2, y + LEVEL, "end"), step });
      }
      const style = classes({ terminal: node.terminal, nonterminal: !node.terminal });
      const shape = pill(labels[id], x - pillWidth(labels[id]) / 2, y, style, node.symbol);
      this.#parts.push({ shape, step: node.step });
    }
    const height = greatest(places.map((place) => place.y)) + LEVEL;
    const shapes = this.#parts.map((part) => part.shape);
    this.element = picture("Parse tree", widthOfAll(roots), height, shapes);
  }

  /**
   * Shows what exists at a step, and gives the newest node.
   * @param {number} now
   */
  grow(now) {
    for (const { shape, step } of this.#parts) {
      shape.classList.toggle("future", step > now);
      shape.classList.toggle("added", step === now);
    }
    return this.element.querySelector(".pill.added");
  }
}
