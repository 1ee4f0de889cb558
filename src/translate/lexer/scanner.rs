//! The lexer's definition: try every kind of token, and choose.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::matcher::Compiled;
use super::{Class, Machine, Token, builtin};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Setup, UNKNOWN, is_word_character};
use crate::limits::Limit;
use crate::notation::{Guard, Special};

pub(crate) enum Scanned {
    Token(Token),
    /// Skipped text, up to here.
    Skip(usize),
}

/// What matched. The order settles a tie in length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Lexeme {
    Literal(Terminal),
    Pattern(usize),
    Special(Special),
    SkipPattern(usize),
    Skip,
}

type Matches = SmallVec<[(Reverse<usize>, Lexeme); 8]>;

impl Machine<'_> {
    /// What stands at `at`. With no site, every terminal competes.
    pub(in crate::translate) fn scan(
        &mut self,
        site: Option<usize>,
        at: usize,
    ) -> Result<Scanned, Diagnostic> {
        self.reader.input.token_start = at;
        let scanned = match self.reader.input.byte(at)? {
            None => Scanned::Token(Token {
                terminal: self.language.setup().eof(),
                class: Class::Text,
                start: at,
                end: at,
            }),
            Some(_) if self.lexer.automaton.is_ordered => self.first_that_applies(at)?,
            Some(byte) => self.longest(site, at, byte)?,
        };
        if let Scanned::Token(token) = &scanned {
            let fits = self.limits.check(Limit::ValueSize, token.range().len(), "a token");
            fits.map_err(|error| error.at(self.place(token.range())))?;
        }
        Ok(scanned)
    }

    fn first_that_applies(&mut self, at: usize) -> Result<Scanned, Diagnostic> {
        let (dialect, input) = (&*self.language, &mut self.reader.input);
        let (setup, settings) = (&**dialect.setup(), dialect.settings());
        let white = builtin::white_kind(input.text.as_bytes()[at]);
        if white.is_some() && settings.skip_white {
            return Ok(Scanned::Skip(at + 1));
        } else if let Some(comment) = builtin::comment(settings, input, at)? {
            return Ok(comment.map_or_else(|end| fault(Class::Unclosed, at, end), Scanned::Skip));
        } else if let Some(end) = builtin::word(settings, input, at)? {
            let keyword = dialect
                .lexicon
                .keyword(&input.text[at..end])
                .map(|terminal| literal(terminal, at, end));
            let identifier = || special(setup, Special::Identifier, at, end);
            return Ok(keyword.or_else(identifier).unwrap_or(fault(Class::UnknownWord, at, end)));
        } else if let Some((integer, real)) = builtin::number(settings, input, at)? {
            let (kind, end) = real.map_or((Special::Integer, integer), |end| (Special::Real, end));
            return Ok(special(setup, kind, at, end).unwrap_or(fault(
                Class::UnknownNumber,
                at,
                end,
            )));
        } else if let Some((end, kind)) = builtin::quoted(settings, input, at)? {
            let token =
                kind.and_then(|kind| special(setup, kind, at, end).ok_or(Class::UnknownWord));
            return Ok(token.unwrap_or_else(|class| fault(class, at, end)));
        } else if let Some(token) = white.and_then(|kind| special(setup, kind, at, at + 1)) {
            return Ok(token);
        }
        let mut longest = fault(Class::UnknownCharacter, at, input.text.ceil_char_boundary(at + 1));
        builtin::symbols(dialect, input, at, false, |terminal, end| {
            longest = literal(terminal, at, end)
        })?;
        Ok(longest)
    }

    fn longest(&mut self, site: Option<usize>, at: usize, byte: u8) -> Result<Scanned, Diagnostic> {
        let mode = match site {
            Some(site) => self.code.sites[site].start,
            None => self.lexer.start(&self.language, None),
        };
        let mode = self.lexer.automaton.mode(mode);
        let mut matches = Matches::new();
        let unclosed = self.builtin_matches(&mode, at, byte, &mut matches)?;
        for &index in mode.patterns_starting(byte, &self.lexer.matchers) {
            let token = self.lexer.matchers.tokens[index].clone();
            let mut end = self.matched(Some(token.matchers[0]), at)?;
            if let Some((closing, opener_end)) =
                token.rule.closing.as_ref().filter(|closing| closing.whole).zip(end)
            {
                end = self.closer(&token, closing, opener_end)?;
            }
            let lexeme =
                if token.rule.skip { Lexeme::SkipPattern(index) } else { Lexeme::Pattern(index) };
            matches.extend(end.filter(|&end| end > at).map(|end| (Reverse(end), lexeme)));
        }
        matches.sort_unstable();
        for (Reverse(end), lexeme) in matches {
            let mut scanned = match lexeme {
                Lexeme::Literal(terminal) => Some(literal(terminal, at, end)),
                Lexeme::Special(kind) => special(self.language.setup(), kind, at, end),
                Lexeme::Skip | Lexeme::SkipPattern(_) => Some(Scanned::Skip(end)),
                Lexeme::Pattern(index) => {
                    let Compiled { terminal, rule, .. } = &*self.lexer.matchers.tokens[index];
                    let (class, end) =
                        (Class::of_pattern(rule.conversion), if rule.peek { at } else { end });
                    Some(Scanned::Token(Token { terminal: *terminal, class, start: at, end }))
                }
            };
            if let (Some(Scanned::Token(token)), Some(site)) = (&scanned, site)
                && !self.competes(site, token.terminal)
            {
                scanned = None;
            }
            if let Some(scanned) = scanned
                && self.passes_guards(lexeme, at, end)?
            {
                return Ok(scanned);
            }
        }
        let unknown = (Class::UnknownCharacter, self.reader.input.text.ceil_char_boundary(at + 1));
        let (class, end) = unclosed.unwrap_or(unknown);
        Ok(fault(class, at, end))
    }

    /// Gives the fault of a comment or string that opens here and is no token.
    fn builtin_matches(
        &mut self,
        mode: &super::Mode,
        at: usize,
        byte: u8,
        matches: &mut Matches,
    ) -> Result<Option<(Class, usize)>, Diagnostic> {
        let (dialect, input) = (&*self.language, &mut self.reader.input);
        let settings = dialect.settings();
        let mut found = |lexeme, end| matches.push((Reverse(end), lexeme));
        builtin::symbols(dialect, input, at, true, |terminal, end| {
            found(Lexeme::Literal(terminal), end)
        })?;
        if mode.has_keywords
            && input.character(at)?.is_some_and(|first| first == '_' || first.is_alphabetic())
        {
            // A longer word is no keyword, and reading all of it for each token would be quadratic.
            let (mut end, most) = (at, at + 4 * dialect.lexicon.longest_keyword());
            while let Some(next) =
                input.character(end)?.filter(|&next| end <= most && is_word_character(next))
            {
                end += next.len_utf8();
            }
            dialect
                .lexicon
                .keyword(&input.text[at..end])
                .inspect(|&terminal| found(Lexeme::Literal(terminal), end));
        }
        if mode.has(Special::Identifier) {
            builtin::word(settings, input, at)?
                .inspect(|&end| found(Lexeme::Special(Special::Identifier), end));
        }
        if (mode.has(Special::Integer) || mode.has(Special::Real))
            && let Some((integer, real)) = builtin::number(settings, input, at)?
        {
            found(Lexeme::Special(Special::Integer), integer);
            real.inspect(|&end| found(Lexeme::Special(Special::Real), end));
        }
        if let Some(kind) = builtin::white_kind(byte) {
            found(if settings.skip_white { Lexeme::Skip } else { Lexeme::Special(kind) }, at + 1);
        }
        if !builtin::may_open(settings, byte) {
            return Ok(None);
        }
        match builtin::comment(settings, input, at)? {
            Some(Ok(end)) => found(Lexeme::Skip, end),
            Some(Err(end)) => {
                // The opener still beats the shorter tokens in it.
                matches.retain(|(Reverse(other), _)| *other >= end);
                return Ok(Some((Class::Unclosed, end)));
            }
            None => {}
        }
        let wants_quoted = mode.has(Special::String) || mode.has(Special::Character);
        match wants_quoted.then(|| builtin::quoted(settings, input, at)).transpose()?.flatten() {
            Some((end, Ok(kind))) => {
                found(Lexeme::Special(kind), end);
                if kind == Special::Character
                    && settings.string_delimiter == settings.character_delimiter
                {
                    found(Lexeme::Special(Special::String), end);
                }
            }
            Some((end, Err(class))) => return Ok(Some((class, end))),
            None => {}
        }
        Ok(None)
    }

    pub(super) fn matched(
        &mut self,
        matcher: Option<usize>,
        at: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        let Some(matcher) = matcher else { return Ok(None) };
        let reader = &mut self.reader;
        self.lexer.matchers.find(matcher, &mut reader.input, &mut reader.memos, at, &self.limits)
    }

    fn passes_guards(
        &mut self,
        lexeme: Lexeme,
        start: usize,
        end: usize,
    ) -> Result<bool, Diagnostic> {
        let (Lexeme::Pattern(index) | Lexeme::SkipPattern(index)) = lexeme else { return Ok(true) };
        let token = self.lexer.matchers.tokens[index].clone();
        let regex_guards =
            token.rule.guards.iter().filter(|guard| !matches!(guard, Guard::If(_))).count();
        let mut matchers = token.matchers[token.matchers.len() - regex_guards..].iter().copied();
        for guard in &token.rule.guards {
            let passes = match guard {
                Guard::Before(_, wanted) => {
                    self.matched(matchers.next(), end)?.is_some() == *wanted
                }
                Guard::After(_, wanted) => {
                    let (matcher, text) = (matchers.next(), &self.reader.input.text);
                    let before =
                        start.checked_sub(1).map(|last_byte| text.floor_char_boundary(last_byte));
                    before
                        .map(|before| self.matched(matcher, before))
                        .transpose()?
                        .flatten()
                        .is_some()
                        == *wanted
                }
                Guard::If(condition) => {
                    self.guarded = start..end;
                    self.holds(condition, crate::notation::Escape::None).map_err(|error| {
                        self.placed(error, start..end)
                            .also(&token.rule.name, "in this token's guard")
                    })?
                }
            };
            if !passes {
                return Ok(false);
            }
        }
        match token.rule.closing.as_ref().filter(|closing| !closing.whole) {
            Some(closing) => Ok(self.closer(&token, closing, end)?.is_some()),
            None => Ok(true),
        }
    }
}

fn literal(terminal: Terminal, start: usize, end: usize) -> Scanned {
    Scanned::Token(Token { terminal, class: Class::Text, start, end })
}

fn special(setup: &Setup, kind: Special, start: usize, end: usize) -> Option<Scanned> {
    let terminal = setup.active(kind)?;
    Some(Scanned::Token(Token { terminal, class: Class::of_special(kind), start, end }))
}

fn fault(class: Class, start: usize, end: usize) -> Scanned {
    Scanned::Token(Token { terminal: UNKNOWN, class, start, end })
}
