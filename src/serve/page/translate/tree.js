import { fill, hint, html, reveal } from "../dom.js";
import { MOST_NODES, ParseTreePicture } from "../draw/parse-tree.js";
import { Line } from "../server.js";

/** @import { ParseNode, ParseTree, SourceTree, Translation } from "../types.js" */

/** The parse tree of the source. What the parser has not yet read is faint. */
export class TreeTab {
  element = html("div", { class: "scrolls canvas source-tree", "aria-label": "Parse tree" });
  /** @type {Line<SourceTree>} */
  #line = new Line();
  /** @type {Translation | null} What to ask about, once the tab is in sight. */
  #waiting = null;
  /** @type {ParseTreePicture | null} */
  #picture = null;
  /** @type {number[]} Where each token starts. */
  #starts = [];
  #consumed = 0;

  /** @param {Translation} translation */
  show(translation) {
    this.#waiting = translation;
    this.refresh();
  }

  refresh() {
    const translation = this.#waiting;
    if (!translation || this.element.hidden) return;
    this.#waiting = null;
    this.#line.ask({ task: "tree", ...translation }, ({ result }) => {
      const tree = result && flatten(result, translation.source.text);
      this.#picture = tree && tree.nodes.length <= MOST_NODES ? new ParseTreePicture(tree) : null;
      const tokens = tree?.nodes.filter((node) => node.terminal) ?? [];
      this.#starts = tokens.map((token) => token.step);
      const reason = tree
        ? `A tree of over ${MOST_NODES} nodes is not drawn.`
        : "The run stops early, or its tree is too large to draw.";
      fill(this.element, this.#picture?.element ?? hint(`${reason} \`--tree\` writes any.`));
      this.readTo(this.#consumed);
    });
  }

  /** @param {number} consumed How much of the source is read. Infinity is the end of the run. */
  readTo(consumed) {
    this.#consumed = consumed;
    const last = this.#starts.findLast((start) => start >= 0 && start < consumed);
    // Before the first token, no node is the newest.
    this.#picture?.grow(consumed === Infinity ? consumed : (last ?? -0.5));
    reveal(
      this.element.querySelector(".pill.added.terminal") ?? this.element.querySelector(".pill"),
    );
  }
}

/**
 * The tree as the workbench gives one. A node's step is the offset of the first token from there on,
 * or -1 if the tokens are those of a later pass.
 * @param {SourceTree} root
 * @param {string} source
 * @returns {ParseTree}
 */
function flatten(root, source) {
  const lines = source.split("\n");
  const lineStarts = [0];
  for (const line of lines) lineStarts.push(lineStarts[lineStarts.length - 1] + line.length + 1);
  /** @type {ParseNode[]} */
  const nodes = [];
  /** @type {[tree: SourceTree, siblings: number[]][]} */
  const pending = [[root, []]];
  let isOfSource = true;
  for (let next = pending.pop(); next && nodes.length <= MOST_NODES; next = pending.pop()) {
    const [tree, siblings] = next;
    siblings.push(nodes.length);
    const node = { children: [], step: source.length, rule_step: 0 };
    if ("rule" in tree) {
      nodes.push({ ...node, symbol: tree.rule, terminal: false, rule: 0 });
      for (const child of tree.children.toReversed()) pending.push([child, node.children]);
    } else {
      const before = (lines[tree.line - 1] ?? "").slice(0, 2 * tree.column);
      const column = Array.from(before)
        .slice(0, tree.column - 1)
        .join("").length;
      const step = (lineStarts[tree.line - 1] ?? source.length) + column;
      isOfSource &&= source.startsWith(tree.text, step);
      const symbol = tree.text.trim() ? tree.text.replace(/\s+/g, " ") : tree.token;
      nodes.push({ ...node, symbol, terminal: true, rule: null, step });
    }
  }
  let step = source.length;
  for (const node of nodes.toReversed()) {
    step = node.step = node.rule_step = !isOfSource ? -1 : node.terminal ? node.step : step;
  }
  return { roots: [0], nodes };
}
