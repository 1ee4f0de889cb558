//! Finds the branches and items that a greedy fork leaves no text for.
//!
//! In `"x" ("," "x")* ","? "]"` the second comma needs the parser to be before it with `,` ahead. So
//! walk backwards from there with that lookahead. The only way leads through the loop's exit, which
//! `,` never chooses, and so nothing reaches the comma.
//!
//! A terminal that the walk passes joins the front of the lookahead. After `Lookahead` of them no
//! earlier fork can have seen the branch's own tokens, and it counts as reached. So it does whenever
//! the walk is in doubt: a finding is always true, though a branch may be lost without one.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::diagram::Next;
use super::explorer::{Explorer, Position, may_switch};
use super::tables::{Analysis, Choice};
use super::terminals::TerminalSet;
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Dialect, Edge, NodeId};

/// The steps that the walks may take together, and the positions that they may visit.
const MOST_WORK: usize = 2_000_000;

type Tokens = SmallVec<[Terminal; 4]>;

/// A way on from `node` that no text of the language takes.
pub(super) struct Unreachable {
    pub node: NodeId,
    pub branch: NodeId,
    /// A greedy fork that would have to stop for it, and the tokens on which it goes on.
    pub fork: NodeId,
    pub lookahead: Tokens,
}

/// Each cause is given once, by an item if it hides one, and else by an empty branch.
pub(super) fn find(analysis: &Analysis, dialect: &Dialect) -> Vec<Unreachable> {
    let (forest, seized) = (&dialect.forest, seized_terminals(analysis, dialect));
    if seized.iter().next().is_none() {
        return Vec::new();
    }
    let mut explorer = Explorer::new(dialect, &|_| NodeId::BOTTOM, MOST_WORK);
    let mut walk = Walk::new(analysis, dialect, seized);
    let (mut found, mut lost) = (Vec::new(), HashSet::default());
    // A node comes after its parent, and a group's nodes after its site.
    for branch in forest.live_nodes() {
        let above = forest[branch].parent.or(forest.trees(forest[branch].owner).site);
        let node = forest[branch].parent.unwrap_or(branch);
        let is_way = node != branch || forest.is_tail_root(branch);
        if above.is_some_and(|above| lost.contains(&above)) {
            lost.insert(branch);
        } else if forest.is_tail_root(branch)
            && let Some((fork, lookahead)) = walk.obstacle_to_loop(&mut explorer, branch)
        {
            lost.insert(branch);
            let round = forest.children(branch).last().unwrap_or(branch);
            found.push(Unreachable { node, branch: round, fork, lookahead });
        } else if is_way
            && (forest.is_fork(node) || dialect.symbol(branch).is_some())
            && let Some((fork, lookahead)) = walk.obstacle(&mut explorer, node, branch)
        {
            lost.extend((node != branch).then_some(branch));
            found.push(Unreachable { node, branch, fork, lookahead });
        }
    }
    found.sort_by_key(|it| analysis.empty_branch(it.node) == Some(it.branch));
    let mut causes = HashSet::default();
    found.retain(|it| causes.insert((it.fork, it.lookahead.clone())));
    found
}

/// The terminals that a greedy fork looks at when it could both stop and go on.
fn seized_terminals(analysis: &Analysis, dialect: &Dialect) -> TerminalSet {
    let mut seized = TerminalSet::default();
    for (&fork, &empty) in analysis.forks.iter() {
        let Some(empty) = empty.filter(|_| dialect.is_greedy(fork)) else { continue };
        let mut first = TerminalSet::default();
        let others = dialect.forest.children(fork).filter(|&branch| branch != empty);
        analysis.first_in(dialect, others.collect(), &mut first);
        first.common(analysis.after_empty(dialect, fork)).for_each(|it| seized.insert(it));
        let states = analysis.diagrams.get(&fork).into_iter().flat_map(|it| &it.states);
        states.flatten().for_each(|&(terminal, _)| seized.insert(terminal));
    }
    seized
}

