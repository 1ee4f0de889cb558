//! All the trees of a word, with what they have in common stored once.

use smallvec::{SmallVec, smallvec};

use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Cfg, RuleId};
use crate::workbench::tree::Tree;

/// Larger counts would not stay exact in a reader of JSON.
const LARGEST_COUNT: u64 = 1_000_000_000_000_000;

/// What a part of a tree costs in steps, once it is a node in a report.
const PART_COST: usize = 16;

/// A stretch of the word, as a nonterminal or as the start of a right side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part(u32);

/// One derivation of a part: by a rule, or from a shorter start of the right side and one symbol more.
#[derive(Debug, Clone, Copy)]
pub(super) struct Way {
    pub rule: Option<RuleId>,
    pub parts: [Option<Part>; 2],
}

impl Way {
    pub const NOTHING: Self = Self { rule: None, parts: [None; 2] };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::workbench) enum Count {
    Exactly(u64),
    Huge,
    /// Some nonterminal derives itself.
    Infinite,
}

/// A part's first way uses only older parts, so taking first ways always comes to an end.
#[derive(Debug, Default)]
pub(super) struct Forest {
    ways: Vec<SmallVec<[Way; 1]>>,
}

impl Forest {
    pub fn add(&mut self, way: Way) -> Part {
        self.ways.push(smallvec![way]);
        Part(self.ways.len() as u32 - 1)
    }

    pub fn add_way(&mut self, part: Part, way: Way) {
        self.ways[part.0 as usize].push(way);
    }

    pub fn count(&self, root: Part) -> Count {
        // Zero marks a part whose count is being found.
        let mut counts = vec![None::<u64>; self.ways.len()];
        let mut pending = vec![(root.0 as usize, false)];
        while let Some((part, is_ready)) = pending.pop() {
            let inner = |way: &Way| way.parts.into_iter().flatten().map(|part| part.0 as usize);
            match counts[part] {
                _ if is_ready => {
                    let product =
                        |way| inner(way).flat_map(|it| counts[it]).fold(1, u64::saturating_mul);
                    counts[part] =
                        Some(self.ways[part].iter().map(product).fold(0, u64::saturating_add));
                }
                Some(0) => return Count::Infinite,
                Some(_) => {}
                None => {
                    counts[part] = Some(0);
                    pending.push((part, true));
                    pending.extend(self.ways[part].iter().flat_map(inner).map(|it| (it, false)));
                }
            }
        }
        counts[root.0 as usize]
            .filter(|&all| all <= LARGEST_COUNT)
            .map_or(Count::Huge, Count::Exactly)
    }

    /// Up to `most` trees, or as many as the budget allows if that is at least one.
    ///
    /// A tree is the ways that it takes, in preorder. They turn like the wheels of a counter: the last
    /// one that has another way takes it, and those after it start again.
    pub fn trees(
        &self,
        cfg: &Cfg,
        root: Part,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Tree>, Diagnostic> {
        let (mut parses, mut wheels) = (Vec::new(), Vec::new());
        while parses.len() < most {
            match self.left_parse(root, &mut wheels, budget) {
                Ok(rules) => parses.push(rules),
                Err(limit) if parses.is_empty() => return Err(limit),
                Err(_) => break,
            }
            while wheels.pop_if(|(taken, ways)| *taken + 1 == *ways).is_some() {}
            let Some((taken, _)) = wheels.last_mut() else { break };
            *taken += 1;
        }
        parses.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(parses.iter().map(|rules| Tree::of_left_parse(cfg, rules)).collect())
    }

    /// Follows `wheels`, each a way and the number of ways, and adds first ways where they run out.
    fn left_parse(
        &self,
        root: Part,
        wheels: &mut Vec<(usize, usize)>,
        budget: &mut Budget,
    ) -> Result<Vec<RuleId>, Diagnostic> {
        let (mut rules, mut pending, mut wheel) = (Vec::new(), vec![root], 0);
        while let Some(part) = pending.pop() {
            budget.spend(PART_COST)?;
            let ways = &self.ways[part.0 as usize];
            if wheel == wheels.len() {
                wheels.push((0, ways.len()));
            }
            let way = ways[wheels[wheel].0];
            wheel += 1;
            rules.extend(way.rule);
            pending.extend(way.parts.into_iter().rev().flatten());
        }
        Ok(rules)
    }
}
