//! The steps of a run, for `--trace`, `--tree` and the page. With no observer they cost nothing,
//! since the code then has no operation for them.

#[cfg(feature = "lsp")]
mod outcome;
mod trace;
mod tree;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use self::tree::{RECORDS, TreeWriter};
use super::changes::Description;
use super::code::CallId;
pub(crate) use super::code::Step;
use super::lexer::Token;
use super::parser::{Parser, Parts};
use crate::diagnostic::{Diagnostic, Place};
use crate::language::{Dialect, NodeId};

/// What has just happened.
#[derive(Debug, Clone)]
pub(crate) struct Event {
    pub step: Step,
    /// The node that the parser is then at.
    pub node: NodeId,
    /// In bytes of the text being read: the token, or for any other step the cursor.
    pub range: Range<usize>,
    /// It is the last pass, and not a string that an action has had translated.
    pub is_in_main_text: bool,
}

pub(crate) trait Observer {
    /// An error stops the run.
    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic>;

    /// The ranges of the next events count from this offset of a source of records. The piece
    /// before may have failed, with rules left open.
    fn begin_piece(&mut self, _offset: usize) -> Result<(), Diagnostic> {
        Ok(())
    }
}

/// What an observer can ask about the run at an event.
pub(crate) struct Snapshot<'s, 'a> {
    pub(super) parts: &'s Parts<'a>,
    pub(super) parser: &'s Parser,
    pub(super) call: CallId,
    /// The changes in force, oldest first, and whether each is local.
    pub changes: &'s [(bool, Description)],
}

impl Snapshot<'_, '_> {
    pub fn dialect(&self) -> &Dialect {
        &self.parts.language
    }

    /// Where the open rules return to, innermost first. A whole text returns to the bottom.
    pub fn returns(&self) -> impl Iterator<Item = NodeId> {
        self.parser.stack.returns(&self.parser.code.calls, self.call)
    }

    /// The name of the file that this offset of the text being read lies in.
    pub fn file_at(&self, offset: usize) -> &str {
        self.parts.lexer.reader.input.name_at(offset)
    }

    pub fn text(&self, range: Range<usize>) -> Cow<'_, str> {
        self.parts.lexer.reader.input.text(range, &self.parts.heap)
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        self.parts.lexer.place(range, &self.parts.heap)
    }

    /// The line and the column of an offset.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        self.parts.lexer.reader.input.locate(offset, &self.parts.heap)
    }

    pub fn last_token(&self) -> Token {
        self.parts.lexer.reader.last
    }

    pub fn next_token(&self) -> Option<Token> {
        self.parts.lexer.reader.has_lookahead().then_some(self.parts.lexer.reader.ahead)
    }

    /// How many bytes of the target only wait to be sent, and the text that captures hold.
    pub fn unsent(&self) -> (usize, Cow<'_, str>) {
        let (settled, held) = self.parts.output.unsent();
        (settled, String::from_utf8_lossy(held))
    }

    /// The registers and then the variables, each with its name, for a person to read.
    pub fn globals(&self) -> impl Iterator<Item = (String, String)> {
        let registers = (0..crate::bytecode::REGISTERS).map(|number| format!("r{number}"));
        let variables = self.dialect().programs.variables.names().map(|name| format!("@{name}"));
        registers
            .chain(variables)
            .zip(self.parts.vm.store.globals.iter().map(|&it| self.parts.heap.shown(it)))
    }

    /// The size of the semantic stack, and its values from the top down.
    pub fn semantic_stack(&self) -> (usize, impl Iterator<Item = String>) {
        let stack = &self.parts.vm.store.stack;
        (stack.len(), stack.iter().rev().map(|&it| self.parts.heap.shown(it)))
    }
}