/// The tokens ahead of the parser, and how many terminals the walk has passed.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Ahead {
    tokens: Tokens,
    passed: usize,
}

/// The call that the walk entered from its end, as an index of `Walk::calls`. None is any caller.
type Within = Option<usize>;

/// One nonterminal, left with one lookahead. It is walked once for all its callers.
#[derive(Default)]
struct SharedCall {
    callers: Vec<(NodeId, Within)>,
    /// The lookaheads with which the walk came to its start.
    starts: Vec<Ahead>,
}

/// Ends a walk: the branch counts as reached.
struct Reached;

struct Walk<'a> {
    analysis: &'a Analysis,
    dialect: &'a Dialect,
    seized: TerminalSet,
    work: usize,
    /// The first greedy fork that would not stop, and on what.
    refusal: Option<(NodeId, Tokens)>,
    /// The walk looks for the first time that this branch or loop is taken, so not for ways through it.
    untaken: Option<NodeId>,
    /// The roots that are still to be walked back from.
    pending: Vec<(NodeId, Ahead, Within)>,
    seen: HashSet<(NodeId, Ahead, Within)>,
    calls: Vec<SharedCall>,
    call_ids: HashMap<(Nonterminal, Ahead), usize>,
}

impl<'a> Walk<'a> {
    fn new(analysis: &'a Analysis, dialect: &'a Dialect, seized: TerminalSet) -> Self {
        let (work, refusal, untaken, pending, seen, calls, call_ids) = Default::default();
        Self { analysis, dialect, seized, work, refusal, untaken, pending, seen, calls, call_ids }
    }

    /// The refusal that keeps every lookahead from a branch, if none gets there.
    fn obstacle(
        &mut self,
        explorer: &mut Explorer,
        node: NodeId,
        branch: NodeId,
    ) -> Option<(NodeId, Tokens)> {
        (self.refusal, self.untaken) = (None, (branch != node).then_some(branch));
        self.run_all(explorer, node, branch).ok()?;
        self.refusal.take()
    }

    /// The same for all the rounds of a loop together, since each could come after another.
    fn obstacle_to_loop(
        &mut self,
        explorer: &mut Explorer,
        tail: NodeId,
    ) -> Option<(NodeId, Tokens)> {
        (self.refusal, self.untaken) = (None, Some(tail));
        let mut rounds = self.dialect.forest.children(tail);
        rounds.try_for_each(|round| self.run_all(explorer, tail, round)).ok()?;
        self.refusal.take()
    }

    /// Tries every lookahead that fits a branch.
    fn run_all(
        &mut self,
        explorer: &mut Explorer,
        node: NodeId,
        branch: NodeId,
    ) -> Result<(), Reached> {
        self.spend()?;
        let next = self.analysis.next_through(self.dialect, node, vec![branch]);
        if !next.is_subset(&self.seized) {
            Err(Reached)
        } else if self.dialect.settings().lookahead == 1 {
            next.iter().try_for_each(|first| self.run(node, branch, smallvec![first]))
        } else {
            let moves = explorer.advance_into(Position::anywhere(node), branch);
            self.run_longer(explorer, node, branch, &[], moves)
        }
    }

    /// Tries `tokens` with each of `moves` after them, and makes longer those that may get there.
    fn run_longer(
        &mut self,
        explorer: &mut Explorer,
        node: NodeId,
        branch: NodeId,
        tokens: &[Terminal],
        moves: Vec<(Terminal, Position)>,
    ) -> Result<(), Reached> {
        if explorer.work > explorer.most_work {
            return Err(Reached);
        }
        let mut by_terminal = BTreeMap::<_, Vec<_>>::new();
        moves.into_iter().for_each(|(on, after)| by_terminal.entry(on).or_default().push(after));
        for (terminal, positions) in by_terminal {
            let tokens: Tokens = tokens.iter().copied().chain([terminal]).collect();
            if self.run(node, branch, tokens.clone()).is_ok() {
                continue;
            } else if tokens.len() == self.dialect.settings().lookahead {
                return Err(Reached);
            }
            let moves = explorer.advance(positions);
            // A nonterminal that has no rules yet comes next.
            if moves.is_empty() {
                return Err(Reached);
            }
            self.run_longer(explorer, node, branch, &tokens, moves)?;
        }
        Ok(())
    }

