import { button, classes, fill, hint, html, menu, pane, reveal } from "../dom.js";
import { drawRuleTrees } from "../draw/rule-trees.js";
import { split } from "../widgets/split.js";
import { Tabs } from "../widgets/tabs.js";
import { TreeTab } from "./tree.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Change, Moment, Recording, Top } from "../types.js"
 */

/** The translator's insides at one step. */
export class StatePanes {
  #trees = html("div", { class: "scrolls canvas", "aria-label": "Rule trees" });
  parseTree = new TreeTab();
  #parser = html("div", { class: "scrolls padded" });
  #values = html("div", { class: "scrolls padded" });
  #languages = html("div", { class: "scrolls padded" });
  /** @type {string | undefined} */
  #names;

  /**
   * @param {() => void} onPin
   * @param {(step: number) => void} goTo
   */
  constructor(onPin, goTo) {
    this.goTo = goTo;
    this.pin = menu("Keep a nonterminal's trees in sight", [], onPin);
    this.tabs = new Tabs(
      /** @type {[string, { element: HTMLElement }][]} */ ([
        ["Rule trees", { element: this.#trees }],
        ["Parse tree", this.parseTree],
      ]),
      (tab) => {
        this.pin.hidden = tab === this.parseTree;
        this.parseTree.refresh();
        reveal(this.#trees.querySelector(".position"));
      },
    );
    const bar = html("div", { class: "bar" }, this.tabs.bar, this.pin);
    const trees = html(
      "section",
      { class: "pane trees" },
      bar,
      this.#trees,
      this.parseTree.element,
    );
    this.element = split(
      "across",
      [
        [trees, 46],
        [pane("Parser", [], this.#parser), 18],
        [pane("Values", [], this.#values), 20],
        [pane("Language stack", [], this.#languages), 16],
      ],
      "state",
    );
  }

  /** The nonterminal whose trees stay in sight, or nothing. */
  get pinned() {
    return this.pin.value;
  }

  set pinned(name) {
    this.#offer(name ? [name] : []);
    this.pin.value = name;
  }

  /**
   * @param {Recording} recording
   * @param {Moment} moment
   * @param {number} now
   */
  show({ nonterminals, trees, changes }, moment, now) {
    this.#offer(nonterminals);
    fill(
      this.#trees,
      moment.trees.map((index) => drawRuleTrees(trees[index], moment.node)),
    );
    const isSwitch = moment.ended !== null || changes[moment.changes.top[0]]?.step === now;
    const changed = isSwitch ? [...this.#trees.querySelectorAll(".pill.added, .pill.removed")] : [];
    // As much of a changed branch as fits, and its start in any case.
    for (const shape of [this.#trees.querySelector(".position"), changed.at(-1), changed[0]])
      reveal(shape);

    const { token } = moment;
    fill(
      this.#parser,
      html("h3", {}, token?.read ? "Token just read" : "Next token"),
      token
        ? html("p", { class: "next-token" }, html("code", {}, token.text), " ", token.name)
        : hint("not looked at yet"),
      token && !token.range && hint("from a later pass or a string, not from the source"),
      html("h3", {}, "Position"),
      html("p", {}, html("code", {}, dotted(moment.position))),
      html("h3", {}, "Stack, top first"),
      stack(moment.stack, dotted),
    );

    const registers = moment.registers.flatMap(([name, value]) => [
      html("dt", {}, name),
      html("dd", { class: classes({ none: value === "unset" }) }, value),
    ]);
    fill(
      this.#values,
      html("h3", {}, "Registers"),
      html("dl", { class: "registers" }, registers),
      html("h3", {}, "Semantic stack"),
      stack(moment.values),
      moment.held && [html("h3", {}, "Output held for a label"), html("pre", {}, moment.held)],
    );

    fill(
      this.#languages,
      moment.ended !== null && this.#change(changes[moment.ended], "ended"),
      moment.changes.top.map((index) =>
        this.#change(changes[index], changes[index].step === now ? "current" : ""),
      ),
      more(moment.changes),
      html("article", {}, "The language as loaded"),
    );
  }

  /** @param {string[]} names */
  #offer(names) {
    if (this.#names === names.join("\n")) return;
    this.#names = names.join("\n");
    const pinned = this.pin.value;
    const options = names.map((name) => html("option", { value: name }, `keep ${name} in sight`));
    fill(this.pin, html("option", { value: "" }, "follow the parser"), options);
    this.pin.value = names.includes(pinned) ? pinned : "";
  }

  /**
   * @param {Change} change
   * @param {string} style
   */
  #change({ local, step, added, removed }, style) {
    const title = `${style === "ended" ? "Ended: local" : local ? "Local" : "Permanent"} change`;
    return html(
      "article",
      { class: style },
      button(`${title} at step ${step + 1}`, () => this.goTo(step)),
      added.map((text) => html("ins", {}, text)),
      removed.map((text) => html("del", {}, text)),
    );
  }
}

/** @param {string} position Its dot is made to look like the one in the drawing. */
const dotted = (position) =>
  position
    .split(/(?<= )(•)(?= |$)/)
    .map((part, index) => (index % 2 ? html("b", { class: "dot" }, part) : part));

/** @param {Top<unknown>} stack */
const more = ({ top, count }) =>
  count > top.length && hint(`and ${(count - top.length).toLocaleString("en")} more`);

/**
 * @param {Top<string>} entries
 * @param {(entry: string) => Child[]} show
 * @returns {Child[]}
 */
function stack(entries, show = (entry) => [entry]) {
  if (entries.count === 0) return [hint("empty")];
  return [
    html(
      "ol",
      { class: "stack" },
      entries.top.map((entry) => html("li", {}, show(entry))),
    ),
    more(entries),
  ];
}
