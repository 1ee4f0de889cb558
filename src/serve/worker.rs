//! Answers each question in a process of its own.
//!
//! The library's limits bound each part of the work. Only the operating system can bound the whole,
//! and stop it as soon as the page has a newer question.

use std::io::{self, Read, Write};
use std::panic;
use std::path::PathBuf;
use std::process::{self, ExitStatus, Stdio};
use std::time::Duration;

use axum::http::StatusCode;
use extra::Limits;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::Command;
use tokio::sync::Semaphore;

use super::task::Job;
use super::{MEBIBYTE, Refusal};

const MOST_WORKERS: usize = 4;
const LARGEST_ANSWER: usize = 64 * MEBIBYTE;
/// Rust's own exit code for a panic.
const PANICKED: i32 = 101;

/// What one request may cost.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub seconds: u32,
    pub mebibytes: u32,
    pub limits: Limits,
}

pub struct Workers {
    pub bounds: Bounds,
    program: PathBuf,
    seats: Semaphore,
}

impl Workers {
    pub fn new(bounds: Bounds) -> io::Result<Self> {
        Ok(Self { bounds, program: std::env::current_exe()?, seats: Semaphore::new(MOST_WORKERS) })
    }

    /// The answer as JSON. Dropping the future kills the worker.
    pub async fn run(&self, job: &Job) -> Result<Vec<u8>, Refusal> {
        let _seat = self.seats.acquire().await;
        let Bounds { seconds, mebibytes, .. } = self.bounds;
        let over = |limit: String| {
            (
                StatusCode::UNPROCESSABLE_ENTITY,
                format!("Stopped: this is over the limit of {limit}."),
            )
        };
        let broken = |cause: String| {
            (StatusCode::INTERNAL_SERVER_ERROR, format!("The server's worker failed: {cause}"))
        };
        let ended = tokio::time::timeout(Duration::from_secs(seconds.into()), self.spawn(job))
            .await
            .map_err(|_| over(format!("{seconds} s. `extra serve --max-seconds N` raises it")))?;
        match ended.map_err(|error| broken(error.to_string()))? {
            Ended::Answered(answer) => Ok(answer),
            Ended::TooLong => Err(over(format!(
                "{} MiB for one answer. The command line has none",
                LARGEST_ANSWER / MEBIBYTE
            ))),
            Ended::Failed(status, _) if was_refused_memory(status) => Err(over(format!(
                "{mebibytes} MiB of memory. `extra serve --max-memory N` raises it"
            ))),
            Ended::Failed(status, said) => Err(broken(format!("{status}\n{said}"))),
        }
    }

    async fn spawn(&self, job: &Job) -> io::Result<Ended> {
        let Bounds { seconds, mebibytes, .. } = self.bounds;
        let mut child = Command::new(&self.program)
            .args(["serve", "--worker"])
            .args([format!("--max-seconds={seconds}"), format!("--max-memory={mebibytes}")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
        // If the worker ends before it has read all, its status tells why.
        if let Some(mut stdin) = child.stdin.take() {
            let _ = stdin.write_all(&serde_json::to_vec(job)?).await;
        }
        let mut answer = Vec::new();
        if let Some(stdout) = child.stdout.take() {
            stdout.take(LARGEST_ANSWER as u64 + 1).read_to_end(&mut answer).await?;
        }
        if answer.len() > LARGEST_ANSWER {
            return Ok(Ended::TooLong);
        }
        let output = child.wait_with_output().await?;
        Ok(match output.status.success() {
            true => Ended::Answered(answer),
            false => Ended::Failed(output.status, String::from_utf8_lossy(&output.stderr).into()),
        })
    }
}

enum Ended {
    Answered(Vec<u8>),
    TooLong,
    /// With what it wrote to stderr.
    Failed(ExitStatus, String),
}

/// The worker's side: one job on stdin, and its answer on stdout.
pub fn work(bounds: Bounds) -> io::Result<()> {
    confine(bounds);
    // A release build aborts on a panic, which the server would take for a lack of memory.
    panic::set_hook(Box::new(|panic| {
        let _ = writeln!(io::stderr(), "{panic}");
        process::exit(PANICKED);
    }));
    let mut job = Vec::new();
    io::stdin().read_to_end(&mut job)?;
    io::stdout().write_all(serde_json::from_slice::<Job>(&job)?.answer().as_bytes())
}

#[cfg(unix)]
fn confine(bounds: Bounds) {
    use rustix::process::{Resource, Rlimit, setrlimit};

    for (resource, most) in [
        (Resource::Core, 0),
        (Resource::Data, u64::from(bounds.mebibytes) * MEBIBYTE as u64),
        // The server's clock runs out first. This ends a worker whose server is gone.
        (Resource::Cpu, u64::from(bounds.seconds) + 1),
    ] {
        // It fails where a lower limit is in force already.
        let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
    }
}

/// A Rust program aborts when it is refused memory.
#[cfg(unix)]
fn was_refused_memory(status: ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(signal_hook::consts::SIGABRT)
}

#[cfg(not(unix))]
fn confine(_: Bounds) {}

#[cfg(not(unix))]
fn was_refused_memory(_: ExitStatus) -> bool {
    false
}
