//! Finds the next token.
//!
//! `scanner` is the definition: it tries every kind of token. `automaton` is a lazily built DFA
//! that answers for it wherever the answer is plain, and otherwise sends the question on.

mod automaton;
mod builtin;
mod closing;
mod learner;
mod matcher;
mod partial;
mod scanner;

use std::ops::Range;

use self::automaton::Verdict;
pub(super) use self::automaton::{Automaton, Mode, Outcome, Start};
use self::matcher::{Matchers, Memos};
pub(super) use self::scanner::Scanned;
use super::input::Input;
use super::lookahead::Decision;
use super::{Machine, escape};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::grammar::Terminal;
use crate::language::{Dialect, TerminalSet, UNKNOWN};
use crate::limits::{Limit, Limits};
use crate::notation::{Conversion, Special};
use crate::value::Value;

/// How a token's text becomes its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Text,
    Integer,
    Real,
    JsonString,
    /// `Text` and `JsonString` in which the automaton saw nothing to decode, and nothing for the
    /// language's escape to rewrite.
    PlainText,
    PlainString,
    /// The classic special terminals, whose values are queued.
    Identifier,
    ClassicInteger,
    ClassicReal,
    ClassicString,
    Character,
    /// The reasons why text is no token.
    UnknownCharacter,
    UnknownWord,
    UnknownNumber,
    Unclosed,
    BadCharacter,
}

impl Class {
    fn of_pattern(conversion: Conversion) -> Self {
        [Self::Text, Self::Integer, Self::Real, Self::JsonString][conversion as usize]
    }

    fn of_special(special: Special) -> Self {
        use Class::*;
        let valued = [Identifier, ClassicInteger, ClassicReal, ClassicString, Character];
        valued.get(special as usize).copied().unwrap_or(Text)
    }

    pub fn of_terminal(dialect: &Dialect, terminal: Terminal) -> Self {
        let pattern =
            dialect.lexicon.pattern(terminal).map(|rule| Self::of_pattern(rule.conversion));
        pattern.or(dialect.setup().special(terminal).map(Self::of_special)).unwrap_or(Self::Text)
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        matches!(self, Self::PlainText | Self::PlainString)
    }

    #[inline]
    pub fn is_queued(self) -> bool {
        (Self::Identifier as u8..=Self::Character as u8).contains(&(self as u8))
    }

    /// A token that error recovery inserted has no text, and is zero or empty.
    pub fn value(self, text: &str) -> Result<Value, Diagnostic> {
        let misfit =
            |wanted| Diagnostic::new(codes::BAD_TOKEN, format!("{} is not {wanted}", quote(text)));
        let number = if text.is_empty() { "0" } else { text };
        let real =
            |text: &str| text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real);
        Ok(match self {
            Self::Integer | Self::ClassicInteger => Value::Integer(
                number.parse().map_err(|_| misfit("an integer that fits in 64 bits"))?,
            ),
            Self::Real => real(number).ok_or_else(|| misfit("a real that fits in 64 bits"))?,
            Self::ClassicReal => {
                real(&number.replace(|character: char| !character.is_ascii_digit(), "."))
                    .ok_or_else(|| misfit("a real that fits in 64 bits"))?
            }
            Self::JsonString => Value::string(escape::decode_json(escape::inside(text))),
            Self::PlainString => Value::string(escape::inside(text)),
            Self::Identifier => Value::Identifier(text.into()),
            Self::ClassicString => Value::string(escape::decode_classic(text)),
            Self::Character => {
                Value::Character(escape::decode_classic(text).chars().next().unwrap_or(' '))
            }
            _ => Value::string(text),
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub terminal: Terminal,
    pub class: Class,
    pub start: usize,
    pub end: usize,
}

impl Token {
    /// Stands in the lookahead while there is none.
    pub const NONE: Terminal = Terminal(u32::MAX);
    const START: Self = Self { terminal: Self::NONE, class: Class::Text, start: 0, end: 0 };

    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Its value if it is a short run of digits, as most integers are.
    #[inline(always)]
    pub fn short_integer(&self, window: &str) -> Option<i64> {
        const SAFE_DIGITS: usize = 18;
        let is_integer = matches!(self.class, Class::Integer | Class::ClassicInteger);
        let digits = window.as_bytes().get(self.range())?;
        (is_integer && digits.len() <= SAFE_DIGITS).then_some(())?;
        digits.iter().try_fold(0, |number, byte| {
            byte.is_ascii_digit().then(|| number * 10 + i64::from(byte - b'0'))
        })
    }
}

/// A text being read, and how far the parser has come in it.
pub(super) struct Reader<'a> {
    pub input: Input<'a>,
    /// The end of the last token consumed. Lookahead is always lexed from here.
    pub cursor: usize,
    pub last: Token,
    pub ahead: Token,
    /// Where each open label on a group of terminals begins.
    pub spellings: Vec<usize>,
    /// The end of the token whose value `fetch` took before it was consumed.
    pub fetched_until: usize,
    /// Where the text skipped before the last token begins. Kept only for an echo.
    pub skipped_from: usize,
    /// Where the cursor stood after the last repair.
    pub repaired_until: Option<usize>,
    /// The latest choices that looked past one token, oldest first.
    pub decisions: Vec<Decision>,
    /// How many more steps may be taken at this offset without reading anything.
    pub idle: Option<(usize, usize)>,
    /// How far the automaton got with the lookahead, where that did not settle it.
    pub doubt: Option<Outcome>,
    /// The automaton gave up after reading this far, so until then the scanner works alone.
    scanner_until: usize,
    memos: Memos,
}

impl<'a> Reader<'a> {
    pub fn new(input: Input<'a>, limits: &Limits) -> Self {
        // The automaton measures no token, and never reads more than a window.
        let is_bound_tight = limits.get(Limit::ValueSize) < 1 << 20;
        Self {
            input,
            cursor: 0,
            last: Token::START,
            ahead: Token::START,
            spellings: Vec::new(),
            fetched_until: 0,
            skipped_from: 0,
            repaired_until: None,
            decisions: Vec::new(),
            idle: None,
            doubt: None,
            scanner_until: if is_bound_tight { usize::MAX } else { 0 },
            memos: Memos::default(),
        }
    }

