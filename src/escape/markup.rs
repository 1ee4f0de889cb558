//! Whether the target is inside an XML attribute, where an escape has more to do.
//!
//! Only an author's own text can open or close one. So what each such text does to every state is
//! worked out when it is compiled, and writing it costs a shift and a mask.

/// Four times the number of a state, which is where that state's successor lies in a [`Passage`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Markup(u8);

impl Markup {
    pub const CONTENT: Self = Self(0);
    /// The start of a capture, which may be meant for the inside of a tag: ` name="${x}"`.
    const UNPLACED: Self = Self(4);
    const TAG: Self = Self(8);
    const QUOTES: Self = Self(12);
    const UNPLACED_QUOTES: Self = Self(16);
    const APOSTROPHES: Self = Self(20);
    const UNPLACED_APOSTROPHES: Self = Self(24);
    const COUNT: u8 = 7;

    #[inline(always)]
    pub fn is_in_attribute(self) -> bool {
        self.0 >= Self::QUOTES.0
    }

    pub fn is_in_apostrophes(self) -> bool {
        self.0 >= Self::APOSTROPHES.0
    }

    /// The state in which a capture begins.
    #[inline(always)]
    pub fn captured(self) -> Self {
        Self(self.0.max(Self::UNPLACED.0))
    }

    /// Three bits that tell the state, if it is not `before`.
    #[inline(always)]
    pub fn change_from(self, before: Self) -> u8 {
        if self == before { 0 } else { self.0 / 4 + 1 }
    }

    #[inline(always)]
    pub fn changed(self, change: u8) -> Self {
        if change == 0 { self } else { Self((change - 1) * 4) }
    }

    #[inline(always)]
    pub fn after(self, passage: Passage) -> Self {
        Self((passage.0.wrapping_shr(self.0.into()) & 7) as u8 * 4)
    }

    fn read(mut self, text: &[u8]) -> Self {
        for (at, &byte) in text.iter().enumerate() {
            let is_after_equals = at > 0 && text[at - 1] == b'=';
            self = match (byte, self) {
                (b'<', _) => match text.get(at + 1) {
                    None | Some(b'a'..=b'z' | b'A'..=b'Z' | b'_' | b':' | b'?' | 0x80..) => {
                        Self::TAG
                    }
                    _ => Self::CONTENT,
                },
                (b'>', Self::TAG | Self::UNPLACED) => Self::CONTENT,
                (b'"', Self::TAG) => Self::QUOTES,
                (b'\'', Self::TAG) => Self::APOSTROPHES,
                (b'"', Self::UNPLACED) if is_after_equals => Self::UNPLACED_QUOTES,
                (b'\'', Self::UNPLACED) if is_after_equals => Self::UNPLACED_APOSTROPHES,
                (b'"', Self::QUOTES) | (b'\'', Self::APOSTROPHES) => Self::TAG,
                (b'"', Self::UNPLACED_QUOTES) | (b'\'', Self::UNPLACED_APOSTROPHES) => {
                    Self::UNPLACED
                }
                _ => self,
            };
        }
        self
    }
}

/// What a text does to each [`Markup`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Passage(u32);

impl Passage {
    pub fn of(text: &[u8]) -> Self {
        // Nothing before the last `<` matters.
        let text = &text[memchr::memrchr(b'<', text).unwrap_or(0)..];
        let successor = |state: u8| u32::from(Markup(4 * state).read(text).0 / 4) << (4 * state);
        Self((0..Markup::COUNT).map(successor).sum())
    }
}
