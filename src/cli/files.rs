//! Opens sources, and sees that no run writes over a file that it needs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use extra::{Diagnostic, Options};

use super::console::Console;
use super::outcome::Failure;
use super::paths::{follow_links, is_standard, is_stdout, quoted};
use super::system::FileId;

/// A source that moves the progress bar as it is read.
pub struct Source<'a> {
    /// Its name in diagnostics.
    name: String,
    /// Nothing for a stream, which cannot be read twice and has no folder to import from.
    path: Option<PathBuf>,
    reader: Box<dyn Read>,
    console: &'a Console,
}

impl<'a> Source<'a> {
    pub fn open(path: &Path, console: &'a Console) -> Result<Self, Diagnostic> {
        if is_standard(path) {
            let reader = Box::new(io::stdin());
            return Ok(Self { name: "<stdin>".into(), path: None, reader, console });
        }
        let opened =
            if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
        let file = opened.map_err(|error| Diagnostic::unreadable(&quoted(path), &error))?;
        let is_of_streams = |folder: &&Path| ["/dev", "/dev/fd"].map(Path::new).contains(folder);
        let is_regular = path.is_file() && path.parent().filter(is_of_streams).is_none();
        let (name, path) = (path.display().to_string(), is_regular.then(|| path.to_owned()));
        Ok(Self { name, path, reader: Box::new(file), console })
    }

    /// Tells the library where it is.
    pub fn describe(&self, options: Options) -> Options {
        let options = options.source_name(&self.name);
        let Some(path) = &self.path else { return options };
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        options.source_file(path).import_folder(folder.unwrap_or(".".as_ref()))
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

/// Refuses to write over the file of a first reading, which is known only once the language is.
pub fn spare<'a>(
    surveyed: Option<&Path>,
    targets: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let Some(surveyed) = surveyed.filter(|path| !is_standard(path)) else { return Ok(()) };
    let mut claims = Claims::default();
    claims.read(surveyed, "the value of `--set`");
    targets.into_iter().try_for_each(|target| claims.write(target, "a target".into()))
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
