//! The kinds of token of one language, as lexemes of one automaton.
//!
//! A change that adds a keyword or a symbol leaves the automaton alone. It only learns to distrust
//! that literal's first byte while it lasts, and the scanner then looks such tokens up in the lexicon. If the
//! language stays as it is for long enough, the automaton is made anew, with those literals too.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::builtin::{self, Outcome};
use super::token::{TERMINAL_BITS, Token};
use crate::diagnostic::{Diagnostic, Span, Text};
use crate::grammar::Terminal;
use crate::language::{Dialect, Literal, TerminalSet, TokenPattern, UNKNOWN};
use crate::limits::{Limit, Limits};
use crate::matching::{
    Automaton, LEADS, Lexeme, Nfa, Overflow, Start, Stop, Verdict, folded, is_word_character, lossy,
};
use crate::notation::{Conversion, Escape, Pattern, Special};
use crate::translate::values::Class;

/// Each start of the automaton has a thread for each literal, so any more are looked up.
const MOST_LITERALS: usize = 2000;
/// A language with more patterns has tokens for special places, which would be each other's rivals.
const FEW_PATTERNS: usize = 16;
/// After this many look-ups with no change between, making the automaton anew has been paid for.
const LOOKUPS_TO_ABSORB: usize = 20_000;

/// What a lexeme's match is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Token(Terminal, Class),
    /// A pattern of `[Tokens]`, which may have guards and a closer.
    Pattern(Terminal),
    Skipped,
}

enum Source {
    /// By its index in the lexicon.
    Literal(usize),
    Pattern,
    Builtin(Arc<Nfa>),
}

struct TokenKind {
    meaning: Meaning,
    source: Source,
    /// It competes only where one of these can come. With none, it always does.
    needs: [Option<Terminal>; 2],
    tier: Option<u8>,
    /// Its id in the automaton, once a start has needed it.
    lexeme: Option<u32>,
}

/// A literal that the automaton may not know.
struct Added {
    index: usize,
    serial: u64,
    first_bytes: SmallVec<[u8; 3]>,
}

pub(crate) struct Vocabulary {
    pub(super) automaton: Automaton,
    /// In the order that settles a tie.
    kinds: Vec<TokenKind>,
    /// The indexes of the kinds that need a terminal, or none.
    needing: HashMap<Option<Terminal>, SmallVec<[usize; 2]>>,
    /// By lexeme: its index among the kinds, if it is one, and the regex to blame for its size.
    lexemes: Vec<(usize, Option<Span>)>,
    starts: HashMap<FixedBitSet, Start>,
    /// The start at which all compete.
    general_start: Start,
    suits_general_start: bool,
    /// The verdict on the end of input.
    pub(super) eof: Option<Verdict>,
    /// For guards and closers, by the address of the NFA.
    single_starts: HashMap<usize, Start>,
    witnesses: [Option<u32>; 2],
    revision: Option<u64>,
    /// How many of the lexicon's literals the automaton has, and the serial number of the last.
    absorbed: (usize, Option<u64>),
    /// How many it has until it is worth while to take in more.
    lasting: usize,
    newest_seen: u64,
    /// All other literals, oldest first.
    added: Vec<Added>,
    /// By byte: how many of those start with it, and whether no symbol ever has.
    first_bytes: [u32; 256],
    pub(super) starts_only_keywords: [bool; 256],
    /// A folded letter may start with any of the [`LEADS`], which are not worth switching each time.
    distrusts_other_scripts: bool,
    pub(super) lookups: usize,
    pub(super) is_ordered: bool,
    takes_shortcuts: bool,
    limits: Limits,
}

impl Vocabulary {
    pub fn new(dialect: &Dialect, limits: Limits, takes_shortcuts: bool) -> Self {
        let (kinds, lexemes, starts, single_starts, witnesses, revision, absorbed) =
            Default::default();
        let lasting = dialect.lexicon.literal_table().len().min(if takes_shortcuts {
            MOST_LITERALS
        } else {
            0
        });
        let mut vocabulary = Self {
            automaton: Automaton::new(0),
            kinds,
            needing: HashMap::default(),
            lexemes,
            starts,
            general_start: Start::default(),
            suits_general_start: false,
            eof: None,
            single_starts,
            witnesses,
            revision,
            absorbed,
            lasting,
            newest_seen: 0,
            added: Vec::new(),
            first_bytes: [u32::from(!takes_shortcuts); 256],
            starts_only_keywords: [takes_shortcuts; 256],
            distrusts_other_scripts: false,
            lookups: 0,
            is_ordered: false,
            takes_shortcuts,
            limits,
        };
        vocabulary.follow(dialect);
        vocabulary
    }

