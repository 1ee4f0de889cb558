//! The commands. Their comments are the text of `--help` and of the man page.

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use super::flags::{Load, Translate};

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
        extra [OPTIONS] LANG --out-dir DIR [--ext EXT] FILE...\n       \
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
    /// Parse a word step by step, by an LL, LR, kind or Earley parser or by a table
    Parse(super::workbench::Parse),
    /// Print a grammar reduced, without left recursion, or left-factored
    Transform(super::workbench::Transform),
    /// Serve a page to write, run and step through languages and grammars
    Serve(super::workbench::Serve),
    /// Be a language server on stdio, for language files and for the sources of LANG
    Lsp(super::lsp::Lsp),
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
