//! One state's entries in the automaton's table.

use std::cmp::Reverse;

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
}

impl Row {
    pub fn filled(with: Verdict) -> Self {
        Self { entries: [with; 256], looping: None }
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
        for (first, mut bits) in [(0, characters as u64), (64, (characters >> 64) as u64)] {
            while bits != 0 {
                self.set(first + bits.trailing_zeros() as u8, entry);
                bits &= bits - 1;
            }
        }
    }

    /// The same for the first byte of every other character.
    pub fn set_beyond_ascii(&mut self, entry: Verdict) {
        self.entries[0xc0..].fill(entry);
    }

    /// Picks the ranges for `leave` to pass over. `state` is the row's own.
    pub fn note_loops(&mut self, state: u32) {
        let (mut ranges, mut first) = (SmallVec::<[_; 16]>::new(), 0);
        let stays = |entry: &Verdict| *entry == Verdict(state);
        while let Some(gap) = self.entries[first..].iter().position(stays) {
            let start = first + gap;
            first = start + self.entries[start..].iter().take_while(|it| stays(it)).count();
            let likelihood = LIKELIHOOD_BELOW[first] - LIKELIHOOD_BELOW[start];
            ranges.push((Reverse(likelihood), (start as u8, (first - 1) as u8)));
        }
        ranges.sort_by_key(|range| range.0);
        let nth = |rank: usize| ranges[rank % ranges.len()].1;
        self.looping = (!ranges.is_empty()).then(|| Ranges::new(std::array::from_fn(nth)));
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
        let stays = |byte: &u8| self.get(*byte) == Verdict(state);
        if let (Some(looping), Some(last)) = (&self.looping, text.last_chunk()) {
            loop {
                let rest = &text[at..];
                let outside = match rest.first_chunk() {
                    Some(block) => looping.outside(block),
                    None => (looping.outside(last) | 1 << BLOCK) >> (BLOCK - rest.len()),
                };
                if outside == 0 {
                    at += BLOCK;
                    continue;
                }
                at += outside.trailing_zeros() as usize;
                if !text.get(at).is_some_and(stays) {
                    break;
                }
                // A script that the ranges lack would stop every block at its first byte.
                at +=
                    1 + text[at + 1..].iter().take_while(|it| !it.is_ascii() && stays(it)).count();
            }
        } else {
            at += text[at..].iter().take_while(|byte| stays(byte)).count();
        }
        (at, text.get(at).map_or(Verdict::OUT_OF_TEXT, |&byte| self.get(byte)))
    }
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
    fn new(ranges: [(u8, u8); RANGES]) -> Self {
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
