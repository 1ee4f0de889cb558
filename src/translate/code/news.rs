//! What the code has to tell of a parse, when a program listens. Names and labels are looked up
//! here, once, so that telling costs little.

use foldhash::HashMap;

use super::Source;
use super::compile::Compiler;
use super::op::{Op, Step};
use crate::event::Tag;
use crate::language::{Edge, Item, Label, NodeId};

pub(crate) type TagId = u32;

#[derive(Debug, Clone, Copy)]
pub(crate) enum News {
    Open(TagId),
    Token(TagId),
    Wrap(TagId),
    Close,
    /// The label of the next of those is not settled yet.
    Unsettled(Item),
    /// The end of a rule or a group, which may settle labels.
    End(NodeId),
}

/// They stay when the code is dropped, since the open rules have them.
#[derive(Default)]
pub(crate) struct Tags {
    pub all: Vec<Tag>,
    ids: HashMap<Tag, TagId>,
}

impl Compiler<'_> {
    /// `node` is the one that the step leads to in the rule around it.
    pub fn tell(&mut self, step: Step, node: NodeId) {
        if !self.code.demands.is_heard {
            return;
        }
        let (dialect, at) = (self.dialect, &self.dialect.forest[node]);
        match (step, &at.edge) {
            (Step::Consumed, &Edge::Terminal { terminal, .. }) => {
                self.tell_of(News::Token, dialect.terminal_name(terminal), Item::At(node))
            }
            (Step::Entered, &Edge::Call { nonterminal, .. }) => {
                self.tell_of(News::Open, dialect.nonterminal_name(nonterminal), Item::At(node))
            }
            // A whole text begins at the root of its own rule.
            (Step::Entered, _) => {
                let tag = self.tag(dialect.nonterminal_name(at.owner), None);
                self.add_news(News::Open(tag));
            }
            (Step::Recurred, _) => {
                self.tell_of(News::Wrap, dialect.nonterminal_name(at.owner), Item::Head(node))
            }
            (Step::Left, _) => self.add_news(News::Close),
            _ => {}
        }
    }

    pub fn tell_end(&mut self, end: NodeId) {
        if self.code.demands.is_heard && self.dialect.forest.may_settle_labels(end) {
            self.add_news(News::End(end));
        }
    }

    fn tell_of(&mut self, news: fn(TagId) -> News, name: &str, item: Item) {
        let label = match self.dialect.forest.label(item, &[]) {
            Label::Known(label) => label,
            Label::Unsettled => {
                self.add_news(News::Unsettled(item));
                None
            }
        };
        let tag = self.tag(name, label);
        self.add_news(news(tag));
    }

    fn tag(&mut self, name: &str, label: Option<&str>) -> TagId {
        let Tags { all, ids } = &mut self.code.tags;
        *ids.entry(Tag { name: name.into(), label: label.map(Into::into) }).or_insert_with_key(
            |tag| {
                all.push(tag.clone());
                all.len() as TagId - 1
            },
        )
    }

    /// One operation tells as much as can be. News joins the news before it, across operations that
    /// neither read a token nor can fail. A `Close` may also pass an action that can, since an error
    /// would close the rule all the same. And the news before a token waits until that is consumed.
    fn add_news(&mut self, news: News) {
        let index = self.code.news.len() as u32;
        self.code.news.push(news);
        let latest_before = |end: usize| {
            let may_pass = |(op, source): &(Op, Source)| {
                is_aside(op) || (matches!(news, News::Close) && source.is_some())
            };
            let at = self.ops[..end].iter().rposition(|it| !may_pass(it))?;
            if let Op::Tell { from, .. } = self.ops[at].0 { Some((at, from)) } else { None }
        };
        let (length, until) = (self.ops.len(), index + 1);
        if let Some((at, from)) = latest_before(length) {
            self.ops[at].0 = Op::Tell { from, until };
        } else if self.last_op().is_some_and(|op| consumes(&op))
            && let Some((at, from)) = latest_before(length - 1)
        {
            self.ops.remove(at);
            self.emit(Op::Tell { from, until });
        } else {
            self.emit(Op::Tell { from: index, until });
        }
    }
}

/// Of a token that is known to be there.
fn consumes(op: &Op) -> bool {
    matches!(op, Op::Consume | Op::Take(_))
}

fn is_aside(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Enter { .. }
            | Ended { .. }
            | Bound(_)
            | Carry { .. }
            | Clear { .. }
            | Set { .. }
            | Write(_)
            | OpenCapture
            | CloseCapture(_)
            | Hold
            | TakeHead(_)
            | Release
    )
}
