//! Unpacks bzip2 a block at a time, on the workers.
//!
//! A block needs nothing from those before it, and has a checksum of its own. So one stream is
//! unpacked in parallel as well as many, and damage costs only its block. Nothing says where a
//! block ends but the 48-bit mark of the next, at any bit. Data can spell a mark too, so a block
//! that does not unpack is tried again with the stretch after it.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use crate::workers::{Pending, Workers};

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
const MARK_BITS: usize = 48;
const CHECKSUM_BITS: usize = 32;
/// It allows blocks of every size.
const STREAM_HEADER: &[u8] = b"BZh9";
/// 900,000 symbols of 20 bits, and their tables.
const LONGEST_BLOCK: usize = 2_400_000;
/// From the mark of a stream's end to the next stream's first mark: a checksum, padding and a header.
const LONGEST_SEAM: usize = MARK_BITS + CHECKSUM_BITS + 7 + 8 * STREAM_HEADER.len();
/// A block may unpack to 46 MB, and each worker would hold some, so the reader gets the rest of
/// such a block as it asks for it.
const MOST_AHEAD: usize = 2 << 20;

/// By byte: whether it can be the fifth whole byte of a mark.
const MAY_BE_IN_MARK: [bool; 256] = {
    let (mut table, mut shift) = ([false; 256], 0);
    while shift < 8 {
        table[(BLOCK_MARK << shift >> 8) as u8 as usize] = true;
        table[(END_MARK << shift >> 8) as u8 as usize] = true;
        shift += 1;
    }
    table
};

type Unpacked = Box<dyn Read + Send>;

/// The bits from one mark to the next.
#[derive(Clone)]
struct Stretch {
    bytes: Arc<[u8]>,
    /// In bits of the archive. The first is in the first of the bytes.
    range: Range<u64>,
    /// It begins with the mark of a block, and not with that of a stream's end.
    is_block: bool,
    is_last: bool,
}

pub(super) struct Blocks<'a, R> {
    finder: Finder<R>,
    workers: &'a Workers,
    ahead: VecDeque<(Stretch, Pending<Option<Unpacked>>)>,
    current: Unpacked,
    taken: Rc<Cell<usize>>,
}

impl<'a, R: BufRead> Blocks<'a, R> {
    /// Adds the packed size of each block to `taken` when the reader comes to it.
    pub fn new(source: R, taken: Rc<Cell<usize>>, workers: &'a Workers) -> Self {
        let finder = Finder { source, held: Vec::new(), searched: 0, mark: None, offset: 0 };
        Self { finder, workers, ahead: VecDeque::new(), current: Box::new(io::empty()), taken }
    }

    fn look_ahead(&mut self) -> io::Result<()> {
        while self.ahead.len() < 2 * self.workers.count() - 1
            && let Some(stretch) = self.finder.next()?
        {
            let task = stretch.clone();
            self.ahead.push_back((stretch, self.workers.start(move || task.unpack())));
        }
        Ok(())
    }

    /// Gives false at the end.
    fn turn_to_next_block(&mut self) -> io::Result<bool> {
        self.look_ahead()?;
        let Some((stretch, unpacked)) = self.ahead.pop_front() else { return Ok(false) };
        self.taken.update(|taken| taken + stretch.bytes.len());
        let unpacked = match unpacked.wait() {
            Some(unpacked) => Some(unpacked),
            None if stretch.is_block => self.with_next(&stretch)?,
            None => None,
        };
        self.current = unpacked.ok_or_else(|| match stretch.is_last {
            true if stretch.is_block || stretch.could_go_on() => ErrorKind::UnexpectedEof.into(),
            _ => io::Error::other(format!(
                "bytes {} to {} of it cannot be unpacked",
                stretch.range.start / 8,
                stretch.range.end / 8
            )),
        })?;
        Ok(true)
    }

    fn with_next(&mut self, first: &Stretch) -> io::Result<Option<Unpacked>> {
        self.look_ahead()?;
        let Some((next, _)) = self.ahead.front().filter(|it| it.0.range.start == first.range.end)
        else {
            return Ok(None);
        };
        let own = (next.range.start / 8 - first.range.start / 8) as usize;
        let bytes = [&first.bytes[..own], &next.bytes].concat().into();
        let joined = Stretch {
            bytes,
            range: first.range.start..next.range.end,
            is_block: true,
            is_last: next.is_last,
        };
        Ok(joined.unpack().inspect(|_| drop(self.ahead.pop_front())))
    }
}

impl<R: BufRead> Read for Blocks<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.current.read(buffer)?;
            if length > 0 || buffer.is_empty() || !self.turn_to_next_block()? {
                return Ok(length);
            }
        }
    }
}

impl Stretch {
    fn bits(&self) -> usize {
        (self.range.end - self.range.start) as usize
    }

    /// Of the last stretch: whether it ends within a stream's end or the start of another.
    fn could_go_on(&self) -> bool {
        self.bits() < MARK_BITS + CHECKSUM_BITS || self.after_end().starts_with(b"B")
    }

    fn after_end(&self) -> &[u8] {
        let end = (self.range.start % 8) as usize + MARK_BITS + CHECKSUM_BITS;
        self.bytes.get(end.div_ceil(8)..).unwrap_or_default()
    }

