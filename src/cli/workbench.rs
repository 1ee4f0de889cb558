//! The commands `analyze`, `parse`, `transform` and `serve`.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, ValueHint};
use extra::workbench::{self, Format, Grammar, Method, Notation, Options, Table, Transformation};
use extra::{Diagnostic, Limit};

use super::console::Console;
use super::flags::LimitFlags;
use super::languages::bundled_instead_of;
use super::outcome::{Exit, Failure};
use super::target::print;
use crate::serve::{self, Bounds, Server, Start};

/// The port of `serve` if none is given. If it is taken, any free one will do.
const USUAL_PORT: u16 = 7878;

/// Reads one of the library's named choices, and lists them in `--help` and in errors.
macro_rules! one_of {
    ($type:ident) => {
        PossibleValuesParser::new($type::ALL.iter().map(|choice| choice.name()))
            .try_map(|name| $type::from_name(&name.to_lowercase()).ok_or("there is no such choice"))
    };
}

/// Earley's method builds no tables, so it is a choice of `parse` alone.
#[derive(Clone, Copy)]
enum Parser {
    Tables(Method),
    Earley,
}

fn parsers() -> impl TypedValueParser<Value = Parser> {
    let names = Method::ALL.iter().map(|method| method.name()).chain(["earley"]);
    PossibleValuesParser::new(names)
        .map(|name| Method::from_name(&name.to_lowercase()).map_or(Parser::Earley, Parser::Tables))
}

/// Most limits are on a translation, and would only crowd the help of a command that runs none.
fn hide_idle_limit(arg: Arg) -> Arg {
    let is_idle = |limit: &Limit| !matches!(limit, Limit::Analysis) && arg.get_id() == limit.flag();
    if Limit::ALL.iter().any(is_idle) { arg.hide(true) } else { arg }
}

