/**
 * @typedef {() => () => void} Capture Notes how things stand, and gives the way back to that.
 *
 * @typedef {object} Version A text as it was before some change.
 * @property {string} text
 * @property {[start: number, end: number]} selection
 * @property {Capture} [capture] What else the change touched.
 * @property {() => void} [restore] The way back that it gave.
 */

/** The oldest versions go once all of them have this many characters. */
const MOST_CHARACTERS = 32 << 20;

/** What an editor can go back and forward to. A browser's own history knows only of typing. */
export class History {
  /** @type {Version[]} */
  past = [];
  /** @type {Version[]} */
  future = [];

  /** @param {Version} version The present one, which is about to change. */
  record(version) {
    this.past.push({ ...version, restore: version.capture?.() });
    this.future = [];
    let room = MOST_CHARACTERS;
    this.past.splice(0, 1 + this.past.findLastIndex(({ text }) => (room -= text.length) < 0));
  }

  /**
   * Trades the present version for the one before it, or after it.
   * @param {"undo" | "redo"} way
   * @param {Version} present
   */
  move(way, present) {
    const [from, to] = way === "undo" ? [this.past, this.future] : [this.future, this.past];
    const version = from.pop();
    if (version) to.push({ ...present, capture: version.capture, restore: version.capture?.() });
    return version;
  }
}
