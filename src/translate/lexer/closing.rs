//! Finds the closer that answers an opener, in time that is linear in the text however many ask.
//!
//! **Invariant.** What a search finds from an offset depends on the token and on its *tag*, the
//! text that the closer must repeat, but not on where it set out. So each search notes its answer
//! at the *landmarks* that it passes: just after an opener, a closer or ignored text, and at every
//! multiple of [`STRIDE`]. A later search with the same tag that meets one is done.
//!
//! In `( ( ( a )`, the search from the first `(` opens a level at each of the others. The `)` answers
//! the third, and is noted there. The text then ends, and "none" is noted after the first two. When
//! the lexer comes to the second `(`, that is its answer, and nothing is read again.
//!
//! Searches with different tags share no notes: in `[=[ [==[ [===[ ]==]`, each would read to the
//! end. Once they have read the text a few times over, one more pass lists every place where some
//! tag is closed, here `==` at 15. A search then looks its tag up: `=` and `===` fail at once, and
//! `==` goes straight to 15. Where even that leaves too much to read, the source is refused.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::scanner::Scanner;
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Terminal;
use crate::matching::{ByteSet, is_continuation};
use crate::notation::{Closing, Groups, Pattern, TokenRule};

const STRIDE: usize = 128;
/// For each byte of the text, searches with tags may read this many before the closers are listed,
const READS_BEFORE_LISTING: usize = 3;
/// and this many in all.
const MOST_READS: usize = 24;
/// A shorter text counts as this long.
const SHORTEST_TEXT: usize = 1 << 20;
const MOST_LISTED: usize = 16 << 20;

type Found = Result<Option<usize>, Diagnostic>;

/// The text of each group that the closer repeats, in the closer's order.
type Tag = SmallVec<[SmallVec<[u8; 16]>; 1]>;

/// What the searches in one text have learnt.
#[derive(Default)]
pub(super) struct Answers {
    /// By tag's number and landmark: the end of the closer that answers an opener before it.
    ends: HashMap<(usize, usize), Option<usize>>,
    tag_numbers: HashMap<(Terminal, Tag), usize>,
    lists: HashMap<Terminal, List>,
    /// The bytes that searches with tags have read, and the furthest offset.
    read: usize,
    furthest: usize,
}

/// Where closers may start, from an offset to the end of the text.
struct List {
    from: usize,
    /// By the hash of the first text that they repeat, and then by offset.
    starts: Vec<(u64, usize)>,
}

impl Answers {
    pub fn forget_before(&mut self, offset: usize) {
        self.ends.retain(|key, _| key.1 >= offset);
        if self.ends.is_empty() {
            self.tag_numbers.clear();
        }
    }
}

/// One step of FNV-1a, which gives the hash of each prefix on the way. It ignores ASCII's case.
fn hash_on(hash: u64, byte: &u8) -> u64 {
    (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x100_0000_01b3)
}

const EMPTY_HASH: u64 = 0xcbf2_9ce4_8422_2325;