    /// Walks every way back from a branch that is taken with these tokens ahead.
    fn run(&mut self, node: NodeId, branch: NodeId, tokens: Tokens) -> Result<(), Reached> {
        self.pending.clear();
        self.seen.clear();
        self.calls.clear();
        self.call_ids.clear();
        if self.may_choose(node, branch, &tokens) {
            self.back_from(node, Ahead { tokens, passed: 0 }, None)?;
        }
        while let Some((root, ahead, within)) = self.pending.pop() {
            match self.dialect.forest.is_tail_root(root) {
                true => self.back_from_tail(root, &ahead, within)?,
                false => self.back_from_head(root, ahead, within)?,
            }
        }
        Ok(())
    }

    fn spend(&mut self) -> Result<(), Reached> {
        self.work += 1;
        if self.work > MOST_WORK { Err(Reached) } else { Ok(()) }
    }

    /// Goes up a tree, as far as its root or the end of a nonterminal.
    fn back_from(
        &mut self,
        mut node: NodeId,
        mut ahead: Ahead,
        within: Within,
    ) -> Result<(), Reached> {
        let (forest, most) = (&self.dialect.forest, self.dialect.settings().lookahead);
        while let Some(parent) = forest[node].parent {
            self.spend()?;
            match (&forest[node].edge, forest[node].callee) {
                (&Edge::Terminal { terminal, .. }, _) => {
                    ahead.passed += 1;
                    if ahead.passed == most || !self.seized.contains(terminal) {
                        return Err(Reached);
                    }
                    ahead.tokens.truncate(most - 1);
                    ahead.tokens.insert(0, terminal);
                }
                // The next round has an end of its own.
                (Edge::Again { .. }, _) => return Ok(()),
                (Edge::Call { .. }, Some(callee)) => return self.call(node, callee, ahead, within),
                (_, Some(helper)) => {
                    self.enter_from_end(helper, ahead, within);
                    return Ok(());
                }
                (edge, None) if may_switch(self.dialect, edge) => return Err(Reached),
                _ => {}
            }
            if !self.may_choose(parent, node, &ahead.tokens) {
                return Ok(());
            }
            node = parent;
        }
        self.come_to_root(node, ahead, within);
        Ok(())
    }

    fn come_to_root(&mut self, root: NodeId, ahead: Ahead, within: Within) {
        if self.seen.insert((root, ahead.clone(), within)) {
            self.pending.push((root, ahead, within));
        }
    }

    fn enter_from_end(&mut self, callee: Nonterminal, ahead: Ahead, within: Within) {
        let tail = self.dialect.forest.trees(callee).tail;
        if self.may_choose(tail, tail, &ahead.tokens) {
            self.come_to_root(tail, ahead, within);
        }
    }

    fn call(
        &mut self,
        caller: NodeId,
        callee: Nonterminal,
        ahead: Ahead,
        within: Within,
    ) -> Result<(), Reached> {
        let forest = &self.dialect.forest;
        // A change may give it any rule.
        if !forest.is_live(forest.trees(callee).head) {
            return Err(Reached);
        } else if !self.seen.insert((caller, ahead.clone(), within)) {
            return Ok(());
        }
        let id = *self.call_ids.entry((callee, ahead.clone())).or_insert_with(|| {
            self.calls.push(SharedCall::default());
            self.calls.len() - 1
        });
        self.calls[id].callers.push((caller, within));
        self.enter_from_end(callee, ahead, Some(id));
        // Its start is walked from again, for the new caller's sake.
        let head = forest.trees(callee).head;
        self.pending.extend(self.calls[id].starts.drain(..).map(|start| (head, start, Some(id))));
        Ok(())
    }

