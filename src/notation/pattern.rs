//! Users' regexes: checked where they are read, and compiled to automata when first used.

use std::sync::{Arc, OnceLock};

use regex_automata::hybrid::dfa::DFA;
use regex_automata::{Anchored, Input, MatchKind, meta};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::cursor::{Cursor, Token};
use super::fragment;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::limits::{Limit, Limits};

/// Words in the cause of a regex's error, and the help for it.
const HINTS: [(&str, &str); 5] = [
    ("look-around", "use the guard `before /…/`, `not-before /…/` or `after /…/`"),
    ("backreference", "keep the first text in a variable, and test it in an `if` guard"),
    ("repetition", ESCAPE_HINT),
    ("unclosed", ESCAPE_HINT),
    ("unopened", ESCAPE_HINT),
];
const ESCAPE_HINT: &str = "to match the character itself, put a `\\` before it";

/// Merely reading a class such as `\w` takes kilobytes.
const LONGEST: usize = 128 << 10;

/// A regex in which `^` and `$` are the start and end of a line.
#[derive(Debug)]
pub(crate) struct Pattern {
    text: String,
    hir: OnceLock<Hir>,
    /// It is bundled, so the tests have checked it, and it is read only if a run needs it.
    pub is_trusted: bool,
    /// With its slashes.
    pub span: Span,
    searcher: OnceLock<Option<meta::Regex>>,
    /// For groups: it matches only up to the end of the text.
    whole: OnceLock<Option<meta::Regex>>,
    automaton: OnceLock<Option<Arc<DFA>>>,
}

impl Pattern {
    /// `"/" regex "/"`
    pub(super) fn parse(cursor: &mut Cursor) -> Result<Arc<Self>, Diagnostic> {
        let span = cursor.take(Token::Regex, "a regex between slashes")?;
        let inner = span.part(1..span.range.len() - 1);
        if inner.range.len() > LONGEST {
            let message = format!("this regex is longer than the limit of {LONGEST} bytes");
            return Err(Diagnostic::new(codes::REGEX, message).at(span));
        }
        let text = fragment::expand(&inner, cursor.fragments)?;
        let hir = match cursor.is_trusted {
            true => OnceLock::new(),
            false => read(&text, &inner)?.into(),
        };
        let (text, is_trusted) = (text.into_owned(), cursor.is_trusted);
        let (searcher, whole, automaton) = Default::default();
        Ok(Arc::new(Self { text, hir, is_trusted, span, searcher, whole, automaton }))
    }

    pub fn hir(&self) -> &Hir {
        self.hir.get_or_init(|| read(&self.text, &self.span).unwrap_or_else(|_| Hir::fail()))
    }

    pub fn can_be_empty(&self) -> bool {
        self.hir().properties().minimum_len() == Some(0)
    }

    /// Whether it has a lazy quantifier, and so matches as the `regex` crate would.
    pub fn is_lazy(&self) -> bool {
        any_part(
            self.hir(),
            &mut |part| matches!(part, HirKind::Repetition(inner) if !inner.greedy),
        )
    }

    /// The index of the group with this name or number.
    pub fn group(&self, name: &str) -> Option<usize> {
        let mut index = None;
        any_part(self.hir(), &mut |part| {
            if let HirKind::Capture(group) = part
                && (group.name.as_deref() == Some(name) || name.parse() == Ok(group.index))
            {
                index = Some(group.index as usize);
            }
            index.is_some()
        });
        index
    }

    /// About how many bytes its automaton takes before it runs, if that counts against a limit.
    pub fn size(&self) -> usize {
        const BYTES_PER_STATE: usize = 64;
        if self.is_trusted { 0 } else { states(self.hir()).saturating_mul(BYTES_PER_STATE) }
    }

    /// The regex for searching and for groups. Tokens are matched by `translate::lexer` instead.
    pub fn searcher(&self) -> Result<&meta::Regex, Diagnostic> {
        let build = || {
            // Linking has bounded its size.
            let config = meta::Config::new().nfa_size_limit(None).dfa(false);
            meta::Builder::new().configure(config).build_from_hir(self.hir()).ok()
        };
        self.searcher.get_or_init(build).as_ref().ok_or_else(|| self.too_big())
    }

    fn too_big(&self) -> Diagnostic {
        Diagnostic::new(codes::REGEX, "this regex is too big").at(&self.span)
    }

    /// The lazy DFA that matches it as a token. It fails rather than forget a state.
    pub fn automaton(&self, limits: &Limits) -> Result<Arc<DFA>, Diagnostic> {
        let build = || {
            let nfa = super::bytewise::compile(self.hir())?;
            let config = DFA::config()
                .match_kind(if self.is_lazy() { MatchKind::LeftmostFirst } else { MatchKind::All })
                .unicode_word_boundary(true)
                .minimum_cache_clear_count(Some(0))
                .skip_cache_capacity_check(true)
                .cache_capacity(limits.get(Limit::RegexSize));
            DFA::builder().configure(config).build_from_nfa(nfa).ok().map(Arc::new)
        };
        self.automaton.get_or_init(build).clone().ok_or_else(|| self.too_big())
    }

