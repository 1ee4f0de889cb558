//! The kind parser as Šašek (2007), example 2.2, shows it: a position in the rule trees, and a stack
//! of the positions to come back to. It reads terminals, and passes over actions and output.

use smol_str::SmolStr;

use super::Trees;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Nonterminal, RuleId, Symbol, Terminal};
use crate::language::{Choice, Edge, Explorer, Next, NodeId, Position};
use crate::notation::Precedence;
use crate::workbench::trace::{Move, Stack, Stacks, Trace};

const PARSE: Algorithm = Algorithm {
    name: "kind-parse",
    title: "The kind parse",
    pseudocode: &[
        "begin at the root of the start symbol's tree; follow the edge that the lookahead chooses:",
        "    a terminal: read it",
        "    a nonterminal: push the position after it, and go to the root of its tree",
        "    the end of a rule, if a left-recursive tail fits: go to the tree of the tails",
        "    the end of a rule otherwise: pop a position; with none left and no input, accept",
        "    if no edge fits: reject",
    ],
};

/// A nonterminal that the parser is inside.
#[derive(Clone, Copy)]
struct Open {
    /// Its node in the parse tree.
    node: usize,
    /// It is `x+`, past its first round.
    again: bool,
}

struct Parser<'a, 't> {
    trees: &'a Trees<'a>,
    trace: &'a mut Trace<'t>,
    /// Where to come back to, that position in dotted form, and the nonterminal there.
    stacks: Stacks<(NodeId, usize, Open)>,
    shown: Vec<SmolStr>,
    stack: Stack,
    at: NodeId,
    open: Open,
    at_last_token: (NodeId, Stack),
}

pub(super) fn run(trees: &Trees<'_>, trace: &mut Trace<'_>) -> Result<(), Diagnostic> {
    (trace.algorithm, trace.shows_state) = (Some(&PARSE), true);
    let dialect = &trees.link.dialect;
    let at =
        dialect.setup().passes.last().map_or(NodeId::BOTTOM, |&it| dialect.forest.trees(it).head);
    let open = Open { node: trace.add_node(trace.cfg.start().into()), again: false };
    trace.tree.roots.push(open.node);
    let (stacks, shown, stack) = (Stacks::new(), Vec::new(), Stack::default());
    let mut parser =
        Parser { trees, trace, stacks, shown, stack, at, open, at_last_token: (at, stack) };
    while parser.step()? {}
    Ok(())
}

impl Parser<'_, '_> {
    /// Follows one edge, and tells whether the parse goes on.
    fn step(&mut self) -> Result<bool, Diagnostic> {
        let (link, cfg) = (&self.trees.link, self.trace.cfg);
        let forest = &link.dialect.forest;
        let Some(branch) = self.choose(self.at) else { return self.reject(None) };
        let reason = match forest.is_fork(self.at) {
            true => {
                format!("The lookahead {} chooses", self.trace.show_lookahead(self.trees.basis.k))
            }
            false => "The only way on is".into(),
        };
        match (&forest[branch].edge, forest[branch].callee) {
            (&Edge::Terminal { terminal, .. }, _) if terminal != self.peek(0) => {
                return self.reject(Some(branch));
            }
            (&Edge::Terminal { terminal, .. }, _) => {
                let name = cfg.name(link.own(terminal));
                self.record(
                    Some(branch),
                    2,
                    format!("read {name}"),
                    None,
                    format!("{reason} the terminal {name}."),
                )?;
                self.add_child(link.own(terminal));
                self.trace.advance();
                (self.at, self.at_last_token) = (branch, (branch, self.stack));
            }
            (Edge::End, _) => return self.end_rule(branch),
            (Edge::Again { outward: 0 }, Some(group)) => {
                (self.at, self.open.again) = (forest.trees(group).head, true)
            }
            (_, Some(callee)) => {
                let name = cfg.name(link.own(callee));
                self.record(
                    Some(branch),
                    3,
                    format!("enter {name}"),
                    None,
                    format!("{reason} the nonterminal {name}."),
                )?;
                self.enter(branch, callee);
            }
            _ => self.at = branch,
        }
        Ok(true)
    }

    fn enter(&mut self, branch: NodeId, callee: Nonterminal) {
        self.shown
            .push(format!("[{}]", self.trees.show_item(branch, None, self.open.again)).into());
        self.stack = self.stacks.push(self.stack, (branch, self.shown.len() - 1, self.open));
        self.open = Open { node: self.add_child(self.trees.link.own(callee)), again: false };
        self.at = self.trees.link.dialect.forest.trees(callee).head;
    }