    /// Nothing if it is damaged.
    fn unpack(&self) -> Option<Unpacked> {
        if self.bits() < MARK_BITS + CHECKSUM_BITS || (self.is_block && self.is_last) {
            return None;
        } else if !self.is_block {
            // Anything longer hides a block whose mark is damaged. Tapes pad with zeros.
            let is_whole = match self.is_last {
                true => self.after_end().iter().all(|&byte| byte == 0),
                false => self.bits() <= LONGEST_SEAM,
            };
            return is_whole.then(|| Box::new(io::empty()) as Unpacked);
        }
        let (stream, mut text) = (self.as_stream(), Vec::new());
        let mut decoder = bzip2::bufread::BzDecoder::new(&stream[..]);
        (&mut decoder).take(MOST_AHEAD as u64).read_to_end(&mut text).ok()?;
        Some(match io::copy(&mut decoder, &mut io::sink()).ok()? {
            0 => Box::new(Cursor::new(text)),
            _ => Box::new(bzip2::bufread::BzDecoder::new(Cursor::new(stream))),
        })
    }

    /// A stream with only this block, whose checksum is then the stream's too.
    fn as_stream(&self) -> Vec<u8> {
        let (shift, bits) = (self.range.start % 8, self.bits());
        let following = self.bytes[1..].iter().chain(&[0]);
        let shifted = self
            .bytes
            .iter()
            .zip(following)
            .map(|(&high, &low)| (u16::from_be_bytes([high, low]) << shift >> 8) as u8);
        let mut stream = Vec::from(STREAM_HEADER);
        stream.extend(shifted.take(bits.div_ceil(8)));
        let checksum = stream[STREAM_HEADER.len() + MARK_BITS / 8..][..CHECKSUM_BITS / 8]
            .iter()
            .fold(0, |checksum, &byte| checksum << 8 | u128::from(byte));
        let spare_bits = bits.next_multiple_of(8) - bits;
        let last = u128::from(stream.pop().unwrap_or_default() >> spare_bits);
        let end = (last << MARK_BITS | u128::from(END_MARK)) << CHECKSUM_BITS | checksum;
        let length = 1 + (MARK_BITS + CHECKSUM_BITS) / 8;
        stream.extend(&(end << spare_bits).to_be_bytes()[size_of::<u128>() - length..]);
        stream
    }
}

/// Cuts an archive at its marks.
struct Finder<R> {
    source: R,
    /// From the byte in which the latest mark begins.
    held: Vec<u8>,
    /// How many of those bytes have been looked at as the last of a mark.
    searched: usize,
    /// The latest mark: where it begins, in bits of the archive, and whether it is a block's.
    mark: Option<(u64, bool)>,
    /// Where the held bytes begin in the archive.
    offset: u64,
}

impl<R: BufRead> Finder<R> {
    fn next(&mut self) -> io::Result<Option<Stretch>> {
        loop {
            if let Some((start, is_block)) = self.search() {
                let stretch = self.cut(start, false);
                self.mark = Some((start, is_block));
                match stretch {
                    Some(stretch) => return Ok(Some(stretch)),
                    None => continue,
                }
            }
            let end = 8 * (self.offset + self.held.len() as u64);
            if self.held.len() > LONGEST_BLOCK {
                // A mark may begin in the last bytes.
                match self.cut(end - u64::from(u64::BITS), false) {
                    Some(stretch) => return Ok(Some(stretch)),
                    None => continue,
                }
            }
            let more = self.source.fill_buf()?;
            if more.is_empty() {
                return Ok(self.cut(end, true));
            }
            let length = more.len();
            self.held.extend_from_slice(more);
            self.source.consume(length);
        }
    }

    fn search(&mut self) -> Option<(u64, bool)> {
        const WIDTH: usize = MARK_BITS / 8 + 1;
        let from = self.searched.saturating_sub(WIDTH - 1);
        let found = self.held[from..].windows(WIDTH).enumerate().find_map(|(index, bytes)| {
            MAY_BE_IN_MARK[usize::from(bytes[WIDTH - 2])].then_some(())?;
            let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            let mark_at = |shift: u64| bits >> shift & ((1 << MARK_BITS) - 1);
            let shift = (0..8).find(|&shift| [BLOCK_MARK, END_MARK].contains(&mark_at(shift)))?;
            Some((from + index, 8 - shift, mark_at(shift) == BLOCK_MARK))
        });
        self.searched = found.map_or(self.held.len(), |(index, ..)| index + WIDTH);
        found.map(|(index, bit, is_block)| (8 * (self.offset + index as u64) + bit, is_block))
    }

    /// Lets go of what lies before this bit, and gives it if it begins with a mark.
    fn cut(&mut self, end: u64, is_last: bool) -> Option<Stretch> {
        let stretch = self.mark.take().map(|(start, is_block)| {
            let bytes = self.held[..(end.div_ceil(8) - self.offset) as usize].into();
            Stretch { bytes, range: start..end, is_block, is_last }
        });
        let dropped = (end / 8 - self.offset) as usize;
        self.held.drain(..dropped);
        self.searched = self.searched.saturating_sub(dropped);
        self.offset += dropped as u64;
        stretch
    }
}
