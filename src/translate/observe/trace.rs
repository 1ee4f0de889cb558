//! A step in words.

use super::{Event, Snapshot, Step};
use crate::diagnostic::clip;
use crate::language::{Edge, NodeId};

const LONGEST_INPUT: usize = 16;
const LONGEST_TOKEN: usize = 40;
const MOST_RULES: usize = 6;

impl Snapshot<'_, '_> {
    /// What a step does, in a few words.
    pub fn describe(&self, event: &Event) -> String {
        let (dialect, node) = (self.dialect(), &self.dialect().forest[event.node]);
        let (name, local) = (dialect.nonterminal_name(node.owner), self.parts.language.depth());
        match event.step {
            Step::Entered => format!("enter {name}"),
            Step::Recurred => format!("go on with {name}"),
            Step::Left => format!("leave {name}"),
            Step::Consumed => match dialect.show_edge(event.node) {
                literal if literal.starts_with('"') => format!("read {literal}"),
                terminal => format!(
                    "read {terminal} `{}`",
                    self.clipped(event.range.start, event.range.end, LONGEST_TOKEN)
                ),
            },
            Step::Acting => {
                let shown = dialect.show_edge(event.node);
                let writes = matches!(node.edge, Edge::OutTerm(_)) || shown.ends_with('`');
                format!("{} {shown}", if writes { "write" } else { "run" })
            }
            Step::Changed => {
                let change = self.changes.last().map(|(_, description)| description.join("; "));
                format!("switch language, {local} local: {}", change.unwrap_or_default())
            }
            Step::Restored => format!("switch language back, {local} local"),
        }
    }

    fn clipped(&self, start: usize, end: usize, most: usize) -> String {
        clip(&self.text(start..end.min(start + 4 * (most + 1))), most)
    }

    /// The place, the input ahead, the step, the position and the stack.
    pub fn trace_line(&self, event: &Event) -> String {
        let ((line, column), ahead) = (
            self.locate(event.range.end),
            self.clipped(event.range.end, usize::MAX, LONGEST_INPUT),
        );
        let mut nodes: Vec<_> =
            [event.node].into_iter().chain(self.returns().take(MOST_RULES + 1)).collect();
        let more = if nodes.len() > MOST_RULES + 1 && nodes.pop().is_some() { "… " } else { "" };
        let names = nodes
            .into_iter()
            .rev()
            .filter(|&node| node != NodeId::BOTTOM)
            .map(|node| self.dialect().rule_name(node));
        let (place, step, position) = (
            format!("{line}:{column}"),
            self.describe(event),
            self.dialect().show_position(event.node),
        );
        format!(
            "{place:<7} {ahead:<20} | {step:<28} | {position} | {more}{}",
            Vec::from_iter(names).join(" ")
        )
    }
}
