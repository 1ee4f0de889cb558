//! Writes a file as `cat > FILE` would, except that a regular file changes only on success.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use extra::Diagnostic;

use super::draft::Draft;
use super::outcome::{Exit, Failure};
use super::paths::{can_name_a_file, follow_links, is_descriptor, is_stdout, quoted};
use super::screen;

pub struct Target {
    name: String,
    sink: Sink,
    /// Why a write failed. The library's error would not name the file.
    fault: Option<io::Error>,
    is_shared_with_stderr: bool,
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

impl Target {
    fn stdout() -> Self {
        Self::new("to stdout".into(), Sink::Stdout(io::stdout()))
    }

    fn new(name: String, sink: Sink) -> Self {
        let is_shared_with_stderr = match &sink {
            Sink::Stdout(stdout) => screen::is_shared_with_stderr(stdout),
            Sink::Stream(stream) => screen::is_shared_with_stderr(stream),
            Sink::Draft(_) => false,
        };
        Self { name, sink, fault: None, is_shared_with_stderr }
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

    /// Whether the shell's prompt would now run on from the output.
    pub fn ends_mid_line_on_screen(&self) -> bool {
        screen::is_mid_line() && self.is_terminal()
    }

    /// Makes `bytes` the whole content.
    pub fn fill(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.sink.writer().write_all(bytes).map_err(|error| self.failure(&error))?;
        self.commit()
    }

    /// Puts what was written in place. Dropping the target instead leaves the old file whole.
    pub fn commit(mut self) -> Result<(), Failure> {
        let result = match &mut self.sink {
            Sink::Draft(draft) => draft.publish(),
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
        let count = self.sink.writer().write(bytes).map_err(|error| self.remember(error))?;
        if self.is_shared_with_stderr {
            screen::note_output(&bytes[..count]);
            self.flush()?;
        }
        Ok(count)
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
        Draft::new(path, old).map(Self::Draft)
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::Stream(file) | Self::Draft(Draft { file, .. }) => file,
        }
    }
}
