//! What a caller asks of a translation, and what it hears back.

use std::any::Any;
use std::io::Read;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use smol_str::SmolStr;

use super::values::Value;
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};
use crate::text::{self, Decoder};
use crate::value::Callback;
use crate::workers::Workers;

/// How to translate one source.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub(super) source_name: Option<String>,
    pub(super) encoding: Option<String>,
    pub(crate) limits: Limits,
    pub(super) allow_exec: bool,
    pub(super) variables: Vec<(String, String)>,
    pub(super) tree: Option<TreeFormat>,
    pub(super) trace: bool,
    pub(super) import_folders: Vec<PathBuf>,
    pub(super) threads: usize,
    pub(super) source_file: Option<PathBuf>,
    pub(super) allow_survey_file: bool,
    /// What a first reading has found, for other sources with these options or a clone of them.
    pub(super) survey_memo: Arc<Mutex<Option<Box<dyn Any + Send>>>>,
    pub(super) resolver: Option<Callback<Resolver>>,
    cancel_flag: Option<Arc<AtomicBool>>,
    /// Only the copy that a job makes for itself has one.
    pub(super) budget: Option<Arc<Budget>>,
    pub(super) keep_going: bool,
    pub(super) scans_only: bool,
}

pub(super) type Resolver = dyn Fn(&str, &str) -> Result<(String, String), String> + Send + Sync;

impl Options {
    /// UTF-8, the default limits, and no outside programs.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name that errors give the source.
    #[must_use]
    pub fn source_name(self, name: &str) -> Self {
        Self { source_name: Some(name.to_owned()), ..self }
    }

    /// The source's encoding, as a WHATWG label such as `windows-1250`.
    #[must_use]
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.to_owned()), ..self }
    }

    /// Bounds on what the source may cost.
    #[must_use]
    pub fn limits(self, mut limits: Limits) -> Self {
        limits.set(Limit::ValueSize, limits.get(Limit::ValueSize).min(Value::LONGEST / 2));
        Self { limits, ..self }
    }

    /// Lets `exe` run programs. A source that can reach `defins` can then run any program.
    #[must_use]
    pub fn allow_exec(self, allow_exec: bool) -> Self {
        Self { allow_exec, ..self }
    }

    /// Gives the variable `@name` its first value: an integer if `value` spells one, else a string.
    #[must_use]
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Lets `import` read the files under this folder. With no folder, nothing can be imported.
    #[must_use]
    pub fn import_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.import_folders.push(folder.into());
        self
    }

    /// Has `import` ask this function for its files, in place of looking in folders.
    ///
    /// It is given the name of the importing file and the path as the source wrote it. It returns
    /// the file's name and its text, or why there is none. Errors show that name, and a file must
    /// always get the same one, for a cycle to be seen.
    #[must_use]
    pub fn import_resolver(
        self,
        resolve: impl Fn(&str, &str) -> Result<(String, String), String> + Send + Sync + 'static,
    ) -> Self {
        Self { resolver: Some(Callback::new(Box::new(resolve))), ..self }
    }

    /// Ends a run soon after any thread sets this flag, with [`ErrorKind::Cancelled`](crate::ErrorKind).
    #[must_use]
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel_flag: Some(flag), ..self }
    }

    /// Translates records, and unpacks bzip2, on this many threads. With one, which is the default,
    /// the caller's thread does all the work.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Tells that the source is this regular file, so that a language's `Survey` can read it first,
    /// and an error can look up a bracket that was opened far back.
    #[must_use]
    pub fn source_file(self, path: impl Into<PathBuf>) -> Self {
        Self { source_file: Some(path.into()), ..self }
    }

    /// Lets the value that [`set`](Self::set) gives a language's `SurveyFile` name a file to read.
    #[must_use]
    pub fn allow_survey_file(self, allow_survey_file: bool) -> Self {
        Self { allow_survey_file, ..self }
    }

    /// Goes on after an error in the source, to find the others. The run still fails, and its
    /// error holds them all, up to 100. Under `ErrorRecovery` it only makes the repairs more careful.
    #[must_use]
    pub fn keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// For the tests: has every token found, and every instruction of the VM done, by its definition.
    #[doc(hidden)]
    #[must_use]
    pub fn scans_only(self, scans_only: bool) -> Self {
        Self { scans_only, ..self }
    }

    /// Writes the parse tree instead of the translation. Actions still run.
    #[must_use]
    pub fn tree(self, format: TreeFormat) -> Self {
        Self { tree: Some(format), ..self }
    }

    /// Gives a [`Notice::Debug`] for each step of the parser.
    #[must_use]
    pub fn trace(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    pub(super) fn with_budget(&self) -> Self {
        Self { budget: Budget::new(self.limits, self.cancel_flag.clone()), ..self.clone() }
    }

    /// The text of the source, or of a file that is surveyed.
    pub(super) fn open<'a>(
        &'a self,
        file: impl Read + 'a,
        locale: Option<&str>,
        workers: &'a Workers,
    ) -> Result<Decoder<'a>, Diagnostic> {
        let (encoding, budget) = (self.encoding.as_deref(), self.budget.as_deref());
        text::open(file, encoding, locale, &self.limits, budget, workers)
    }

    pub(super) fn name(&self) -> SmolStr {
        self.source_name.as_deref().unwrap_or("<source>").into()
    }
}

/// How a parse tree is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeFormat {
    /// `{"rule", "children"}` and `{"token", "line", "column", "text"}` objects.
    Json,
    /// `<rule name>` and `<token name line column>` elements.
    Xml,
}

/// Something that a run has to say while it goes on.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// A warning, or an error that `ErrorRecovery` passed over.
    Diagnostic(&'a Diagnostic),
    /// A line of the trace, or what a pragma shows.
    Debug(&'a str),
    /// `pragma-breakpoint`. The run waits until the callback returns.
    Breakpoint(&'a str),
    /// How far the first reading of a file has come.
    Surveying {
        /// In bytes.
        read: u64,
        /// Of the file, if it is a regular one.
        size: Option<u64>,
    },
}

/// What a run that reached its end has counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The lines of the source.
    pub lines: usize,
    /// The errors that `ErrorRecovery` passed over, and those of records that were left out.
    pub errors: usize,
    /// The warnings.
    pub warnings: usize,
}

impl Summary {
    pub(super) fn count(&mut self, diagnostic: &Diagnostic) {
        *if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings } += 1;
    }

    /// With the errors and warnings of another run too.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            errors: self.errors + other.errors,
            warnings: self.warnings + other.warnings,
            ..self
        }
    }
}
