//! Earley's parser (1970), which takes any grammar and finds every tree.

mod chart;
mod forest;

use self::chart::Chart;
pub(super) use self::forest::Count;
use super::basis::Basis;
use super::trace::Trace;
use super::tree::Tree;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Terminal};

pub(super) const EARLEY: Algorithm = Algorithm {
    name: "earley",
    title: "Earley's parse",
    pseudocode: &[
        "put [S' -> • S, 0] in set 0; then for each set i, and each item that is or gets in it:",
        "    predict: for [A -> α • B β, j], add [B -> • γ, i] for each rule of B",
        "    scan: for [A -> α • a β, j] with a next in the input, add [A -> α a • β, j] to set i + 1",
        "    complete: for [B -> γ •, j] and each [A -> α • B β, h] in set j, add [A -> α B • β, h]",
        "accept if the last set has [S' -> S •, 0]",
    ],
};

pub(super) struct Outcome {
    /// Up to `most` of the word's trees, the smallest first.
    pub trees: Vec<Tree>,
    pub most: usize,
    pub count: Count,
    /// The items of each set, if they were asked for.
    pub sets: Vec<Vec<String>>,
}

impl Outcome {
    pub fn has_more(&self) -> bool {
        self.count != Count::Exactly(self.trees.len() as u64)
    }
}

/// Parses the tokens of `trace`, which also gets the rejection if there is one.
pub(super) fn parse(
    basis: &Basis<'_>,
    trace: &mut Trace<'_>,
    most: usize,
    with_sets: bool,
) -> Result<Outcome, Diagnostic> {
    trace.algorithm = Some(&EARLEY);
    let word: Vec<_> = trace.tokens.iter().map(|token| token.terminal).collect();
    let chart =
        Chart::new(basis, &word, if with_sets { 0 } else { usize::MAX }, &mut trace.budget)?;
    let sets = if with_sets { chart.show(&mut trace.budget)? } else { Vec::new() };
    let Some(root) = chart.root else {
        // What could have come instead shows only in a set that took no notice of what did.
        let read = chart.position();
        let chart = Chart::new(basis, &word[..read], read, &mut trace.budget)?;
        trace.reject(read, chart.expected());
        return Ok(Outcome { trees: Vec::new(), most, count: Count::Exactly(0), sets });
    };
    let trees = chart.forest.trees(basis.cfg(), root, most, &mut basis.budget("a tree"))?;
    Ok(Outcome { trees, most, count: chart.forest.count(root), sets })
}

/// Up to `most` trees of a word, or none at the limit.
pub(super) fn trees(basis: &Basis<'_>, word: &[Terminal], most: usize) -> Vec<Tree> {
    let budget = &mut basis.budget("Earley's parse");
    let chart = Chart::new(basis, word, usize::MAX, budget).ok();
    let trees = chart.and_then(|it| it.forest.trees(basis.cfg(), it.root?, most, budget).ok());
    trees.unwrap_or_default()
}
