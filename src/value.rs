//! The values that actions and templates work on.

use std::borrow::Cow;
use std::sync::Arc;

use smol_str::SmolStr;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Unset,
    Integer(i64),
    Real(f64),
    Character(char),
    String(Str),
    Identifier(Str),
    /// Finished target text, which is never escaped again by default.
    Output(Output),
}

impl Value {
    pub fn string(text: impl Into<Str>) -> Self {
        Self::String(text.into())
    }

    pub fn output(text: impl Into<Str>) -> Self {
        Self::Output(Output::Flat(text.into()))
    }

    /// An integer if `text` is the plain spelling of one, else a string.
    pub fn inferred(text: &str) -> Self {
        match text.parse::<i64>() {
            Ok(number) if number.to_string() == text => Self::Integer(number),
            _ => Self::string(text),
        }
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Unset => "unset",
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real",
            Self::Character(_) => "a character",
            Self::String(_) => "a string",
            Self::Identifier(_) => "an identifier",
            Self::Output(_) => "output",
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Character(_) | Self::String(_) | Self::Identifier(_) | Self::Output(_))
    }

    /// The bytes of text that it holds.
    #[inline]
    pub fn size(&self) -> usize {
        match self {
            Self::String(text) | Self::Identifier(text) => text.len(),
            Self::Output(output) => output.len(),
            _ => 0,
        }
    }

    /// Whether its text is its own, so that appending to it copies nothing.
    pub fn grows_in_place(&self) -> bool {
        match self {
            Self::String(text) | Self::Identifier(text) | Self::Output(Output::Flat(text)) => {
                matches!(text, Str::Growing(shared) if Arc::strong_count(shared) == 1)
            }
            _ => false,
        }
    }

    /// Whether the two are equal, where that is quick to tell.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        const SHORT: usize = 64;
        !matches!(self, Self::Real(_) | Self::Output(Output::Spliced(_)))
            && self.size() <= SHORT
            && self == other
    }

    /// For a person: short, and with its type plain to see.
    pub fn shown(&self) -> String {
        const LONGEST: usize = 80;
        let text = crate::diagnostic::clip(&self.text(), LONGEST);
        match self {
            Self::Unset => "unset".to_owned(),
            Self::Character(_) => format!("'{text}'"),
            Self::String(_) => format!("\"{text}\""),
            Self::Output(_) => format!("`{text}`"),
            _ => text,
        }
    }

    /// Zero and the empty text are false.
    pub fn is_true(&self) -> bool {
        match self {
            Self::Unset => false,
            Self::Integer(number) => *number != 0,
            Self::Real(number) => *number != 0.0,
            Self::Character(_) => true,
            Self::String(text) | Self::Identifier(text) => !text.is_empty(),
            Self::Output(output) => output.len() > 0,
        }
    }

    /// The value spelt out, with no delimiters and no escapes.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Unset => Cow::Borrowed(""),
            Self::Integer(number) => number.to_string().into(),
            Self::Real(number) if number.fract() == 0.0 => format!("{number}.0").into(),
            Self::Real(number) => number.to_string().into(),
            Self::Character(character) => character.to_string().into(),
            Self::String(text) | Self::Identifier(text) | Self::Output(Output::Flat(text)) => {
                Cow::Borrowed(text)
            }
            Self::Output(output) => output.pieces().collect::<String>().into(),
        }
    }
}

/// A string that is cheap to copy and cheap to append to.
#[derive(Debug, Clone)]
pub(crate) enum Str {
    Fixed(SmolStr),
    Growing(Arc<String>),
}

impl Str {
    pub fn push_str(&mut self, more: &str) {
        match self {
            Self::Growing(text) => Arc::make_mut(text).push_str(more),
            Self::Fixed(text) => *self = [text.as_str(), more].concat().into(),
        }
    }
}

impl std::ops::Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Fixed(text) => text,
            Self::Growing(text) => text,
        }
    }
}

impl PartialEq for Str {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        Self::Fixed(SmolStr::new(text))
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        Self::Growing(Arc::new(text))
    }
}

impl From<Cow<'_, str>> for Str {
    fn from(text: Cow<'_, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}

/// Captured output. A long capture is spliced into the next one and not copied, which keeps
/// nested captures linear in the size of the target.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Output {
    Flat(Str),
    Spliced(Arc<Rope>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Rope {
    text: String,
    /// What goes in before each of these offsets of `text`, in order.
    splices: Vec<(usize, Output)>,
    len: usize,
}

impl Rope {
    /// The bytes that it takes without its parts.
    pub fn own_size(&self) -> usize {
        self.text.len() + size_of_val(&self.splices[..])
    }

    pub fn parts(&self) -> impl Iterator<Item = &Output> {
        self.splices.iter().map(|(_, part)| part)
    }
}

impl Output {
    pub fn spliced(text: &str, mut splices: Vec<(usize, Output)>) -> Self {
        if text.is_empty() && splices.len() == 1 {
            return splices.remove(0).1;
        }
        let len = text.len() + splices.iter().map(|(_, part)| part.len()).sum::<usize>();
        Self::Spliced(Arc::new(Rope { text: text.to_owned(), splices, len }))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Flat(text) => text.len(),
            Self::Spliced(rope) => rope.len,
        }
    }

    /// The text in order, found without recursion: ropes nest as deep as the source.
    pub fn pieces(&self) -> impl Iterator<Item = &str> {
        let mut pending = vec![(self, 0usize)];
        std::iter::from_fn(move || {
            let (output, next) = pending.pop()?;
            let rope = match output {
                Self::Flat(text) => return Some(&**text),
                Self::Spliced(rope) => rope,
            };
            let start = next.checked_sub(1).map_or(0, |previous| rope.splices[previous].0);
            let Some((end, part)) = rope.splices.get(next) else {
                return Some(&rope.text[start..]);
            };
            pending.extend([(output, next + 1), (part, 0)]);
            Some(&rope.text[start..*end])
        })
    }
}

impl Drop for Rope {
    /// The derived drop would recurse once for each level of nesting.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.splices);
        while let Some((_, part)) = pending.pop() {
            if let Output::Spliced(shared) = part
                && let Some(mut rope) = Arc::into_inner(shared)
            {
                pending.append(&mut rope.splices);
            }
        }
    }
}
