//! Opens sources, and sees that no run writes over a file that it needs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use extra::Diagnostic;

use super::console::Console;
use super::outcome::Failure;
use super::paths::{follow_links, is_standard, is_stdout, quoted};
use super::system::FileId;

/// A source that moves the progress bar as it is read.
pub struct Source<'a> {
    /// Its name in diagnostics.
    pub name: String,
    /// The folder that it may import from. A stream has none.
    pub folder: Option<PathBuf>,
    reader: Box<dyn Read>,
    console: &'a Console,
}

impl<'a> Source<'a> {
    pub fn open(path: &Path, console: &'a Console) -> Result<Self, Diagnostic> {
        if is_standard(path) {
            let reader = Box::new(io::stdin());
            return Ok(Self { name: "<stdin>".into(), folder: None, reader, console });
        }
        let opened =
            if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
        let file = opened.map_err(|error| Diagnostic::unreadable(&quoted(path), &error))?;
        let is_of_streams = |folder: &&Path| ["/dev", "/dev/fd"].map(Path::new).contains(folder);
        let folder = path.parent().filter(|folder| path.is_file() && !is_of_streams(folder));
        let folder = folder.map(|it| if it == Path::new("") { ".".into() } else { it.to_owned() });
        Ok(Self { name: path.display().to_string(), folder, reader: Box::new(file), console })
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&length| self.console.advance(length))
    }
}

/// The length of a regular file.
pub fn size(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok().filter(|_| !is_standard(path))?;
    metadata.is_file().then_some(metadata.len())
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Existing(FileId),
    Future(PathBuf),
}

/// The files of a run, each with what it is for.
#[derive(Default)]
pub struct Claims(HashMap<Identity, String>);

impl Claims {
    /// Call this for every input before [`Self::write`].
    pub fn read(&mut self, path: &Path, role: &str) {
        let (id, name) = if is_standard(path) {
            (FileId::of_stream(io::stdin()), "on stdin".to_owned())
        } else {
            (FileId::of_path(path), quoted(path))
        };
        self.0.extend(id.map(|id| (Identity::Existing(id), format!("{role} {name}"))));
    }

    /// Refuses an output that is also an input or another output.
    pub fn write(&mut self, path: &Path, role: String) -> Result<(), Failure> {
        let (identity, name) = if is_stdout(path) {
            (FileId::of_stream(io::stdout()).map(Identity::Existing), "stdout".to_owned())
        } else if path.exists() {
            (FileId::of_path(path).map(Identity::Existing), quoted(path))
        } else {
            (std::path::absolute(follow_links(path)).ok().map(Identity::Future), quoted(path))
        };
        match identity.and_then(|identity| self.0.insert(identity, role.clone())) {
            None => Ok(()),
            Some(other) => Err(Failure::usage(
                &format!("{name} cannot be {role}: it is the same file as {other}"),
                "nothing was written; give each its own file",
            )),
        }
    }
}
