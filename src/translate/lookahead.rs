//! Which terminals can come next, given the parser's actual stack, and lookahead past one token.

use smallvec::{SmallVec, smallvec};

use super::Machine;
use super::code::Reach;
use super::lexer::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Explorer, Next, NodeId, Position, TerminalSet};

/// Frames this near the top are looked at one by one; under them, each node only once.
const NEAR_FRAMES: usize = 32;
/// How many positions one question to an [`Explorer`] may visit.
const MOST_WORK: usize = 20_000;
/// How many [`Decision`]s are kept. The earliest that went wrong is the one that counts.
const MOST_DECISIONS: usize = 16;

/// A fork's choice by several tokens. It goes by what can follow anywhere, so after an error it is
/// made again on the stack that the parser had.
pub(super) struct Decision {
    fork: NodeId,
    pub tokens: SmallVec<[Token; 3]>,
    depth: usize,
    /// Where the frames at the top of the stack returned to.
    top: SmallVec<[NodeId; NEAR_FRAMES]>,
    epoch: u64,
}

impl Decision {
    fn is_pending(&self, cursor: usize, epoch: u64) -> bool {
        self.epoch == epoch && self.tokens.last().is_some_and(|last| last.start >= cursor)
    }
}

/// Where some tokens lead from a position.
pub(super) struct Prospect {
    /// How many of them fit.
    pub fitting: usize,
    /// What can be read after those.
    pub next: TerminalSet,
    /// A switch of language on the way, or too long a way, leaves the answer open.
    pub is_open: bool,
}

