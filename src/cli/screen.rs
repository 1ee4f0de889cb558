//! Keeps a message from running on from output that goes to the same terminal, pipe or file.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};

static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

/// These bytes have gone where stderr goes.
pub fn note_output(bytes: &[u8]) {
    if let Some(&last) = bytes.last() {
        IS_MID_LINE.store(last != b'\n', Ordering::Relaxed);
    }
}

pub fn is_mid_line() -> bool {
    IS_MID_LINE.load(Ordering::Relaxed)
}

/// What must go before a message for it to start a line.
pub fn line_break() -> &'static str {
    if IS_MID_LINE.swap(false, Ordering::Relaxed) { "\n" } else { "" }
}

#[cfg(unix)]
pub fn is_shared_with_stderr(stream: &(impl IsTerminal + std::os::fd::AsFd)) -> bool {
    let identity = |fd| rustix::fs::fstat(fd).ok().map(|file| (file.st_dev, file.st_ino));
    let stderr = io::stderr();
    (stream.is_terminal() && stderr.is_terminal())
        || identity(stream.as_fd()) == identity(std::os::fd::AsFd::as_fd(&stderr))
}

#[cfg(not(unix))]
pub fn is_shared_with_stderr(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && io::stderr().is_terminal()
}
