import { hint, html } from "../dom.js";
import { Line, afterTyping } from "../server.js";
import { Problems } from "../widgets/problems.js";
import { tableOf } from "./models.js";
import { ParsePlayer } from "./player.js";
import { AllTrees } from "./trees.js";

/**
 * @import { Analysis, Parse, Trees } from "../types.js"
 * @import { Subject } from "./view.js"
 */

/** @param {() => void} onEdit */
export function wordField(onEdit) {
  const placeholder = "terminals, with or without spaces; empty is the empty word";
  const input = html("input", { placeholder, spellcheck: "false", input: onEdit });
  return {
    input,
    bar: html("div", { class: "bar" }, html("label", { class: "word" }, "Word", input)),
  };
}

/** Parses a word by the chosen method or, where that has conflicts, finds its trees by Earley's. */
export class ParseTab {
  /** @type {Line<Parse & Trees>} */
  #line = new Line();
  /** @type {Line<Analysis>} */
  #tableLine = new Line();
  #field = wordField(afterTyping(() => this.#run()));
  /** @type {HTMLInputElement} */
  #box = html("input", {
    type: "checkbox",
    change: () => {
      this.wantsAllTrees = this.#box.checked;
      this.#run();
    },
  });
  #problems = new Problems();
  #advice = hint();
  #player = new ParsePlayer();
  #trees = new AllTrees();
  stepper = this.#player.stepper;
  element = html(
    "div",
    { class: "tab parse-tab" },
    this.#field.bar,
    this.#problems.element,
    this.#player.element,
    this.#trees.element,
    this.#advice,
  );
  /** @type {Subject | undefined} */
  #subject;
  wantsAllTrees = false;

  constructor() {
    const title = "Earley's method takes any grammar, and finds every tree";
    this.#field.bar.append(html("label", { title }, this.#box, "All trees (Earley)"));
  }

  get word() {
    return this.#field.input.value;
  }

  set word(word) {
    this.#field.input.value = word;
  }

  /** @param {Subject} subject */
  show(subject) {
    this.#subject = subject;
    const { grammar, method } = subject;
    const { fits, title } = subject.analysis.methods[method];
    this.#advice.textContent =
      `The grammar is not ${title}, so Earley's method parses it. ` +
      "To step through a parse, choose a method that has a ✓.";
    this.#advice.hidden = fits !== false;
    this.#box.disabled = fits === false;
    this.#player.showTable(null);
    this.#tableLine.cancel();
    this.#run();
    if (fits === false) return;
    this.#tableLine.ask({ task: "tables", grammar, method }, ({ result }) =>
      this.#player.showTable(tableOf(result, method)),
    );
  }

  #run() {
    if (!this.#subject) return;
    const [{ grammar, method }, { word }] = [this.#subject, this];
    const isEarley = (this.#box.checked = this.wantsAllTrees || this.#box.disabled);
    const task = isEarley ? { task: "trees" } : { task: "parse", method };
    this.#line.ask({ ...task, grammar, word }, ({ diagnostics, result }) => {
      this.#problems.show(diagnostics);
      this.#player.show(isEarley ? null : result);
      this.#trees.show(isEarley ? result : null);
    });
  }
}
