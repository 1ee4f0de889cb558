// The grammar's objects as text and small elements.

import { html } from "../dom.js";

/** @param {import("../types.js").Rule} rule */
export const showRule = ({ left, right }) => `${left} → ${right.join(" ") || "ε"}`;

const MOST_MEMBERS = 200;

/**
 * The members of a set, each in a box of its own, since a terminal can be a comma.
 * @param {(string | string[])[]} members
 * @param {(member: string) => boolean} [isNew]
 */
export function showSet(members, isNew) {
  const shown = members.slice(0, MOST_MEMBERS).map((member) => {
    const text = [member].flat().join(" ");
    return html(isNew?.(text) ? "ins" : "span", { class: "member" }, text);
  });
  const more = members.length - shown.length;
  return [...shown.flatMap((member) => [member, " "]), more > 0 && `and ${more} more`];
}

/**
 * A JSON object as a map. Its keys are the user's symbols, and one could be `constructor`.
 * @template Value
 * @param {Record<string, Value>} object
 */
export const asMap = (object) => new Map(Object.entries(object));

/** @param {string[]} terminals */
export const showWord = (terminals) => terminals.join(" ") || "ε";
