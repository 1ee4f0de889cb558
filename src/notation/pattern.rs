//! Users' regexes: checked where they are read, and compiled to automata when first used.

use std::sync::{Arc, OnceLock};

use regex_automata::meta;
use regex_syntax::hir::{Hir, HirKind};

use super::cursor::{Cursor, Token};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::limits::{Limit, Limits};

/// A regex in which `^` and `$` are the start and end of a line.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub hir: Hir,
    /// With its slashes.
    pub span: Span,
    searcher: OnceLock<Option<meta::Regex>>,
}

impl Pattern {
    /// `"/" regex "/"`
    pub(super) fn parse(cursor: &mut Cursor) -> Result<Arc<Self>, Diagnostic> {
        let span = cursor.take(Token::Regex, "a regex between slashes")?;
        let inner = span.part(1..span.range.len() - 1);
        let mut parser = regex_syntax::ParserBuilder::new().multi_line(true).nest_limit(64).build();
        let hir = parser.parse(inner.as_str()).map_err(|error| {
            let (cause, at) = match &error {
                regex_syntax::Error::Parse(error) => (error.kind().to_string(), Some(error.span())),
                regex_syntax::Error::Translate(error) => (error.kind().to_string(), Some(error.span())),
                other => (other.to_string(), None),
            };
            let place = at.map_or(inner.clone(), |at| inner.part(at.start.offset..at.end.offset));
            let error = Diagnostic::new(codes::REGEX, format!("bad regex: {cause}")).at(place);
            match cause.contains("look-around") {
                true => error.help("use the guard `before /…/`, `not-before /…/` or `after /…/`"),
                false => error,
            }
        })?;
        Ok(Arc::new(Self { hir, span, searcher: OnceLock::new() }))
    }

    pub fn can_be_empty(&self) -> bool {
        self.hir.properties().minimum_len() == Some(0)
    }

    /// Whether it has a lazy quantifier, and so matches as the `regex` crate would.
    pub fn is_lazy(&self) -> bool {
        any_part(&self.hir, &mut |part| matches!(part, HirKind::Repetition(inner) if !inner.greedy))
    }

    /// The index of the group with this name or number.
    pub fn group(&self, name: &str) -> Option<usize> {
        let mut index = None;
        any_part(&self.hir, &mut |part| {
            if let HirKind::Capture(group) = part
                && (group.name.as_deref() == Some(name) || name.parse() == Ok(group.index))
            {
                index = Some(group.index as usize);
            }
            index.is_some()
        });
        index
    }

    /// Refuses a regex whose automaton would be too big, without building it.
    pub fn check_size(&self, limits: &Limits) -> Result<(), Diagnostic> {
        const BYTES_PER_STATE: usize = 64;
        let size = states(&self.hir).saturating_mul(BYTES_PER_STATE);
        limits.check(Limit::RegexSize, size, "this regex").map_err(|error| error.at(&self.span))
    }

    /// The regex for searching and for groups. Tokens are matched by `translate::lexer` instead.
    pub fn searcher(&self) -> Result<&meta::Regex, Diagnostic> {
        let build = || {
            // `check_size` has bounded it.
            let config = meta::Config::new().nfa_size_limit(None).dfa(false);
            meta::Builder::new().configure(config).build_from_hir(&self.hir).ok()
        };
        let failure = || Diagnostic::new(codes::REGEX, "this regex is too big").at(&self.span);
        self.searcher.get_or_init(build).as_ref().ok_or_else(failure)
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
        HirKind::Class(regex_syntax::hir::Class::Unicode(class)) if !class.is_ascii() => {
            class.ranges().len() / 2 + 8
        }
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
        self.0.hir == other.0.hir
    }
}
