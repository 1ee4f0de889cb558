// The Translate view: language, source and target, and below them the run, step by step.

import { button, count, fill, html, menu, pane } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { Assistant } from "../widgets/assistant.js";
import { FilePane } from "../widgets/file.js";
import { split } from "../widgets/split.js";
import { Stepper } from "../widgets/stepper.js";
import { FIRST_EXAMPLE } from "./first-example.js";
import { LanguagePane } from "./language.js";
import { StatePanes } from "./state.js";
import { TargetPane } from "./target.js";

/**
 * @import { Example, Included, Moment, NamedText, Recording, Start, Translation } from "../types.js"
 * @typedef {"end" | { step: number } | { offset: number }} Wanted
 */

export class TranslateView {
  /** @type {Line<Recording>} */
  #line = new Line();
  /** @type {Recording | null} */
  #recording = null;
  #changed = afterTyping(() => {
    this.language.listIncludes();
    this.#assistant.colour();
    this.#state.parseTree.show(this.#translation);
    const step = this.#step;
    this.#ask(step < 0 ? "end" : { step }, this.stepper.resumeAt >= 0);
  });
  /** @type {Assistant} The source's. */
  #assistant;
  #target = new TargetPane();
  #faults = pane("There is no run until this is mended", []);
  #what = html("p", { class: "why" });
  #state = new StatePanes(
    () => this.#ask({ step: this.stepper.at }, true),
    (step) => this.stepper.go(step),
  );
  stepper = new Stepper((step) => this.#goTo(step));
  #switches = [
    button("‹ Change", () => this.toSwitch(false), {
      title: "The language's previous change (Shift+C)",
    }),
    button("Change ›", () => this.toSwitch(true), { title: "The language's next change (C)" }),
  ];

  /**
   * @param {Start} start
   * @param {(language: NamedText, includes: Included[]) => void} analyze Opens a language in the Grammar view.
   */
  constructor({ file, source, examples }, analyze) {
    const all = [FIRST_EXAMPLE, ...examples];
    const choices = all.map(
      ({ name, summary }) => /** @type {[string, string]} */ ([name, `${name}: ${summary}`]),
    );
    /** @type {HTMLSelectElement} */
    this.examples = menu("Example languages", [["", "Examples"], ...choices], (name) => {
      const example = all.find((example) => example.name === name);
      this.examples.value = "";
      if (example) this.#loadExample(example);
    });
    const toGrammar = button(
      "Analyze",
      () => analyze(this.language.content, this.language.portableIncludes),
      {
        title: "Open this language in the Grammar view",
      },
    );
    this.language = new LanguagePane(this.#changed, [toGrammar]);
    this.language.onOpen = (content) => this.#load(content, []);
    this.source = new FilePane("Source", "plain", this.#changed);
    this.#assistant = new Assistant(this.source.editor, () => {
      const { source, ...language } = this.#translation;
      return { ...language, edited: { source } };
    });
    /** @type {FilePane} The one that was last used. */
    this.file = this.language;
    for (const file of [this.language, this.source]) {
      file.element.addEventListener("focusin", () => (this.file = file));
    }
    const toCursor = button("To cursor", () => this.toCursor(), {
      title: "Run to the cursor in the source (R or Ctrl+Enter)",
    });
    this.stepper.element.append(toCursor, ...this.#switches);
    const texts = split(
      "across",
      [
        [this.language.element, 8],
        [this.source.element, 5],
        [this.#target.element, 6],
      ],
      "texts",
    );
    const controls = html("div", { class: "pane controls" }, this.stepper.element, this.#what);
    this.#faults.classList.add("faults");
    const run = html("div", { class: "run" }, controls, this.#state.element, this.#faults);
    this.element = split(
      "down",
      [
        [texts, 9],
        [run, 11],
      ],
      "view translate-view",
    );
    if (file?.is_language) {
      this.language.load(file);
      this.source.load(source ?? { name: "source.txt", text: "" });
    } else {
      this.#loadExample(FIRST_EXAMPLE);
    }
  }

  get isEdited() {
    return this.language.isEdited || this.source.isEdited;
  }

  /** All that a reload brings back. */
  get state() {
    return {
      ...this.#translation,
      step: this.#step,
      pinned: this.#state.pinned,
      tab: this.#state.tabs.index,
      preview: this.#target.isPreviewing,
    };
  }

  set state({ language, source, includes, step, pinned, tab, preview }) {
    const isSame =
      JSON.stringify([language, includes]) ===
      JSON.stringify([this.language.content, this.language.includes]);
    if (!isSame) this.#load(language, includes);
    this.source.load(source);
    this.stepper.set(0, 0);
    this.stepper.resumeAt = step;
    this.#state.pinned = pinned;
    this.#state.tabs.select(tab);
    this.#target.isPreviewing = preview;
  }

  /** @returns {import("../export.js").Offer[]} */
  get exports() {
    return [["Target", [["File", () => this.#target.save()]]]];
  }

  /** @returns {Translation} */
  get #translation() {
    const { content: language, includes } = this.language;
    return { language, includes, source: this.source.content };
  }

  /** The step on show, or -1 for the end of the run, wherever that comes to be. */
  get #step() {
    const { resumeAt, isAtEnd, at } = this.stepper;
    return Math.floor(resumeAt >= 0 ? resumeAt : isAtEnd ? -1 : at);
  }

  show() {}

  /** @param {boolean} isForward */
  toSwitch(isForward) {
    const step = this.#nearestSwitch(isForward);
    if (step !== undefined && !this.element.hidden) this.stepper.go(step);
  }

  toCursor() {
    if (!this.element.hidden) this.#ask({ offset: this.source.editor.area.selectionStart }, true);
  }

  /** @param {boolean} isForward */
  #nearestSwitch(isForward) {
    const [switches, now] = [this.#recording?.switches ?? [], this.stepper.at];
    return isForward
      ? switches.find((step) => step > now)
      : switches.findLast((step) => step < now);
  }

  /** @param {Example} example */
  #loadExample({ name, text, sample }) {
    this.stepper.set(0, 0);
    this.#state.pinned = "";
    this.#load({ name: `${name}.lng`, text }, [], { name: "source.txt", text: sample });
  }

  /**
   * Loads what belongs together, so that one Undo takes all of it back.
   * @param {NamedText} language
   * @param {Included[]} includes
   * @param {NamedText} [source]
   */
  #load(language, includes, source) {
    this.language.load(language, () => {
      const before = this.#translation;
      return () => {
        this.language.includes = before.includes;
        if (source) this.source.load(before.source);
      };
    });
    this.language.includes = includes;
    this.file = this.language;
    if (source) this.source.load(source);
  }

  /** @param {number} step */
  #goTo(step) {
    const moment = this.#recording?.steps[step - this.#recording.first];
    if (!moment || !this.#recording) return this.#ask({ step }, true);
    this.#line.cancel();
    this.#showMoment(this.#recording, moment, true);
  }

  /**
   * Runs the translation, and fetches the page of its steps that has the wanted one.
   * @param {Wanted} wanted
   * @param {boolean} isStepping
   */
  #ask(wanted, isStepping) {
    const { source } = this.#translation;
    const pinned = this.#state.pinned || null;
    const task = { task: "translate", ...this.#translation, wanted, pinned };
    if (!isStepping) this.#recording = null;
    this.#line.ask(task, ({ diagnostics, result }) => {
      const inSource = diagnostics.filter(({ place }) =>
        place ? place.file === source.name : result,
      );
      this.source.report(inSource);
      this.language.report(diagnostics.filter((diagnostic) => !inSource.includes(diagnostic)));
      (result ? this.language.element : this.#faults).append(this.language.problems.element);
      this.#recording = result;
      this.element.classList.toggle("stale", !result);
      if (!result) {
        this.#target.status.textContent = "out of date";
        this.source.editor.mark("run", []);
        this.language.markRule(null, false);
        return;
      }
      const errors = diagnostics.filter((diagnostic) => diagnostic.error).length;
      const recovered = errors ? `finished with ${count(errors, "error")}` : "";
      this.#target.status.textContent = result.finished ? recovered : "stopped at an error";
      this.#target.text = result.target;
      this.stepper.resumeAt = -1;
      this.stepper.set(result.wanted, result.total);
      const moment = result.steps.at(result.wanted - result.first);
      this.element.classList.toggle("no-steps", !moment);
      if (moment) this.#showMoment(result, moment, isStepping);
    });
  }

  /**
   * @param {Recording} recording
   * @param {Moment} moment
   * @param {boolean} isStepping Only then do the texts scroll, since someone may be typing.
   */
  #showMoment(recording, moment, isStepping) {
    const { token, consumed, written } = moment;
    const [start, end] = token?.range ?? [consumed, consumed];
    const isOver = this.stepper.isAtEnd;
    const source = [
      { start: 0, end: consumed, style: "consumed" },
      { start, end, style: "token" },
    ];
    const target = [
      { start: written, end: written, style: "token" },
      { start: written, end: recording.target.length, style: "future" },
    ];
    this.source.editor.mark("run", isOver ? [] : source);
    this.#target.editor.mark("run", isOver ? [] : target);
    if (isStepping)
      for (const editor of [this.source.editor, this.#target.editor]) editor.reveal("token");
    this.language.markRule(isOver ? null : moment.rule, isStepping);
    this.#state.parseTree.readTo(isOver ? Infinity : consumed);
    const ending = recording.finished
      ? "the translation is done"
      : "then the run stops at the error";
    const [first] = recording.switches;
    const tour = button("See the source change the language", () => this.stepper.go(first), {
      class: "link",
    });
    fill(this.#what, moment.what, isOver && [`; ${ending}. `, first !== undefined && tour]);
    this.#switches.forEach((button, isForward) => {
      button.ariaDisabled = String(this.#nearestSwitch(Boolean(isForward)) === undefined);
    });
    this.#state.show(recording, moment, this.stepper.at);
  }
}