    #[inline]
    pub fn consume(&mut self) {
        (self.last, self.cursor) = (self.ahead, self.ahead.end);
        self.drop_lookahead();
    }

    #[inline]
    pub fn is_scanner_alone(&self) -> bool {
        self.cursor < self.scanner_until
    }

    #[inline]
    pub fn drop_lookahead(&mut self) {
        self.ahead.terminal = Token::NONE;
    }

    #[inline]
    pub fn has_lookahead(&self) -> bool {
        self.ahead.terminal != Token::NONE
    }

    #[inline]
    pub fn is_last_unfetched(&self) -> bool {
        self.last.end != self.fetched_until || self.last.end == 0
    }

    #[inline]
    pub fn last_text(&self) -> &str {
        &self.input.text[self.last.range()]
    }

    fn shift(&mut self, count: usize) {
        self.input.drop_front(count);
        let offsets =
            [&mut self.cursor, &mut self.last.start, &mut self.last.end, &mut self.fetched_until];
        let peeked = self.decisions.iter_mut().flat_map(|decision| &mut decision.tokens);
        let peeked = peeked.flat_map(|token| [&mut token.start, &mut token.end]);
        for offset in offsets.into_iter().chain(&mut self.spellings).chain(peeked) {
            *offset = offset.saturating_sub(count);
        }
        if self.scanner_until != usize::MAX {
            self.scanner_until = self.scanner_until.saturating_sub(count);
        }
        self.idle = self.idle.and_then(|(at, left)| Some((at.checked_sub(count)?, left)));
        self.repaired_until = self.repaired_until.and_then(|at| at.checked_sub(count));
        self.forget_scans();
    }

    pub fn forget_scans(&mut self) {
        self.memos = Memos::default();
    }
}

/// What the lexer has learnt about one revision of the language's tokens.
#[derive(Default)]
pub(crate) struct Lexer {
    revision: Option<u64>,
    pub(super) automaton: Automaton,
    matchers: Matchers,
}

impl Lexer {
    /// Forgets what a switch of language has outdated.
    pub(super) fn update(&mut self, dialect: &Dialect, reader: &mut Reader) {
        if self.revision.replace(dialect.lexicon.revision()) != Some(dialect.lexicon.revision()) {
            self.matchers.update(dialect);
            self.automaton.reset(dialect);
            reader.forget_scans();
        }
    }

    /// Whether another run of the loaded language can start from what this has learnt. One that has
    /// learnt much cannot, since that would count against the other's limit.
    pub fn is_reusable(&self, loaded: &Dialect, limits: &Limits) -> bool {
        let size = self.automaton.size() + self.matchers.size();
        self.revision == Some(loaded.lexicon.revision()) && size < limits.get(Limit::RegexSize) / 4
    }

