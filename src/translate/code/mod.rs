//! The rule trees flattened to straight *runs* of operations, made as the source first needs them.
//!
//! This is only a cache. The parser's stack holds [calls](calls), so a switch of language can drop
//! it; and a source that changes nothing leaves it to the next.

mod actions;
mod calls;
mod chains;
mod compile;
mod news;
mod op;
mod sites;
mod writes;

use std::collections::BinaryHeap;

use foldhash::HashMap;

pub(crate) use self::calls::{CallId, Calls, Point};
pub(crate) use self::compile::Demands;
pub(crate) use self::news::{News, TagId};
pub(crate) use self::op::{ActionId, Address, Op, SiteId, Step};
pub(crate) use self::sites::{Reach, Site, SiteKey, Table};
use super::output::Short;
use super::vm::{Library, ProgramId};
use crate::bytecode::Instruction;
use crate::grammar::Terminal;
use crate::language::{Dialect, Graft, NodeId};
use crate::notation::Precedence;

/// The tables together have at most this many entries. Any more are looked up by hash.
const MOST_TABLE_ENTRIES: usize = 1 << 22;
/// How many more runs may be forgotten than are in use, before their room is won back.
const SPARE_RUNS: usize = 2000;
/// Past this many operations the code is dropped, so that it cannot grow without bound.
const MOST_OPS: usize = 1 << 21;

/// Where a run begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Onset {
    /// A whole text is read as the nonterminal with this root.
    Text(NodeId),
    At(Point),
    /// With this terminal at the site: next, or after those that the site has peeked at.
    Seeing(SiteId, Terminal),
    /// The site's fork has chosen this branch.
    Taking(SiteId, NodeId),
    /// The nonterminal ends at the site, since the operator there binds too loosely.
    Leaving(SiteId),
    Returned(CallId),
    ReturnedSeeing(CallId, Terminal),
}

/// Where the parser goes on when a call that was pushed comes back.
#[derive(Default)]
pub(crate) struct Return {
    pub address: Address,
    pub table: Table,
    /// The `address` serves for every lookahead.
    pub is_general: bool,
    pub site: Option<SiteId>,
}

/// A program, and the point at which the parser runs it.
#[derive(Clone, Copy)]
pub(crate) struct Action {
    pub program: ProgramId,
    pub start: usize,
    pub shift: u32,
    pub point: Point,
}

/// The action and the instruction that an operation does the work of.
pub(crate) type Source = Option<(ActionId, u32)>;

#[derive(Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub sources: Vec<Source>,
    /// What the `Write` operations write.
    pub texts: Vec<u8>,
    /// The same for the short ones, in the form that is quickest to copy.
    pub shorts: Vec<Short>,
    pub actions: Vec<Action>,
    /// Those of the `Do` operations.
    pub instructions: Vec<Instruction>,
    /// Those of the `Bind` operations.
    pub precedences: Vec<Precedence>,
    /// What the `Tell` operations tell.
    pub news: Vec<News>,
    pub tags: news::Tags,
    pub sites: Vec<Site>,
    pub calls: Calls,
    /// By call.
    pub returns: Vec<Return>,
    /// No operation names a slot from this one on.
    pub slots: usize,
    /// Differs after each switch of language, and whenever the code is dropped.
    pub epoch: u64,
    demands: Demands,
    runs: HashMap<Onset, Address>,
    site_ids: HashMap<SiteKey, SiteId>,
    /// The sites whose `reach` is known, and the calls whose `Return` is filled in.
    prepared: Vec<SiteId>,
    returning: Vec<CallId>,
    /// The runs that depend on a change, with those of the newest graft on top.
    by_node: BinaryHeap<(NodeId, Onset)>,
    by_terminal: BinaryHeap<(Terminal, Onset)>,
    forgotten: usize,
    table_entries: usize,
}

impl Code {
    pub fn new(demands: Demands) -> Self {
        let mut code = Self { demands, ..Self::default() };
        code.reset();
        code
    }

    pub fn demands(&self) -> Demands {
        self.demands
    }

    /// Whether it should be dropped before any more is made.
    pub fn is_overgrown(&self) -> bool {
        self.ops.len() > MOST_OPS || self.forgotten > SPARE_RUNS + self.runs.len()
    }

    /// Costs what has been made, and not the size of the language.
    pub fn reset(&mut self) {
        self.returning.drain(..).for_each(|call| self.returns[call.index()] = Return::default());
        self.ops.splice(.., [Op::Finish]);
        self.sources.splice(.., [None]);
        self.texts.clear();
        self.shorts.splice(.., [Short::empty()]);
        self.actions.clear();
        self.instructions.clear();
        self.precedences.clear();
        self.news.clear();
        self.sites.clear();
        self.prepared.clear();
        self.by_node.clear();
        self.by_terminal.clear();
        (self.runs, self.site_ids, self.forgotten, self.table_entries) = Default::default();
        self.epoch += 1;
    }

    /// Forgets only what the making or ending of a graft outdates. Compiling the rest anew took
    /// half the time of the `changes` benchmark.
    pub fn prune(&mut self, graft: Graft) {
        while let Some(&(_, onset)) = self.by_node.peek().filter(|top| top.0 >= graft.node) {
            self.by_node.pop();
            self.forget(onset);
        }
        while let Some(&(_, onset)) = self.by_terminal.peek().filter(|top| top.0 >= graft.terminal)
        {
            self.by_terminal.pop();
            self.forget(onset);
        }
        for site in self.prepared.drain(..) {
            let site = &mut self.sites[site as usize];
            site.reach = None;
            if !site.starts_generally {
                site.start = Default::default();
            }
        }
        self.epoch += 1;
    }

