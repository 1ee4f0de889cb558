//! Translates one source. Each folder is one part, owns its state, and uses only those above it here.
//!
//! | part | job |
//! | --- | --- |
//! | `values` | values, and the heap that their texts lie in |
//! | `output` | the target, and captures |
//! | `lexer` | the texts being read, and their tokens |
//! | `vm` | runs the bytecode of actions, templates and guards |
//! | `code` | the rule trees as runs of operations |
//! | `repair` | what to say of a syntax error, and how to go on after it |
//! | `events` | tells a program of the rules and tokens |
//! | `parser` | runs those, and drives the lexer and the VM |
//! | `changes` | gathers what a source defines |
//! | `observe` | tells the steps to `--trace`, `--tree` and the page |
//!
//! `run` joins them to read one text, and `translator` answers its actions. `records` cuts a source
//! into many texts, and has a run for each.

mod changes;
mod code;
mod coming;
mod events;
mod exe;
mod imports;
mod lexer;
pub(crate) mod observe;
mod openers;
mod options;
mod output;
mod parser;
mod records;
mod repair;
mod run;
mod translator;
mod values;
mod vm;

use std::io::{Read, Write};
use std::rc::Rc;

use self::events::Listener;
use self::lexer::Input;
use self::observe::{Observer, TreeWriter};
pub use self::options::{Notice, Options, Summary, TreeFormat};
pub(crate) use self::run::Basis;
use self::run::{Audience, Ran, Run, Watchers};
use self::values::Freezer;
use crate::budget::Bounded;
use crate::constant::Constant;
use crate::diagnostic::Diagnostic;
use crate::event::Event;
use crate::workers::Workers;

/// What one run reads, writes and tells.
pub(crate) struct Job<'a> {
    pub basis: &'a Basis,
    pub options: &'a Options,
    pub source: &'a mut dyn Read,
    pub target: &'a mut dyn Write,
    pub notify: &'a mut dyn FnMut(Notice<'_>),
}

impl Job<'_> {
    pub fn run(self) -> Ran<Summary> {
        let Some(format) = self.options.tree else { return self.run_observed(None) };
        let Self { basis, options, source, target, notify } = self;
        let target = &mut Bounded::new(target, &options.limits);
        let mut tree = TreeWriter::new(format, target, options.limits);
        if basis.dialect.setup().records.cuts_source {
            tree.begin_records().map_err(alone)?;
        }
        let job = Job { basis, options, source, target: &mut std::io::sink(), notify };
        let summary = job.run_observed(Some(&mut tree))?;
        tree.finish().map(|()| summary).map_err(alone)
    }

    pub fn run_observed(self, observer: Option<&mut dyn Observer>) -> Ran<Summary> {
        let observer = observer.map(|observer| observer as &mut dyn Observer);
        Ok(self.run_for(Watchers { observer, listener: None }, false)?.0)
    }

    /// At most `patience` events wait for a label to be settled.
    pub fn run_heard(self, hear: &mut dyn FnMut(Event<'_>), patience: usize) -> Ran<Summary> {
        let listener = Some(Listener { hear, patience, gaps: Rc::default(), offset: 0 });
        Ok(self.run_for(Watchers { observer: None, listener }, false)?.0)
    }

    /// Gives what the starting rule returns, if it is one that does.
    pub fn evaluate(self) -> Ran<Option<Constant>> {
        let dialect = &self.basis.dialect;
        let returns =
            dialect.setup().passes.last().is_some_and(|&it| dialect.forest.trees(it).returns);
        Ok(self.run_for(Watchers::default(), returns)?.1)
    }

    fn run_for(
        self,
        mut watchers: Watchers,
        keeps_result: bool,
    ) -> Ran<(Summary, Option<Constant>)> {
        let Self { basis: loaded, options, source, target, notify } = self;
        let options = &options.with_budget();
        let mut basis = loaded.with_variables(options).map_err(alone)?;
        let workers = Workers::new(options.threads);
        let surveyed = records::survey(&mut basis, loaded, options, &workers, notify)?;

        let (setup, name) = (basis.dialect.setup(), options.name());
        let locale = setup.settings.active_locale();
        let mut decoder = options.open(source, locale, &workers).map_err(alone)?;
        // After a pass, events are of what that wrote.
        if let Some(listener) = watchers.listener.as_ref().filter(|_| setup.passes.len() == 1) {
            decoder = decoder.noting(listener.gaps.clone());
        }
        let target = &mut Bounded::new(target, &options.limits);
        let audience = Audience { target, notify, watchers: watchers.again() };
        let run = Run { basis: &basis, options, passes: &setup.passes };
        let (summary, result) = if setup.records.cuts_source {
            (records::translate(run, decoder, surveyed.faults, &workers, audience)?, None)
        } else {
            let keep = |parts: &parser::Parts, result| {
                let mut freezer = Freezer::new(&parts.heap, &parts.limits);
                keeps_result.then(|| freezer.freeze(result)).transpose()
            };
            let ran = run.read(|_| Input::streamed(name, decoder), audience, keep);
            ran.map_err(|errors| openers::place_lost(errors, &run))?
        };
        Ok((summary.and(surveyed.summary), result))
    }
}

fn alone(error: Diagnostic) -> Vec<Diagnostic> {
    vec![error]
}
