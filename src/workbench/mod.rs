//! The grammar workbench: why a grammar is refused, and how LL and LR parsing work on it.
//!
//! Read a [`Grammar`], and give it to [`analyze`], [`parse`], [`earley`] or [`transform`]. Each returns
//! a report in the [`Format`] that the [`Options`] ask for; `docs/workbench.md` describes them all.
//!
//! ```
//! use extra::workbench::{Grammar, Method, Options, analyze, parse};
//!
//! let options = Options::default();
//! let grammar = Grammar::from_text("sums", "E -> E + id | id", &options)?;
//! assert!(analyze(&grammar, Some(Method::Ll1), &options)?.contains("The grammar is not LL(1)"));
//! assert!(parse(&grammar, "id + id", Method::Lalr1, &options)?.accepted);
//! # Ok::<(), extra::Error>(())
//! ```

mod ambiguity;
mod basis;
mod codes;
mod conflict;
mod context;
mod earley;
mod examples;
mod grammar;
mod kind;
mod link;
mod ll;
mod lr;
mod method;
mod options;
mod page;
mod precedence;
mod read;
mod report;
mod search;
mod tables;
mod trace;
mod transform;
mod tree;
mod word;

use self::basis::Basis;
pub use self::grammar::Grammar;
pub use self::lr::Table;
use self::method::Verdict;
pub use self::options::{Format, Method, Notation, Options, Transformation};
use self::trace::Trace;
use crate::diagnostic::{Diagnostic, codes::BAD_OPTION};
use crate::grammar::Steps;
use crate::{Error, ErrorKind};

/// How many conflicts are explained where they are not the subject: for each method in the
/// overview, and in the error of a parse.
const CONFLICTS_IN_BRIEF: usize = 5;

/// How many trees of a word are given, unless the caller says.
const USUAL_TREES: usize = 100;

/// The outcome of parsing a word.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Parse {
    /// Whether the word is in the language.
    pub accepted: bool,
    /// The configurations, then the parse and its tree, or the place and what was expected.
    pub report: String,
}

/// Reports the sets and a verdict for each method, or the tables and conflicts of one, with short
/// words of the language and a shortest ambiguous one.
///
/// A method that runs into [`Limit::Analysis`](crate::Limit::Analysis) is reported as undecided.
///
/// # Errors
///
/// The options do not go together, or there is nothing to report within the limit.
pub fn analyze(
    grammar: &Grammar,
    method: Option<Method>,
    options: &Options,
) -> Result<String, Error> {
    let steps = &mut Steps::new(options.steps);
    let basis = basis(grammar, options, steps)?;
    if let Format::Dot | Format::Table = options.format {
        return export(&basis, method, options.format).map_err(failure);
    }
    let is_brief = method.is_none() && options.format != Format::Json;
    let wanted =
        options.conflicts.unwrap_or(if is_brief { CONFLICTS_IN_BRIEF } else { usize::MAX });
    let verdicts: Vec<_> = match method {
        Some(method) => vec![Verdict::new(&basis, method, wanted, steps)],
        None => {
            let verdict = |&method| Verdict::new(&basis, method, wanted, &mut Steps::off());
            Method::ALL.iter().map(verdict).collect()
        }
    };
    Ok(report::analysis(&basis, &verdicts, steps, options))
}

/// Parses a word: terminals with spaces between them, or run together.
///
/// # Errors
///
/// The grammar has conflicts under the method, or a limit is reached. Rejecting the word is no error.
pub fn parse(
    grammar: &Grammar,
    word: &str,
    method: Method,
    options: &Options,
) -> Result<Parse, Error> {
    let basis = basis(grammar, options, &mut Steps::off())?;
    let verdict = Verdict::new(&basis, method, CONFLICTS_IN_BRIEF, &mut Steps::off());
    let tables =
        verdict.usable(&basis).map_err(|errors| Error::new(ErrorKind::Language, errors))?;
    let budget = basis.budget("recording the parse");
    let mut trace = Trace::new(&grammar.cfg, word::split(grammar, word), budget);
    tables.parse(&mut trace).map_err(failure)?;
    report::parse(&trace, Some(method), options).map_err(failure)
}

impl Table {
    /// Runs the table on a word, as [`parse`] runs a method.
    ///
    /// # Errors
    ///
    /// On this word the table loops, or reduces what is not on the stack.
    pub fn parse(&self, word: &str, options: &Options) -> Result<Parse, Error> {
        report::parse(&self.run(word, options)?, None, options).map_err(failure)
    }
}

/// Parses a word by Earley's method, which takes any grammar, and reports its trees: all of them, or
/// as many as [`Options::trees`] allows. Precedence does not count.
///
/// # Errors
///
/// A limit is reached. Rejecting the word is no error.
pub fn earley(grammar: &Grammar, word: &str, options: &Options) -> Result<Parse, Error> {
    let basis = basis(grammar, options, &mut Steps::off())?;
    let budget = basis.budget("Earley's parse");
    let mut trace = Trace::new(&grammar.cfg, word::split(grammar, word), budget);
    let most = options.trees.unwrap_or(USUAL_TREES).max(1);
    let outcome = earley::parse(&basis, &mut trace, most, options.steps).map_err(failure)?;
    report::earley(&trace, &outcome, options).map_err(failure)
}

/// Writes the grammar as plain rules that load again, with the transformations applied in the order
/// of [`Transformation::ALL`].
///
/// # Errors
///
/// The language is empty, so no rule would be left, or the result is over the limit.
pub fn transform(
    grammar: &Grammar,
    transformations: &[Transformation],
    options: &Options,
) -> Result<String, Error> {
    transform::apply(grammar, transformations, &options.limits).map_err(failure)
}

fn basis<'a>(
    grammar: &'a Grammar,
    options: &Options,
    steps: &mut Steps,
) -> Result<Basis<'a>, Error> {
    let k = options.lookahead(grammar.lookahead()).map_err(failure)?;
    Basis::new(grammar, k, &options.limits, steps).map_err(failure)
}

/// The formats that hold one structure and nothing else.
fn export(basis: &Basis<'_>, method: Option<Method>, format: Format) -> Result<String, Diagnostic> {
    match (method.filter(|method| !method.is_top_down()), format) {
        (Some(method), _) => {
            let budget = &mut basis.budget(format!("building {}", method.title(basis.k)));
            let tables = lr::BottomUp::new(basis, method, budget, &mut Steps::off())?;
            Ok(if format == Format::Dot { tables.dot() } else { tables.file() })
        }
        (None, Format::Dot) => Ok(kind::Trees::new(basis, &mut Steps::off())?.dot()),
        (None, _) => {
            Err(Diagnostic::new(BAD_OPTION, "the `table` format needs a bottom-up method")
                .help("add `--method` with `lr0`, `slr1`, `lalr1`, `lr1` or `shift-reduce`"))
        }
    }
}

fn failure(diagnostic: Diagnostic) -> Error {
    Error::new(ErrorKind::Language, vec![diagnostic])
}
