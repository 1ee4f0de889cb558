//! How a token's text becomes its value.

use std::borrow::Cow;
use std::ops::Range;

use super::heap::Heap;
use super::value::{Kind, Marks, Value};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::escape::decode;
use crate::matching::{character_at, character_before};
use crate::notation::{Conversion, Special};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Text,
    Integer,
    Real,
    JsonString,
    /// The classic special terminals, whose values are queued.
    Identifier,
    ClassicInteger,
    ClassicReal,
    ClassicString,
    Character,
    /// The reasons why text is no token.
    UnknownCharacter,
    UnknownWord,
    UnknownNumber,
    Unclosed,
    BadCharacter,
}

impl Class {
    const ALL: [Self; 16] = {
        use Class::*;
        [
            Text,
            Integer,
            Real,
            JsonString,
            Identifier,
            ClassicInteger,
            ClassicReal,
            ClassicString,
            Character,
            UnknownCharacter,
            UnknownWord,
            UnknownNumber,
            Unclosed,
            BadCharacter,
            Text,
            Text,
        ]
    };

    /// The class whose number is in the low four bits.
    #[inline(always)]
    pub fn numbered(bits: u32) -> Self {
        Self::ALL[bits as usize & 15]
    }

    pub fn of_pattern(conversion: Conversion) -> Self {
        Self::ALL[conversion as usize]
    }

    pub fn of_special(special: Special) -> Self {
        if special.has_value() {
            Self::ALL[Self::Identifier as usize + special as usize]
        } else {
            Self::Text
        }
    }

    #[inline]
    pub fn is_queued(self) -> bool {
        (Self::Identifier as u8..=Self::Character as u8).contains(&(self as u8))
    }

    /// A token that is converted only when it is read. `around` is the range of the heap in which it
    /// lies, from which it keeps what `^`, `$` and `\b` would see.
    pub fn deferred(self, token: Range<usize>, around: Range<usize>, heap: &Heap) -> Value {
        let (text, start) = (&heap.bytes()[around.clone()], around.start);
        let length = |side: Option<(char, usize)>| {
            side.map_or(0, |(_, length)| length * usize::from(length <= 4))
        };
        let (before, after) = (
            length(character_before(text, token.start - start)),
            length(character_at(text, token.end - start)),
        );
        let marks = Marks(self as u32 | (before as u32) << 4 | (after as u32) << 8);
        Value::text(Kind::Token, marks, token.start - before..token.end + after)
    }

    /// A [`Kind::Token`]'s class, and where the token itself lies in its text.
    pub fn of_deferred(token: Value) -> (Self, Range<usize>) {
        let marks = token.marks().0 as usize;
        (Self::numbered(marks as u32), (marks >> 4 & 7)..token.len() - (marks >> 8 & 7))
    }

    /// The value of the token at this range of the heap. One that a repair inserted has no text,
    /// and is zero or empty.
    pub fn value(self, range: Range<usize>, heap: &mut Heap) -> Result<Value, Diagnostic> {
        let whole = Value::string(range);
        if self == Self::Text {
            return Ok(whole);
        } else if self == Self::Identifier {
            return Ok(whole.retyped(Kind::Identifier));
        } else if let (Self::JsonString, [..0x80, inside @ .., ..0x80]) = (self, heap.get(whole))
            && !inside.contains(&b'\\')
        {
            return Ok(if inside.is_empty() {
                Value::EMPTY
            } else {
                whole.part(1..whole.len() - 1)
            });
        }
        let text = heap.lossy(whole);
        let misfit =
            |wanted| Diagnostic::new(codes::BAD_TOKEN, format!("{} is not {wanted}", quote(&text)));
        let number = if text.is_empty() { "0" } else { &text };
        let real = |text: &str| {
            let real = text.parse().ok().filter(|real: &f64| real.is_finite());
            real.map(Value::real).ok_or_else(|| misfit("a real that fits in 64 bits"))
        };
        let decoded = match self {
            Self::Integer | Self::ClassicInteger => {
                return number
                    .parse()
                    .map(Value::integer)
                    .map_err(|_| misfit("an integer that fits in 64 bits"));
            }
            Self::Real => return real(number),
            Self::ClassicReal => {
                return real(&number.replace(|it: char| !it.is_ascii_digit(), "."));
            }
            Self::Character => {
                return Ok(Value::character(
                    decode::decode_classic(&text).chars().next().unwrap_or(' '),
                ));
            }
            Self::JsonString => decode::decode_json(decode::inside(&text)),
            Self::ClassicString => decode::decode_classic(&text),
            _ => return Ok(whole),
        };
        match decoded {
            Cow::Owned(decoded) => Ok(heap.string(&decoded)),
            Cow::Borrowed("") => Ok(Value::EMPTY),
            Cow::Borrowed(_) => {
                let bytes = heap.get(whole);
                let [first, last] = [character_at(bytes, 0), character_before(bytes, bytes.len())]
                    .map(|it| it.map_or(0, |it| it.1));
                Ok(whole.part(first..bytes.len() - last))
            }
        }
    }
}
