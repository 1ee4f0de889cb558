//! The translator's state after each step of one page. `serve/page/types.js` has the same shapes.

use std::cell::Cell;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use serde::Serialize;

use super::Lines;
use super::rule::RulePlaces;
use crate::diagnostic::{Diagnostic, clip, codes};
use crate::grammar::Nonterminal;
use crate::language::{Dialect, Drawing, NodeId};
use crate::notation::Kind;
use crate::translate::observe::{Event, Observer, Snapshot, Step};

/// How much is shown of a stack, of a text, and of what a switch touches.
const MOST_ENTRIES: usize = 30;
const LONGEST_TEXT: usize = 200;
const MOST_TREES: usize = 8;

#[derive(Serialize)]
pub(super) struct Moment {
    what: String,
    token: Option<Token>,
    consumed: usize,
    node: u32,
    position: String,
    rule: RulePlaces,
    stack: Top<String>,
    trees: Vec<usize>,
    changes: Top<usize>,
    ended: Option<usize>,
    #[serde(flatten)]
    effects: Effects,
}

/// What actions and templates change.
#[derive(Serialize)]
struct Effects {
    written: usize,
    held: String,
    registers: Vec<(String, String)>,
    values: Top<String>,
}

#[derive(Serialize)]
struct Token {
    name: String,
    text: String,
    range: Option<[usize; 2]>,
    read: bool,
}

/// The upper entries of a stack, the top one first.
#[derive(Serialize)]
struct Top<Shown> {
    top: Vec<Shown>,
    count: usize,
}

impl<Shown> Top<Shown> {
    fn of<Raw>(
        stack: impl DoubleEndedIterator<Item = Raw> + ExactSizeIterator,
        show: impl FnMut(Raw) -> Shown,
    ) -> Self {
        Self { count: stack.len(), top: stack.rev().take(MOST_ENTRIES).map(show).collect() }
    }
}

#[derive(Serialize)]
pub(super) struct Change {
    local: bool,
    step: usize,
    added: Vec<String>,
    removed: Vec<String>,
}

pub(super) struct Recorder<'a> {
    pub moments: Vec<Moment>,
    pub drawings: Vec<Drawing>,
    pub changes: Vec<Change>,

    page: Range<usize>,
    step: usize,
    lines: &'a Lines<'a>,
    target: &'a str,
    sent: &'a Cell<usize>,
    pinned: Option<&'a str>,

    /// The steps that made the changes in force, and where each is among `changes` once it is shown.
    in_force: Vec<usize>,
    listed: HashMap<usize, usize>,
    /// The nodes of the language as it was loaded.
    original: Option<FixedBitSet>,
    /// The language at the step before, to draw what a switch removes.
    previous: Option<Dialect>,
    /// Where the trees of the language in force are among `drawings`.
    drawn: HashMap<Nonterminal, usize>,
    /// Where the cursor last stood in the source, and how much of the target is written, in bytes
    /// and in UTF-16 units.
    cursor: (usize, usize),
    written: (usize, usize),
    is_acting: bool,
}

impl Observer for Recorder<'_> {
    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic> {
        let dialect = run.dialect();
        self.original
            .get_or_insert_with(|| dialect.forest.live_nodes().map(NodeId::index).collect());
        // An action is announced before it runs, but is best shown with what it did.
        if std::mem::take(&mut self.is_acting) {
            let effects = self.effects(run);
            self.moments
                .last_mut()
                .into_iter()
                .zip([effects])
                .for_each(|(moment, it)| moment.effects = it);
        }
        if self.step >= self.page.end {
            return Err(Diagnostic::new(codes::LIMIT, "the page is full"));
        }
        if self.lines.are_read_by(run) {
            self.cursor = run.locate(event.range.end);
        }
        let is_switch = matches!(event.step, Step::Changed | Step::Restored);
        let ended = self.in_force.pop_if(|_| matches!(event.step, Step::Restored));
        self.in_force.extend(matches!(event.step, Step::Changed).then_some(self.step));
        if is_switch {
            self.drawn.clear();
        }
        if self.step + 1 >= self.page.start {
            self.list_changes(run);
            let before = self.previous.take_if(|_| is_switch);
            if self.step >= self.page.start {
                let moment = self.moment(event, run, before.as_ref(), ended);
                self.moments.push(moment);
                self.is_acting = matches!(event.step, Step::Acting);
            }
            self.previous.get_or_insert_with(|| dialect.clone());
        }
        self.step += 1;
        Ok(())
    }
}

impl<'a> Recorder<'a> {
    pub fn new(
        page: Range<usize>,
        lines: &'a Lines<'a>,
        target: &'a str,
        sent: &'a Cell<usize>,
        pinned: Option<&'a str>,
    ) -> Self {
        Self {
            moments: Vec::new(),
            drawings: Vec::new(),
            changes: Vec::new(),
            page,
            step: 0,
            lines,
            target,
            sent,
            pinned,
            in_force: Vec::new(),
            listed: HashMap::default(),
            original: None,
            previous: None,
            drawn: HashMap::default(),
            cursor: (1, 1),
            written: (0, 0),
            is_acting: false,
        }
    }

    /// Lists the latest changes in force, unless they are listed.
    fn list_changes(&mut self, run: &Snapshot) {
        let in_force = self.in_force.iter().zip(run.changes);
        for (&step, (local, description)) in in_force.rev().take(MOST_ENTRIES) {
            self.listed.entry(step).or_insert_with(|| {
                let lines = description.iter().take(LONGEST_TEXT).cloned();
                let (removed, added) = lines.partition(|line| line.starts_with("undef"));
                self.changes.push(Change { local: *local, step, added, removed });
                self.changes.len() - 1
            });
        }
    }

