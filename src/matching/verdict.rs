//! An entry of the automaton's table: the next state, or with `STOP`, what was found.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict(pub(super) u32);

impl Verdict {
    pub(super) const STOP: u32 = 1 << 31;
    /// The byte just read belongs to the match, since none could follow it.
    pub(super) const INCLUSIVE: u32 = 1 << 30;
    /// The match is dropped, and the next one sought.
    pub const SKIP: u32 = 1 << 29;
    /// Something else matched too, which wins if this is refused.
    pub const RIVALLED: u32 = 1 << 28;
    /// Whoever asked has more to test.
    pub const CHECK: u32 = 1 << 27;
    /// The longest match does not end here, or is not all that counts: it takes a [`super::Walk`].
    pub const GIVES_UP: u32 = 1 << 26;
    /// How many bytes of the character after the match were read before that one.
    pub(super) const OVERSHOOT_SHIFT: u32 = 24;
    pub const OVERSHOOT: u32 = 3 << Self::OVERSHOOT_SHIFT;
    /// The lexeme's witness matched the same text.
    pub const WITNESSED: u32 = 1 << 23;
    /// The bits that mean what the lexeme's owner likes.
    pub const PAYLOAD: u32 = Self::WITNESSED - 1;

    pub const UNDECIDED: Self = Self::found(Self::GIVES_UP);
    pub(super) const UNLEARNT: Self = Self::found(Self::GIVES_UP | 1);
    pub(super) const NO_MATCH: Self = Self::found(Self::GIVES_UP | 2);
    pub const OUT_OF_TEXT: Self = Self::found(Self::GIVES_UP | 3);
    /// Nothing matches here, but something did before.
    pub(super) const OVERRAN: Self = Self::found(Self::GIVES_UP | 4);

    pub const fn found(bits: u32) -> Self {
        Self(Self::STOP | bits)
    }

    #[inline(always)]
    pub fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    /// In a start's row: whether that one byte is a match, with nothing left to ask.
    #[inline(always)]
    pub(super) fn is_whole_byte(self) -> bool {
        self.0.wrapping_sub(Self::STOP | Self::INCLUSIVE) < 1 << Self::OVERSHOOT_SHIFT
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0
    }
}
