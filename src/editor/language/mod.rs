//! What an editor knows of a language file.

mod completion;
mod family;
mod hover;

pub(crate) use self::completion::completions;
pub(crate) use self::family::{Family, Identity};
pub(crate) use self::hover::hover;
