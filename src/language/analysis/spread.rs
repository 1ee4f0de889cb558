//! Feeds new rules into the sets, and lets terminals spread until nothing moves.

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use super::sets::{Outlet, Set, SetId};
use super::tables::{Analysis, set_after_empty};
use super::terminals::Block;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Nonterminal, Terminal, components};
use crate::language::{Dialect, Edge, Floor, NodeId};
use crate::limits::Limits;

/// What a stored claim costs against the budget. It takes some 50 bytes; a bit in a set costs 1.
const CLAIM_COST: usize = 2;
/// What letting one set spread into another costs: an entry in each of three tables.
const CONNECTION_COST: usize = 8;

/// What a piece of a rule starts with.
#[derive(Clone, Copy)]
enum Opening {
    Terminal(Terminal),
    First(Nonterminal),
}

/// What may keep the grammar from being kind.
#[derive(Default)]
pub(super) struct Suspects {
    /// Two branches of a fork that can both be empty.
    pub both_empty: Vec<(NodeId, [NodeId; 2])>,
    /// Branches that start with a nonterminal that has no rule to start with.
    pub hollow: Vec<NodeId>,
    /// Rules that start with one another, by their ends.
    pub cycles: Vec<Vec<NodeId>>,
    /// The terminals that newly fit two branches of a fork.
    pub contended: Vec<(NodeId, Terminal)>,
}

pub(super) struct Spreader<'a> {
    analysis: &'a mut Analysis,
    dialect: &'a Dialect,
    budget: Budget,
    pending: Vec<(Outlet, Block)>,
    /// The FIRST sets that another has newly begun to spread into.
    widened: Vec<SetId>,
    /// The most steps that a new nonterminal takes to be empty, and the end of that rule.
    longest_empty: (usize, NodeId),
    suspects: Suspects,
}

impl<'a> Spreader<'a> {
    pub fn new(analysis: &'a mut Analysis, dialect: &'a Dialect, limits: &Limits) -> Self {
        let budget = Budget::new(limits, "computing the lookahead");
        Self {
            analysis,
            dialect,
            budget,
            pending: Vec::new(),
            widened: Vec::new(),
            longest_empty: (0, NodeId::BOTTOM),
            suspects: Suspects::default(),
        }
    }

