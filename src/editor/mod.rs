//! What an editor knows of a text. The language server and the page both ask here, and nothing here
//! knows either of them.
//!
//! | part | job |
//! | --- | --- |
//! | `answers`, `lines` | what an editor is told, and how it counts positions |
//! | `scan` | the words of a language file, however broken |
//! | `manual` | what the notation's own words mean |
//! | `language` | names across includes, completion and hovers in a language file |
//! | `source` | the same for a source, by watching the translator read it |

mod answers;
pub(crate) mod language;
mod lines;
mod manual;
pub(crate) mod scan;
mod source;

pub(crate) use self::answers::{Colour, Colours, Completions, Hover};
pub(crate) use self::lines::{Lines, Unit};
pub(crate) use self::source::Source;