impl Scanner<'_, '_> {
    /// The end of the closer for this opener.
    pub(super) fn closer(
        &mut self,
        terminal: Terminal,
        rule: &TokenRule,
        opener: Range<usize>,
    ) -> Found {
        let Some(closing) = &rule.closing else { return Ok(None) };
        let key = (terminal, self.tag(&rule.pattern, closing, opener.clone())?);
        let (tag, nested) = (&key.1, closing.nests.then_some(&*rule.pattern));
        let (unless, ignoring) = (closing.unless.as_deref(), closing.ignoring.as_deref());
        let others = [nested, unless, ignoring];
        let (mut at, mut is_landmark) = (opener.end, true);
        if let Some(text) = tag.first() {
            match self.earliest_closer(terminal, closing, text, at)? {
                None => return Ok(None),
                Some(start) if others.iter().all(Option::is_none) => at = start,
                Some(_) => {}
            }
        }
        let (set_out, first_bytes) = (at, first_bytes(closing, tag, others));
        let mut number = self.reader.closers().tag_numbers.get(&key).copied();
        // The landmarks whose answer is still open, and where those of each level begin.
        let (mut passed, mut levels) = (Vec::new(), vec![0]);
        loop {
            let known = number.filter(|_| is_landmark);
            let known = known.and_then(|it| self.reader.closers().ends.get(&(it, at)).copied());
            passed.extend((is_landmark && known.is_none()).then_some(at));
            let answer = if let Some(known) = known {
                known
            } else if let Some(end) = self.match_if_any(ignoring, at)? {
                (at, is_landmark) = (end, true);
                continue;
            } else if let Some(end) = self.match_closer(closing, tag, at)? {
                Some(end)
            } else if self.character(at)?.is_none() || self.match_if_any(unless, at)?.is_some() {
                None
            } else if let Some(end) = self.match_if_any(nested, at)?
                && self.tag(&rule.pattern, closing, at..end)? == *tag
            {
                levels.push(passed.len());
                (at, is_landmark) = (end, true);
                continue;
            } else {
                (at, is_landmark) = self.next_candidate(&first_bytes, at);
                continue;
            };
            // A level that is never closed leaves all those around it open too.
            let level = levels.pop().filter(|_| answer.is_some()).unwrap_or(0);
            // Reading a short way again costs less than noting it.
            if at > set_out + STRIDE {
                let Answers { ends, tag_numbers, .. } = self.reader.closers();
                let next = tag_numbers.len();
                let number =
                    *number.get_or_insert_with(|| *tag_numbers.entry(key.clone()).or_insert(next));
                ends.extend(passed[level..].iter().map(|&landmark| ((number, landmark), answer)));
            }
            passed.truncate(level);
            match answer {
                Some(end) if !levels.is_empty() => (at, is_landmark) = (end, true),
                _ if tag.is_empty() => return Ok(answer),
                _ => return self.count_read(closing, set_out..at).map(|()| answer),
            }
        }
    }

    fn tag(
        &mut self,
        opener: &Pattern,
        closing: &Closing,
        matched: Range<usize>,
    ) -> Result<Tag, Diagnostic> {
        if closing.repeats.is_empty() {
            return Ok(Tag::new());
        }
        self.count_read(closing, matched.clone())?;
        let end = matched.end + self.character(matched.end)?.map_or(0, |(_, length)| length);
        let (input, mut groups) = (&self.reader.input, Groups::new());
        let (text, offset) = (input.bytes(0..end, self.heap), input.offset);
        opener.find_groups(text, matched.start - offset..matched.end - offset, &mut groups)?;
        let texts = closing.repeats.iter().map(|repeated| {
            let (start, end) = (groups[2 * repeated.group], groups[2 * repeated.group + 1]);
            let range = start.zip(end).map_or(0..0, |(start, end)| start.get()..end.get());
            let mut text = SmallVec::from_slice(&text[range]);
            if repeated.folds_case {
                text.make_ascii_lowercase();
            }
            text
        });
        Ok(texts.collect())
    }

    fn match_if_any(&mut self, pattern: Option<&Pattern>, at: usize) -> Found {
        pattern.map_or(Ok(None), |pattern| self.match_at(pattern, at))
    }

    fn match_closer(&mut self, closing: &Closing, tag: &Tag, at: usize) -> Found {
        let mut end = self.match_at(&closing.closer, at)?;
        for (repeated, text) in closing.repeats.iter().zip(tag) {
            let Some(start) = end else { break };
            let range = start..start + text.len();
            // A text that differs is seen to without waiting for more.
            let mut same = 0;
            loop {
                let here = self.reader.input.bytes(start + same..range.end, self.heap);
                let is_same = |&(found, wanted): &(&u8, &u8)| {
                    found == wanted || (repeated.folds_case && found.eq_ignore_ascii_case(wanted))
                };
                same += here.iter().zip(&text[same..]).take_while(is_same).count();
                if same == text.len() || start + same < self.reader.input.end() || !self.fill()? {
                    break;
                }
            }
            self.count_read(closing, start..start + same)?;
            end = self.match_if_any((same == text.len()).then_some(&repeated.then), range.end)?;
        }
        Ok(end)
    }

