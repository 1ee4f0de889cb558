// Colours for plain rules and tables. They go line by line and are only a reading aid.

/**
 * @typedef {{ start: number, end: number, style: string }} Mark
 * @typedef {"grammar" | "plain"} Syntax A plain text has only the colours that the server gives it.
 */

const GRAMMAR = new RegExp(
  [
    /(?<comment>^\s*#.*)/,
    /(?<heading>^\s*\[\w+\]\s*$|^%\S+)/,
    /(?<defined>^(?:\s*\(?\d+[):.])?\s*(?:[<‹⟨].*?|\S+?)(?=\s*(?:->|→|::=)))/,
    /(?<literal>(?<!\S)(?:"[^"]*"|'[^']*'))/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);

/** Longer lines stay plain, which bounds the time that a pattern can take. */
const LONGEST_LINE = 500;

/**
 * @param {string} line
 * @param {Syntax} syntax
 * @returns {Mark[]}
 */
export function colour(line, syntax) {
  if (syntax === "plain" || line.length > LONGEST_LINE) return [];
  return Array.from(line.matchAll(GRAMMAR), (match) => ({
    start: match.index,
    end: match.index + match[0].length,
    style: Object.keys(match.groups ?? {}).find((name) => match.groups?.[name]) ?? "",
  }));
}
