//! The target: a buffer that streams out, except for what captures hold back.

use std::io::Write;
use std::ops::Range;

use super::escape;
use super::lexer::{Class, Token};
use super::view::View;
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::{Limit, Limits};
use crate::notation::Escape;
use crate::value::{Output, Value};

const CHUNK: usize = 64 << 10;
/// Longer text is escaped in parts, so that they can go out or meet the limit.
const LONGEST_ESCAPED: usize = 4 << 20;
/// Output up to this long is copied into a capture; longer output is spliced in.
const COPIED: usize = 128;
/// A text up to this long is written as one block of this length, which is then cut back.
pub(super) const BLOCK: usize = 32;

/// Where a capture began: in the buffer, and among the splices.
#[derive(Debug, Clone, Copy)]
struct Hold {
    offset: usize,
    splices: usize,
}

pub(super) struct Target<'a> {
    /// UTF-8, but for a moment in `copy`.
    buffer: Vec<u8>,
    /// Where a text is escaped.
    scratch: String,
    writer: &'a mut dyn Write,
    holds: Vec<Hold>,
    /// Long output that belongs before these offsets of the buffer.
    splices: Vec<(usize, Output)>,
    /// The buffer's length at which to look whether it can go out, or has grown too long.
    spill_at: usize,
    limits: Limits,
}

impl<'a> Target<'a> {
    pub fn new(writer: &'a mut dyn Write, limits: Limits) -> Self {
        let (buffer, scratch) = (Vec::with_capacity(2 * CHUNK), String::new());
        Self {
            buffer,
            scratch,
            writer,
            holds: Vec::new(),
            splices: Vec::new(),
            spill_at: CHUNK,
            limits,
        }
    }

    #[inline]
    pub fn write(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.buffer.extend_from_slice(text.as_bytes());
        self.written()
    }

    /// Writes part of a text. A copy of fixed length needs no call, and no branch on the length.
    #[inline(always)]
    pub fn copy(&mut self, text: &str, range: Range<usize>) -> Result<(), Diagnostic> {
        let length = range.end - range.start;
        match text.as_bytes().get(range.start..).and_then(<[u8]>::first_chunk::<BLOCK>) {
            Some(block) if length <= BLOCK => {
                let end = self.buffer.len() + length;
                self.buffer.extend_from_slice(block);
                self.buffer.truncate(end);
                self.written()
            }
            _ => self.copy_exactly(text, range),
        }
    }

    #[inline(never)]
    fn copy_exactly(&mut self, text: &str, range: Range<usize>) -> Result<(), Diagnostic> {
        self.write(&text[range])
    }

    /// Writes a token of `window` as a template does. `escape` must be the language's.
    #[inline(always)]
    pub fn write_token(
        &mut self,
        window: &str,
        token: Token,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        if !token.class.is_plain() {
            return self.write_converted(token.class, &window[token.range()], escape);
        }
        let quotes = usize::from(token.class == Class::PlainString);
        self.copy(window, token.start + quotes..token.end - quotes)
    }

    #[inline(always)]
    pub fn write_raw_token(&mut self, window: &str, token: Token) -> Result<(), Diagnostic> {
        match token.class {
            Class::Text | Class::PlainText => self.copy(window, token.range()),
            class => self.write_converted(class, &window[token.range()], Escape::None),
        }
    }

    #[inline(never)]
    fn write_converted(
        &mut self,
        class: Class,
        text: &str,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        match class {
            Class::Text | Class::Identifier => self.write_escaped(text, escape),
            Class::JsonString => {
                self.write_escaped(&escape::decode_json(escape::inside(text)), escape)
            }
            _ => self.write_value(&class.value(text)?, escape),
        }
    }

    #[inline]
    fn written(&mut self) -> Result<(), Diagnostic> {
        if self.buffer.len() < self.spill_at { Ok(()) } else { self.spill() }
    }

    pub fn write_escaped(&mut self, text: &str, escape: Escape) -> Result<(), Diagnostic> {
        if escape == Escape::None || escape::is_plain(text.as_bytes(), escape::bit(escape)) {
            return self.write(text);
        }
        if text.len() > LONGEST_ESCAPED {
            // An escape may be sixteen times as long as its character.
            let (first, second) = text.split_at(text.floor_char_boundary(text.len() / 2));
            return [first, second].iter().try_for_each(|half| self.write_escaped(half, escape));
        }
        self.scratch.clear();
        escape::write(&mut self.scratch, text, escape);
        self.buffer.extend_from_slice(self.scratch.as_bytes());
        self.written()
    }

    #[inline(never)]
    pub fn write_integer(&mut self, number: i64) -> Result<(), Diagnostic> {
        self.write(itoa::Buffer::new().format(number))
    }

