//! The tokens and values that the automaton's table settles. The parser's inner loop takes these, and
//! leaves the rest to a [`Scanner`](super::Scanner).

use super::{Reader, Token, Vocabulary};
use crate::grammar::Terminal;
use crate::matching::{Runner, Start, Stop, Verdict};
use crate::notation::Escape;
use crate::translate::values::{Class, Heap, Kind, Marks, Value};

const UNSETTLED: u32 = Verdict::GIVES_UP | Verdict::CHECK | Verdict::OVERSHOOT;

/// How far tokens can be taken so, for as long as no scanner works and the heap is not collected.
#[derive(Clone, Copy)]
pub(crate) struct Horizon {
    /// What turns an offset of the text into one of the heap.
    shift: usize,
    end: usize,
}

impl Horizon {
    #[inline(always)]
    pub fn of(reader: &Reader) -> Self {
        let window = reader.input.window.range();
        let shift = window.start.wrapping_sub(reader.input.offset);
        let cursor = reader.cursor().wrapping_add(shift);
        Self { shift, end: window.end.min(cursor.saturating_add(reader.reach)) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Quick<'q> {
    runner: Runner<'q>,
    /// The heap, up to the horizon.
    text: &'q [u8],
    shift: usize,
}

impl<'q> Quick<'q> {
    #[inline(always)]
    pub fn new(
        vocabulary: &'q Vocabulary,
        Horizon { shift, end }: Horizon,
        heap: &'q Heap,
    ) -> Self {
        Self { runner: vocabulary.automaton.runner(), text: &heap.bytes()[..end], shift }
    }

    /// The token at `from`. `is_sure` tells of a terminal that it can come, and may err towards no.
    #[inline(always)]
    pub fn token(
        self,
        start: &Start,
        from: usize,
        reader: &Reader,
        is_sure: impl FnOnce(Terminal) -> bool,
    ) -> Option<Token> {
        let origin = || reader.input.window.index();
        let mut stop = self.runner.run(start, self.text, origin, from.wrapping_add(self.shift));
        if stop.verdict.has(UNSETTLED) {
            stop.verdict = verdict_at_end(self.runner, stop, reader).filter(|_| start.is_set())?;
        }
        let range = stop.start.wrapping_sub(self.shift)..stop.end.wrapping_sub(self.shift);
        let token = Token::of_verdict(stop.verdict, range);
        (!stop.verdict.has(Verdict::RIVALLED) || is_sure(token.terminal)).then_some(token)
    }

    /// The value of a token that needs no decoding. `escape` is the language's.
    #[inline(always)]
    pub fn value(self, token: Token, escape: Escape) -> Option<Value> {
        let (start, length) = (token.start.wrapping_add(self.shift), token.end - token.start);
        if token.is_integer() {
            short_integer(self.text, start, length).map(Value::integer)
        } else if token.is(Class::Text) {
            let marks = if token.is_plain() { Marks::plain(escape) } else { Marks::NONE };
            Some(Value::new(Kind::String, marks, start, length))
        } else {
            let inside = || Value::new(Kind::String, Marks::plain(escape), start + 1, length - 2);
            token.is_plain().then(inside)
        }
    }
}

/// For the last token of a string, or its end. An action may have one read for every few words.
#[inline(always)]
fn verdict_at_end(runner: Runner, stop: Stop, reader: &Reader) -> Option<Verdict> {
    std::hint::cold_path();
    let is_at_end =
        stop.verdict == Verdict::OUT_OF_TEXT && stop.end == reader.input.window.range().end;
    let eof = reader.eof.filter(|_| is_at_end)?;
    let verdict = if stop.start == stop.end { eof } else { runner.at_end(stop) };
    (!verdict.has(UNSETTLED | Verdict::SKIP)).then_some(verdict)
}

/// The value of up to eight digits, found with no branch on how many they are.
#[inline(always)]
fn short_integer(bytes: &[u8], start: usize, length: usize) -> Option<i64> {
    const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);
    let eight = bytes.get(start..start.wrapping_add(8))?.first_chunk()?;
    let unused_bits = Some(64_usize.wrapping_sub(8 * length)).filter(|&bits| bits < 64)?;
    let digits = (u64::from_le_bytes(*eight) ^ ZEROS) << unused_bits;
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    let is_number =
        (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080 == 0;
    is_number.then_some((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64)
}
