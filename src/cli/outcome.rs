//! How a command ends.

use std::process::ExitCode;

use extra::{Diagnostic, ErrorKind};

/// The exit codes, from best to worst.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    #[default]
    Success = 0,
    /// The source has errors, or an action failed.
    Rejected = 1,
    /// A wrong call, a wrong language file, or failed I/O.
    Trouble = 2,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// What stopped a command, still to be reported.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the library refused an option.
    pub is_usage: bool,
}

impl Failure {
    pub fn usage(message: &str, help: &str) -> Self {
        Diagnostic::usage(message, help).into()
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { exit: Exit::Trouble, diagnostics: vec![diagnostic], is_usage: false }
    }
}

impl From<extra::Error> for Failure {
    fn from(error: extra::Error) -> Self {
        let exit = if error.kind() == ErrorKind::Source { Exit::Rejected } else { Exit::Trouble };
        let is_usage = error.kind() == ErrorKind::Usage;
        Self { exit, diagnostics: error.diagnostics().to_vec(), is_usage }
    }
}