    /// Marks the new nonterminals that can be empty. Gives false if an older one now can.
    pub fn find_nullable(&mut self, ends: &[NodeId]) -> bool {
        let (forest, known) = (&self.dialect.forest, self.analysis.empty_steps.len());
        let count = forest.nonterminal_count();
        (known..count).for_each(|_| _ = self.analysis.empty_steps.push(0));
        self.analysis.sets.make_room(count);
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

    pub fn add_rules(mut self, ends: &[NodeId]) -> Result<Suspects, Diagnostic> {
        // `A = B B`, `B = C C` and so on would keep the parser busy for ever, without any input.
        let (steps, end) = self.longest_empty;
        self.budget.spend(steps).map_err(|error| {
            let error = error.label("reading this as empty takes that many steps");
            self.dialect.forest[end].span.iter().fold(error, Diagnostic::at)
        })?;
        let eof = Block::of(self.dialect.setup().eof());
        self.pending.extend(
            self.dialect.entries.keys().map(|&entry| (Outlet::Set((entry, Set::Exit)), eof)),
        );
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
        Ok(self.suspects)
    }

    /// Walks a rule backwards, knowing what its rest starts with. Gives the forks that are new.
    fn add_rule(&mut self, end: NodeId) -> Result<SmallVec<[NodeId; 2]>, Diagnostic> {
        let forest = &self.dialect.forest;
        let owner = forest[end].owner;
        let (mut rest, mut rest_can_be_empty) = (SmallVec::<[Opening; 4]>::new(), true);
        let (mut new_forks, mut root) = (SmallVec::new(), end);
        for node in forest.path_up(end) {
            self.budget.spend(1 + CONNECTION_COST * rest.len())?;
            if let Edge::Terminal { terminal, .. } = forest[node].edge {
                (rest, rest_can_be_empty) = (smallvec![Opening::Terminal(terminal)], false);
            } else if let Some(callee) = forest[node].callee {
                for outlet in self.outlets_after(node, callee) {
                    self.feed(&rest, outlet, end);
                    if rest_can_be_empty {
                        self.connect((owner, Set::Follow), outlet, end);
                    }
                }
                if !self.analysis.is_nullable(callee) {
                    (rest, rest_can_be_empty) = (SmallVec::new(), false);
                }
                rest.push(Opening::First(callee));
            }
            root = forest[node].parent.unwrap_or(node);
            if forest.is_fork(root) {
                new_forks.extend(self.meet_fork(root, end).then_some(root));
                self.feed(&rest, Outlet::Claim(node), end);
                if rest_can_be_empty {
                    self.empty_branch(root, node, end);
                }
                if matches!(forest[node].edge, Edge::Call { nonterminal, .. } if !forest.is_live(forest.trees(nonterminal).head))
                {
                    self.suspects.hollow.push(node);
                }
            }
        }
        let follow = Outlet::Set((owner, Set::Follow));
        self.connect((owner, Set::Exit), follow, end);
        if forest.is_tail_root(root) {
            self.feed(&rest, Outlet::Set((owner, Set::Tail)), end);
            self.connect((owner, Set::Tail), follow, end);
            if self.analysis.is_nullable(owner) {
                self.connect((owner, Set::Tail), Outlet::Set((owner, Set::First)), end);
            }
        } else {
            self.feed(&rest, Outlet::Set((owner, Set::First)), end);
        }
        Ok(new_forks)
    }

    /// Where the terminals go that can follow what is called at `node`.
    ///
    /// After a right operand the levels say whether it goes on, so nothing there is in conflict
    /// with its tails. Elsewhere a terminal is in conflict only with an operator above the floor.
    fn outlets_after(&self, node: NodeId, callee: Nonterminal) -> SmallVec<[Outlet; 2]> {
        let (forest, exit) = (&self.dialect.forest, Outlet::Set((callee, Set::Exit)));
        match forest[node].edge {
            Edge::Again { .. } => SmallVec::new(),
            Edge::Call { floor: Floor::Operand(_), .. } => {
                smallvec![Outlet::Set((callee, Set::Follow))]
            }
            _ if forest.trees(callee).operators == 0 || forest.is_operand(node) => smallvec![exit],
            _ => smallvec![exit, Outlet::After(node)],
        }
    }

    /// Notes that the terminal can follow the nonterminal with operators that is called at `node`.
    fn follow_operators(&mut self, node: NodeId, terminal: Terminal) {
        let forest = &self.dialect.forest;
        let Some(fork) = forest[node].callee.map(|callee| forest.trees(callee).tail) else {
            return;
        };
        let (key, floor) = ((fork, terminal), forest.floor(node));
        if self.analysis.floors.get(&key).is_none_or(|&lowest| floor < lowest) {
            self.analysis.floors.insert(key, floor);
            self.contend_with_exit(fork, terminal);
        }
    }

    /// Notes it if a terminal that can follow the fork's empty branch is claimed by another.
    fn contend_with_exit(&mut self, fork: NodeId, terminal: Terminal) {
        let claimed = self.analysis.claims.get(&(fork, terminal));
        let follows = match claimed.map(|&branch| &self.dialect.forest[branch].edge) {
            Some(Edge::Operator(precedence)) => self
                .analysis
                .floors
                .get(&(fork, terminal))
                .is_some_and(|&floor| precedence.level >= floor),
            Some(_) => self.analysis.after_empty(self.dialect, fork).contains(terminal),
            None => false,
        };
        if follows && !self.dialect.is_greedy_at_once(fork) {
            self.contend(fork, self.analysis.empty_branch(fork), terminal);
        }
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
            Some(first) => self.suspects.both_empty.push((fork, [first, branch])),
            None => {
                self.analysis.forks.insert(fork, Some(branch));
                if !self.dialect.is_greedy_at_once(fork) {
                    self.connect(set_after_empty(self.dialect, fork), Outlet::Pass(fork), end);
                }
            }
        }
    }

    fn feed(&mut self, openings: &[Opening], outlet: Outlet, end: NodeId) {
        for &opening in openings {
            match opening {
                Opening::Terminal(terminal) => self.pending.push((outlet, Block::of(terminal))),
                Opening::First(nonterminal) => self.connect((nonterminal, Set::First), outlet, end),
            }
        }
    }

    fn connect(&mut self, from: SetId, outlet: Outlet, end: NodeId) {
        let analysis = &mut *self.analysis;
        if analysis.connections.contains_key(&(from, outlet)) {
            return;
        }
        analysis.connections.insert((from, outlet), end);
        analysis.outlets.push(from, outlet);
        self.pending.extend(analysis.sets[from].blocks().map(|terminals| (outlet, terminals)));
        if let Outlet::Set(into @ (_, Set::First | Set::Tail)) = outlet {
            self.widened.push(into);
        }
    }

    fn drain(&mut self) -> Result<(), Diagnostic> {
        while let Some((outlet, block)) = self.pending.pop() {
            self.budget.spend(block.count())?;
            let mut terminals = block.terminals();
            match outlet {
                Outlet::Set(id) if let Some(new) = self.analysis.sets.add(id, block) => {
                    self.pending.extend(self.analysis.outlets.get(id).map(|outlet| (outlet, new)));
                }
                Outlet::Set(_) => {}
                Outlet::Claim(branch) => terminals.try_for_each(|it| self.claim(branch, it))?,
                Outlet::Pass(fork) => terminals.for_each(|it| self.contend_with_exit(fork, it)),
                Outlet::After(node) => terminals.for_each(|it| self.follow_operators(node, it)),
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
        self.contend_with_exit(fork, terminal);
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
            self.suspects.contended.push(key);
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
            let next = self.analysis.outlets.get(set).filter_map(|outlet| match outlet {
                Outlet::Set(into @ (_, Set::First | Set::Tail)) => Some(number(into, &mut sets)),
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
                    self.analysis.connections
                        [&(sets[from as usize], Outlet::Set(sets[to as usize]))]
                }));
            }
            ends.sort_unstable();
            ends.dedup();
            self.suspects.cycles.extend((!ends.is_empty()).then_some(ends));
        }
    }
}
