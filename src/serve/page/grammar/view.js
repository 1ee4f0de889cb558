// The Grammar view: an editor, a verdict for each method, and tabs that look into one of them.

import { button, classes, count, fill, html, menu } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { FilePane } from "../widgets/file.js";
import { Problems } from "../widgets/problems.js";
import { split } from "../widgets/split.js";
import { Tabs } from "../widgets/tabs.js";
import { AlgorithmsTab } from "./algorithms.js";
import { AutomatonTab } from "./automaton.js";
import { EXAMPLES } from "./examples.js";
import { OwnTableTab } from "./own-table.js";
import { ParseTab } from "./parse.js";
import { SetsTab } from "./sets.js";
import { TablesTab } from "./tables.js";

/**
 * @import { Analysis, GrammarText, NamedText, Start, Verdict } from "../types.js"
 * @import { Stepper } from "../widgets/stepper.js"
 *
 * @typedef {object} Subject The last grammar that could be read, and the chosen method.
 * @property {GrammarText} grammar
 * @property {Analysis} analysis
 * @property {string} method
 *
 * @typedef {{ element: HTMLElement, show(subject: Subject): void, stepper?: Stepper }} Tab
 */

const TRANSFORMATIONS = [
  ["reduce", "Reduce", "Drop the unproductive and the unreachable rules"],
  ["remove-left-recursion", "Remove left recursion", "Direct, indirect and hidden"],
  ["left-factor", "Left-factor", "Leave no two alternatives that start alike"],
];

