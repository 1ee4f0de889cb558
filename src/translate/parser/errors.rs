//! Tells what is wrong with the source: what was found, and what could have come.

use super::{Parsed, Parser, Parts};
use crate::diagnostic::{Diagnostic, codes, lookalike, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Dialect, OPERATOR_SLOT, TerminalSet, UNKNOWN};
use crate::matching::is_word_character;
use crate::notation::Level;
use crate::translate::code::SiteId;
use crate::translate::lexer::{Scanned, Token};
use crate::translate::values::Class;

/// How much of a word that is no token is shown.
const LONGEST_WORD: usize = 200;

impl Parser {
    /// The error for a lookahead that does not fit at a site.
    #[cold]
    pub(super) fn syntax_error(&mut self, site: SiteId, parts: &mut Parts) -> Diagnostic {
        if let Some(misfit) = self.misfit(parts) {
            parts.lexer.reader.ahead = misfit.token;
        }
        match self.found(parts) {
            Ok(found) => self.describe_misfit(site, found, parts),
            Err(error) => error,
        }
    }

    /// The lookahead. A contextual lexer knows only what fits, so it is asked again with no context.
    pub(super) fn found(&mut self, parts: &mut Parts) -> Parsed<Token> {
        let (mut token, setup) = (parts.lexer.reader.ahead, parts.language.setup().clone());
        // The automaton may give a token that fits only with another stack, if it has no rival.
        let is_by_context = setup.settings.contextual
            && token.end > token.start
            && !setup.reserved.contains(&token.terminal);
        if token.class() != Class::UnknownCharacter && !is_by_context {
            return Ok(token);
        }
        let start = parts.lexer.vocabulary.start(&parts.language, None);
        self.scanning(None, parts, |scanner| {
            if let Scanned::Token(any) = scanner.scan(start, token.start)?
                && any.end > any.start
            {
                token = any;
            }
            // What is said of it must not depend on how much happens to have been read.
            let (mut end, mut word_end) = (token.start, token.start);
            while end < token.start + 4 * LONGEST_WORD
                && let Some((next, length)) =
                    scanner.character(end)?.filter(|&(next, _)| next != '\n')
            {
                word_end += if word_end == end
                    && is_word_character(next)
                    && end < token.start + LONGEST_WORD
                {
                    length
                } else {
                    0
                };
                end += length;
            }
            let is_word = token.class() == Class::UnknownCharacter
                && setup.settings.short_notation
                && word_end > token.start;
            Ok(if is_word {
                Token::new(UNKNOWN, Class::UnknownWord, token.start..word_end)
            } else {
                token
            })
        })
    }

    /// What each site that has looked at this token could have read.
    fn expected(&mut self, site: SiteId, parts: &Parts) -> TerminalSet {
        let reader = &parts.lexer.reader;
        let mut expected = self.outlook(&parts.language).coming(site);
        let text = &self.text;
        let earlier =
            text.earlier_sites.1.iter().filter(|_| text.earlier_sites.0 == reader.cursor());
        for &site in text.first_site.iter().chain(&text.later_sites).chain(earlier) {
            expected.absorb(&self.code.reach(site, &parts.language).terminals);
        }
        if let Some(misfit) = self.misfit(parts).filter(|it| it.token.start == reader.ahead.start) {
            expected = misfit.expected.clone();
        }
        expected.iter().filter(|&terminal| terminal != reader.ahead.terminal).collect()
    }

