//! Feeds new rules into the sets, and lets terminals flow until nothing moves.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Analysis, Set, SetId, TerminalSet};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Nonterminal, Terminal, components};
use crate::language::journal::{Command, Journal, Log};
use crate::language::{Dialect, Edge, NodeId};
use crate::limits::Limits;

/// What a stored claim costs against the budget. It takes some 50 bytes; a bit in a set costs 1.
const CLAIM_COST: usize = 2;
/// What letting one set flow into another costs: an entry in each of three tables.
const FLOW_COST: usize = 8;

#[derive(Debug, Clone, Default)]
pub(super) struct Sets {
    sets: Vec<[TerminalSet; 4]>,
    log: Log<(SetId, Terminal)>,
}

impl std::ops::Index<SetId> for Sets {
    type Output = TerminalSet;

    fn index(&self, (nonterminal, set): SetId) -> &TerminalSet {
        &self.sets[nonterminal.index()][set as usize]
    }
}

impl Sets {
    fn insert(&mut self, id: SetId, terminal: Terminal) -> bool {
        let is_new = !self[id].contains(terminal);
        if is_new {
            self.sets[id.0.index()][id.1 as usize].insert(terminal);
            self.log.record(|| (id, terminal));
        }
        is_new
    }

    pub fn can_undo(&self) -> bool {
        self.log.can_undo()
    }
}

impl Journal for Sets {
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |((nonterminal, set), terminal)| {
            self.sets[nonterminal.index()][set as usize].0.remove(terminal.index());
        });
    }
}

/// Where terminals flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sink {
    Set(SetId),
    /// They start this branch.
    Claim(NodeId),
    /// They may follow the empty branch of this fork.
    Pass(NodeId),
}

/// What a piece of a rule starts with.
#[derive(Clone, Copy)]
enum Source {
    Terminal(Terminal),
    First(Nonterminal),
}

/// What may keep the grammar from being kind.
#[derive(Default)]
pub(super) struct Findings {
    /// Two branches of a fork that can both be empty.
    pub both_empty: Vec<(NodeId, [NodeId; 2])>,
    /// Branches that start with a nonterminal that has no rule to start with.
    pub hollow: Vec<NodeId>,
    /// Rules that start with one another, by their ends.
    pub cycles: Vec<Vec<NodeId>>,
}

pub(super) struct Flow<'a> {
    analysis: &'a mut Analysis,
    dialect: &'a Dialect,
    budget: Budget,
    pending: Vec<(Sink, Terminal)>,
    /// The FIRST sets that another has newly begun to flow into.
    widened: Vec<SetId>,
    /// The most steps that a new nonterminal takes to be empty, and the end of that rule.
    longest_empty: (usize, NodeId),
    findings: Findings,
}

impl<'a> Flow<'a> {
    pub fn new(analysis: &'a mut Analysis, dialect: &'a Dialect, limits: &Limits) -> Self {
        let budget = Budget::new(limits, "computing the lookahead");
        Self {
            analysis,
            dialect,
            budget,
            pending: Vec::new(),
            widened: Vec::new(),
            longest_empty: (0, NodeId::BOTTOM),
            findings: Findings::default(),
        }
    }

    /// Marks the new nonterminals that can be empty. Gives false if an older one now can.
    pub fn find_nullable(&mut self, ends: &[NodeId]) -> bool {
        let (forest, known) = (&self.dialect.forest, self.analysis.empty_steps.len());
        let count = forest.nonterminal_count();
        (known..count).for_each(|_| _ = self.analysis.empty_steps.push(0));
        let sets = &mut self.analysis.sets.sets;
        sets.resize_with(count.max(sets.len()), Default::default);
        // Each rule is walked up from its end, and waits at a nonterminal not yet known to be nullable.
        let (mut ready, mut waiting) = (ends.to_vec(), HashMap::<_, Vec<_>>::default());
        while let Some(from) = ready.pop() {
            let blocker = forest.path_up(from).find(|&node| match forest[node].callee {
                Some(callee) => !self.analysis.is_nullable(callee),
                None => matches!(forest[node].edge, Edge::Terminal { .. }),
            });
            let owner = forest[from].owner;
            if let Some(blocker) = blocker {
                if let Some(callee) =
                    forest[blocker].callee.filter(|callee| callee.index() >= known)
                {
                    waiting.entry(callee).or_default().push(blocker);
                }
            } else if !self.analysis.is_nullable(owner)
                && !forest.is_tail_root(forest.root_of(from))
            {
                if owner.index() < known {
                    return false;
                }
                let callees = forest.path_up(from).map(|node| forest[node].callee);
                let inner = |callee: Nonterminal| self.analysis.empty_steps[callee.index()];
                let steps = callees.map(|it| it.map_or(1, inner)).fold(0, usize::saturating_add);
                *self.analysis.empty_steps.edit(owner.index()) = steps;
                self.longest_empty = self.longest_empty.max((steps, from));
                ready.extend(waiting.remove(&owner).unwrap_or_default());
            }
        }
        true
    }