#[derive(Args)]
#[command(mut_args(hide_idle_limit))]
pub struct Reading {
    /// How plain rules are cut into symbols; compact is one a character [default: a guess]
    #[arg(long, value_parser = one_of!(Notation))]
    notation: Option<Notation>,
    /// The start symbol [default: the grammar's own]
    #[arg(long, value_name = "NAME")]
    start: Option<String>,
    /// The encoding of a file that is neither UTF-8 nor marked as UTF-16
    #[arg(long, visible_alias = "encoding", value_name = "NAME")]
    lang_encoding: Option<String>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
pub struct Reporting {
    /// The lookahead of kind and llk, from 1 to 8 [default: the language file's, or 1]
    #[arg(short, value_name = "K")]
    k: Option<usize>,
    /// The form of the report [default: text]
    #[arg(long, value_parser = one_of!(Format))]
    format: Option<Format>,
    /// Show each algorithm's pseudocode, and each step with its reason
    #[arg(long)]
    steps: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:
  echo 'E -> E + id | id' | extra analyze -
  extra analyze parser.y --method lalr1
  extra analyze rules.txt --method ll1 --steps --format markdown")]
pub struct Analyze {
    /// Plain rules, a yacc file, a language file or a bundled one; - is stdin
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: PathBuf,
    /// Show this method's tables and all its conflicts, and not a verdict for each
    #[arg(long, ignore_case = true, value_parser = one_of!(Method))]
    method: Option<Method>,
    /// Put the tables in the JSON too
    #[arg(long)]
    tables: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(
    override_usage = "extra parse [OPTIONS] GRAMMAR WORD --method METHOD\n       \
        extra parse [OPTIONS] --table FILE WORD",
    after_help = "Examples:
  extra parse rules.txt 'id + id' --method slr1
  extra parse rules.txt 'id + id + id' --method earley
  extra analyze rules.txt --method slr1 --format table > my.table
  extra parse --table my.table 'id + id'

Exit codes: 0 accepted, 1 rejected, 2 a wrong call or grammar, or conflicts"
)]
pub struct Parse {
    /// Plain rules, a yacc file, a language file or a bundled one; - is stdin
    // With `--table`, the word stands here.
    #[arg(value_hint = ValueHint::FilePath, allow_hyphen_values = true, required_unless_present = "table")]
    grammar: Option<PathBuf>,
    /// Terminals with spaces between them; without spaces, it is split into the longest ones
    #[arg(allow_hyphen_values = true, required_unless_present = "table")]
    word: Option<String>,
    /// How to parse; earley takes any grammar, and gives every tree
    #[arg(long, ignore_case = true, value_parser = parsers(), required_unless_present = "table", conflicts_with = "table")]
    method: Option<Parser>,
    /// Give at most N trees of a word under earley [default: 100]
    #[arg(long, value_name = "N")]
    max_trees: Option<NonZeroUsize>,
    /// Run the shift/reduce table in FILE, as `analyze --format table` writes one
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(after_help = "With no transformation, it prints the grammar as plain rules.")]
pub struct Transform {
    /// Plain rules, a yacc file, a language file or a bundled one; - is stdin
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: PathBuf,
    /// Drop the unproductive rules, and then the unreachable ones
    #[arg(long)]
    reduce: bool,
    /// Remove left recursion: direct, indirect and hidden
    #[arg(long)]
    remove_left_recursion: bool,
    /// Leave no two alternatives that start with the same symbol
    #[arg(long)]
    left_factor: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
pub struct Serve {
    /// A language file, a grammar, or the name of a bundled language
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// A source for the language, or a word for the grammar
    #[arg(value_hint = ValueHint::FilePath)]
    source: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 picks a free one [default: 7878, or a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The encoding of a SOURCE that is neither UTF-8 nor marked as UTF-16
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The same for FILE
    #[arg(long, value_name = "NAME")]
    lang_encoding: Option<String>,
    /// Seconds for one request
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_seconds: u32,
    /// MiB of memory for one request
    #[arg(long, value_name = "N", default_value_t = 1024, help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u32).range(16..))]
    max_memory: u32,
    #[command(flatten)]
    limits: LimitFlags,
    /// Answer one request from stdin. The server starts itself this way
    #[arg(long, hide = true)]
    worker: bool,
}

impl Reading {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.notation = self.notation;
        options.start.clone_from(&self.start);
        options.encoding.clone_from(&self.lang_encoding);
        options.limits = self.limits.0;
        options
    }
}

impl Reporting {
    fn options(&self, reading: &Reading) -> Options {
        let mut options = reading.options();
        (options.k, options.steps) = (self.k, self.steps);
        options.format = self.format.unwrap_or_default();
        options
    }
}

fn open(path: &Path, options: &Options, console: &Console) -> Result<Grammar, Failure> {
    let grammar = if path == Path::new("-") {
        let text = io::read_to_string(io::stdin());
        let text = text.map_err(|error| Diagnostic::unreadable("<stdin>", &error))?;
        Grammar::from_text("<stdin>", &text, options)
    } else if let Some(bundled) = bundled_instead_of(path)? {
        Grammar::from_text(&format!("{}.lng", bundled.name()), bundled.text(), options)
    } else {
        Grammar::open(path, options)
    }?;
    grammar.warnings().iter().for_each(|warning| console.report(warning));
    Ok(grammar)
}

pub fn analyze(args: &Analyze, console: &Console) -> Result<Exit, Failure> {
    let mut options = args.reporting.options(&args.reading);
    options.tables = args.tables;
    print(workbench::analyze(&open(&args.grammar, &options, console)?, args.method, &options)?)
}

pub fn parse(args: &Parse, console: &Console) -> Result<Exit, Failure> {
    let options = &mut args.reporting.options(&args.reading);
    options.trees = args.max_trees.map(NonZeroUsize::get);
    let parse = match (&args.table, &args.grammar, &args.word, args.method) {
        (Some(path), Some(word), None, _) => {
            let table = Table::open(path, options)?;
            table.warnings().iter().for_each(|warning| console.report(warning));
            table.parse(&word.to_string_lossy(), options)?
        }
        (None, Some(path), Some(word), Some(Parser::Tables(method))) => {
            workbench::parse(&open(path, options, console)?, word, method, options)?
        }
        (None, Some(path), Some(word), Some(Parser::Earley)) => {
            workbench::earley(&open(path, options, console)?, word, options)?
        }
        _ => {
            let help = "a table holds its own rules; put a word with spaces in quotes";
            return Err(Failure::usage("`--table FILE` takes one WORD, and no grammar", help));
        }
    };
    print(parse.report)?;
    Ok(if parse.accepted { Exit::Success } else { Exit::Rejected })
}

pub fn transform(args: &Transform, console: &Console) -> Result<Exit, Failure> {
    let options = &args.reading.options();
    let flags = [
        (args.reduce, Transformation::Reduce),
        (args.remove_left_recursion, Transformation::RemoveLeftRecursion),
        (args.left_factor, Transformation::LeftFactor),
    ];
    let wanted: Vec<_> = flags.into_iter().filter_map(|(given, it)| given.then_some(it)).collect();
    print(workbench::transform(&open(&args.grammar, options, console)?, &wanted, options)?)
}

pub fn serve(args: &Serve, console: &Console) -> Result<Exit, Failure> {
    let bounds =
        Bounds { seconds: args.max_seconds, mebibytes: args.max_memory, limits: args.limits.0 };
    if args.worker {
        serve::work(bounds).map_err(|error| Diagnostic::unreadable("the request", &error))?;
        return Ok(Exit::Success);
    }
    let mut start = match &args.file {
        Some(path) if let Some(bundled) = bundled_instead_of(path)? => Start::on_bundled(bundled),
        Some(path) => Start::on_file(path, args.lang_encoding.as_deref())?,
        None => Start::default(),
    };
    if let Some(path) = &args.source {
        start = start.with_source(path, args.encoding.as_deref())?;
    }
    let port = args.port.unwrap_or(USUAL_PORT);
    let refusal = |error| {
        Failure::usage(
            &format!("cannot serve on port {port}: {error}"),
            "`--port 0` picks a free one",
        )
    };
    let server = Server::bind(port)
        .or_else(|error| if args.port.is_none() { Server::bind(0) } else { Err(error) });
    let server = server.map_err(refusal)?;
    print(format!("{}\n", server.address()))?;
    console.remark("open that address in a browser; Ctrl-C stops the server");
    server.run(start, bounds).map_err(refusal)?;
    Ok(Exit::Success)
}
