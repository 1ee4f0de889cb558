//! Runs programs in turn, and takes their CPU time and peak memory from the kernel.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

/// A command line.
#[derive(Debug, Clone)]
pub struct Program {
    words: Vec<OsString>,
    target: Option<PathBuf>,
}

#[derive(Clone, Copy)]
pub struct Cost {
    cpu: f64,
    wall: f64,
    mebibytes: f64,
}

impl Program {
    pub fn new(name: impl AsRef<OsStr>) -> Self {
        Self { words: vec![name.as_ref().to_owned()], target: None }
    }

    pub fn with(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words.extend(arguments.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    /// Adds the target, a file or a folder, as an argument. It is removed before each run, since
    /// only `extra` would wait for the disk before it replaced a file.
    pub fn writing(self, target: &Path) -> Self {
        Self { target: Some(target.to_owned()), ..self.with([target]) }
    }

    /// The cost of one run, which must succeed.
    pub fn run(&self) -> Result<Cost> {
        self.attempt(Stdio::inherit())?.ok_or_else(|| format!("{self:?} failed").into())
    }

    pub fn succeeds(&self) -> Result<bool> {
        Ok(self.attempt(Stdio::null())?.is_some())
    }

    fn attempt(&self, stderr: Stdio) -> Result<Option<Cost>> {
        match &self.target {
            Some(folder) if folder.is_dir() => fs::remove_dir_all(folder)?,
            Some(file) if file.exists() => fs::remove_file(file)?,
            _ => {}
        }
        let start = Instant::now();
        let spawned = Command::new(&self.words[0]).args(&self.words[1..]).stderr(stderr).spawn();
        let name = self.words[0].display();
        let ended = spawned.map_err(|error| format!("cannot run {name}: {error}"))?.wait4()?;
        Ok(ended.status.success().then(|| Cost {
            cpu: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            wall: start.elapsed().as_secs_f64(),
            mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
        }))
    }
}

/// What one program cost in each round.
#[derive(Clone, Default)]
pub struct Runs(Vec<Cost>);

impl Runs {
    /// The median of user plus system time, in seconds.
    pub fn cpu(&self) -> f64 {
        median(self.0.iter().map(|cost| cost.cpu))
    }

    pub fn wall(&self) -> f64 {
        median(self.0.iter().map(|cost| cost.wall))
    }

    /// The highest peak of memory.
    pub fn mebibytes(&self) -> f64 {
        self.0.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max)
    }

    /// The median of each round's ratio of CPU time. A busy spell slows both runs of a round, and
    /// so leaves their ratio alone.
    pub fn ratio_to(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours.cpu / theirs.cpu))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Runs each program once a round.
pub fn in_turn(rounds: usize, programs: &[Program]) -> Result<Vec<Runs>> {
    let mut runs = vec![Runs::default(); programs.len()];
    for _ in 0..rounds {
        for (program, runs) in programs.iter().zip(&mut runs) {
            runs.0.push(program.run()?);
        }
    }
    Ok(runs)
}

/// Fails unless the two files hold the same bytes.
pub fn require_identical(ours: &Path, theirs: &Path) -> Result {
    let (mut a, mut b) = (BufReader::new(File::open(ours)?), BufReader::new(File::open(theirs)?));
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let length = left.len().min(right.len());
        if left.is_empty() && right.is_empty() {
            return Ok(());
        } else if length == 0 || left[..length] != right[..length] {
            return Err(format!("{} and {} differ", ours.display(), theirs.display()).into());
        }
        a.consume(length);
        b.consume(length);
    }
}