    fn end_rule(&mut self, end: NodeId) -> Result<bool, Diagnostic> {
        let (forest, cfg) = (&self.trees.link.dialect.forest, self.trace.cfg);
        let (tail, symbol) = (forest.trees(forest[end].owner).tail, self.trees.owner(end));
        let rule = self.trees.rule(end, self.open.again);
        let (name, number) = (cfg.name(symbol), rule.map_or(0, |rule| rule.0));
        let (ahead, back) =
            (self.trace.show_lookahead(self.trees.basis.k), self.stacks.pop(self.stack));
        let chosen = self.choose(tail);
        let barred = chosen.and_then(|branch| self.barred(branch, end, back.map(|it| it.0.0)));
        let is_round = match chosen {
            Some(_) if barred.is_some() && back.is_some() => false,
            Some(_) if barred.is_some() => return self.reject(Some(end)),
            Some(branch) if branch != tail => true,
            Some(_) if back.is_some() || self.trace.peek(0) == Terminal::END => false,
            _ => return self.reject(Some(end)),
        };
        let (line, action, why) = match back {
            _ if is_round => (
                4,
                format!("end {number}, go on with {name}"),
                format!("{ahead} starts a left-recursive tail of {name}."),
            ),
            Some(_) => (
                5,
                format!("end {number}, leave {name}"),
                match barred {
                    Some(why) => format!("{ahead} starts a tail of {name}, but {why}."),
                    None => format!("No left-recursive tail of {name} starts with {ahead}."),
                },
            ),
            None => (
                5,
                format!("end {number}, accept"),
                "The stack and the input are both used up.".into(),
            ),
        };
        self.record(Some(end), line, action, rule, why)?;
        rule.inspect(|&rule| self.trace.apply(self.open.node, rule));
        match back {
            _ if is_round => {
                self.trace.push_down(self.open.node);
                self.at = tail;
            }
            Some(((at, _, open), below)) => (self.at, self.open, self.stack) = (at, open, below),
            None => return Ok(false),
        }
        Ok(true)
    }

    /// Why the levels keep the tail `branch` from following the rule at `end`, if they do.
    fn barred(&self, branch: NodeId, end: NodeId, caller: Option<NodeId>) -> Option<String> {
        let forest = &self.trees.link.dialect.forest;
        let Edge::Operator(operator) = forest[branch].edge else { return None };
        let floor = caller.map_or(Precedence::LOOSEST, |caller| forest.floor(caller));
        if operator.level < floor {
            return Some(format!("{operator} binds too loosely for this operand"));
        }
        let before = forest.rule(end)?.precedence.filter(|it| it.level < operator.left_floor())?;
        Some(format!("{operator} cannot follow {before}"))
    }

    fn peek(&self, ahead: usize) -> Terminal {
        self.trees.link.theirs(self.trace.peek(ahead))
    }

    /// The branch that the translator would take from `node`.
    fn choose(&self, node: NodeId) -> Option<NodeId> {
        let dialect = &self.trees.link.dialect;
        if !dialect.forest.is_fork(node) {
            return dialect.forest.branches(node).next();
        }
        let mut next = match dialect.analysis.choose(node, self.peek(0)) {
            Choice::Enters(branch) | Choice::Passes(branch) => Next::Branch(branch),
            Choice::Deeper(state) => Next::State(state),
            Choice::Stuck => return None,
        };
        let mut ahead = 0;
        loop {
            ahead += 1;
            next = match next {
                Next::Branch(branch) => return Some(branch),
                Next::State(state) => dialect.analysis.after(node, state, self.peek(ahead))?,
            };
        }
    }

    fn add_child(&mut self, symbol: Symbol) -> usize {
        let child = self.trace.add_node(symbol);
        self.trace.tree.nodes[self.open.node].children.push(child);
        child
    }

    fn record(
        &mut self,
        branch: Option<NodeId>,
        line: usize,
        action: String,
        rule: Option<RuleId>,
        why: String,
    ) -> Result<(), Diagnostic> {
        let state = format!("[{}]", self.trees.show_item(self.at, branch, self.open.again));
        let stack = self.stacks.iter(self.stack).map(|(_, shown, _)| self.shown[shown].clone());
        let forest = &self.trees.link.dialect.forest;
        let end = branch.filter(|&branch| forest[branch].edge == Edge::End);
        let nodes =
            [self.at].into_iter().chain(end.map(|end| forest.trees(forest[end].owner).tail));
        let forks = nodes.filter_map(|node| self.trees.fork_names.get(&node).cloned()).collect();
        self.trace.record(stack, self.stack.depth, Move { line, action, rule, why, state, forks })
    }

    /// Goes back to the last token, and follows every way from there as far as the input does.
    fn reject(&mut self, branch: Option<NodeId>) -> Result<bool, Diagnostic> {
        let (link, k) = (&self.trees.link, self.trees.basis.k);
        let why = format!("No edge from here fits {}.", self.trace.show_lookahead(k));
        self.record(branch, 6, "reject".into(), None, why)?;

        // The translator's own stack has no frame for a group.
        let (at, stack) = self.at_last_token;
        let is_call = |&node: &NodeId| matches!(link.dialect.forest[node].edge, Edge::Call { .. });
        let callers = self.stacks.iter(stack).map(|frame| frame.0).filter(is_call);
        let frames: Vec<_> = callers.chain([NodeId::BOTTOM]).collect();
        let frame = |height: usize| frames[frames.len() - 1 - height];
        let mut explorer = Explorer::new(&link.dialect, &frame, self.trace.budget.left());
        let mut moves = explorer.advance([Position::on_stack(at, frames.len())]);
        let mut ahead = 0;
        while ahead + 1 < self.trace.lookahead(k).len()
            && moves.iter().any(|it| it.0 == self.peek(ahead))
        {
            moves =
                explorer.advance(moves.iter().filter(|it| it.0 == self.peek(ahead)).map(|it| it.1));
            ahead += 1;
        }
        self.trace.budget.spend(explorer.work)?;
        let others = moves.iter().map(|it| it.0).filter(|&terminal| terminal != self.peek(ahead));
        self.trace.reject(ahead, link.own_word(&others.collect::<Vec<_>>()));
        Ok(false)
    }
}
