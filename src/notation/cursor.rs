//! The tokens of the short notation and of instructions, and a cursor over them.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use logos::{Lexer, Logos};
use smol_str::SmolStr;

use super::habits::{self, Habits, name_lookalike};
use super::pattern::Pattern;
use crate::diagnostic::{Code, Diagnostic, MOST_ERRORS, Span, codes, quote};
use crate::limits::{Limit, Limits};
use crate::matching::is_word_character;

/// How deep groups and expressions may nest; everything that walks them recurses.
const DEEPEST: usize = 48;

#[derive(Logos, Debug, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[ \t]+")]
pub(crate) enum Token {
    #[regex("[A-Za-z_]", name)]
    #[regex(r"[^\x00-\x7f]", name)]
    Name,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+")]
    Real,
    #[token("\"", |lexer| delimited(lexer, b'"'))]
    String,
    #[token("'", |lexer| delimited(lexer, b'\''))]
    Character,
    #[token("/", regex)]
    Regex,
    /// Only the opener: `template` reads the rest, which has rules of its own.
    #[token("`")]
    #[token("r`")]
    Template,
    #[regex(r"[-+*?|:;,.=<>()\[\]{}$@#%]|[=!<>]=")]
    Mark,
    #[token("\n")]
    Newline,
    Unknown,
    End,
}

/// A hyphen belongs to a name if a letter or a digit stands on both sides of it.
fn name(lexer: &mut Lexer<Token>) -> bool {
    if !lexer.slice().starts_with(|first: char| first == '_' || first.is_alphabetic()) {
        return false;
    }
    let (rest, mut end) = (lexer.remainder(), 0);
    loop {
        end +=
            rest.as_bytes()[end..].iter().take_while(|&&byte| IN_NAME[usize::from(byte)]).count();
        let after = rest[end..].strip_prefix('-').unwrap_or(&rest[end..]);
        match after.strip_prefix(is_word_character) {
            Some(beyond) => end = rest.len() - beyond.len(),
            None => break,
        }
    }
    lexer.bump(end);
    true
}

/// By byte: whether it is a letter or a digit of ASCII, or `_`.
static IN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte as usize] = byte == b'_' || u8::is_ascii_alphanumeric(&byte);
        byte += 1;
    }
    table
};

fn delimited(lexer: &mut Lexer<Token>, delimiter: u8) -> bool {
    let end = unescaped(lexer.remainder()).find(|&(_, byte)| byte == delimiter);
    end.map(|(at, _)| lexer.bump(at + 1)).is_some()
}

/// A slash inside a class, as in `/[^/]+/`, does not end the regex.
fn regex(lexer: &mut Lexer<Token>) -> bool {
    let (mut in_class, mut first_slash) = (false, None);
    let end = unescaped(lexer.remainder()).find(|&(at, byte)| {
        match byte {
            b'[' | b']' => in_class = byte == b'[',
            b'/' => first_slash = first_slash.or(Some(at)),
            _ => {}
        }
        byte == b'/' && !in_class
    });
    end.map(|(at, _)| at).or(first_slash).map(|at| lexer.bump(at + 1)).is_some()
}

/// The bytes up to the end of the line that no backslash hides.
fn unescaped(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut escaped = false;
    text.bytes().enumerate().take_while(|&(_, byte)| byte != b'\n').filter(move |&(_, byte)| {
        let hidden = escaped || byte == b'\\';
        escaped = hidden && !escaped;
        !hidden
    })
}

/// What the regexes of one file and its includes share.
#[derive(Default)]
pub(super) struct Regexes {
    /// The entries of `[Patterns]` so far.
    pub fragments: RefCell<foldhash::HashMap<String, Arc<Pattern>>>,
    /// How many more bytes reading them may take.
    pub allowance: Cell<usize>,
    pub limits: Limits,
}

impl Regexes {
    pub fn new(limits: &Limits) -> Self {
        let allowance = Cell::new(limits.get(Limit::RegexSize));
        Self { fragments: RefCell::default(), allowance, limits: *limits }
    }
}

/// A token, and where it starts and ends.
type Lexed = (Token, usize, usize);

pub(super) struct Cursor<'a> {
    whole: &'a Span,
    text: &'a str,
    pub at: usize,
    depth: usize,
    /// The code of the errors found here.
    pub code: Code,
    pub regexes: &'a Regexes,
    /// This text is bundled, and so are all the patterns that it may name.
    pub is_trusted: bool,
    /// The opener of a template in this entry that seems to run over the next rule.
    pub runaway: Option<usize>,
    /// The offset last looked at, and the token there.
    peeked: Cell<Option<(usize, Lexed)>>,
}