    pub fn is_small(&self) -> bool {
        self.automaton.is_small()
    }

    /// Follows a switch of language. Tells whether the automaton is new, so that no start holds.
    pub fn follow(&mut self, dialect: &Dialect) -> bool {
        let (lexicon, literals) = (&dialect.lexicon, dialect.lexicon.literal_table());
        let is_outdated = self.revision != Some(lexicon.revision())
            || self.absorbed != prefix_of(literals, self.absorbed.0);
        if is_outdated {
            self.rebuild(dialect, self.lasting);
            (0..=u8::MAX)
                .filter(|&byte| self.first_bytes[usize::from(byte)] > 0)
                .for_each(|byte| self.automaton.distrust(byte));
        }
        self.forget_ended(literals);
        let (newest_seen, known) = (self.newest_seen, self.added.len());
        let unlasting = literals.iter().enumerate().skip(self.lasting).rev();
        let unlasting = unlasting.filter_map(|(index, it)| Some((index, it.as_ref()?)));
        for (index, literal) in unlasting.take_while(|(_, it)| it.serial > newest_seen) {
            self.newest_seen = self.newest_seen.max(literal.serial);
            let folds = lexicon.folds(literal)
                && literal
                    .text
                    .starts_with(|first: char| first.is_alphabetic() || !first.is_ascii());
            if folds && !std::mem::replace(&mut self.distrusts_other_scripts, true) {
                for byte in LEADS {
                    self.first_bytes[usize::from(byte)] = 1;
                    self.automaton.distrust(byte);
                }
            }
            let first_bytes = first_bytes(literal, folds);
            for &byte in &first_bytes {
                let count = &mut self.first_bytes[usize::from(byte)];
                *count = count.saturating_add(1);
                self.starts_only_keywords[usize::from(byte)] &= literal.is_keyword;
                self.automaton.distrust(byte);
            }
            self.added.push(Added { index, serial: literal.serial, first_bytes });
        }
        self.added[known..].reverse();
        self.lookups = 0;
        is_outdated
    }

    /// A literal that was only removed leaves a gap, and may come back when that change ends.
    fn forget_ended(&mut self, literals: &[Option<Literal>]) {
        let has_ended = |added: &mut Added| {
            literals
                .get(added.index)
                .is_none_or(|it| it.as_ref().is_some_and(|it| it.serial != added.serial))
        };
        while let Some(ended) = self.added.pop_if(has_ended) {
            for byte in ended.first_bytes.into_iter().filter(u8::is_ascii) {
                self.first_bytes[usize::from(byte)] -= 1;
                if self.first_bytes[usize::from(byte)] == 0 {
                    self.automaton.trust(byte);
                }
            }
        }
    }

    /// Takes in the literals that changes have added, if it is time to. Tells whether it did.
    pub fn absorb(&mut self, dialect: &Dialect) -> bool {
        let count = dialect.lexicon.literal_table().len();
        let is_due =
            self.lookups > LOOKUPS_TO_ABSORB && count <= MOST_LITERALS && self.takes_shortcuts;
        if is_due {
            self.rebuild(dialect, count);
        }
        is_due
    }

