//! The flags that load a language, translate by it and set limits. Their comments are help text.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread::available_parallelism;

use clap::{Arg, ArgMatches, Args, FromArgMatches, ValueHint};
use extra::{Language, Limit, Limits, Loader, Options, TreeFormat};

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
    /// Let `import` read the files under DIR, as well as under the source's folder; may be repeated
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath, value_parser = folder)]
    import_dir: Vec<PathBuf>,
    /// Let the `exe` instruction run programs. Trust both the language and the source
    #[arg(long)]
    allow_exec: bool,
    /// Go on after an error in the source, to report them all
    #[arg(short, long)]
    keep_going: bool,
    /// Write the parse tree instead of the translation
    #[arg(long, value_name = "FORMAT", value_parser = ["json", "xml"])]
    pub tree: Option<String>,
    /// Show each step of the parser on stderr
    #[arg(long)]
    trace: bool,
    /// Work on N threads: on records, bzip2 blocks or many files [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Translate each FILE into DIR, which is made if need be
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Many files")]
    pub out_dir: Option<PathBuf>,
    /// The targets' extension [default: out, or the format of --tree]
    #[arg(long, requires = "out_dir", value_parser = extension, help_heading = "Many files")]
    pub ext: Option<String>,
}

impl Load {
    pub fn language(&self) -> &Path {
        self.language.as_deref().unwrap_or("".as_ref())
    }
}

impl Translate {
    pub fn threads(&self) -> usize {
        self.jobs.or_else(|| available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    pub fn loader(&self) -> Loader {
        Loader::new().given(self.set.iter().map(|(name, _)| name.clone()).collect())
    }

    /// The file that `--set` names for the language's first reading.
    pub fn survey_file(&self, language: &Language) -> Option<&Path> {
        let variable = language.survey_variable()?;
        self.set.iter().rfind(|(name, _)| name == variable).map(|(_, path)| path.as_ref())
    }

    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .limits(self.load.limits.0)
            .allow_exec(self.allow_exec)
            .trace(self.trace)
            .allow_survey_file(true);
        if let Some(encoding) = &self.encoding {
            options = options.encoding(encoding);
        }
        if let Some(format) = &self.tree {
            options =
                options.tree(if format == "xml" { TreeFormat::Xml } else { TreeFormat::Json });
        }
        options = options.keep_going(self.keep_going);
        options = self.import_dir.iter().fold(options, Options::import_folder);
        self.set.iter().fold(options, |options, (name, value)| options.set(name, value))
    }
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.strip_prefix('@').unwrap_or(text).split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("write it as NAME=VALUE"),
    }
}

pub fn folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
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
            let default = match Limits::default().get(limit) {
                usize::MAX => "none".to_owned(),
                default => default.to_string(),
            };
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
