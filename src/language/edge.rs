//! Rules as the parser follows them: a row of legs, each along one edge of a rule tree.
//!
//! Every rule that is being read has a frame of *slots* for its labels and `let`s. An item's slots
//! follow from the items before it and not from its label's name, so rules that share a prefix
//! agree on them. An item has one slot for its value, and the next for its place in the source.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::bytecode::Program;
use crate::diagnostic::Span;
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::{Item, Level, Precedence, Repeat};

/// Slot 0 holds the value that the nonterminal returns. Then comes the head of a left-recursive rule.
pub(crate) const HEAD_SLOT: u32 = 1;
pub(crate) const ITEM_SLOTS: u32 = 2;
/// The place of the latest infix or postfix operator, for the error if the next cannot follow it.
pub(crate) const OPERATOR_SLOT: u32 = HEAD_SLOT + ITEM_SLOTS;
pub(crate) const FIRST_ITEM_SLOT: u32 = OPERATOR_SLOT + 1;

/// What the parser does on the way into a node.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Edge {
    Root,
    /// `held`: a special terminal whose value goes to a label, and so not to the queue.
    Terminal {
        terminal: Terminal,
        held: bool,
    },
    Call {
        nonterminal: Nonterminal,
        captured: bool,
        floor: Floor,
        /// The labelled group around it that takes its value.
        gathered: Option<Gathering>,
    },
    Group(Arc<Group>),
    /// The next round of `x+`; or of `x ++ s`, which is this many groups further out.
    Again {
        outward: u8,
    },
    /// The start of a left-recursive rule with a level, which the parser may have to pass by.
    Operator(Precedence),
    /// A label on the head of a left-recursive rule.
    Head,
    Action(u32),
    OutTerm(u32),
    Effect(Arc<Program>),
    End,
}

/// The least level of the operators that a nonterminal may go on with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Floor {
    Any,
    /// It is the right operand of a rule with a level.
    Operand(Level),
    /// `Name%60`
    Stated(Level),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Gathering {
    pub slot: u32,
    pub is_list: bool,
}

/// A group, option or repetition. It becomes a helper nonterminal that only its own node enters,
/// so it needs no stack frame and shares the slots of its rule.
#[derive(Debug, PartialEq)]
pub(crate) struct Group {
    pub alternatives: Vec<Alternative>,
    pub repeat: Repeat,
    pub greedy: bool,
    pub captured: bool,
    /// It is made of terminals alone, so a label on it is the source's text.
    pub spelt: bool,
    /// Its label holds what the nonterminals in it return.
    pub gathers: Option<Gathering>,
    /// The slot after those of its items.
    pub end_slot: u32,
}

impl Group {
    /// After its value and its place, a group has a slot for the alternative that it took.
    pub const SLOTS: u32 = ITEM_SLOTS + 1;
}

#[derive(Debug, PartialEq)]
pub(crate) struct Alternative {
    pub legs: Vec<Leg>,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Leg {
    pub edge: Edge,
    pub slot: u32,
    /// It is the rule's own nonterminal at the right edge of a rule with no level.
    pub binds_tightest: bool,
    /// Empty if it has none. Spans are all equal, so legs are shared whatever their labels.
    pub label: Span,
    pub span: Span,
}

impl Leg {
    pub fn new(edge: Edge, slot: u32, span: &Span) -> Self {
        Self { edge, slot, binds_tightest: false, label: span.part(0..0), span: span.clone() }
    }

    pub fn of_item(edge: Edge, slot: u32, item: &Item) -> Self {
        let leg = Self::new(edge, slot, &item.span);
        Self { label: item.label.clone().unwrap_or(leg.label), ..leg }
    }
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub head: Nonterminal,
    /// The body is then the tail, without the leading nonterminal.
    pub left_recursive: bool,
    pub precedence: Option<Precedence>,
    pub body: Alternative,
    /// The slots that its templates and actions read, and those whose regex groups they do.
    pub read: FixedBitSet,
    pub grouped: FixedBitSet,
    /// It has a `local`.
    pub saves_variables: bool,
    /// Written in `[Productions]`, so its span holds its left side too.
    pub classic: bool,
}

impl Rule {
    pub fn level(&self) -> Level {
        self.precedence.map_or(Precedence::TIGHTEST, |precedence| precedence.level)
    }
}