    fn rebuild(&mut self, dialect: &Dialect, literal_count: usize) {
        let (lexicon, setup, settings) = (&dialect.lexicon, dialect.setup(), dialect.settings());
        self.automaton = Automaton::new(self.limits.get(Limit::RegexSize));
        self.general_start = Start::default();
        (self.lexemes, self.starts, self.single_starts, self.witnesses, self.lookups) =
            Default::default();
        (self.revision, self.absorbed) =
            (Some(lexicon.revision()), prefix_of(lexicon.literal_table(), literal_count));
        let is_ordered = dialect.lexes_in_order();
        let kind = |meaning, source, needs: Option<Terminal>, tier: u8| {
            let tier = (is_ordered || builtin::COMMENT_TIERS.contains(&tier)).then_some(tier);
            TokenKind { meaning, source, needs: [needs, None], tier, lexeme: None }
        };

        let literals = lexicon.literal_table()[..self.absorbed.0].iter().enumerate();
        let mut literals: Vec<_> =
            literals.filter_map(|(index, it)| Some((index, it.as_ref()?))).collect();
        literals
            .retain(|(_, it)| !it.is_keyword || is_keyword_readable(&it.text, dialect, is_ordered));
        literals.sort_by_key(|(_, literal)| literal.terminal);
        let literals = literals.into_iter().map(|(index, it)| {
            let tier = if it.is_keyword { builtin::WORD_TIER } else { builtin::SYMBOL_TIER };
            kind(
                Meaning::Token(it.terminal, Class::Text),
                Source::Literal(index),
                Some(it.terminal),
                tier,
            )
        });
        let patterns = |skipped: bool| {
            let tokens = lexicon.patterns().filter(move |it| it.rule.skip == skipped);
            tokens.map(move |it| {
                kind(
                    Meaning::Pattern(it.terminal),
                    Source::Pattern,
                    (!skipped).then_some(it.terminal),
                    0,
                )
            })
        };
        let builtins = builtin::all(settings, is_ordered).into_iter().filter_map(|it| {
            let (meaning, needs) = match it.outcome {
                Outcome::Special(special) => match (setup.active(special), special) {
                    (Some(terminal), _) => (
                        Meaning::Token(terminal, Class::of_special(special)),
                        [Some(terminal), None],
                    ),
                    (None, Special::Integer | Special::Real) if is_ordered => {
                        (Meaning::Token(UNKNOWN, Class::UnknownNumber), [None; 2])
                    }
                    (None, _) if is_ordered && special.has_value() => {
                        (Meaning::Token(UNKNOWN, Class::UnknownWord), [None; 2])
                    }
                    _ => return None,
                },
                Outcome::Skipped => (Meaning::Skipped, [None; 2]),
                Outcome::Fault(class) if builtin::COMMENT_TIERS.contains(&it.tier) => {
                    (Meaning::Token(UNKNOWN, class), [None; 2])
                }
                Outcome::Fault(class) => (
                    Meaning::Token(UNKNOWN, class),
                    [Special::String, Special::Character].map(|it| setup.active(it)),
                ),
            };
            Some(TokenKind {
                needs,
                ..kind(meaning, Source::Builtin(own_nfa(it.regex)), None, it.tier)
            })
        });
        let (specials, rest): (Vec<_>, Vec<_>) = builtins.partition(|it| match it.meaning {
            Meaning::Token(_, class) => !matches!(class, Class::Unclosed | Class::BadCharacter),
            _ => false,
        });
        self.kinds = literals
            .chain(patterns(false))
            .chain(specials)
            .chain(patterns(true))
            .chain(rest)
            .collect();
        self.needing.clear();
        for (index, kind) in self.kinds.iter().enumerate() {
            let is_free = kind.needs == [None; 2];
            for need in kind.needs.into_iter().filter(|need| need.is_some() || is_free) {
                self.needing.entry(need).or_default().push(index);
            }
        }
        self.is_ordered = is_ordered;
        let eof = Token::verdict_bits(setup.eof(), Class::Text).filter(|_| self.takes_shortcuts);
        self.eof = eof.map(Verdict::found);
        let is_unconditional = |it: &TokenPattern| !it.rule.peek && it.rule.guards.is_empty();
        // An unclosed string is no terminal, so no site could refuse it.
        let quotes = [Special::String, Special::Character].map(|it| setup.active(it));
        self.suits_general_start = self.takes_shortcuts
            && lexicon.patterns().nth(FEW_PATTERNS).is_none()
            && lexicon.patterns().all(is_unconditional)
            && quotes == [None; 2];
    }

    /// Whether most tokens are likely to be the same whichever terminals compete.
    pub fn suits_general_start(&self) -> bool {
        self.suits_general_start
    }

