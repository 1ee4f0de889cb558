import { button, fill, html, pane } from "../dom.js";
import { download } from "../export.js";
import { copy } from "../notice.js";
import { Editor } from "../widgets/editor.js";
import { hasMarkup, preview } from "./preview.js";

/** @type {[extension: string, start: RegExp][]} */
const KINDS = [
  ["svg", /^\s*(<\?xml[^>]*>\s*)?<svg\b/],
  ["html", /^\s*<(!doctype html|html|h[1-6]|p|pre|div|ul|ol|table)\b/i],
  ["xml", /^\s*<[?a-z]/i],
  ["tex", /^\s*(%.*\s*)?\\[a-z]/],
];

/** What the translation wrote: as text, or as the page or picture that it is. */
export class TargetPane {
  editor = new Editor("Target");
  status = html("span", { class: "note" });
  /** The editor would change its line ends. */
  #text = "";
  #isPreviewing = false;
  #frame = html("div", { class: "preview", hidden: true });
  #toggle = button("Preview", () => (this.isPreviewing = !this.#isPreviewing), {
    title: "Show it as HTML or SVG. Nothing in it runs, and nothing loads",
    hidden: true,
  });
  #copy = button("Copy", () => copy(this.#text, this.#copy), { title: "Copy the target" });
  #save = button("Save", () => this.save(), { title: "Download the target" });
  element = pane(
    "Target",
    [this.status, this.#toggle, this.#copy, this.#save],
    this.editor.element,
    this.#frame,
  );

  /** @param {string} text */
  set text(text) {
    if (text === this.#text) return;
    this.#text = this.editor.text = text;
    this.#draw();
  }

  get isPreviewing() {
    return this.#isPreviewing;
  }

  set isPreviewing(isPreviewing) {
    this.#isPreviewing = isPreviewing;
    this.#draw();
  }

  save() {
    const [extension] = KINDS.find(([, start]) => start.test(this.#text.slice(0, 1000))) ?? ["txt"];
    download(`target.${extension}`, this.#text);
  }

  #draw() {
    this.#toggle.hidden = !hasMarkup(this.#text);
    const isShown = this.#isPreviewing && !this.#toggle.hidden;
    this.#toggle.ariaPressed = String(isShown);
    [this.editor.element.hidden, this.#frame.hidden] = [isShown, !isShown];
    fill(this.#frame, isShown && preview(this.#text));
  }
}