    /// Where to start lexing if only these terminals compete, or all of them.
    pub(super) fn start(&mut self, dialect: &Dialect, terminals: Option<&TerminalSet>) -> Start {
        self.automaton.start(dialect, &self.matchers, terminals)
    }
}

impl Machine<'_> {
    /// Lexes the lookahead for a site.
    #[inline]
    pub(super) fn lex(&mut self, site: usize) -> Result<(), Diagnostic> {
        self.serial += 1;
        let weighed = self.reader.doubt.and_then(|outcome| self.weigh(site, &outcome));
        self.reader.ahead = weighed.map_or_else(|| self.token_at(site, None), Ok)?;
        self.reader.doubt = None;
        Ok(())
    }

    /// The token of an outcome that takes a keyword look-up or a look at the stack.
    fn weigh(&mut self, site: usize, outcome: &Outcome) -> Option<Token> {
        let (verdict, token) = (outcome.verdict, outcome.token());
        if verdict.has(Verdict::GIVES_UP) {
            return None;
        } else if verdict.has(Verdict::WORD)
            && let Some(terminal) =
                self.language.lexicon.keyword(&self.reader.input.text[token.range()])
            && self.competes(site, terminal)
        {
            return Some(Token { terminal, class: Class::Text, ..token });
        }
        let stands = !verdict.has(Verdict::CONTESTED) || self.competes(site, token.terminal);
        (token.terminal != UNKNOWN && stands).then_some(token)
    }

    /// The token at `from`, or the next one to be consumed.
    #[inline(never)]
    pub(super) fn token_at(
        &mut self,
        site: usize,
        from: Option<usize>,
    ) -> Result<Token, Diagnostic> {
        let was_prepared = self.code.sites[site].start.is_set();
        let mut begun = self.reader.doubt.take().filter(|_| was_prepared);
        self.prepare(site);
        let mut at = from.unwrap_or(self.reader.cursor);
        let mut skipped_from = at;
        loop {
            if at >= self.reader.scanner_until {
                let (start, input) = (self.code.sites[site].start, &self.reader.input);
                let outcome = begun
                    .unwrap_or_else(|| self.lexer.automaton.run(start, input.text.as_bytes(), at));
                let outcome =
                    self.lexer.complete(&self.language, input, start, outcome, &self.limits)?;
                if let Some(token) = self.weigh(site, &outcome) {
                    return Ok(token);
                }
                at = outcome.start;
                // Reading a long way again for each token would be quadratic.
                const LONG: usize = 256;
                if outcome.end - at > LONG {
                    self.reader.scanner_until = outcome.end;
                }
            }
            begun = None;
            if from.is_none() {
                let count = self.move_window(at)?;
                (at, skipped_from) = (at - count, self.reader.cursor);
            }
            let held = at
                - self
                    .reader
                    .spellings
                    .first()
                    .map_or(skipped_from, |&start| start.min(skipped_from));
            let fits =
                self.limits.check(Limit::ValueSize, held, "the text held for a label or a switch");
            fits.map_err(|error| error.at(self.place(at..at)))?;
            match self.scan(Some(site), at)? {
                scanner::Scanned::Skip(end) => at = end,
                scanner::Scanned::Token(token) => return Ok(token),
            }
        }
    }

    /// Drops the text that nothing needs, given that all up to `skipped` is skipped. Tells how much.
    fn move_window(&mut self, skipped: usize) -> Result<usize, Diagnostic> {
        let reader = &mut self.reader;
        if !reader.input.is_streaming() {
            return Ok(0);
        } else if reader.input.text.len() - skipped < 2 {
            // The next read may wait for a person or a pipe, who should see the output first.
            self.target.flush()?;
        }
        let relexes =
            self.language.programs.changes_language || self.language.setup().echo.is_some();
        let may_forget_skipped =
            !relexes && reader.spellings.is_empty() && skipped - reader.cursor > 1 << 16;
        if may_forget_skipped {
            reader.cursor = skipped;
        }
        let kept = if may_forget_skipped { skipped } else { reader.last.start.min(reader.cursor) };
        let count =
            reader.input.droppable(reader.spellings.first().map_or(kept, |&start| start.min(kept)));
        if count > 0 {
            self.labels.settle(&reader.input.text);
            reader.shift(count);
        }
        Ok(count)
    }
}
