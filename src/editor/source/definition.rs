//! Where the syntax of a keyword, a macro or an operator was defined.

use super::Source;
use crate::diagnostic::{Place, Span};
use crate::language::{Edge, Forest, NodeId};
use crate::translate::observe::Step;

impl Source<'_> {
    /// The alternative that reads the keyword or sign at a cursor: in the source if that defined
    /// it, and else in the language file.
    pub fn definition(&self, offset: usize) -> Option<Place> {
        let mut found = None;
        // While the token's rule is open: how many rules are open inside it.
        let mut inside: Option<usize> = None;
        self.watch(&mut std::io::sink(), |sight| {
            let is_touched =
                sight.token().is_some_and(|token| (token.start..=token.end).contains(&offset));
            let (dialect, terminal) = (sight.run.dialect(), sight.run.last_token().terminal);
            if is_touched
                && dialect.lexicon.pattern(terminal).is_none()
                && dialect.setup().special(terminal).is_none()
            {
                inside = Some(0);
            }
            // Rules share their start, so each further step may rule out the one found so far.
            if inside == Some(0)
                && let Some(node) = sight.progress()
            {
                found = rule_through(sight.forest(), node);
            }
            inside = match sight.event.step {
                Step::Entered => inside.map(|count| count + 1),
                Step::Left => inside.and_then(|count| count.checked_sub(1)),
                Step::Recurred => inside.filter(|&count| count > 0),
                _ => inside,
            };
            true
        });
        found.map(Place::from)
    }
}

/// The rule that ends just after a node, or else any that passes it.
pub(super) fn rule_through(forest: &Forest, node: NodeId) -> Option<Span> {
    let node = forest.outermost(node);
    let end = forest.children(node).find(|&child| forest[child].edge == Edge::End);
    Some(forest.rule(end.or_else(|| forest.ends(node).next())?)?.body.span.clone())
}
