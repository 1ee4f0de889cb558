// What the server sends. `docs/workbench.md` explains the grammar's part.

/**
 * @template Result
 * @typedef {{ diagnostics: Diagnostic[], result: Result | null }} Answer
 */

/**
 * @typedef {{ file: string, line: number, column: number, width: number }} Place
 * @typedef {{ error: boolean, code?: string, message: string, text: string, place: Place | null }} Diagnostic
 * @typedef {{ name: string, text: string }} NamedText
 * @typedef {NamedText & { summary: string, sample: string }} Example
 * @typedef {NamedText & { from: string, written: string }} Included A file, and the `Include` of it.
 * @typedef {{ notation: string | null, k: number | null, start: string | null }} Reading
 * @typedef {NamedText & Reading & { includes: Included[] }} GrammarText
 * @typedef {{ language: NamedText, includes: Included[], source: NamedText }} Translation
 */

/**
 * @typedef {object} Start
 * @property {NamedText & { is_language: boolean } | null} file
 * @property {NamedText | null} source
 * @property {Example[]} examples
 */

/**
 * @typedef {object} TreeNode A position in a rule tree, labelled by the edge that leads to it.
 * @property {number} id
 * @property {number | null} parent
 * @property {string} kind
 * @property {string} label
 * @property {string[]} [lookahead] What chooses this branch, if its parent is a fork.
 * @property {boolean} [conflict]
 * @property {"added" | "removed"} [change]
 *
 * @typedef {{ name: string, nodes: TreeNode[] }} RuleTrees Parents come before their children.
 */

/**
 * @typedef {{ number: number, left: string, right: string[] }} Rule
 * @typedef {{ kind?: string, nonterminals: string[], rules: number[] }} Recursion
 * @typedef {Record<string, (string | string[])[]>} Sets
 * @typedef {"first" | "follow" | "dlrf" | "nlrf"} SetName
 *
 * @typedef {object} Findings
 * @property {string} start
 * @property {string} notation
 * @property {number} k
 * @property {string[]} terminals
 * @property {string[]} nonterminals
 * @property {Rule[]} rules
 * @property {string[]} unproductive
 * @property {string[]} unreachable
 * @property {string[]} nullable
 * @property {Recursion[]} cycles
 * @property {Recursion[]} left_recursion
 * @property {Sets | null} right_first
 * @property {Sets | null} [right_first_k]
 * @property {string[][]} [examples]
 * @property {string[] | null} [ambiguous]
 * @property {boolean} [unambiguous]
 * @property {number | null} [unambiguous_below]
 * @property {Record<string, Verdict>} methods
 * @property {Run[]} [algorithms]
 *
 * @typedef {Findings & Record<SetName, Sets> & Partial<Record<`${SetName}_k`, Sets>>} Analysis
 */

/**
 * @typedef {object} Verdict
 * @property {boolean | null} fits
 * @property {string} title
 * @property {number} [states]
 * @property {number} conflict_count
 * @property {Conflict[]} conflicts
 * @property {string} [limit]
 * @property {LlTables | LrTables | KindTables} [tables]
 *
 * @typedef {object} Conflict
 * @property {string} headline
 * @property {string} row
 * @property {string[]} lookahead
 * @property {string[]} choices
 * @property {string} example
 *
 * @typedef {object} LlTables
 * @property {Record<string, string[]>} predict
 * @property {string[]} columns
 * @property {Record<string, Record<string, number[]>>} table
 *
 * @typedef {object} State
 * @property {string} name
 * @property {string[]} items
 * @property {number} kernel
 * @property {Record<string, number>} shift
 * @property {Record<string, string[]>} reduce
 * @property {Record<string, number>} goto
 * @property {string[]} contested
 *
 * @typedef {{ state: number, lookahead: string, rule: number, outcome: string, reason: string }} Settled
 * @typedef {{ states: State[], settled: Settled[] }} LrTables
 * @typedef {{ trees: RuleTrees[], columns: string[], table: Record<string, Record<string, string[]>> }} KindTables
 */

/**
 * @typedef {{ name: string, title: string, pseudocode: string[] }} Algorithm
 * @typedef {{ line: number, row: string, column: string, value: string[], rule: number | null, why: string }} Step
 * @typedef {Algorithm & { steps: Step[], omitted: number }} Run
 */

/**
 * @typedef {object} Configuration
 * @property {string[]} input
 * @property {string[]} stack
 * @property {number[]} output
 * @property {string} action
 * @property {number} position
 * @property {number} depth
 * @property {string} state
 * @property {string[]} forks
 * @property {number | null} rule
 * @property {number} line
 * @property {string} why
 *
 * @typedef {{ symbol: string, terminal: boolean, rule: number | null, children: number[], step: number, rule_step: number }} ParseNode
 * @typedef {{ roots: number[], nodes: ParseNode[] }} ParseTree
 *
 * @typedef {object} Parse
 * @property {boolean} accepted
 * @property {number[]} parse
 * @property {{ message: string } | null} error
 * @property {string[]} word
 * @property {Rule[]} rules
 * @property {Algorithm} algorithm
 * @property {Configuration[]} steps
 * @property {ParseTree} tree
 *
 * @typedef {Parse & { trees: (ParseTree & { parse: number[] })[], summary: string }} Trees
 */

/**
 * @typedef {object} Recording One page of a translation's steps. Offsets count UTF-16 units.
 * @property {string} target
 * @property {boolean} finished
 * @property {number} total How many steps the run has.
 * @property {number} first The number of `steps[0]`, from 0.
 * @property {number} wanted The step that was asked for.
 * @property {Moment[]} steps
 * @property {number[]} switches The steps that change the language.
 * @property {string[]} nonterminals
 * @property {RuleTrees[]} trees
 * @property {Change[]} changes
 *
 * @typedef {object} Moment The translator's state after a step.
 * @property {string} what
 * @property {{ name: string, text: string, range: [number, number] | null, read: boolean } | null} token
 * @property {number} consumed
 * @property {number} written
 * @property {string} held
 * @property {number} node
 * @property {string} position
 * @property {RulePlaces} rule
 * @property {Top<string>} stack
 * @property {[string, string][]} registers
 * @property {Top<string>} values
 * @property {number[]} trees
 * @property {Top<number>} changes
 * @property {number | null} ended A change that this step took back.
 *
 * @typedef {{ local: boolean, step: number, added: string[], removed: string[] }} Change
 * @typedef {{ file: string, start: number, end: number }} Stretch
 * @typedef {{ alternatives: Stretch[], item: Stretch | null }} RulePlaces
 *
 * @typedef {{ token: string, line: number, column: number, text: string }} SourceToken
 * @typedef {SourceToken | { rule: string, children: SourceTree[] }} SourceTree As `--tree` writes it.
 */

/**
 * @template Entry
 * @typedef {{ top: Entry[], count: number }} Top A stack's upper entries, the top one first.
 */

/**
 * @typedef {object} Subject A text that is to be coloured or completed.
 * @property {NamedText} language
 * @property {Included[]} includes
 * @property {{ file: string } | { source: NamedText }} edited
 *
 * @typedef {[start: number, end: number, name: string][]} Colours
 * @typedef {{ text: string, colour: string, detail: string }} Choice
 * @typedef {{ start: number, choices: Choice[] }} Completions A choice replaces all from `start` to the cursor.
 */

export {};
