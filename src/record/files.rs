//! The files that the server read when it started, for a process that may open none.

use std::cell::RefCell;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::NamedText;
use crate::api::refusal;
use crate::diagnostic::{Diagnostic, Text, codes, quote};
use crate::notation::file::{self, File, Location};
use crate::text::{self, Decoder};
use crate::{Error, Language, Limits, Loader};

/// What a language file includes, directly or not.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Includes(Vec<Included>);

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Included {
    /// The including file's name, and the value of its `Include`.
    from: String,
    written: String,
    name: String,
    /// The same for every way to name the file.
    identity: String,
    content: String,
}

/// An included file as the page has it in a tab.
#[derive(Debug, Serialize, Deserialize)]
pub struct PageFile {
    from: String,
    written: String,
    name: String,
    text: String,
    /// Whether any copy of the program has it.
    #[serde(default)]
    bundled: bool,
}

impl Includes {
    /// Lets the page's files stand in for those that the same `Include`s would find.
    pub fn prefer(&mut self, files: &[PageFile]) {
        let included = files.iter().map(|PageFile { from, written, name, text, .. }| {
            let known = self.0.iter().find(|known| known.name == *name);
            Included {
                from: from.clone(),
                written: written.clone(),
                name: name.clone(),
                identity: known.map_or(name, |known| &known.identity).clone(),
                content: text.clone(),
            }
        });
        self.0.splice(..0, included.collect::<Vec<_>>());
    }

    /// The files that a language includes, as far as they can be found.
    pub fn of(&self, language: &NamedText, limits: &Limits) -> Vec<PageFile> {
        let found = RefCell::new(Vec::new());
        let open = |from: &File, name: &Path| {
            self.open(from, name).inspect(|File { text, location }| {
                found.borrow_mut().push(PageFile {
                    from: from.text.name.to_string(),
                    written: name.to_string_lossy().into(),
                    name: text.name.to_string(),
                    text: text.content.clone(),
                    bundled: matches!(location, Location::Bundled(_)),
                });
            })
        };
        file::read(&language.file(), &open, limits);
        found.take()
    }

    pub(super) fn load(&self, language: &NamedText, limits: &Limits) -> Result<Language, Error> {
        Loader::new()
            .limits(*limits)
            .load_with(&language.file(), &|from, name| self.open(from, name))
    }

    /// Finds an included file among these or the bundled ones, and never on the disk.
    pub(crate) fn open(&self, from: &File, name: &Path) -> Result<File, Diagnostic> {
        let is_it = |it: &&Included| it.from == from.text.name && Path::new(&it.written) == name;
        if let Some(Included { name, identity, content, .. }) = self.0.iter().find(is_it) {
            return Ok(File {
                text: Text::new(name, content),
                location: Location::Disk(identity.into()),
            });
        }
        let nowhere = File { text: from.text.clone(), location: Location::Memory };
        Loader::new().include(&nowhere, name).map_err(|_| {
            let name = quote(&name.to_string_lossy());
            Diagnostic::new(
                codes::INCLUDE,
                format!("{name} is neither bundled nor included by a file on the command line"),
            )
        })
    }
}

impl NamedText {
    pub(super) fn file(&self) -> File {
        File { text: Text::new(&self.name, &self.text), location: Location::Memory }
    }
}

/// The text of a source.
pub fn read(path: &Path, encoding: Option<&str>) -> Result<String, Error> {
    let read = || {
        let bytes = text::read_bytes(path)?;
        let (mut decoder, mut content) =
            (Decoder::new(Box::new(&bytes[..]), encoding, None)?, String::new());
        loop {
            match decoder.read_into(&mut content) {
                Ok(true) => {}
                Ok(false) => return Ok(content),
                Err(fault) => {
                    let end = content.len();
                    return Err(fault.at(Text::new(path.to_string_lossy(), content).span(end..end)));
                }
            }
        }
    };
    read().map_err(refusal)
}

/// The text of a grammar or a language file, and for the latter what it includes.
pub fn read_with_includes(
    path: &Path,
    encoding: Option<&str>,
) -> Result<(String, Option<Includes>), Error> {
    let loader = encoding.into_iter().fold(Loader::new(), Loader::encoding);
    let file = loader.open(path).map_err(refusal)?;
    let includes = is_language(&file.text).then(|| {
        let found = RefCell::new(Vec::new());
        // Its errors are for the page to show.
        file::read(
            &file,
            &|from, name| {
                loader.include(from, name).inspect(|File { text, location }| {
                    let Location::Disk(identity) = location else { return };
                    found.borrow_mut().push(Included {
                        from: from.text.name.to_string(),
                        written: name.to_string_lossy().into(),
                        name: text.name.to_string(),
                        identity: identity.to_string_lossy().into(),
                        content: text.content.clone(),
                    });
                })
            },
            &crate::Limits::default(),
        );
        Includes(found.take())
    });
    Ok((file.text.content.clone(), includes))
}

/// Whether a text is a language file, by its extension or else by starting with a section.
pub(crate) fn is_language(text: &Text) -> bool {
    let mut lines = text
        .content
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(';'));
    let section = lines.next().and_then(|line| line.strip_prefix('[')?.strip_suffix(']'));
    text.name.to_lowercase().ends_with(".lng")
        || section.is_some_and(|name| name.trim().chars().all(char::is_alphabetic))
}