    /// Where to start lexing if only these terminals compete, or all of them.
    pub fn start(&mut self, dialect: &Dialect, terminals: Option<&TerminalSet>) -> Start {
        if terminals.is_none() && self.general_start.is_set() {
            return self.general_start;
        }
        let mut competing = FixedBitSet::with_capacity(self.kinds.len());
        match terminals {
            None => competing.insert_range(..),
            Some(set) => {
                let needed = set.iter().map(Some).chain([None]);
                competing.extend(needed.filter_map(|it| self.needing.get(&it)).flatten().copied())
            }
        }
        if let Some(&start) = self.starts.get(&competing) {
            return start;
        }
        let lexemes: Vec<_> =
            competing.ones().filter_map(|index| self.lexeme(dialect, index)).collect();
        let start = self.automaton.start(&lexemes);
        self.starts.insert(competing, start);
        if terminals.is_none() {
            self.general_start = start;
        }
        start
    }

    fn lexeme(&mut self, dialect: &Dialect, index: usize) -> Option<u32> {
        let TokenKind { meaning, ref source, tier, lexeme: None, .. } = self.kinds[index] else {
            return self.kinds[index].lexeme;
        };
        let verdict = |terminal: Terminal, class| {
            let setup = dialect.setup();
            let may_be_refused = setup.settings.contextual && !setup.reserved.contains(&terminal);
            let bits = Token::verdict_bits(terminal, class).filter(|_| terminal != UNKNOWN);
            bits.map_or(Verdict::UNDECIDED, |bits| {
                Verdict::found(bits | (u32::from(may_be_refused) * Verdict::RIVALLED))
            })
        };
        let (lexeme, span) = match (meaning, source) {
            (Meaning::Token(terminal, class), &Source::Literal(index)) => {
                let literal = dialect.lexicon.literal_table()[index].as_ref()?;
                let nfa = Nfa::of_literal(
                    &literal.text,
                    dialect.lexicon.folds(literal),
                    !self.is_ordered,
                );
                (Lexeme::new(nfa.into(), verdict(terminal, class)), None)
            }
            (Meaning::Token(terminal, class), Source::Builtin(nfa)) => {
                (Lexeme::new(nfa.clone(), verdict(terminal, class)), None)
            }
            (Meaning::Pattern(terminal), _) => {
                let rule = &dialect.lexicon.pattern(terminal)?.rule;
                let mut found = verdict(terminal, Class::of_pattern(rule.conversion));
                if rule.peek
                    || rule.closing.is_some()
                    || !rule.guards.is_empty()
                    || terminal.0 > TERMINAL_BITS
                {
                    found = Verdict::found(found.bits() | Verdict::CHECK);
                } else if rule.skip {
                    found = Verdict::found(Verdict::SKIP);
                }
                let witness = match (rule.conversion, dialect.settings().escape) {
                    _ if rule.skip || rule.peek => None,
                    (Conversion::None, Escape::None)
                    | (Conversion::Integer | Conversion::Real, _) => None,
                    (conversion, escape) => {
                        Some(self.witness(escape, conversion == Conversion::String))
                    }
                };
                let grows = rule.closing.as_ref().is_some_and(|closing| closing.whole);
                (
                    Lexeme { witness, grows, ..Lexeme::new(rule.pattern.nfa().clone(), found) },
                    Some(rule.pattern.span.clone()),
                )
            }
            (_, Source::Builtin(nfa)) => {
                (Lexeme::new(nfa.clone(), Verdict::found(Verdict::SKIP)), None)
            }
            _ => return None,
        };
        self.lexemes.push((index, span));
        self.kinds[index].lexeme = Some(self.automaton.add_lexeme(Lexeme { tier, ..lexeme }));
        self.kinds[index].lexeme
    }

    fn witness(&mut self, escape: Escape, is_string: bool) -> u32 {
        *self.witnesses[usize::from(is_string)].get_or_insert_with(|| {
            let lexeme =
                Lexeme::new(own_nfa(builtin::plain_text(escape, is_string)), Verdict::UNDECIDED);
            self.lexemes.push((usize::MAX, None));
            self.automaton.add_lexeme(Lexeme { is_witness: true, ..lexeme })
        })
    }

