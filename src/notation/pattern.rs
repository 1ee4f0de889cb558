//! A user's regex, and what can be told of it without running it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use regex_automata::{Anchored, Input, meta};
use regex_syntax::hir::{self, Hir, HirKind, Look};

use super::regex_crate::{parse, translate};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::matching::{Nfa, Regex};

/// A bound on what the `regex` crate builds to find groups.
const LARGEST_SEARCHER: usize = 256 << 20;

pub(super) type Outline = super::outline::Outline<Arc<Pattern>>;

/// A regex in which `^` and `$` are the start and end of a line.
#[derive(Debug)]
pub(crate) struct Pattern {
    /// With its named patterns spelt out.
    pub text: String,
    /// With its slashes.
    pub span: Span,
    /// It is bundled, so the tests have checked it, and it is read only if a run needs it.
    pub is_trusted: bool,
    class_bytes: usize,
    outline: Option<Outline>,
    /// The one with its patterns spelt out, and the one with those as parts.
    whole: OnceLock<Arc<Regex>>,
    in_parts: OnceLock<Option<Arc<Regex>>>,
    nfa: OnceLock<Arc<Nfa>>,
    /// As it stands; matching up to the end of the text; and up to its last character.
    searchers: [OnceLock<Option<meta::Regex>>; 3],
}

/// Where the groups of a match lie: a start and an end for each, as the `regex` crate has them.
pub(crate) type Groups = Vec<Option<regex_automata::util::primitives::NonMaxUsize>>;

impl Pattern {
    /// A regex of our own making.
    pub fn trusted(text: String, span: Span) -> Self {
        let (outline, whole, in_parts, nfa, searchers) = Default::default();
        let (is_trusted, class_bytes) = (true, 0);
        Self { text, span, is_trusted, class_bytes, outline, whole, in_parts, nfa, searchers }
    }

    pub(super) fn with_outline(self, outline: Option<Outline>) -> Self {
        Self { outline, ..self }
    }

    pub(super) fn checked(text: String, span: Span, hir: Hir, class_bytes: usize) -> Self {
        let whole = Arc::new(Regex::from(hir)).into();
        Self { is_trusted: false, class_bytes, whole, ..Self::trusted(text, span) }
    }

    fn whole(&self) -> &Arc<Regex> {
        let read = || translate(&self.text, &parse(&self.text).ok()?).ok();
        self.whole.get_or_init(|| Regex::from(read().unwrap_or_else(Hir::fail)).into())
    }

    pub fn hir(&self) -> &Hir {
        &self.whole().hir
    }

    pub(super) fn regex(&self) -> &Arc<Regex> {
        let read = || self.outline.as_ref()?.regex(|part| (&part.text, part.regex())).map(Arc::new);
        let in_parts = self.in_parts.get_or_init(read);
        in_parts.as_ref().unwrap_or_else(|| self.whole())
    }

    pub fn nfa(&self) -> &Arc<Nfa> {
        self.nfa.get_or_init(|| Nfa::of_regex(self.regex()).into())
    }

    pub fn can_be_empty(&self) -> bool {
        self.hir().properties().minimum_len() == Some(0)
    }

    pub fn group_count(&self) -> usize {
        self.regex().group_count()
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

    pub(super) fn group_regex(&self, index: usize) -> Option<&Hir> {
        fn find(hir: &Hir, index: usize) -> Option<&Hir> {
            match hir.kind() {
                HirKind::Capture(group) if group.index as usize == index => Some(&group.sub),
                other => other.subs().iter().find_map(|part| find(part, index)),
            }
        }
        find(self.hir(), index)
    }

    /// About how many bytes it takes before it runs, if that counts against a limit.
    pub fn size(&self) -> usize {
        const BYTES_PER_STATE: usize = 64;
        match self.is_trusted {
            true => 0,
            false => states(self.hir()).saturating_mul(BYTES_PER_STATE).max(self.class_bytes),
        }
    }

    /// The regex as the `regex` crate runs it.
    pub fn searcher(&self) -> Result<&meta::Regex, Diagnostic> {
        self.searcher_until(0)
    }

    fn searcher_until(&self, ending: usize) -> Result<&meta::Regex, Diagnostic> {
        let build = || {
            let mut parts = vec![self.hir().clone()];
            parts.extend((ending == 2).then(|| Hir::dot(hir::Dot::AnyChar)));
            parts.extend((ending > 0).then(|| Hir::look(Look::End)));
            let config = meta::Config::new().nfa_size_limit(Some(LARGEST_SEARCHER));
            let config = config.dfa(false).hybrid(false).auto_prefilter(false).utf8_empty(false);
            meta::Builder::new().configure(config).build_from_hir(&Hir::concat(parts)).ok()
        };
        let too_big = || Diagnostic::new(codes::REGEX, "this regex is too big").at(&self.span);
        self.searchers[ending].get_or_init(build).as_ref().ok_or_else(too_big)
    }

    /// Finds the groups of a match that is known to be `text[matched]`. If anything follows it in
    /// `text`, that must be the one character that `$` and `\b` need to see.
    pub fn find_groups(
        &self,
        text: &[u8],
        matched: Range<usize>,
        groups: &mut Groups,
    ) -> Result<(), Diagnostic> {
        let search = |regex: &meta::Regex, range: Range<usize>, groups: &mut Groups| {
            groups.clear();
            groups.resize(2 * self.group_count() + 2, None);
            let input = Input::new(text).range(range).anchored(Anchored::Yes);
            regex.search_slots(&input, groups).and(groups[1]).map(|end| end.get())
        };
        if search(self.searcher()?, matched.clone(), groups) == Some(matched.end) {
            return Ok(());
        }
        // A token is the longest match, which need not be the one that a search prefers.
        let whole = self.searcher_until(1 + usize::from(matched.end < text.len()))?;
        if search(whole, matched.start..text.len(), groups).is_none() {
            // A token with a closer is longer than its pattern's match.
            search(self.searcher()?, matched, groups);
        }
        Ok(())
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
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
        HirKind::Class(hir::Class::Unicode(class)) if !class.is_ascii() => {
            class.ranges().len() / 2 + 8
        }
        HirKind::Repetition(repetition) => {
            inner.saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        _ => inner,
    }
}
