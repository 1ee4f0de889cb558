import { classes, svg } from "../dom.js";
import { PILL_HEIGHT, clip, greatest, picture, pill, pillWidth, widthOf } from "./shapes.js";

/** @import { RuleTrees, TreeNode } from "../types.js" */

const ROW = 32;
const GAP = 16;
const CORNER = 8;
const LONGEST_LABEL = 26;
const LONGEST_LOOKAHEAD = 18;
/** The lookahead's text, relative to the rest. */
const SMALL = 0.8;

/** @param {TreeNode} node */
const lookaheadOf = ({ lookahead }) =>
  lookahead?.join(lookahead.some((word) => word.includes(" ")) ? ", " : " ") ?? "";

/**
 * Draws a nonterminal's trees from left to right. A rule reads along a row, and branches hang
 * below it, so a new one moves nothing that is above.
 * @param {RuleTrees} trees
 * @param {number} [position] The node that the parser is at.
 */
export function drawRuleTrees({ name, nodes }, position) {
  const parents = new Map(nodes.map((node) => [node.id, node.parent]));
  const taken = new Set();
  for (let id = position ?? null; id !== null; id = parents.get(id) ?? null) taken.add(id);

  /** The room that each fork needs, for its turns and its lookaheads. */
  const room = new Map();
  for (const [parent, branches] of Map.groupBy(nodes, (node) => node.parent)) {
    if (branches.length > 1) room.set(parent, GAP);
  }
  for (const node of nodes.filter((node) => node.lookahead)) {
    const width = widthOf(clip(lookaheadOf(node), LONGEST_LOOKAHEAD)) * SMALL + GAP + CORNER;
    room.set(node.parent, Math.max(room.get(node.parent) ?? 0, width));
  }

  /** @type {Map<number | null, { right: number, y: number, children: number }>} */
  const placed = new Map();
  /** @type {SVGElement[][]} */
  const [links, ways, pills] = [[], [], []];
  let y = PILL_HEIGHT / 2 - ROW - CORNER;
  for (const node of nodes) {
    const parent = placed.get(node.parent);
    if (!parent) y += ROW + CORNER;
    else if (parent.children++ > 0) y += ROW;
    const x = parent ? parent.right + GAP + (room.get(node.parent) ?? 0) : 0;
    const label = clip(node.label, LONGEST_LABEL);
    const right = x + pillWidth(label);
    placed.set(node.id, { right, y, children: 0 });

    const state = classes({ [node.change ?? ""]: node.change, conflict: node.conflict });
    pills.push(pill(label, x, y, `${node.kind} ${state}`, node.label));
    if (parent) {
      const fork = parent.right + GAP;
      const turn = y > parent.y ? `H${fork}V${y - CORNER}q0 ${CORNER} ${CORNER} ${CORNER}` : "";
      const d = `M${parent.right} ${parent.y}${turn}H${x}`;
      const isTaken = taken.has(node.id);
      (isTaken ? ways : links).push(
        svg("path", { d, class: `link ${state} ${isTaken ? "taken" : ""}` }),
      );
    }
    if (node.lookahead) {
      const text = lookaheadOf(node);
      const attributes = { x: x - 5, y: y - 8, class: `lookahead ${state}` };
      pills.push(svg("text", attributes, clip(text, LONGEST_LOOKAHEAD), svg("title", {}, text)));
    }
  }
  const here = position === undefined ? undefined : placed.get(position);
  if (here)
    pills.push(svg("circle", { class: "position", cx: here.right + GAP / 2, cy: here.y, r: 6 }));
  const width = greatest([...placed.values()].map((place) => place.right)) + GAP;
  return picture(`Rule trees of ${name}`, width, y + PILL_HEIGHT / 2, [
    ...links,
    ...ways,
    ...pills,
  ]);
}