    /// Makes the inner loop halt at each site, until its start has been found again.
    pub fn forget_starts(&mut self) {
        self.sites.iter_mut().for_each(|site| site.start = Default::default());
    }

    pub fn site(&mut self, point: Point) -> SiteId {
        self.site_of(SiteKey { point, peeked: Default::default(), state: 0 })
    }

    pub fn site_of(&mut self, key: SiteKey) -> SiteId {
        *self.site_ids.entry(key).or_insert_with_key(|key| {
            self.sites.push(Site::new(key.clone()));
            self.sites.len() as SiteId - 1
        })
    }

    /// The site that a call comes back to.
    pub fn return_site(&mut self, call: CallId) -> SiteId {
        self.return_mut(call).site.unwrap_or_else(|| {
            let site = self.site(self.calls[call].from);
            self.returning.push(call);
            *self.return_mut(call).site.insert(site)
        })
    }

    fn return_mut(&mut self, call: CallId) -> &mut Return {
        self.returns.resize_with(self.returns.len().max(call.index() + 1), Return::default);
        &mut self.returns[call.index()]
    }

    #[inline]
    pub fn reach(&mut self, id: SiteId, dialect: &Dialect) -> &Reach {
        let site = &mut self.sites[id as usize];
        site.reach.get_or_insert_with(|| {
            self.prepared.push(id);
            Reach::of(&site.key, &self.calls, dialect)
        })
    }

    /// A start that is not the general one comes from the site's `reach`, and goes with it.
    pub fn set_start(&mut self, id: SiteId, start: crate::matching::Start, is_general: bool) {
        let site = &mut self.sites[id as usize];
        (site.start, site.starts_generally) = (start, is_general);
    }

    /// Has a site lex from a start of its own from now on.
    pub fn make_choosy(&mut self, id: SiteId) {
        let site = &mut self.sites[id as usize];
        if std::mem::take(&mut site.starts_generally) {
            (site.is_choosy, site.start) = (true, Default::default());
        }
    }

    pub fn find(&self, onset: Onset) -> Option<Address> {
        self.runs.get(&onset).copied()
    }

    /// Makes a run. It is kept until the code is reset or pruned.
    pub fn compile(&mut self, onset: Onset, dialect: &Dialect, library: &mut Library) -> Address {
        let address = compile::compile(self, dialect, library, onset);
        let of_site = |site: SiteId| &self.sites[site as usize].key;
        let (point, branch, terminals) = match onset {
            Onset::Text(node) => (Point { call: CallId::root(false), node }, None, [None; 2]),
            Onset::At(point) => (point, None, [None; 2]),
            Onset::Seeing(site, terminal) => (
                of_site(site).point,
                None,
                [Some(terminal), of_site(site).peeked.iter().copied().max()],
            ),
            Onset::Taking(site, branch) => (
                of_site(site).point,
                Some(branch),
                [None, of_site(site).peeked.iter().copied().max()],
            ),
            Onset::Leaving(site) => (of_site(site).point, None, [None; 2]),
            Onset::Returned(call) => (self.calls[call].from, None, [None; 2]),
            Onset::ReturnedSeeing(call, terminal) => {
                (self.calls[call].from, None, [Some(terminal), None])
            }
        };
        let Demands { loaded_terminals, loaded_nodes, .. } = self.demands;
        if dialect.programs.changes_language {
            let node = branch.into_iter().fold(self.calls.newest_node(point), NodeId::max);
            if node.index() >= loaded_nodes {
                self.by_node.push((node, onset));
            }
            let terminal = terminals.into_iter().flatten().max();
            if let Some(terminal) = terminal.filter(|it| it.index() >= loaded_terminals) {
                self.by_terminal.push((terminal, onset));
            }
        }
        self.runs.insert(onset, address);
        self.set_table_entry(onset, address);
        address
    }

    /// Has a call come back to one run, whatever the lookahead is.
    pub fn generalise(&mut self, call: CallId) {
        self.return_mut(call).is_general = true;
    }

    fn forget(&mut self, onset: Onset) {
        if self.runs.remove(&onset).is_some() {
            self.forgotten += 1;
            self.set_table_entry(onset, 0);
        }
    }

    /// Fills the table in which the parser looks for this run first.
    fn set_table_entry(&mut self, onset: Onset, mut address: Address) {
        if let Onset::Returned(call) | Onset::ReturnedSeeing(call, _) = onset {
            self.return_site(call);
        }
        let (Table(entries), terminal) = match onset {
            Onset::Seeing(site, terminal) => {
                let Site { table, reach, .. } = &mut self.sites[site as usize];
                if address != 0 && reach.as_ref().is_some_and(|it| it.terminals.contains(terminal))
                {
                    address |= Table::SURE;
                }
                (table, terminal)
            }
            Onset::ReturnedSeeing(call, terminal) => {
                (&mut self.returns[call.index()].table, terminal)
            }
            Onset::Leaving(site) => return self.sites[site as usize].leaving = address,
            Onset::Returned(call) => return self.returns[call.index()].address = address,
            _ => return,
        };
        let added = (terminal.index() + 1).saturating_sub(entries.len());
        if self.table_entries + added <= MOST_TABLE_ENTRIES {
            self.table_entries += added;
            entries.resize(entries.len() + added, 0);
            entries[terminal.index()] = address;
        }
    }
}
