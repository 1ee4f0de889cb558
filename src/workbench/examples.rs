//! The shortest words of a language.
//!
//! Words are ordered by length, and then by their terminals. Joining keeps that order, so the first
//! few words of a right side are made of the first few of its symbols, and a fixed point finds them.

use smallvec::{SmallVec, smallvec};

use super::basis::Basis;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Symbol, Terminal, Worklist};

const MOST_WORDS: usize = 10;
const LONGEST_WORD: usize = 200;

type Terminals = SmallVec<[Terminal; 6]>;

/// At the limit these are still words of the language, but perhaps not the shortest.
pub(super) fn examples(basis: &Basis<'_>) -> Vec<Vec<Terminal>> {
    let cfg = basis.cfg();
    let mut words = vec![Vec::new(); cfg.nonterminal_count()];
    let _ = fill(basis, &mut words, &mut basis.budget("finding examples"));
    words[cfg.start().index()].iter().map(|word| word.to_vec()).collect()
}

fn fill(
    basis: &Basis<'_>,
    words: &mut [Vec<Terminals>],
    budget: &mut Budget,
) -> Result<(), Diagnostic> {
    let cfg = basis.cfg();
    let occurrences = cfg.occurrences();
    let mut worklist = Worklist::of_all(cfg);
    while let Some(rule) = worklist.take() {
        let (left, right) = (cfg.left(rule).index(), cfg.right(rule));
        let room = words[left].get(MOST_WORDS - 1).map_or(LONGEST_WORD, |last| last.len());
        budget.spend(right.len())?;
        if basis.shortest.length(right) > room as u64 {
            continue;
        }
        let mut found = vec![Terminals::new()];
        for &symbol in right {
            found = match symbol {
                // A rule may name the end of input, but a word does not.
                Symbol::Terminal(Terminal::END) => continue,
                Symbol::Terminal(terminal) => join(&found, &[smallvec![terminal]], room, budget)?,
                Symbol::Nonterminal(inner) => join(&found, &words[inner.index()], room, budget)?,
            };
        }
        found.extend_from_slice(&words[left]);
        let found = first_few(found);
        if found != words[left] {
            words[left] = found;
            budget.spend(occurrences[left].len())?;
            worklist.add(occurrences[left].iter().map(|&(user, _)| user));
        }
    }
    Ok(())
}

fn join(
    heads: &[Terminals],
    tails: &[Terminals],
    room: usize,
    budget: &mut Budget,
) -> Result<Vec<Terminals>, Diagnostic> {
    let mut joined = Vec::new();
    for (rank, head) in heads.iter().enumerate() {
        let fitting =
            tails.iter().take(MOST_WORDS - rank).filter(|it| head.len() + it.len() <= room);
        joined.extend(fitting.map(|tail| head.iter().chain(tail).copied().collect::<Terminals>()));
    }
    budget.spend(joined.iter().map(|word| 2 + word.len() / 8).sum())?;
    Ok(first_few(joined))
}

fn first_few(mut words: Vec<Terminals>) -> Vec<Terminals> {
    words.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    words.dedup();
    words.truncate(MOST_WORDS);
    words
}
