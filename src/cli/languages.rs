//! Finds and loads LANG, and the commands `check`, `list` and `show`.

use std::path::Path;

use extra::{Bundled, Diagnostic, Language, Loader};

use super::args::Load;
use super::files::{Claims, quoted};
use super::{Console, Exit, Failure, Target, print};

impl Load {
    /// Claims the language file and the listing. Sources are claimed before, targets after.
    pub fn claim(&self, claims: &mut Claims) -> Result<(), Failure> {
        claims.read(self.language(), "the language file");
        self.listing.as_ref().map_or(Ok(()), |path| claims.write(path, "the listing".into()))
    }

    /// Loads the language, reports on it, and writes the listing and the dump if asked to.
    pub fn load(&self, console: &Console, stdout_is_taken: bool) -> Result<Language, Failure> {
        let mut loader = Loader::new().limits(self.limits.0);
        if let Some(encoding) = &self.lang_encoding {
            loader = loader.encoding(encoding);
        }
        let loaded = match bundled_instead_of(self.language())? {
            Some(bundled) => loader.bundled(bundled.name()),
            None => loader.file(self.language()),
        };
        if let Some(path) = &self.listing {
            let listing = match &loaded {
                Ok(language) => language.listing(),
                Err(error) => format!("{error}\n"),
            };
            Target::open(path)?.fill(listing.as_bytes())?;
        }
        let language = loaded?;
        language.diagnostics().iter().for_each(|diagnostic| console.report(diagnostic));
        if self.dump && stdout_is_taken {
            console.line(&language.dump());
        } else if self.dump {
            print(language.dump())?;
        }
        Ok(language)
    }
}

/// The bundled language that `path` stands for, if it names no file.
pub fn bundled_instead_of(path: &Path) -> Result<Option<Bundled>, Failure> {
    let is_word = path.extension().is_none() && path.file_name() == Some(path.as_os_str());
    if !is_word || path.exists() && !path.is_dir() {
        return Ok(None);
    }
    let name = path.to_string_lossy();
    let found = extra::bundled().find(|bundled| bundled.name() == name);
    if found.is_some() || path.is_dir() {
        return Ok(found);
    }
    let cli = <super::Cli as clap::CommandFactory>::command();
    let commands = cli.get_subcommands().map(clap::Command::get_name);
    let message = format!("{} is not a file, a bundled language or a command", quoted(path));
    Err(unknown(&message).suggest(&name, names().chain(commands)).into())
}

fn unknown(message: &str) -> Diagnostic {
    Diagnostic::usage(message, "`extra list` shows the bundled languages")
}

fn names<'a>() -> impl Iterator<Item = &'a str> {
    extra::bundled().map(|bundled| bundled.name())
}

/// The errors that `ErrorRecovery` skipped while loading, and the warnings.
pub fn faults(language: &Language) -> (usize, usize) {
    let errors = language.diagnostics().iter().filter(|found| found.is_error()).count();
    (errors, language.diagnostics().len() - errors)
}

pub fn check(load: &Load, console: &Console) -> Result<Exit, Failure> {
    load.claim(&mut Claims::default())?;
    let (errors, warnings) = faults(&load.load(console, false)?);
    console.summarize(&format!("{} checked", load.language().display()), errors, warnings);
    Ok(if errors == 0 { Exit::Success } else { Exit::Trouble })
}

pub fn list() -> String {
    let width = names().map(str::len).max().unwrap_or_default();
    let row = |bundled: Bundled| format!("{:width$}  {}\n", bundled.name(), bundled.summary());
    extra::bundled().map(row).collect()
}

pub fn show(name: &str, sample: bool) -> Result<&'static str, Failure> {
    let bare = name.strip_suffix(".lng").unwrap_or(name);
    let text = if sample {
        extra::bundled().find(|bundled| bundled.name() == bare).map(|bundled| bundled.sample())
    } else {
        extra::bundled_file(&format!("{bare}.lng"))
    };
    let message = format!("no bundled language is called `{name}`");
    text.ok_or_else(|| unknown(&message).suggest(bare, names()).into())
}
