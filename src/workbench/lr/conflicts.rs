//! The conflicts of a bottom-up table, each with a shortest input that reaches it.

use foldhash::HashMap;

use super::automaton::Item;
use super::machine::Action;
use super::{BottomUp, State, terminals_in};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, RuleId, Symbol, Terminal, Word};
use crate::workbench::Method;
use crate::workbench::conflict::{Conflict, Situation};
use crate::workbench::search::Paths;

/// A conflict before it is explained.
#[derive(Debug, Clone, Copy)]
pub(super) enum Clash {
    Cell(State, Terminal),
    /// LR(0) has one action for a whole state.
    Row(State),
    /// No code stands for an empty right side.
    EmptyRule(RuleId),
}

pub(super) fn find(tables: &BottomUp<'_>) -> Vec<Clash> {
    let cfg = tables.basis.cfg();
    let empty = cfg.rules().filter(|&rule| tables.coded.is_some() && cfg.right(rule).is_empty());
    let mut clashes: Vec<_> = empty.map(Clash::EmptyRule).collect();
    for (state, row) in (0..).zip(&tables.machine().rows) {
        let contested = row.contested();
        if tables.method != Method::Lr0 {
            clashes.extend(terminals_in(&contested).map(|terminal| Clash::Cell(state, terminal)));
        } else if !contested.is_clear() {
            clashes.push(Clash::Row(state));
        }
    }
    clashes
}

pub(super) fn explain(
    tables: &BottomUp<'_>,
    wanted: usize,
    found: &mut Vec<Conflict>,
    budget: &mut Budget,
) -> Result<(), Diagnostic> {
    let mut explainer = Explainer::new(tables, budget)?;
    for &clash in tables.clashes.iter().take(wanted) {
        found.push(explainer.explain(clash, budget)?);
    }
    Ok(())
}

/// A row of the machine, and the item set that it stands for. They differ only under codes.
type Top = (State, State);

struct Explainer<'a> {
    tables: &'a BottomUp<'a>,
    /// The cheapest way to each top.
    paths: Paths<Top, Symbol>,
    sources: HashMap<Top, Vec<Top>>,
    /// The items of the sets met so far, by the symbol after the dot.
    items: HashMap<State, HashMap<Symbol, Vec<Item>>>,
}

impl<'a> Explainer<'a> {
    fn new(tables: &'a BottomUp<'a>, budget: &mut Budget) -> Result<Self, Diagnostic> {
        let mut sources = HashMap::<_, Vec<_>>::default();
        let paths = Paths::search([(0, 0)], budget, |(row, set): Top, edges, _| {
            for &(symbol, next_set) in &tables.lr_machine().rows[set as usize].moves {
                let next_row = match tables.coded {
                    Some(_) => tables.machine().rows[row as usize].target(symbol).unwrap_or(row),
                    None => next_set,
                };
                let next = (next_row, next_set);
                sources.entry(next).or_default().push((row, set));
                edges.push((next, tables.basis.shortest.length(&[symbol]), symbol));
            }
            Ok(false)
        })?;
        Ok(Self { tables, paths, sources, items: HashMap::default() })
    }

    fn explain(&mut self, clash: Clash, budget: &mut Budget) -> Result<Conflict, Diagnostic> {
        let (basis, machine) = (self.tables.basis, self.tables.machine());
        let cfg = basis.cfg();
        let (state, lookahead, rules): (_, _, Vec<_>) = match clash {
            Clash::Cell(state, terminal) => {
                let rules = machine.rows[state as usize].actions(terminal).filter_map(|action| {
                    if let Action::Reduce(rule) = action { Some(rule) } else { None }
                });
                (state, Some(terminal), rules.collect())
            }
            Clash::Row(state) => (
                state,
                None,
                machine.rows[state as usize].reductions.iter().map(|it| it.0).collect(),
            ),
            Clash::EmptyRule(rule) => return self.empty_rule(rule, budget),
        };
        let shifted: Vec<_> = match lookahead {
            Some(terminal) => vec![terminal],
            None => machine.rows[state as usize].shifts().map(|(terminal, _)| terminal).collect(),
        };
        // The tops at which the lookahead is shifted, and the items that shift it.
        let (mut shifting, mut items) = (Vec::new(), Vec::new());
        for top in self.tops(state) {
            budget.spend(shifted.len())?;
            for &terminal in &shifted {
                if self.tables.lr_machine().rows[top.1 as usize].target(terminal).is_some() {
                    shifting.push(top);
                    let awaiting = self.awaiting(top.1, terminal.into(), budget)?;
                    items.extend(awaiting.iter().map(|item| (item.rule, item.dot as usize)));
                }
            }
        }
        items.sort_unstable();
        items.dedup();
        let shift = |&(rule, dot): &(RuleId, _)| {
            (rule, format!("shift in rule {}: {}", rule.0, cfg.show_item(rule, dot)))
        };
        let reduce = |&rule: &RuleId| {
            let verb = if rule == RuleId::ACCEPT { "accept" } else { "reduce" };
            let item = cfg.show_item(rule, cfg.right(rule).len());
            (rule, format!("{verb} by rule {}: {item}", rule.0))
        };
        let choices = items.iter().map(shift).chain(rules.iter().map(reduce)).collect();
        let kind = if items.is_empty() { "reduce/reduce" } else { "shift/reduce" };
        let before = &self.way_to(state, &shifting, &rules, lookahead, budget)?;
        let (row, place) = (machine.name(state).into(), machine.place(state).into());
        let situation = Situation { row, place, before, lookahead: lookahead.as_slice() };
        Conflict::new(basis, kind, situation, choices, budget)
    }

