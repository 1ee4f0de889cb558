import { html, reveal } from "../dom.js";
import { History } from "./history.js";
import { colour } from "./syntax.js";

/**
 * @import { Place } from "../types.js"
 * @import { Capture, Version } from "./history.js"
 * @import { Mark, Syntax } from "./syntax.js"
 * @typedef {{ text: string, marks: Mark[], element?: HTMLElement }} Row
 */

/** A longer text is shown bare, since an element for each line would stall the browser. */
const MOST_LINES = 20_000;

/** A line with more colours stays plain. */
const MOST_COLOURS = 500;

/** Keystrokes that are closer than this many milliseconds are undone together. */
const TYPING_RUN = 1000;

/**
 * A text area with line numbers, colours and marks. The area itself is transparent, and lies over a
 * copy of its text that has them.
 */
export class Editor {
  /** @type {Syntax} */
  #syntax = "plain";
  #copy = html("div", { class: "copy", "aria-hidden": "true" });
  /** @type {Map<string, Mark[]>} */
  #layers = new Map();
  /** @type {Mark[]} The server's, in order. They move with the text until it sends new ones. */
  #colours = [];
  /** @type {Row[]} */
  #rows = [];
  history = new History();
  /** The text before the edit that is under way. */
  #before = "";
  /** @type {Version["selection"]} */
  #selection = [0, 0];
  /** The last edit, which the next may continue. */
  #typed = { kind: "", time: 0, cursor: -1 };

