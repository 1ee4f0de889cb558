//! The item sets of LR(0) and of canonical LR(1): Knuth (1965), as told by Folprecht (2024).
//!
//! One construction serves both. An item carries all of its lookaheads as one interned set, and in
//! LR(0) that set is always empty.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::{State, move_on, show_terminals, terminal_set};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Budget, Cfg, Nonterminal, RuleId, Step, Steps, Symbol, Terminal};
use crate::workbench::basis::Basis;

/// What a state costs in steps, for the memory that it keeps.
const STATE_COST: usize = 16;

const ITEM_SETS: Algorithm = Algorithm {
    name: "item-sets",
    title: "LR item sets",
    pseudocode: &[
        "state 0 begins with the item S' -> • S",
        "for each state, in order:",
        "    closure: for each item A -> α • B β, add B -> • γ for each rule of B",
        "    for each symbol X after a dot, move the dot over X in all such items:",
        "        if no state begins with just these items: add one, and go there on X",
        "        otherwise: go to that state on X",
    ],
};

/// A rule with a dot in it, and the number of its lookahead set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    pub rule: RuleId,
    pub dot: u32,
    lookaheads: u32,
}

impl Item {
    /// What is after the dot.
    pub fn rest(self, cfg: &Cfg) -> &[Symbol] {
        &cfg.right(self.rule)[self.dot as usize..]
    }
}

#[derive(Debug, Default)]
pub(super) struct ItemSet {
    pub kernel: Box<[Item]>,
    /// The nonterminals whose rules the closure adds, each with its lookahead set.
    predicted: Vec<(Nonterminal, u32)>,
    /// Sorted by symbol.
    pub moves: Vec<(Symbol, State)>,
    /// The items with the dot at the end, sorted by rule.
    pub complete: Vec<Item>,
}

#[derive(Debug)]
pub(super) struct Automaton {
    pub states: Vec<ItemSet>,
    lookaheads: Vec<FixedBitSet>,
}

impl Automaton {
    pub fn new(
        basis: &Basis<'_>,
        canonical: bool,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        steps.begin(&ITEM_SETS);
        let mut builder = Builder::new(basis, canonical, budget)?;
        let mut end = FixedBitSet::with_capacity(basis.cfg().terminal_count());
        end.insert(Terminal::END.index());
        let lookaheads = if canonical { builder.intern(&end) } else { 0 };
        builder.state_with(&[Item { rule: RuleId::ACCEPT, dot: 0, lookaheads }], budget)?;
        steps.record(|| {
            let items = builder.automaton.show_items(basis.cfg(), 0);
            Step::new(1, "Nothing has been read yet.".into()).cell(0, "items", items)
        });
        let mut state = 0;
        while state < builder.automaton.states.len() {
            builder.close(state, budget, steps)?;
            builder.add_moves(state, budget, steps)?;
            state += 1;
        }
        Ok(builder.automaton)
    }

    /// The kernel and then the rest of the closure.
    pub fn items(&self, cfg: &Cfg, state: usize) -> impl Iterator<Item = Item> {
        let set = &self.states[state];
        let predicted = set.predicted.iter().flat_map(|&(left, lookaheads)| {
            cfg.rules_of(left).iter().map(move |&rule| Item { rule, dot: 0, lookaheads })
        });
        set.kernel.iter().copied().chain(predicted)
    }

    /// Empty, unless the automaton is canonical.
    pub fn lookaheads(&self, item: Item) -> &FixedBitSet {
        &self.lookaheads[item.lookaheads as usize]
    }

    pub fn target(&self, state: State, symbol: Symbol) -> Option<State> {
        move_on(&self.states[state as usize].moves, symbol)
    }

    pub fn show_item(&self, cfg: &Cfg, item: Item) -> String {
        let shown = cfg.show_item(item.rule, item.dot as usize);
        match item.lookaheads {
            0 => shown,
            _ => format!("{shown}  [{}]", show_terminals(cfg, self.lookaheads(item)).join(" ")),
        }
    }

    fn show_items(&self, cfg: &Cfg, state: usize) -> Vec<String> {
        self.items(cfg, state).map(|item| self.show_item(cfg, item)).collect()
    }
}

