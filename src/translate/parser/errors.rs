//! Tells what is wrong with the source: what was found, and what could have come.

use super::{Coming, Parsed, Parser, Parts};
use crate::diagnostic::{Diagnostic, LostOpener, closest, codes, lookalike, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Dialect, NodeId, OPERATOR_SLOT, TerminalSet, UNKNOWN};
use crate::matching::is_word_character;
use crate::notation::{Kind, Level};
use crate::translate::code::{Point, SiteId, SiteKey};
use crate::translate::lexer::{Scanned, Token};
use crate::translate::repair::{Construct, Expected, Trial, terminal_words};
use crate::translate::values::Class;

/// How much of a word that is no token is shown.
const LONGEST_WORD: usize = 200;
/// How much of the rest of its line is read before a token is described.
const LINE_READ: usize = 4 * LONGEST_WORD;
const MOST_OPEN_RULES: usize = 1000;

/// An error, and what it tells a repair.
pub(super) struct Misreading {
    pub error: Diagnostic,
    /// The terminal that the text seems to be a slip for.
    pub meant: Option<Terminal>,
    /// Where the text at fault ends. Nothing if it swallows all the rest.
    pub end: Option<usize>,
}

impl Parser {
    /// The error for a lookahead that does not fit at a site.
    #[cold]
    pub(super) fn syntax_error(&mut self, site: SiteId, parts: &mut Parts) -> Diagnostic {
        if let Some(misfit) = self.misfit(parts) {
            parts.lexer.reader.ahead = misfit.token;
        }
        match self.found(parts) {
            Ok(found) => self.describe_misfit(site, found, parts).error,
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
        // What is said of it must not depend on how much happens to have been read.
        self.scanning(None, parts, |scanner| scanner.read_line(token.start, LINE_READ))?;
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
            let word_end = scanner.word_end(token.start, token.start + LONGEST_WORD - 1)?;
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
    fn expected(&mut self, site: SiteId, parts: &Parts) -> Expected {
        let (reader, dialect) = (&parts.lexer.reader, &*parts.language);
        let mut terminals = self.outlook(dialect).coming(site);
        let text = &self.text;
        let earlier =
            text.earlier_sites.1.iter().filter(|_| text.earlier_sites.0 == reader.cursor());
        let sites = Vec::from_iter(text.first_site.iter().chain(&text.later_sites).chain(earlier));
        for &&site in &sites {
            terminals.absorb(&self.code.reach(site, dialect).terminals);
        }
        if let Some(misfit) = self.misfit(parts).filter(|it| it.token.start == reader.ahead.start) {
            terminals = misfit.expected.clone();
        }
        let in_chain = |&&site: &&SiteId| {
            let Point { call, node } = self.code.sites[site as usize].key.point;
            [node].into_iter().chain(self.code.calls.chain(call).map(|it| it.from.node)).collect()
        };
        let stacks = sites.iter().map(in_chain).chain([self.open_rules(site)]);
        let terminals = terminals.iter().filter(|&it| it != reader.ahead.terminal).collect();
        Expected::new(dialect, terminals, stacks)
    }

    /// If the token is the end of the source, notes what the site could have read in its place.
    #[cold]
    pub(super) fn note_ending(&mut self, site: SiteId, token: Token, parts: &mut Parts) {
        let (reader, dialect) = (&parts.lexer.reader, &*parts.language);
        let is_past_end = self.text.aftermath.edited_at == Some(reader.cursor())
            && reader.last.range().is_empty();
        if reader.input.id != 0 || token.start < reader.input.end() || is_past_end {
            return;
        }
        let SiteKey { point, peeked, .. } = self.code.sites[site as usize].key.clone();
        let terminals = self.outlook(dialect).prospect(point, None, &peeked).next;
        let stack = peeked.is_empty().then(|| self.open_rules(site));
        let Expected { terminals, phrases, .. } = Expected::new(dialect, terminals, stack);
        // A fork that peeks at the end knows of more terminals than the branch that it then takes.
        match &mut parts.reporter.ending {
            Some(Some(known)) if known.phrases.is_empty() => {
                let exists =
                    |it: &Nonterminal| it.index() < known.dialect.forest.nonterminal_count();
                known.phrases = phrases.into_iter().filter(exists).collect();
            }
            Some(ending @ None) => {
                **ending = Some(Coming { dialect: dialect.clone(), terminals, phrases })
            }
            _ => {}
        }
    }

    /// The site's node, and then those that the innermost open rules return to.
    pub(super) fn open_rules(&self, site: SiteId) -> Vec<NodeId> {
        let Point { call, node } = self.code.sites[site as usize].key.point;
        let returns = self.stack.returns(&self.code.calls, call);
        [node].into_iter().chain(returns).take(MOST_OPEN_RULES).collect()
    }

    pub(super) fn describe_misfit(
        &mut self,
        site: SiteId,
        found: Token,
        parts: &mut Parts,
    ) -> Misreading {
        let expected = self.expected(site, parts);
        if found.terminal == UNKNOWN {
            let refused = self.scanning(None, parts, |it| it.refused(found.start));
            if let Some(token) = refused.filter(|it| it.end >= found.end) {
                return refused_token(token, &expected, parts);
            } else if found.class() == Class::UnknownCharacter
                && let Some((terminal, fault)) = self
                    .scanning(None, parts, |it| it.nearest_miss(&expected.terminals, found.start))
            {
                let error = broken_token(found, terminal, fault, parts);
                return Misreading { error, meant: Some(terminal), end: fault };
            }
        }
        let after = self.misfit(parts).map_or(parts.lexer.reader.cursor(), |misfit| misfit.after);
        let found = marked_word(found, parts).unwrap_or(found);
        let mut misreading = unexpected_token(found, after, &expected, parts);
        if misreading.error.is(codes::SYNTAX)
            && misreading.meant.is_none()
            && after == parts.lexer.reader.cursor()
        {
            misreading.error = match misspelt_before(found, parts) {
                Some(keyword) => {
                    let (place, label) =
                        (parts.lexer.last_place(&parts.heap), format!("did you mean {keyword}?"));
                    misreading.error.also(place, label)
                }
                None => self.with_opener(misreading.error, site, found, parts),
            };
        }
        misreading
    }

    /// Points at the opener of the innermost construct, if the error may be that it is not closed.
    fn with_opener(
        &mut self,
        error: Diagnostic,
        site: SiteId,
        found: Token,
        parts: &mut Parts,
    ) -> Diagnostic {
        let (point, cursor) =
            (self.code.sites[site as usize].key.point, parts.lexer.reader.cursor());
        let is_at_end = found.start == parts.lexer.reader.input.end();
        let stack = self.open_rules(site);
        let Some(construct) = Construct::innermost(&parts.language, &stack, is_at_end) else {
            return error;
        };
        // A closer that is missing from the end of a line needs less proof.
        let starts_line =
            parts.lexer.reader.input.bytes(cursor..found.start, &parts.heap).contains(&b'\n');
        let horizon =
            if starts_line { found.end } else { line_end(found.start, parts).max(found.end) };
        let (opener, _) = self.on_trial(parts, |outlook, tokens, repairs| {
            let fuel = repairs.fuel(cursor);
            let is_the_cause = is_at_end
                || outlook.explore(point, |explorer, start| {
                    let mut trial = Trial::new(explorer, tokens, fuel);
                    construct.explains(&mut trial, start, cursor, horizon)
                });
            is_the_cause.then(|| construct.locate(tokens, cursor, repairs))
        });
        let (dialect, spellings) = (&*parts.language, parts.language.spellings());
        let words = |terminal| terminal_words(dialect, &spellings, terminal);
        let (opening, closing) = (words(construct.opener), words(construct.closer));
        let label = match is_at_end {
            true => format!("this {opening} is never closed"),
            false => format!("this {opening} is still open"),
        };
        let note = format!("an earlier {opening} still waits for its {closing}");
        match opener {
            Some(Some(range)) => error.also(parts.lexer.place(range, &parts.heap), label),
            Some(None) if parts.lexer.reader.input.id == 0 => {
                error.with_lost_opener(LostOpener { node: construct.node.0, cursor, label }, note)
            }
            Some(None) => error.note(note),
            None => error,
        }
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

/// Where the line of an offset ends, less any space. `found` has read that far, if the line is not long.
pub(super) fn line_end(offset: usize, parts: &Parts) -> usize {
    let rest = parts.lexer.reader.input.bytes(offset..offset + LINE_READ, &parts.heap);
    offset + rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())].trim_ascii_end().len()
}

/// The error for a token that does not fit. The token before it ends at `after`.
fn unexpected_token(found: Token, after: usize, expected: &Expected, parts: &Parts) -> Misreading {
    let Parts { language: dialect, lexer, heap, .. } = parts;
    let text = &*lexer.reader.input.text(found.range(), heap);
    let (shown, mut range, mut end) = (quote(text), found.range(), Some(found.end));
    let error = match found.class() {
        Class::UnknownCharacter => {
            let error =
                Diagnostic::new(codes::UNKNOWN_CHARACTER, format!("unknown character {shown}"));
            let error = error.label(format!("expected {}", expected.words(dialect)));
            match text.chars().next().and_then(lookalike) {
                Some((name, plain)) => {
                    error.help(format!("this is {name}: put {plain} in its place"))
                }
                None => error,
            }
        }
        Class::Unclosed => {
            end = None;
            Diagnostic::new(codes::BAD_TOKEN, format!("this {shown} is never closed"))
        }
        Class::BadCharacter => {
            Diagnostic::new(codes::BAD_TOKEN, "expected one character between the quotes")
        }
        _ if found.terminal == dialect.setup().eof() && text.is_empty() => {
            range = after..after;
            expectation(expected, "the end of input", dialect)
        }
        _ if found.terminal == UNKNOWN || dialect.lexicon.literal(text).is_some() => {
            expectation(expected, &shown, dialect)
        }
        // A markup language may have a token for all the rest, which is not what its reader sees.
        Class::Text if text.trim().contains('\n') => {
            expectation(expected, &quote(text.split_whitespace().next().unwrap_or(text)), dialect)
        }
        _ => expectation(expected, &format!("{} {shown}", noun(dialect, found.terminal)), dialect),
    };
    let spellings = dialect.spellings();
    let words = expected.terminals.iter().filter_map(|terminal| spellings.get(&terminal).copied());
    let words = words.filter(|&word| word != text && word.contains(char::is_alphabetic));
    let meant = closest(text, words);
    let error = error.at(lexer.place(range, heap)).suggest(text, meant);
    Misreading { error, meant: meant.and_then(|word| dialect.lexicon.literal(word)), end }
}

/// An unknown character and the word after it, if the language has words that are marked like it,
/// as a macro's `$x` is.
fn marked_word(found: Token, parts: &Parts) -> Option<Token> {
    let input = &parts.lexer.reader.input;
    let rest = input.text(found.start..line_end(found.start, parts), &parts.heap);
    let mark = rest.chars().next().filter(|_| found.class() == Class::UnknownCharacter)?;
    let word = rest.strip_prefix(mark)?.split(|it| !is_word_character(it)).next()?;
    let is_alike =
        |text: &str| text.strip_prefix(mark).is_some_and(|it| it.starts_with(char::is_alphabetic));
    (!word.is_empty() && parts.language.lexicon.literals().any(|it| is_alike(&it.text)))
        .then(|| Token::new(UNKNOWN, Class::UnknownWord, found.start..found.end + word.len()))
}

/// The keyword that the last token is one slip away from, if `found` can come after that keyword
/// somewhere. In `whiel x`, the slip is read as a name, and the error comes only at `x`.
fn misspelt_before(found: Token, parts: &Parts) -> Option<String> {
    const WORD_LENGTHS: std::ops::Range<usize> = 3..30;
    let (dialect, forest, reader) = (&*parts.language, &parts.language.forest, &parts.lexer.reader);
    let word = reader.input.text(reader.last.range(), &parts.heap);
    if !WORD_LENGTHS.contains(&word.len()) || dialect.lexicon.literal(&word).is_some() {
        return None;
    }
    let leads_to_found = |keyword: Terminal| {
        forest.live_nodes().any(|node| {
            let mut next = TerminalSet::default();
            dialect.symbol(node) == Some(keyword.into()) && {
                dialect.analysis.first_at(dialect, node, &mut next);
                next.contains(found.terminal)
            }
        })
    };
    let mut keywords = dialect.lexicon.literals().filter(|it| {
        it.is_keyword
            && WORD_LENGTHS.contains(&it.text.len())
            && strsim::osa_distance(&word, &it.text) == 1
    });
    keywords.find(|it| leads_to_found(it.terminal)).map(|it| quote(&it.text))
}

fn expectation(expected: &Expected, found: &str, dialect: &Dialect) -> Diagnostic {
    let message = format!("expected {}, found {found}", expected.words(dialect));
    expected
        .notes(dialect)
        .into_iter()
        .fold(Diagnostic::new(codes::SYNTAX, message), Diagnostic::note)
}

/// What a named token is called, with no article.
fn noun(dialect: &Dialect, terminal: Terminal) -> &str {
    let Some(words) = dialect.description(Kind::Terminal, terminal.0) else {
        return dialect.terminal_name(terminal);
    };
    ["a ", "an ", "the "].iter().find_map(|article| words.strip_prefix(article)).unwrap_or(words)
}

/// The error for text that a token's pattern matches, but not its guards or its closer.
fn refused_token(token: Token, expected: &Expected, parts: &Parts) -> Misreading {
    let Parts { language: dialect, lexer, heap, .. } = parts;
    let shown = quote(&lexer.reader.input.text(token.range(), heap));
    let (rule, place) = (dialect.lexicon.pattern(token.terminal), lexer.place(token.range(), heap));
    let (noun, mut end) = (noun(dialect, token.terminal), Some(token.end));
    let error = match rule.map(|it| &*it.rule).filter(|rule| rule.guards.is_empty()) {
        Some(rule) => {
            // With no `unless`, the search for the closer has read all the rest.
            end = end.filter(|_| rule.closing.as_ref().is_some_and(|it| it.unless.is_some()));
            Diagnostic::new(codes::BAD_TOKEN, format!("this {shown} is never closed"))
        }
        None => {
            expectation(expected, &shown, dialect).label(format!("this {noun} is not allowed here"))
        }
    };
    Misreading { error: error.at(place), meant: Some(token.terminal), end }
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
        noun(language, terminal)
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
