import { button, html, pane } from "../dom.js";
import { notify } from "../server.js";
import { Editor } from "./editor.js";
import { Problems } from "./problems.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Diagnostic, NamedText } from "../types.js"
 */

const LARGEST_FILE = 4 << 20;

/** A text with a name: its editor, its problems, and the buttons that open and save it. */
export class FilePane {
  name = "";
  #saved = "";
  /** @type {NamedText[]} What loading has replaced. */
  #earlier = [];
  #label = html("span", { class: "file-name" });
  problems = new Problems();
  /** @type {HTMLInputElement} */
  #picker = html("input", { type: "file", hidden: true, change: () => this.#read() });
  #undo = button("Undo", () => this.#goBack(), {
    title: "Bring back the text that this one replaced",
    hidden: true,
  });

  /**
   * @param {string} title
   * @param {"language" | "grammar" | "plain"} syntax
   * @param {() => void} onChange
   * @param {Child[]} tools
   */
  constructor(title, syntax, onChange, tools = []) {
    this.onChange = onChange;
    this.syntax = syntax;
    this.editor = new Editor(title, onChange);
    const files = [
      button("Open", () => this.open(), { title: "Open a file (Ctrl+O)" }),
      button("Save", () => this.save(), { title: "Download this text (Ctrl+S)" }),
    ];
    const bar = [this.#label, this.#undo, ...tools, ...files, this.#picker];
    this.element = pane(title, bar, this.editor.element, this.problems.element);
  }

  /** @returns {NamedText} */
  get content() {
    return { name: this.name, text: this.editor.text };
  }

  get isUnsaved() {
    return this.editor.text !== this.#saved;
  }

  /**
   * Replaces the text. Undo is offered where that would lose something.
   * @param {NamedText} content
   * @param {boolean} isDerived It was made from the present text, and is in no file.
   */
  load(content, isDerived = false) {
    if (isDerived || this.isUnsaved) this.#earlier.push(this.content);
    this.#put(content);
    if (!isDerived) this.#saved = this.editor.text;
  }

  /** @param {Diagnostic[]} diagnostics Those that are in this text are marked too. */
  report(diagnostics) {
    const marks = diagnostics.flatMap(({ place, error }) => {
      const style = error ? "error" : "warning";
      return place?.file === this.name ? [{ ...this.editor.rangeOf(place), style }] : [];
    });
    this.editor.mark("problems", marks);
    this.problems.show(diagnostics, (place) => {
      if (place.file === this.name) this.editor.select(place);
    });
  }

  open() {
    this.#picker.click();
  }

  save() {
    const href = URL.createObjectURL(new Blob([this.editor.text]));
    html("a", { href, download: baseName(this.name) }).click();
    URL.revokeObjectURL(href);
    this.#saved = this.editor.text;
  }

  /** @param {NamedText} content */
  #put({ name, text }) {
    this.name = this.#label.title = name;
    this.#label.textContent = baseName(name);
    this.#undo.hidden = this.#earlier.length === 0;
    this.editor.text = "";
    this.editor.syntax = name.endsWith(".lng") ? "language" : this.syntax;
    this.editor.text = text;
    this.editor.element.scrollTop = 0;
    notify("");
    this.onChange();
  }

  #goBack() {
    const content = this.#earlier.pop();
    if (content) this.#put(content);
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
      this.load({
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
const baseName = (path) => path.replace(/^.*[/\\]/, "");
