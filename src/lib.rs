//! A run-time extensible translator.

mod bundled;
mod diagnostic;
mod error;
mod grammar;
mod limits;
mod text;
pub mod workbench;

pub use bundled::{Bundled, bundled, file as bundled_file};
pub use diagnostic::{Diagnostic, Place};
pub use error::{Error, ErrorKind};
pub use limits::{Limit, Limits};
