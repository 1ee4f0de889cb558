//! What surrounds a top-down parser: the shortest input that brings it to a given choice, and the
//! tokens that it could go on with.

use super::basis::Basis;
use super::search::Paths;
use super::trace::Trace;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, First, Nonterminal, RuleId, Symbol, Terminal, Word, WordSet};

/// A place on a right side.
type Position = (RuleId, usize);

pub(super) struct Contexts<'a> {
    basis: &'a Basis<'a>,
    first: &'a First,
    occurrences: Vec<Vec<Position>>,
    /// The shortest way into each nonterminal, whatever follows it.
    entries: Paths<Nonterminal, Position>,
}

impl<'a> Contexts<'a> {
    pub fn new(
        basis: &'a Basis<'a>,
        first: &'a First,
        budget: &mut Budget,
    ) -> Result<Self, Diagnostic> {
        let cfg = basis.cfg();
        let entries = Paths::search([cfg.start()], budget, |left, edges, _| {
            for &rule in cfg.rules_of(left) {
                let mut length = 0_u64;
                for (at, &symbol) in cfg.right(rule).iter().enumerate() {
                    edges.extend(symbol.nonterminal().map(|inner| (inner, length, (rule, at))));
                    length = length.saturating_add(basis.shortest.length(&[symbol]));
                }
            }
            Ok(false)
        })?;
        Ok(Self { basis, first, occurrences: cfg.occurrences(), entries })
    }

    /// Where a nonterminal stands on a right side.
    pub fn uses(&self, nonterminal: Nonterminal) -> &[Position] {
        &self.occurrences[nonterminal.index()]
    }

    /// The symbols before `nonterminal` in a shortest context where one of `tails`, and then what
    /// follows the nonterminal, can begin with `lookahead`.
    ///
    /// The search climbs from rule to enclosing rule. A node is a nonterminal and the number of
    /// terminals that are accounted for when it ends.
    pub fn before<'t>(
        &self,
        nonterminal: Nonterminal,
        tails: impl Iterator<Item = &'t [Symbol]>,
        lookahead: &[Terminal],
        budget: &mut Budget,
    ) -> Result<Vec<Symbol>, Diagnostic> {
        let cfg = self.basis.cfg();
        let mut starts = Vec::new();
        for tail in tails {
            starts.extend(self.matches(tail, lookahead, 0, budget)?.map(|at| (nonterminal, at)));
        }
        let climb = Paths::search(starts, budget, |(inner, matched), edges, budget| {
            let rest = &lookahead[matched..];
            if rest.is_empty() || inner == cfg.start() && rest == [Terminal::END] {
                return Ok(true);
            }
            for &(rule, at) in &self.occurrences[inner.index()] {
                let (outer, right) = (cfg.left(rule), cfg.right(rule));
                budget.spend(1 + at)?;
                let cost =
                    self.entries.detour(outer, self.basis.shortest.length(&right[..at]), inner);
                let matches = self.matches(&right[at + 1..], lookahead, matched, budget)?;
                edges.extend(matches.map(|matched| ((outer, matched), cost, (rule, at))));
            }
            Ok(false)
        })?;
        let goal = climb.goal.unwrap_or((nonterminal, 0));
        let positions = self.entries.labels(goal.0).into_iter().chain(climb.labels_back(goal));
        Ok(positions.flat_map(|(rule, at)| &cfg.right(rule)[..at]).copied().collect())
    }

    /// How much of `word` can be matched after `symbols`, if `from` terminals were before them.
    fn matches(
        &self,
        symbols: &[Symbol],
        word: &[Terminal],
        from: usize,
        budget: &mut Budget,
    ) -> Result<impl Iterator<Item = usize> + use<>, Diagnostic> {
        let (whole, words) = (word.len(), &self.first.words);
        let mut reached = 1_u32 << from;
        for &symbol in symbols {
            if reached == 0 || reached >> whole == 1 {
                break;
            }
            let mut next = 0;
            for at in (0..whole).filter(|at| reached >> at & 1 == 1) {
                let Symbol::Nonterminal(inner) = symbol else {
                    next |= u32::from(symbol == word[at].into()) << (at + 1);
                    continue;
                };
                let set = self.first.of(inner);
                for end in at..=whole {
                    let found = words.find(&word[at..end]).is_some_and(|part| set.contains(part));
                    next |= u32::from(found) << end;
                }
                // With fewer than k terminals left, a longer word of the set can cover them all.
                if whole - at < words.k() {
                    budget.spend(set.iter().count())?;
                    let covers = |longer| words.terminals(longer).starts_with(&word[at..]);
                    next |= u32::from(set.iter().any(covers)) << whole;
                }
            }
            budget.spend(1)?;
            reached = next;
        }
        Ok((0..=whole).rev().filter(move |at| reached >> at & 1 == 1))
    }
}

/// Rejects at the first token of the lookahead that no sequence in `awaited` can go on with.
pub(super) fn reject(
    first: &First,
    awaited: &[Vec<Symbol>],
    trace: &mut Trace<'_>,
) -> Result<(), Diagnostic> {
    let mut first = first.clone();
    let mut possible = WordSet::default();
    for symbols in awaited {
        let words = first.of_sequence(symbols, &mut trace.budget)?;
        let end = WordSet::of(Word::of(Terminal::END));
        possible.absorb(&first.words.concat(&words, &end, &mut trace.budget)?);
    }
    let lookahead = trace.lookahead(first.words.k());
    let agreed =
        |word: &[Terminal]| word.iter().zip(&lookahead).take_while(|(a, b)| a == b).count();
    let words = first.words.sorted(possible.iter());
    let ahead = words.iter().map(|word| agreed(word)).max().unwrap_or(0).min(lookahead.len() - 1);
    let closest = words.iter().filter(|word| agreed(word) == ahead);
    trace.reject(ahead, closest.filter_map(|word| word.get(ahead).copied()).collect());
    Ok(())
}