    pub(super) fn describe_misfit(
        &mut self,
        site: SiteId,
        found: Token,
        parts: &mut Parts,
    ) -> Diagnostic {
        let expected = self.expected(site, parts);
        if found.class() == Class::UnknownCharacter
            && let Some((terminal, fault)) =
                self.scanning(None, parts, |it| it.nearest_miss(&expected, found.start))
        {
            return broken_token(found, terminal, fault, parts);
        }
        let Parts { language: dialect, lexer, heap, .. } = &*parts;
        let text = &*lexer.reader.input.text(found.range(), heap);
        let (wanted, shown) = (dialect.show_choice(&expected), quote(text));
        let syntax = |found: &str| {
            Diagnostic::new(codes::SYNTAX, format!("expected {wanted}, found {found}"))
        };
        let error = match found.class() {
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
                let end = self.misfit(parts).map_or(lexer.reader.cursor(), |misfit| misfit.after);
                return syntax("the end of input").at(lexer.place(end..end, heap));
            }
            _ if found.terminal == UNKNOWN || dialect.lexicon.literal(text).is_some() => {
                syntax(&shown)
            }
            _ => syntax(&format!("{} {shown}", dialect.terminal_name(found.terminal))),
        };
        let spellings = dialect.spellings();
        let words = expected.iter().filter_map(|terminal| spellings.get(&terminal).copied());
        let words = words.filter(|&word| word != text && word.starts_with(char::is_alphabetic));
        error.at(lexer.place(found.range(), heap)).suggest(text, words)
    }

    /// The error for an operator of this level, whose left operand binds too loosely for it.
    #[cold]
    pub(super) fn misplaced_operator(
        &self,
        site: SiteId,
        level: Level,
        parts: &Parts,
    ) -> Diagnostic {
        let Parts { language: dialect, lexer, heap, vm, .. } = parts;
        let ((end, left_level), ahead) = (self.left_operand, lexer.reader.ahead.range());
        let shift = self.code.calls[self.code.sites[site as usize].key.point.call].shift;
        let is_infix = dialect.forest.rule(end).is_some_and(|rule| rule.left_recursive);
        let place = Some(vm.store.locals[self.stack.base + (shift + OPERATOR_SLOT) as usize])
            .filter(|_| is_infix);
        let place = place.and_then(|place| lexer.place_of(place, heap));
        let first = place.as_ref().map(|place| quote(place.text())).unwrap_or_else(|| {
            let terminal =
                dialect.symbols_before(end).into_iter().find_map(|symbol| symbol.terminal());
            dialect.show_terminals(terminal).pop().unwrap_or_else(|| "this operator".to_owned())
        });
        let second = quote(&lexer.reader.input.text(ahead.clone(), heap));
        let reason = if level == left_level { "they do not group" } else { "it binds tighter" };
        let error =
            Diagnostic::new(codes::SYNTAX, format!("{second} cannot follow {first}: {reason}"));
        let error = error
            .at(lexer.place(ahead, heap))
            .help("put brackets around one of the two operations");
        place.into_iter().fold(error, |error, place| error.also(place, "the operator before it"))
    }
}

/// The error for a character that starts `terminal`, whose pattern then fails at `fault`.
fn broken_token(
    found: Token,
    terminal: Terminal,
    fault: Option<usize>,
    parts: &Parts,
) -> Diagnostic {
    let (Parts { language, lexer, heap, .. }, input) = (parts, &parts.lexer.reader.input);
    let message = format!(
        "this {} starts no whole {}",
        quote(&input.text(found.range(), heap)),
        language.terminal_name(terminal)
    );
    let error =
        Diagnostic::new(codes::UNKNOWN_CHARACTER, message).at(lexer.place(found.range(), heap));
    let Some(fault) = fault else { return error.label("it is never finished") };
    let next = input.text(fault..fault + 4, heap).chars().next().unwrap_or('\n');
    let label = match next {
        '\n' => "the line ends before it does".to_owned(),
        other => format!("it cannot go on with {}", quote(&other.to_string())),
    };
    error.also(lexer.place(fault..fault + next.len_utf8(), heap), label)
}

pub(super) fn empty_nonterminal(dialect: &Dialect, nonterminal: Nonterminal) -> Diagnostic {
    let name = quote(dialect.nonterminal_name(nonterminal));
    Diagnostic::new(
        codes::EMPTY_NONTERMINAL,
        format!("the parser reached {name}, which has no rule to start with"),
    )
    .help(match dialect.programs.changes_language {
        true => "a change must give it one before this point",
        false => "give it an alternative that does not start with itself",
    })
}

pub(super) fn head_is_gone() -> Diagnostic {
    Diagnostic::new(
        codes::OUTPUT_GONE,
        "a label on the head of this rule needs output that has already gone out",
    )
    .note("the rule was added while the parser was inside its nonterminal")
    .help("label the head in one of the language's own rules, which makes it hold the output")
}
