//! What the parser drives.

use crate::diagnostic::{Diagnostic, MOST_ERRORS};
use crate::grammar::Nonterminal;
use crate::language::{Dialect, LanguageStack, TerminalSet};
use crate::limits::{Limit, Limits};
use crate::translate::code::Code;
use crate::translate::events::{Scene, Teller};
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
    pub teller: Option<Box<Teller<'a>>>,
    pub limits: Limits,
}

/// Tells the caller what a run has to say while it goes on.
pub(crate) struct Reporter<'a> {
    pub notify: &'a mut dyn FnMut(Notice<'_>),
    pub summary: Summary,
    /// The diagnostics that go before the error now on its way up.
    pub earlier: Vec<Diagnostic>,
    pub keeps_going: bool,
    /// The errors that only `keeps_going` has passed over. The run fails with them at its end.
    pub withheld: Vec<Diagnostic>,
    /// Where to put what could have come at the end of the source, if anyone asks.
    pub ending: Option<&'a mut Option<Coming>>,
}

/// What can be read at a point of a source.
#[cfg_attr(not(feature = "lsp"), allow(dead_code, reason = "only an editor asks"))]
pub(crate) struct Coming {
    /// The syntax in force there, which has the names, spellings and descriptions of the rest.
    pub dialect: Dialect,
    pub terminals: TerminalSet,
    /// The outermost nonterminals that can start there, as an error would name them.
    pub phrases: Vec<Nonterminal>,
}

impl<'a> Reporter<'a> {
    pub fn new(
        notify: &'a mut dyn FnMut(Notice<'_>),
        keeps_going: bool,
        ending: Option<&'a mut Option<Coming>>,
    ) -> Self {
        let (summary, earlier, withheld) = Default::default();
        Self { notify, summary, earlier, keeps_going, withheld, ending }
    }

    /// How many more errors will be shown.
    pub fn errors_left(&self) -> usize {
        MOST_ERRORS.saturating_sub(self.summary.errors)
    }

    /// What a run comes to, given how its parser ended.
    pub fn conclude<T>(
        self,
        outcome: Result<T, Diagnostic>,
    ) -> Result<(Summary, T), Vec<Diagnostic>> {
        let mut errors = self.withheld;
        match outcome {
            Ok(result) if errors.is_empty() => return Ok((self.summary, result)),
            Ok(_) => {}
            Err(error) if errors.len() + 1 == MOST_ERRORS => errors.push(as_last(error)),
            Err(error) => errors.extend(self.earlier.into_iter().chain([error])),
        }
        Err(errors)
    }
}

fn as_last(error: Diagnostic) -> Diagnostic {
    error.note(format!("no more than these {MOST_ERRORS} errors are shown"))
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

    /// Whether the run goes on after an error in the source.
    pub fn goes_on(&self) -> bool {
        self.reporter.keeps_going || self.language.settings().error_recovery
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let mut diagnostic = self.lexer.with_importers(self.placed(diagnostic));
        let reporter = &mut self.reporter;
        if diagnostic.is_error() {
            let left = reporter.errors_left();
            reporter.summary.errors += 1;
            match left {
                0 => return,
                1 => diagnostic = as_last(diagnostic),
                _ => {}
            }
            if reporter.keeps_going && !self.language.settings().error_recovery {
                return reporter.withheld.push(diagnostic);
            }
        } else {
            reporter.summary.warnings += 1;
        }
        (reporter.notify)(Notice::Diagnostic(&diagnostic));
    }

    #[inline(never)]
    pub(super) fn tell(&mut self, code: &Code, news: std::ops::Range<usize>) {
        self.with_teller(code, |teller, scene| teller.tell(&code.news[news], scene));
    }

    pub fn tell_of_end(&mut self, code: &Code) {
        self.with_teller(code, Teller::finish);
    }

    #[inline(always)]
    fn with_teller(&mut self, code: &Code, tell: impl FnOnce(&mut Teller<'a>, &Scene)) {
        let Self { teller: Some(teller), language, lexer, heap, .. } = self else { return };
        tell(
            teller,
            &Scene { tags: &code.tags.all, forest: &language.forest, reader: &lexer.reader, heap },
        );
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
