//! One state's entries in the automaton's table.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use smallvec::SmallVec;
use wide::i8x16;

use super::verdict::Verdict;

/// How many bytes are tested at once for one that leads out of a state.
const BLOCK: usize = 16;
/// Enough for a name, and for all of a string or of prose but a few signs.
const RANGES: usize = 4;

#[derive(Clone)]
pub(super) struct Row {
    entries: [Verdict; 256],
    /// The likeliest of the bytes that lead back here, once any has been learnt.
    looping: Option<Ranges>,
    /// The next likeliest, if there are more. Only a longer stay is worth testing for them.
    more_looping: Option<Box<Ranges>>,
}

impl Row {
    pub fn filled(with: Verdict) -> Self {
        Self { entries: [with; 256], looping: None, more_looping: None }
    }

    /// A row of a state between characters, which lets the rest of a character pass.
    pub fn passing_continuations(state: u32) -> Self {
        let mut row = Self::filled(Verdict::UNLEARNT);
        row.entries[0x80..0xc0].fill(Verdict(state));
        row
    }

    #[inline(always)]
    pub fn get(&self, byte: u8) -> Verdict {
        self.entries[usize::from(byte)]
    }

    pub fn set(&mut self, byte: u8, entry: Verdict) {
        self.entries[usize::from(byte)] = entry;
    }

    /// The same for each ASCII character that has a bit in `characters`.
    pub fn set_ascii(&mut self, characters: u128, entry: Verdict) {
        runs(characters).for_each(|run| self.entries[run].fill(entry));
    }

    pub fn set_all(&mut self, bytes: RangeInclusive<u8>, entry: Verdict) {
        self.entries[usize::from(*bytes.start())..=usize::from(*bytes.end())].fill(entry);
    }

    /// Picks the ranges for `leave` to pass over. `state` is the row's own.
    pub fn note_loops(&mut self, state: u32) {
        let mut ranges = SmallVec::<[Range<usize>; 16]>::new();
        for (first, entries) in (0..).step_by(32).zip(self.entries.as_chunks::<32>().0) {
            let stays = |bit: usize| u32::from(entries[bit] == Verdict(state)) << bit;
            for run in runs((0..32).map(stays).fold(0, |all, bit| all | bit).into()) {
                match ranges.last_mut() {
                    Some(last) if last.end == first + run.start => last.end = first + run.end,
                    _ => ranges.push(first + run.start..first + run.end),
                }
            }
        }
        ranges.sort_by_key(|it| Reverse(LIKELIHOOD_BELOW[it.end] - LIKELIHOOD_BELOW[it.start]));
        let mut groups = ranges.chunks(RANGES).map(Ranges::new);
        (self.looping, self.more_looping) = (groups.next(), groups.next().map(Box::new));
    }

    /// Finds the first byte that leads out of the state.
    #[inline(always)]
    pub fn leave(&self, state: u32, text: &[u8], at: &mut usize) -> Verdict {
        let entry = match self.pass_block(text, *at) {
            Some((passed, entry)) => {
                *at += passed;
                entry
            }
            None => text.get(*at).map_or(Verdict::OUT_OF_TEXT, |&byte| self.get(byte)),
        };
        if entry != Verdict(state) {
            return entry;
        }
        let exit;
        (*at, exit) = self.leave_later(state, text, *at + 1);
        exit
    }

    /// How many bytes surely stay, short of a whole block, and the entry of the next.
    #[inline(always)]
    fn pass_block(&self, text: &[u8], at: usize) -> Option<(usize, Verdict)> {
        let looping = self.looping.as_ref()?;
        let block = text.get(at..at.wrapping_add(BLOCK))?.first_chunk()?;
        let passed = (looping.outside(block) | 1 << (BLOCK - 1)).trailing_zeros() as usize;
        Some((passed, self.get(block[passed])))
    }

