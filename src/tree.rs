//! A parse tree, built from events.

use std::ops::Range;

use foldhash::HashMap;
use smol_str::SmolStr;

use crate::diagnostic::Diagnostic;
use crate::event::{Event, EventKind, Tag};
use crate::limits::{Limit, Limits};

/// A whole parse. See [`Language::tree`](crate::Language::tree).
// It is flat, since dropping or cloning nested nodes would recurse as deep as the source nests.
#[derive(Clone, Default)]
pub struct Tree {
    /// Each comes after its children, so the root is the last.
    nodes: Vec<Stored>,
    /// The nodes' children, row after row.
    children: Vec<usize>,
    texts: String,
    sorts: Vec<Sort>,
}

#[derive(Clone)]
struct Stored {
    sort: usize,
    range: Range<usize>,
    /// Of `texts` for a token, and of `children` for a rule.
    content: Range<usize>,
}

/// What many nodes have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sort {
    tag: Tag,
    import: Option<SmolStr>,
    is_token: bool,
}

/// A rule or a token in a [`Tree`]. Its names and its range are as those of an [`Event`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    stored: &'a Stored,
}

impl Tree {
    /// The starting rule.
    pub fn root(&self) -> Node<'_> {
        self.node(self.nodes.len() - 1)
    }

    fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, stored: &self.nodes[index] }
    }
}

impl<'a> Node<'a> {
    fn sort(self) -> &'a Sort {
        &self.tree.sorts[self.stored.sort]
    }

    /// Of the rule or the token.
    pub fn name(self) -> &'a str {
        &self.sort().tag.name
    }

    /// What its parent's rule calls it.
    pub fn label(self) -> Option<&'a str> {
        self.sort().tag.label.as_deref()
    }

    /// A token as it is spelt. A rule has no text of its own.
    pub fn text(self) -> Option<&'a str> {
        self.sort().is_token.then(|| &self.tree.texts[self.stored.content.clone()])
    }

    /// In bytes of the source, or of the [import](Self::import).
    pub fn range(self) -> Range<usize> {
        self.stored.range.clone()
    }

    /// The name of the imported file that it starts in, if that is not the source itself.
    pub fn import(self) -> Option<&'a str> {
        self.sort().import.as_deref()
    }

    /// In the order of the source.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'a>> + ExactSizeIterator + Clone {
        let row = if self.sort().is_token { 0..0 } else { self.stored.content.clone() };
        self.tree.children[row].iter().map(|&index| self.tree.node(index))
    }

    /// The first child with this label.
    pub fn child(self, label: &str) -> Option<Node<'a>> {
        self.children().find(|child| child.label() == Some(label))
    }
}

impl std::fmt::Debug for Tree {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.root().fmt(formatter)
    }
}

/// As in `Sum(a:number "1" "+" b:number "2")`.
impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mut open, mut next) = (Vec::new(), Some(*self));
        loop {
            let mut separator = " ";
            if let Some(node) = next {
                node.label().map_or(Ok(()), |label| write!(formatter, "{label}:"))?;
                formatter.write_str(node.name())?;
                match node.text() {
                    Some(_) if node.name().starts_with('"') => {}
                    Some(text) => write!(formatter, " {text:?}")?,
                    None => {
                        formatter.write_str("(")?;
                        open.push(node.children());
                        separator = "";
                    }
                }
            }
            let Some(siblings) = open.last_mut() else { return Ok(()) };
            next = siblings.next();
            open.pop_if(|_| next.is_none());
            formatter.write_str(if next.is_some() { separator } else { ")" })?;
        }
    }
}

#[derive(Default)]
pub(crate) struct TreeBuilder {
    tree: Tree,
    sorts: HashMap<Sort, usize>,
    /// The nodes whose parent is still open.
    orphans: Vec<usize>,
    /// For each open rule: its sort, and where its children begin among the orphans.
    open: Vec<(usize, usize)>,
    limits: Limits,
    overflow: Option<Diagnostic>,
}

impl TreeBuilder {
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    pub fn add(&mut self, event: &Event) {
        if self.overflow.is_some() {
            return;
        }
        match event.kind {
            EventKind::Open => {
                let sort = self.sort_of(event);
                self.open.push((sort, self.orphans.len()));
            }
            EventKind::Token => {
                let (sort, start) = (self.sort_of(event), self.tree.texts.len());
                self.tree.texts += event.text();
                self.store(Stored {
                    sort,
                    range: event.range(),
                    content: start..self.tree.texts.len(),
                });
            }
            EventKind::Wrap => {
                let (sort, first) = (self.sort_of(event), self.open.last().map_or(0, |it| it.1));
                self.adopt(sort, first, event.range());
            }
            EventKind::Close => {
                if let Some((sort, first)) = self.open.pop() {
                    self.adopt(sort, first, event.range());
                }
            }
        }
    }

    /// With a `root`, a rule of that name is put around all that there is.
    pub fn finish(mut self, root: Option<&str>) -> Result<Tree, Diagnostic> {
        if root.is_some() || self.orphans.len() != 1 {
            let tag = Tag { name: root.unwrap_or_default().into(), label: None };
            let sort = self.intern(Sort { tag, import: None, is_token: false });
            let ends = self.orphans.first().zip(self.orphans.last());
            let nodes = &self.tree.nodes;
            let range = ends.map(|(&first, &last)| nodes[first].range.start..nodes[last].range.end);
            self.adopt(sort, 0, range.unwrap_or_default());
        }
        self.overflow.map_or(Ok(self.tree), Err)
    }

    fn sort_of(&mut self, event: &Event) -> usize {
        let (tag, import) = (event.tag.clone(), event.import.cloned());
        self.intern(Sort { tag, import, is_token: event.kind == EventKind::Token })
    }

    fn intern(&mut self, sort: Sort) -> usize {
        *self.sorts.entry(sort).or_insert_with_key(|sort| {
            self.tree.sorts.push(sort.clone());
            self.tree.sorts.len() - 1
        })
    }

    fn adopt(&mut self, sort: usize, first: usize, range: Range<usize>) {
        let start = self.tree.children.len();
        self.tree.children.extend(self.orphans.drain(first..));
        self.store(Stored { sort, range, content: start..self.tree.children.len() });
    }

    fn store(&mut self, node: Stored) {
        self.orphans.push(self.tree.nodes.len());
        self.tree.nodes.push(node);
        let Self { tree, limits, .. } = self;
        self.overflow = (limits.check(Limit::Values, tree.nodes.len(), "the tree"))
            .and_then(|()| limits.check(Limit::HeldText, tree.texts.len(), "the tree's text"))
            .err();
    }
}
