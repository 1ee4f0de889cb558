import { button, html } from "../dom.js";

/** Milliseconds from one step to the next while playing. */
const PACE = 600;

/** Buttons and a slider that choose one step of a run. Steps count from 0, and are shown from 1. */
export class Stepper {
  at = 0;
  count = 0;
  /** The step at which the next run opens, if it is not -1. */
  resumeAt = -1;
  #timer = 0;
  #slider = html("input", { type: "range", min: 0, "aria-label": "Step" });
  #counter = html("output", { class: "counter" });
  #play = button("Play", () => this.togglePlay(), { title: "Play or pause (P)", class: "play" });
  #backwards = [
    button("Start", () => this.move(-Infinity), { title: "First step (Home)" }),
    button("‹ Back", () => this.move(-1), { title: "Step back (← or Shift+F8)" }),
  ];
  #forwards = [
    button("Step ›", () => this.move(1), { title: "Step forward (→ or F8)", class: "primary" }),
    button("End", () => this.move(Infinity), { title: "Last step (End)" }),
  ];

  /** @param {(step: number) => void} onStep */
  constructor(onStep) {
    this.onStep = onStep;
    const buttons = [...this.#backwards, ...this.#forwards, this.#play];
    this.element = html("div", { class: "stepper" }, buttons, this.#slider, this.#counter);
    this.#slider.addEventListener("input", () => this.go(this.#slider.valueAsNumber));
    this.set(0, 0);
  }

  get isAtEnd() {
    return this.at >= this.count - 1;
  }

  /**
   * Shows a position without telling of it.
   * @param {number} at
   * @param {number} count
   */
  set(at, count) {
    this.count = count;
    this.at = Math.max(0, Math.min(Math.floor(at), count - 1));
    this.#slider.max = String(Math.max(0, count - 1));
    this.#slider.value = String(this.at);
    const [step, steps] = [this.at + 1, count].map((number) => number.toLocaleString("en"));
    this.#counter.value = count ? `${step} of ${steps}` : "no steps";
    // A button that is really disabled would lose the focus, and the keys with it.
    for (const back of this.#backwards) back.ariaDisabled = String(this.at === 0);
    for (const forward of this.#forwards) forward.ariaDisabled = String(this.isAtEnd);
  }

  /**
   * Shows a new run.
   * @param {number} at
   * @param {number} count
   */
  open(at, count) {
    this.set(this.resumeAt < 0 ? at : this.resumeAt, count);
    this.resumeAt = -1;
  }

  /** @param {number} step */
  go(step) {
    this.set(step, this.count);
    if (this.count) this.onStep(this.at);
  }

  /** @param {number} steps */
  move(steps) {
    this.#pause();
    this.go(this.at + steps);
  }

  togglePlay() {
    if (this.#timer) return this.#pause();
    if (this.isAtEnd) this.go(0);
    this.#play.textContent = "Pause";
    this.#timer = window.setInterval(() => {
      this.go(this.at + 1);
      if (this.isAtEnd || !this.element.offsetParent) this.#pause();
    }, PACE);
  }

  #pause() {
    clearInterval(this.#timer);
    this.#timer = 0;
    this.#play.textContent = "Play";
  }
}
