//! The lines of the classic sections: names, productions and shapes.

use super::definition::{Production, Shape};
use super::habits::name_lookalike;
use super::opcode::Kind;
use crate::diagnostic::{Diagnostic, Span, codes, lookalike, quote};

fn error(message: impl Into<String>, span: &Span) -> Diagnostic {
    name_lookalike(Diagnostic::new(codes::NOTATION, message).at(span), span.as_str())
}

pub(crate) fn name(span: Span) -> Result<Span, Diagnostic> {
    if !span.range.is_empty() && span.as_str().bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Ok(span);
    }
    let span = span.trim();
    let is_barred = |character: char| match character {
        '[' | ']' | '(' | ')' | '{' | '}' | '<' | '>' | '=' | ':' | '#' | ';' | '\n' => true,
        _ => is_odd_space(character),
    };
    match span.as_str().char_indices().find(|&(_, character)| is_barred(character)) {
        Some((at, character)) => {
            let character = span.part(at..at + character.len_utf8());
            Err(error(format!("a name cannot hold {}", quote(character.as_str())), &character))
        }
        None if span.range.is_empty() => Err(error("a name is missing", &span)),
        None => Ok(span),
    }
}

fn is_odd_space(character: char) -> bool {
    !character.is_ascii() && lookalike(character).is_some_and(|(name, _)| name.ends_with("space"))
}

/// `left = right`, split at the first `=`.
pub(super) fn pair(line: &Span, form: &str) -> Result<(Span, Span), Diagnostic> {
    let (left, right) =
        line.split_once("=").ok_or_else(|| error(format!("expected `{form}`"), line))?;
    let mut characters = right.as_str().char_indices();
    let mut ends = characters.next().into_iter().chain(characters.next_back());
    match ends.find(|&(_, character)| is_odd_space(character)) {
        Some((at, space)) => {
            let space = right.part(at..at + space.len_utf8());
            Err(error("the value starts or ends with an invisible character", &space))
        }
        None => Ok((name(left)?, right)),
    }
}

pub(crate) fn production(span: Span) -> Result<Production, Diagnostic> {
    let span = span.trim();
    let Some((head, mut rest)) = span.split_once("::=") else {
        return Err(error("expected `Nonterminal ::= …`", &span));
    };
    let (head, mut symbols) = (name(head)?, Vec::new());
    while let Some(opener) = rest.as_str().chars().next() {
        let (kind, closer) = match opener {
            '(' => (Kind::Terminal, ')'),
            '[' => (Kind::Nonterminal, ']'),
            '<' => (Kind::OutTerm, '>'),
            '{' => (Kind::Action, '}'),
            _ => {
                let word = rest.as_str().split([' ', '\t', '\n']).next().unwrap_or_default();
                let message = format!("expected a name in brackets, found {}", quote(word));
                return Err(error(message, &rest.part(0..word.len()))
                    .help("write `(terminal)`, `[Nonterminal]`, `{action}` or `<outterm>`"));
            }
        };
        let Some(end) = rest.as_str().find(closer) else {
            return Err(error(format!("this `{opener}` has no `{closer}`"), &rest.part(0..1)));
        };
        symbols.push((kind, name(rest.part(1..end))?));
        rest = rest.trimmed(end + 1..rest.range.len());
    }
    Ok(Production { span, head, symbols })
}

/// A shape that is taken as it is.
pub(crate) fn plain_shape(span: Span) -> Shape {
    Shape { text: span.as_str().into(), span }
}

/// A shape in which `A` and up to three digits is the character with that code.
pub(crate) fn coded_shape(span: Span) -> Shape {
    let mut pieces = span.as_str().split('A');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let digits = piece.bytes().take(3).take_while(u8::is_ascii_digit).count();
        text.push(piece[..digits].parse().ok().and_then(char::from_u32).unwrap_or('A'));
        text.push_str(&piece[digits..]);
    }
    Shape { text: text.into(), span }
}
