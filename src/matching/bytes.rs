//! A set of bytes, to be looked for in a text.

#[derive(Debug, Clone)]
pub(crate) struct ByteSet {
    has: [bool; 256],
    /// The same as a list, if they are few enough for `memchr`.
    few: Option<[u8; 3]>,
}

impl Default for ByteSet {
    fn default() -> Self {
        Self { has: [false; 256], few: None }
    }
}

impl From<[bool; 256]> for ByteSet {
    fn from(has: [bool; 256]) -> Self {
        let mut bytes = (0..=u8::MAX).filter(|&byte| has[usize::from(byte)]);
        let few = match [(); 4].map(|()| bytes.next()) {
            [Some(first), second, third, None] => {
                Some([first, second.unwrap_or(first), third.unwrap_or(first)])
            }
            _ => None,
        };
        Self { has, few }
    }
}

impl ByteSet {
    pub fn of_both_cases(byte: u8) -> Self {
        let mut set = Self::default();
        let cases = [byte, byte, byte.to_ascii_uppercase()];
        cases.into_iter().for_each(|case| set.has[usize::from(case)] = true);
        Self { few: Some(cases), ..set }
    }

    pub fn add(&mut self, other: &Self) {
        self.has.iter_mut().zip(&other.has).for_each(|(own, other)| *own |= other);
        self.few =
            self.few.filter(|few| other.few.is_some_and(|it| it.iter().all(|it| few.contains(it))));
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.has[usize::from(byte)]
    }

    /// The offset of the first of them.
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        match self.few {
            Some([first, second, third]) if text.len() >= 16 => {
                memchr::memchr3(first, second, third, text)
            }
            _ => text.iter().position(|&byte| self.contains(byte)),
        }
    }
}