export class GrammarView {
  #method = "lalr1";
  /** @type {Subject | null} */
  #subject = null;
  /** @type {Map<Tab, Subject>} What each tab shows. One that is out of sight asks for nothing. */
  #shown = new Map();
  #isStale = true;
  #isPartial = false;
  /** @type {Line<Analysis>} */
  #overview = new Line();
  /** @type {Line<string>} */
  #transformer = new Line();
  #changed = afterTyping(() => this.#analyze());
  #verdicts = html("div", { class: "verdicts", role: "group", "aria-label": "Verdicts" });
  #refusals = new Problems();
  #notation = menu(
    "Notation",
    [
      ["", "auto"],
      ["spaced", "spaced"],
      ["compact", "compact"],
    ],
    this.#changed,
  );
  #k = menu(
    "Lookahead",
    ["", ..."12345678"].map((k) => [k, k || "auto"]),
    this.#changed,
  );
  #examples = menu(
    "Example grammars",
    [
      ["", "Examples"],
      ...EXAMPLES.map(({ name, title }) => /** @type {[string, string]} */ ([name, title])),
    ],
    (name) => this.#loadExample(name),
  );
  #grammar = new FilePane("Grammar", "grammar", this.#changed, [this.#examples]);
  #parse = new ParseTab();
  #ownTable = new OwnTableTab();
  /** @type {Tabs<Tab>} */
  #tabs = new Tabs(
    /** @type {[string, Tab][]} */ ([
      ["Sets", new SetsTab()],
      ["Table and conflicts", new TablesTab()],
      ["Automaton or trees", new AutomatonTab()],
      ["Algorithms", new AlgorithmsTab()],
      ["Parse", this.#parse],
      ["Own table", this.#ownTable],
    ]),
    () => this.#showTab(),
  );

  /** @param {Start} start */
  constructor({ file, source }) {
    const transformations = TRANSFORMATIONS.map(([name, label, title]) =>
      button(label, () => this.#transform(name), { title }),
    );
    this.#grammar.element.append(
      this.#refusals.element,
      html("div", { class: "bar" }, transformations),
      html(
        "div",
        { class: "bar" },
        html("label", { title: "The lookahead of kind and strong LL" }, "k", this.#k),
        html("label", { title: "Compact is one symbol a character" }, "notation", this.#notation),
      ),
    );
    const panels = this.#tabs.panels.map((tab) => tab.element);
    const results = html("section", { class: "pane results" }, this.#tabs.bar, panels);
    const panes = split("across", [
      [this.#grammar.element, 30],
      [results, 70],
    ]);
    this.element = html("div", { class: "view grammar-view" }, this.#verdicts, panes);
    if (file) this.load(file);
    else this.#loadExample(EXAMPLES[0].name);
    if (file?.is_language) this.#method = "kind";
    else if (source) this.#setWord(source.text.trim().replace(/\s+/g, " "));
  }

  get stepper() {
    return this.#tabs.current.stepper;
  }

  get file() {
    const table = this.#ownTable.file;
    return table.element.contains(document.activeElement) ? table : this.#grammar;
  }

  get isUnsaved() {
    return this.#grammar.isUnsaved || this.#ownTable.file.isUnsaved;
  }

  show() {
    if (this.#isStale) this.#analyze();
  }

  /** @param {NamedText} content */
  load(content) {
    this.#grammar.load(content);
    this.#setWord("");
    this.#isStale = true;
    if (content.name.endsWith(".lng")) this.#method = "kind";
  }

  /** @param {number} index */
  selectTab(index) {
    if (!this.element.hidden) this.#tabs.select(index);
  }

  /** @param {number} by */
  cycleMethod(by) {
    if (!this.#subject || this.element.hidden) return;
    const names = Object.keys(this.#subject.analysis.methods);
    this.#choose(names[(names.indexOf(this.#method) + by + names.length) % names.length]);
  }

  /** @param {string} word */
  #setWord(word) {
    this.#parse.word = this.#ownTable.word = word;
  }

  /** @param {string} name */
  #loadExample(name) {
    const example = EXAMPLES.find((example) => example.name === name);
    this.#examples.value = "";
    if (!example) return;
    this.#notation.value = "";
    this.load(example);
    this.#method = example.method;
    this.#setWord(example.word);
  }

  /** @returns {GrammarText} */
  #text() {
    const [notation, k] = [this.#notation.value || null, Number(this.#k.value) || null];
    return { ...this.#grammar.content, notation, k };
  }

  #analyze() {
    this.#isStale = Boolean(this.element.hidden);
    if (this.#isStale) return;
    const grammar = this.#text();
    this.#transformer.cancel();
    this.#refusals.show([]);
    this.#askOverview(grammar, true);
  }

  /**
   * @param {GrammarText} grammar
   * @param {boolean} glance The quick verdicts come first, and a second question gets the rest.
   */
  #askOverview(grammar, glance) {
    this.#overview.ask(
      { task: "overview", grammar, glance },
      ({ diagnostics, result: analysis }) => {
        const isOpen = analysis
          ? Object.values(analysis.methods).some((verdict) => verdict.fits === null)
          : diagnostics.some((diagnostic) => diagnostic.text.includes("--max-analysis"));
        this.#isPartial = glance && isOpen;
        if (this.#isPartial) this.#askOverview(grammar, false);
        if (this.#isPartial && !analysis) return;
        this.#grammar.report(diagnostics);
        this.element.classList.toggle("stale", !analysis);
        if (!analysis) return;
        if (!grammar.notation) this.#notation.options[0].text = `auto (${analysis.notation})`;
        if (!grammar.k) this.#k.options[0].text = `auto (${analysis.k})`;
        if (this.#subject?.grammar === grammar && analysis.k === 1) {
          // Only verdicts are new, so a tab that someone is stepping through stays as it is.
          this.#subject.analysis = analysis;
          return this.#showVerdicts(analysis);
        }
        this.#subject = { grammar, analysis, method: this.#method };
        this.#choose(this.#method);
      },
    );
  }

  /** @param {string} method */
  #choose(method) {
    if (!this.#subject) return;
    this.#method = method;
    this.#subject = { ...this.#subject, method };
    this.#showVerdicts(this.#subject.analysis);
    this.#showTab();
  }

  /** @param {Analysis} analysis */
  #showVerdicts({ methods }) {
    const hadFocus = this.#verdicts.contains(document.activeElement);
    const cards = Object.entries(methods).map(([name, verdict]) => {
      const click = () => this.#choose(name);
      return card(name, verdict, this.#isPartial, {
        "aria-pressed": String(name === this.#method),
        click,
      });
    });
    fill(this.#verdicts, cards);
    if (hadFocus) cards.find((card) => card.ariaPressed === "true")?.focus();
  }

  #showTab() {
    const tab = this.#tabs.current;
    if (!this.#subject || this.#shown.get(tab) === this.#subject) return;
    this.#shown.set(tab, this.#subject);
    tab.show(this.#subject);
  }

  /** @param {string} transformation */
  #transform(transformation) {
    const grammar = this.#text();
    this.#transformer.ask({ task: "transform", grammar, transformation }, (answer) => {
      // Faults of the text itself are on show already.
      if (!this.element.classList.contains("stale")) this.#refusals.show(answer.diagnostics);
      if (answer.result === null) return;
      this.#notation.value = "";
      const name = grammar.name.replace(/\.(lng|y|yy|ypp|yxx|yacc)$/i, ".txt");
      this.#grammar.load({ name, text: answer.result }, true);
    });
  }
}

/**
 * @param {string} method
 * @param {Verdict} verdict
 * @param {boolean} isPartial What is undecided is still being worked on.
 * @param {import("../dom.js").Attributes} attributes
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
