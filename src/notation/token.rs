//! The lines of `[Tokens]`.

use std::sync::Arc;

use super::cursor::{Cursor, Token, literal};
use super::definition::{Closing, Conversion, Definition, Guard, TokenRule};
use super::opcode::Kind;
use super::pattern::Pattern;
use super::{closer, expression, habits, regex};
use crate::diagnostic::{Diagnostic, Span, codes};

pub(crate) const WORDS: [&str; 16] = [
    "int",
    "real",
    "string",
    "skip",
    "peek",
    "before",
    "not-before",
    "after",
    "not-after",
    "if",
    "balanced",
    "until",
    "opens",
    "closed-by",
    "unless",
    "ignoring",
];

const SLASH_HELP: &str = r"inside a regex a slash is written `\/`";

pub(super) fn section(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            let name = cursor.take(Token::Name, "a token, as in `name = /regex/`")?;
            if cursor.peek() == Token::String {
                let words = literal(cursor)?;
                into.push(Definition::Description(Kind::Terminal, name.clone(), words));
            }
            let rule = token_rule(cursor, name.clone())
                .inspect_err(|_| into.push(Definition::Damaged(Kind::Terminal, name)))?;
            into.push(Definition::Token(rule));
            Ok(())
        },
    );
}

/// `"=" regex word*`
fn token_rule(cursor: &mut Cursor, name: Span) -> Result<TokenRule, Diagnostic> {
    cursor.expect("=")?;
    let pattern = filled_pattern(cursor)?;
    let (conversion, guards) = (Conversion::None, Vec::new());
    let mut rule =
        TokenRule { name, pattern, conversion, skip: false, peek: false, closing: None, guards };
    while cursor.end_line().is_err() {
        word(cursor, &mut rule)?;
    }
    Ok(rule)
}

fn word(cursor: &mut Cursor, rule: &mut TokenRule) -> Result<(), Diagnostic> {
    let word = cursor.peek_text();
    if !WORDS.contains(&word) {
        return Err(unknown_word(cursor));
    }
    let span = cursor.bump();
    let misfit =
        |why: &str| Err(Diagnostic::new(codes::NOTATION, format!("`{word}` {why}")).at(&span));
    match (word, &mut rule.closing) {
        ("int" | "real" | "string", _) if rule.conversion != Conversion::None => {
            return misfit("is a second conversion");
        }
        ("int", _) => rule.conversion = Conversion::Integer,
        ("real", _) => rule.conversion = Conversion::Real,
        ("string", _) => rule.conversion = Conversion::String,
        ("skip", _) if !rule.peek => rule.skip = true,
        ("peek", _) if !rule.skip => rule.peek = true,
        ("skip" | "peek", _) => return misfit("would make a token that is skipped for ever"),
        ("before" | "not-before", _) => {
            rule.guards.push(Guard::Before(regex::pattern(cursor)?, word == "before"));
        }
        ("after" | "not-after", _) => {
            rule.guards.push(Guard::After(regex::pattern(cursor)?, word == "after"));
        }
        ("if", _) => rule.guards.push(Guard::If(expression::in_line(cursor)?)),
        ("unless", Some(closing)) => closing.unless = Some(filled_pattern(cursor)?),
        ("ignoring", Some(closing)) => closing.ignoring = Some(filled_pattern(cursor)?),
        ("unless" | "ignoring", None) => {
            return misfit("goes after `balanced`, `until`, `opens` or `closed-by`");
        }
        (_, Some(_)) => return misfit("names a second closer"),
        (_, closing) => {
            let (closer, repeats) = closer::read(cursor, &rule.pattern)?;
            *closing = Some(Closing {
                closer: if repeats.is_empty() { filled(closer)? } else { closer },
                repeats,
                whole: matches!(word, "balanced" | "until"),
                nests: matches!(word, "balanced" | "opens"),
                unless: None,
                ignoring: None,
            });
        }
    }
    Ok(())
}

fn unknown_word(cursor: &Cursor) -> Diagnostic {
    let (error, word) =
        (cursor.unexpected("a word such as `int`, `skip` or `before`"), cursor.peek_text());
    match cursor.rest().starts_with(word) {
        true if word.chars().all(|flag| "gimsux".contains(flag)) => {
            error.help("flags go inside the regex, as in `/(?i)word/`")
        }
        true => error.or_help(SLASH_HELP),
        false => cursor.explain(error, habits::TOKEN_WORD).suggest(word, WORDS),
    }
}

fn filled_pattern(cursor: &mut Cursor) -> Result<Arc<Pattern>, Diagnostic> {
    filled(regex::pattern(cursor)?)
}

fn filled(pattern: Arc<Pattern>) -> Result<Arc<Pattern>, Diagnostic> {
    if !pattern.is_trusted && pattern.can_be_empty() {
        let help = match pattern.span.as_str() {
            "//" => SLASH_HELP,
            _ => "write `+` for `*`, and make the token optional in the rule",
        };
        return Err(Diagnostic::new(codes::REGEX, "this pattern can match the empty text")
            .at(&pattern.span)
            .help(help));
    }
    Ok(pattern)
}
