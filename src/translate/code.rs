//! The rule trees flattened to straight runs of operations, made as the source first needs them.
//!
//! This is only a cache. The parser's stack holds nodes, so a switch of language can drop it.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::lexer::Start;
use super::observer::Event;
use super::output::BLOCK;
use super::store::Cell;
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Graft, NodeId, Segment, TerminalSet};
use crate::notation::Arithmetic;

/// An index of [`Code::ops`]. No run starts at zero, so a table can use that for "not made yet".
pub(super) type Address = u32;

/// Terminals from this one on are looked up by hash, so that a table is cheap to make.
const TABLE_WIDTH: usize = 256;
/// How many more runs may be forgotten than are in use, before their room is won back.
const SPARE_RUNS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Op {
    /// Lexes for a site, and goes to the run that is specialised on that token.
    Choose(u32),
    /// `Consume`, then `Choose`.
    Advance(u32),
    /// Lexes and consumes the one terminal that can come.
    Expect {
        site: u32,
        terminal: Terminal,
    },
    Consume,
    /// Lets more tokens choose at a fork, from a state of its lookahead.
    Deep {
        fork: NodeId,
        state: u32,
    },
    /// Tests the next token against the whole stack, for `AllAheads` and `ErrorRecovery`.
    Vet(u32),
    Reject(NodeId),
    /// The nonterminal has no rule.
    Empty(Nonterminal),
    Finish,
    /// Counts a token that took up no text.
    Idle,

    Enter(NodeId),
    /// Leaves a nonterminal that this run entered.
    Leave,
    Return,
    /// Returns to the run that is specialised on the lookahead.
    ReturnSeeing,
    /// Becomes a `Jump` once the run from that node is made.
    Goto(NodeId),
    Jump(Address),

    /// These fill or empty the label in a slot.
    Keep(u32),
    CloseCapture(u32),
    CloseSpelling(u32),
    Taken {
        slot: u32,
        number: u32,
    },
    Round(u32),
    OpenCapture,
    OpenSpelling,
    /// Holds a nonterminal's output, and gives it to a label on its head.
    Hold,
    TakeHead,

    Write(Constant),
    /// Writes the token just consumed, as `${label}` would.
    WriteToken,
    /// The same for `${label|raw}`.
    WriteRawToken,
    /// A shortcut for a `WritePart` that is the label in a slot.
    WriteLabel {
        slot: u32,
        body: u32,
        part: u16,
    },
    /// Writes one part of the template that a body emits.
    WritePart {
        body: u32,
        part: u16,
    },
    Queue,
    /// Runs a whole action, which may switch the language.
    Perform {
        node: NodeId,
        body: u32,
    },
    /// Runs the first instruction of a body.
    Execute(u32),

    /// Shortcuts for the commonest instructions. Each has the body that says what it means, and
    /// leaves every other case to that.
    PushToken {
        /// A `Consume` goes first.
        consumes: bool,
        body: u32,
    },
    /// `Queue`, then `fetch r`, and perhaps `push r` or `pushm r`, which is the next body.
    QueueAndFetch {
        consumes: bool,
        pushes: bool,
        moving: bool,
        register: u8,
        body: u32,
    },
    Push {
        from: Cell,
        moving: bool,
        body: u32,
    },
    Put {
        from: Cell,
        moving: bool,
        body: u32,
    },
    Pop {
        register: u8,
        body: u32,
    },
    /// `add`, `inc` and their like.
    Compute {
        operator: Arithmetic,
        own: Cell,
        other: Cell,
        body: u32,
    },
    /// `pop r; add s0, r` and its like.
    Combine {
        operator: Arithmetic,
        register: u8,
        body: u32,
    },

    /// Notes where the skipped text begins, for the `Echo` after it.
    Mark,
    Echo(NodeId),
    Observe(Event),
}

/// A stretch of [`Code::constants`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Constant {
    start: u32,
    length: u32,
}

