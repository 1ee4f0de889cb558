//! Runs the binary in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use tempfile::TempDir;

pub const EXTRA: &str = env!("CARGO_BIN_EXE_extra");

/// Writes the value of each `sum;` on a line.
pub const CALCULATOR: &str = include_str!("../../benches/languages/calculator.lng");

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);

/// The package's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A temporary working folder that starts with `calc.lng`, the [`CALCULATOR`].
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap()).with("calc.lng", CALCULATOR)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// What the folder `name` holds, hidden files too, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program`, set to run here.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    /// Runs `extra` with `arguments`, which are split at spaces.
    pub fn extra(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    /// The same, with `stdin` as its input.
    pub fn pipe(&self, arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command(EXTRA));
        command.args(arguments.split_whitespace()).write_stdin(stdin.as_ref());
        command.timeout(TIMEOUT).output().unwrap().into()
    }

    /// Runs a shell script, in which `"$EXTRA"` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command("sh"));
        command.args(["-c", script]).env("EXTRA", EXTRA).timeout(TIMEOUT).output().unwrap().into()
    }
}

/// A finished process.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stderr:\n{}", self.stderr);
        self
    }

    /// Stdout is exactly this.
    #[track_caller]
    pub fn prints(self, stdout: &str) -> Self {
        assert_eq!(self.stdout, stdout, "stderr:\n{}", self.stderr);
        self
    }

    /// Stderr holds this.
    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(self.stderr.contains(part), "no {part:?} in stderr:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says_nothing(self) -> Self {
        assert_eq!(self.stderr, "");
        self
    }
}
