//! Tells what is wrong with the source: what was found, and what could have come.

use super::Machine;
use super::lexer::{Class, Scanned, Token};
use crate::diagnostic::{Diagnostic, codes, lookalike, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{NodeId, TerminalSet, UNKNOWN, is_word_character};

/// How much of a word that is no token is shown.
const LONGEST_WORD: usize = 200;

impl Machine<'_> {
    /// The error for a lookahead that does not fit at `node`.
    #[cold]
    pub(super) fn syntax_error(&mut self, node: NodeId) -> Diagnostic {
        if let Some((misfit, _)) = self.misfit_ahead() {
            self.reader.ahead = misfit;
        }
        match self.found() {
            Ok(found) => self.describe_misfit(node, found),
            Err(error) => error,
        }
    }

    /// The lookahead. A contextual lexer knows only what fits, so it is asked again with no context.
    pub(super) fn found(&mut self) -> Result<Token, Diagnostic> {
        let mut token = self.reader.ahead;
        // The automaton may give a token that fits only with another stack, if it has no rival.
        let is_by_context = self.language.settings().contextual
            && token.terminal != UNKNOWN
            && token.end > token.start
            && !self.language.setup().reserved.contains(&token.terminal);
        if token.class != Class::UnknownCharacter && !is_by_context {
            return Ok(token);
        } else if let Scanned::Token(any) = self.scan(None, token.start)?
            && any.end > any.start
        {
            token = any;
        }
        // What is said of it must not depend on how much happens to have been read.
        let (input, mut end) = (&mut self.reader.input, token.start);
        while end < token.start + 4 * LONGEST_WORD && input.byte(end)?.is_some_and(|it| it != b'\n')
        {
            end += 1;
        }
        let rest = &input.text[token.start..];
        if token.class == Class::UnknownCharacter && self.language.settings().short_notation {
            let word = rest.chars().take(LONGEST_WORD).take_while(|&next| is_word_character(next));
            if let length @ 1.. = word.map(char::len_utf8).sum() {
                token = Token { class: Class::UnknownWord, end: token.start + length, ..token };
            }
        }
        Ok(token)
    }

    /// What each position that has looked at this token could have read.
    fn expected(&mut self, node: NodeId) -> TerminalSet {
        let site = self.code.site(node);
        let mut expected = self.coming(site);
        for site in 0..self.code.sites.len() {
            if self.code.sites[site].stamp == self.serial {
                expected.absorb(&self.reach(site).terminals);
            }
        }
        if let Some((misfit, exact)) = self.misfit_ahead()
            && misfit.start == self.reader.ahead.start
        {
            expected = exact;
        }
        expected.iter().filter(|&terminal| terminal != self.reader.ahead.terminal).collect()
    }

    pub(super) fn describe_misfit(&mut self, node: NodeId, found: Token) -> Diagnostic {
        let expected = self.expected(node);
        if found.class == Class::UnknownCharacter
            && let Some((terminal, fault)) = self.nearest_miss(&expected, found.start)
        {
            return self.broken_token(found, terminal, fault);
        }
        let (dialect, text) = (&*self.language, &self.reader.input.text[found.range()]);
        let (wanted, shown) = (dialect.show_choice(&expected), quote(text));
        let here = self.place(found.range());
        let syntax = |found: &str| {
            Diagnostic::new(codes::SYNTAX, format!("expected {wanted}, found {found}"))
        };
        let error = match found.class {
            Class::UnknownCharacter => {
                let error =
                    Diagnostic::new(codes::UNKNOWN_CHARACTER, format!("unknown character {shown}"));
                let error = error.label(format!("expected {wanted}"));
                match text.chars().next().and_then(lookalike) {
                    Some((name, plain)) => {
                        error.help(format!("this is {name}: put {plain} in its place"))
                    }
                    None => error,
                }
            }
            Class::Unclosed => {
                Diagnostic::new(codes::BAD_TOKEN, format!("this {shown} is never closed"))
            }
            Class::BadCharacter => {
                Diagnostic::new(codes::BAD_TOKEN, "expected one character between the quotes")
            }
            _ if found.terminal == dialect.setup().eof() && text.is_empty() => {
                let end = self.end_before(found);
                return syntax("the end of input").at(self.place(end..end));
            }
            _ if found.terminal == UNKNOWN || dialect.lexicon.literal(text).is_some() => {
                syntax(&shown)
            }
            _ => syntax(&format!("{} {shown}", dialect.terminal_name(found.terminal))),
        };
        let spellings = dialect.spellings();
        let words = expected.iter().filter_map(|terminal| spellings.get(&terminal).copied());
        error.at(here).suggest(
            text,
            words.filter(|&word| word != text && word.starts_with(char::is_alphabetic)),
        )
    }

    /// The error for a character that starts `terminal`, whose pattern then fails at `fault`.
    fn broken_token(&self, found: Token, terminal: Terminal, fault: Option<usize>) -> Diagnostic {
        let (text, name) = (&self.reader.input.text, self.language.terminal_name(terminal));
        let message = format!("this {} starts no whole {name}", quote(&text[found.range()]));
        let error =
            Diagnostic::new(codes::UNKNOWN_CHARACTER, message).at(self.place(found.range()));
        let Some(fault) = fault else { return error.label("it is never finished") };
        let range = fault..text.ceil_char_boundary(fault + 1);
        let label = match &text[range.clone()] {
            "\n" => "the line ends before it does".to_owned(),
            other => format!("it cannot go on with {}", quote(other)),
        };
        error.also(self.place(range), label)
    }

    /// The end of the token before this one, which a fork may only have looked at.
    fn end_before(&self, token: Token) -> usize {
        let peeked = self.reader.decisions.iter().flat_map(|decision| &decision.tokens);
        let earlier = peeked.filter(|other| other.start < token.start).map(|other| other.end);
        earlier.fold(self.reader.last.end, usize::max)
    }

    pub(super) fn empty_nonterminal(&self, nonterminal: Nonterminal) -> Diagnostic {
        let name = quote(self.language.nonterminal_name(nonterminal));
        Diagnostic::new(
            codes::EMPTY_NONTERMINAL,
            format!("the parser reached {name}, which has no rule to start with"),
        )
        .help(match self.language.programs.changes_language {
            true => "a change must give it one before this point",
            false => "give it an alternative that does not start with itself",
        })
    }
}
