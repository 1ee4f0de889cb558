//! Streams bytes into text, a chunk at a time.

use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::rc::Rc;

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::damage::Utf8Evidence;
use super::encoding::{self, Misfit};
use super::{CHUNK, Gaps, archive};
use crate::diagnostic::{Diagnostic, codes};

/// The longest byte-order mark that is told apart, UTF-32's.
const LONGEST_MARK: usize = 4;

/// How much of the first non-ASCII word chooses between UTF-8 and a code page. One character is
/// too little: `Úž` in windows-1250 is also valid UTF-8.
const DECIDING_BYTES: usize = 64;

/// How much of its line can show that such a word is UTF-8 with a damaged byte.
const DECIDING_LINE: usize = 1024;

/// How much text is looked at to explain bad bytes.
const LARGEST_SAMPLE: usize = 4 * CHUNK;

/// The same where there may be bad bytes in every record.
const SMALL_SAMPLE: usize = 1024;

/// What bad bytes lead to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnDamage {
    /// An error, and no more text.
    Stop,
    /// An error, and then the text after them. So it is with a damaged archive too.
    Tell,
    /// Nothing.
    Skip,
}

enum Mode {
    /// Nothing is read yet, and a byte-order mark would overrule both.
    Start {
        named: Option<&'static Encoding>,
        code_page: Option<&'static Encoding>,
    },
    /// All is ASCII so far; the rest is UTF-8 or in this code page.
    Ascii(&'static Encoding),
    Utf8,
    Other(encoding_rs::Decoder),
    Finished,
}

/// Reads text with no byte-order mark and `\n` for every newline. It never replaces a byte.
pub(crate) struct Decoder<'a> {
    input: Input<'a>,
    mode: Mode,
    pub on_damage: OnDamage,
    /// It comes after the text that was decoded before it.
    fault: Option<Diagnostic>,
    newlines: Newlines,
    is_marked: bool,
    /// Of the text so far. ASCII counts as UTF-8.
    encoding: &'static Encoding,
    /// Of the text that was read as UTF-8.
    utf8: Utf8Evidence,
    /// The flag that names this file's encoding, for errors.
    flag: &'static str,
}

impl<'a> Decoder<'a> {
    /// With no `encoding` and no byte-order mark, the text is UTF-8 or in `locale`'s code page.
    pub fn new(
        reader: Box<dyn Read + 'a>,
        encoding: Option<&str>,
        locale: Option<&str>,
    ) -> Result<Self, Diagnostic> {
        let named = encoding.map(encoding::by_label).transpose()?;
        Ok(Self {
            input: Input { reader, bytes: vec![0; CHUNK], unread: 0..0, ended: false },
            mode: Mode::Start { named, code_page: locale.and_then(encoding::of_locale) },
            on_damage: OnDamage::Stop,
            fault: None,
            newlines: Newlines::default(),
            is_marked: false,
            encoding: UTF_8,
            utf8: Utf8Evidence::default(),
            flag: "--encoding",
        })
    }

    pub(super) fn advising(self, flag: &'static str) -> Self {
        Self { flag, ..self }
    }

