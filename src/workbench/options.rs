//! What a caller can choose.

use crate::Limits;
use crate::diagnostic::{Diagnostic, codes};
use crate::record::Includes;

const LONGEST_LOOKAHEAD: usize = 8;

/// An enum whose variants have the names used on the command line and in JSON.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$doc])* $variant,)*
        }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The choice with this [`name`](Self::name).
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name)
            }
        }
    };
}

named! {
    /// A way to parse.
    Method {
        /// kind(k), the translator's own method.
        Kind = "kind",
        /// LL(1).
        Ll1 = "ll1",
        /// Strong LL(k).
        Llk = "llk",
        /// LR(0), with accepting counted as a reduction.
        Lr0 = "lr0",
        /// SLR(1).
        Slr1 = "slr1",
        /// LALR(1), as in Bison.
        Lalr1 = "lalr1",
        /// Canonical LR(1).
        Lr1 = "lr1",
        /// Shift/reduce over stack symbols that are coded by prefixes of right sides.
        ShiftReduce = "shift-reduce",
    }
}

named! {
    /// The form of a report.
    #[derive(Default)]
    Format {
        /// For the terminal.
        #[default]
        Text = "text",
        /// For programs; `docs/workbench.md` lists the fields.
        Json = "json",
        /// Markdown with pipe tables.
        Markdown = "markdown",
        /// A whole LaTeX document.
        Latex = "latex",
        /// Graphviz: the rule trees, the automaton or the parse tree.
        Dot = "dot",
        /// A bottom-up method's tables, as a file that [`Table`](super::Table) reads.
        Table = "table",
    }
}

named! {
    /// How the right sides of plain rules are cut into symbols.
    Notation {
        /// Spaces separate the symbols: `E -> E + id`.
        Spaced = "spaced",
        /// Each character is a symbol: `S->aSb`.
        Compact = "compact",
    }
}

named! {
    /// A change to a grammar that keeps its language.
    Transformation {
        /// Drops unproductive rules, and then unreachable ones.
        Reduce = "reduce",
        /// Removes left recursion: direct, indirect and hidden.
        RemoveLeftRecursion = "remove-left-recursion",
        /// Leaves no two alternatives that start with the same symbol.
        LeftFactor = "left-factor",
    }
}

impl Method {
    pub(super) fn is_top_down(self) -> bool {
        matches!(self, Self::Kind | Self::Ll1 | Self::Llk)
    }

    /// The name in a textbook.
    pub(super) fn title(self, k: usize) -> String {
        match self {
            Self::Kind => format!("kind({k})"),
            Self::Ll1 => "LL(1)".into(),
            Self::Llk => format!("strong LL({k})"),
            Self::Lr0 => "LR(0)".into(),
            Self::Slr1 => "SLR(1)".into(),
            Self::Lalr1 => "LALR(1)".into(),
            Self::Lr1 => "LR(1)".into(),
            Self::ShiftReduce => "coded shift/reduce".into(),
        }
    }
}

/// How to read a grammar and what to report. Start from `Options::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The encoding of a file that is neither UTF-8 nor UTF-16.
    pub encoding: Option<String>,
    /// The notation of plain rules, if it is not to be guessed.
    pub notation: Option<Notation>,
    /// The start symbol, if it is not the one that the grammar or the table has.
    pub start: Option<String>,
    /// The lookahead of `kind` and `llk`, from 1 to 8. By default a language file's own, or 1.
    pub k: Option<usize>,
    /// The form of the report.
    pub format: Format,
    /// Whether JSON holds the methods' tables too.
    pub tables: bool,
    /// How many conflicts of a method to explain. By default all, but five in a text overview.
    pub conflicts: Option<usize>,
    /// Whether to report each algorithm's steps.
    pub steps: bool,
    /// How many trees [`earley`](super::earley) gives at most. By default 100.
    pub trees: Option<usize>,
    /// Unstable, for `extra serve`: leaves out the examples and the search for an ambiguous word.
    #[doc(hidden)]
    pub skip_words: bool,
    /// [`Limit::Analysis`](crate::Limit::Analysis) bounds the work of each method apart.
    pub limits: Limits,
    /// Unstable, for `extra serve`: what a language from text can include besides bundled files.
    #[doc(hidden)]
    pub includes: Includes,
}

impl Options {
    pub(super) fn lookahead(&self, default: usize) -> Result<usize, Diagnostic> {
        match self.k.unwrap_or(default) {
            k @ 1..=LONGEST_LOOKAHEAD => Ok(k),
            k => Err(Diagnostic::new(
                codes::BAD_OPTION,
                format!("k must be from 1 to {LONGEST_LOOKAHEAD}, not {k}"),
            )),
        }
    }
}
