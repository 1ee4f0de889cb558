//! Lexes at any offset of the text, for a trial and not for the parser.

use std::ops::Range;
use std::sync::Arc;

use crate::bytecode::Program;
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Terminal;
use crate::language::Dialect;
use crate::translate::lexer::{Context, Lexer, Token};
use crate::translate::output::Output;
use crate::translate::values::{Heap, Value};
use crate::translate::vm::{Surroundings, Vm};

/// The lexer, and what its guards read. They see the variables as they stand at the error.
pub(crate) struct Tokens<'t, 'a> {
    pub dialect: &'t Dialect,
    pub lexer: &'t mut Lexer<'a>,
    pub heap: &'t mut Heap,
    pub vm: &'t mut Vm,
    pub output: &'t mut Output<'a>,
    pub first_free_local: usize,
    /// The source could not be read on, which must end the run.
    pub failure: Option<Diagnostic>,
}

impl Tokens<'_, '_> {
    /// The first token from an offset on, if the lexer may choose among those that `fit`.
    pub(super) fn next(&mut self, from: usize, fits: &dyn Fn(Terminal) -> bool) -> Option<Token> {
        if self.failure.is_some() {
            return None;
        }
        let (dialect, first_free_local) = (self.dialect, self.first_free_local);
        let mut context =
            OnTrial { dialect, fits, vm: self.vm, output: self.output, first_free_local };
        let start = self.lexer.vocabulary.start(dialect, None);
        match self.lexer.scanner(dialect, self.heap, &mut context).next(start, from) {
            Ok(token) => token,
            // Any other error may come of lexing where the parser never will.
            Err(error) => {
                let is_real = [codes::READ, codes::WRITE, codes::ENCODING].map(|it| error.is(it));
                self.failure = is_real.contains(&true).then_some(error);
                None
            }
        }
    }

    /// As much of the range as is still in memory.
    pub(super) fn bytes(&self, range: Range<usize>) -> &[u8] {
        self.lexer.reader.input.bytes(range, self.heap)
    }

    pub(super) fn past(&self, token: Token) -> usize {
        self.lexer.reader.input.past(token, self.heap)
    }
}

struct OnTrial<'s, 'a> {
    dialect: &'s Dialect,
    fits: &'s dyn Fn(Terminal) -> bool,
    vm: &'s mut Vm,
    output: &'s mut Output<'a>,
    first_free_local: usize,
}

impl Context for OnTrial<'_, '_> {
    fn competes(&mut self, terminal: Terminal) -> bool {
        let setup = self.dialect.setup();
        !setup.settings.contextual || setup.reserved.contains(&terminal) || (self.fits)(terminal)
    }

    fn holds(
        &mut self,
        guard: &Arc<Program>,
        text: Value,
        heap: &mut Heap,
    ) -> Result<bool, Diagnostic> {
        let around = &mut Surroundings { dialect: self.dialect, heap, output: self.output };
        self.vm.holds(guard, text, self.first_free_local, around)
    }

    fn before_waiting(&mut self, heap: &Heap) -> Result<(), Diagnostic> {
        self.output.flush(heap)
    }
}