    pub fn add_rules(mut self, ends: &[NodeId]) -> Result<Findings, Diagnostic> {
        // `A = B B`, `B = C C` and so on would keep the parser busy for ever, without any input.
        let (steps, end) = self.longest_empty;
        self.budget.spend(steps).map_err(|error| {
            let error = error.label("reading this as empty takes that many steps");
            self.dialect.forest[end].span.iter().fold(error, Diagnostic::at)
        })?;
        let eof = self.dialect.setup().eof();
        self.pending
            .extend(self.dialect.entries.keys().map(|&entry| (Sink::Set((entry, Set::Exit)), eof)));
        let mut ends: Vec<_> = ends.iter().rev().copied().collect();
        let from_scratch = !self.analysis.can_undo();
        loop {
            self.drain()?;
            let Some(end) = ends.pop() else { break };
            for fork in self.add_rule(end)? {
                // The rules that were here before had no fork to claim terminals at.
                ends.extend(self.dialect.forest.ends(fork).take_while(|_| !from_scratch));
            }
        }
        self.find_cycles();
        Ok(self.findings)
    }

    /// Walks a rule backwards, knowing what its rest starts with. Gives the forks that are new.
    fn add_rule(&mut self, end: NodeId) -> Result<SmallVec<[NodeId; 2]>, Diagnostic> {
        let forest = &self.dialect.forest;
        let owner = forest[end].owner;
        let (mut rest, mut rest_can_be_empty) = (SmallVec::<[Source; 4]>::new(), true);
        let (mut new_forks, mut root) = (SmallVec::new(), end);
        for node in forest.path_up(end) {
            self.budget.spend(1 + FLOW_COST * rest.len())?;
            if let Edge::Terminal { terminal, .. } = forest[node].edge {
                (rest, rest_can_be_empty) =
                    (smallvec::smallvec![Source::Terminal(terminal)], false);
            } else if let Some(callee) = forest[node].callee {
                if forest[node].edge != Edge::Again {
                    let exit = Sink::Set((callee, Set::Exit));
                    self.feed(&rest, exit, end);
                    if rest_can_be_empty {
                        self.connect((owner, Set::Follow), exit, end);
                    }
                }
                if !self.analysis.is_nullable(callee) {
                    (rest, rest_can_be_empty) = (SmallVec::new(), false);
                }
                rest.push(Source::First(callee));
            }
            root = forest[node].parent.unwrap_or(node);
            if forest.is_fork(root) {
                new_forks.extend(self.meet_fork(root, end).then_some(root));
                self.feed(&rest, Sink::Claim(node), end);
                if rest_can_be_empty {
                    self.empty_branch(root, node, end);
                }
                if matches!(forest[node].edge, Edge::Call { nonterminal, .. } if !forest.is_live(forest.trees(nonterminal).head))
                {
                    self.findings.hollow.push(node);
                }
            }
        }
        let follow = Sink::Set((owner, Set::Follow));
        self.connect((owner, Set::Exit), follow, end);
        if forest.is_tail_root(root) {
            self.feed(&rest, Sink::Set((owner, Set::Tail)), end);
            self.connect((owner, Set::Tail), follow, end);
            if self.analysis.is_nullable(owner) {
                self.connect((owner, Set::Tail), Sink::Set((owner, Set::First)), end);
            }
        } else {
            self.feed(&rest, Sink::Set((owner, Set::First)), end);
        }
        Ok(new_forks)
    }

    fn meet_fork(&mut self, fork: NodeId, end: NodeId) -> bool {
        let is_new = !self.analysis.forks.contains_key(&fork);
        if is_new {
            self.analysis.forks.insert(fork, None);
            if self.dialect.forest.is_tail_root(fork) {
                self.empty_branch(fork, fork, end);
            }
        }
        is_new
    }

    fn empty_branch(&mut self, fork: NodeId, branch: NodeId, end: NodeId) {
        match self.analysis.empty_branch(fork) {
            Some(first) if first == branch => {}
            Some(first) => self.findings.both_empty.push((fork, [first, branch])),
            None => {
                self.analysis.forks.insert(fork, Some(branch));
                if !self.always_goes_on() {
                    self.connect(self.after_empty_branch(fork), Sink::Pass(fork), end);
                }
            }
        }
    }

