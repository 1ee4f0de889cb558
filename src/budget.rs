//! What is left to a whole run, on all its threads: work, output, and the caller's patience.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::diagnostic::{Diagnostic, codes};
use crate::limits::{Limit, Limits};

/// Stands where an error names the limit that was met.
pub(crate) const CANCELLED: &str = "cancelled";

#[derive(Debug)]
pub(crate) struct Budget {
    limits: Limits,
    work: AtomicUsize,
    cancel_flag: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// Nothing for a run whose work has no bound.
    pub fn new(limits: Limits, cancel_flag: Option<Arc<AtomicBool>>) -> Option<Arc<Self>> {
        let is_bounded = limits.get(Limit::Work) < usize::MAX || cancel_flag.is_some();
        is_bounded.then(|| Arc::new(Self { limits, work: 0.into(), cancel_flag }))
    }

    /// Counts work that is done, and gives how much more may be.
    pub fn spend(&self, work: usize) -> Result<usize, Diagnostic> {
        if self.cancel_flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Diagnostic::new(codes::LIMIT, "the run was cancelled").over(CANCELLED));
        }
        let done = self.work.fetch_add(work, Ordering::Relaxed).saturating_add(work);
        let left = self.limits.get(Limit::Work).checked_sub(done);
        left.ok_or_else(|| self.limits.exceeded(Limit::Work, "the work of the whole run"))
    }
}

/// Whether an error in one record leaves no point in reading the next.
pub(crate) fn ends_the_run(error: &Diagnostic) -> bool {
    [codes::READ, codes::WRITE].into_iter().any(|code| error.is(code))
        || [CANCELLED, Limit::Work.flag(), Limit::Output.flag()].iter().any(|it| error.is_over(it))
}

/// A source of which each byte is work. Its errors hold a [`Diagnostic`].
pub(crate) struct Charged<'a, R>(pub R, pub &'a Budget);

impl<R: Read> Read for Charged<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(source, budget) = self;
        // What fits is read, so that the error has its place where the work runs out.
        let room = budget.spend(0).map_err(io::Error::other)?.max(1).min(buffer.len());
        let length = source.read(&mut buffer[..room])?;
        budget.spend(length).map(|_| length).map_err(io::Error::other)
    }
}

/// A target that takes no more than its limit. Its error then holds a [`Diagnostic`].
pub(crate) struct Bounded<'a> {
    target: &'a mut dyn Write,
    left: usize,
    limits: &'a Limits,
}

impl<'a> Bounded<'a> {
    pub fn new(target: &'a mut dyn Write, limits: &'a Limits) -> Self {
        Self { target, left: limits.get(Limit::Output), limits }
    }
}

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() > self.left {
            self.left = 0;
            return Err(io::Error::other(self.limits.exceeded(Limit::Output, "the output")));
        }
        self.target.write(bytes).inspect(|written| self.left -= written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target.flush()
    }
}

/// What went wrong in writing to a [`Bounded`] target.
pub(crate) fn unwritable(error: &io::Error) -> Diagnostic {
    let limit = error.get_ref().and_then(|inner| inner.downcast_ref::<Diagnostic>()).cloned();
    limit.unwrap_or_else(|| Diagnostic::unwritable("the target", error))
}
