//! Earley's item sets. Each item remembers how it came about, and so they make up a [`Forest`].

use foldhash::HashMap;

use super::forest::{Forest, Part, Way};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Cfg, Nonterminal, RuleId, Symbol, Terminal, Word};
use crate::workbench::basis::Basis;

/// What a new item costs in steps, for the memory that it keeps, and what it costs once it is shown.
const ITEM_COST: usize = 4;
const SHOWING_COST: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    rule: RuleId,
    dot: u32,
    /// The set in which the rule was predicted.
    origin: u32,
}

pub(super) struct Chart<'a> {
    cfg: &'a Cfg,
    pub forest: Forest,
    /// The whole word as the start symbol, if it is accepted.
    pub root: Option<Part>,
    sets: Vec<Vec<(Item, Part)>>,
    /// By set, the items that have a nonterminal after the dot.
    awaiting: HashMap<(u32, Nonterminal), Vec<(Item, Part)>>,
    /// The items of the last set, and the nonterminals that end there, by their origin.
    items: HashMap<Item, Part>,
    completed: HashMap<(u32, Nonterminal), Part>,
}

impl<'a> Chart<'a> {
    /// Reads as much of `word` as can start a word of the language.
    ///
    /// The sets before `in_full_from` complete a nonterminal only if the next terminal can follow it.
    /// That loses no tree, and keeps a right-recursive list from taking quadratic time.
    pub fn new(
        basis: &'a Basis<'_>,
        word: &[Terminal],
        in_full_from: usize,
        budget: &mut Budget,
    ) -> Result<Self, Diagnostic> {
        let (forest, awaiting, items, completed) = Default::default();
        let (cfg, sets) = (basis.cfg(), vec![Vec::new()]);
        let mut chart = Self { cfg, forest, root: None, sets, awaiting, items, completed };
        chart.add(Item { rule: RuleId::ACCEPT, dot: 0, origin: 0 }, Way::NOTHING, budget)?;
        for position in 0..=word.len() {
            let next = word.get(position).copied().unwrap_or(Terminal::END);
            let may_end = |left| {
                position >= in_full_from || basis.sets.follow.of(left).contains(Word::of(next))
            };
            let scanned = chart.close(next, may_end, budget)?;
            if position == word.len() {
                chart.root = chart.completed.get(&(0, cfg.start())).copied();
            } else if scanned.is_empty() {
                break;
            } else {
                (chart.items, chart.completed) = Default::default();
                chart.sets.push(Vec::new());
                scanned.into_iter().try_for_each(|item| chart.advance(item, None, budget))?;
            }
        }
        Ok(chart)
    }

    /// How many terminals were read.
    pub fn position(&self) -> usize {
        self.sets.len() - 1
    }

    /// What can come after them.
    pub fn expected(&self) -> Vec<Terminal> {
        let last = self.sets[self.position()].iter();
        let awaited = last.filter_map(|&(item, _)| self.after_dot(item)?.terminal());
        awaited.chain(self.root.map(|_| Terminal::END)).collect()
    }

    pub fn show(&self, budget: &mut Budget) -> Result<Vec<Vec<String>>, Diagnostic> {
        budget.spend(SHOWING_COST * self.sets.iter().map(Vec::len).sum::<usize>())?;
        let show = |(item, _): &(Item, _)| {
            format!("[{}, {}]", self.cfg.show_item(item.rule, item.dot as usize), item.origin)
        };
        Ok(self.sets.iter().map(|set| set.iter().map(show).collect()).collect())
    }

    /// Predicts and completes in the last set, and gives the items that can scan `next`.
    ///
    /// An empty nonterminal may be completed before or after an item comes to await it. Whichever of
    /// the two is later joins them, so that each pair is joined once.
    fn close(
        &mut self,
        next: Terminal,
        may_end: impl Fn(Nonterminal) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<(Item, Part)>, Diagnostic> {
        let (here, mut done, mut scanned) = (self.position() as u32, 0, Vec::new());
        while let Some(&(item, part)) = self.sets[here as usize].get(done) {
            done += 1;
            match self.after_dot(item) {
                Some(Symbol::Terminal(awaited)) if awaited != next => {}
                // The end of input can be consumed, but stays.
                Some(Symbol::Terminal(Terminal::END)) => {
                    self.advance((item, part), None, budget)?
                }
                Some(Symbol::Terminal(_)) => scanned.push((item, part)),
                Some(Symbol::Nonterminal(awaited)) => {
                    let others = self.awaiting.entry((here, awaited)).or_default();
                    others.push((item, part));
                    if others.len() == 1 {
                        for &rule in self.cfg.rules_of(awaited) {
                            self.add(Item { rule, dot: 0, origin: here }, Way::NOTHING, budget)?;
                        }
                    } else if let Some(&empty) = self.completed.get(&(here, awaited)) {
                        self.advance((item, part), Some(empty), budget)?;
                    }
                }
                None if item.rule != RuleId::ACCEPT && may_end(self.cfg.left(item.rule)) => {
                    self.complete(item, part, budget)?;
                }
                None => {}
            }
        }
        Ok(scanned)
    }

    fn complete(&mut self, item: Item, part: Part, budget: &mut Budget) -> Result<(), Diagnostic> {
        let key = (item.origin, self.cfg.left(item.rule));
        let way = Way { rule: Some(item.rule), parts: [Some(part), None] };
        if let Some(&known) = self.completed.get(&key) {
            self.forest.add_way(known, way);
            return Ok(());
        }
        let whole = self.forest.add(way);
        self.completed.insert(key, whole);
        let awaiting = self.awaiting.get(&key).cloned().unwrap_or_default();
        awaiting.into_iter().try_for_each(|item| self.advance(item, Some(whole), budget))
    }

    /// Moves the dot over a terminal, or over the nonterminal that `over` derives.
    fn advance(
        &mut self,
        (item, part): (Item, Part),
        over: Option<Part>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic> {
        let way = Way { rule: None, parts: [Some(part), over] };
        self.add(Item { dot: item.dot + 1, ..item }, way, budget)
    }

    fn add(&mut self, item: Item, way: Way, budget: &mut Budget) -> Result<(), Diagnostic> {
        if let Some(&known) = self.items.get(&item) {
            self.forest.add_way(known, way);
            return budget.spend(1);
        }
        let (part, here) = (self.forest.add(way), self.position());
        self.items.insert(item, part);
        self.sets[here].push((item, part));
        budget.spend(ITEM_COST)
    }

    fn after_dot(&self, item: Item) -> Option<Symbol> {
        self.cfg.right(item.rule).get(item.dot as usize).copied()
    }
}
