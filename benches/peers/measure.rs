//! Runs programs in turn, and takes their CPU time and peak memory from the kernel.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

/// A command line.
#[derive(Debug, Clone)]
pub struct Program(Vec<OsString>);

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, in seconds.
    pub cpu: f64,
    pub wall: f64,
    pub mebibytes: f64,
}

impl Program {
    pub fn new(name: impl AsRef<OsStr>) -> Self {
        Self(vec![name.as_ref().to_owned()])
    }

    pub fn with(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.0.extend(arguments.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    /// The cost of one run, which must succeed.
    pub fn run(&self) -> Result<Cost> {
        self.attempt(Stdio::inherit())?.ok_or_else(|| format!("{self:?} failed").into())
    }

    pub fn succeeds(&self) -> Result<bool> {
        Ok(self.attempt(Stdio::null())?.is_some())
    }

    fn attempt(&self, stderr: Stdio) -> Result<Option<Cost>> {
        let start = Instant::now();
        let spawned = Command::new(&self.0[0]).args(&self.0[1..]).stderr(stderr).spawn();
        let name = self.0[0].display();
        let ended = spawned.map_err(|error| format!("cannot run {name}: {error}"))?.wait4()?;
        Ok(ended.status.success().then(|| Cost {
            cpu: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            wall: start.elapsed().as_secs_f64(),
            mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
        }))
    }
}

/// Runs each program once a round, so that a busy spell hits them all. Noise only ever adds time,
/// so it gives each one's least times, and its highest peak of memory.
pub fn in_turn(rounds: usize, programs: &[Program]) -> Result<Vec<Cost>> {
    let mut costs = vec![Vec::new(); programs.len()];
    for _ in 0..rounds {
        for (program, costs) in programs.iter().zip(&mut costs) {
            costs.push(program.run()?);
        }
    }
    let overall = |costs: &Vec<Cost>| Cost {
        cpu: costs.iter().map(|cost| cost.cpu).fold(f64::INFINITY, f64::min),
        wall: costs.iter().map(|cost| cost.wall).fold(f64::INFINITY, f64::min),
        mebibytes: costs.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max),
    };
    Ok(costs.iter().map(overall).collect())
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
