//! The tables of a shift/reduce parser, whichever method or person made them.

use fixedbitset::FixedBitSet;
use smol_str::{SmolStr, ToSmolStr, format_smolstr};

use super::{State, move_on};
use crate::grammar::{RuleId, Symbol, Terminal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Shift(State),
    /// Reducing by rule 0 is accepting.
    Reduce(RuleId),
}

/// What the parser does with one state on top of its stack.
#[derive(Debug, Clone, Default)]
pub(in crate::workbench) struct Row {
    /// The state to push for each symbol, sorted. A move on a terminal is a shift.
    pub(super) moves: Vec<(Symbol, State)>,
    /// Each rule to reduce by, sorted, with the terminals on which to do so.
    pub(super) reductions: Vec<(RuleId, FixedBitSet)>,
}

impl Row {
    pub(super) fn target(&self, symbol: impl Into<Symbol>) -> Option<State> {
        move_on(&self.moves, symbol.into())
    }

    pub(super) fn shifts(&self) -> impl Iterator<Item = (Terminal, State)> {
        self.moves.iter().map_while(|&(symbol, target)| Some((symbol.terminal()?, target)))
    }

    /// More than one is a conflict.
    pub(super) fn actions(&self, terminal: Terminal) -> impl Iterator<Item = Action> {
        let reductions =
            self.reductions.iter().filter(move |(_, on)| on.contains(terminal.index()));
        let shift = self.target(terminal).map(Action::Shift);
        shift.into_iter().chain(reductions.map(|&(rule, _)| Action::Reduce(rule)))
    }

    /// The terminals that have more than one action.
    pub(super) fn contested(&self) -> FixedBitSet {
        let mut contested = FixedBitSet::new();
        let [(_, first), others @ ..] = &self.reductions[..] else { return contested };
        let mut reduced = first.clone();
        for (_, on) in others {
            contested.extend(reduced.intersection(on));
            reduced.union_with(on);
        }
        let shifted = self.shifts().map(|(terminal, _)| terminal.index());
        contested.extend(shifted.filter(|&terminal| reduced.contains(terminal)));
        contested
    }

    /// How many cells are filled.
    pub(super) fn size(&self) -> usize {
        self.moves.len() + self.reductions.iter().map(|(_, on)| on.count_ones(..)).sum::<usize>()
    }
}

/// The parser starts with state 0 on its stack.
#[derive(Debug, Clone, Default)]
pub(in crate::workbench) struct Machine {
    pub rows: Vec<Row>,
    /// The states' names; none if they go by their numbers.
    pub(super) names: Vec<SmolStr>,
}

impl Machine {
    pub(super) fn name(&self, state: State) -> SmolStr {
        self.names.get(state as usize).cloned().unwrap_or_else(|| state.to_smolstr())
    }

    /// As in a textbook: `s5`, `r2` and `acc`. Coded states are in Put, so their shift is just `s`.
    pub(super) fn cell(&self, row: &Row, terminal: Terminal) -> Vec<String> {
        let show = |action| match action {
            Action::Shift(target) if self.names.is_empty() => format!("s{target}"),
            Action::Shift(_) => "s".into(),
            Action::Reduce(RuleId::ACCEPT) => "acc".into(),
            Action::Reduce(rule) => format!("r{}", rule.0),
        };
        row.actions(terminal).map(show).collect()
    }

    /// As in "state 5" or "code a_1".
    pub(super) fn place(&self, state: State) -> SmolStr {
        let noun = if self.names.is_empty() { "state" } else { "code" };
        format_smolstr!("{noun} {}", self.name(state))
    }
}
