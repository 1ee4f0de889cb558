//! kind(k): Šašek (2007), definition 2.18. The trees, their lookahead and their faults are the
//! translator's own, so the verdict is the one that a language file with these rules would get.

mod conflicts;
mod parse;
mod show;

use foldhash::HashMap;
use serde_json::Value;

use self::conflicts::Clash;
use super::basis::Basis;
use super::conflict::Conflict;
use super::grammar::Origin;
use super::link::Link;
use super::page::Page;
use super::tables::Tables;
use super::trace::Trace;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Budget, RuleId, Step, Steps, Terminal};
use crate::language::{Edge, Fault, NodeId};

const FORKS: Algorithm = Algorithm {
    name: "kind-table",
    title: "Lookahead at the forks",
    pseudocode: &[
        "for each fork of the rule trees, and each of its branches:",
        "    a branch β is taken on FIRST(β) · FOLLOW(A), with as few terminals as tell it apart",
        "    a left-recursive nonterminal A is left on NLRF(A)",
        "    a lookahead that fits two branches is a conflict",
    ],
};

pub(super) struct Trees<'a> {
    basis: &'a Basis<'a>,
    link: Link,
    faults: Vec<Fault>,
    clashes: Vec<Clash>,
    /// The forks, by nonterminal, and a different name for each.
    forks: Vec<NodeId>,
    fork_names: HashMap<NodeId, String>,
}

/// A lookahead in the grammar's terminals, and the branches that it leaves open.
type Decision = (Vec<Terminal>, Vec<NodeId>);

impl<'a> Trees<'a> {
    pub fn new(basis: &'a Basis<'a>, steps: &mut Steps) -> Result<Self, Diagnostic> {
        let (cfg, mut clashes) = (basis.cfg(), Vec::new());
        let (link, faults) = match &basis.grammar.origin {
            Origin::Language(link) => link.examined(basis.k, &basis.limits)?,
            _ => {
                let (mut firsts, mut rules) = (HashMap::default(), Vec::new());
                for rule in cfg.rules() {
                    match *firsts.entry((cfg.left(rule), cfg.right(rule))).or_insert(rule) {
                        first if first == rule => rules.push(rule),
                        first => clashes.push(Clash::Twice([first, rule])),
                    }
                }
                Link::of_rules(cfg, &rules, basis.k, &basis.limits)?
            }
        };
        let forest = &link.dialect.forest;
        let mut forks: Vec<_> = forest.live_nodes().filter(|&node| forest.is_fork(node)).collect();
        forks.sort_by_key(|&fork| (forest[fork].owner, forest.root_of(fork)));
        clashes.extend(conflicts::gather(&faults));
        let mut trees =
            Self { basis, link, faults, clashes, forks, fork_names: HashMap::default() };
        trees.name_forks();
        trees.tell(steps);
        Ok(trees)
    }

    /// Actions, and groups that share a nonterminal, can give two forks the same symbols.
    fn name_forks(&mut self) {
        let mut counts = HashMap::<_, usize>::default();
        for &fork in &self.forks {
            let name = self.show_position(fork);
            let count = counts.entry(name.clone()).or_default();
            *count += 1;
            self.fork_names
                .insert(fork, if *count > 1 { format!("{name} ({count})") } else { name });
        }
    }

    fn tell(&self, steps: &mut Steps) {
        steps.begin(&FORKS);
        for &fork in self.forks.iter().take(if steps.is_on() { usize::MAX } else { 0 }) {
            for (word, branches) in self.cells(fork) {
                steps.record(|| {
                    let (row, word) = (&self.fork_names[&fork], self.basis.cfg().show(&word));
                    let labels: Vec<_> =
                        branches.iter().map(|&it| self.show_branch(fork, it)).collect();
                    let (line, why) = match branches[..] {
                        [only] if only == fork => (3, "follows once the rounds are done".into()),
                        [_] => (2, format!("chooses the branch {}", labels[0])),
                        _ => (4, format!("fits {} branches: a conflict", branches.len())),
                    };
                    let step =
                        Step::new(line, format!("At {row}, {word} {why}.")).cell(row, word, labels);
                    self.rules_through(fork, branches[0])
                        .first()
                        .into_iter()
                        .fold(step, |step, &rule| step.by(rule))
                });
            }
        }
    }

    /// What each lookahead does at a fork, with the end of input last.
    fn cells(&self, fork: NodeId) -> Vec<Decision> {
        let mut decisions = self.link.dialect.decisions(fork);
        let from = self
            .faults
            .partition_point(|it| !matches!(it, Fault::Clash { fork: at, .. } if *at >= fork));
        for fault in &self.faults[from..] {
            match fault {
                Fault::Clash { fork: at, .. } if *at != fork => break,
                Fault::Clash { lookahead, branches, .. } if lookahead.len() > 1 => {
                    decisions.remove(&lookahead[..1]);
                    decisions.insert(lookahead.clone(), branches.to_vec());
                }
                _ => {}
            }
        }
        let own = |(word, branches): Decision| (self.own_lookahead(&word), branches);
        let mut cells: Vec<_> = decisions.into_iter().map(own).collect();
        cells.sort_by_cached_key(|(word, _)| rank(word));
        cells
    }

    /// The translator reads the end of input again and again; a textbook writes it once.
    fn own_lookahead(&self, theirs: &[Terminal]) -> Vec<Terminal> {
        let mut word = self.link.own_word(theirs);
        word.truncate(
            word.iter().position(|&it| it == Terminal::END).map_or(usize::MAX, |at| at + 1),
        );
        word
    }

    /// The rules that a branch leads to the end of, in order. Leaving a tail tree has none.
    fn rules_through(&self, fork: NodeId, branch: NodeId) -> Vec<RuleId> {
        let forest = &self.link.dialect.forest;
        let mut rules: Vec<_> = match forest[branch].edge {
            _ if branch == fork => Vec::new(),
            Edge::Again { outward: 0 } => {
                let ends = forest.ends(forest.trees(forest[branch].owner).head);
                ends.filter_map(|end| self.rule(end, true)).collect()
            }
            _ => forest.ends(branch).filter_map(|end| self.rule(end, false)).collect(),
        };
        rules.sort_unstable();
        rules
    }

    /// The rule that ends at a node. `x+` has each rule a second time, for its later rounds.
    fn rule(&self, end: NodeId, again: bool) -> Option<RuleId> {
        let (cfg, rule) = (&self.basis.grammar.cfg, self.link.rule(end)?);
        let offset = if again { cfg.rules_of(cfg.left(rule)).len() / 2 } else { 0 };
        Some(RuleId(rule.0 + offset as u32))
    }
}

/// Sorts words by their terminals, with the end of input last.
fn rank(word: &[Terminal]) -> Vec<u32> {
    word.iter().map(|terminal| terminal.0.wrapping_sub(1)).collect()
}

impl Tables for Trees<'_> {
    fn conflict_count(&self) -> usize {
        self.clashes.len()
    }

    fn explain(
        &self,
        wanted: usize,
        found: &mut Vec<Conflict>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic> {
        conflicts::explain(self, wanted, found, budget)
    }

    fn parse(&self, trace: &mut Trace<'_>) -> Result<(), Diagnostic> {
        parse::run(self, trace)
    }

    fn write(&self, page: &mut Page) {
        show::write(self, page);
    }

    fn json(&self, budget: &mut Budget) -> Result<Value, Diagnostic> {
        show::json(self, budget)
    }
}
