//! What an editor is told. Ranges count the bytes of a text in which each newline is `\n`.

use std::ops::Range;

/// What a stretch of text is, as far as its colour goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colour {
    Comment,
    Keyword,
    String,
    Regex,
    Number,
    Operator,
    Section,
    Rule,
    Token,
    Function,
    Variable,
    Label,
    Setting,
    /// Syntax that the source itself has added.
    Macro,
}

impl Colour {
    /// The names that editors' themes know, in the order of the variants.
    pub const NAMES: [&str; 14] = [
        "comment",
        "keyword",
        "string",
        "regexp",
        "number",
        "operator",
        "namespace",
        "type",
        "enumMember",
        "function",
        "variable",
        "parameter",
        "property",
        "macro",
    ];
}

/// Stretches in order, none of which overlaps another.
pub(crate) type Colours = Vec<(Range<usize>, Colour)>;

/// What may be written at a cursor.
#[derive(Debug, Default)]
pub(crate) struct Completions {
    /// The part of a word that is there already, which a choice replaces.
    pub typed: Range<usize>,
    pub choices: Vec<Choice>,
}

#[derive(Debug)]
pub(crate) struct Choice {
    pub text: String,
    pub colour: Colour,
    /// One line of plain text.
    pub detail: String,
}

#[derive(Debug)]
pub(crate) struct Hover {
    /// The text that it is about.
    pub range: Range<usize>,
    pub markdown: String,
}

/// A user's text as a Markdown block that it cannot end, cut short if it is long.
pub(super) fn code_block(text: &str) -> String {
    const MOST_LINES: usize = 30;
    const MOST_BYTES: usize = 3000;
    let text = text.trim_matches('\n');
    let lines_end = text.match_indices('\n').nth(MOST_LINES - 1).map_or(text.len(), |it| it.0);
    let shown = &text[..text.floor_char_boundary(lines_end.min(MOST_BYTES))];
    let more = if shown.len() < text.len() { "\n…" } else { "" };
    let fence = "`".repeat(3.max(longest_backticks(shown) + 1));
    format!("{fence}text\n{shown}{more}\n{fence}")
}

/// The same within a line.
pub(super) fn code_span(text: &str) -> String {
    let text = crate::diagnostic::clip(text, 60);
    match longest_backticks(&text) {
        0 => format!("`{text}`"),
        longest => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

fn longest_backticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or_default()
}
