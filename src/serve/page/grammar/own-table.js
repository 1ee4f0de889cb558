import { button, html } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { FilePane } from "../widgets/file.js";
import { wordField } from "./parse.js";
import { ParsePlayer } from "./player.js";

/** @import { Subject } from "./view.js" */

const LARGEST_DRAFT = 1 << 20;

/** A shift/reduce table as text that can be edited and run. The grammar only gives a first draft. */
export class OwnTableTab {
  /** @type {Line<string>} */
  #exporter = new Line();
  /** @type {Line<import("../types.js").Parse>} */
  #runner = new Line();
  #changed = afterTyping(() => this.#run());
  #field = wordField(this.#changed);
  #refill = button("", () => this.#export());
  file = new FilePane("Table", "grammar", this.#changed, [this.#refill]);
  #player = new ParsePlayer();
  stepper = this.#player.stepper;
  element = html(
    "div",
    { class: "tab own-table" },
    this.file.element,
    this.#field.bar,
    this.#player.element,
  );
  /** @type {Subject | undefined} */
  #subject;
  #draft = "";

  get word() {
    return this.#field.input.value;
  }

  set word(word) {
    this.#field.input.value = word;
    this.#changed();
  }

  /** The table as it was edited. It has no name while it is only the grammar's draft. */
  get edited() {
    return this.file.editor.text === this.#draft ? { name: "", text: "" } : this.file.content;
  }

  set edited(content) {
    if (content.name) this.file.load(content);
    else this.#draft = this.file.editor.text;
  }

  /** @param {Subject} subject */
  show(subject) {
    const { methods } = subject.analysis;
    const isTopDown = ["kind", "ll1", "llk"].includes(subject.method);
    const method = isTopDown ? "lalr1" : subject.method;
    this.#subject = { ...subject, method };
    this.#refill.textContent = `Fill from ${methods[method].title}`;
    if (!this.edited.name) this.#export();
  }

  #export() {
    if (!this.#subject) return;
    const { grammar, method } = this.#subject;
    this.#exporter.ask({ task: "export", grammar, method }, ({ diagnostics, result }) => {
      if (result === null) return this.file.report(diagnostics);
      if (result.length > LARGEST_DRAFT) {
        const text =
          "These tables are too large to edit here. `extra analyze --format table` writes them.";
        return this.file.report([{ error: true, message: text, text, place: null }]);
      }
      this.#draft = result;
      this.file.load({ name: `${method}.table`, text: result });
      this.file.editor.scrollToLine(result.split("\n").indexOf("[Actions]") + 1);
    });
  }

  #run() {
    if (!this.file.name) return;
    const { name, text: table } = this.file.content;
    this.#runner.ask({ task: "run", name, table, word: this.#field.input.value }, (answer) => {
      this.file.report(answer.diagnostics);
      this.#player.show(answer.result);
    });
  }
}
