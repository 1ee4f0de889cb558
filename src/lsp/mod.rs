//! `extra lsp`: the Language Server Protocol around what `editor` knows.
//!
//! **Unstable.** It is public only because the command is in the binary crate, and it may change or
//! go in any release.
//!
//! | file | job |
//! | --- | --- |
//! | `server` | the one thread that reads and writes messages, and starts and cancels jobs |
//! | `workspace`, `uri` | the open texts, the files around them, and the language |
//! | `checks`, `requests` | what a job does |
//! | `convert` | the answers in the protocol's terms |

mod checks;
mod convert;
mod requests;
mod server;
mod uri;
mod workspace;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use self::server::serve;
use crate::{Bundled, Limits, Options};

/// How long a job may read a source. It then answers with what it has.
const PATIENCE: Duration = Duration::from_secs(5);

/// Once it is set, a job stops reading its source.
type Cancel = Arc<AtomicBool>;

/// What the command line says.
#[derive(Debug, Default)]
pub struct Setup {
    /// The language of every text but the language files.
    pub language: Option<Lang>,
    /// The encoding of the language files that are not open.
    pub encoding: Option<String>,
    /// Bounds on loading a language.
    pub limits: Limits,
    /// How to read a source.
    pub options: Options,
}

/// Where a language comes from.
#[derive(Debug)]
pub enum Lang {
    /// A file, which need not load yet.
    File(PathBuf),
    /// The binary.
    Bundled(Bundled),
}