    pub fn encoding(&self) -> &'static str {
        self.encoding.name()
    }

    pub fn noting(mut self, gaps: Rc<Gaps>) -> Self {
        self.newlines.gaps = Some(gaps);
        self
    }

    /// Appends about one read's worth of text; false at the end. The text before bad bytes comes
    /// first, so the error, which has no place, belongs at the end of `buffer`.
    pub fn read_into(&mut self, buffer: &mut String) -> Result<bool, Diagnostic> {
        let length = buffer.len();
        while buffer.len() == length {
            if let Some(fault) = self.fault.clone() {
                self.fault.take_if(|it| self.on_damage != OnDamage::Stop && !it.is(codes::READ));
                return Err(fault);
            } else if let Mode::Finished = self.mode {
                return Ok(false);
            }
            self.fault = self.advance(buffer).err();
        }
        Ok(true)
    }

    fn advance(&mut self, buffer: &mut String) -> Result<(), Diagnostic> {
        match self.mode {
            Mode::Start { named, code_page } => self.start(named, code_page),
            Mode::Ascii(code_page) => self.copy_ascii(code_page, buffer),
            Mode::Utf8 => self.copy_utf8(buffer),
            _ => self.convert(buffer),
        }
    }

    fn start(
        &mut self,
        named: Option<&'static Encoding>,
        code_page: Option<&'static Encoding>,
    ) -> Result<(), Diagnostic> {
        let head = self.input.fill_until(|head| head.len() >= LONGEST_MARK || head == b"\n")?;
        encoding::refuse_utf32(head)?;
        self.mode = if let Some((marked, length)) = Encoding::for_bom(head) {
            self.input.consume(length);
            self.is_marked = true;
            self.newlines
                .gaps
                .iter()
                .filter(|_| marked == UTF_8)
                .for_each(|it| it.note_mark(length));
            Mode::reading(marked)
        } else if let Some(named) = named {
            Mode::reading(named)
        } else {
            encoding::refuse_unmarked_utf16(head, self.flag)?;
            code_page.map_or(Mode::Utf8, Mode::Ascii)
        };
        Ok(())
    }

    fn copy_ascii(
        &mut self,
        code_page: &'static Encoding,
        buffer: &mut String,
    ) -> Result<(), Diagnostic> {
        let bytes = self.input.fill_until(|bytes| !bytes.is_empty())?;
        let length = Encoding::ascii_valid_up_to(bytes);
        if length > 0 {
            self.newlines.append(utf8_prefix(&bytes[..length]).0, buffer);
            self.input.consume(length);
            return Ok(());
        }
        let word_end = |bytes: &[u8]| {
            let space = bytes.iter().take(DECIDING_BYTES).position(u8::is_ascii_whitespace);
            space.map(|at| at + 1).or((bytes.len() >= DECIDING_BYTES).then_some(DECIDING_BYTES))
        };
        let bytes = self.input.fill_until(|bytes| word_end(bytes).is_some())?;
        let is_utf8 = match word_end(bytes) {
            Some(end) => utf8_prefix(&bytes[..end]).1.is_none(),
            None => str::from_utf8(bytes).is_ok(),
        };
        let is_utf8 = is_utf8 || self.line_is_damaged_utf8()?;
        self.mode = Mode::reading(if is_utf8 { UTF_8 } else { code_page });
        Ok(())
    }

    /// A code page would read such a line with no error, and garble all the text.
    fn line_is_damaged_utf8(&mut self) -> Result<bool, Diagnostic> {
        let end = |bytes: &[u8]| {
            let newline = bytes.iter().take(DECIDING_LINE).position(|byte| b"\r\n".contains(byte));
            newline.or((bytes.len() >= DECIDING_LINE).then_some(DECIDING_LINE))
        };
        let bytes = self.input.fill_until(|bytes| end(bytes).is_some())?;
        Ok(Utf8Evidence::of(&bytes[..end(bytes).unwrap_or(bytes.len())]).is_sure())
    }

    fn copy_utf8(&mut self, buffer: &mut String) -> Result<(), Diagnostic> {
        let bytes = self.input.fill_until(|bytes| !is_cut_short(bytes))?;
        let (text, bad_length) = utf8_prefix(bytes);
        let length = text.len();
        self.newlines.append(text, buffer);
        if bytes.is_empty() {
            self.mode = Mode::Finished;
        } else if bad_length.is_some() || length == 0 {
            let bad = length..bad_length.map_or(bytes.len(), |bad_length| length + bad_length);
            let end = bad.end;
            return self.misfit(UTF_8, bad, end);
        }
        self.utf8.add_sound(text);
        self.input.consume(length);
        Ok(())
    }

    fn convert(&mut self, buffer: &mut String) -> Result<(), Diagnostic> {
        let Mode::Other(decoder) = &mut self.mode else { return Ok(()) };
        self.encoding = decoder.encoding();
        let bytes = self.input.fill_until(|bytes| !bytes.is_empty())?;
        let last = bytes.is_empty();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or(CHUNK));
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, last);
        self.newlines.append(&text, buffer);
        if let DecoderResult::Malformed(length, after) = result {
            let end = read.saturating_sub(after.into());
            let expected = decoder.encoding();
            if last {
                self.mode = Mode::Finished;
            }
            return self.misfit(expected, end.saturating_sub(length.into())..end, read);
        }
        self.input.consume(read);
        if last {
            self.mode = Mode::Finished;
        }
        Ok(())
    }

    /// The error for a range of the unread bytes, of which `used` have been decoded.
    fn misfit(
        &mut self,
        expected: &'static Encoding,
        bad: Range<usize>,
        used: usize,
    ) -> Result<(), Diagnostic> {
        let unread = &self.input.bytes[self.input.unread.clone()];
        let sample = match self.on_damage {
            OnDamage::Stop => Some(self.input.sample()),
            OnDamage::Tell => Some(unread[..unread.len().min(bad.end + SMALL_SAMPLE)].to_vec()),
            OnDamage::Skip => None,
        };
        self.input.consume(used);
        let (Some(sample), mut utf8) = (&sample, self.utf8) else { return Ok(()) };
        utf8.add(sample);
        let misfit =
            Misfit { bytes: &sample[bad], expected, is_marked: self.is_marked, sample, utf8 };
        Err(misfit.explain(self.flag))
    }
}