impl<'a> Cursor<'a> {
    pub fn new(whole: &'a Span, regexes: &'a Regexes) -> Self {
        Self {
            whole,
            text: whole.as_str(),
            at: 0,
            depth: 0,
            code: codes::NOTATION,
            regexes,
            is_trusted: false,
            runaway: None,
            peeked: Cell::new(None),
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        self.whole.part(range)
    }

    pub fn span_from(&self, start: usize) -> Span {
        self.span(start..self.at).trim()
    }

    /// The parsers look at most tokens several times.
    #[inline]
    fn lex(&self) -> (Token, Range<usize>) {
        let (token, start, end) = match self.peeked.get() {
            Some((at, found)) if at == self.at => found,
            _ => self.lex_anew(),
        };
        (token, start..end)
    }

    #[inline(never)]
    fn lex_anew(&self) -> Lexed {
        let (token, Range { start, end }) = token_at(self.text, self.at);
        let found = (token, start, end);
        self.peeked.set(Some((self.at, found)));
        found
    }

    pub fn peek(&self) -> Token {
        self.lex().0
    }

    pub fn peek_text(&self) -> &'a str {
        &self.text[self.lex().1]
    }

    pub fn bump(&mut self) -> Span {
        let range = self.lex().1;
        self.at = range.end;
        self.span(range)
    }

    /// The same, where no message will point at it.
    pub fn bump_text(&mut self) -> &'a str {
        let range = self.lex().1;
        self.at = range.end;
        &self.text[range]
    }

    /// Takes the next token if it is spelt `text`.
    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let range = self.lex().1;
        let found = self.text.as_bytes()[range.clone()] == *text.as_bytes();
        if found {
            self.at = range.end;
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&quote(text))) }
    }

    /// Like `expect`, and the error shows the bracket that `text` would close.
    pub fn close(&mut self, text: &str, opener: &Span) -> Result<(), Diagnostic> {
        self.expect(text).map_err(|error| error.also(opener, "opened here"))
    }

    pub fn take(&mut self, token: Token, wanted: &str) -> Result<Span, Diagnostic> {
        match self.peek() {
            found if found == token => Ok(self.bump()),
            _ if token != Token::Regex => Err(self.unexpected(wanted)),
            _ if self.peek_text() == "/" => Err(self.error("this `/` is not closed on its line")),
            _ => Err(self.explain(self.unexpected(wanted), habits::REGEX)),
        }
    }

    /// Another cursor on the same text.
    pub fn moved(&self, at: usize) -> Self {
        Self { at, peeked: Cell::new(None), ..*self }
    }

    /// Whether a name comes next, with `mark` after it.
    pub fn at_name_before(&self, mark: &str) -> bool {
        let (token, range) = self.lex();
        token == Token::Name && self.moved(range.end).is_at(mark)
    }

    /// Whether the next token is spelt `text`. If the text there starts otherwise, it is not lexed.
    pub fn is_at(&self, text: &str) -> bool {
        let first = self.rest().bytes().find(|byte| !matches!(byte, b' ' | b'\t'));
        first == text.bytes().next() && self.peek_text() == text
    }

    /// Whether the next token is `mark`, with no space before it.
    pub fn touches(&self, mark: &str) -> bool {
        self.rest().starts_with(mark) && !self.text[..self.at].ends_with([' ', '\t', '\n'])
    }

    /// The rest of the line, trimmed. The cursor moves past its newline.
    pub fn take_line(&mut self) -> Span {
        let start = self.at;
        self.at = self.rest().find('\n').map_or(self.text.len(), |end| start + end + 1);
        self.span_from(start)
    }

    /// Moves past white space, and past comments from `;` to the end of the line.
    pub fn skip_blank(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches([' ', '\t', '\n']).len();
            if !self.rest().starts_with(';') {
                return;
            }
            self.take_line();
        }
    }

    /// After `skip_blank`: whether the section or the text ends here.
    pub fn at_section_end(&self) -> bool {
        self.rest().is_empty() || (self.rest().starts_with('[') && self.starts_line())
    }

    pub fn starts_line(&self) -> bool {
        let before = self.text[..self.at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// How many bytes of its line stand before the next token.
    pub fn indent(&self) -> usize {
        let start = self.lex().1.start;
        start - self.text[..start].rfind('\n').map_or(0, |newline| newline + 1)
    }

    pub fn end_line(&mut self) -> Result<(), Diagnostic> {
        match self.peek_text() {
            "" | "\n" | ";" => Ok(()),
            _ => Err(self.unexpected("the end of the line")),
        }
    }

    /// Reads the entries of a section with `entry`. After an error it goes on at the next line
    /// that `resumes` accepts, so that one run shows every bad entry.
    pub fn entries(
        &mut self,
        errors: &mut Vec<Diagnostic>,
        resumes: impl Fn(&Self) -> bool,
        mut entry: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) {
        self.skip_blank();
        while !self.at_section_end() {
            let start = self.at;
            (self.code, self.depth, self.runaway) = (codes::NOTATION, 0, None);
            if let Err(mut error) = entry(self) {
                if let Some(at) = self.runaway {
                    let label = "this runs over the next rule: is its closing backtick missing?";
                    error = error.also(self.span(at..at + 1), label);
                }
                self.at = start;
                errors.push(self.explain(error, habits::ENTRY));
                if errors.len() > MOST_ERRORS {
                    self.at = self.text.len();
                }
                loop {
                    self.take_line();
                    self.skip_blank();
                    if self.at_section_end() || resumes(self) {
                        break;
                    }
                }
            }
            self.skip_blank();
        }
    }

    /// Runs `inner` one level deeper, with errors coded `code`.
    pub fn nested<T>(
        &mut self,
        code: Code,
        inner: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let outer = (self.code, self.depth);
        self.code = code;
        let result = self.deepen().and_then(|()| inner(self));
        (self.code, self.depth) = outer;
        result
    }

    /// Counts one more level of the tree being built, until the enclosing `nested` ends.
    pub fn deepen(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth <= DEEPEST {
            return Ok(());
        }
        let message = format!("this nests deeper than the limit of {DEEPEST} levels");
        Err(self.error(message).help("give an inner part a name of its own"))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.code, message).at(self.span(self.lex().1))
    }

    /// Adds help if what comes next is one of these habits.
    pub fn explain(&self, error: Diagnostic, habits: Habits) -> Diagnostic {
        habits::explain(error, self.rest(), habits)
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (token, text) = (self.peek(), self.peek_text());
        let found = match (token, text.chars().next()) {
            (Token::End, _) => "the end of the text".to_owned(),
            (Token::Newline, _) => "the end of the line".to_owned(),
            (Token::Unknown, Some(opener @ ('"' | '\''))) => {
                return self.error(format!("this `{opener}` is not closed on its line"));
            }
            (Token::Template, _) => "a backtick".to_owned(),
            _ => quote(text),
        };
        name_lookalike(self.error(format!("expected {wanted}, found {found}")), text)
    }
}

