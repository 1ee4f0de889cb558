//! A translation step by step, for the page of `extra serve`.
//!
//! **Unstable.** It is public only because the server is in the binary crate, and it may change or
//! go in any release.
//!
//! Nothing is kept from one request to the next. A translation always takes the same course, so one
//! run counts the steps and a second records the page of them that is wanted.

#[cfg(feature = "lsp")]
mod assist;
mod files;
mod moments;
mod rule;
mod tree;

use std::cell::Cell;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::json;

#[cfg(feature = "lsp")]
pub use self::assist::{AssistRequest, assist};
pub(crate) use self::files::is_language;
pub use self::files::{Includes, PageFile, read, read_with_includes};
use self::moments::Recorder;
pub use self::tree::{TreeRequest, tree};
use crate::diagnostic::{Diagnostic, codes};
use crate::translate::observe::{Event, Observer, Snapshot, Step};
use crate::translate::{Job, Notice, Options};
use crate::{Error, Limits};

const PAGE: usize = 200;
const LARGEST_TARGET: usize = 4 << 20;
const MOST_DIAGNOSTICS: usize = 100;
const MOST_SWITCHES: usize = 100_000;

/// What to translate, and which step to show.
#[derive(Debug, Serialize, Deserialize)]
pub struct Request {
    language: NamedText,
    source: NamedText,
    wanted: Wanted,
    /// A nonterminal whose trees are drawn at every step.
    pinned: Option<String>,
}

/// A text in one of the page's editors.
#[derive(Debug, Serialize, Deserialize)]
pub struct NamedText {
    name: String,
    text: String,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Wanted {
    End,
    Step(usize),
    /// The step that reads past this offset in the source, which counts UTF-16 units.
    Offset(usize),
}

/// The target and a page of steps as JSON. What the run has to say is added to `diagnostics`.
///
/// # Errors
///
/// The language does not load.
pub fn record(
    request: &Request,
    includes: &Includes,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<String, Error> {
    let Request { language, source, wanted, pinned } = request;
    let language = includes.load(language, limits)?;
    diagnostics.extend_from_slice(language.diagnostics());

    let options = Options::new().limits(*limits).source_name(&source.name);
    let sent = Cell::new(0);
    let run = |observer: &mut dyn Observer, notify: &mut dyn FnMut(Notice<'_>)| {
        let mut target = BoundedTarget { bytes: Vec::new(), sent: &sent };
        sent.set(0);
        let (basis, source) = (&language.basis, &mut source.text.as_bytes());
        let outcome = Job { basis, options: &options, source, target: &mut target, notify }
            .run_observed(Some(observer));
        (outcome, String::from_utf8_lossy(&target.bytes).into_owned())
    };

    let lines = Lines::new(source);
    let goal = if let Wanted::Offset(offset) = *wanted { Some(lines.place(offset)) } else { None };
    let mut counter =
        StepCounter { lines: &lines, goal, steps: 0, reached: None, switches: Vec::new() };
    let (outcome, target) = run(&mut counter, &mut |notice| match notice {
        Notice::Diagnostic(found) if diagnostics.len() < MOST_DIAGNOSTICS => {
            diagnostics.push(explained(found.clone()))
        }
        _ => {}
    });
    let finished =
        outcome.map_err(|errors| diagnostics.extend(errors.into_iter().map(explained))).is_ok();

    let wanted = if let Wanted::Step(step) = *wanted { Some(step) } else { counter.reached };
    let wanted = wanted.unwrap_or(usize::MAX).min(counter.steps.saturating_sub(1));
    let first = wanted - wanted % PAGE;
    let mut recorder =
        Recorder::new(first..first + PAGE, &lines, &target, &sent, pinned.as_deref());
    // It ends as the first run did, or is cut short after the page.
    let _ = run(&mut recorder, &mut |_| {});
    let names: Vec<_> = language.basis.dialect.named_nonterminals().map(|(_, name)| name).collect();
    let recording = json!({
        "target": target,
        "finished": finished,
        "total": counter.steps,
        "first": first,
        "wanted": wanted,
        "switches": counter.switches,
        "nonterminals": names,
        "steps": recorder.moments,
        "trees": recorder.drawings,
        "changes": recorder.changes,
    });
    Ok(recording.to_string())
}

fn explained(found: Diagnostic) -> Diagnostic {
    if found.is(codes::EXEC) { found.note("the page never runs a program") } else { found }
}

/// Counts the steps, and finds those that the page can jump to.
struct StepCounter<'a> {
    lines: &'a Lines<'a>,
    /// The line and column to be read past, and the step that did.
    goal: Option<(usize, usize)>,
    reached: Option<usize>,
    steps: usize,
    switches: Vec<usize>,
}

impl Observer for StepCounter<'_> {
    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic> {
        match event.step {
            Step::Changed | Step::Restored if self.switches.len() < MOST_SWITCHES => {
                self.switches.push(self.steps)
            }
            Step::Consumed if self.lines.are_read_by(run) => {
                let has_passed = |goal: &mut _| run.locate(event.range.end) > *goal;
                self.reached = self.reached.or(self.goal.take_if(has_passed).map(|_| self.steps));
            }
            _ => {}
        }
        self.steps += 1;
        Ok(())
    }
}

/// Converts between the translator's lines and columns and a browser's offsets.
struct Lines<'a> {
    name: &'a str,
    /// Each line, and its offset.
    lines: Vec<(usize, &'a str)>,
}

impl<'a> Lines<'a> {
    fn new(source: &'a NamedText) -> Self {
        let mut next = 0;
        let lines = source.text.split('\n').map(|line| {
            let start = next;
            next += line.encode_utf16().count() + 1;
            (start, line)
        });
        Self { name: &source.name, lines: lines.collect() }
    }

    /// False while it reads the text of a later pass, or a string.
    fn are_read_by(&self, run: &Snapshot) -> bool {
        run.file_at(run.last_token().start) == self.name
    }

    fn offset(&self, (line, column): (usize, usize)) -> usize {
        let (start, text) = self.lines[line.min(self.lines.len()) - 1];
        start + text.chars().take(column - 1).map(char::len_utf16).sum::<usize>()
    }

    fn place(&self, offset: usize) -> (usize, usize) {
        let line = self.lines.partition_point(|&(start, _)| start <= offset);
        let (start, text) = self.lines[line - 1];
        (line, 1 + char::decode_utf16(text.encode_utf16().take(offset - start)).count())
    }
}

struct BoundedTarget<'a> {
    bytes: Vec<u8>,
    /// Their count, for the recorder to see.
    sent: &'a Cell<usize>,
}

impl Write for BoundedTarget<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > LARGEST_TARGET {
            let limit = LARGEST_TARGET >> 20;
            return Err(io::Error::other(format!("it is over the page's limit of {limit} MiB")));
        }
        self.bytes.extend_from_slice(bytes);
        self.sent.set(self.bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