struct Builder<'a> {
    basis: &'a Basis<'a>,
    canonical: bool,
    automaton: Automaton,
    by_kernel: HashMap<Box<[Item]>, State>,
    by_lookaheads: HashMap<FixedBitSet, u32>,
    /// For each nonterminal, the rules that start with a nonterminal.
    corners: Vec<Vec<(RuleId, Nonterminal)>>,
    /// FIRST of each nonterminal; only for LR(1).
    first: Vec<FixedBitSet>,
    /// Where each nonterminal is among those predicted in the state at hand.
    slots: Vec<Option<usize>>,
    /// For each symbol, the items of the state at hand with the dot moved over it.
    kernels: Vec<Vec<Item>>,
}

impl<'a> Builder<'a> {
    fn new(basis: &'a Basis<'a>, canonical: bool, budget: &mut Budget) -> Result<Self, Diagnostic> {
        let cfg = basis.cfg();
        let mut corners = vec![Vec::new(); cfg.nonterminal_count()];
        for rule in cfg.rules() {
            if let [Symbol::Nonterminal(corner), ..] = *cfg.right(rule) {
                corners[cfg.left(rule).index()].push((rule, corner));
            }
        }
        let mut first = Vec::new();
        for index in (0..cfg.nonterminal_count() as u32).filter(|_| canonical) {
            budget.spend_bits(cfg.terminal_count())?;
            first.push(terminal_set(cfg, basis.sets.first.of(Nonterminal(index))));
        }
        Ok(Self {
            basis,
            canonical,
            automaton: Automaton { states: Vec::new(), lookaheads: vec![FixedBitSet::new()] },
            by_kernel: HashMap::default(),
            by_lookaheads: HashMap::default(),
            corners,
            first,
            slots: vec![None; cfg.nonterminal_count()],
            kernels: vec![Vec::new(); cfg.terminal_count() + cfg.nonterminal_count()],
        })
    }