/// The text of a quoted token, where `escape` says what a backslash makes of the character after it.
/// `Err` gives the offset of the first backslash that it refuses.
pub(super) fn unquote(
    quoted: &str,
    escape: impl Fn(char, &mut String) -> bool,
) -> Result<String, usize> {
    let mut text = String::new();
    let mut characters = quoted[..quoted.len() - 1].char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if characters.next().is_some_and(|(_, next)| escape(next, &mut text)) => {}
            '\\' => return Err(at),
            _ => text.push(character),
        }
    }
    Ok(text)
}

/// What `\` and `character` stand for in a literal.
pub(super) fn literal_escape(character: char) -> Option<char> {
    match character {
        '"' | '\\' => Some(character),
        'n' => Some('\n'),
        't' => Some('\t'),
        _ => None,
    }
}

/// `"text"`, with the escapes `\"`, `\\`, `\n` and `\t`.
pub(super) fn literal(cursor: &mut Cursor) -> Result<SmolStr, Diagnostic> {
    if cursor.peek() == Token::String && !cursor.peek_text().as_bytes().contains(&b'\\') {
        let quoted = cursor.bump_text();
        return Ok(quoted[1..quoted.len() - 1].into());
    }
    let span = cursor.take(Token::String, "a text in double quotes")?;
    let escape =
        |next, text: &mut String| literal_escape(next).map(|meant| text.push(meant)).is_some();
    unquote(span.as_str(), escape).map(SmolStr::from).map_err(|at| {
        Diagnostic::new(cursor.code, "unknown escape in a literal")
            .at(span.part(at..at + 2))
            .help(r#"the escapes are `\"`, `\\`, `\n` and `\t`"#)
    })
}

/// The first token from `at` on.
pub(crate) fn token_at(text: &str, at: usize) -> (Token, Range<usize>) {
    let mut lexer = Token::lexer(&text[at..]);
    let token = lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Unknown));
    (token, at + lexer.span().start..text.ceil_char_boundary(at + lexer.span().end))
}
