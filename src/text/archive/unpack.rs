//! Drives the decompressors: words their faults, and stops one that gives too much for too little.

use std::cell::Cell;
use std::io::{self, BufReader, ErrorKind, Read};
use std::rc::Rc;

use super::blocks::Blocks;
use super::{Format, damage, fault_of};
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::{Limit, Limits};
use crate::text::CHUNK;
use crate::text::counted::Counted;
use crate::workers::Workers;

/// How much may be unpacked beyond the ratio. Good bytes save up no more than this, so the limit
/// is met as soon at the end of a long archive as at its start.
const ALLOWANCE: usize = 128 << 20;
/// The most that xz and zstd may hold of earlier text, as a power of two.
const LARGEST_WINDOW: u32 = 30;
/// A read that meets damage gives nothing, so this much may be lost before it.
const STEP: usize = 512;

pub(super) struct Unpacker<'a> {
    format: Format,
    /// Gone after a fault that nothing can be saved from.
    decompressor: Option<Box<dyn Read + 'a>>,
    /// It comes after the text that was unpacked before it.
    fault: Option<io::Error>,
    /// The bytes that the decompressor has taken since they were last counted.
    taken: Rc<Cell<usize>>,
    allowance: usize,
    limits: Limits,
}

impl<'a> Unpacker<'a> {
    pub fn new(
        format: Format,
        source: impl Read + 'a,
        limits: &Limits,
        workers: &'a Workers,
    ) -> Result<Self, Diagnostic> {
        let taken = Rc::new(Cell::new(0));
        let source = BufReader::with_capacity(CHUNK, Marked(source));
        let counted = |source| Counted { source, taken: taken.clone() };
        let decompressor: Box<dyn Read> = match format {
            Format::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(counted(source))),
            Format::Bzip2 => Box::new(Blocks::new(source, taken.clone(), workers)),
            Format::Xz => {
                use liblzma::stream::{CONCATENATED, Stream};
                let stream = Stream::new_stream_decoder(1 << LARGEST_WINDOW, CONCATENATED)
                    .map_err(|error| fault_of(error.into()))?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(counted(source), stream))
            }
            Format::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(counted(source)).map_err(fault_of)?;
                decoder.window_log_max(LARGEST_WINDOW).map_err(fault_of)?;
                Box::new(decoder)
            }
        };
        let decompressor = Some(decompressor);
        Ok(Self { format, decompressor, fault: None, taken, allowance: ALLOWANCE, limits: *limits })
    }

    fn explain(&self, error: io::Error) -> Diagnostic {
        error.downcast().unwrap_or_else(|error| match error.kind() {
            ErrorKind::UnexpectedEof => damage(self.format, "is cut short")
                .note("its end is missing, as after a download that was broken off"),
            _ => damage(self.format, "is damaged").note(error.to_string()),
        })
    }

    fn account_for(&mut self, unpacked: usize) -> Result<(), Diagnostic> {
        let earned = self.taken.take().saturating_mul(self.limits.get(Limit::Unpacking));
        let left =
            self.allowance.saturating_add(earned).checked_sub(unpacked).ok_or_else(|| {
                self.limits
                    .exceeded(Limit::Unpacking, "what the archive unpacks to")
                    .note("an archive can be made to unpack without end")
            })?;
        self.allowance = left.min(ALLOWANCE);
        Ok(())
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut length = 0;
        for room in buffer.chunks_mut(STEP) {
            let (Some(decompressor), None) = (&mut self.decompressor, &self.fault) else { break };
            match decompressor.read(room) {
                Ok(read) if read == room.len() => length += read,
                Ok(read) => {
                    length += read;
                    break;
                }
                Err(error) => self.fault = Some(error),
            }
        }
        if let Err(error) = self.account_for(length) {
            (self.decompressor, self.fault) = (None, None);
            return Err(io::Error::other(error));
        }
        let Some(fault) = self.fault.take_if(|_| length == 0) else { return Ok(length) };
        let fault = self.explain(fault);
        // Only the blocks of bzip2 can be read without those before them.
        if self.format != Format::Bzip2 || fault.is(codes::READ) {
            self.decompressor = None;
        }
        Err(io::Error::other(fault))
    }
}

/// Marks the failures of the source itself, which are no damage.
struct Marked<R>(R);

impl<R: Read> Read for Marked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome.map_err(|error| io::Error::other(fault_of(error))),
            }
        }
    }
}
