// The Grammar view: an editor, a verdict for each method, and tabs that look into one of them.

import { button, fill, html, menu } from "../dom.js";
import { download } from "../export.js";
import { notify } from "../notice.js";
import { Line, afterTyping } from "../server.js";
import { Assistant } from "../widgets/assistant.js";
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
import { Verdicts } from "./verdicts.js";

/**
 * @import { Offer } from "../export.js"
 * @import { Analysis, GrammarText, Included, NamedText, Start } from "../types.js"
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

const REPORTS = [
  ["text", "Text", "txt"],
  ["markdown", "Markdown", "md"],
  ["latex", "LaTeX", "tex"],
  ["dot", "Graphviz", "dot"],
];

/** The code of a diagnostic that says a limit was reached. */
const LIMIT = "E005";

export class GrammarView {
  #method = "lalr1";
  /** The start symbol, if it is not the grammar's own. */
  #start = "";
  /** @type {Included[]} What a language file brought from the other view. */
  #includes = [];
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
  #verdicts = new Verdicts(
    (method) => this.#choose(method),
    (word) => this.#parseWord(word, true),
  );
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
  #starts = menu("Start symbol", [["", "auto"]], (start) => {
    this.#start = start;
    this.#changed();
  });
  examples = menu(
    "Example grammars",
    [
      ["", "Examples"],
      ...EXAMPLES.map(({ name, title }) => /** @type {[string, string]} */ ([name, title])),
    ],
    (name) => this.#loadExample(name),
  );
  #grammar = new FilePane("Grammar", "grammar", this.#changed);
  #isLanguage = false;
  #assistant = new Assistant(this.#grammar.editor, () => {
    const [language, includes] = [this.#grammar.content, this.#includes];
    return this.#isLanguage ? { language, includes, edited: { file: language.name } } : null;
  });
  #algorithms = new AlgorithmsTab();
  #parse = new ParseTab();
  #ownTable = new OwnTableTab();
  /** @type {Tabs<Tab>} */
  #tabs = new Tabs(
    /** @type {[string, Tab][]} */ ([
      ["Sets", new SetsTab((word) => this.#parseWord(word, false))],
      ["Table and conflicts", new TablesTab()],
      ["Automaton or trees", new AutomatonTab()],
      ["Algorithms", this.#algorithms],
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
        html("label", { title: "The start symbol" }, "start", this.#starts),
      ),
    );
    this.#grammar.onOpen = (content) => this.load(content);
    const panels = this.#tabs.panels.map((tab) => tab.element);
    const results = html("section", { class: "pane results" }, this.#tabs.bar, panels);
    const panes = split("across", [
      [this.#grammar.element, 27],
      [results, 73],
    ]);
    this.element = html("div", { class: "view grammar-view" }, this.#verdicts.element, panes);
    if (file) this.load(file);
    else this.#loadExample(EXAMPLES[0].name);
    if (file?.is_language) this.#method = "kind";
    else if (source) this.loadWord(source.text);
  }

  get stepper() {
    return this.#tabs.current.stepper;
  }

  get file() {
    const table = this.#ownTable.file;
    return table.element.contains(document.activeElement) ? table : this.#grammar;
  }

  get isEdited() {
    return this.#grammar.isEdited || Boolean(this.#ownTable.edited.name);
  }

  /** All that a reload or a link brings back. */
  get state() {
    return {
      file: this.#grammar.content,
      ...this.#setting,
      k: this.#k.value,
      tab: this.#tabs.index,
      algorithm: this.#algorithms.algorithm,
      step: this.stepper?.count ? this.stepper.at : -1,
      allTrees: this.#parse.wantsAllTrees,
      table: this.#ownTable.edited,
    };
  }

  set state(state) {
    const { name, text } = this.#grammar.content;
    if (state.file.name !== name || state.file.text !== text) this.load(state.file);
    this.#setting = state;
    this.#k.value = state.k;
    this.#algorithms.algorithm = state.algorithm;
    this.#parse.wantsAllTrees = state.allTrees;
    this.#ownTable.edited = state.table;
    this.#overview.cancel();
    this.#subject = null;
    this.#tabs.select(state.tab);
    if (this.stepper) this.stepper.resumeAt = state.step;
    this.#changed();
  }

  /** What changes when another grammar is loaded, and so comes back when that is undone. */
  get #setting() {
    return {
      method: this.#method,
      notation: this.#notation.value,
      start: this.#start,
      includes: this.#includes,
      word: this.#parse.word,
      tableWord: this.#ownTable.word,
    };
  }

  set #setting(setting) {
    this.#method = setting.method;
    this.#notation.value = setting.notation;
    this.#start = setting.start;
    this.#includes = setting.includes;
    this.#parse.word = setting.word;
    this.#ownTable.word = setting.tableWord;
  }

  /** @returns {Offer[]} */
  get exports() {
    if (!this.#subject) return [];
    const { grammar, method, analysis } = this.#subject;
    /** @type {Offer[1]} */
    const formats = REPORTS.map(([format, label, extension]) => [
      label,
      () =>
        new Line().ask({ task: "export", grammar, method, format }, ({ diagnostics, result }) =>
          result === null
            ? notify(diagnostics[0].message)
            : download(`${method}.${extension}`, result),
        ),
    ]);
    return [[`The whole ${analysis.methods[method].title} report`, formats]];
  }

  show() {
    if (this.#isStale) this.#analyze();
  }

  /**
   * @param {NamedText} content
   * @param {Included[]} includes
   */
  load(content, includes = []) {
    this.#replace(content);
    this.#includes = includes;
    this.loadWord("");
    if (content.name.endsWith(".lng")) this.#method = "kind";
  }

  /** @param {string} text */
  loadWord(text) {
    this.#parse.word = this.#ownTable.word = text.trim().replace(/\s+/g, " ");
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

  /** @param {NamedText} content */
  #replace(content) {
    this.#grammar.load(content, () => {
      const setting = this.#setting;
      return () => (this.#setting = setting);
    });
    this.#notation.value = this.#start = "";
    this.#isStale = true;
  }

  /**
   * @param {string[] | null} word Without one, the word stays as it is.
   * @param {boolean} wantsAllTrees
   */
  #parseWord(word, wantsAllTrees) {
    if (word) this.#parse.word = word.join(" ");
    this.#parse.wantsAllTrees = wantsAllTrees;
    this.#shown.delete(this.#parse);
    this.#tabs.select(this.#tabs.panels.indexOf(this.#parse));
  }

  /** @param {string} name */
  #loadExample(name) {
    const example = EXAMPLES.find((example) => example.name === name);
    this.examples.value = "";
    if (!example) return;
    this.load(example);
    this.#method = example.method;
    this.loadWord(example.word);
    this.#parse.wantsAllTrees = false;
  }

  /** @returns {GrammarText} */
  #text() {
    const [notation, k] = [this.#notation.value || null, Number(this.#k.value) || null];
    const [start, includes] = [this.#start || null, this.#includes];
    return { ...this.#grammar.content, notation, k, start, includes };
  }

  #analyze() {
    this.#isStale = Boolean(this.element.hidden);
    if (this.#isStale) return;
    const grammar = this.#text();
    // The menu must show a start symbol that is in force, even one that has lost its rules.
    this.#starts.value = this.#start;
    if (this.#starts.selectedIndex < 0)
      this.#starts.add(new Option(this.#start, undefined, true, true));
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
          ? Object.values(analysis.methods).some((verdict) => verdict.fits === null) ||
            !(analysis.ambiguous || analysis.unambiguous)
          : diagnostics.some((diagnostic) => diagnostic.code === LIMIT);
        this.#isPartial = glance && isOpen;
        if (this.#isPartial) this.#askOverview(grammar, false);
        if (this.#isPartial && !analysis) return;
        this.#grammar.report(diagnostics);
        this.element.classList.toggle("stale", !analysis);
        if (!analysis) return;
        this.#showReading(grammar, analysis);
        const setsOf = (/** @type {Analysis} */ it) =>
          [it.first_k, it.right_first, it.right_first_k].filter(Boolean).length;
        if (
          this.#subject?.grammar === grammar &&
          setsOf(this.#subject.analysis) === setsOf(analysis)
        ) {
          // Only verdicts are new, so a tab that someone is stepping through stays as it is.
          this.#subject.analysis = analysis;
          return this.#verdicts.show(analysis, this.#method, this.#isPartial);
        }
        this.#subject = { grammar, analysis, method: this.#method };
        this.#choose(this.#method);
      },
    );
  }

  /**
   * Shows how the grammar was read.
   * @param {GrammarText} grammar
   * @param {Analysis} analysis
   */
  #showReading(grammar, { notation, k, start, nonterminals }) {
    this.#isLanguage = notation === "language";
    this.#grammar.editor.syntax = this.#isLanguage ? "plain" : "grammar";
    this.#assistant.colour();
    this.#notation.options[0].text = grammar.notation ? "auto" : `auto (${notation})`;
    this.#k.options[0].text = grammar.k ? "auto" : `auto (${k})`;
    const own = html("option", { value: "" }, grammar.start ? "auto" : `auto (${start})`);
    fill(
      this.#starts,
      own,
      nonterminals.map((value) => html("option", { value }, value)),
    );
    this.#starts.value = grammar.start ? start : "";
  }

  /** @param {string} wanted */
  #choose(wanted) {
    if (!this.#subject) return;
    const { analysis } = this.#subject;
    const method = (this.#method = Object.hasOwn(analysis.methods, wanted) ? wanted : "lalr1");
    this.#subject = { ...this.#subject, method };
    this.#verdicts.show(analysis, method, this.#isPartial);
    this.#showTab();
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
      const name = grammar.name.replace(/\.(lng|y|yy|ypp|yxx|yacc)$/i, ".txt");
      this.#replace({ name, text: answer.result });
    });
  }
}