    /// `before` is the language that this step switched from.
    fn moment(
        &mut self,
        event: &Event,
        run: &Snapshot,
        before: Option<&Dialect>,
        ended: Option<usize>,
    ) -> Moment {
        let (dialect, mut returns) = (run.dialect(), Vec::from_iter(run.returns()));
        returns.reverse();
        let left_to = returns.pop_if(|&mut to| event.step == Step::Left && to != NodeId::BOTTOM);
        let node = left_to.unwrap_or(event.node);
        let show_frame = |&node: &NodeId| match node {
            NodeId::BOTTOM => "a whole text".into(),
            node => dialect.show_position(dialect.forest.outermost(node)),
        };
        let mut trees = before.map(|before| self.draw_switch(before, dialect)).unwrap_or_default();
        let pinned = self.pinned.and_then(|name| dialect.names(Kind::Nonterminal).get(name));
        for nonterminal in pinned.map(Nonterminal).into_iter().chain([named_owner(dialect, node)]) {
            let name = dialect.nonterminal_name(nonterminal);
            if !trees.iter().any(|&index| self.drawings[index].name == name) {
                trees.push(self.draw(dialect, nonterminal));
            }
        }
        Moment {
            what: run.describe(event),
            token: self.token(event, run),
            consumed: self.lines.offset(self.cursor),
            node: node.0,
            position: dialect.show_position(node),
            rule: RulePlaces::new(dialect, node),
            stack: Top::of(returns.iter().skip(1), show_frame),
            trees,
            changes: Top::of(self.in_force.iter(), |step| self.listed[step]),
            ended: ended.and_then(|step| self.listed.get(&step).copied()),
            effects: self.effects(run),
        }
    }

    fn token(&self, event: &Event, run: &Snapshot) -> Option<Token> {
        let read = event.step == Step::Consumed;
        let token = if read { run.last_token() } else { run.next_token()? };
        let offset = |at| self.lines.offset(run.locate(at));
        Some(Token {
            name: run.dialect().terminal_name(token.terminal).into(),
            text: clip(&run.text(token.range()), LONGEST_TEXT),
            range: self.lines.are_read_by(run).then(|| [token.start, token.end].map(offset)),
            read,
        })
    }

    fn effects(&mut self, run: &Snapshot) -> Effects {
        let ((settled, held), (count, values)) = (run.unsent(), run.semantic_stack());
        let bytes = self.target.floor_char_boundary(self.sent.get() + settled).max(self.written.0);
        self.written =
            (bytes, self.written.1 + self.target[self.written.0..bytes].encode_utf16().count());
        let cut = held.floor_char_boundary(held.len().saturating_sub(LONGEST_TEXT));
        Effects {
            written: self.written.1,
            held: [if cut > 0 { "…" } else { "" }, &held[cut..]].concat(),
            registers: run.globals().take(3 + MOST_ENTRIES).collect(),
            values: Top { top: values.take(MOST_ENTRIES).collect(), count },
        }
    }

    /// The trees that lose a branch, as they were, and those that gain one, as they are.
    fn draw_switch(&mut self, before: &Dialect, after: &Dialect) -> Vec<usize> {
        let lacks = |dialect: &Dialect, node: NodeId| {
            node.index() >= dialect.forest.len() || !dialect.forest.is_live(node)
        };
        let owners = |having: &Dialect, lacking: &Dialect| {
            let nodes = having.forest.live_nodes().filter(|&node| lacks(lacking, node));
            let mut owners: Vec<_> = nodes.map(|node| named_owner(having, node)).collect();
            owners.sort_unstable();
            owners.dedup();
            owners.into_iter().take(MOST_TREES)
        };
        let mut trees = Vec::new();
        for owner in owners(before, after) {
            let mut drawing = self.marked(before, owner);
            let gone =
                drawing.nodes.iter_mut().filter(|it| it.parent.is_some() && lacks(after, it.node));
            gone.for_each(|drawn| drawn.change = Some("removed"));
            trees.push(self.drawings.len());
            self.drawings.push(drawing);
        }
        trees.extend(owners(after, before).map(|owner| self.draw(after, owner)));
        trees
    }

    fn draw(&mut self, dialect: &Dialect, nonterminal: Nonterminal) -> usize {
        if !self.drawn.contains_key(&nonterminal) {
            self.drawn.insert(nonterminal, self.drawings.len());
            self.drawings.push(self.marked(dialect, nonterminal));
        }
        self.drawn[&nonterminal]
    }

    /// The trees, with what changes have added to them marked.
    fn marked(&self, dialect: &Dialect, nonterminal: Nonterminal) -> Drawing {
        let mut drawing = dialect.draw(nonterminal);
        let is_original =
            |node: NodeId| self.original.as_ref().is_some_and(|it| it.contains(node.index()));
        let added =
            drawing.nodes.iter_mut().filter(|it| it.parent.is_some() && !is_original(it.node));
        added.for_each(|drawn| drawn.change = Some("added"));
        drawing
    }
}

/// The author's nonterminal that a node is in, even from inside a group.
fn named_owner(dialect: &Dialect, node: NodeId) -> Nonterminal {
    dialect.forest[dialect.forest.outermost(node)].owner
}