impl Constant {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// Instructions from an offset on.
pub(super) struct Body {
    pub segment: Arc<Segment>,
    pub offset: usize,
}

/// A position at which a token is lexed or looked at.
pub(super) struct Site {
    pub node: NodeId,
    /// For a token beyond the first: the state of the fork's lookahead.
    pub deep_state: Option<usize>,
    pub start: Start,
    /// The serial number of the last token that was looked at here.
    pub stamp: u64,
    pub reach: Option<Reach>,
    /// Where the parser goes on.
    pub table: Table,
    /// The same for a nonterminal that has just come back here.
    pub after_return: Table,
}

/// Addresses by terminal.
#[derive(Default)]
pub(super) struct Table(Vec<Address>);

impl Table {
    #[inline(always)]
    pub fn get(&self, terminal: Terminal) -> Option<usize> {
        self.0
            .get(terminal.index())
            .filter(|&&address| address != 0)
            .map(|&address| address as usize)
    }

    fn set(&mut self, terminal: Terminal, address: Address) {
        if terminal.index() < TABLE_WIDTH {
            self.0.resize(self.0.len().max(terminal.index() + 1), 0);
            self.0[terminal.index()] = address;
        }
    }
}

/// What can be read next at a site, as far as its own nonterminal tells.
pub(super) struct Reach {
    pub terminals: TerminalSet,
    /// Set if the nonterminal can end without reading, so that the stack has a say.
    pub leaves: Option<Nonterminal>,
}

/// Where a run begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Entry {
    /// A whole text is read as the nonterminal with this root.
    Text(NodeId),
    At(NodeId),
    /// With this terminal next.
    Seeing(NodeId, Terminal),
    /// The fork has chosen this branch, with this terminal next.
    Taking(NodeId, Terminal),
    /// A nonterminal has come back to this node.
    Returned(NodeId),
    ReturnedSeeing(NodeId, Terminal),
}

