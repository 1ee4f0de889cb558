//! The parser's operations. A slot counts from the base of the chain that is on top of the stack.

use super::calls::{CallId, Point};
use crate::bytecode::{FixedText, Operand};
use crate::grammar::Terminal;
use crate::language::NodeId;
use crate::notation::{Arithmetic, Level};

/// An index of the operations. No run starts at zero, so a table can use that for "not made yet".
pub(crate) type Address = u32;
pub(crate) type SiteId = u32;
pub(crate) type ActionId = u32;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Op {
    /// Lexes for a site, and goes to the run that is specialised on that token.
    Choose(SiteId),
    /// `Consume`, then `Choose`.
    Advance(SiteId),
    /// Only lexes.
    Look(SiteId),
    /// Lexes and consumes the one terminal that can come.
    Expect {
        site: SiteId,
        terminal: Terminal,
    },
    Consume,
    /// Lexes a second token, and goes to the run that is specialised on both.
    Peek(SiteId),
    /// Lets still more tokens choose.
    PeekFurther(SiteId),
    /// Tests the next token, or the second, against the whole stack.
    Vet(SiteId),
    VetPeeked(SiteId),
    Reject(SiteId),
    /// The nonterminal has no rule.
    Empty(Point),
    Finish,
    /// Counts a token that took up no text.
    Idle,

    /// Pushes a chain of calls, and moves the base by its shift.
    Enter {
        call: CallId,
        shift: u32,
    },
    Return,
    /// Returns to the run that is specialised on the lookahead.
    ReturnSeeing,
    /// Becomes a `Jump` once the run from there is made.
    Goto(Point),
    Jump(Address),
    /// Goes on if the operator may follow here, and else leaves the nonterminal.
    Bind {
        site: SiteId,
        precedence: u32,
    },
    /// A `Bind` that is known to go on only notes the operator's place.
    Bound(u32),
    /// Notes the rule that has just ended, which is the left operand of any `Bind`.
    Ended {
        end: NodeId,
        level: Packed,
    },

    /// These fill a slot: with the last token's value, or with the token itself for its groups.
    Keep(u32),
    KeepWhole(u32),
    /// `Consume`, then `Keep`.
    Take(u32),
    OpenPlace(u32),
    ClosePlace(u32),
    OpenSpelling,
    CloseSpelling(u32),
    OpenCapture,
    CloseCapture(u32),
    /// Holds a nonterminal's output; gives it to a label on its head; lets it go.
    Hold,
    TakeHead(u32),
    Release,
    /// The rule asks for the head of a nonterminal that was entered with no hold.
    HeadIsGone,
    /// Moves a value that a nonterminal returned.
    Carry {
        to: u32,
        from: u32,
    },
    NewList(u32),
    Gather {
        list: u32,
        from: u32,
    },
    Clear {
        first: u32,
        count: u32,
    },
    /// Marks a label that no rule reads yet.
    Lose(u32),
    /// Gives back the variables that the rule with this shift has saved.
    Restore(u32),
    Queue,

    Write(FixedText),
    /// The same for a text that could form a ligature with a value before it.
    WriteApart(FixedText),
    /// `Write` for a short text.
    WriteShort(u32),
    /// Writes a value between two short texts if that is simple, and then skips the operations
    /// that would have.
    Fill {
        before: u32,
        slot: u32,
        after: u32,
        spared: u8,
    },
    /// Skips the next operation if the value's truth is as wanted, since that action would end at once.
    SkipIf {
        wanted: bool,
        value: Operand,
    },
    /// Runs a whole action in the VM, which may switch the language.
    Perform(ActionId),
    /// One instruction of a short action. If its quick case does not apply, the VM runs the rest.
    Do(u32),
    /// The commonest of those, on locals alone.
    Copy {
        to: u32,
        from: u32,
    },
    Set {
        to: u32,
        number: i32,
    },
    Compute {
        operator: Arithmetic,
        to: u32,
        left: u32,
        right: u32,
    },
    Emit(u32),
    /// `pop r; add s0, r` and its like.
    Combine {
        operator: Arithmetic,
        register: u8,
    },
    /// `Take`, and `Copy` of that label.
    TakeAndCopy {
        slot: u32,
        to: u32,
    },
    /// `Take`, and `push` of that label.
    TakeAndPush(u32),
    /// `Queue`, then `fetch`, and perhaps `push` of what was fetched.
    Fetch {
        pushes: bool,
        to: Operand,
    },

    /// Puts the text before the lookahead in a slot, for the `Echo` after it.
    KeepSkipped(u32),
    Echo {
        slot: u32,
        point: Point,
    },
    Observe(Step, Point),
    /// Tells a listener this range of the code's news.
    Tell {
        from: u32,
        until: u32,
    },
}

/// A level that does not make an operation longer by its alignment.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(C, packed(4))]
pub(crate) struct Packed(pub Level);

/// A step that an observer is told of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// The node is the root of a named nonterminal's first tree.
    Entered,
    /// A left-recursive round begins, at the root of the second tree.
    Recurred,
    /// The nonterminal is done, but still open.
    Left,
    Consumed,
    /// The action, template or output terminal on the way to this node is about to run.
    Acting,
    /// A change came into force, or a local one ended.
    Changed,
    Restored,
}

const _: () = assert!(size_of::<Op>() <= 16);
