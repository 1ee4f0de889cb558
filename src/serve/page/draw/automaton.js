import { classes, svg } from "../dom.js";
import { clip, greatest, link, picture, pill, pillWidth, widthOf } from "./shapes.js";

/**
 * @import { State } from "../types.js"
 *
 * @typedef {object} Box
 * @property {number} state
 * @property {number} column
 * @property {[symbol: string, target: number][]} moves
 * @property {string[]} lines
 * @property {number} width
 * @property {number} height
 * @property {number} y
 * @property {[from: Box, move: number] | null} entry The move by which it was first reached.
 */

const LINE = 20;
const PORT = 28;
const PADDING = 8;
const BEND = 44;
const MOST_STATES = 60;
const MOST_ITEMS = 24;
const MOST_MOVES = 30;
const LONGEST_ITEM = 70;
const LONGEST_SYMBOL = 18;

/**
 * Draws the states that are nearest to `root`, in columns by their distance from it. The first
 * move into a state is an arrow. Any other ends in a tag with the state's name, as in the dragon
 * book, so no two lines cross.
 * @param {State[]} states
 * @param {number} root
 * @param {(state: number) => void} onClick
 */
export function drawAutomaton(states, root, onClick) {
  const boxes = new Map([[root, measure(states, root, null)]]);
  for (const box of boxes.values()) {
    box.moves.slice(0, MOST_MOVES).forEach(([, target], move) => {
      if (boxes.has(target) || boxes.size >= MOST_STATES) return;
      boxes.set(target, measure(states, target, [box, move]));
    });
  }

  /** @type {SVGElement[]} */
  const shapes = [];
  let [x, height] = [0, 0];
  const columns = Map.groupBy(boxes.values(), (box) => box.column);
  /** @type {Map<Box, number>} Where the straight part of each box's moves ends. */
  const exits = new Map();
  for (const column of columns.values()) {
    const moves = column.flatMap((box) => box.moves.slice(0, MOST_MOVES));
    const right = x + greatest(column.map((box) => box.width));
    const tags =
      right + greatest(moves.map(([symbol]) => widthOf(clip(symbol, LONGEST_SYMBOL)))) + 20;
    const exit = tags + greatest(moves.map(([, target]) => pillWidth(states[target].name)));
    let bottom = 0;
    for (const box of column) {
      box.y = bottom;
      if (box.entry) {
        const from = portOf(...box.entry);
        box.y = Math.max(bottom, from - PADDING - LINE / 2);
        const to = box.y + PADDING + LINE / 2;
        const d = link([exits.get(box.entry[0]) ?? 0, from], [x, to], BEND - 10);
        shapes.push(svg("path", { d: `${d}m-7 -4l7 4l-7 4`, class: "link" }));
      }
      bottom = box.y + box.height + 14;
      exits.set(box, exit);
      shapes.push(drawState(states[box.state], box, x, right - x));
      box.moves.slice(0, MOST_MOVES).forEach(([symbol, target], move) => {
        const [y, entry] = [portOf(box, move), boxes.get(target)?.entry];
        const isArrow = entry?.[0] === box && entry[1] === move;
        shapes.push(svg("path", { d: `M${right} ${y}H${isArrow ? exit : tags}`, class: "link" }));
        shapes.push(
          svg("text", { x: right + 8, y: y - 9, class: "symbol" }, clip(symbol, LONGEST_SYMBOL)),
        );
        if (isArrow) return;
        const tag = pill(
          states[target].name,
          tags,
          y,
          "terminal tag",
          `Go to ${states[target].name}`,
        );
        tag.addEventListener("click", () => onClick(target));
        shapes.push(tag);
      });
    }
    [x, height] = [exit + BEND, Math.max(height, bottom)];
  }
  return {
    element: picture("LR automaton", x - BEND, height, shapes),
    drawn: new Set(boxes.keys()),
  };
}

/**
 * @param {State[]} states
 * @param {number} state
 * @param {Box["entry"]} entry
 * @returns {Box}
 */
function measure(states, state, entry) {
  const { name, items, shift, goto } = states[state];
  const moves = [...Object.entries(goto), ...Object.entries(shift)].sort((a, b) => a[1] - b[1]);
  const lines = [name, ...items.slice(0, MOST_ITEMS).map((item) => clip(item, LONGEST_ITEM))];
  if (items.length > MOST_ITEMS) lines.push(`and ${items.length - MOST_ITEMS} more items`);
  if (moves.length > MOST_MOVES)
    lines.push(`${moves.length - MOST_MOVES} more moves are in the table`);
  const width = greatest(lines.map(widthOf)) + 2 * PADDING;
  const height =
    Math.max(lines.length * LINE, Math.min(moves.length, MOST_MOVES) * PORT) + 2 * PADDING;
  return {
    state,
    column: entry ? entry[0].column + 1 : 0,
    moves,
    lines,
    width,
    height,
    y: 0,
    entry,
  };
}

/**
 * The height at which a move leaves its box.
 * @param {Box} box
 * @param {number} move
 */
const portOf = (box, move) => box.y + PADDING + LINE / 2 + move * PORT;

/**
 * @param {State} state
 * @param {Box} box
 * @param {number} x
 * @param {number} width
 */
function drawState({ kernel, contested }, { state, lines, y, height }, x, width) {
  const texts = lines.map((line, index) => {
    const style = classes({ name: index === 0, closure: index > kernel });
    return svg(
      "text",
      { x: x + PADDING, y: y + PADDING + (index + 0.5) * LINE, class: style },
      line,
    );
  });
  const style = classes({ state: true, conflict: contested.length });
  const frame = svg("rect", { x, y, width, height, rx: 6 });
  return svg("g", { class: style, "data-state": state }, frame, texts);
}