    fn close(
        &mut self,
        state: usize,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<(), Diagnostic> {
        let cfg = self.basis.cfg();
        // Each nonterminal after a dot, with the first item that has it there.
        let mut predicted = Vec::new();
        let mut wanted: VecDeque<_> = (self.automaton.states[state].kernel.iter())
            .filter_map(|item| Some((item.rest(cfg).first()?.nonterminal()?, item.rule, item.dot)))
            .collect();
        while let Some((inner, rule, dot)) = wanted.pop_front() {
            if self.slots[inner.index()].is_none() {
                self.slots[inner.index()] = Some(predicted.len());
                predicted.push((inner, rule, dot));
                wanted.extend(self.corners[inner.index()].iter().map(|&(rule, to)| (to, rule, 0)));
            }
        }
        let lookaheads = match self.canonical {
            true => self.spread_lookaheads(state, &predicted, budget)?,
            false => vec![0; predicted.len()],
        };
        for ((inner, rule, dot), lookaheads) in predicted.into_iter().zip(lookaheads) {
            self.slots[inner.index()] = None;
            self.automaton.states[state].predicted.push((inner, lookaheads));
            steps.record(|| {
                let (name, item) = (cfg.name(inner), cfg.show_item(rule, dot as usize));
                let why =
                    format!("{name} is after the dot in {item}, so its rules can begin here.");
                Step::new(3, why)
                    .cell(state, "items", self.automaton.show_items(cfg, state))
                    .by(rule)
            });
        }
        Ok(())
    }

    /// The lookaheads of each predicted `B`: FIRST(β a) for every item `[A -> α • B β, a]`.
    fn spread_lookaheads(
        &mut self,
        state: usize,
        predicted: &[(Nonterminal, RuleId, u32)],
        budget: &mut Budget,
    ) -> Result<Vec<u32>, Diagnostic> {
        let cfg = self.basis.cfg();
        let slot = |inner: Nonterminal| self.slots[inner.index()].unwrap_or_default();
        budget.spend(predicted.len() * (2 + cfg.terminal_count() / 256))?;
        let mut sets = vec![FixedBitSet::with_capacity(cfg.terminal_count()); predicted.len()];
        for &item in &self.automaton.states[state].kernel {
            if let [Symbol::Nonterminal(inner), rest @ ..] = item.rest(cfg)
                && self.add_first(rest, &mut sets[slot(*inner)], budget)?
            {
                sets[slot(*inner)].union_with(self.automaton.lookaheads(item));
            }
        }
        let mut heirs = vec![Vec::new(); predicted.len()];
        for (outer, &(left, ..)) in predicted.iter().enumerate() {
            for &(rule, inner) in &self.corners[left.index()] {
                if self.add_first(&cfg.right(rule)[1..], &mut sets[slot(inner)], budget)? {
                    heirs[outer].push(slot(inner));
                }
            }
        }
        let mut changed: VecDeque<_> = (0..predicted.len()).collect();
        while let Some(outer) = changed.pop_front() {
            for &heir in &heirs[outer] {
                budget.spend_bits(cfg.terminal_count())?;
                if let Ok([from, to]) = sets.get_disjoint_mut([outer, heir])
                    && !from.is_subset(to)
                {
                    to.union_with(from);
                    changed.push_back(heir);
                }
            }
        }
        Ok(sets.iter().map(|set| self.intern(set)).collect())
    }

    /// Adds FIRST of `symbols` to `set`, and tells whether they can be empty.
    fn add_first(
        &self,
        symbols: &[Symbol],
        set: &mut FixedBitSet,
        budget: &mut Budget,
    ) -> Result<bool, Diagnostic> {
        for &symbol in symbols {
            match symbol {
                Symbol::Terminal(terminal) => set.insert(terminal.index()),
                Symbol::Nonterminal(inner) => {
                    budget.spend_bits(set.len())?;
                    set.union_with(&self.first[inner.index()]);
                }
            }
            if !self.basis.nullable.has(symbol) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Symbols are taken in the order of the items, which numbers the states as textbooks do.
    fn add_moves(
        &mut self,
        state: usize,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<(), Diagnostic> {
        let cfg = self.basis.cfg();
        let index = |symbol| match symbol {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => cfg.terminal_count() + nonterminal.index(),
        };
        let (mut moves, mut complete) = (Vec::new(), Vec::new());
        self.automaton.items(cfg, state).for_each(|item| match item.rest(cfg).first() {
            Some(&symbol) => {
                let kernel = &mut self.kernels[index(symbol)];
                if kernel.is_empty() {
                    moves.push((symbol, 0));
                }
                kernel.push(Item { dot: item.dot + 1, ..item });
            }
            None => complete.push(item),
        });
        for (symbol, target) in &mut moves {
            let mut kernel = std::mem::take(&mut self.kernels[index(*symbol)]);
            budget.spend(kernel.len())?;
            kernel.sort_unstable();
            let fresh = self.automaton.states.len() as State;
            *target = self.state_with(&kernel, budget)?;
            kernel.clear();
            self.kernels[index(*symbol)] = kernel;
            let why = |what| {
                let name = cfg.name(*symbol);
                format!("Moving the dot over {name} in state {state} gives {what} {target}.")
            };
            if *target == fresh {
                steps.record(|| {
                    let items = self.automaton.show_items(cfg, fresh as usize);
                    Step::new(5, why("the new state")).cell(target.to_string(), "items", items)
                });
            }
            steps.record(|| {
                let (line, column) = (if *target == fresh { 5 } else { 6 }, cfg.name(*symbol));
                Step::new(line, why("state")).cell(
                    state,
                    format!("on {column}"),
                    vec![target.to_string()],
                )
            });
        }
        moves.sort_by_key(|&(symbol, _)| index(symbol));
        complete.sort_unstable();
        let set = &mut self.automaton.states[state];
        (set.moves, set.complete) = (moves, complete);
        Ok(())
    }

    fn state_with(&mut self, kernel: &[Item], budget: &mut Budget) -> Result<State, Diagnostic> {
        if let Some(&state) = self.by_kernel.get(kernel) {
            return Ok(state);
        }
        budget.spend(STATE_COST)?;
        let state = self.automaton.states.len() as State;
        self.by_kernel.insert(kernel.into(), state);
        self.automaton.states.push(ItemSet { kernel: kernel.into(), ..ItemSet::default() });
        Ok(state)
    }

    fn intern(&mut self, set: &FixedBitSet) -> u32 {
        if let Some(&number) = self.by_lookaheads.get(set) {
            return number;
        }
        let number = self.automaton.lookaheads.len() as u32;
        self.by_lookaheads.insert(set.clone(), number);
        self.automaton.lookaheads.push(set.clone());
        number
    }
}
