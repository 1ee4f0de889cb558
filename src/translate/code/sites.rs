//! The points at which a token is looked at, and what can come there.

use smallvec::SmallVec;

use super::calls::{Calls, Point};
use super::op::Address;
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Dialect, Explorer, NodeId, Position, TerminalSet};
use crate::matching::Start;

/// How many positions may be visited to tell what is sure to fit after the tokens peeked at.
const MOST_WORK: usize = 20_000;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct SiteKey {
    pub point: Point,
    /// For a token beyond the first: those before it, and the state of the fork's lookahead.
    pub peeked: SmallVec<[Terminal; 2]>,
    pub state: usize,
}

pub(crate) struct Site {
    pub start: Start,
    /// That is the start at which all terminals compete.
    pub starts_generally: bool,
    /// It has refused the longest match, so it is better off with a start of its own.
    pub is_choosy: bool,
    /// Where the parser goes on.
    pub table: Table,
    pub reach: Option<Reach>,
    /// At a tail root: where it goes on if the operator binds too loosely.
    pub leaving: Address,
    pub key: SiteKey,
}

impl Site {
    pub(super) fn new(key: SiteKey) -> Self {
        let (start, starts_generally, is_choosy, table, reach, leaving) = Default::default();
        Self { start, starts_generally, is_choosy, table, reach, leaving, key }
    }
}

/// Addresses by terminal.
#[derive(Default)]
pub(crate) struct Table(pub(super) Vec<Address>);

impl Table {
    /// On an address: the terminal is in the site's [`Reach`].
    pub(super) const SURE: Address = 1 << 31;

    #[inline(always)]
    pub fn get(&self, terminal: Terminal) -> Option<usize> {
        let address = self.0.get(terminal.index())? & !Self::SURE;
        (address != 0).then_some(address as usize)
    }

    /// It errs towards no. The parser is about to read this entry anyway.
    #[inline(always)]
    pub fn is_sure(&self, terminal: Terminal) -> bool {
        self.0.get(terminal.index()).is_some_and(|address| address & Self::SURE != 0)
    }
}

/// What can be read at a site, as far as its chain of calls tells.
pub(crate) struct Reach {
    pub terminals: TerminalSet,
    /// The chain's outermost nonterminal, if that can end first, so that the stack has a say.
    pub leaves: Option<Nonterminal>,
}

impl Reach {
    pub(super) fn of(key: &SiteKey, calls: &Calls, dialect: &Dialect) -> Self {
        let returns = calls.chain(key.point.call).map(|call| call.from.node);
        let mut nodes: SmallVec<[_; 8]> = [key.point.node].into_iter().chain(returns).collect();
        let outermost = dialect.forest[dialect.forest.outermost(nodes[nodes.len() - 1])].owner;
        let mut terminals = TerminalSet::default();
        if key.peeked.is_empty() {
            let can_leave =
                nodes.iter().all(|&node| dialect.analysis.first_at(dialect, node, &mut terminals));
            return Self { terminals, leaves: can_leave.then_some(outermost) };
        }
        // Under the chain lies the bottom, so the end of input stands for whatever the stack allows.
        let is_whole = nodes.contains(&NodeId::BOTTOM);
        nodes.push(NodeId::BOTTOM);
        let frames = |height: usize| nodes[nodes.len() - 1 - height];
        let mut explorer = Explorer::new(dialect, &frames, MOST_WORK);
        let (mut moves, eof) = (
            explorer.advance([Position::on_stack(nodes[0], nodes.len() - 1)]),
            dialect.setup().eof(),
        );
        for &token in &key.peeked {
            let fitting = moves.into_iter().filter(|&(on, _)| on == token && on != eof);
            moves = explorer.advance(fitting.map(|(_, after)| after));
        }
        let can_leave = moves.iter().any(|(_, after)| after.node == NodeId::BOTTOM) && !is_whole;
        terminals =
            moves.into_iter().map(|(on, _)| on).filter(|&on| on != eof || is_whole).collect();
        Self { terminals, leaves: can_leave.then_some(outermost) }
    }
}
