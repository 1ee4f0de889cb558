//! Whether a grammar is kind, straight from the definition (Šašek, 2007, definition 2.18).

use std::collections::BTreeSet;

use super::model::{Grammar, Item, Kind, NONTERMINALS, Style};
use super::{load, seeds};

/// Words cut off after k terminals. One that is shorter ends there.
type Words = BTreeSet<Vec<usize>>;

struct Sets {
    k: usize,
    first: [Words; NONTERMINALS],
    dlrf: [Words; NONTERMINALS],
    nlrf: [Words; NONTERMINALS],
}

impl Sets {
    fn new(grammar: &Grammar) -> Self {
        let (first, dlrf, nlrf) = Default::default();
        let mut sets = Self { k: grammar.k, first, dlrf, nlrf };
        sets.nlrf[0].insert(Vec::new());
        let size = |sets: &Self| {
            sets.first.iter().chain(&sets.dlrf).chain(&sets.nlrf).map(Words::len).sum::<usize>()
        };
        loop {
            let before = size(&sets);
            for rule in &grammar.rules {
                let first = sets.starts(&rule.items, &Words::from([Vec::new()]));
                sets.first[rule.head].extend(first);
                for (index, item) in rule.items.iter().enumerate() {
                    let Kind::Nonterminal(used) = item.kind else { continue };
                    let after = sets.starts(&rule.items[index + 1..], &sets.follow(rule.head));
                    let is_head = index == 0 && used == rule.head;
                    if is_head { &mut sets.dlrf[used] } else { &mut sets.nlrf[used] }.extend(after);
                }
            }
            if size(&sets) == before {
                return sets;
            }
        }
    }

    fn follow(&self, nonterminal: usize) -> Words {
        &self.dlrf[nonterminal] | &self.nlrf[nonterminal]
    }

    /// FIRST_k of `items` followed by one of `rest`.
    fn starts(&self, items: &[Item], rest: &Words) -> Words {
        items.iter().rev().fold(rest.clone(), |rest, item| {
            let own = match item.kind {
                Kind::Terminal(terminal) => &Words::from([vec![terminal]]),
                Kind::Nonterminal(nonterminal) => &self.first[nonterminal],
                _ => return rest,
            };
            let joined = |a: &Vec<_>, b| a.iter().chain(b).copied().take(self.k).collect();
            own.iter().flat_map(|a| rest.iter().map(move |b| joined(a, b))).collect()
        })
    }

    fn has_other_left_recursion(&self, grammar: &Grammar) -> bool {
        let mut leads = BTreeSet::new();
        for rule in &grammar.rules {
            for (index, item) in rule.items.iter().enumerate() {
                let Kind::Nonterminal(used) = item.kind else { break };
                leads.extend((index > 0 || used != rule.head).then_some((rule.head, used)));
                if !self.first[used].contains(&Vec::new()) {
                    break;
                }
            }
        }
        for via in 0..NONTERMINALS {
            for (from, to) in (0..NONTERMINALS).flat_map(|a| (0..NONTERMINALS).map(move |b| (a, b)))
            {
                if leads.contains(&(from, via)) && leads.contains(&(via, to)) {
                    leads.insert((from, to));
                }
            }
        }
        leads.iter().any(|(from, to)| from == to)
    }

    fn is_kind(&self, grammar: &Grammar) -> bool {
        let rules = grammar.rules.iter().enumerate();
        let mut pairs = rules.flat_map(|(at, a)| grammar.rules[..at].iter().map(move |b| (a, b)));
        !self.has_other_left_recursion(grammar)
            && self.dlrf.iter().zip(&self.nlrf).all(|(dlrf, nlrf)| dlrf.is_disjoint(nlrf))
            && pairs.all(|(a, b)| {
                let shared = a.items.iter().zip(&b.items).take_while(|(a, b)| a == b).count();
                let starts = |items: &[Item]| self.starts(&items[shared..], &self.follow(a.head));
                (a.head, a.is_left_recursive()) != (b.head, b.is_left_recursive())
                    || starts(&a.items).is_disjoint(&starts(&b.items))
            })
    }
}

#[test]
fn the_verdict_agrees_with_the_definition() {
    let mut verdicts = [0, 0];
    for mut rng in seeds(400) {
        let grammar = Grammar::random(&mut rng, Style::Bare);
        let sets = Sets::new(&grammar);
        // Nothing follows a rule that is never reached, so the definition lets any conflict pass there.
        if sets.nlrf.iter().all(|follow| !follow.is_empty()) {
            let (text, is_kind) = (grammar.text(), sets.is_kind(&grammar));
            let loaded = load(&text);
            assert_eq!(loaded.is_ok(), is_kind, "{text}\n{loaded:?}");
            verdicts[usize::from(is_kind)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 20), "{verdicts:?}");
}
