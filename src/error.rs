//! Why a call into the library failed.

use crate::budget::CANCELLED;
use crate::diagnostic::{Diagnostic, codes};

/// Whose fault a failure is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has an error, or an action failed on it.
    Source,
    /// The language file, grammar or table is wrong.
    Language,
    /// An option is wrong.
    Usage,
    /// Reading or writing failed.
    Io,
    /// The caller has set the [flag](crate::Options::cancel_flag) that ends the run.
    Cancelled,
}

/// A failure, with every diagnostic that explains it.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// `kind` applies unless the diagnostics tell of failed I/O, a wrong option or cancelling.
    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        let kind = match diagnostics.last() {
            Some(last) if last.is(codes::READ) || last.is(codes::WRITE) => ErrorKind::Io,
            Some(last) if last.is(codes::BAD_OPTION) => ErrorKind::Usage,
            Some(last) if last.is_over(CANCELLED) => ErrorKind::Cancelled,
            _ => kind,
        };
        Self { kind, diagnostics }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The errors, at least one, and the warnings found beside them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
