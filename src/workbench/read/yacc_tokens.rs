//! The tokens of a yacc or Bison file. Code in the target language is skipped over, not read.

use logos::{FilterResult, Lexer, Logos};

/// What is wrong with a token.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Flaw {
    #[default]
    Stray,
    /// The name of what was opened and never closed.
    Unclosed(&'static str),
}

#[derive(Logos, Debug, Clone, Copy, PartialEq, Eq)]
#[logos(error = Flaw)]
#[logos(skip r"[ \t\n\x0B\x0C,]+")]
// A named reference, as in `exp[left]`.
#[logos(subpattern gap = r"([ \t\n]|/\*([^*]|\*+[^*/])*\*+/)*")]
#[logos(skip r"\[(?&gap)[A-Za-z_.][A-Za-z0-9_.-]*(?&gap)\]")]
pub(super) enum Token {
    #[regex(r"[A-Za-z_.][A-Za-z0-9_.-]*")]
    Name,
    #[regex(r"'([^'\\\n]|\\[^\n])+'")]
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Literal,
    #[regex(r#"_\("([^"\\\n]|\\[^\n])*"\)"#)]
    TranslatedLiteral,
    #[regex(r"[0-9]+|0[xX][0-9a-fA-F]+")]
    Number,
    #[regex(r"%[A-Za-z][A-Za-z0-9_-]*")]
    Directive,
    #[token("%%")]
    Separator,
    #[token("%{", |lexer| skip_code(lexer, false))]
    Prologue,
    #[token("{", |lexer| skip_code(lexer, true))]
    #[regex(r"%\?[ \t\n]*\{", |lexer| skip_code(lexer, true))]
    Code,
    #[token("<", skip_tag)]
    Tag,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Equals,
    #[token("/*", skip_comment)]
    #[token("//", skip_comment)]
    #[token("#line", skip_comment)]
    Comment,
}

fn skip_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), Flaw> {
    let rest = lexer.remainder();
    let length = comment_length(lexer.slice() == "/*", rest.as_bytes());
    lexer.bump(length.unwrap_or(rest.len()));
    length.map_or(FilterResult::Error(Flaw::Unclosed("comment")), |_| FilterResult::Skip)
}

fn comment_length(is_block: bool, rest: &[u8]) -> Option<usize> {
    match is_block {
        true => memchr::memmem::find(rest, b"*/").map(|at| at + 2),
        false => Some(memchr::memchr(b'\n', rest).unwrap_or(rest.len())),
    }
}

/// Skips to the matching `}`, or to `%}`, past any in strings, characters and comments.
fn skip_code(lexer: &mut Lexer<'_, Token>, is_braced: bool) -> Result<(), Flaw> {
    let code = lexer.remainder().as_bytes();
    let (mut at, mut depth) = (0, 1_usize);
    while depth > 0 && at < code.len() {
        let rest = &code[at..];
        at += 1;
        match rest {
            [b'{', ..] if is_braced => depth += 1,
            [b'}', ..] if is_braced => depth -= 1,
            [b'<', b'<', ..] => at += 1,
            // C's other spellings of braces. As in Bison, only a real one ends the block.
            [b'<', b'%', ..] if is_braced => (at, depth) = (at + 1, depth + 1),
            [b'%', b'>', ..] if is_braced && depth > 1 => (at, depth) = (at + 1, depth - 1),
            [b'%', b'}', ..] if !is_braced => (at, depth) = (at + 1, 0),
            [b'/', b'*', rest @ ..] => at += 1 + comment_length(true, rest).unwrap_or(rest.len()),
            [b'/', b'/', rest @ ..] => at += 1 + continued_line_length(rest),
            [b'"', rest @ ..] => at += quoted_length(b'"', rest).unwrap_or(0),
            // A quote that is not closed soon is a digit separator or a lifetime.
            [b'\'', rest @ ..] => {
                at += quoted_length(b'\'', &rest[..rest.len().min(12)]).unwrap_or(0)
            }
            _ => {}
        }
    }
    lexer.bump(at);
    if depth == 0 { Ok(()) } else { Err(Flaw::Unclosed("block of code")) }
}

/// The distance to the first line end that has no backslash before it.
fn continued_line_length(rest: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', rest).find(|&at| !rest[..at].ends_with(b"\\")).unwrap_or(rest.len())
}

/// The distance past the closing `quote`, if that is on the same line.
fn quoted_length(quote: u8, rest: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match *rest.get(at)? {
            b'\\' => at += 2,
            b'\n' => return None,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// Skips a type, which may be as involved as `<std::function<auto () -> int>>`.
fn skip_tag(lexer: &mut Lexer<'_, Token>) -> Result<(), Flaw> {
    let rest = lexer.remainder();
    let mut depth = 1;
    for (at, byte) in rest.bytes().enumerate() {
        match byte {
            b'<' => depth += 1,
            b'>' if !rest[..at].ends_with('-') => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            lexer.bump(at + 1);
            return Ok(());
        }
    }
    lexer.bump(rest.len());
    Err(Flaw::Unclosed("type tag"))
}

/// What a literal in quotes stands for, with C's escapes decoded.
pub(super) fn literal_text(literal: &str) -> String {
    let mut rest = &literal[1..literal.len() - 1];
    let mut text = String::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        text += before;
        let (skip, radix, most) = match escape.chars().next() {
            Some('x') => (1, 16, usize::MAX),
            Some('u') => (1, 16, 4),
            Some('U') => (1, 16, 8),
            _ => (0, 8, 3),
        };
        let digits = escape[skip..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let code = u32::from_str_radix(&escape[skip..skip + digits], radix).ok();
        let first = escape.chars().next().unwrap_or('\\');
        let (character, length) = match (code.and_then(char::from_u32), "abtnvfr".find(first)) {
            (Some(character), _) => (character, skip + digits),
            (None, Some(control)) => (char::from(7 + control as u8), 1),
            (None, None) => (first, first.len_utf8()),
        };
        text.push(character);
        rest = escape.get(length..).unwrap_or_default();
    }
    text + rest
}
