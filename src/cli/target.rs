//! Writes a file as `cat > FILE` would, except that a regular file changes only on success.
//!
//! The output goes to a file that has no name, so no crash or signal can leave it behind.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use extra::Diagnostic;

use super::files::{is_standard, quoted};
use super::{Exit, Failure, system};

/// As many symbolic links in a row as Linux follows.
const LONGEST_CHAIN: usize = 40;

pub struct Target {
    name: String,
    sink: Sink,
    /// Why a write failed. The library's error would not name the file.
    fault: Option<io::Error>,
    mid_line: bool,
}

enum Sink {
    Stdout(io::Stdout),
    /// A FIFO, a device or an open descriptor, which cannot be replaced.
    Stream(File),
    Draft(Draft),
}

/// Writes `text` to stdout, as the whole work of a command.
pub fn print(text: impl AsRef<[u8]>) -> Result<Exit, Failure> {
    Target::stdout().fill(text.as_ref()).map(|()| Exit::Success)
}

/// Whether writing to `path` means writing to stdout.
pub fn is_stdout(path: &Path) -> bool {
    let aliases = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
    is_standard(path) || aliases.iter().any(|alias| follow_links(path) == Path::new(alias))
}

impl Target {
    fn stdout() -> Self {
        Self::new("to stdout".into(), Sink::Stdout(io::stdout()))
    }

    fn new(name: String, sink: Sink) -> Self {
        Self { name, sink, fault: None, mid_line: false }
    }

    pub fn open(path: &Path) -> Result<Self, Failure> {
        if is_stdout(path) {
            return Ok(Self::stdout());
        }
        let name = quoted(path);
        let sink = Sink::open(path).map_err(|error| Diagnostic::unwritable(&name, &error))?;
        Ok(Self::new(name, sink))
    }

    pub fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::Stdout(stdout) => stdout.is_terminal(),
            Sink::Stream(stream) => stream.is_terminal(),
            Sink::Draft(_) => false,
        }
    }

    /// Whether a message or the shell's prompt would now run on from the output.
    pub fn ends_mid_line_on_screen(&self) -> bool {
        self.mid_line && self.is_terminal() && io::stderr().is_terminal()
    }

    /// Makes `bytes` the whole content.
    pub fn fill(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.sink.writer().write_all(bytes).map_err(|error| self.failure(&error))?;
        self.commit()
    }

    /// Puts what was written in place. Dropping the target instead leaves the old file whole.
    pub fn commit(mut self) -> Result<(), Failure> {
        let result = match &mut self.sink {
            Sink::Draft(draft) => system::uninterrupted(|| draft.publish()),
            sink => sink.writer().flush(),
        };
        result.map_err(|error| self.failure(&error))
    }

    /// The failure of an earlier write, if there was one.
    pub fn fault(&self) -> Option<Failure> {
        self.fault.as_ref().map(|error| self.failure(error))
    }

    fn failure(&self, error: &io::Error) -> Failure {
        // A reader such as `head` has seen enough, and wants no message.
        if error.kind() == ErrorKind::BrokenPipe {
            return Failure { exit: Exit::Trouble, diagnostics: Vec::new(), is_usage: false };
        }
        Diagnostic::unwritable(&self.name, error).into()
    }

    fn remember(&mut self, error: io::Error) -> io::Error {
        let kind = error.kind();
        if kind != ErrorKind::Interrupted {
            self.fault = Some(error);
        }
        kind.into()
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        self.sink.writer().write(bytes).map_err(|error| self.remember(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.writer().flush().map_err(|error| self.remember(error))
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let path = follow_links(path);
        if is_descriptor(&path) {
            return File::create(path).map(Self::Stream);
        }
        // Opening it now refuses what `cat` would refuse, before any work is done.
        let old = match File::options().write(true).open(&path) {
            Ok(stream) if !stream.metadata()?.is_file() => return Ok(Self::Stream(stream)),
            Ok(old) => Some(old),
            Err(error) if error.kind() == ErrorKind::NotFound && can_name_a_file(&path) => None,
            Err(error) => return Err(error),
        };
        let file = match tempfile::tempfile_in(folder_of(&path)) {
            // A file may be writable in a folder that is not.
            Err(_) if old.is_some() => tempfile::tempfile(),
            beside => beside,
        }?;
        Ok(Self::Draft(Draft { file, path, old }))
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::Stream(file) | Self::Draft(Draft { file, .. }) => file,
        }
    }
}

/// The future content of the regular file at `path`.
struct Draft {
    file: File,
    path: PathBuf,
    old: Option<File>,
}

impl Draft {
    fn publish(&self) -> io::Result<()> {
        match (self.replace(), &self.old) {
            // It has other names, an owner that we cannot give, or a fixed place in its folder.
            (Err(_), Some(old)) => self.overwrite(old),
            (result, _) => result,
        }
    }

    /// Swaps the old file for the new in one step.
    fn replace(&self) -> io::Result<()> {
        let imitate = |new| self.old.as_ref().map_or(Ok(()), |old| system::imitate(old, new));
        imitate(&self.file)?;
        let folder = folder_of(&self.path);
        let mut builder = tempfile::Builder::new();
        builder.prefix(".extra-");
        if let Ok(named) = builder.make_in(folder, |path| system::name_file(&self.file, path)) {
            return Ok(named.persist(&self.path)?);
        }
        let copy = builder.make_in(folder, |path| File::create_new(path))?;
        imitate(copy.as_file())?;
        self.copy_to(copy.as_file(), 0..u64::MAX)?;
        copy.persist(&self.path)?;
        Ok(())
    }

    /// Copies into the old file. It grows first, so that a full disk finds it still whole.
    fn overwrite(&self, old: &File) -> io::Result<()> {
        let old_length = old.metadata()?.len();
        let length = self.file.metadata()?.len();
        if let Err(error) = self.copy_to(old, old_length..length) {
            return old.set_len(old_length).and(Err(error));
        }
        self.copy_to(old, 0..old_length)?;
        old.set_len(length)
    }

    fn copy_to(&self, mut other: &File, range: std::ops::Range<u64>) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(range.start))?;
        other.seek(SeekFrom::Start(range.start))?;
        let mut part = (&self.file).take(range.end.saturating_sub(range.start));
        io::copy(&mut part, &mut other).map(drop)
    }
}

/// The file that writing to `path` reaches, whether or not it exists yet.
pub fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..LONGEST_CHAIN {
        match fs::read_link(&path) {
            Ok(link) if !is_descriptor(&path) => path = folder_of(&path).join(link),
            _ => break,
        }
    }
    path
}

/// Whether `path` stands for a file that is already open, and not for a name in a folder.
fn is_descriptor(path: &Path) -> bool {
    let in_proc = path.starts_with("/proc") && folder_of(path).ends_with("fd");
    in_proc || path.starts_with("/dev/fd") || path == Path::new("/dev/stdout")
}

fn can_name_a_file(path: &Path) -> bool {
    path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
