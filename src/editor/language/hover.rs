//! What a word of a language file means.

use super::family::{Family, Identity};
use crate::diagnostic::Span;
use crate::editor::answers::{Hover, code_block, code_span};
use crate::editor::manual::Manual;
use crate::editor::scan::{Role, Space};
use crate::grammar::{Nonterminal, Terminal};
use crate::language::Dialect;
use crate::limits::Limits;
use crate::notation::Kind;
use crate::notation::file::{self, File, Opener};

const MOST_TOKENS: usize = 60;
const MOST_DEFINITIONS: usize = 10;

/// `root` is the language that the edited file is, or is a part of.
pub(crate) fn hover(
    family: &Family,
    offset: usize,
    root: &File,
    opener: Opener,
    limits: &Limits,
) -> Option<Hover> {
    let word = family.edited().word_at(offset)?;
    let markdown = match word.role {
        Role::Plain(_) => return None,
        Role::Own(topic) => Manual::on(topic).row(family.edited().spelling(word))?.markdown(),
        Role::Name(_) => {
            let (identity, _) = family.name_at(offset)?;
            let mut paragraphs = vec![definition(family, &identity)?];
            if identity.space == Space::Nonterminal {
                let contents = file::read(root, opener, limits);
                let (dialect, _) = Dialect::load(contents.definitions, true, limits);
                paragraphs.extend(first_tokens(&dialect, &identity.name));
            }
            paragraphs.join("\n\n")
        }
    };
    Some(Hover { range: word.range.clone(), markdown })
}

/// The entries that define a name, each with the comment above it. For a private name, its line.
fn definition(family: &Family, identity: &Identity) -> Option<String> {
    let mut shown: Vec<Span> = Vec::new();
    for name in family.definitions(identity) {
        let is_shown =
            |it: &Span| it.text.name == name.text.name && it.range.contains(&name.range.start);
        if shown.len() == MOST_DEFINITIONS || shown.last().is_some_and(is_shown) {
            continue;
        }
        let (text, start) = (name.text.content.as_str(), name.range.start);
        let member = family.member_named(&name.text.name)?;
        let entry = member.scan.entries().find(|entry| entry.name == name.range);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let above = text[..line_start].split_inclusive('\n').rev();
        let comment =
            above.take_while(|line| entry.is_some() && line.trim_start().starts_with(';'));
        let start = line_start - comment.map(str::len).sum::<usize>();
        shown.push(name.text.span(start..entry.map_or(line_end, |entry| entry.range.end)).trim());
    }
    (!shown.is_empty())
        .then(|| code_block(&Vec::from_iter(shown.iter().map(Span::as_str)).join("\n")))
}

fn first_tokens(dialect: &Dialect, name: &str) -> Option<String> {
    let nonterminal = Nonterminal(dialect.names(Kind::Nonterminal).get(name)?);
    let spellings = dialect.spellings();
    let show = |terminal: Terminal| match spellings.get(&terminal) {
        Some(text) => code_span(&format!("{text:?}")),
        None => code_span(dialect.terminal_name(terminal)),
    };
    let mut first = Vec::from_iter(dialect.analysis.first(nonterminal).iter().map(show));
    if first.len() > MOST_TOKENS {
        let more = format!("and {} more", first.len() - MOST_TOKENS);
        first.splice(MOST_TOKENS.., [more]);
    }
    Some(match (first.join(" "), dialect.analysis.is_nullable(nonterminal)) {
        (tokens, true) if tokens.is_empty() => "Is always empty.".to_owned(),
        (tokens, false) if tokens.is_empty() => return None,
        (tokens, true) => format!("Starts with {tokens}, or is empty."),
        (tokens, false) => format!("Starts with {tokens}."),
    })
}
