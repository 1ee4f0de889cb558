//! Errors and warnings as data, and their display.

pub(crate) mod codes;
mod io;
mod parts;
mod place;
mod render;

pub use place::Place;
pub(crate) use place::{Span, Text};

/// With more errors than this a text is no language at all, and reading it stops. Each error may
/// search all names for a likely one, so going on would take quadratic time.
pub(crate) const MOST_ERRORS: usize = 100;

/// A stable identifier such as `E201`, listed in `docs/errors.md`. A `W` marks a warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Code(pub &'static str);

/// One error or warning. It displays in the style of rustc.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

/// Boxed, so that a `Result` on a hot path stays one word wide.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    code: Code,
    message: String,
    place: Option<Place>,
    label: String,
    related: Vec<(Place, String)>,
    notes: Vec<String>,
    help: Vec<String>,
    is_for_users: bool,
    limit: Option<&'static str>,
    contested: Option<String>,
    lost_opener: Option<LostOpener>,
}

/// An opener that a syntax error should point at, but that was not found in the text in memory.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct LostOpener {
    /// The node of the rule trees that it led to, and the offset at which the parser was stuck.
    pub node: u32,
    pub cursor: usize,
    /// What to say at its place, if that is found. Until then the first note stands in.
    pub label: String,
}

impl Diagnostic {
    #[cold]
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            code,
            message: bounded(message),
            place: None,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            is_for_users: false,
            limit: None,
            contested: None,
            lost_opener: None,
        }))
    }

    pub(crate) fn at(mut self, place: impl Into<Place>) -> Self {
        self.0.place = Some(place.into());
        self
    }

    /// The words under the main place.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = bounded(label);
        self
    }

    /// A second place that takes part in the fault.
    pub(crate) fn also(mut self, place: impl Into<Place>, label: impl Into<String>) -> Self {
        self.0.related.push((place.into(), label.into()));
        self
    }

    /// Like `also`, for an error on its way up through calls: it names the first few, each once.
    pub(crate) fn context(self, place: impl Into<Place>, label: &str) -> Self {
        const MOST: usize = 4;
        if self.0.place.is_none() || self.0.related.len() >= MOST {
            return self;
        }
        let place = place.into();
        if self.places().any(|known| *known == place) { self } else { self.also(place, label) }
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        self.marks().map(|(place, _)| place)
    }

    pub(crate) fn mentions(&self, file: &str) -> bool {
        self.places().any(|place| place.file() == file)
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(bounded(note));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help.push(bounded(help));
        self
    }

    /// Adds "did you mean" if one of the `known` names is close to `name`.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Marks it as meant for a language's users, who are not shown the instruction that raised it.
    pub(crate) fn for_users(mut self) -> Self {
        self.0.is_for_users = true;
        self
    }

    pub(crate) fn is_for_users(&self) -> bool {
        self.0.is_for_users
    }

    pub(crate) fn has_help(&self) -> bool {
        !self.0.help.is_empty()
    }

    /// Adds `help` if there is none yet.
    pub(crate) fn or_help(self, help: impl Into<String>) -> Self {
        if self.has_help() { self } else { self.help(help) }
    }

    /// Notes the flag of the limit whose bound was passed.
    pub(crate) fn over(mut self, limit: &'static str) -> Self {
        self.0.limit = Some(limit);
        self
    }

    /// Notes the tokens that a conflict is about, for whoever tells it again in other words.
    pub(crate) fn about(mut self, tokens: String) -> Self {
        self.0.contested = Some(tokens);
        self
    }

    pub(crate) fn contested(&self) -> Option<&str> {
        self.0.contested.as_deref()
    }

    pub(crate) fn with_lost_opener(mut self, lost: LostOpener, note: String) -> Self {
        self.0.lost_opener = Some(lost);
        self.0.notes.insert(0, note);
        self
    }

    pub(crate) fn lost_opener(&self) -> Option<&LostOpener> {
        self.0.lost_opener.as_ref()
    }

    pub(crate) fn with_found_opener(mut self, place: Place) -> Self {
        let Some(lost) = self.0.lost_opener.take() else { return self };
        self.0.notes.remove(0);
        self.also(place, lost.label)
    }

    pub(crate) fn is_over(&self, limit: &str) -> bool {
        self.0.limit == Some(limit)
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.0.code == code
    }

    /// Whether it says that a file of a language is missing or cannot be decoded.
    pub(crate) fn lacks_a_file(&self) -> bool {
        self.is(codes::INCLUDE) || self.is(codes::ENCODING)
    }

    /// The stable code, such as `E201`.
    pub fn code(&self) -> &str {
        self.0.code.0
    }

    /// Whether this is an error and not a warning.
    pub fn is_error(&self) -> bool {
        !self.code().starts_with('W')
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is, if it has a place.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl std::error::Error for Diagnostic {}

const LONGEST_QUOTE: usize = 60;
/// How many names are compared with a misspelt one.
const MOST_CANDIDATES: usize = 5000;

/// A name may be megabytes long, so any such word of a message is cut short.
fn bounded(message: impl Into<String>) -> String {
    const LONGEST_WORD: usize = 500;
    let message = message.into();
    if message.len() <= LONGEST_WORD {
        return message;
    }
    let cut = |word: &str| {
        if word.len() > LONGEST_WORD { clip(word, LONGEST_QUOTE) } else { word.to_owned() }
    };
    message.split(' ').map(cut).collect::<Vec<_>>().join(" ")
}

/// The known name that `name` is most likely a slip for.
pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_QUOTE {
        return None;
    }
    let name = name.to_lowercase();
    let tolerated = name.chars().count().div_ceil(3);
    known
        .into_iter()
        .filter(|candidate| candidate.len() <= 2 * LONGEST_QUOTE)
        .take(MOST_CANDIDATES)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerated && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// A user's text for a message: in backticks, on one line, and cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", clip(text, LONGEST_QUOTE))
}

/// At most `limit` characters of `text`, with control characters spelt out.
pub(crate) fn clip(text: &str, limit: usize) -> String {
    let mut clipped = String::new();
    for (count, character) in text.chars().enumerate() {
        if count == limit {
            clipped.push('…');
            break;
        } else if character.is_control() {
            clipped.extend(character.escape_debug());
        } else {
            clipped.push(character);
        }
    }
    clipped
}

/// As in "a, b or c".
pub(crate) fn choice(mut words: Vec<String>) -> String {
    const MOST_LISTED: usize = 60;
    if words.len() > MOST_LISTED {
        let more = words.split_off(MOST_LISTED).len();
        words.push(format!("one of {more} more"));
    }
    match words.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
        Some((only, _)) => only.clone(),
        None => "nothing".to_owned(),
    }
}

/// The name of a character that word processors put in place of a plain one, and that plain one.
pub(crate) fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a no-break space", "a plain space"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "a plain space"),
        '\u{200b}' | '\u{2060}' | '\u{feff}' => ("a zero-width space", "nothing"),
        '“' | '”' | '„' => ("a curly quote", "`\"`"),
        '‘' | '’' | '‚' => ("a curly quote", "`'`"),
        '–' | '—' | '−' => ("a typographic dash", "`-`"),
        _ => return None,
    })
}
