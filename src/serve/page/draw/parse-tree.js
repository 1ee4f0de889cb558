import { svg } from "../dom.js";
import { PILL_HEIGHT, clip, greatest, picture, pill, pillWidth } from "./shapes.js";

/**
 * @import { ParseTree } from "../types.js"
 *
 * @typedef {{ x: number, y: number }} Point
 *
 * @typedef {object} Layout
 * @property {Point[]} places The middle of each node.
 * @property {number[]} order Parents come before their children.
 * @property {(parent: number, child: number) => string} path
 */

/** More nodes than this are not drawn at once. */
export const MOST_NODES = 3000;

const LEVEL = 46;
const GAP = 10;
const ROW = 28;
const INDENT = 24;
const LONGEST_LABEL = 20;
/** A tree that would be wider than this is drawn as an outline, since its lines would lie flat. */
const WIDEST = 2000;

/** A parse tree, laid out once as it ends up, so that nothing moves while it grows. */
export class ParseTreePicture {
  /** @type {{ shape: SVGElement, step: number }[]} */
  #parts = [];

  /** @param {ParseTree} given */
  constructor(given) {
    const tree = withEmptyLeaves(given);
    const labels = tree.nodes.map((node) => clip(node.symbol, LONGEST_LABEL));
    const widths = labels.map(pillWidth);
    const { places, order, path } = topDown(tree, widths) ?? outline(tree, widths);
    for (const id of order) {
      const [{ x, y }, node] = [places[id], tree.nodes[id]];
      for (const child of node.children) {
        const step = Math.max(node.step, tree.nodes[child].step);
        this.#parts.push({ shape: svg("path", { d: path(id, child), class: "link" }), step });
      }
      const style = id >= given.nodes.length ? "end" : node.terminal ? "terminal" : "nonterminal";
      const shape = pill(labels[id], x - widths[id] / 2, y, style, node.symbol);
      this.#parts.push({ shape, step: node.step });
    }
    const width = greatest(places.map(({ x }, id) => x + widths[id] / 2));
    const height = greatest(places.map(({ y }) => y)) + PILL_HEIGHT / 2;
    const shapes = this.#parts.map((part) => part.shape);
    this.element = picture("Parse tree", width, height, shapes);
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

/**
 * The tree with an ε under each empty rule. Those nodes come last.
 * @param {ParseTree} tree
 * @returns {ParseTree}
 */
function withEmptyLeaves(tree) {
  const nodes = [...tree.nodes];
  tree.nodes.forEach((node, id) => {
    if (node.rule === null || node.children.length > 0) return;
    nodes[id] = { ...node, children: [nodes.length] };
    nodes.push({ ...node, symbol: "ε", rule: null, step: node.rule_step });
  });
  return { roots: tree.roots, nodes };
}

/**
 * Each node above the middle of its children.
 * @param {ParseTree} tree
 * @param {number[]} widths
 * @returns {Layout | null} Null if it is too wide.
 */
function topDown({ roots, nodes }, widths) {
  const places = nodes.map(() => ({ left: 0, width: 0, x: 0, y: 0 }));
  const widthOfAll = (/** @type {number[]} */ ids) =>
    ids.reduce((sum, id) => sum + places[id].width, 0);

  // Breadth first, since a tree can be deeper than the call stack.
  const order = [...roots];
  for (const id of order) order.push(...nodes[id].children);
  for (const id of order.toReversed()) {
    places[id].width = Math.max(widths[id] + GAP, widthOfAll(nodes[id].children));
  }
  if (widthOfAll(roots) > WIDEST) return null;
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
  /** @type {Layout["path"]} */
  const path = (parent, child) => {
    const [from, to] = [places[parent], places[child]];
    return `M${from.x} ${from.y + PILL_HEIGHT / 2}L${to.x} ${to.y - PILL_HEIGHT / 2}`;
  };
  return { places, order, path };
}

/**
 * Children in rows under their parent, and an only child beside it.
 * @param {ParseTree} tree
 * @param {number[]} widths
 * @returns {Layout}
 */
function outline({ roots, nodes }, widths) {
  const places = nodes.map(() => ({ x: 0, y: 0 }));
  const order = [];
  const pending = roots.toReversed().map((id) => ({ id, left: 0, indent: 0 }));
  let y = PILL_HEIGHT / 2 - ROW;
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [{ id, left, indent }, { children }] = [next, nodes[next.id]];
    if (left === indent) y += ROW;
    places[id] = { x: left + widths[id] / 2, y };
    order.push(id);
    const inner =
      children.length === 1
        ? { left: left + widths[id] + GAP, indent }
        : { left: left + INDENT, indent: left + INDENT };
    for (const child of children.toReversed()) pending.push({ id: child, ...inner });
  }
  /** @type {Layout["path"]} */
  const path = (parent, child) => {
    const [from, to] = [places[parent], places[child]];
    const end = `H${to.x - widths[child] / 2}`;
    if (from.y === to.y) return `M${from.x + widths[parent] / 2} ${to.y}${end}`;
    return `M${from.x - widths[parent] / 2 + GAP} ${from.y + PILL_HEIGHT / 2}V${to.y}${end}`;
  };
  return { places, order, path };
}
