//! Failed reading and writing, and wrong options. A caller that opens the files itself, as the
//! command line does, reports its own faults in the library's form with these.

use std::io;

use super::{Diagnostic, codes};

impl Diagnostic {
    /// The error for failing to read `what`.
    pub fn unreadable(what: &str, error: &io::Error) -> Self {
        Self::new(codes::READ, format!("cannot read {what}: {}", cause(error)))
    }

    /// The error for failing to write `what`.
    pub fn unwritable(what: &str, error: &io::Error) -> Self {
        Self::new(codes::WRITE, format!("cannot write {what}: {}", cause(error)))
    }

    /// The error for a wrong call, and what to do about it.
    pub fn usage(message: &str, help: &str) -> Self {
        Self::new(codes::BAD_OPTION, message).help(help)
    }
}

fn cause(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::IsADirectory {
        return "it is a folder, not a file".to_owned();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
