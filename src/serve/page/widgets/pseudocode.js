import { html } from "../dom.js";

/**
 * An algorithm's lines, with the current one marked.
 * @param {import("../types.js").Algorithm} algorithm
 * @param {number} current Counted from 1.
 */
export function pseudocode(algorithm, current) {
  const lines = algorithm.pseudocode.map((line, index) => {
    const text = html("span", {}, line.trimStart());
    text.style.marginLeft = `${(line.length - line.trimStart().length) / 2}ch`;
    return html("li", { "aria-current": index + 1 === current && "step" }, text);
  });
  return html("ol", { class: "pseudocode" }, lines);
}