    /// Writes a value as a template does.
    pub fn write_value(&mut self, value: &Value, escape: Escape) -> Result<(), Diagnostic> {
        match value {
            Value::Integer(number) => self.write_integer(*number),
            Value::Output(Output::Flat(text)) if text.len() <= COPIED => self.write(text),
            Value::Output(output) if self.holds.is_empty() => {
                output.pieces().try_for_each(|piece| self.write(piece))
            }
            Value::Output(output) => {
                self.splices.push((self.buffer.len(), output.clone()));
                self.limits.check(Limit::Values, self.splices.len(), "a capture")
            }
            Value::String(text) => self.write_escaped(text, escape),
            Value::Real(_) => self.write(&value.text()),
            _ => self.write_escaped(&value.text(), escape),
        }
    }

    #[inline]
    pub fn write_view(&mut self, view: &View, escape: Escape) -> Result<(), Diagnostic> {
        match view {
            View::Integer(number) => self.write_integer(*number),
            View::String(text) => self.write_escaped(text, escape),
            View::Output(text) => self.write(text),
            View::Held(value) => self.write_value(value, escape),
            View::Made(value) => self.write_value(value, escape),
        }
    }

    /// Output that goes into a capture costs the same whatever its length.
    #[inline]
    pub fn may_splice(&self, value: &Value) -> bool {
        !self.holds.is_empty() && matches!(value, Value::Output(_))
    }

    /// Begins a capture.
    #[inline]
    pub fn hold(&mut self) {
        self.holds.push(Hold { offset: self.buffer.len(), splices: self.splices.len() });
    }

    /// Takes out what the latest capture has gathered, and lets it go on gathering.
    pub fn take(&mut self) -> Result<Output, Diagnostic> {
        let Hold { offset, splices } =
            self.holds.last().copied().unwrap_or(Hold { offset: 0, splices: 0 });
        let text = as_text(&self.buffer[offset..]);
        let output = match self.splices.len() - splices {
            0 => Output::Flat(text.into()),
            _ => Output::spliced(
                text,
                self.splices.drain(splices..).map(|(at, part)| (at - offset, part)).collect(),
            ),
        };
        self.buffer.truncate(offset);
        self.limits.check(Limit::ValueSize, output.len(), "a capture").map(|()| output)
    }

    /// Ends the latest capture, and leaves what it gathered in place.
    #[inline]
    pub fn release(&mut self) {
        self.holds.pop();
    }

    /// Ends the latest capture, and takes out what it gathered.
    pub fn capture(&mut self) -> Result<Output, Diagnostic> {
        let output = self.take();
        self.release();
        output
    }

    /// For the page: how many bytes only wait to be sent, and the text that captures hold.
    pub fn unsent(&self) -> (usize, &str) {
        let all = Hold { offset: self.buffer.len(), splices: self.splices.len() };
        let Hold { offset, splices } = self.holds.first().copied().unwrap_or(all);
        let spliced: usize = self.splices[..splices].iter().map(|(_, part)| part.len()).sum();
        (offset + spliced, as_text(&self.buffer[offset..]))
    }

    pub fn depth(&self) -> usize {
        self.holds.len()
    }

    /// Ends the captures that an error cut short.
    pub fn release_to(&mut self, depth: usize) {
        self.holds.truncate(depth);
    }

    #[cold]
    fn spill(&mut self) -> Result<(), Diagnostic> {
        let Hold { offset, splices } = self
            .holds
            .first()
            .copied()
            .unwrap_or(Hold { offset: self.buffer.len(), splices: self.splices.len() });
        if offset + splices > 0 {
            self.send(offset, splices).map_err(|error| unwritable(&error))?;
        }
        self.spill_at = self.buffer.len() + CHUNK;
        self.limits.check(Limit::ValueSize, self.buffer.len(), "a capture")
    }

    /// Sends the buffer up to `end`, with its first `count` splices.
    fn send(&mut self, end: usize, count: usize) -> std::io::Result<()> {
        if count == 0 {
            self.writer.write_all(&self.buffer[..end])?;
        } else {
            let output = Output::spliced(
                as_text(&self.buffer[..end]),
                self.splices.drain(..count).collect(),
            );
            let mut writer =
                std::io::BufWriter::with_capacity(CHUNK.min(output.len()), &mut self.writer);
            output.pieces().try_for_each(|piece| writer.write_all(piece.as_bytes()))?;
            writer.into_inner()?;
        }
        self.buffer.drain(..end);
        self.splices.iter_mut().for_each(|(at, _)| *at -= end);
        for hold in &mut self.holds {
            *hold = Hold { offset: hold.offset - end, splices: hold.splices - count };
        }
        Ok(())
    }

    /// Sends all that no capture holds.
    pub fn flush(&mut self) -> Result<(), Diagnostic> {
        self.spill()?;
        self.writer.flush().map_err(|error| unwritable(&error))
    }
}

/// The buffer is cut only between whole texts.
fn as_text(bytes: &[u8]) -> &str {
    simdutf8::basic::from_utf8(bytes).unwrap_or_default()
}

fn unwritable(error: &std::io::Error) -> Diagnostic {
    Diagnostic::new(codes::WRITE, format!("cannot write the target: {error}"))
}
