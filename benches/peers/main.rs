//! Times `extra` against other translators: `cargo bench --bench peers`.

mod dumps;
mod editing;
mod events;
mod inputs;
mod lua;
mod markdown;
mod measure;
mod works;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times extra and its peers in turn, and prints a Markdown table. Needs gcc, flex, bison, lua5.4,
/// lua-lpeg and pandoc. The inputs stay in target/tmp/peers, for a profiler.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Bench {
    /// What to measure [default: all]
    works: Vec<Work>,
    /// Multiplies the size of every input; 0.02 makes a quick run
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// How often each program runs
    #[arg(long, default_value = "7")]
    rounds: NonZeroUsize,
    /// The binary to measure. With `cargo bench --profile dev`, no release is built
    #[arg(long, default_value = env!("CARGO_BIN_EXE_extra"), hide_default_value = true)]
    extra: PathBuf,
    /// Leave out LPeg's calculator and JSON, which take most of those works' time
    #[arg(long)]
    no_lpeg: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Work {
    /// The calculator in [Rules]
    Calculator,
    /// JSON to XML
    Json,
    /// The calculator in the classic notation
    Classic,
    /// Lua with full brackets, on TeX Live's files (needs texlive-xetex)
    Lua,
    /// The calculator, JSON and Lua with ErrorRecovery, on clean sources
    Recovery,
    /// The library's events of the calculator, JSON and Lua. It times this build, whatever --extra is
    Events,
    /// The calculators and JSON on ten times the input
    Memory,
    /// Local changes, each ended (needs ../shared)
    Changes,
    /// Local changes left in force (needs ../shared)
    Nested,
    /// wiki2xml and wiki2tex on Wikipedia's pages (needs ../shared)
    Wiki,
    /// wiki2xml on one line
    Startup,
    /// The language server, from an edit to its errors
    Editing,
    // These two make this program grow, and a child's peak memory starts at its parent's.
    /// md2html on the READMEs of our crates (needs cmark-gfm)
    Markdown,
    /// dump2jsonl on two dumps, on one thread and on two (needs ../shared and PyPI's wikiextractor)
    Dumps,
}

/// A row of the table.
struct Row {
    work: String,
    extra: String,
    mebibytes: f64,
    peer: String,
    comparison: String,
}

fn main() -> ExitCode {
    if let Some(outcome) = events::run_if_asked() {
        return outcome.map_or_else(fail, |()| ExitCode::SUCCESS);
    }
    let bench = Bench::parse();
    let works = if bench.works.is_empty() { Work::value_variants() } else { &bench.works };
    println!("| work | `extra` | its peak memory | peers | comparison |");
    println!("| --- | --- | --- | --- | --- |");
    let mut exit = ExitCode::SUCCESS;
    for &work in works {
        match bench.measure(work) {
            Ok(rows) => {
                for Row { work, extra, mebibytes, peer, comparison } in rows {
                    println!("| {work} | {extra} | {mebibytes:.1} MiB | {peer} | {comparison} |");
                }
            }
            Err(error) => exit = fail(error),
        }
    }
    exit
}

fn fail(error: Box<dyn std::error::Error>) -> ExitCode {
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
