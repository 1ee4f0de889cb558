//! LALR(1) lookaheads straight from the LR(0) automaton: DeRemer and Pennello, "Efficient
//! Computation of LALR(1) Look-Ahead Sets" (1982). A *goto* here is a move on a nonterminal.

use fixedbitset::FixedBitSet;

use super::automaton::Automaton;
use super::{State, show_terminals};
use crate::diagnostic::Diagnostic;
use crate::grammar::{
    Algorithm, Budget, Cfg, Nonterminal, RuleId, Step, Steps, Symbol, Terminal, components,
};
use crate::workbench::basis::Basis;

const LALR: Algorithm = Algorithm {
    name: "lalr-lookaheads",
    title: "LALR(1) lookaheads",
    pseudocode: &[
        "for each move (p, A) on a nonterminal, Follow(p, A) = what can be shifted right after it",
        "if (p, A) leads to q, and q has a move on a nullable C: add Follow(q, C)",
        "if B -> β A γ has γ nullable, and β leads from p' to p: add Follow(p', B)",
        "if ω leads from p to q: A -> ω is reduced in q on Follow(p, A)",
    ],
};

struct Gotos<'a> {
    cfg: &'a Cfg,
    /// The source, symbol and target of each, sorted.
    all: Vec<(State, Nonterminal, State)>,
    /// Where the gotos of each state begin in `all`, and where the last ones end.
    starts: Vec<usize>,
    follow: Vec<FixedBitSet>,
}

/// For each state, the lookaheads of its complete items.
pub(super) fn lookaheads(
    basis: &Basis<'_>,
    automaton: &Automaton,
    budget: &mut Budget,
    steps: &mut Steps,
) -> Result<Vec<Vec<FixedBitSet>>, Diagnostic> {
    steps.begin(&LALR);
    let cfg = basis.cfg();
    let mut gotos = Gotos::new(cfg, automaton, budget, steps)?;

    let mut reads = Vec::with_capacity(gotos.all.len());
    for &(_, _, target) in &gotos.all {
        budget.spend(gotos.of(target).len() / 8)?;
        let nullable = gotos.of(target).filter(|&next| basis.nullable.has(gotos.all[next].1));
        reads.push(nullable.map(|next| next as u32).collect());
    }
    gotos.propagate(&reads, 2, "can be followed at once by the nullable", budget, steps)?;

    let mut includes = vec![Vec::new(); gotos.all.len()];
    let mut lookbacks = Vec::new();
    for (goto, &(source, left, _)) in gotos.all.iter().enumerate() {
        for &rule in cfg.rules_of(left) {
            let right = cfg.right(rule);
            budget.spend(right.len())?;
            let last_solid = right.iter().rposition(|&symbol| !basis.nullable.has(symbol));
            let mut state = source;
            for (at, &symbol) in right.iter().enumerate() {
                if let Some(inner) = symbol.nonterminal().filter(|_| Some(at) >= last_solid) {
                    includes[gotos.find(state, inner)].push(goto as u32);
                }
                state = automaton.target(state, symbol).unwrap_or(state);
            }
            lookbacks.push((state, rule, goto as u32));
        }
    }
    gotos.propagate(&includes, 3, "can be the last part of", budget, steps)?;

    let none = FixedBitSet::with_capacity(cfg.terminal_count());
    let mut lookaheads = Vec::with_capacity(automaton.states.len());
    for set in &automaton.states {
        budget.spend_bits(set.complete.len() * none.len())?;
        let mut sets = vec![none.clone(); set.complete.len()];
        if set.complete.first().is_some_and(|item| item.rule == RuleId::ACCEPT) {
            sets[0].insert(Terminal::END.index());
        }
        lookaheads.push(sets);
    }
    budget.spend_bits(lookbacks.len() * none.len())?;
    for (state, rule, goto) in lookbacks {
        let complete = &automaton.states[state as usize].complete;
        let set = &mut lookaheads[state as usize][complete.partition_point(|it| it.rule < rule)];
        set.union_with(&gotos.follow[goto as usize]);
        steps.record(|| {
            let (shown, goto) = (cfg.show_rule(rule), gotos.show(goto as usize));
            let why = format!("Reducing {shown} in state {state} can lead to the move {goto}.");
            let column = format!("reduce {}", rule.0);
            Step::new(4, why).cell(state, column, show_terminals(cfg, set)).by(rule)
        });
    }
    Ok(lookaheads)
}

impl<'a> Gotos<'a> {
    /// Finds the gotos, each with the terminals that are shifted directly after it.
    fn new(
        cfg: &'a Cfg,
        automaton: &Automaton,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let mut gotos = Self { cfg, all: Vec::new(), starts: vec![0], follow: Vec::new() };
        for (source, set) in automaton.states.iter().enumerate() {
            for &(symbol, target) in &set.moves {
                let Symbol::Nonterminal(nonterminal) = symbol else { continue };
                let moves = &automaton.states[target as usize].moves;
                budget.spend_bits(cfg.terminal_count() + 16 * moves.len())?;
                let mut shifted = FixedBitSet::with_capacity(cfg.terminal_count());
                shifted.extend(moves.iter().map_while(|(next, _)| Some(next.terminal()?.index())));
                if source == 0 && nonterminal == cfg.start() {
                    shifted.insert(Terminal::END.index());
                }
                gotos.all.push((source as State, nonterminal, target));
                gotos.follow.push(shifted);
                let why = || format!("This is what state {target} reads next.");
                steps.record(|| gotos.step(1, gotos.all.len() - 1, why()));
            }
            gotos.starts.push(gotos.all.len());
        }
        Ok(gotos)
    }

    fn of(&self, state: State) -> std::ops::Range<usize> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    fn find(&self, state: State, nonterminal: Nonterminal) -> usize {
        let own = self.of(state);
        own.start + self.all[own].partition_point(|goto| goto.1 < nonterminal)
    }

    /// The paper's Digraph: each set takes in those that it is related to, and all the sets on a
    /// cycle end up equal. Components come successors first, so one pass is enough.
    fn propagate(
        &mut self,
        relation: &[Vec<u32>],
        line: usize,
        relates: &str,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<(), Diagnostic> {
        for members in components(relation) {
            let head = members[0];
            let related = members.iter().flat_map(|&member| &relation[member as usize]);
            let gathered = related.map(|&from| (head, from));
            for (to, from) in gathered.chain(members[1..].iter().map(|&member| (member, head))) {
                budget.spend_bits(self.cfg.terminal_count())?;
                let (to, from) = (to as usize, from as usize);
                if let Ok([target, source]) = self.follow.get_disjoint_mut([to, from])
                    && !source.is_subset(target)
                {
                    target.union_with(source);
                    let why = || format!("{} {relates} {}.", self.show(to), self.show(from));
                    steps.record(|| self.step(line, to, why()));
                }
            }
        }
        Ok(())
    }

    fn show(&self, goto: usize) -> String {
        let (source, nonterminal, _) = self.all[goto];
        format!("({source}, {})", self.cfg.name(nonterminal))
    }

    fn step(&self, line: usize, goto: usize, why: String) -> Step {
        let (source, nonterminal, _) = self.all[goto];
        let column = format!("Follow {}", self.cfg.name(nonterminal));
        Step::new(line, why).cell(source, column, show_terminals(self.cfg, &self.follow[goto]))
    }
}
