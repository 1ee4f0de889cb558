//! A run-time extensible translator.

mod diagnostic;
mod error;
mod limits;

pub use diagnostic::{Diagnostic, Place};
pub use error::{Error, ErrorKind};
pub use limits::{Limit, Limits};