impl Entry {
    fn node_and_terminal(self) -> (NodeId, Option<Terminal>) {
        match self {
            Self::Text(node) | Self::At(node) | Self::Returned(node) => (node, None),
            Self::Seeing(node, terminal)
            | Self::Taking(node, terminal)
            | Self::ReturnedSeeing(node, terminal) => (node, Some(terminal)),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct PerNode {
    /// One more than the index of its site.
    site: u32,
    returned: Address,
}

#[derive(Default)]
pub(super) struct NodeTable {
    rows: Vec<PerNode>,
    touched: Vec<NodeId>,
}

impl NodeTable {
    #[inline(always)]
    pub fn site(&self, node: NodeId) -> Option<usize> {
        (self.rows.get(node.index())?.site as usize).checked_sub(1)
    }

    /// Where the parser goes on when a nonterminal comes back to `node`.
    #[inline(always)]
    pub fn returned(&self, node: NodeId) -> Option<usize> {
        Some(self.rows.get(node.index())?.returned as usize).filter(|&address| address != 0)
    }

    fn row(&mut self, node: NodeId) -> &mut PerNode {
        self.rows.resize(self.rows.len().max(node.index() + 1), PerNode::default());
        self.touched.push(node);
        &mut self.rows[node.index()]
    }

    fn clear(&mut self) {
        for node in self.touched.drain(..) {
            self.rows.get_mut(node.index()).map(std::mem::take);
        }
    }
}

#[derive(Default)]
pub(super) struct Code {
    pub ops: Vec<Op>,
    pub sites: Vec<Site>,
    /// The text of every `Write`, and then a [`BLOCK`] of padding.
    pub constants: String,
    pub bodies: Vec<Rc<Body>>,
    /// The named templates that have been called, by id.
    pub templates: Vec<Option<Rc<Body>>>,
    /// Differs after each reset and each switch of language.
    pub epoch: u64,
    pub nodes: NodeTable,
    deep_sites: HashMap<(NodeId, usize), u32>,
    entries: HashMap<Entry, Address>,
    /// The sites whose `reach` is known.
    pub reached: Vec<usize>,
    /// Every entry that is remembered, so that those of the newest graft are on top.
    by_node: BinaryHeap<(NodeId, Entry)>,
    by_terminal: BinaryHeap<(Terminal, Entry)>,
    forgotten: usize,
}

impl Code {
    /// Costs what has been made, and not the size of the language.
    pub fn reset(&mut self) {
        self.nodes.clear();
        self.ops.clear();
        self.ops.push(Op::Finish);
        self.sites.clear();
        self.constants.clear();
        self.bodies.clear();
        self.templates.clear();
        self.deep_sites.clear();
        self.entries.clear();
        self.reached.clear();
        self.by_node.clear();
        self.by_terminal.clear();
        self.forgotten = 0;
        self.epoch += 1;
    }

    /// Forgets only what the making or ending of a graft outdates. Compiling the rest anew took
    /// half the time of the `changes` benchmark.
    pub fn prune(&mut self, graft: Graft) {
        while let Some(&(_, entry)) = self.by_node.peek().filter(|top| top.0 >= graft.node) {
            self.by_node.pop();
            self.forget(entry);
        }
        while let Some(&(_, entry)) = self.by_terminal.peek().filter(|top| top.0 >= graft.terminal)
        {
            self.by_terminal.pop();
            self.forget(entry);
        }
        self.nodes.rows.truncate(graft.node.index());
        for site in self.reached.drain(..) {
            (self.sites[site].reach, self.sites[site].start) = Default::default();
        }
        self.epoch += 1;
        if self.forgotten > SPARE_RUNS + self.entries.len() {
            self.reset();
        }
    }

    #[inline]
    pub fn site(&mut self, node: NodeId) -> usize {
        self.nodes.site(node).unwrap_or_else(|| {
            let site = self.add_site(node, None);
            self.nodes.row(node).site = site + 1;
            site as usize
        })
    }

    pub fn deep_site(&mut self, fork: NodeId, state: usize) -> usize {
        let known = self.deep_sites.get(&(fork, state)).copied();
        known.unwrap_or_else(|| {
            let site = self.add_site(fork, Some(state));
            self.deep_sites.insert((fork, state), site);
            site
        }) as usize
    }

    fn add_site(&mut self, node: NodeId, deep_state: Option<usize>) -> u32 {
        let start = Start::default();
        let (table, after_return) = Default::default();
        self.sites.push(Site {
            node,
            deep_state,
            start,
            stamp: 0,
            reach: None,
            table,
            after_return,
        });
        self.sites.len() as u32 - 1
    }

    /// `text` after `before`, which must be the latest constant.
    pub fn add_constant(&mut self, before: Option<Constant>, text: &str) -> Constant {
        self.constants.truncate(self.constants.len().saturating_sub(BLOCK));
        let start = before.map_or(self.constants.len() as u32, |before| before.start);
        self.constants.push_str(text);
        let length = self.constants.len() as u32 - start;
        self.constants.extend([' '; BLOCK]);
        Constant { start, length }
    }

    pub fn add_body(&mut self, segment: &Arc<Segment>, offset: usize) -> u32 {
        self.bodies.push(Rc::new(Body { segment: segment.clone(), offset }));
        self.bodies.len() as u32 - 1
    }

    pub fn find(&self, entry: Entry) -> Option<Address> {
        self.entries.get(&entry).copied()
    }

    pub fn remember(&mut self, entry: Entry, address: Address) {
        let (node, terminal) = entry.node_and_terminal();
        self.by_node.push((node, entry));
        self.by_terminal.extend(terminal.map(|terminal| (terminal, entry)));
        self.entries.insert(entry, address);
        self.set_shortcut(entry, address);
    }

    fn forget(&mut self, entry: Entry) {
        if self.entries.remove(&entry).is_some() {
            self.forgotten += 1;
            self.set_shortcut(entry, 0);
        }
    }

    /// Fills the table in which the parser looks for this entry first.
    fn set_shortcut(&mut self, entry: Entry, address: Address) {
        match entry {
            Entry::Returned(node) => self.nodes.row(node).returned = address,
            Entry::Seeing(node, terminal) => {
                let site = self.site(node);
                self.sites[site].table.set(terminal, address);
            }
            Entry::ReturnedSeeing(node, terminal) => {
                let site = self.site(node);
                self.sites[site].after_return.set(terminal, address);
            }
            _ => {}
        }
    }
}
