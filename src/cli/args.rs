//! The flags and commands. Their comments are the text of `--help` and of the man page.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};
use extra::{Limit, Limits, Options, TreeFormat};

pub const EXAMPLES: &str = "  extra calc.lng in.txt out.txt         translate in.txt by calc.lng
  echo '2+3*(4+1)' | extra -q ariexp1   use a bundled language in a pipe
  extra wiki2xml --out-dir xml *.wiki   translate many files
  extra check calc.lng                  look for errors in a language
  extra list                            see the bundled languages";

pub const EXIT_CODES: &str = "  0  translated
  1  the source has errors, or an action failed
  2  a wrong call, a wrong language file, or failed reading or writing";

/// A run-time extensible translator: the text being read may add or remove syntax
#[derive(Parser)]
#[command(
    name = "extra",
    version,
    before_help = format!("Examples:\n{EXAMPLES}"),
    after_help = format!("Exit codes:\n{EXIT_CODES}"),
    override_usage = "extra [OPTIONS] LANG [SOURCE [TARGET]]\n       \
        extra [OPTIONS] LANG --out-dir DIR [--ext EXT] [-j N] FILE...\n       \
        extra COMMAND ...",
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    subcommand_negates_reqs = true,
    max_term_width = 100
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Print no banner, progress bar or closing summary
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print no warnings
    #[arg(short = 'w', long, global = true)]
    pub no_warnings: bool,
    #[command(flatten)]
    pub translate: Translate,
}

#[derive(Subcommand)]
pub enum Command {
    /// Load and check a language without a source
    Check(Load),
    /// Show a grammar's sets, and which parsing methods fit it and why not
    Analyze(super::workbench::Analyze),
    /// Parse a word step by step, by an LL, LR or kind method or by a table
    Parse(super::workbench::Parse),
    /// Print a grammar reduced, without left recursion, or left-factored
    Transform(super::workbench::Transform),
    /// Serve a page to write, run and step through languages and grammars
    Serve(super::workbench::Serve),
    /// List the bundled languages
    List,
    /// Print a bundled language, or a file that one includes
    Show {
        /// A name from `extra list`, or the file name in an `Include`
        name: String,
        /// Print a source for the language instead
        #[arg(long)]
        sample: bool,
    },
    /// Print the completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Load {
    /// A language file, or the name of a bundled language
    // Optional only because a command stands in its place.
    #[arg(value_name = "LANG", value_hint = ValueHint::FilePath, required = true)]
    language: Option<PathBuf>,
    /// Dump the language to stdout, or to stderr if the translation goes to stdout
    #[arg(short, long)]
    pub dump: bool,
    /// Write a listing of the language file's loading to LIST
    #[arg(short, long, value_name = "LIST")]
    pub listing: Option<PathBuf>,
    /// The encoding of a language file that is neither UTF-8 nor marked as UTF-16
    #[arg(long, value_name = "NAME")]
    pub lang_encoding: Option<String>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Translate {
    #[command(flatten)]
    pub load: Load,
    /// SOURCE and TARGET, where a missing one or `-` is stdin or stdout; with --out-dir, the sources
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The encoding of a source that is neither UTF-8 nor marked as UTF-16, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Give the variable @NAME its first value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Let the `exe` instruction run programs. Trust both the language and the source
    #[arg(long)]
    allow_exec: bool,
    /// Write the parse tree instead of the translation
    #[arg(long, value_name = "FORMAT", value_parser = ["json", "xml"])]
    pub tree: Option<String>,
    /// Show each step of the parser on stderr
    #[arg(long)]
    trace: bool,
    /// Translate each FILE into DIR, which is made if need be
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Many files")]
    pub out_dir: Option<PathBuf>,
    /// The targets' extension [default: out, or the format of --tree]
    #[arg(long, requires = "out_dir", value_parser = extension, help_heading = "Many files")]
    pub ext: Option<String>,
    /// Translate N files at a time [default: the number of cores]
    #[arg(short, long, value_name = "N", requires = "out_dir", help_heading = "Many files")]
    pub jobs: Option<NonZeroUsize>,
}

impl Cli {
    /// The process's arguments. Exits on `--help` or a wrong call.
    pub fn from_env() -> Self {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        // Flags may stand anywhere, but clap wants a command before them.
        let command = Self::command();
        let is_command = |word: &OsString| command.find_subcommand(word).is_some();
        if let Some(at @ 2..) = words.iter().skip(1).position(is_command).map(|at| at + 1)
            && Self::ends_in_command(&words[..=at])
        {
            words[1..=at].rotate_right(1);
        }
        Self::parse_from(words)
    }

    /// Whether the last word is a command, and not a file or a flag's value that is spelt like one.
    fn ends_in_command(words: &[OsString]) -> bool {
        match Self::try_parse_from(words) {
            Ok(Self { translate, .. }) => {
                translate.files.is_empty()
                    && words.last().is_some_and(|last| translate.load.language() == last)
            }
            Err(error) => error.kind() == clap::error::ErrorKind::UnknownArgument,
        }
    }
}

impl Load {
    pub fn language(&self) -> &Path {
        self.language.as_deref().unwrap_or("".as_ref())
    }
}

impl Translate {
    pub fn options(&self) -> Options {
        let mut options =
            Options::new().limits(self.load.limits.0).allow_exec(self.allow_exec).trace(self.trace);
        if let Some(encoding) = &self.encoding {
            options = options.encoding(encoding);
        }
        if let Some(format) = &self.tree {
            options =
                options.tree(if format == "xml" { TreeFormat::Xml } else { TreeFormat::Json });
        }
        self.set.iter().fold(options, |options, (name, value)| options.set(name, value))
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.strip_prefix('@').unwrap_or(text).split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("write it as NAME=VALUE"),
    }
}

fn extension(text: &str) -> Result<String, &'static str> {
    if text.contains(std::path::is_separator) {
        return Err("an extension cannot name a folder");
    }
    Ok(text.trim_start_matches('.').to_owned())
}

/// A `--max-…` flag for each of the library's limits.
pub struct LimitFlags(pub Limits);

impl Args for LimitFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(Limit::ALL.iter().map(|&limit| {
            let default = Limits::default().get(limit);
            Arg::new(limit.flag())
                .long(limit.flag())
                .value_name("N")
                .value_parser(clap::value_parser!(usize))
                .help(format!("{} [default: {default}]", limit.description()))
                .help_heading("Limits")
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LimitFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(Limits::default());
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for &limit in Limit::ALL {
            if let Some(&value) = matches.get_one(limit.flag()) {
                self.0.set(limit, value);
            }
        }
        Ok(())
    }
}
