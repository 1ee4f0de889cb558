//! What can be written at a cursor in a language file.
//!
//! A made-up name is put there, and the scanner says what it would be. So no list of contexts has
//! to be kept in step with the notation.

use foldhash::HashSet;

use super::family::{Family, colour_of};
use crate::bundled;
use crate::diagnostic::{Text, clip};
use crate::editor::answers::{Choice, Colour, Completions};
use crate::editor::manual::Manual;
use crate::editor::scan::{Role, Scan, Space, Standing, Topic, Word};
use crate::notation::file::{File, Opener};
use crate::notation::{Escape, Grouping, Settings, words};

const MADE_UP: &str = "madeup";
const LONGEST_DETAIL: usize = 80;

pub(crate) fn completions(
    file: &File,
    offset: usize,
    relatives: &[File],
    opener: Opener,
) -> Completions {
    let (before, after) = file.text.content.split_at(offset);
    let text = Text::new(file.text.name.clone(), [before, MADE_UP, after].concat());
    let family = Family::new(&File { text, location: file.location.clone() }, relatives, opener);
    let Some(word) = family.edited().word_at(offset + 1) else { return Completions::default() };
    let choices = match word.role {
        Role::Own(Topic::Instruction) => {
            let mut choices = own_words(Topic::Instruction);
            choices.extend(names(&family, word, &[Space::Label, Space::Map, Space::Template]));
            choices
        }
        Role::Own(topic) => own_words(topic),
        Role::Name(name) if name.standing > Standing::Use && name.space != Space::Action => vec![],
        Role::Name(name) => match name.space {
            Space::File => plain(bundled().map(|it| format!("{}.lng", it.name())), Colour::String),
            Space::Symbol | Space::Parameter => {
                names(&family, word, &[Space::Parameter, Space::Nonterminal, Space::Terminal])
            }
            Space::Label => names(&family, word, &[Space::Label, Space::Map, Space::Template]),
            Space::Map | Space::Nonterminal => names(&family, word, &[Space::Label, name.space]),
            space => names(&family, word, &[space]),
        },
        Role::Plain(_) => values(family.edited(), word),
    };
    Completions { typed: word.range.start.min(offset)..offset, choices }
}

fn plain(texts: impl IntoIterator<Item = impl Into<String>>, colour: Colour) -> Vec<Choice> {
    texts.into_iter().map(|it| Choice { text: it.into(), colour, detail: String::new() }).collect()
}

fn own_words(topic: Topic) -> Vec<Choice> {
    let mut texts: Vec<_> = match topic {
        Topic::Section => words::sections().collect(),
        Topic::Setting => Settings::default()
            .entries()
            .iter()
            .map(|it| it.0)
            .chain(["Extensible", "Include"])
            .collect(),
        Topic::TokenWord => words::TOKEN_WORDS.into(),
        Topic::Directive => Grouping::NAMES.into_iter().chain(["greedy"]).collect(),
        Topic::Instruction => words::instructions().collect(),
        Topic::Filter => words::filters().collect(),
    };
    texts.sort_unstable();
    let (manual, colour) = (Manual::on(topic), colour_of(topic));
    let detail = |text| manual.row(text).map(|row| row.summary()).unwrap_or_default();
    texts.into_iter().map(|it| Choice { text: it.into(), colour, detail: detail(it) }).collect()
}

/// The values of the setting whose value `word` is, if they are few.
fn values(scan: &Scan, word: &Word) -> Vec<Choice> {
    let before = scan.words.iter().rfind(|it| it.range.end <= word.range.start);
    match before.filter(|key| key.role == Role::Own(Topic::Setting)).map(|key| scan.spelling(key)) {
        Some(key) if key.eq_ignore_ascii_case("Escape") => {
            plain(Escape::ALL.map(Escape::name), Colour::Keyword)
        }
        Some(_) if word.role == Role::Plain(Colour::Keyword) => {
            plain(["Yes", "No"], Colour::Keyword)
        }
        _ => Vec::new(),
    }
}

/// The names of these spaces that are known where `word` stands.
fn names(family: &Family, word: &Word, spaces: &[Space]) -> Vec<Choice> {
    let scan = family.edited();
    let entry = scan.entries().take_while(|entry| entry.range.start <= word.range.start).last();
    let scope_of = |space| match space {
        Space::Parameter => entry.map(|entry| entry.range.start),
        _ => scan.scope_at(word.range.start),
    };
    let (mut seen, mut choices) = (HashSet::default(), Vec::new());
    for (identity, span, standing) in family.names() {
        let needs_no_definition = matches!(identity.space, Space::Variable | Space::Map);
        let is_in_scope = identity.scope.is_none_or(|(member, scope)| {
            let is_before = span.range.start < word.range.start || identity.space != Space::Label;
            member == 0 && Some(scope) == scope_of(identity.space) && is_before
        });
        if spaces.contains(&identity.space)
            && (standing > Standing::Use || needs_no_definition)
            && is_in_scope
            && !identity.name.contains(MADE_UP)
            && seen.insert((identity.space, identity.name.clone()))
        {
            let line = span.text.content[span.range.start..].lines().next().unwrap_or_default();
            let detail = match standing == Standing::Definition && identity.scope.is_none() {
                true => Vec::from_iter(clip(line, LONGEST_DETAIL).split_whitespace()).join(" "),
                false => identity.space.noun().to_owned(),
            };
            let (detail, colour) = (detail.replace(MADE_UP, ""), identity.space.colour());
            choices.push(Choice { text: identity.name.into(), colour, detail });
        }
    }
    choices
}
