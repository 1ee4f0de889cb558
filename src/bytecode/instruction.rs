//! The instruction set. A new instruction is a row here and an arm in `translate::vm::execute`.

use std::ops::Range;

use super::operand::Operand;
use crate::escape::Passage;
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::{Arithmetic, Comparison, Escape, Filter, Opcode};

/// Declares the set, so that the listing can name each instruction's fields.
macro_rules! instructions {
    ($($(#[$meaning:meta])* $name:ident $({ $($field:ident: $type:ty),* })?,)*) => {
        /// `to` is written and the other operands are read. `target` is an index in the program.
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub(crate) enum Instruction {
            $($(#[$meaning])* $name $({ $($field: $type),* })?,)*
        }

        impl Instruction {
            /// Its name, and the name and the value of each field.
            pub(super) fn fields(&self) -> (&'static str, Vec<(&'static str, &dyn Field)>) {
                match self {
                    $(Self::$name $({ $($field),* })? => {
                        (stringify!($name), vec![$($((stringify!($field), $field as &dyn Field)),*)?])
                    })*
                }
            }
        }
    };
}

pub(super) trait Field: std::fmt::Debug + std::any::Any {}
impl<T: std::fmt::Debug + std::any::Any> Field for T {}

instructions! {
    Nop,
    Move { to: Operand, from: Operand },
    Unset { to: Operand },
    Push { from: Operand },
    Pop { to: Operand },
    /// Takes the oldest value of a token from the queue, or else that of the next token.
    Fetch { to: Operand },
    /// Notes a variable's value, which it gets back when the rule or named template ends.
    Save { variable: Operand },

    /// On two integers, as the classic instructions have it.
    Integer { operator: Arithmetic, to: Operand, left: Operand, right: Operand },
    Real { operator: Arithmetic, to: Operand, left: Operand, right: Operand },
    /// On any two numbers, of which the empty text is 0; `+` also joins two lists.
    Compute { operator: Arithmetic, to: Operand, left: Operand, right: Operand },
    Convert { conversion: Conversion, to: Operand, from: Operand },

    Jump { target: u32 },
    /// Jumps if the value's truth is as `wanted`.
    JumpIf { wanted: bool, value: Operand, target: u32 },
    JumpOn { test: Test, wanted: bool, left: Operand, right: Operand, target: u32 },
    JumpOnEntry { wanted: bool, map: u32, key: Operand, target: u32 },
    JumpOnMatch { wanted: bool, pattern: u32, subject: Operand, target: u32 },
    JumpUnlessList { value: Operand, target: u32 },
    /// Jumps if the label in this local was not reached.
    JumpIfAbsent { label: Operand, target: u32 },
    /// Jumps by a computed number of lines, or out of this part of the stream.
    JumpBy { line: u32, distance: Operand },
    /// Gives the next item of the list in a local, whose index is in the local after it; or jumps.
    Next { to: Operand, list: u32, target: u32 },

    Write { text: FixedText },
    /// Writes a value as a template does.
    Emit { escaping: Escaping, from: Operand },
    /// Writes a value in its delimiters.
    Put { from: Operand },
    Spaces { count: Operand },
    /// Begins to capture what is written.
    Hold,
    /// Ends the capture, as output or as a string.
    Capture { as_string: bool, to: Operand },

    /// An argument that is not given is nowhere.
    Filter { filter: Filter, to: Operand, subject: Operand, argument: Operand, second: Operand },
    Match { to: Operand, subject: Operand, pattern: u32 },
    Split { to: Operand, subject: Operand, pattern: u32 },
    /// The subject is a local, and the replacement the one after it. It names groups if it is the
    /// author's own.
    Replace { is_authors: bool, escaping: Escaping, to: Operand, subject: u32, pattern: u32 },
    /// A regex group of the token that a label holds.
    Group { group: u16, to: Operand, label: Operand, terminal: Terminal },
    /// Adds text to a text, or an item to a list.
    Append { to: Operand, from: Operand },

    /// With `lends`, the value is about to be changed and put back, so a list need not be copied.
    Entry { lends: bool, to: Operand, map: u32, key: Operand },
    SetEntry { lends: bool, map: u32, key: Operand, from: Operand },
    RemoveEntry { map: u32, key: Operand },
    ClearMap { map: u32 },
    Keys { to: Operand, map: u32 },
    List { to: Operand, first: u32, count: u32 },
    Item { lends: bool, to: Operand, list: Operand, index: Operand },
    SetItem { lends: bool, list: Operand, index: Operand, from: Operand },
    RemoveItem { list: Operand, index: Operand },

    /// Runs a named template. Its result is written, or else left in the local `first`.
    Call { writes: Option<Escaping>, template: u32, first: u32, count: u32 },
    /// Runs the program of the action with this name.
    CallAction { name: Operand },
    /// Ends the action or the template, with a value.
    Return { from: Operand },
    End,
    /// Goes on in the next part of the stream.
    FallThrough,
    /// Parses a text. With `writes`, its output goes straight on.
    Read { writes: bool, to: Operand, start: Nonterminal, text: Operand },
    /// Hands an instruction that needs more than the VM to the translator, with the values in these
    /// locals. Any answer is left in the first. `written` marks those that are constants.
    Ask { opcode: Opcode, written: u8, first: u32, count: u32 },
    /// Gives the number of a new use of a macro.
    NextUse { to: Operand },
}

/// Which escape a value gets when it is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escaping {
    /// That of the language in force. Output gets none.
    Language,
    Off,
    /// A filter's, which applies to output too.
    Filter(Escape),
    /// The value is not written at all: that of a call which is a statement.
    Dropped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    /// As an expression compares.
    Compare(Comparison),
    /// As the classic instructions do: two integers, two reals or two texts.
    CompareAlike(Comparison),
    Starts,
    Contains,
    /// The left is an item of the right.
    In,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conversion {
    Complement,
    RealToInteger,
    IntegerToReal,
    IdentifierToString,
    StringToIdentifier,
}

/// A stretch of a table of texts, and what writing it does to the target's markup.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FixedText {
    start: u32,
    length: u32,
    pub passage: Passage,
}

impl FixedText {
    /// A short text is copied as one block of this length, so a table ends in as many spare bytes.
    pub const PADDING: usize = 32;

    /// Adds `text` to `table`, after `before`, which must be the table's latest.
    pub fn add(table: &mut Vec<u8>, before: Option<Self>, text: &[u8]) -> Self {
        table.truncate(table.len().saturating_sub(Self::PADDING));
        let start = before.map_or(table.len(), |before| before.start as usize);
        table.extend_from_slice(text);
        let (length, passage) = (table.len() - start, Passage::of(&table[start..]));
        table.resize(table.len() + Self::PADDING, 0);
        Self { start: start as u32, length: length as u32, passage }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

impl Instruction {
    /// Where it may jump to.
    pub fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Jump { target }
            | Self::JumpIf { target, .. }
            | Self::JumpOn { target, .. }
            | Self::JumpOnEntry { target, .. }
            | Self::JumpOnMatch { target, .. }
            | Self::JumpUnlessList { target, .. }
            | Self::JumpIfAbsent { target, .. }
            | Self::Next { target, .. } => Some(target),
            _ => None,
        }
    }

    pub fn jumps(mut self) -> bool {
        self.target_mut().is_some() || matches!(self, Self::JumpBy { .. })
    }

    /// Whether running it can lead to a switch of language.
    pub fn may_switch(self) -> bool {
        match self {
            Self::Ask { opcode, .. } => opcode.may_switch(),
            _ => matches!(self, Self::Call { .. } | Self::CallAction { .. } | Self::Read { .. }),
        }
    }
}