impl Machine<'_> {
    /// Tells the lexer which terminals compete at a site.
    pub(super) fn prepare(&mut self, site: usize) {
        if self.code.sites[site].start.is_set() {
            return;
        }
        let terminals = self.language.settings().contextual.then(|| self.possible(site));
        self.code.sites[site].start = self.lexer.start(&self.language, terminals.as_ref());
    }

    /// What can come at a site with any stack.
    fn possible(&mut self, site: usize) -> TerminalSet {
        let reach = self.reach(site);
        let (mut terminals, leaves) = (reach.terminals.clone(), reach.leaves);
        leaves.inspect(|&nonterminal| terminals.absorb(self.language.analysis.exit(nonterminal)));
        self.language.setup().reserved.iter().for_each(|&terminal| terminals.insert(terminal));
        terminals
    }

    #[inline]
    pub(super) fn reach(&mut self, site: usize) -> &Reach {
        let (dialect, index) = (&*self.language, site);
        let site = &mut self.code.sites[index];
        let (node, deep_state) = (site.node, site.deep_state);
        site.reach.get_or_insert_with(|| {
            self.code.reached.push(index);
            if let Some(state) = deep_state {
                let terminals =
                    dialect.analysis.deeper(node, state).iter().map(|&(terminal, _)| terminal);
                return Reach { terminals: terminals.collect(), leaves: None };
            }
            let mut terminals = TerminalSet::default();
            let can_leave = dialect.analysis.first_at(dialect, node, &mut terminals);
            Reach {
                terminals,
                leaves: can_leave.then(|| dialect.forest[dialect.forest.outermost(node)].owner),
            }
        })
    }

    /// Whether the lexer may choose `terminal` at a site.
    pub(super) fn competes(&mut self, site: usize, terminal: Terminal) -> bool {
        let setup = self.language.setup();
        if !setup.settings.contextual || setup.reserved.contains(&terminal) {
            return true;
        } else if self.code.sites[site].deep_state.is_none() {
            return self.can_come(site, terminal);
        }
        self.reach(site).terminals.contains(terminal) && {
            let prospect = self.prospect(self.code.sites[site].node, None, &self.peeked);
            prospect.is_open || prospect.next.contains(terminal)
        }
    }

    pub(super) fn can_come(&mut self, mut site: usize, terminal: Terminal) -> bool {
        let mut height = self.frames.len();
        loop {
            let reach = self.reach(site);
            if reach.terminals.contains(terminal) {
                return true;
            }
            let follows = reach
                .leaves
                .is_some_and(|left| self.language.analysis.exit(left).contains(terminal));
            let Some(below) = follows.then(|| self.frame_below(height)).flatten() else {
                return false;
            };
            (height, site) = (below, self.code.site(self.frames.node(below)));
        }
    }

    /// All that can come at a site.
    pub(super) fn coming(&mut self, mut site: usize) -> TerminalSet {
        let (mut height, mut terminals) = (self.frames.len(), TerminalSet::default());
        loop {
            let reach = self.reach(site);
            terminals.absorb(&reach.terminals);
            let Some(below) = reach.leaves.and_then(|_| self.frame_below(height)) else {
                return terminals;
            };
            (height, site) = (below, self.code.site(self.frames.node(below)));
        }
    }

    /// Walking every frame of a long right-recursive list for each token would be quadratic.
    fn frame_below(&mut self, height: usize) -> Option<usize> {
        match self.frames.len() - height < NEAR_FRAMES {
            true => height.checked_sub(1),
            false => self.frames.distinct_below(height),
        }
    }

    /// Follows `tokens` from a node, or from one of its branches, running nothing.
    pub(super) fn prospect(
        &self,
        node: NodeId,
        branch: Option<NodeId>,
        tokens: &[Terminal],
    ) -> Prospect {
        let start = Position::on_stack(node, self.frames.len());
        self.prospect_on(&|height| self.frames.node(height), start, branch, tokens)
    }

    fn prospect_on(
        &self,
        frames: &dyn Fn(usize) -> NodeId,
        start: Position,
        branch: Option<NodeId>,
        tokens: &[Terminal],
    ) -> Prospect {
        let mut explorer = Explorer::new(&self.language, frames, MOST_WORK);
        let mut moves = match branch {
            Some(branch) => explorer.advance_into(start, branch),
            None => explorer.advance([start]),
        };
        let mut fitting = 0;
        while let Some(token) =
            tokens.get(fitting).filter(|&&token| moves.iter().any(|&(on, _)| on == token))
        {
            moves = explorer
                .advance(moves.into_iter().filter(|(on, _)| on == token).map(|(_, after)| after));
            fitting += 1;
        }
        let is_open = explorer.passed_switch || explorer.work > MOST_WORK;
        Prospect { fitting, next: moves.into_iter().map(|(on, _)| on).collect(), is_open }
    }

    /// Lexes further tokens until they choose a branch. They are lexed again when their turn comes.
    pub(super) fn look_deeper(
        &mut self,
        fork: NodeId,
        mut state: usize,
    ) -> Result<NodeId, Diagnostic> {
        let mut token = self.reader.ahead;
        let mut tokens = smallvec![token];
        self.peeked.clear();
        let branch = loop {
            self.peeked.push(token.terminal);
            let site = self.code.deep_site(fork, state);
            token = self.token_at(site, Some(token.end))?;
            tokens.push(token);
            match self.language.analysis.after(fork, state, token.terminal) {
                Some(Next::Branch(branch)) => break branch,
                Some(Next::State(next)) => state = next,
                None => break self.likeliest_branch(fork),
            }
        };
        self.note_decision(fork, tokens);
        Ok(branch)
    }

    /// No branch fits the last token. One that may switch the language before it has a chance;
    /// otherwise the parser goes as far as it can.
    #[cold]
    fn likeliest_branch(&self, fork: NodeId) -> NodeId {
        let empty = self.language.analysis.empty_branch(fork);
        let best = self.language.forest.branches(fork).max_by_key(|&branch| {
            let prospect = self.prospect(fork, Some(branch), &self.peeked);
            (prospect.is_open && prospect.fitting > 0, prospect.fitting, Some(branch) != empty)
        });
        best.unwrap_or(fork)
    }

    fn note_decision(&mut self, fork: NodeId, tokens: SmallVec<[Token; 3]>) {
        let (cursor, epoch, depth) = (self.reader.cursor, self.code.epoch, self.frames.len());
        let decisions = &mut self.reader.decisions;
        decisions.retain(|earlier| earlier.is_pending(cursor, epoch));
        if decisions.len() < MOST_DECISIONS {
            let heights = depth.saturating_sub(NEAR_FRAMES)..depth;
            let top = heights.map(|height| self.frames.node(height)).collect();
            decisions.push(Decision { fork, tokens, depth, top, epoch });
        }
    }

    /// The first token that did not fit the actual stack when a fork looked ahead at it, and what
    /// would have. The parser may have gone wrong before it, and so be stuck earlier or know less.
    #[cold]
    pub(super) fn misfit_ahead(&self) -> Option<(Token, TerminalSet)> {
        let (reader, epoch) = (&self.reader, self.code.epoch);
        let pending = reader.decisions.iter().filter(|it| it.is_pending(reader.cursor, epoch));
        let mut misfits = pending.filter_map(|Decision { fork, tokens, depth, top, .. }| {
            let frames = |height: usize| match (height + top.len()).checked_sub(*depth) {
                Some(index) => top[index],
                None if height < self.frames.len() => self.frames.node(height),
                None => NodeId::BOTTOM,
            };
            let terminals: Vec<_> = tokens.iter().map(|token| token.terminal).collect();
            let start = Position::on_stack(*fork, *depth);
            let prospect = self.prospect_on(&frames, start, None, &terminals);
            let misfit = tokens.get(prospect.fitting).filter(|_| prospect.fitting > 0)?;
            (!prospect.is_open && misfit.start >= reader.cursor).then_some((*misfit, prospect.next))
        });
        misfits.next()
    }
}
