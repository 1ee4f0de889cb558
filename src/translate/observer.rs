//! The steps of a run, for `--trace`, `--tree` and the page. With no observer they cost nothing,
//! since the code then has no operation for them.

use super::{Machine, Notice};
use crate::diagnostic::{Diagnostic, clip};
use crate::language::{Edge, NodeId};

const LONGEST_INPUT: usize = 16;
const MOST_FRAMES: usize = 6;

/// A step, with the node that the parser is then at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// The node is the root of a named nonterminal's first tree.
    Entered(NodeId),
    /// A left-recursive round begins, at the root of the second tree.
    Recurred(NodeId),
    /// The nonterminal is done. Its frame is still on the stack.
    Left(NodeId),
    /// The token is the reader's last.
    Consumed(NodeId),
    /// The action, template or output terminal on the way to this node is about to run.
    Acting(NodeId),
    /// A change came into force, or a local one ended.
    Changed(NodeId),
    Restored(NodeId),
}

impl Event {
    pub fn node(self) -> NodeId {
        use Event::*;
        let (Entered(node) | Recurred(node) | Left(node) | Consumed(node) | Acting(node)
        | Changed(node) | Restored(node)) = self;
        node
    }
}

pub(super) trait Observer {
    /// An error stops the run.
    fn observe(&mut self, event: Event, machine: &Machine<'_>) -> Result<(), Diagnostic>;
}

impl Machine<'_> {
    pub(super) fn is_observed(&self) -> bool {
        self.options.trace || self.observer.is_some()
    }

    pub(super) fn observe(&mut self, event: Event) -> Result<(), Diagnostic> {
        if self.options.trace {
            let line = self.trace_line(event);
            (self.notify)(Notice::Debug(&line));
        }
        let Some(observer) = self.observer.take() else { return Ok(()) };
        let outcome = observer.observe(event, self);
        self.observer = Some(observer);
        outcome
    }

    /// What a step does, in a few words.
    pub(super) fn describe(&self, event: Event) -> String {
        let (dialect, node) = (&*self.language, &self.language.forest[event.node()]);
        let name = dialect.nonterminal_name(node.owner);
        match event {
            Event::Entered(_) => format!("enter {name}"),
            Event::Recurred(_) => format!("go on with {name}"),
            Event::Left(_) => format!("leave {name}"),
            Event::Consumed(at) => {
                let (terminal, text) = (dialect.show_edge(at), clip(self.reader.last_text(), 40));
                if terminal.starts_with('"') {
                    format!("read {terminal}")
                } else {
                    format!("read {terminal} `{text}`")
                }
            }
            Event::Acting(at) => {
                let shown = dialect.show_edge(at);
                let writes = matches!(node.edge, Edge::OutTerm(_)) || shown.ends_with('`');
                format!("{} {shown}", if writes { "write" } else { "run" })
            }
            Event::Changed(_) => {
                let change =
                    self.changes.in_force.last().map(|(_, description)| description.join("; "));
                format!(
                    "switch language, {} local: {}",
                    self.language.depth(),
                    change.unwrap_or_default()
                )
            }
            Event::Restored(_) => format!("switch language back, {} local", self.language.depth()),
        }
    }

    /// The place, the input ahead, the step, the position and the stack.
    fn trace_line(&self, event: Event) -> String {
        let (input, cursor) = (&self.reader.input, self.reader.cursor);
        let (line, column) = input.locate(cursor);
        let place = format!("{line}:{column}");
        let ahead = clip(&input.text[cursor..], LONGEST_INPUT);
        let hidden = self.frames.len().saturating_sub(MOST_FRAMES);
        let callers = (hidden..self.frames.len())
            .map(|height| self.frames.node(height))
            .filter(|&node| node != NodeId::BOTTOM);
        let names: Vec<_> =
            callers.chain([event.node()]).map(|node| self.language.rule_name(node)).collect();
        let (step, position) = (self.describe(event), self.language.show_position(event.node()));
        let more = if hidden > 0 { "… " } else { "" };
        format!("{place:<7} {ahead:<20} | {step:<28} | {position} | {more}{}", names.join(" "))
    }
}
