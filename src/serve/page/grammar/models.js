// The tables that several tabs show: the rules, the sets, and a method's own.

import { classes, count } from "../dom.js";
import { asMap, showRule, showSet } from "./show.js";

/**
 * @import { Analysis, KindTables, LlTables, LrTables, Rule, SetName, Verdict } from "../types.js"
 * @import { Model } from "../widgets/grid.js"
 *
 * @typedef {[title: string, members: (rule: Rule) => (string | string[])[]]} RuleColumn
 *
 * @typedef {object} Table What any method's table comes down to.
 * @property {string[]} rows
 * @property {string[]} columns
 * @property {number} [divider]
 * @property {(row: number, column: number) => string[]} entries More than one is a conflict.
 * @property {string} legend
 */

/**
 * The numbered rules, with the useless ones struck out.
 * @param {Analysis} analysis
 * @param {RuleColumn[]} sets What stands beside each rule.
 * @param {number | null} [current] The number of a rule to mark.
 * @returns {Model}
 */
export function rulesModel(analysis, sets, current) {
  const { rules } = analysis;
  const unproductive = new Set(analysis.unproductive);
  const unreachable = new Set(analysis.unreachable);
  return {
    rows: rules.map((rule) => String(rule.number)),
    columns: ["rule", ...sets.map(([title]) => title)],
    row: (row) => ({ class: classes({ current: rules[row].number === current }) }),
    cell(row, column) {
      if (column > 0) return [showSet(sets[column - 1][1](rules[row]))];
      const { left, right } = rules[row];
      const isBarren = [left, ...right].some((symbol) => unproductive.has(symbol));
      const fault = isBarren ? "unproductive" : unreachable.has(left) ? "unreachable" : undefined;
      return [
        showRule(rules[row]),
        { class: classes({ rule: true, useless: fault }), title: fault },
      ];
    },
  };
}

/**
 * @param {Analysis} analysis
 * @param {boolean} isDeep For k terminals, where there are such sets, and not for one.
 * @returns {RuleColumn}
 */
export function firstColumn(analysis, isDeep) {
  const sets = (isDeep && analysis.first_k ? analysis.right_first_k : analysis.right_first) ?? {};
  const nullable = new Set(analysis.nullable);
  return [
    "FIRST",
    ({ number, right }) => [
      ...(sets[number] ?? []),
      ...(right.every((symbol) => nullable.has(symbol)) ? ["ε"] : []),
    ],
  ];
}

/**
 * @param {Verdict["tables"]} tables
 * @returns {RuleColumn[]} None unless they are an LL method's.
 */
export const predictColumn = (tables) =>
  tables && "predict" in tables ? [["Predict", ({ number }) => tables.predict[number] ?? []]] : [];

/**
 * @param {Analysis} analysis
 * @param {readonly ("empty" | SetName)[]} names
 * @param {boolean} isDeep
 * @param {string[]} marked Nonterminals.
 * @returns {Model}
 */
export function setsModel(analysis, names, isDeep, marked = []) {
  const { nonterminals } = analysis;
  const nullable = new Set(analysis.nullable);
  const depth = isDeep && analysis.first_k ? ` (k = ${analysis.k})` : "";
  return {
    rows: nonterminals,
    columns: names.map((name) => (name === "empty" ? "Empty" : name.toUpperCase() + depth)),
    row: (row) => ({ class: classes({ current: marked.includes(nonterminals[row]) }) }),
    cell(row, column) {
      const [nonterminal, name] = [nonterminals[row], names[column]];
      if (name === "empty") return [nullable.has(nonterminal) ? "yes" : "no"];
      return [showSet(((isDeep && analysis[`${name}_k`]) || analysis[name])[nonterminal])];
    },
  };
}

/**
 * @param {Analysis | null} analysis
 * @param {string} method
 * @returns {Table | null}
 */
export function tableOf(analysis, method) {
  const tables = analysis?.methods[method].tables;
  if (!tables) return null;
  return "states" in tables
    ? bottomUp(analysis, tables, method === "shift-reduce")
    : topDown(tables);
}

/** @param {LlTables | KindTables} tables */
function topDown(tables) {
  const rows = Object.keys(tables.table);
  const cells = rows.map((row) =>
    asMap(/** @type {Record<string, unknown[]>} */ (tables.table[row])),
  );
  /** @type {Table["entries"]} */
  const entries = (row, column) => cells[row].get(tables.columns[column])?.map(String) ?? [];
  const legend =
    "trees" in tables
      ? "A row is a fork in the rule trees, and a cell has the branch that this lookahead chooses."
      : "A cell has the rule that expands the row's nonterminal on this lookahead.";
  return { rows, columns: tables.columns, entries, legend };
}

/**
 * @param {Analysis} analysis
 * @param {LrTables} tables
 * @param {boolean} isCoded
 */
function bottomUp({ terminals, nonterminals }, { states, settled }, isCoded) {
  const actions = [...terminals, "$"];
  const columns = [...actions, ...(isCoded ? terminals : []), ...nonterminals];
  /** @type {Table["entries"]} */
  const entries = (row, column) => {
    const [{ shift, goto, reduce }, symbol] = [states[row], columns[column]];
    const moves = [shift, goto].filter((moves) => Object.hasOwn(moves, symbol));
    const targets = moves.map((moves) => states[moves[symbol]].name);
    if (column >= actions.length) return targets;
    const rules = Object.keys(reduce).filter((rule) => reduce[rule].includes(symbol));
    return [
      ...targets.map((target) => (isCoded ? "s" : `s${target}`)),
      ...rules.map((rule) => (rule === "0" ? "acc" : `r${rule}`)),
    ];
  };
  const legend = [
    isCoded
      ? "Left, the actions: s shifts, r2 reduces by rule 2. Right, Put: the code that is pushed for a symbol."
      : "s5 shifts and goes to state 5, r2 reduces by rule 2, acc accepts. The gotos are on the right.",
    settled.length ? `Precedence settled ${count(settled.length, "conflict")}.` : "",
  ].join(" ");
  return {
    rows: states.map((state) => state.name),
    columns,
    divider: actions.length,
    entries,
    legend,
  };
}