impl Mode {
    fn reading(encoding: &'static Encoding) -> Self {
        if encoding == UTF_8 {
            Self::Utf8
        } else {
            Self::Other(encoding.new_decoder_without_bom_handling())
        }
    }
}

/// The valid start of `bytes`, and the length of the bad sequence after it. A character that is
/// merely cut short is not bad.
fn utf8_prefix(bytes: &[u8]) -> (&str, Option<usize>) {
    use simdutf8::compat::from_utf8;
    match from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => (from_utf8(&bytes[..error.valid_up_to()]).unwrap_or(""), error.error_len()),
    }
}

/// Whether `bytes` are less than one character of UTF-8.
fn is_cut_short(bytes: &[u8]) -> bool {
    bytes.len() < char::MAX.len_utf8() && utf8_prefix(bytes) == ("", None)
}

/// The reader and its latest chunk.
struct Input<'a> {
    reader: Box<dyn Read + 'a>,
    bytes: Vec<u8>,
    unread: Range<usize>,
    ended: bool,
}

impl Input<'_> {
    /// The unread bytes, once they are `enough` or there are no more. It reads no further than it
    /// must, so that a line typed at a terminal is answered.
    fn fill_until(&mut self, enough: impl Fn(&[u8]) -> bool) -> Result<&[u8], Diagnostic> {
        while !self.ended && !enough(&self.bytes[self.unread.clone()]) {
            self.bytes.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
            match self.reader.read(&mut self.bytes[self.unread.end..]) {
                Ok(0) => self.ended = true,
                Ok(length) => self.unread.end += length,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(archive::fault_of(error)),
            }
        }
        Ok(&self.bytes[self.unread.clone()])
    }

    fn consume(&mut self, length: usize) {
        self.unread.start += length;
    }

    /// The unread bytes, and what follows for as long as reads fill the chunk, as a file's do. A
    /// terminal is not waited for. Nothing can be decoded after this.
    fn sample(&mut self) -> Vec<u8> {
        let mut sample = self.bytes[self.unread.clone()].to_vec();
        let mut length = self.unread.end;
        while length == CHUNK && sample.len() < LARGEST_SAMPLE {
            length = self.reader.read(&mut self.bytes).unwrap_or(0);
            sample.extend_from_slice(&self.bytes[..length]);
        }
        sample
    }
}

/// Turns CRLF and CR into `\n`.
#[derive(Default)]
struct Newlines {
    after_return: bool,
    /// Of all text so far.
    length: usize,
    gaps: Option<Rc<Gaps>>,
}

impl Newlines {
    fn append(&mut self, text: &str, buffer: &mut String) {
        let Some(&last) = text.as_bytes().last() else { return };
        let mut copied = usize::from(self.after_return && text.starts_with('\n'));
        let start = buffer.len();
        let note = |offset| self.gaps.iter().for_each(|gaps| gaps.note_newline(offset));
        if copied > 0 {
            note(self.length - 1);
        }
        self.after_return = last == b'\r';
        for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
            buffer.push_str(&text[copied..at]);
            buffer.push('\n');
            copied = at + 1 + usize::from(text[at + 1..].starts_with('\n'));
            if copied > at + 1 {
                note(self.length + buffer.len() - start - 1);
            }
        }
        buffer.push_str(&text[copied..]);
        self.length += buffer.len() - start;
    }
}
