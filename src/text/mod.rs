//! Turns files, as people save them, into UTF-8 with `\n` for every newline.

mod archive;
mod counted;
mod damage;
mod decoder;
mod encoding;
mod gaps;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

pub(crate) use counted::Counted;
pub(crate) use decoder::{Decoder, OnDamage};
pub(crate) use gaps::Gaps;

use crate::budget::{Budget, Charged};
use crate::diagnostic::{Diagnostic, Text, codes};
use crate::limits::Limits;
use crate::workers::Workers;

/// How much is read at a time.
const CHUNK: usize = 64 << 10;
const LANGUAGE_FLAG: &str = "--lang-encoding";
/// Far above any grammar. It is there for a device that never ends.
const LARGEST_FILE: usize = 64 << 20;

/// The text of a source, which may be compressed.
pub(crate) fn open<'a>(
    source: impl Read + 'a,
    encoding: Option<&str>,
    locale: Option<&str>,
    limits: &Limits,
    budget: Option<&'a Budget>,
    workers: &'a Workers,
) -> Result<Decoder<'a>, Diagnostic> {
    // A wrong label is refused before a terminal is waited for.
    encoding.map(encoding::by_label).transpose()?;
    let bytes = archive::open(source, limits, workers)?;
    let bytes = if let Some(budget) = budget { Box::new(Charged(bytes, budget)) } else { bytes };
    Decoder::new(bytes, encoding, locale)
}

/// The text of a language file, grammar or table.
pub(crate) fn read_file(path: &Path, encoding: Option<&str>) -> Result<String, Diagnostic> {
    decode_file(&path.to_string_lossy(), &read_bytes(path)?, encoding)
}

/// The bytes of a language file, grammar or table.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes));
    let name = path.display();
    match read {
        Ok(length) if length <= LARGEST_FILE => Ok(bytes),
        Ok(_) => {
            let limit = LARGEST_FILE >> 20;
            let message = format!("`{name}` is over the limit of {limit} MiB");
            Err(Diagnostic::new(codes::LIMIT, message)
                .note("a language file or grammar is held whole; only a source is streamed"))
        }
        Err(error) => {
            let error = if path.is_dir() { io::ErrorKind::IsADirectory.into() } else { error };
            Err(Diagnostic::unreadable(&format!("`{name}`"), &error))
        }
    }
}

/// Decodes a whole file. `encoding` is the value of `--lang-encoding`.
pub(crate) fn decode_file(
    name: &str,
    bytes: &[u8],
    encoding: Option<&str>,
) -> Result<String, Diagnostic> {
    decode_whole(name, Decoder::new(Box::new(bytes), encoding, None)?.advising(LANGUAGE_FLAG))
}

/// Decodes a file that a source imports.
pub(crate) fn decode_import(
    name: &str,
    bytes: &[u8],
    encoding: Option<&str>,
    gaps: Rc<Gaps>,
) -> Result<String, Diagnostic> {
    decode_whole(name, Decoder::new(Box::new(bytes), encoding, None)?.noting(gaps))
}

/// Decodes a language file that is either UTF-8 or in the code page of its own `Locale`.
pub(crate) fn decode_file_in_locale(
    name: &str,
    bytes: &[u8],
    locale: &str,
) -> Result<String, Diagnostic> {
    decode_whole(name, Decoder::new(Box::new(bytes), None, Some(locale))?.advising(LANGUAGE_FLAG))
}

fn decode_whole(name: &str, mut decoder: Decoder<'_>) -> Result<String, Diagnostic> {
    let mut content = String::new();
    loop {
        match decoder.read_into(&mut content) {
            Ok(true) => {}
            Ok(false) => return Ok(content),
            Err(fault) => {
                let start = content.len();
                content.push(char::REPLACEMENT_CHARACTER);
                let range = start..content.len();
                return Err(fault.at(Text::new(name, content).span(range)));
            }
        }
    }
}
