//! Where an instruction finds or puts a value.

/// `r0` to `r2` are the first globals, and the variables follow.
pub(crate) const REGISTERS: u32 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Location {
    Local(u32),
    Global(u32),
    /// Counted from the top of the semantic stack.
    Stack(u32),
    /// An integer that fits in the operand itself.
    Small(i32),
    Constant(u32),
    /// Takes any value and keeps none.
    Nowhere,
}

/// A [`Location`] in one word: the kind in the top bits, so that a local is its own index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Operand(u32);

impl Operand {
    const SHIFT: u32 = 28;
    const PAYLOAD: u32 = (1 << Self::SHIFT) - 1;
    const SMALL_BIAS: i32 = 1 << (Self::SHIFT - 1);
    pub const NOWHERE: Self = Self(5 << Self::SHIFT);

    pub const fn local(index: u32) -> Self {
        Self(index & Self::PAYLOAD)
    }

    pub fn global(index: u32) -> Self {
        Self(1 << Self::SHIFT | index)
    }

    pub fn stack(depth: u32) -> Self {
        Self(2 << Self::SHIFT | depth)
    }

    pub fn small(number: i64) -> Option<Self> {
        let biased = u32::try_from(number.checked_add(Self::SMALL_BIAS.into())?).ok()?;
        (biased <= Self::PAYLOAD).then_some(Self(3 << Self::SHIFT | biased))
    }

    pub fn constant(index: u32) -> Self {
        Self(4 << Self::SHIFT | index)
    }

    #[inline(always)]
    pub fn as_local(self) -> Option<usize> {
        (self.0 <= Self::PAYLOAD).then_some(self.0 as usize)
    }

    /// Tests one kind after another, commonest first: a jump table here is a second dispatch.
    #[inline(always)]
    pub fn location(self) -> Location {
        let payload = self.0 & Self::PAYLOAD;
        if self.0 < 1 << Self::SHIFT {
            Location::Local(self.0)
        } else if self.0 < 2 << Self::SHIFT {
            Location::Global(payload)
        } else if self.0 < 3 << Self::SHIFT {
            Location::Stack(payload)
        } else if self.0 < 4 << Self::SHIFT {
            Location::Small(payload as i32 - Self::SMALL_BIAS)
        } else if self.0 < 5 << Self::SHIFT {
            Location::Constant(payload)
        } else {
            Location::Nowhere
        }
    }

    /// The same operand for a frame that starts `by` locals lower.
    pub fn shifted(self, by: u32) -> Self {
        self.as_local().map_or(self, |index| Self::local(index as u32 + by))
    }
}
