//! One state's entries in the automaton's table.

use super::verdict::Verdict;

/// How many bytes are tested at once for one that leads out of a state.
const BLOCK: usize = 8;
/// A state that loops on no more characters than this reads a number or a word, and not prose.
const WORD_CHARACTERS: u8 = 70;

#[derive(Clone)]
pub(super) struct Row {
    entries: [Verdict; 256],
    /// By byte: 0 if its entry is this state again, and else 1.
    exits: [u8; 256],
    /// How many ASCII characters lead back here.
    loops: u8,
}

impl Row {
    pub fn filled(with: Verdict) -> Self {
        Self { entries: [with; 256], exits: [1; 256], loops: 0 }
    }

    /// A row of a state between characters, which lets the rest of a character pass.
    pub fn passing_continuations(state: u32) -> Self {
        let mut row = Self::filled(Verdict::UNLEARNT);
        row.entries[0x80..0xc0].fill(Verdict(state));
        row.exits[0x80..0xc0].fill(0);
        row
    }

    #[inline(always)]
    pub fn get(&self, byte: u8) -> Verdict {
        self.entries[usize::from(byte)]
    }

    /// `state` is the row's own.
    pub fn set(&mut self, state: u32, byte: u8, entry: Verdict) {
        self.entries[usize::from(byte)] = entry;
        let exit = u8::from(entry != Verdict(state));
        let before = std::mem::replace(&mut self.exits[usize::from(byte)], exit);
        if byte.is_ascii() {
            self.loops = self.loops + before - exit;
        }
    }

    /// The same for each ASCII character that has a bit in `characters`.
    pub fn set_all(&mut self, state: u32, characters: u128, entry: Verdict) {
        for (first, mut bits) in [(0, characters as u64), (64, (characters >> 64) as u64)] {
            while bits != 0 {
                self.set(state, first + bits.trailing_zeros() as u8, entry);
                bits &= bits - 1;
            }
        }
    }

    /// Finds the first byte that leads out of the state. No look-up here waits for the one before.
    #[inline(always)]
    pub fn leave(&self, state: u32, text: &[u8], at: &mut usize) -> Verdict {
        while let Some(&byte) = text.get(*at) {
            match self.get(byte) {
                Verdict(same) if same == state => *at += 1,
                next => return next,
            }
        }
        Verdict::OUT_OF_TEXT
    }

    /// The same, a block at a time.
    #[inline(always)]
    pub fn leave_by_blocks(&self, state: u32, text: &[u8], at: &mut usize) -> Verdict {
        let is_word = (1..=WORD_CHARACTERS).contains(&self.loops);
        while let Some(block) = text.get(*at..at.wrapping_add(BLOCK)) {
            let stayed = match is_word {
                true => self.exit_without_branches(block),
                false => block.iter().position(|&byte| self.get(byte) != Verdict(state)),
            };
            if let Some(stayed) = stayed {
                *at += stayed;
                return self.get(block[stayed]);
            }
            *at += BLOCK;
        }
        self.leave(state, text, at)
    }

    /// The processor cannot guess how long a number is. This way is 5% faster on the calculator
    /// benchmark, and would be as much slower on JSON's strings.
    #[inline(always)]
    fn exit_without_branches(&self, block: &[u8]) -> Option<usize> {
        let exit = |&byte: &u8| u32::from(self.exits[usize::from(byte)]);
        let exits = block.iter().rev().map(exit).fold(0, |exits, exit| 2 * exits + exit);
        (exits != 0).then_some(exits.trailing_zeros() as usize % BLOCK)
    }
}