    /// Goes on from before the edge into `node`.
    fn back_over(&mut self, node: NodeId, ahead: &Ahead, within: Within) -> Result<(), Reached> {
        self.spend()?;
        let forest = &self.dialect.forest;
        if let Some(untaken) = self.untaken.filter(|&it| forest[it].owner == forest[node].owner) {
            let mut above = std::iter::successors(Some(node), |&node| forest[node].parent);
            if above.find(|&it| it <= untaken || self.spend().is_err()) == Some(untaken) {
                return Ok(());
            }
        }
        match forest[node].parent {
            Some(parent) if self.may_choose(parent, node, &ahead.tokens) => {
                self.back_from(parent, ahead.clone(), within)
            }
            _ => Ok(()),
        }
    }

    fn back_from_tail(
        &mut self,
        tail: NodeId,
        ahead: &Ahead,
        within: Within,
    ) -> Result<(), Reached> {
        let forest = &self.dialect.forest;
        let mut ends = forest.ends(forest.trees(forest[tail].owner).head).chain(forest.ends(tail));
        ends.try_for_each(|end| self.back_over(end, ahead, within))
    }

    fn back_from_head(
        &mut self,
        head: NodeId,
        ahead: Ahead,
        within: Within,
    ) -> Result<(), Reached> {
        let forest = &self.dialect.forest;
        let owner = forest[head].owner;
        let trees = forest.trees(owner);
        let callers: SmallVec<[_; 4]> = match (trees.site, within) {
            // Its rounds are begun from groups inside it, which this search does not go back into.
            _ if forest
                .group(owner)
                .is_some_and(|it| it.repeat == crate::notation::Repeat::Separated) =>
            {
                return Err(Reached);
            }
            (Some(site), _) => {
                let again = forest.children(trees.tail).take(1);
                let again = again.filter(|&node| matches!(forest[node].edge, Edge::Again { .. }));
                again.chain([site]).map(|node| (node, within)).collect()
            }
            (None, Some(id)) => {
                self.calls[id].starts.push(ahead.clone());
                self.calls[id].callers.iter().copied().collect()
            }
            (None, None) if self.dialect.is_entry(owner) || forest.uses(owner).next().is_none() => {
                return Err(Reached);
            }
            (None, None) => {
                return forest.uses(owner).try_for_each(|node| self.back_over(node, &ahead, None));
            }
        };
        callers.into_iter().try_for_each(|(node, within)| self.back_over(node, &ahead, within))
    }

    /// Whether the parser may take this branch when the input starts with these tokens.
    fn may_choose(&mut self, fork: NodeId, branch: NodeId, tokens: &[Terminal]) -> bool {
        let analysis = self.analysis;
        if !self.dialect.forest.is_fork(fork) {
            return true;
        }
        let is_conflict = analysis.contended.contains_key(&(fork, tokens[0]))
            && analysis.after(fork, 0, tokens[0]).is_none();
        let mut next = match analysis.choose(fork, tokens[0]) {
            _ if is_conflict => return true,
            Choice::Enters(chosen) | Choice::Passes(chosen) => Next::Branch(chosen),
            Choice::Deeper(state) => Next::State(state),
            Choice::Stuck => return false,
        };
        let mut used = 1;
        while let Next::State(state) = next {
            match tokens.get(used).and_then(|&token| analysis.after(fork, state, token)) {
                Some(further) => (next, used) = (further, used + 1),
                None => return true,
            }
        }
        let is_chosen = next == Next::Branch(branch);
        if !is_chosen && analysis.empty_branch(fork) == Some(branch) && self.dialect.is_greedy(fork)
        {
            self.refusal.get_or_insert_with(|| (fork, tokens[..used].into()));
        }
        is_chosen
    }
}