    fn empty_rule(&self, rule: RuleId, budget: &mut Budget) -> Result<Conflict, Diagnostic> {
        let (basis, machine) = (self.tables.basis, self.tables.machine());
        budget.spend(machine.rows.len())?;
        let reduces = |&(_, set): &Top| {
            self.tables.lr_machine().rows[set as usize].reductions.iter().any(|it| it.0 == rule)
        };
        let tops = (0..machine.rows.len() as State).flat_map(|state| self.tops(state));
        let top = self.nearest(tops.filter(reduces)).unwrap_or_default();
        let shown = basis.cfg().show_rule(rule);
        let choice = format!("no code stands for the empty right side of rule {}: {shown}", rule.0);
        let (row, place) = (machine.name(top.0).into(), machine.place(top.0).into());
        let situation = Situation { row, place, before: &self.paths.labels(top), lookahead: &[] };
        Conflict::new(basis, "empty rule", situation, vec![(rule, choice)], budget)
    }

    /// The shortest stack with `state` on top after which the lookahead can really come. With any
    /// other stack, the parser might reject the lookahead before it gets to the conflict.
    fn way_to(
        &mut self,
        state: State,
        shifting: &[Top],
        rules: &[RuleId],
        lookahead: Option<Terminal>,
        budget: &mut Budget,
    ) -> Result<Vec<Symbol>, Diagnostic> {
        let shifting = self.nearest(shifting.iter().copied());
        let top = shifting.or_else(|| self.nearest(self.tops(state))).unwrap_or_default();
        let mut best = self.paths.labels(top);
        // What is shifted can come, and LR(1) states are exact.
        let is_sure = shifting.is_some() || self.tables.method == Method::Lr1;
        if let Some(terminal) = lookahead.filter(|_| !is_sure) {
            let mut ways = Vec::new();
            for top in self.tops(state) {
                ways.extend(self.way_to_reduction(top, rules, terminal, budget)?);
            }
            // SLR(1) can have a conflict on a lookahead that never comes; any stack does for that.
            let shortest = &self.tables.basis.shortest;
            best = ways.into_iter().min_by_key(|way| shortest.length(way)).unwrap_or(best);
        }
        Ok(best)
    }

    /// Searches backwards, over items, for the nearest one that brings in `terminal` as lookahead.
    fn way_to_reduction(
        &mut self,
        top: Top,
        rules: &[RuleId],
        terminal: Terminal,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Symbol>>, Diagnostic> {
        let basis = self.tables.basis;
        let cfg = basis.cfg();
        let reduced = self.tables.lr_machine().rows[top.1 as usize].reductions.iter();
        let reduced = reduced.filter(|(rule, _)| rules.contains(rule));
        let starts = reduced.map(|&(rule, _)| (top, rule, cfg.right(rule).len()));
        let back = Paths::search(starts, budget, |(top, rule, dot), edges, budget| {
            if dot > 0 {
                let symbol = cfg.right(rule)[dot - 1];
                for &source in self.sources.get(&top).into_iter().flatten() {
                    let cost = self.paths.detour(source, basis.shortest.length(&[symbol]), top);
                    edges.push(((source, rule, dot - 1), cost, Some(symbol)));
                }
                return Ok(false);
            }
            for outer in self.awaiting(top.1, cfg.left(rule).into(), budget)? {
                let after = &outer.rest(cfg)[1..];
                let solid = after.iter().position(|&symbol| !basis.nullable.has(symbol));
                let begins = |symbol: &Symbol| match *symbol {
                    Symbol::Terminal(next) => next == terminal,
                    Symbol::Nonterminal(next) => {
                        basis.sets.first.of(next).contains(Word::of(terminal))
                    }
                };
                if after[..solid.map_or(after.len(), |at| at + 1)].iter().any(begins) {
                    return Ok(true);
                } else if solid.is_none() {
                    edges.push(((top, outer.rule, outer.dot as usize), 0, None));
                }
            }
            Ok(rule == RuleId::ACCEPT && terminal == Terminal::END)
        })?;
        let way = |goal: (Top, _, _)| {
            self.paths.labels(goal.0).into_iter().chain(back.labels_back(goal).flatten()).collect()
        };
        Ok(back.goal.map(way))
    }

    fn tops(&self, state: State) -> impl Iterator<Item = Top> + use<> {
        let coded = self.tables.coded.as_ref();
        let sets = coded.map_or_else(|| vec![state], |coded| coded.states[state as usize].clone());
        sets.into_iter().map(move |set| (state, set))
    }

    fn nearest(&self, tops: impl Iterator<Item = Top>) -> Option<Top> {
        tops.min_by_key(|&top| self.paths.cost(top))
    }

    /// The items of a set that have `symbol` after the dot.
    fn awaiting(
        &mut self,
        set: State,
        symbol: Symbol,
        budget: &mut Budget,
    ) -> Result<&[Item], Diagnostic> {
        let (cfg, table) = (self.tables.basis.cfg(), &self.tables.table);
        let mut work = 0;
        let by_symbol = self.items.entry(set).or_insert_with(|| {
            let mut by_symbol = HashMap::<_, Vec<_>>::default();
            for item in table.automaton.items(cfg, table.item_sets[set as usize]) {
                work += 2;
                if let Some(&next) = item.rest(cfg).first() {
                    by_symbol.entry(next).or_default().push(item);
                }
            }
            by_symbol
        });
        let items = by_symbol.get(&symbol).map_or(&[][..], |items| items);
        budget.spend(work + items.len())?;
        Ok(items)
    }
}
