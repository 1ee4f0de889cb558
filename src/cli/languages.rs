//! Finds and loads LANG, and the commands `check`, `list` and `show`.

use std::path::Path;

use extra::{Bundled, Diagnostic, Language, Loader};

use super::console::Console;
use super::files::Claims;
use super::flags::Load;
use super::outcome::{Exit, Failure};
use super::paths::quoted;
use super::target::{Target, print};

impl Load {
    /// Claims the language file and the listing. Sources are claimed before, targets after.
    pub fn claim(&self, claims: &mut Claims) -> Result<(), Failure> {
        claims.read(self.language(), "the language file");
        self.listing.as_ref().map_or(Ok(()), |path| claims.write(path, "the listing".into()))
    }

    /// Loads the language, reports on it, and writes the listing and the dump if asked to.
    pub fn load(
        &self,
        loader: Loader,
        console: &Console,
        stdout_is_taken: bool,
    ) -> Result<Language, Failure> {
        let mut loader = loader.limits(self.limits.0);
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
    if is_unknown_word(path) {
        let message = format!("{} is neither a file nor a bundled language", quoted(path));
        return Err(unknown(&message).suggest(&path.to_string_lossy(), names()).into());
    }
    Ok(extra::bundled().find(|bundled| path == Path::new(bundled.name()) && is_word(path)))
}

/// Refuses a first argument that names nothing, and may be a misspelling of a command of `cli`.
pub fn refuse_unknown(path: &Path, cli: fn() -> clap::Command) -> Result<(), Failure> {
    if !is_unknown_word(path) {
        return Ok(());
    }
    let cli = cli();
    let commands = cli.get_subcommands().map(clap::Command::get_name);
    let message = format!("{} is not a file, a bundled language or a command", quoted(path));
    Err(unknown(&message).suggest(&path.to_string_lossy(), names().chain(commands)).into())
}

/// Whether `path` has no folder or extension, and no file has that name.
fn is_word(path: &Path) -> bool {
    let is_bare = path.extension().is_none() && path.file_name() == Some(path.as_os_str());
    is_bare && (!path.exists() || path.is_dir())
}

fn is_unknown_word(path: &Path) -> bool {
    is_word(path) && !path.is_dir() && !names().any(|name| path == Path::new(name))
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
    let (errors, warnings) = faults(&load.load(Loader::new(), console, false)?);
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
