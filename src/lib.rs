//! A run-time extensible translator: it reads a language file and translates a text by it, and the
//! text may add or remove syntax as it is read.
//!
//! Load a [`Language`] once, and translate any number of sources with it, from any thread:
//!
//! ```
//! let language = extra::Loader::new().text("prefix.lng", r#"
//!     [Tokens]
//!     number = /[0-9]+/
//!
//!     [Rules]
//!     Sum  = a:Sum "+" b:Term `(+ ${a} ${b})` | Term
//!     Term = n:number `${n}`
//! "#)?;
//! assert_eq!(language.translate_str("1 + 2 + 3")?, "(+ (+ 1 2) 3)");
//!
//! let error = language.translate_str("1 + + 2").unwrap_err();
//! let diagnostic = &error.diagnostics()[0];
//! assert_eq!(diagnostic.message(), "expected number, found `+`");
//! assert_eq!(diagnostic.place().map(|at| (at.line(), at.column())), Some((1, 5)));
//! # Ok::<(), extra::Error>(())
//! ```
//!
//! [`Language::translate`] streams from any reader to any writer, and [`Language::translate_with`]
//! takes [`Options`]. For a result as data there are [`Language::tree`], [`Language::events`] and
//! [`Language::evaluate`]. The [`workbench`] explains grammars by LL and LR methods.
//!
//! The default features are `cli`, which is the `extra` command, and `compression`, which reads
//! sources packed by gzip, bzip2, xz or zstd.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
mod budget;
mod bundled;
mod bytecode;
mod constant;
mod diagnostic;
#[cfg(feature = "lsp")]
mod editor;
mod error;
mod escape;
mod event;
pub mod exelib;
mod grammar;
mod language;
mod limits;
#[cfg(feature = "lsp")]
#[doc(hidden)]
pub mod lsp;
mod matching;
mod migration;
mod notation;
#[doc(hidden)]
pub mod record;
mod text;
mod translate;
mod tree;
mod value;
pub mod workbench;
mod workers;

pub use api::{Language, Loader};
pub use bundled::{Bundled, bundled, file as bundled_file};
pub use diagnostic::{Diagnostic, Place};
pub use error::{Error, ErrorKind};
pub use event::{Event, EventKind};
pub use limits::{Limit, Limits};
pub use translate::{Notice, Options, Summary, TreeFormat};
pub use tree::{Node, Tree};
pub use value::Value;

/// Has `cargo test` run the programs of the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
