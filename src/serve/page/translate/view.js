// The Translate view: language, source and target, and below them the run, step by step.

import { button, count, fill, html, menu, pane } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { Editor } from "../widgets/editor.js";
import { FilePane } from "../widgets/file.js";
import { split } from "../widgets/split.js";
import { Stepper } from "../widgets/stepper.js";
import { FIRST_EXAMPLE } from "./first-example.js";
import { StatePanes } from "./state.js";

/**
 * @import { Example, Moment, NamedText, Recording, Start } from "../types.js"
 * @typedef {"end" | { step: number } | { offset: number }} Wanted
 */

export class TranslateView {
  /** @type {Line<Recording>} */
  #line = new Line();
  /** @type {Recording | null} */
  #recording = null;
  #changed = afterTyping(() =>
    this.#ask(this.stepper.isAtEnd ? "end" : { step: this.stepper.at }, false),
  );
  #target = new Editor("Target");
  #status = html("span", { class: "note" });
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
   * @param {(language: NamedText) => void} analyze Opens a language in the Grammar view.
   */
  constructor({ file, source, examples }, analyze) {
    const all = [FIRST_EXAMPLE, ...examples];
    const choices = all.map(
      ({ name, summary }) => /** @type {[string, string]} */ ([name, `${name}: ${summary}`]),
    );
    const chooser = menu("Example languages", [["", "Examples"], ...choices], (name) => {
      const example = all.find((example) => example.name === name);
      chooser.value = "";
      if (example) this.#loadExample(example);
    });
    const toGrammar = button("Analyze", () => analyze(this.language.content), {
      title: "Open this language in the Grammar view",
    });
    this.language = new FilePane("Language", "language", this.#changed, [chooser, toGrammar]);
    this.source = new FilePane("Source", "plain", this.#changed);
    this.file = this.language;
    for (const file of [this.language, this.source]) {
      file.element.addEventListener("focusin", () => (this.file = file));
    }
    const toCursor = button("To cursor", () => this.toCursor(), {
      title: "Run to the cursor in the source (R or Ctrl+Enter)",
    });
    this.stepper.element.append(toCursor, ...this.#switches);
    const target = pane("Target", [this.#status], this.#target.element);
    const texts = split(
      "across",
      [
        [this.language.element, 8],
        [this.source.element, 6],
        [target, 5],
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

  get isUnsaved() {
    return this.language.isUnsaved || this.source.isUnsaved;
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
    this.#state.follow();
    this.language.load({ name: `${name}.lng`, text });
    this.source.load({ name: "source.txt", text: sample });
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
    const [language, source] = [this.language.content, this.source.content];
    const task = { task: "translate", language, source, wanted, pinned: this.#state.pinned };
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
        this.#status.textContent = "out of date";
        this.source.editor.mark("run", []);
        return;
      }
      const errors = diagnostics.filter((diagnostic) => diagnostic.error).length;
      const recovered = errors ? `finished with ${count(errors, "error")}` : "";
      this.#status.textContent = result.finished ? recovered : "stopped at an error";
      if (this.#target.text !== result.target) this.#target.text = result.target;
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
    this.#target.mark("run", isOver ? [] : target);
    if (isStepping) for (const editor of [this.source.editor, this.#target]) editor.reveal("token");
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