    #[inline(never)]
    fn leave_later(&self, state: u32, text: &[u8], mut at: usize) -> (usize, Verdict) {
        at = match (&self.looping, &self.more_looping) {
            (Some(ranges), None) => self.pass(state, text, at, |block| ranges.outside(block)),
            (Some(ranges), Some(more)) => {
                self.pass(state, text, at, |block| ranges.outside(block) & more.outside(block))
            }
            (None, _) => at + self.count_staying(state, &text[at..], |_| true),
        };
        (at, text.get(at).map_or(Verdict::OUT_OF_TEXT, |&byte| self.get(byte)))
    }

    /// The offset of the first byte that leads out. Only those that are `outside` can.
    #[inline(always)]
    fn pass(
        &self,
        state: u32,
        text: &[u8],
        mut at: usize,
        outside: impl Fn(&[u8; BLOCK]) -> u32,
    ) -> usize {
        let Some(last) = text.last_chunk() else {
            return at + self.count_staying(state, &text[at..], |_| true);
        };
        loop {
            let rest = &text[at..];
            let suspects = match rest.first_chunk() {
                Some(block) => outside(block),
                None => (outside(last) | 1 << BLOCK) >> (BLOCK - rest.len()),
            };
            if suspects == 0 {
                at += BLOCK;
                continue;
            }
            at += suspects.trailing_zeros() as usize;
            if text.get(at).is_none_or(|&byte| self.get(byte) != Verdict(state)) {
                return at;
            }
            // A script that the ranges lack would stop every block at its first byte.
            at += 1 + self.count_staying(state, &text[at + 1..], |byte| !byte.is_ascii());
        }
    }

    #[inline(always)]
    fn count_staying(&self, state: u32, text: &[u8], is_wanted: fn(u8) -> bool) -> usize {
        text.iter().take_while(|&&byte| is_wanted(byte) && self.get(byte) == Verdict(state)).count()
    }
}

/// Where the bits are set, as ranges.
fn runs(mut bits: u128) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = Some(bits.trailing_zeros()).filter(|_| bits != 0)?;
        let end = start + (bits >> start).trailing_ones();
        bits &= u128::MAX.unbounded_shl(end);
        Some(start as usize..end as usize)
    })
}

/// By byte: roughly how common those below it are in a source, all together.
const LIKELIHOOD_BELOW: [u16; 257] = {
    let (mut sums, mut byte) = ([0; 257], 0);
    while byte < 256 {
        sums[byte + 1] = sums[byte]
            + match byte as u8 {
                b' ' => 32,
                b'a'..=b'z' => 8,
                b'0'..=b'9' | b'A'..=b'Z' | b'\n' | b'_' | b',' | b'.' => 2,
                b'!'..=b'~' | 0xc0.. => 1,
                _ => 0,
            };
        byte += 1;
    }
    sums
};

/// Ranges of bytes that a whole block is tested against at once, so that the processor need not
/// guess how long a number or a word is.
#[derive(Clone)]
struct Ranges {
    /// Adding one of these moves its range to the lowest signed numbers, up to its limit.
    shifts: [i8x16; RANGES],
    limits: [i8x16; RANGES],
}

impl Ranges {
    /// There must be at least one.
    fn new(given: &[Range<usize>]) -> Self {
        let ranges: [_; RANGES] = std::array::from_fn(|index| {
            let range = &given[index % given.len()];
            (range.start as u8, (range.end - 1) as u8)
        });
        Self {
            shifts: ranges.map(|(first, _)| i8x16::splat(i8::MIN.wrapping_sub_unsigned(first))),
            limits: ranges
                .map(|(first, last)| i8x16::splat(i8::MIN.wrapping_add_unsigned(last - first))),
        }
    }

    /// A bit for each byte that is in no range.
    #[inline(always)]
    fn outside(&self, block: &[u8; BLOCK]) -> u32 {
        let bytes = i8x16::from_array(block.map(u8::cast_signed));
        let beyond = |range: usize| (bytes + self.shifts[range]).simd_gt(self.limits[range]);
        (1..RANGES).fold(beyond(0), |all, range| all & beyond(range)).to_bitmask()
    }
}