  /**
   * @param {string} label
   * @param {() => void} [onEdit] Without it, the text cannot be edited.
   */
  constructor(label, onEdit) {
    this.area = html("textarea", {
      "aria-label": label,
      spellcheck: "false",
      autocapitalize: "off",
      readonly: !onEdit,
    });
    this.onEdit = onEdit;
    this.area.addEventListener("beforeinput", (event) => {
      this.#selection = this.#version().selection;
      if (!event.inputType.startsWith("history")) return;
      event.preventDefault();
      this.travel(event.inputType === "historyUndo" ? "undo" : "redo");
    });
    this.area.addEventListener("input", (event) => this.#edited(Object(event).inputType ?? ""));
    const sheet = html("div", { class: "sheet" }, this.#copy, this.area);
    this.element = html("div", { class: "editor scrolls" }, sheet);
  }

  /** @param {Syntax} syntax */
  set syntax(syntax) {
    if (syntax === this.#syntax) return;
    this.#syntax = syntax;
    this.#copy.replaceChildren();
    this.#rows = [];
    this.#draw();
  }

  /** @param {Mark[]} colours */
  set colours(colours) {
    this.#colours = colours;
    this.#draw();
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.#typed.kind = "";
    this.#textChanged();
  }

  /**
   * Replaces the text in a way that can be undone.
   * @param {string} text
   * @param {Capture} capture
   */
  replace(text, capture) {
    this.history.record({ ...this.#version(), capture });
    this.text = text;
  }

  /**
   * Writes over all from `start` to the cursor, as one edit.
   * @param {number} start
   * @param {string} text
   */
  complete(start, text) {
    this.#selection = this.#version().selection;
    this.area.setRangeText(text, start, this.area.selectionEnd, "end");
    this.#edited("insertReplacementText");
  }

  /** @param {number} offset Gives where on the screen the character there is. */
  boxOf(offset) {
    const lines = this.text.slice(0, offset).split("\n");
    const row = this.#rows[lines.length - 1]?.element ?? this.element;
    const texts = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
    let column = lines[lines.length - 1].length;
    for (let text; (text = /** @type {Text | null} */ (texts.nextNode())); column -= text.length) {
      if (column > text.length || text.length === 0) continue;
      const point = new Range();
      point.setStart(text, column);
      point.collapse(true);
      return point.getBoundingClientRect();
    }
    return row.getBoundingClientRect();
  }

  /** @param {"undo" | "redo"} way */
  travel(way) {
    const version = this.history.move(way, this.#version());
    if (!version) return;
    this.text = version.text;
    version.restore?.();
    this.area.setSelectionRange(...version.selection);
    reveal(this.#rows[this.text.slice(0, version.selection[0]).split("\n").length - 1]?.element);
    this.onEdit?.();
  }

  /**
   * Replaces the marks of one layer. They last until the text changes.
   * @param {string} layer
   * @param {Mark[]} marks
   */
  mark(layer, marks) {
    if (marks.length === 0 && !this.#layers.get(layer)?.length) return;
    this.#layers.set(layer, marks);
    this.#draw();
  }

  /** @param {string} style Scrolls to the first mark that has it. */
  reveal(style) {
    reveal(this.#copy.querySelector(`span.${style}`));
  }

  /** @param {number} line It counts from 1, and goes to the top. */
  scrollToLine(line) {
    this.element.scrollTop = this.#rows[line - 1]?.element?.offsetTop ?? 0;
  }

  /** @param {Place} place Its column and width count characters, and the range UTF-16 units. */
  rangeOf({ line, column, width }) {
    const lines = this.text.split("\n", line);
    const lineStart = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const characters = Array.from(lines[line - 1] ?? "");
    const after = (/** @type {number} */ count) =>
      lineStart + characters.slice(0, count).join("").length;
    return { start: after(column - 1), end: after(column - 1 + width) };
  }

  /** @param {Place} place */
  select(place) {
    const { start, end } = this.rangeOf(place);
    this.area.focus({ preventScroll: true });
    this.area.setSelectionRange(start, end);
    reveal(this.#rows[place.line - 1]?.element);
  }

  /** @returns {Version} */
  #version() {
    return { text: this.text, selection: [this.area.selectionStart, this.area.selectionEnd] };
  }

  /** @param {string} kind The event's `inputType`. */
  #edited(kind) {
    // Several lines that are put in at once come with an event each.
    if (this.text === this.#before) return;
    const [last, time, [start, end]] = [this.#typed, performance.now(), this.#selection];
    const isKeystroke = /^(insertText|deleteContent)/.test(kind) && start === end;
    const goesOn = kind === last.kind && start === last.cursor && time - last.time < TYPING_RUN;
    if (!(isKeystroke && goesOn) && !(kind === "insertCompositionText" && kind === last.kind)) {
      this.history.record({ text: this.#before, selection: this.#selection });
    }
    this.#typed = { kind, time, cursor: this.area.selectionEnd };
    this.#textChanged();
    this.onEdit?.();
  }

  #textChanged() {
    this.#colours = moved(this.#colours, this.#before, this.text);
    this.#before = this.text;
    this.#layers.clear();
    this.#draw();
  }

  /** Rebuilds only the lines that differ, so a keystroke or a step costs little in a long text. */
  #draw() {
    const isBare = this.text.split("\n", MOST_LINES + 1).length > MOST_LINES;
    this.element.classList.toggle("bare", isBare);
    const rows = isBare ? [] : cut(this.text, this.#colours, [...this.#layers.values()].flat());
    const old = this.#rows;
    const shared = Math.min(old.length, rows.length);
    let kept = 0;
    while (kept < shared && old[kept].text === rows[kept].text) kept++;
    const added = rows.length - old.length;
    for (const row of old.splice(kept, Math.max(0, -added))) row.element?.remove();
    let next = null;
    for (let at = rows.length - 1; at >= 0; at--) {
      const before = at < kept ? old[at] : at < kept + added ? null : old[at - Math.max(0, added)];
      let element = before?.element;
      if (!before || !element || !isSame(before, rows[at])) {
        element?.remove();
        element = this.#copy.insertBefore(this.#line(rows[at]), next);
      }
      next = rows[at].element = element;
    }
    this.#rows = rows;
    this.element.style.setProperty("--digits", String(Math.max(2, `${rows.length}`.length)));
  }

  /** @param {Row} row */
  #line({ text, marks }) {
    const all = [...colour(text, this.#syntax), ...marks];
    const ends = new Set([0, text.length, ...all.flatMap((mark) => [mark.start, mark.end])]);
    const cuts = [...ends].sort((a, b) => a - b);
    const pieces = cuts.flatMap((start, index) => {
      const piece = text.slice(start, cuts[index + 1] ?? start);
      const styles = all.filter((mark) => mark.start <= start && start < mark.end);
      const points = marks.filter((mark) => mark.start === start && mark.end === start);
      return [
        ...points.map((mark) => html("span", { class: `point ${mark.style}` })),
        styles.length
          ? html("span", { class: styles.map((it) => it.style).join(" ") }, piece)
          : piece,
      ];
    });
    const fault = ["error", "warning"].find((style) => marks.some((mark) => mark.style === style));
    return html("div", { class: fault && `has-${fault}` }, pieces);
  }
}

/**
 * The marks that an edit has left whole, at their new places.
 * @param {Mark[]} marks
 * @param {string} before
 * @param {string} after
 * @returns {Mark[]}
 */
function moved(marks, before, after) {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const [rest, shift] = [before.length - tail, after.length - before.length];
  return marks.flatMap(({ start, end, style }) => {
    if (end <= head) return { start, end, style };
    if (start >= rest) return { start: start + shift, end: end + shift, style };
    return start <= head && end >= rest && end + shift > start
      ? { start, end: end + shift, style }
      : [];
  });
}

/**
 * The lines of a text, each with its part of the marks.
 * @param {string} text
 * @param {Mark[]} colours These are many, but in order.
 * @param {Mark[]} marks
 * @returns {Row[]}
 */
function cut(text, colours, marks) {
  let [next, first] = [0, 0];
  return text.split("\n").map((line) => {
    const [from, to] = [next, next + line.length];
    next = to + 1;
    while (colours[first]?.end <= from) first++;
    let last = first;
    while (colours[last]?.start < to) last++;
    const own = (last - first > MOST_COLOURS ? [] : colours.slice(first, last))
      .concat(marks)
      .filter(({ start, end }) => start <= to && (end > from || start === from))
      .map(({ start, end, style }) => ({
        start: Math.max(start, from) - from,
        end: Math.min(end, to) - from,
        style,
      }));
    return { text: line, marks: own };
  });
}

/**
 * @param {Row} a
 * @param {Row} b
 */
function isSame(a, b) {
  if (a.text !== b.text || a.marks.length !== b.marks.length) return false;
  return a.marks.every(({ start, end, style }, index) => {
    const other = b.marks[index];
    return start === other.start && end === other.end && style === other.style;
  });
}
