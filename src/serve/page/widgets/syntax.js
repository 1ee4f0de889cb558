// Colours for the editors. They go line by line and are only a reading aid: the library reads the text.

/**
 * @typedef {{ start: number, end: number, style: string }} Mark
 * @typedef {"language" | "grammar" | "plain"} Syntax
 */

const LANGUAGE = new RegExp(
  [
    /(?<comment>^\s*;.*)/,
    /(?<heading>^\s*\[\w+\]\s*$|^\s*#\S+)/,
    /(?<defined>^\s*[\w-]+(?=\s*(?:::)?=))/,
    /(?<literal>"(?:[^"\\]|\\.)*"|(?<=\s)\/(?:[^/\\]|\\.)+\/)/,
    /(?<template>`(?:[^`\\]|\\.)*`)/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);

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
  return Array.from(line.matchAll(syntax === "language" ? LANGUAGE : GRAMMAR), (match) => ({
    start: match.index,
    end: match.index + match[0].length,
    style: Object.keys(match.groups ?? {}).find((name) => match.groups?.[name]) ?? "",
  }));
}
