//! Cuts a line of plain rules, or of a table file, at its spaces and bars.

use super::{LONGEST_NAME, check_name};
use crate::diagnostic::{Diagnostic, Span, lookalike};
use crate::workbench::codes;

/// What books put around the name of a nonterminal.
const BRACKETS: [(char, char); 5] =
    [('<', '>'), ('‹', '›'), ('⟨', '⟩'), ('\u{2329}', '\u{232a}'), ('\u{3008}', '\u{3009}')];

/// A stretch of a line between spaces and bars.
#[derive(Debug, Clone)]
pub(in crate::workbench) struct Piece {
    pub span: Span,
    /// What is between the quotes, if it has any.
    pub(super) quoted: Option<String>,
}

impl Piece {
    pub fn text(&self) -> &str {
        self.quoted.as_deref().unwrap_or_else(|| self.span.as_str())
    }

    /// The text, unless it was in quotes.
    pub fn bare(&self) -> Option<&str> {
        self.quoted.is_none().then(|| self.span.as_str())
    }

    pub fn is_bar(&self) -> bool {
        self.bare() == Some("|")
    }
}

/// Cuts text at spaces, and around bars and quoted symbols. A quote is doubled to stand for itself.
/// A name in brackets keeps its spaces if `is_name` says so.
pub(in crate::workbench) fn pieces(
    span: &Span,
    is_name: impl Fn(&str) -> bool,
) -> Result<Vec<Piece>, Diagnostic> {
    let content = span.as_str();
    let mut pieces = Vec::new();
    let mut rest = content.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = content.len() - rest.len();
        let here = |length| span.part(start..start + length);
        let (length, quoted) = match first {
            '|' => (1, None),
            '\'' | '"' => match unquote(rest) {
                Some((length, text)) if !text.is_empty() => (length, Some(text)),
                Some((length, _)) => {
                    return Err(bad_rule("a terminal cannot be empty", here(length))
                        .help("write `eps` for the empty word"));
                }
                None => {
                    return Err(bad_rule("this quote is never closed", here(1))
                        .help("for the quote itself, write `\"'\"` or `'\"'`"));
                }
            },
            _ => match lookalike(first) {
                Some((name, plain)) if first != '−' => {
                    return Err(bad_rule(format!("this is {name}"), here(first.len_utf8()))
                        .help(format!("write {plain} in its place, or put it in plain quotes")));
                }
                _ => (bare_length(rest, &is_name), None),
            },
        };
        check_name(&here(length))?;
        pieces.push(Piece { span: here(length), quoted });
        rest = rest[length..].trim_start();
    }
    Ok(pieces)
}

fn bare_length(text: &str, is_name: impl Fn(&str) -> bool) -> usize {
    let mut at = 0;
    while let Some(next) = text[at..].chars().next().filter(|&c| !c.is_whitespace() && c != '|') {
        at += bracketed(&text[at..]).filter(|name| is_name(name)).map_or(next.len_utf8(), str::len);
    }
    at
}

/// The length and the content of the quoted symbol that `text` starts with.
pub(super) fn unquote(text: &str) -> Option<(usize, String)> {
    let quote = text.chars().next().filter(|first| matches!(first, '\'' | '"'))?;
    let (mut at, mut content) = (1, String::new());
    loop {
        let length = text[at..].find(quote)?;
        content += &text[at..at + length];
        at += length + 1;
        if !text[at..].starts_with(quote) {
            return Some((at, content));
        }
        content.push(quote);
        at += 1;
    }
}

/// The name in brackets that `text` starts with, as in `<S>` or `‹two words›`. The spaces in
/// `a < b > c` show that it has none.
pub(super) fn bracketed(text: &str) -> Option<&str> {
    let &(open, close) = BRACKETS.iter().find(|(open, _)| text.starts_with(*open))?;
    let inner = &text[open.len_utf8()..text.floor_char_boundary(LONGEST_NAME)];
    let (name, after) = inner.split_at(inner.find([open, close, '|'])?);
    let is_name = name.starts_with(char::is_alphanumeric) && !name.ends_with(char::is_whitespace);
    (is_name && after.starts_with(close))
        .then(|| &text[..open.len_utf8() + name.len() + close.len_utf8()])
}

/// What is inside, if `name` is all in brackets.
pub(super) fn unbracketed(name: &str) -> Option<&str> {
    let mut inner = bracketed(name).filter(|&found| found == name)?.chars();
    inner.next().and(inner.next_back()).map(|_| inner.as_str())
}

/// Whether a name in brackets could start somewhere in `text`.
pub(super) fn opens_name(text: &str) -> bool {
    let mut after_openers = text.split(BRACKETS.map(|(open, _)| open)).skip(1);
    after_openers.any(|rest| rest.starts_with(char::is_alphanumeric))
}

pub(super) fn bad_rule(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_RULE, message).at(span)
}
