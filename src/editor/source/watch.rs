//! Runs the translator, and tells where in the source each of its steps stands.

use std::cell::OnceCell;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::Source;
use super::alignment::Alignment;
use crate::diagnostic::{Diagnostic, Text, codes};
use crate::editor::lines::{Lines, Unit};
use crate::language::{Forest, NodeId};
use crate::notation::Repeat;
use crate::translate::Job;
use crate::translate::observe::{Event, Observer, Snapshot, Step};

/// A source of records goes through its passes once for each record. Only the first are compared.
const MOST_PASSES: usize = 12;

/// The text that a pass after the first reads.
pub(super) struct Pass {
    pub text: Arc<Text>,
    source: Arc<Text>,
    alignment: OnceCell<Alignment>,
}

impl Pass {
    pub fn alignment(&self) -> &Alignment {
        self.alignment.get_or_init(|| Alignment::new(&self.source.content, &self.text.content))
    }
}

pub(super) struct Passes(Vec<Pass>);

impl Passes {
    /// Whether `file` is what the translator calls the text of a later pass over this source.
    pub fn names(source: &Text, file: &str) -> bool {
        file.strip_prefix(source.name.as_str()).is_some_and(|rest| rest.starts_with(" after "))
    }

    /// The first pass has none but the source.
    pub fn text(&self, pass: usize) -> Option<&Arc<Text>> {
        Some(&self.0.get(pass.checked_sub(1)?)?.text)
    }

    /// Nothing if several records had one.
    pub fn named(&self, file: &str) -> Option<&Pass> {
        let mut all = self.0.iter().filter(|pass| pass.text.name == file);
        all.next().filter(|_| all.next().is_none())
    }
}

/// One step of the run.
pub(super) struct Sight<'a, 'run> {
    pub event: &'a Event,
    pub run: &'a Snapshot<'a, 'run>,
    /// How many steps came before it.
    pub index: usize,
    /// It is 0 for the first pass, and greater for each later one.
    pub pass: usize,
    reading: Reading<'a>,
}

#[derive(Clone, Copy)]
enum Reading<'a> {
    Source(&'a Lines),
    Pass(&'a Pass),
    /// An import, or a string that an action has had translated.
    Other,
}

impl Sight<'_, '_> {
    /// Where a range of the text being read stands in the source.
    pub fn in_source(&self, range: Range<usize>) -> Option<Range<usize>> {
        match self.reading {
            Reading::Source(lines) => {
                // Imports and records move the offsets, but not the lines and columns.
                let (line, column) = self.run.locate(range.start);
                let start = lines.offset(line - 1, column - 1);
                Some(start..start + range.len())
                    .filter(|it| lines.text.content.get(it.clone()).is_some())
            }
            Reading::Pass(pass) => pass.alignment().exact(range),
            Reading::Other => None,
        }
    }

    /// The token that this step has read from the source. One that a repair made up has no text.
    pub fn token(&self) -> Option<Range<usize>> {
        let is_token = self.event.step == Step::Consumed && !self.event.range.is_empty();
        is_token.then(|| self.in_source(self.event.range.clone()))?
    }

    pub fn forest(&self) -> &Forest {
        &self.run.dialect().forest
    }

    /// How far the step has brought the innermost rule that was open before it.
    pub fn progress(&self) -> Option<NodeId> {
        match self.event.step {
            Step::Consumed | Step::Acting => Some(self.event.node),
            Step::Entered => self.run.returns().next().filter(|&node| node != NodeId::BOTTOM),
            _ => None,
        }
    }
}

/// Where a node stands in the outermost repetition around it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Round {
    Outside,
    Start,
    Within,
}

impl Round {
    pub fn of(forest: &Forest, mut node: NodeId) -> Self {
        let (mut round, mut is_first) = (Self::Outside, true);
        while let Some(site) = forest.trees(forest[node].owner).site {
            is_first &= forest[node].parent.is_some_and(|parent| forest[parent].parent.is_none());
            let repeat = forest.group(forest[node].owner).map(|group| group.repeat);
            if !matches!(repeat, Some(Repeat::Once | Repeat::Optional)) {
                round = if is_first { Self::Start } else { Self::Within };
            }
            node = site;
        }
        round
    }
}

struct Watcher<F> {
    lines: Lines,
    passes: Vec<Pass>,
    steps: usize,
    pass: usize,
    see: F,
}

impl<F: FnMut(&Sight) -> bool> Observer for Watcher<F> {
    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic> {
        let (source, file) = (&self.lines.text, run.file_at(event.range.start));
        let is_pass = Passes::names(source, file);
        if event.step == Step::Entered && run.returns().nth(1).is_none() {
            self.pass = if is_pass { self.passes.len() + 1 } else { 0 };
            if is_pass && self.pass <= MOST_PASSES {
                let text = Text::new(file, run.text(0..usize::MAX));
                self.passes.push(Pass { text, source: source.clone(), alignment: OnceCell::new() });
            }
        }
        let reading = match self.pass.checked_sub(1).and_then(|index| self.passes.get(index)) {
            _ if file == source.name => Reading::Source(&self.lines),
            Some(pass) if is_pass => Reading::Pass(pass),
            _ => Reading::Other,
        };
        let sight = Sight { event, run, index: self.steps, pass: self.pass, reading };
        self.steps += 1;
        match (self.see)(&sight) {
            true => Ok(()),
            false => Err(Diagnostic::new(codes::LIMIT, "the editor has seen enough")),
        }
    }
}

impl Source<'_> {
    /// Shows `see` each step, until it gives false.
    pub(super) fn watch(&self, target: &mut dyn Write, see: impl FnMut(&Sight) -> bool) -> Passes {
        let lines = Lines::new(self.text, Unit::Character);
        let mut watcher = Watcher { lines, passes: Vec::new(), steps: 0, pass: 0, see };
        let job = Job {
            basis: &self.language.basis,
            options: &self.options,
            source: &mut self.text.content.as_bytes(),
            target,
            notify: &mut |_| {},
        };
        // Errors are asked for apart. What was seen before one is still true.
        let _ = job.run_observed(Some(&mut watcher));
        Passes(watcher.passes)
    }
}
