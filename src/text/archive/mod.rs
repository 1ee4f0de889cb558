//! Reads a compressed source as what it holds, and any other as it is.

#[cfg(feature = "compression")]
mod blocks;
#[cfg(feature = "compression")]
mod unpack;

use std::io::{self, Cursor, Read};

use super::CHUNK;
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::Limits;
use crate::workers::Workers;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Format {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

/// How files begin. A `?` is any byte. `BZh` alone could begin a text, so what follows it counts too.
const SIGNATURES: [(&[u8], Format); 6] = [
    (b"\x1f\x8b\x08", Format::Gzip),
    (b"BZh?1AY&SY", Format::Bzip2),
    (b"BZh?\x17rE8P\x90", Format::Bzip2),
    (b"\xfd7zXZ\0", Format::Xz),
    (b"\x28\xb5\x2f\xfd", Format::Zstd),
    // The frame that `pzstd` puts first, with its length.
    (b"P*M\x18\x04\0\0\0", Format::Zstd),
];

impl Format {
    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    /// Reads no further than it must, so that a line typed at a terminal is answered.
    fn of(source: &mut dyn Read, head: &mut Vec<u8>) -> io::Result<Option<Self>> {
        loop {
            let fits = |(signature, _): &&(&[u8], Self)| {
                signature
                    .iter()
                    .zip(&*head)
                    .all(|(&wanted, &byte)| wanted == byte || wanted == b'?')
            };
            let Some(&(signature, format)) = SIGNATURES.iter().find(fits) else { return Ok(None) };
            if head.len() >= signature.len() {
                return Ok(Some(format));
            }
            let known = head.len();
            head.resize(known + CHUNK, 0);
            let outcome = source.read(&mut head[known..]);
            head.truncate(known + outcome.as_ref().unwrap_or(&0));
            match outcome {
                Ok(0) => return Ok(None),
                Ok(_) => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
}

/// A fault of an archive comes from the reader as an error that holds a [`Diagnostic`]. Reading
/// may go on after it, and then gives what can be saved of the rest.
pub(crate) fn open<'a>(
    mut source: impl Read + 'a,
    limits: &Limits,
    workers: &'a Workers,
) -> Result<Box<dyn Read + 'a>, Diagnostic> {
    let mut head = Vec::new();
    let format = Format::of(&mut source, &mut head).map_err(fault_of)?;
    // A terminal that has given its end would wait for another.
    let rest = if head.is_empty() { 0 } else { u64::MAX };
    let source = Cursor::new(head).chain(source.take(rest));
    match format {
        None => Ok(Box::new(source)),
        #[cfg(feature = "compression")]
        Some(format) => Ok(Box::new(unpack::Unpacker::new(format, source, limits, workers)?)),
        #[cfg(not(feature = "compression"))]
        Some(format) => {
            let _ = (limits, workers);
            Err(damage(format, "cannot be unpacked")
                .help("build `extra` with the feature `compression`, or unpack the source first"))
        }
    }
}

/// What went wrong in reading a source, whether it is compressed or not.
pub(super) fn fault_of(error: io::Error) -> Diagnostic {
    error.downcast().unwrap_or_else(|error| Diagnostic::unreadable("the source", &error))
}

fn damage(format: Format, what: &str) -> Diagnostic {
    Diagnostic::new(codes::ARCHIVE, format!("the {} archive {what}", format.name()))
}
