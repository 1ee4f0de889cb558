//! All that goes to stderr: the banner, diagnostics, progress and the summary.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use extra::{Diagnostic, Notice};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::outcome::{Exit, Failure};
use super::screen;

/// Work that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Console {
    quiet: bool,
    no_warnings: bool,
    color: bool,
    /// Counts bytes of source. Hidden until the work proves long.
    progress: ProgressBar,
    /// The same for a first reading, which comes before any of the source.
    survey: ProgressBar,
}

impl Console {
    pub fn new(quiet: bool, no_warnings: bool) -> Self {
        let color = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        Self {
            quiet,
            no_warnings,
            color,
            progress: ProgressBar::hidden(),
            survey: ProgressBar::hidden(),
        }
    }

    /// Writes `text` in one piece, so that threads do not mix their lines.
    pub fn line(&self, text: &str) {
        // An empty text only ends the line that the output has left open.
        let line_break = Some(screen::line_break()).filter(|_| !text.is_empty()).unwrap_or("");
        let text = format!("{line_break}{}\n", text.strip_suffix('\n').unwrap_or(text));
        // If stderr is gone there is nobody to tell.
        let write = || io::stderr().write_all(text.as_bytes());
        let _ = self.progress.suspend(|| self.survey.suspend(write));
    }

    /// A line that `-q` drops.
    pub fn remark(&self, text: &str) {
        if !self.quiet {
            self.line(text);
        }
    }

    pub fn report(&self, diagnostic: &Diagnostic) {
        if diagnostic.is_error() || !self.no_warnings {
            self.line(&format!("{}\n\n", diagnostic.render(self.color)));
        }
    }

    pub fn fail(&self, failure: &Failure) -> Exit {
        self.end_progress();
        failure.diagnostics.iter().for_each(|diagnostic| self.report(diagnostic));
        failure.exit
    }

    pub fn notify(&self, notice: Notice<'_>) {
        match notice {
            Notice::Diagnostic(diagnostic) => self.report(diagnostic),
            Notice::Debug(text) => self.line(text),
            Notice::Breakpoint(text) => {
                self.line(text);
                self.wait_for_enter();
            }
            Notice::Surveying { read, size } => self.show_survey(read, size),
            _ => {}
        }
    }

    /// Stdin may be the source, so this asks the terminal itself.
    fn wait_for_enter(&self) {
        let keyboard = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };
        if io::stderr().is_terminal()
            && let Ok(keyboard) = File::open(keyboard)
        {
            self.line("press Enter to go on");
            self.progress.suspend(|| BufReader::new(keyboard).lines().next());
        }
    }

    /// The closing line. The count of recovered errors is given even under `-q`.
    pub fn summarize(&self, done: &str, errors: usize, warnings: usize) {
        self.end_progress();
        let mut parts = if self.quiet { Vec::new() } else { vec![done.to_owned()] };
        if errors > 0 {
            parts.push(count(errors, "error"));
        }
        if warnings > 0 && !self.quiet && !self.no_warnings {
            parts.push(count(warnings, "warning"));
        }
        if !parts.is_empty() {
            self.line(&parts.join(", "));
        }
    }

    /// Gets ready to show progress through `total` bytes, or through a stream of unknown length.
    pub fn start_progress(&self, total: Option<u64>) {
        if !self.quiet && io::stderr().is_terminal() {
            prepare(&self.progress, "", total);
        }
    }

    pub fn advance(&self, bytes: usize) {
        if self.survey.length().is_some() {
            self.survey.finish_and_clear();
            self.survey.unset_length();
            self.progress.reset();
        }
        if self.progress.length().is_some() {
            show_once_long(&self.progress);
            self.progress.inc(bytes as u64);
        }
    }

    fn show_survey(&self, read: u64, size: Option<u64>) {
        // With many files, the bar of them all stays.
        if self.progress.length().is_none() || self.progress.position() > 0 {
            return;
        } else if self.survey.length() != Some(size.unwrap_or(u64::MAX)) {
            prepare(&self.survey, "first reading ", size);
        }
        show_once_long(&self.survey);
        self.survey.set_position(read);
    }

    fn end_progress(&self) {
        self.survey.finish_and_clear();
        self.progress.finish_and_clear();
    }
}

fn prepare(bar: &ProgressBar, title: &'static str, total: Option<u64>) {
    let template = match total {
        Some(_) => "{prefix}{wide_bar} {bytes}/{total_bytes}, {eta} left",
        None => "{prefix}{bytes} read, {bytes_per_sec}",
    };
    bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
    bar.set_prefix(title);
    bar.set_length(total.unwrap_or(u64::MAX));
    bar.reset();
}

fn show_once_long(bar: &ProgressBar) {
    if bar.is_hidden() && bar.elapsed() > PATIENCE {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
}

/// `1 line`, `2 lines`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
