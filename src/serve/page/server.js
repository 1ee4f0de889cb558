// Questions to the server.

import { byId } from "./dom.js";

/** @import { Answer, Start } from "./types.js" */

/** How long typing must pause before it leads to a question, in milliseconds. */
const TYPING_PAUSE = 150;

let unanswered = 0;

/** @param {number} change */
function countWork(change) {
  unanswered += change;
  byId("main").ariaBusy = String(unanswered > 0);
  byId("busy").textContent = unanswered > 0 ? "Working…" : "";
}

/** @param {() => Promise<void>} work */
export async function whileBusy(work) {
  countWork(1);
  try {
    await work();
  } finally {
    countWork(-1);
  }
}

/** @returns {Promise<Start>} */
export async function fetchStart() {
  return (await fetch("api/start")).json();
}

/**
 * Asks one question at a time: a new one cancels the one before.
 * @template Result
 */
export class Line {
  #latest = new AbortController();

  cancel() {
    this.#latest.abort();
  }

  /**
   * @param {object} task
   * @param {(answer: Answer<Result>) => void} receive It gets a refusal as an error with no place.
   */
  async ask(task, receive) {
    this.cancel();
    const { signal } = (this.#latest = new AbortController());
    await whileBusy(async () => {
      const answer = await post(task, signal);
      if (!signal.aborted) receive(answer);
    });
  }
}

/**
 * @param {object} task
 * @param {AbortSignal} signal
 */
async function post(task, signal) {
  let message = "The server does not answer. Is `extra serve` still running?";
  try {
    const response = await fetch("api/ask", { method: "POST", body: JSON.stringify(task), signal });
    if (response.ok) return await response.json();
    message = await response.text();
  } catch {
    // Either the server is gone, or the question was cancelled and nobody reads this.
  }
  return { diagnostics: [{ error: true, message, text: message, place: null }], result: null };
}

/**
 * A function that calls `action` once it has not been called for a moment.
 * @param {() => void} action
 */
export function afterTyping(action) {
  let timer = 0;
  return () => {
    if (timer) clearTimeout(timer);
    else countWork(1);
    timer = window.setTimeout(() => {
      timer = 0;
      action();
      countWork(-1);
    }, TYPING_PAUSE);
  };
}