    /// The next offset in the window at which a pattern may match, or else the next landmark.
    fn next_candidate(&self, first_bytes: &ByteSet, after: usize) -> (usize, bool) {
        let (input, landmark) = (&self.reader.input, (after + 1).next_multiple_of(STRIDE));
        let bytes = input.bytes(after + 1..usize::MAX, self.heap);
        let (near, far) = bytes.split_at(bytes.len().min(landmark - (after + 1)));
        let next_character = || far.iter().take_while(|&&byte| is_continuation(byte)).count();
        let passed = first_bytes.find(near);
        let at = after + 1 + passed.unwrap_or_else(|| near.len() + next_character());
        (at, at >= landmark)
    }

    fn count_read(&mut self, closing: &Closing, range: Range<usize>) -> Result<(), Diagnostic> {
        let answers = self.reader.closers();
        answers.read += range.len();
        answers.furthest = answers.furthest.max(range.end);
        match answers.read > MOST_READS * answers.furthest.max(SHORTEST_TEXT) {
            true => Err(self.too_many_tags(closing)),
            false => Ok(()),
        }
    }

    fn too_many_tags(&self, closing: &Closing) -> Diagnostic {
        let message = "too many different openers wait for their closers: the limit of the search";
        Diagnostic::new(codes::LIMIT, message)
            .at(self.reader.input.place(self.token_start..self.token_start, self.heap))
            .also(&closing.closer.span, "this is looked for")
    }

    /// An offset from `from` on before which no closer starts that first repeats `text`. Nothing if
    /// it is known that none does at all.
    fn earliest_closer(
        &mut self,
        terminal: Terminal,
        closing: &Closing,
        text: &[u8],
        from: usize,
    ) -> Found {
        let Answers { lists, read, furthest, .. } = &*self.reader.closers();
        if *read > READS_BEFORE_LISTING * furthest + STRIDE && !lists.contains_key(&terminal) {
            let list = self.list_closers(closing, from)?;
            self.reader.closers().lists.insert(terminal, list);
        }
        let Some(list) = self.reader.closers().lists.get(&terminal).filter(|it| it.from <= from)
        else {
            return Ok(Some(from));
        };
        let hash = text.iter().fold(EMPTY_HASH, hash_on);
        let next = list.starts.get(list.starts.partition_point(|&entry| entry < (hash, from)));
        Ok(next.filter(|entry| entry.0 == hash).map(|entry| entry.1))
    }

    /// Reads to the end of the text. Wherever the closer's first piece matches, it tries each text
    /// after that which the group might have matched.
    fn list_closers(&mut self, closing: &Closing, from: usize) -> Result<List, Diagnostic> {
        while self.fill()? {}
        let (repeated, end) = (&closing.repeats[0], self.reader.input.end());
        self.reader.closers().furthest = end;
        let byte_at =
            |this: &Self, at| this.reader.input.bytes(at..at + 1, this.heap).first().copied();
        let mut starts = Vec::new();
        for start in from..=end {
            if byte_at(self, start).is_some_and(is_continuation) {
                continue;
            }
            let Some(text_start) = self.match_at(&closing.closer, start)? else { continue };
            let (mut at, mut hash) = (text_start, EMPTY_HASH);
            loop {
                let byte = byte_at(self, at);
                if !byte.is_some_and(is_continuation)
                    && self.match_at(&repeated.then, at)?.is_some()
                {
                    starts.push((hash, start));
                }
                let fits = |&byte: &u8| repeated.alphabet[usize::from(byte)];
                match byte.filter(fits).filter(|_| at - text_start < repeated.longest) {
                    _ if starts.len() > MOST_LISTED => return Err(self.too_many_tags(closing)),
                    Some(byte) => (at, hash) = (at + 1, hash_on(hash, &byte)),
                    None => break,
                }
            }
            self.count_read(closing, text_start..at)?;
        }
        starts.sort_unstable();
        Ok(List { from, starts })
    }
}

/// The bytes at which a search has to stop and look.
fn first_bytes(closing: &Closing, tag: &Tag, others: [Option<&Pattern>; 3]) -> ByteSet {
    let starts_with_tag = || closing.closer.hir().properties().maximum_len() == Some(0);
    let mut bytes = match tag.first().and_then(|text| text.first()) {
        Some(&first) if starts_with_tag() => ByteSet::of_both_cases(first),
        _ => closing.closer.nfa().first_bytes.clone(),
    };
    others.into_iter().flatten().for_each(|pattern| bytes.add(&pattern.nfa().first_bytes));
    bytes
}
