import { fill, html } from "../dom.js";

/** @import { Diagnostic, Place } from "../types.js" */

/** Errors and warnings, as the command line prints them. */
export class Problems {
  element = html("div", { class: "problems", role: "log", hidden: true });

  /**
   * @param {Diagnostic[]} diagnostics
   * @param {(place: Place) => void} [onClick]
   * @param {string} [limit] The limit that left an answer unfinished.
   */
  show(diagnostics, onClick, limit) {
    const errorsFirst = diagnostics.toSorted((a, b) => Number(b.error) - Number(a.error));
    const entries = errorsFirst.map(({ error, text, place }) => {
      const [title, ...rest] = text.split("\n");
      const click = place && onClick ? () => onClick(place) : undefined;
      const details = rest.length > 0 && html("pre", {}, rest.join("\n"));
      const style = error ? "error" : "warning";
      return html("div", { class: style }, html(click ? "button" : "p", { click }, title), details);
    });
    if (limit) entries.push(html("div", { class: "warning" }, html("p", {}, `Stopped: ${limit}.`)));
    fill(this.element, entries);
    this.element.hidden = entries.length === 0;
  }
}
