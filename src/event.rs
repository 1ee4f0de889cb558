//! The steps of a parse, as a program hears of them.

use std::ops::Range;

use smol_str::SmolStr;

/// What has happened. A rule's children come between its `Open` and its `Close`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A rule begins. The range is empty, and lies at its start.
    Open,
    /// A token has been read.
    Token,
    /// A left-recursive rule goes on: the children of the open rule so far become one node of that
    /// rule, which is now its first child. The label and the range are that node's.
    Wrap,
    /// The open rule ends. The range is all of it, and there is no label.
    Close,
}

/// One step of a parse. See [`Language::events`](crate::Language::events).
#[derive(Debug, Clone)]
pub struct Event<'a> {
    pub(crate) kind: EventKind,
    pub(crate) tag: &'a Tag,
    pub(crate) text: &'a [u8],
    pub(crate) range: Range<usize>,
    pub(crate) import: Option<&'a SmolStr>,
}

/// What a rule or a token is called at one place of a grammar.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub name: SmolStr,
    pub label: Option<SmolStr>,
}

impl<'a> Event<'a> {
    /// What has happened.
    #[inline]
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// Of the rule or the token. A literal is named by its text in double quotes.
    #[inline]
    pub fn name(&self) -> &'a str {
        &self.tag.name
    }

    /// Its label in the rule around it, or else that of the nearest labelled group around it there.
    #[inline]
    pub fn label(&self) -> Option<&'a str> {
        self.tag.label.as_deref().filter(|_| self.kind != EventKind::Close)
    }

    /// A token as it is spelt, with `\n` for every newline. Other events have none.
    #[inline]
    pub fn text(&self) -> &'a str {
        str::from_utf8(self.text).unwrap_or_default()
    }

    /// In bytes of the source, or of the [import](Self::import).
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The name of the imported file that it starts in, if that is not the source itself.
    #[inline]
    pub fn import(&self) -> Option<&'a str> {
        self.import.map(SmolStr::as_str)
    }
}