    /// The bytes that a match may start with: all, if it can be empty.
    pub fn first_bytes(&self) -> [bool; 256] {
        let mut bytes = [self.can_be_empty(); 256];
        mark_first_bytes(self.hir(), &mut bytes);
        bytes
    }

    /// A group of the match that is all of `token`; empty if it took no part.
    pub fn group_text<'t>(&self, token: &'t str, group: usize) -> Result<&'t str, Diagnostic> {
        let build = || {
            // A token is the longest match, which need not be the one that a search prefers.
            let whole =
                Hir::concat(vec![self.hir().clone(), Hir::look(regex_syntax::hir::Look::End)]);
            let config = meta::Config::new()
                .nfa_size_limit(None)
                .dfa(false)
                .hybrid(false)
                .auto_prefilter(false);
            meta::Builder::new().configure(config).build_from_hir(&whole).ok()
        };
        let regex = self.whole.get_or_init(build).as_ref().ok_or_else(|| self.too_big())?;
        // A token with a closer is longer than its pattern's match.
        let input = Input::new(token).anchored(Anchored::Yes);
        match group_in(regex, &input, group) {
            Some(range) => Ok(&token[range]),
            None => Ok(&token[group_in(self.searcher()?, &input, group).unwrap_or_default()]),
        }
    }

    /// Whether [`Self::first_match`] would give any text.
    pub fn has_match(&self, text: &str) -> Result<bool, Diagnostic> {
        match self.can_be_empty() || self.hir().properties().explicit_captures_len() > 0 {
            true => Ok(!self.first_match(text)?.is_empty()),
            false => Ok(self.searcher()?.is_match(text)),
        }
    }

    /// The first match in `text`, or its first group if the regex has one; else empty.
    pub fn first_match<'t>(&self, text: &'t str) -> Result<&'t str, Diagnostic> {
        let group = self.hir().properties().explicit_captures_len().min(1);
        Ok(&text[group_in(self.searcher()?, &Input::new(text), group).unwrap_or_default()])
    }
}

/// `text` is `inner` with its patterns spelt out.
fn read(text: &str, inner: &Span) -> Result<Hir, Diagnostic> {
    let mut parser = regex_syntax::ParserBuilder::new().multi_line(true).nest_limit(64).build();
    parser.parse(text).map_err(|error| {
        let (cause, at) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), Some(error.span())),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), Some(error.span())),
            other => (other.to_string(), None),
        };
        let at = at.filter(|_| text == inner.as_str());
        let place = at.map_or(inner.clone(), |at| inner.part(at.start.offset..at.end.offset));
        let error = Diagnostic::new(codes::REGEX, format!("bad regex: {cause}")).at(place);
        let hint = HINTS.iter().find(|(words, _)| cause.contains(words));
        hint.into_iter().fold(error, |error, (_, help)| error.help(*help))
    })
}

/// Nothing if the regex does not match, and an empty range if only the group does not.
fn group_in(regex: &meta::Regex, input: &Input, group: usize) -> Option<std::ops::Range<usize>> {
    let mut slots: smallvec::SmallVec<[_; 16]> = smallvec::smallvec![None; 2 * group + 2];
    regex.search_slots(input, &mut slots)?;
    Some(
        slots[2 * group]
            .zip(slots[2 * group + 1])
            .map_or(0..0, |(start, end)| start.get()..end.get()),
    )
}

fn mark_first_bytes(hir: &Hir, bytes: &mut [bool; 256]) {
    let lead = |character: char| usize::from(character.encode_utf8(&mut [0; 4]).as_bytes()[0]);
    match hir.kind() {
        HirKind::Literal(literal) => bytes[usize::from(literal.0[0])] = true,
        HirKind::Class(Class::Unicode(class)) => {
            class
                .iter()
                .for_each(|range| bytes[lead(range.start())..=lead(range.end())].fill(true));
            // No character starts with a continuation byte.
            bytes[0x80..0xc0].fill(false);
        }
        HirKind::Class(Class::Bytes(class)) => {
            class
                .iter()
                .for_each(|range| bytes[range.start().into()..=range.end().into()].fill(true));
        }
        HirKind::Concat(parts) => {
            let filled = parts.iter().position(|part| part.properties().minimum_len() != Some(0));
            parts
                .iter()
                .take(filled.map_or(parts.len(), |at| at + 1))
                .for_each(|part| mark_first_bytes(part, bytes));
        }
        other => other.subs().iter().for_each(|part| mark_first_bytes(part, bytes)),
    }
}

fn any_part(hir: &Hir, test: &mut dyn FnMut(&HirKind) -> bool) -> bool {
    test(hir.kind()) || hir.kind().subs().iter().any(|part| any_part(part, test))
}

/// About how many states the NFA has.
fn states(hir: &Hir) -> usize {
    let inner = hir.kind().subs().iter().map(states).fold(1, usize::saturating_add);
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => class.ranges().len() / 2 + 8,
        HirKind::Repetition(repetition) => {
            inner.saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        _ => inner,
    }
}

/// The regex of a `replace` or `match` filter.
#[derive(Debug, Clone)]
pub(crate) struct Search(pub Arc<Pattern>);

impl Search {
    pub(super) fn parse(cursor: &mut Cursor) -> Result<Self, Diagnostic> {
        Pattern::parse(cursor).map(Self)
    }
}

impl PartialEq for Search {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}
