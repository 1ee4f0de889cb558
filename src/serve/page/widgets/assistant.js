import { fill, html } from "../dom.js";
import { Line, afterTyping } from "../server.js";

/**
 * @import { Editor } from "./editor.js"
 * @import { Choice, Colours, Completions, Subject } from "../types.js"
 */

const MOST_CHOICES = 200;
const STARTS_WORD = /^[\p{L}_@%$\\]$/u;
const IN_WORD = /^[\p{L}\p{N}_-]$/u;

let lists = 0;

/** Gives an editor the colours and completions of the language server's code. */
export class Assistant {
  #editor;
  #subject;
  /** @type {Line<Colours>} */
  #colouring = new Line();
  /** The question that the colours answer. */
  #coloured = "";
  /** @type {Line<Completions>} */
  #completing = new Line();
  #list = html("ul", {
    id: `choices-${lists++}`,
    class: "choices scrolls",
    role: "listbox",
    "aria-label": "Completions",
    hidden: true,
    // The editor keeps the focus.
    mousedown: (event) => event.preventDefault(),
  });
  /** @type {Completions | null} */
  #offer = null;
  /** @type {Choice[]} Those that fit what has been typed. */
  #choices = [];
  /** A list that opens by itself has none selected, so that Enter still ends the line. */
  #selected = -1;
  #isWanted = false;
  #askSoon = afterTyping(() => this.#isWanted && this.#ask());

  /**
   * @param {Editor} editor
   * @param {() => Subject | null} subject Nothing while the text is of a kind that gets no help.
   */
  constructor(editor, subject) {
    this.#editor = editor;
    this.#subject = subject;
    editor.element.append(this.#list);
    editor.area.setAttribute("aria-controls", this.#list.id);
    editor.area.addEventListener("keydown", (event) => this.#pressed(event));
    editor.area.addEventListener("input", (event) => this.#typed(Object(event)));
    for (const name of ["blur", "mousedown", "wheel"]) {
      editor.area.addEventListener(name, () => this.#close(), { passive: true });
    }
  }

  /** Brings the colours up to date. If the language does not load, a source keeps those it has. */
  colour() {
    const [subject, text] = [this.#subject(), this.#editor.text];
    const question = JSON.stringify(subject);
    if (question === this.#coloured) return;
    this.#coloured = question;
    this.#colouring.cancel();
    if (!subject) return void (this.#editor.colours = []);
    this.#colouring.ask({ task: "assist", ...subject }, ({ result }) => {
      if (!result || text !== this.#editor.text) return void (this.#coloured = "");
      this.#editor.colours = result.map(([start, end, name]) => ({
        start,
        end,
        style: `as-${name}`,
      }));
    });
  }

  /** @param {InputEvent} event */
  #typed({ inputType, data }) {
    const key = inputType === "insertText" ? (data ?? "") : "";
    if (this.#offer && (IN_WORD.test(key) || inputType === "deleteContentBackward")) {
      this.#show();
    } else if (STARTS_WORD.test(key) || (this.#isWanted && IN_WORD.test(key))) {
      this.#close();
      this.#isWanted = true;
      this.#askSoon();
    } else {
      this.#close();
    }
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const { key, ctrlKey, shiftKey } = event;
    const isOpen = !this.#list.hidden;
    if (key === " " && ctrlKey) {
      this.#selected = 0;
      this.#ask();
    } else if (isOpen && (key === "ArrowDown" || key === "ArrowUp")) {
      const count = this.#choices.length;
      this.#selected =
        key === "ArrowDown"
          ? (this.#selected + 1) % count
          : (Math.max(0, this.#selected) + count - 1) % count;
      this.#show();
    } else if (
      isOpen &&
      !shiftKey &&
      (key === "Tab" || (key === "Enter" && !ctrlKey && this.#selected >= 0))
    ) {
      this.#accept(this.#choices[Math.max(0, this.#selected)]);
    } else if (isOpen && key === "Escape") {
      this.#close();
    } else {
      if (ctrlKey || event.metaKey || /^(Arrow|Home|End|Page)/.test(key)) this.#close();
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  #ask() {
    const subject = this.#subject();
    if (!subject) return;
    const cursor = this.#editor.area.selectionEnd;
    this.#completing.ask({ task: "assist", ...subject, cursor }, ({ result }) => {
      this.#offer = result;
      this.#show();
    });
  }

  #show() {
    const { text, area } = this.#editor;
    if (!this.#offer || area.selectionEnd < this.#offer.start) return this.#close();
    const typed = text.slice(this.#offer.start, area.selectionEnd);
    const fits = (/** @type {Choice} */ choice) =>
      choice.text !== typed && choice.text.toLowerCase().startsWith(typed.toLowerCase());
    this.#choices = this.#offer.choices.filter(fits).slice(0, MOST_CHOICES);
    this.#selected = Math.min(this.#selected, this.#choices.length - 1);
    const items = this.#choices.map((choice, index) =>
      html(
        "li",
        {
          id: `${this.#list.id}-${index}`,
          role: "option",
          "aria-selected": String(index === this.#selected),
          click: () => this.#accept(choice),
        },
        html("span", { class: `as-${choice.colour}` }, choice.text),
        html("small", {}, choice.detail),
      ),
    );
    fill(this.#list, items);
    this.#list.hidden = items.length === 0;
    this.#place(this.#editor.boxOf(this.#offer.start));
    area.setAttribute("aria-activedescendant", items[this.#selected]?.id ?? "");
    items[this.#selected]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {DOMRect} word The list goes under it, or above it if there is no room. */
  #place(word) {
    const { offsetWidth, offsetHeight, style } = this.#list;
    const fitsBelow = word.bottom + offsetHeight < innerHeight;
    style.top = `${Math.max(0, fitsBelow ? word.bottom : word.top - offsetHeight)}px`;
    style.left = `${Math.max(0, Math.min(word.left - 8, innerWidth - offsetWidth))}px`;
  }

  /** @param {Choice} choice */
  #accept({ text }) {
    if (this.#offer) this.#editor.complete(this.#offer.start, text);
    this.#close();
  }

  #close() {
    this.#completing.cancel();
    [this.#offer, this.#selected, this.#isWanted] = [null, -1, false];
    this.#list.hidden = true;
    this.#editor.area.removeAttribute("aria-activedescendant");
  }
}
