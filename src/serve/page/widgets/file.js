import { button, html, pane } from "../dom.js";
import { download } from "../export.js";
import { notify } from "../notice.js";
import { Editor } from "./editor.js";
import { Problems } from "./problems.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Diagnostic, NamedText } from "../types.js"
 * @import { Capture } from "./history.js"
 * @import { Syntax } from "./syntax.js"
 */

const LARGEST_FILE = 4 << 20;

/** A text with a name: its editor, its problems, and the buttons that undo, open and save it. */
export class FilePane {
  name = "";
  #label = html("span", { class: "file-name" });
  problems = new Problems();
  /** @type {Diagnostic[]} */
  #diagnostics = [];
  /** @type {HTMLInputElement} */
  #picker = html("input", { type: "file", hidden: true, change: () => this.#read() });
  #undo = button("Undo", () => this.current.travel("undo"), {
    title: "Take back an edit, a transformation or a loaded text (Ctrl+Z). Ctrl+Y redoes it",
  });
  /** What Open does with a file. */
  onOpen = (/** @type {NamedText} */ content) => this.load(content);

  /**
   * @param {string} title
   * @param {Syntax} syntax
   * @param {() => void} onChange
   * @param {Child[]} tools
   */
  constructor(title, syntax, onChange, tools = []) {
    this.onChange = onChange;
    this.editor = new Editor(title, () => this.changed());
    this.editor.syntax = syntax;
    const files = [
      button("Open", () => this.open(), { title: "Open a file (Ctrl+O)" }),
      button("Save", () => this.save(), { title: "Download this text (Ctrl+S)" }),
    ];
    const bar = [this.#label, ...tools, this.#undo, ...files, this.#picker];
    this.element = pane(title, bar, this.editor.element, this.problems.element);
  }

  /** @returns {NamedText} */
  get content() {
    return { name: this.name, text: this.editor.text };
  }

  /** The editor that is on show. */
  get current() {
    return this.editor;
  }

  /** Each editor, by the name of its file. */
  get editors() {
    return new Map([[this.name, this.editor]]);
  }

  get isEdited() {
    return [...this.editors.values()].some((editor) => editor.history.past.length > 0);
  }

  /**
   * Shows a file, if this pane has it.
   * @param {string} name
   */
  bringUp(name) {
    return this.editors.get(name);
  }

  /**
   * Replaces the text, in a way that can be undone.
   * @param {NamedText} content
   * @param {Capture} [capture] What the caller is about to change along with it.
   */
  load({ name, text }, capture) {
    if (!this.name) this.editor.text = text;
    else if (name !== this.name || text !== this.editor.text || capture) {
      this.editor.replace(text, () => {
        const [name, restore] = [this.name, capture?.()];
        return () => {
          this.#rename(name);
          restore?.();
        };
      });
    }
    this.#rename(name);
    this.editor.element.scrollTop = 0;
    this.changed();
  }

  /** @param {Diagnostic[]} diagnostics Those that are in this pane's texts are marked too. */
  report(diagnostics) {
    this.#diagnostics = diagnostics;
    this.refresh();
    this.problems.show(diagnostics, (place) => this.bringUp(place.file)?.select(place));
  }

  changed() {
    this.#diagnostics = [];
    this.refresh();
    this.onChange();
  }

  /** Brings the Undo button and the marks of problems up to date with the editor on show. */
  refresh() {
    const editor = this.current;
    this.#undo.ariaDisabled = String(editor.history.past.length === 0);
    const marks = this.#diagnostics.flatMap(({ place, error }) => {
      const style = error ? "error" : "warning";
      const isHere = place && this.editors.get(place.file) === editor;
      return isHere ? [{ ...editor.rangeOf(place), style }] : [];
    });
    editor.mark("problems", marks);
  }

  open() {
    this.#picker.click();
  }

  save() {
    download(baseName(this.name), this.editor.text);
  }

  /** @param {string} name */
  #rename(name) {
    this.name = this.#label.title = name;
    this.#label.textContent = baseName(name);
  }

  async #read() {
    const [file] = this.#picker.files ?? [];
    if (!file) return;
    const bytes = file.size > LARGEST_FILE ? null : new Uint8Array(await file.arrayBuffer());
    this.#picker.value = "";
    if (!bytes)
      return notify(`${file.name} is over the page's limit of ${LARGEST_FILE >> 20} MiB.`);
    const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
    try {
      notify("");
      this.onOpen({
        name: file.name,
        text: new TextDecoder(encoding, { fatal: true }).decode(bytes),
      });
    } catch {
      notify(
        `${file.name} is neither UTF-8 nor UTF-16. Give it to \`extra serve\` with ` +
          "`--lang-encoding NAME`, or `--encoding NAME` for a source.",
      );
    }
  }
}

/** @param {string} path */
export const baseName = (path) => path.replace(/^.*[/\\]/, "");
