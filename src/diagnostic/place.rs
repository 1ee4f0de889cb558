//! Places in files: cheap spans while all is well, lines and columns once there is a fault.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smol_str::SmolStr;

/// How many bytes of a long line are shown on each side of a fault.
const CONTEXT: usize = 100;

/// A stretch of one line of a file, with enough of that line to show it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    pub(super) file: SmolStr,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) excerpt: String,
    pub(super) marked: Range<usize>,
}

impl Place {
    /// The place of `range` in `text`, given the line and column where the range starts.
    pub(crate) fn new(file: &SmolStr, text: &str, range: Range<usize>, at: (usize, usize)) -> Self {
        let start = text.floor_char_boundary(range.start);
        let window_start = text.floor_char_boundary(start.saturating_sub(CONTEXT));
        let window_end = text.floor_char_boundary(start + 2 * CONTEXT);
        let (before, after) = (&text[window_start..start], &text[start..window_end]);
        let before = before.rsplit('\n').next().unwrap_or(before);
        let line_rest = after.split('\n').next().unwrap_or(after);
        let cut_before = if before.chars().count() + 1 < at.1 { "…" } else { "" };
        let runs_on = line_rest.len() == after.len() && window_end < text.len();
        let cut_after = if runs_on { "…" } else { "" };
        let marked_start = cut_before.len() + before.len();
        let length = line_rest.floor_char_boundary(range.end.saturating_sub(start));
        Self {
            file: file.clone(),
            line: at.0,
            column: at.1,
            excerpt: [cut_before, before, line_rest, cut_after].concat(),
            marked: marked_start..marked_start + length,
        }
    }

    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is marked, as far as its line goes.
    pub(crate) fn text(&self) -> &str {
        &self.excerpt[self.marked.clone()]
    }

    /// How many characters are marked.
    pub fn width(&self) -> usize {
        self.excerpt[self.marked.clone()].chars().count()
    }
}

/// A text held whole: a language file, a grammar, or a piece of a source.
#[derive(Debug)]
pub(crate) struct Text {
    pub name: SmolStr,
    pub content: String,
    /// The line and column of the first character.
    start: (usize, usize),
    /// For a definition made at run time: the source that had just been read.
    read_from: Option<Span>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Text {
    pub fn new(name: impl Into<SmolStr>, content: impl Into<String>) -> Arc<Self> {
        Self::piece(name.into(), content.into(), (1, 1))
    }

    /// A piece of a file that begins at the given line and column.
    pub fn piece(name: SmolStr, content: String, start: (usize, usize)) -> Arc<Self> {
        Arc::new(Self { name, content, start, read_from: None, line_starts: OnceLock::new() })
    }

    /// A definition that an action built. Its places are looked up in `read_from`, whose range is
    /// the place to fall back on.
    pub fn derived(content: String, read_from: Span) -> Arc<Self> {
        Arc::new(Self {
            name: SmolStr::default(),
            content,
            start: (1, 1),
            read_from: Some(read_from),
            line_starts: OnceLock::new(),
        })
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span { text: self.clone(), range }
    }

    /// The offset of each line. They are found on first use.
    pub fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let newlines = memchr::memchr_iter(b'\n', self.content.as_bytes());
            std::iter::once(0).chain(newlines.map(|at| at + 1)).collect()
        })
    }

    pub fn whole(self: &Arc<Self>) -> Span {
        self.span(0..self.content.len())
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        if let Some(source) = &self.read_from {
            let found = align(&self.content, range, &source.text.content, source.range.end);
            return source.text.place(found.unwrap_or_else(|| source.range.clone()));
        }
        let start = self.content.floor_char_boundary(range.start);
        let line_starts = self.line_starts();
        let line = line_starts.partition_point(|&line_start| line_start <= start) - 1;
        let first_column = if line == 0 { self.start.1 } else { 1 };
        let column = first_column + self.content[line_starts[line]..start].chars().count();
        Place::new(&self.name, &self.content, range, (self.start.0 + line, column))
    }
}

/// Where `range` of a definition was copied from in `source[..end]`: the position whose
/// surroundings agree for longest. Values carry no origin, which keeps them free while all is well.
fn align(definition: &str, range: Range<usize>, source: &str, end: usize) -> Option<Range<usize>> {
    const REACH: usize = 200;
    const SEARCHED: usize = 4096;
    fn agreement<'a>(a: impl Iterator<Item = &'a u8>, b: impl Iterator<Item = &'a u8>) -> usize {
        // The source may have escaped what the definition holds bare.
        let pairs = a.filter(|&&byte| byte != b'\\').zip(b.filter(|&&byte| byte != b'\\'));
        pairs.take(REACH).take_while(|(a, b)| a == b).count()
    }
    let (before, after) = definition.as_bytes().split_at(range.start.min(definition.len()));
    // A long definition is mostly one token, which ends where the source does.
    let (end, likeliest) = (end.min(source.len()), end.saturating_sub(after.len()));
    let (score, start) = (likeliest.saturating_sub(SEARCHED)..end.min(likeliest + SEARCHED))
        .filter(|&at| source.is_char_boundary(at))
        .map(|at| {
            let (source_before, source_after) = source.as_bytes().split_at(at);
            let ahead = agreement(after.iter(), source_after.iter());
            let behind = agreement(before.iter().rev(), source_before.iter().rev());
            (if ahead > 0 || after.is_empty() { ahead + behind } else { 0 }, at)
        })
        .max()?;
    (score >= definition.len().clamp(1, 4)).then(|| start..(start + range.len()).min(end))
}

/// A range of a [`Text`]. All spans are equal, so that syntax compares by structure alone.
#[derive(Clone)]
pub(crate) struct Span {
    pub text: Arc<Text>,
    pub range: Range<usize>,
}

impl Span {
    pub fn as_str(&self) -> &str {
        self.text.content.get(self.range.clone()).unwrap_or_default()
    }

    /// The part of this span that `range`, counted from its start, covers.
    pub fn part(&self, range: Range<usize>) -> Span {
        self.text.span(self.range.start + range.start..self.range.start + range.end)
    }

    pub fn trim(&self) -> Span {
        self.trimmed(0..self.range.len())
    }

    /// The same for a part of it.
    pub fn trimmed(&self, range: Range<usize>) -> Span {
        let is_filled = |byte: &u8| !matches!(byte, b' ' | b'\t' | b'\n');
        let text = self.as_str().as_bytes().get(range.clone()).unwrap_or_default();
        let start = text.iter().position(is_filled).unwrap_or(text.len());
        let end = text.iter().rposition(is_filled).map_or(start, |last| last + 1);
        self.part(range.start + start..range.start + end)
    }

    /// The trimmed parts on both sides of the first `separator`.
    pub fn split_once(&self, separator: &str) -> Option<(Span, Span)> {
        let at = self.as_str().find(separator)?;
        Some((self.trimmed(0..at), self.trimmed(at + separator.len()..self.range.len())))
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Span {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl From<&Span> for Place {
    fn from(span: &Span) -> Self {
        span.text.place(span.range.clone())
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self::from(&span)
    }
}
