//! What the parser drives.

use crate::diagnostic::Diagnostic;
use crate::language::LanguageStack;
use crate::limits::{Limit, Limits};
use crate::translate::lexer::Lexer;
use crate::translate::options::{Notice, Summary};
use crate::translate::output::Output;
use crate::translate::values::{Heap, Roots, Value};
use crate::translate::vm::{Surroundings, Vm};

/// The other parts of a run. Each owns its state, and they meet only here.
pub(crate) struct Parts<'a> {
    pub language: LanguageStack,
    pub heap: Heap,
    pub lexer: Lexer<'a>,
    pub vm: Vm,
    pub output: Output<'a>,
    pub reporter: Reporter<'a>,
    pub limits: Limits,
}

/// Tells the caller what a run has to say while it goes on.
pub(crate) struct Reporter<'a> {
    pub notify: &'a mut dyn FnMut(Notice<'_>),
    pub summary: Summary,
    /// The diagnostics that go before the error now on its way up.
    pub earlier: Vec<Diagnostic>,
}

impl<'a> Parts<'a> {
    #[inline(always)]
    pub fn vm(&mut self) -> (&mut Vm, Surroundings<'_, 'a>) {
        (
            &mut self.vm,
            Surroundings {
                dialect: &self.language,
                heap: &mut self.heap,
                output: &mut self.output,
            },
        )
    }

    /// With the place of the last token, unless it has one.
    pub fn placed(&self, error: Diagnostic) -> Diagnostic {
        self.lexer.placed(error, &self.heap)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let (diagnostic, summary) =
            (self.lexer.with_importers(self.placed(diagnostic)), &mut self.reporter.summary);
        *if diagnostic.is_error() { &mut summary.errors } else { &mut summary.warnings } += 1;
        (self.reporter.notify)(Notice::Diagnostic(&diagnostic));
    }

    /// Wins back the heap's room, and refuses values that hold too much. The parser needs the locals below `top`.
    #[cold]
    pub(super) fn collect(&mut self, top: usize) -> Result<(), Diagnostic> {
        let needed = top.max(self.vm.highest_top() + 1);
        let (store, heap) = (self.vm.roots(top), &mut self.heap);
        let mut live = heap.mark(&mut All(&mut [store, &mut self.output]));
        let windows = self.lexer.keep_windows(&mut live, heap);
        let roots = &mut All(&mut [store, &mut self.output, &mut self.lexer]);
        let held = heap.compact(live, roots, self.limits.get(Limit::HeldText)) - windows
            + store.key_bytes();
        store.reach(needed);
        self.limits.check(Limit::HeldText, held, "the text that all values hold")
    }
}

struct All<'r, 's>(&'r mut [&'s mut dyn Roots]);

impl Roots for All<'_, '_> {
    fn visit(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.0.iter_mut().for_each(|roots| roots.visit(visit));
    }
}