    /// The token at a distrusted byte, if the table finds a whole word there: that, or a keyword.
    pub(super) fn word_at_distrusted(
        &mut self,
        dialect: &Dialect,
        start: Start,
        text: &[u8],
        is_final: bool,
        stop: Stop,
    ) -> Result<Option<Stop>, Overflow> {
        let is_uncertain = |&byte: &u8| {
            self.automaton.distrusts(byte) && self.starts_only_keywords[usize::from(byte)]
        };
        let applies = stop.verdict == Verdict::UNDECIDED && stop.start == stop.end;
        if !applies || !text.get(stop.start).is_some_and(is_uncertain) {
            return Ok(None);
        }
        let Some(begun) = self.automaton.trusting(text, stop)? else { return Ok(None) };
        let found = self.automaton.complete(start, text, is_final, begun)?;
        let is_word_byte = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let is_word = found.start == stop.start
            && !found.verdict.has(Verdict::GIVES_UP)
            && text[found.start..found.end].iter().all(is_word_byte)
            && text.get(found.end).is_some_and(|next| next.is_ascii() && !is_word_byte(next));
        if !is_word {
            return Ok(None);
        }
        self.lookups += 1;
        let word = lossy(&text[found.start..found.end]);
        let Some(keyword) = dialect.lexicon.keyword(&word) else { return Ok(Some(found)) };
        let bits = Token::verdict_bits(keyword, Class::Text)
            .filter(|_| is_keyword_readable(&word, dialect, self.is_ordered));
        Ok(bits.map(|bits| found.judged(Verdict::found(bits | Verdict::RIVALLED))))
    }

    /// The start for one pattern by itself.
    #[inline]
    pub(super) fn single(&mut self, pattern: &Pattern) -> Start {
        *self.single_starts.entry(Arc::as_ptr(pattern.nfa()).addr()).or_insert_with(|| {
            self.lexemes.push((usize::MAX, Some(pattern.span.clone())));
            let lexeme =
                self.automaton.add_lexeme(Lexeme::new(pattern.nfa().clone(), Verdict::found(0)));
            self.automaton.start(&[lexeme])
        })
    }

    /// A lexeme's rank in a tie, and what it means.
    pub(super) fn meaning(&self, lexeme: u32) -> (usize, Meaning) {
        let index = self.lexemes[lexeme as usize].0;
        (index, self.kinds[index].meaning)
    }

    pub(super) fn overflow(&self, Overflow(lexeme): Overflow) -> Diagnostic {
        let error = self.limits.exceeded(Limit::RegexSize, "the automaton of this regex");
        self.lexemes
            .get(lexeme as usize)
            .and_then(|it| it.1.as_ref())
            .into_iter()
            .fold(error, Diagnostic::at)
    }
}

/// How many literals there are of the first `count`, and the serial number of the last.
fn prefix_of(literals: &[Option<Literal>], count: usize) -> (usize, Option<u64>) {
    let prefix = &literals[..count.min(literals.len())];
    (prefix.len(), prefix.iter().rev().flatten().next().map(|literal| literal.serial))
}

fn own_nfa(regex: String) -> Arc<Nfa> {
    Pattern::trusted(regex, Text::new("", "").whole()).nfa().clone()
}

/// A keyword must be a whole word.
pub(super) fn is_keyword_readable(text: &str, dialect: &Dialect, is_ordered: bool) -> bool {
    match is_ordered {
        true => builtin::is_classic_word(text, dialect.settings()),
        false => {
            text.starts_with(|first: char| first == '_' || first.is_alphabetic())
                && text.chars().all(is_word_character)
        }
    }
}

fn first_bytes(literal: &Literal, folds: bool) -> SmallVec<[u8; 3]> {
    let mut bytes = SmallVec::from_slice(literal.text.as_bytes().get(..1).unwrap_or_default());
    let first = literal.text.chars().next().filter(|_| folds);
    let letter = first.and_then(|it| if it.is_ascii() { Some(it) } else { folded(it).next() });
    if let Some(letter) = letter.filter(char::is_ascii).map(|it| it as u8) {
        bytes.extend_from_slice(&[letter.to_ascii_lowercase(), letter.to_ascii_uppercase()]);
    }
    bytes
}
