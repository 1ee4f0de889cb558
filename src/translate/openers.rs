//! Finds an opener that is no longer in memory, by reading the source's file again.
//!
//! The second run is observed, so it can note where each construct begins. Its output and its
//! messages are dropped, and it stops at the error.

use std::fs::File;

use super::lexer::Input;
use super::observe::{Event, Observer, Snapshot, Step};
use super::run::{Audience, Run, Watchers};
use crate::diagnostic::{Diagnostic, LostOpener, Place, codes};
use crate::language::NodeId;
use crate::workers::Workers;

/// How many bytes are read again for all of a run's errors. An observed run is slow.
const MOST_READ: usize = 16 << 20;

/// Gives a place to the openers that these errors of the run could only name.
pub(super) fn place_lost(errors: Vec<Diagnostic>, run: &Run) -> Vec<Diagnostic> {
    let mut left = MOST_READ;
    let with_opener = |error: Diagnostic| {
        let Some(lost) = error.lost_opener().filter(|lost| lost.cursor <= left) else {
            return error;
        };
        left -= lost.cursor;
        match read_again(lost, run) {
            Some(place) => error.with_found_opener(place),
            None => error,
        }
    };
    errors.into_iter().map(with_opener).collect()
}

fn read_again(lost: &LostOpener, run: &Run) -> Option<Place> {
    // A program that `exe` runs must not run twice.
    let path = run.options.source_file.as_ref().filter(|_| !run.options.allow_exec)?;
    let (options, workers) = (&run.options.with_budget().trace(false), Workers::new(1));
    let locale = run.basis.dialect.settings().active_locale();
    let decoder = options.open(File::open(path).ok()?, locale, &workers).ok()?;
    let mut watch = Watch { lost, depth: 0, open: Vec::new(), has_arrived: false };
    let watchers = Watchers { observer: Some(&mut watch), listener: None };
    let audience = Audience { target: &mut std::io::sink(), notify: &mut |_| {}, watchers };
    let run = Run { options, passes: run.passes.get(..1)?, ..*run };
    let _ = run.read(|_| Input::streamed(options.name(), decoder), audience, |_, _| Ok(()));
    watch.open.pop().filter(|_| watch.has_arrived).map(|(_, place)| place)
}

struct Watch<'l> {
    lost: &'l LostOpener,
    /// How many rules are open.
    depth: usize,
    /// The latest opener of each of those that have read one, with that rule's depth.
    open: Vec<(usize, Place)>,
    has_arrived: bool,
}

impl Observer for Watch<'_> {
    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic> {
        // A string that an action has had translated has offsets of its own.
        if !event.is_in_main_text {
            return Ok(());
        } else if self.has_arrived && event.step == Step::Consumed {
            return Err(Diagnostic::new(codes::LIMIT, "the second reading has passed the error"));
        }
        let is_opener = event.step == Step::Consumed && event.node == NodeId(self.lost.node);
        if is_opener || event.step == Step::Left {
            self.open.pop_if(|(depth, _)| *depth == self.depth);
        }
        self.open.extend(is_opener.then(|| (self.depth, run.place(event.range.clone()))));
        match event.step {
            Step::Entered => self.depth += 1,
            Step::Left => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.has_arrived |= event.range.end == self.lost.cursor;
        Ok(())
    }
}