    /// With `Extended` and one token, what follows an empty branch never matters.
    fn always_goes_on(&self) -> bool {
        self.dialect.settings().extended && self.dialect.settings().lookahead == 1
    }

    fn after_empty_branch(&self, fork: NodeId) -> SetId {
        let forest = &self.dialect.forest;
        (forest[fork].owner, if forest.is_tail_root(fork) { Set::Exit } else { Set::Follow })
    }

    fn feed(&mut self, sources: &[Source], sink: Sink, end: NodeId) {
        for &source in sources {
            match source {
                Source::Terminal(terminal) => self.pending.push((sink, terminal)),
                Source::First(nonterminal) => self.connect((nonterminal, Set::First), sink, end),
            }
        }
    }

    fn connect(&mut self, from: SetId, sink: Sink, end: NodeId) {
        let analysis = &mut *self.analysis;
        if analysis.flows.contains_key(&(from, sink)) {
            return;
        }
        analysis.flows.insert((from, sink), end);
        let index = analysis.sinks.push((sink, analysis.newest_sink.get(&from).copied()));
        analysis.newest_sink.insert(from, index);
        self.pending.extend(analysis.sets[from].iter().map(|terminal| (sink, terminal)));
        if let Sink::Set(into @ (_, Set::First | Set::Tail)) = sink {
            self.widened.push(into);
        }
    }

    fn drain(&mut self) -> Result<(), Diagnostic> {
        while let Some((sink, terminal)) = self.pending.pop() {
            self.budget.spend(1)?;
            match sink {
                Sink::Set(id) if self.analysis.sets.insert(id, terminal) => {
                    self.pending.extend(sinks(self.analysis, id).map(|sink| (sink, terminal)));
                }
                Sink::Set(_) => {}
                Sink::Claim(branch) => self.claim(branch, terminal)?,
                Sink::Pass(fork) => self.contend(fork, self.analysis.empty_branch(fork), terminal),
            }
        }
        Ok(())
    }

    fn claim(&mut self, branch: NodeId, terminal: Terminal) -> Result<(), Diagnostic> {
        let fork = self.dialect.forest[branch].parent.unwrap_or(branch);
        if !self.analysis.claims.contains_key(&(fork, terminal)) {
            self.budget.spend(CLAIM_COST)?;
            self.analysis.claims.insert((fork, terminal), branch);
        }
        self.contend(fork, Some(branch), terminal);
        if !self.always_goes_on()
            && self.analysis.sets[self.after_empty_branch(fork)].contains(terminal)
        {
            self.contend(fork, self.analysis.empty_branch(fork), terminal);
        }
        Ok(())
    }

    /// Notes it if `terminal` fits `branch` although another branch has claimed it.
    fn contend(&mut self, fork: NodeId, branch: Option<NodeId>, terminal: Terminal) {
        let key = (fork, terminal);
        let rivals = self.analysis.claims.get(&key).zip(branch);
        if rivals.is_some_and(|(&first, second)| first != second)
            && !self.analysis.contended.contains_key(&key)
        {
            self.analysis.contended.insert(key, ());
        }
    }

    /// Left recursion is a cycle among the FIRST sets. Any new one passes through a widened set.
    fn find_cycles(&mut self) {
        let (mut sets, mut numbers, mut successors) = (Vec::new(), HashMap::default(), Vec::new());
        let mut number = |set: SetId, sets: &mut Vec<SetId>| {
            *numbers.entry(set).or_insert_with(|| {
                sets.push(set);
                sets.len() as u32 - 1
            })
        };
        self.widened.iter().for_each(|&set| _ = number(set, &mut sets));
        while let Some(&set) = sets.get(successors.len()) {
            let next = sinks(self.analysis, set).filter_map(|sink| match sink {
                Sink::Set(into @ (_, Set::First | Set::Tail)) => Some(number(into, &mut sets)),
                _ => None,
            });
            successors.push(next.collect::<Vec<_>>());
        }
        for mut members in components(&successors) {
            members.sort_unstable();
            let mut ends = Vec::new();
            for &from in &members {
                let inside =
                    successors[from as usize].iter().filter(|to| members.binary_search(to).is_ok());
                ends.extend(inside.map(|&to| {
                    self.analysis.flows[&(sets[from as usize], Sink::Set(sets[to as usize]))]
                }));
            }
            ends.sort_unstable();
            ends.dedup();
            self.findings.cycles.extend((!ends.is_empty()).then_some(ends));
        }
    }
}

fn sinks(analysis: &Analysis, set: SetId) -> impl Iterator<Item = Sink> {
    let newest = analysis.newest_sink.get(&set).copied();
    std::iter::successors(newest, |&index| analysis.sinks[index].1)
        .map(|index| analysis.sinks[index].0)
}
