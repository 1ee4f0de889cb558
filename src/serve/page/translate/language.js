import { button, classes, fill, html, reveal } from "../dom.js";
import { download } from "../export.js";
import { Line } from "../server.js";
import { Assistant } from "../widgets/assistant.js";
import { Editor } from "../widgets/editor.js";
import { FilePane, baseName } from "../widgets/file.js";

/**
 * @import { Child } from "../dom.js"
 * @import { Included, RulePlaces, Stretch } from "../types.js"
 * @import { Mark } from "../widgets/syntax.js"
 */

/** A language file, with a tab for each file that it includes. */
export class LanguagePane extends FilePane {
  /** @type {Line<(Included & { bundled: boolean })[]>} */
  #line = new Line();
  /** @type {(Included & { bundled: boolean })[]} What the language includes now. */
  #listed = [];
  /** @type {Included[]} Those that stand in for the server's: edited here, or brought by a link. */
  #own = [];
  /** @type {Map<string, Editor>} An editor is made once its file is looked at. */
  #editors = new Map();
  /** @type {WeakMap<Editor, Assistant>} */
  #assistants = new WeakMap();
  #shown = "";
  /** @type {RulePlaces | null} */
  #rule = null;
  #tabs = html("div", { class: "tabs files scrolls", role: "tablist", hidden: true });

  /**
   * @param {() => void} onChange
   * @param {Child[]} tools
   */
  constructor(onChange, tools) {
    super("Language", "plain", onChange, tools);
    this.#assist(this.editor, () => this.name);
    this.editor.element.before(this.#tabs);
  }

  get includes() {
    return this.#own;
  }

  set includes(includes) {
    this.#own = includes;
    this.#listed = [];
    for (const editor of this.#editors.values()) editor.element.remove();
    this.#editors.clear();
    this.bringUp(this.name);
  }

  /** All that the language needs on a machine that has none of its files. */
  get portableIncludes() {
    const others = this.#listed.filter(({ name, bundled }) => !bundled && !this.#isOwn(name));
    return [...this.#own, ...others];
  }

  get current() {
    return this.#editors.get(this.#shown) ?? this.editor;
  }

  get editors() {
    return new Map([...super.editors, ...this.#editors]);
  }

  /** @param {string} name */
  bringUp(name) {
    const file = this.#listed.find((file) => file.name === name);
    if (!file && name !== this.name) return undefined;
    if (file && !this.#editors.has(name)) this.#addEditor(file);
    this.#shown = file ? name : "";
    for (const editor of this.editors.values()) editor.element.hidden = editor !== this.current;
    this.#assistants.get(this.current)?.colour();
    this.#drawTabs();
    this.refresh();
    this.#drawRule();
    return this.current;
  }

  save() {
    download(baseName(this.#shown || this.name), this.current.text);
  }

  /**
   * Marks the alternatives that the parser may be in, and what it has just passed there.
   * @param {RulePlaces | null} rule
   * @param {boolean} isFollowed Its file comes up, and scrolls to it.
   */
  markRule(rule, isFollowed) {
    this.#rule = rule;
    const file = (rule?.item ?? rule?.alternatives.at(0))?.file;
    const editor = isFollowed && file !== undefined ? this.bringUp(file) : undefined;
    if (editor) editor.reveal(rule?.item ? "token" : "rule");
    else this.#drawRule();
  }

  changed() {
    this.#rule = null;
    super.changed();
  }

  /** Brings the tabs up to date with the texts. */
  listIncludes() {
    const [language, includes] = [this.content, this.#own];
    if (!/include/i.test(language.text)) {
      this.#line.cancel();
      return this.#list([]);
    }
    this.#line.ask({ task: "includes", language, includes }, ({ result }) => {
      if (result) this.#list(result);
    });
  }

  /** @param {(Included & { bundled: boolean })[]} files */
  #list(files) {
    this.#listed = files;
    if (!this.bringUp(this.#shown)) this.bringUp(this.name);
  }

  /** @param {Included} file */
  #addEditor({ name, text }) {
    const editor = new Editor(baseName(name), () => {
      const ways = this.#listed.filter((file) => file.name === name);
      const edited = ways.map(({ from, written }) => ({ from, written, name, text: editor.text }));
      this.#own = [...this.#own.filter((file) => file.name !== name), ...edited];
      this.changed();
    });
    editor.text = text;
    this.#assist(editor, () => name);
    this.editor.element.after(editor.element);
    this.#editors.set(name, editor);
  }

  /**
   * @param {Editor} editor
   * @param {() => string} name
   */
  #assist(editor, name) {
    const subject = () => ({
      language: this.content,
      includes: this.#own,
      edited: { file: name() },
    });
    this.#assistants.set(editor, new Assistant(editor, subject));
  }

  /** @param {string} name */
  #isOwn(name) {
    return this.#own.some((file) => file.name === name);
  }

  #drawRule() {
    const [editor, name] = [this.current, this.#shown || this.name];
    /** @type {(stretch: Stretch | null | undefined, style: string) => Mark[]} */
    const mark = (stretch, style) =>
      stretch?.file === name ? [{ start: stretch.start, end: stretch.end, style }] : [];
    const alternatives = this.#rule?.alternatives.flatMap((it) => mark(it, "rule")) ?? [];
    editor.mark("run", [...alternatives, ...mark(this.#rule?.item, "token")]);
  }

  #drawTabs() {
    const names = new Set([this.name, ...this.#listed.map((file) => file.name)]);
    const hadFocus = this.#tabs.contains(document.activeElement);
    const tabs = Array.from(names, (name) =>
      button(baseName(name), () => this.bringUp(name), {
        role: "tab",
        title: name,
        class: classes({ own: this.#isOwn(name) }),
        "aria-selected": String(name === (this.#shown || this.name)),
      }),
    );
    fill(this.#tabs, tabs);
    this.#tabs.hidden = names.size === 1;
    const selected = tabs.find((tab) => tab.ariaSelected === "true");
    if (hadFocus) selected?.focus();
    reveal(selected);
  }
}
