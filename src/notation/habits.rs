//! Help for what people write out of habit from other notations.

use crate::diagnostic::{Diagnostic, lookalike};

/// How the text may go on at an error, parted by spaces, and the help. The first that fits is given.
pub(super) type Habits = &'static [(&'static str, &'static str)];

const COMMENT: (&str, &str) = ("// /* # -- %", "a comment starts with `;`");
const ARROW: (&str, &str) = ("::= := -> <- → ←", "a rule is written `Name = item item | item`");
const TRANSLATION: &str = "a template writes the output, as in: x:name `text ${x}`";

/// Where an entry of a section should start.
pub(super) const ENTRY: Habits = &[COMMENT];

pub(super) const RULE_HEAD: Habits = &[ARROW, (":", ARROW.1)];

pub(super) const RULE_ITEM: Habits = &[
    ("%%", COMMENT.1),
    (
        "%",
        "`%left 6` starts an alternative, `Name%6` bounds a nonterminal, and `;` starts a comment",
    ),
    COMMENT,
    ARROW,
    // After a name, the `=` of `=>` has been taken for the start of a rule.
    ("=> >", TRANSLATION),
    ("=", "a rule starts with `Name =`; to read this character, put it in double quotes"),
    ("'", "a literal goes in double quotes"),
    ("[", "an option is written `( … )?`, and a class of characters goes in `[Tokens]`"),
    ("/", "`|` parts alternatives, and a regex goes in `[Tokens]`, under a name"),
    (", ~", "spaces part items; to read this character, put it in double quotes"),
    ("! &", "to look ahead, give a token the guard `before /…/` or `not-before /…/`"),
    (
        "? * +",
        "one of `?`, `*` and `+` may follow an item, or else `**` or `++` and a separator; to read it, put it in double quotes",
    ),
    ("$", TRANSLATION),
    ("", "to read this character, put it in double quotes"),
];

pub(super) const REGEX: Habits = &[
    ("\" '", "write it as `/…/`; in a rule, a literal needs no token"),
    ("", "write it as `/…/`"),
];

pub(super) const TOKEN_WORD: Habits = &[
    ("ignore drop hidden ->", "`skip` drops a token"),
    ("float double", "`real` makes the value a number"),
    ("# // /*", COMMENT.1),
];

/// Where a value should stand in `${…}`.
pub(super) const OPERAND: Habits = &[
    ("$", "inside `${…}` a label needs no `$`"),
    ("'", "a text goes in double quotes"),
    ("!", "write `not`"),
];

/// Where an operator or the closer should stand in `${…}`.
pub(super) const OPERATOR: Habits = &[
    ("/", "write `div`"),
    ("%", "write `mod`"),
    ("&&", "write `and`"),
    ("=", "`==` compares, and only a statement assigns"),
    ("..", "`for` goes over a list; to count, write `while i < n { i = i + 1 }`"),
    ("( .", "a filter is written `x|name`, as in `${x|upper}`"),
];

pub(super) const FILTER: Habits = &[("|", "write `or` for `||`")];

/// Where an instruction should start, in an action in place.
pub(super) const INSTRUCTION: Habits = &[
    ("set var const", "`let name = value` names a value, and `@name = value` sets a variable"),
    ("$$", "`return value` gives a nonterminal a value, and a template writes the output"),
    ("$ `", TRANSLATION),
    ("print write echo output", "`emit` writes a value, and so does a template outside the braces"),
    ("elif elsif elseif", "write `else if`"),
    ("else", "`else` goes after the `}` of an `if`"),
    ("", "braces hold an action; a repetition is written `( … )*`"),
];

/// Adds the help for `rest`, the text from the error on.
pub(super) fn explain(error: Diagnostic, rest: &str, habits: Habits) -> Diagnostic {
    let rest = rest.trim_start_matches([' ', '\t']);
    let habit = habits.iter().find(|(starts, _)| starts.split(' ').any(|it| rest.starts_with(it)));
    habit.into_iter().fold(error, |error, (_, help)| error.or_help(*help))
}

/// Adds a hint if `text` holds a character that only looks like a plain one.
pub(super) fn name_lookalike(error: Diagnostic, text: &str) -> Diagnostic {
    match text.chars().find_map(|character| Some((character, lookalike(character)?))) {
        Some((character, (name, plain))) => {
            error.help(format!("U+{:04X} is {name}: put {plain} in its place", character as u32))
        }
        None => error,
    }
}
