import { hint, html } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { Problems } from "../widgets/problems.js";
import { ParsePlayer } from "./player.js";

/** @import { Subject } from "./view.js" */

/** @param {() => void} onEdit */
export function wordField(onEdit) {
  const placeholder = "terminals, with or without spaces; empty is the empty word";
  const input = html("input", { placeholder, spellcheck: "false", input: onEdit });
  return {
    input,
    bar: html("div", { class: "bar" }, html("label", { class: "word" }, "Word", input)),
  };
}

/** Parses a word by the chosen method. */
export class ParseTab {
  /** @type {Line<import("../types.js").Parse>} */
  #line = new Line();
  #field = wordField(afterTyping(() => this.#run()));
  #problems = new Problems();
  #advice = hint("A parser needs a method without conflicts. Choose one that has a ✓ above.");
  #player = new ParsePlayer();
  stepper = this.#player.stepper;
  element = html(
    "div",
    { class: "tab parse-tab" },
    this.#field.bar,
    this.#advice,
    this.#problems.element,
    this.#player.element,
  );
  /** @type {Subject | undefined} */
  #subject;

  /** @param {string} word */
  set word(word) {
    this.#field.input.value = word;
  }

  /** @param {Subject} subject */
  show(subject) {
    this.#subject = subject;
    this.#advice.hidden = subject.analysis.methods[subject.method].fits !== false;
    this.#run();
  }

  #run() {
    if (!this.#subject) return;
    const { grammar, method } = this.#subject;
    this.#line.ask({ task: "parse", grammar, method, word: this.#field.input.value }, (answer) => {
      this.#problems.show(answer.diagnostics);
      this.#player.show(answer.result);
    });
  }
}
