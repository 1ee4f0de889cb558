//! Where a position of the parser is in the language's files.

use serde::Serialize;
use smol_str::SmolStr;

use crate::diagnostic::Span;
use crate::language::{Dialect, Edge, NodeId};

const MOST_ALTERNATIVES: usize = 40;

#[derive(Serialize)]
pub(super) struct RulePlaces {
    /// Those that the parser may be in: rules share a position while they start alike.
    alternatives: Vec<Stretch>,
    /// What it has just passed, in the first of them.
    item: Option<Stretch>,
}

/// A part of a file, in UTF-16 units.
#[derive(Serialize)]
struct Stretch {
    file: SmolStr,
    start: usize,
    end: usize,
}

impl RulePlaces {
    pub fn new(dialect: &Dialect, node: NodeId) -> Self {
        let forest = &dialect.forest;
        let rules = forest.ends(forest.outermost(node)).filter_map(|end| forest.rule(end));
        let alternatives = rules.take(MOST_ALTERNATIVES).map(|rule| stretch(&rule.body.span));
        let is_item = !matches!(forest[node].edge, Edge::Root | Edge::End | Edge::Again { .. });
        let item = forest[node].span.as_ref().filter(|_| is_item).map(stretch);
        Self { alternatives: alternatives.collect(), item }
    }
}

fn stretch(span: &Span) -> Stretch {
    let start =
        span.text.content.get(..span.range.start).unwrap_or_default().encode_utf16().count();
    let end = start + span.as_str().encode_utf16().count();
    Stretch { file: span.text.name.clone(), start, end }
}
