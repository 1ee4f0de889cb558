//! The scanner's place in the text, and what it has found so far.

use std::ops::Range;

use foldhash::HashSet;

use super::words::{Name, Role, Section, SectionEntry, Space, Standing, Word};
use crate::editor::answers::Colour;
use crate::notation::words::{self, Token};

pub(super) struct Walk<'a> {
    pub text: &'a str,
    pub at: usize,
    pub words: Vec<Word>,
    pub sections: Vec<Section>,
    /// A template or an action ran on to the end of the file or section.
    pub lacks_a_closer: bool,
    /// So this time they end at a line that seems to start something else.
    pub is_wary: bool,
    /// How many templates and blocks are open.
    pub depth: usize,
    /// Where each alternative or entry starts, and the labels in the latest so far.
    pub scopes: Vec<usize>,
    pub labels: HashSet<&'a str>,
}

impl<'a> Walk<'a> {
    pub fn new(text: &'a str, is_wary: bool) -> Self {
        let (at, words, sections, lacks_a_closer, depth, scopes, labels) = Default::default();
        Self { text, at, words, sections, lacks_a_closer, is_wary, depth, scopes, labels }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The token that is this many after the next one.
    pub fn ahead(&self, count: usize) -> (Token, &'a str) {
        let start = (0..count).fold(self.at, |at, _| words::token_at(self.text, at).1.end);
        let (token, range) = words::token_at(self.text, start);
        (token, &self.text[range])
    }

    pub fn at_name_before(&self, mark: &str) -> bool {
        self.ahead(0).0 == Token::Name && self.ahead(1).1 == mark
    }

    /// Moves past the next token.
    pub fn pass(&mut self) -> Range<usize> {
        let range = words::token_at(self.text, self.at).1;
        self.at = range.end;
        range
    }

    pub fn pass_if(&mut self, text: &str) -> bool {
        let is_there = self.ahead(0).1 == text;
        if is_there {
            self.pass();
        }
        is_there
    }

    /// Moves past the next token, which has this role.
    pub fn take(&mut self, role: Role) -> Range<usize> {
        let range = self.pass();
        self.add(range.clone(), role);
        range
    }

    pub fn add(&mut self, range: Range<usize>, role: Role) {
        if !range.is_empty() {
            self.words.push(Word { range, role });
        }
    }

    /// Moves to the end of the line, and gives what it has passed, trimmed.
    pub fn pass_line(&mut self) -> Range<usize> {
        let start = self.at;
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        self.trim(start..self.at)
    }

    pub fn trim(&self, range: Range<usize>) -> Range<usize> {
        let text = &self.text[range.clone()];
        let start = range.end - text.trim_start().len();
        start..start + text.trim().len()
    }

    /// Moves past white space and comments. The entry and the section so far end before them.
    pub fn skip_blank(&mut self) {
        self.note_end();
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches([' ', '\t', '\n']).len();
            if !self.rest().starts_with(';') {
                return;
            }
            let comment = self.pass_line();
            self.add(comment, Role::Plain(Colour::Comment));
        }
    }

    fn note_end(&mut self) {
        let end = self.text[..self.at].trim_end().len();
        let is_comment = |word: &Word| word.role == Role::Plain(Colour::Comment);
        if self.words.last().is_some_and(|last| last.range.end == end && is_comment(last)) {
            return;
        }
        if let Some(section) = self.sections.last_mut() {
            section.range.end = end;
            section.entries.last_mut().into_iter().for_each(|entry| entry.range.end = end);
        }
    }

    pub fn starts_line(&self) -> bool {
        let before = self.text[..self.at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    pub fn at_section_end(&self) -> bool {
        self.rest().is_empty() || (self.rest().starts_with('[') && self.starts_line())
    }

    /// At the start of a line: whether it looks like a header, an alternative or a rule's head.
    pub fn at_something_else(&self) -> bool {
        let line = self.rest().split('\n').next().unwrap_or_default();
        let name = line.strip_prefix('[').and_then(|it| it.split_once(']')).map(|it| it.0);
        let is_header = |name: &str| words::sections().any(|it| it.eq_ignore_ascii_case(name));
        let is_head = line.starts_with(char::is_alphabetic)
            && line.split_once('=').is_some_and(|(head, _)| !head.contains(['{', '}', '`']));
        is_head || line.trim_start().starts_with("| ") || name.is_some_and(is_header)
    }

    pub fn begin_scope(&mut self) {
        self.scopes.push(self.at);
        self.labels.clear();
    }

    /// The role of a name here.
    pub fn name(&self, space: Space, standing: Standing) -> Role {
        let entry = self.sections.last().and_then(|section| section.entries.last());
        let scope = match space {
            Space::Label | Space::JumpLabel => {
                Some(self.scopes.last().copied().unwrap_or_default())
            }
            Space::Parameter => entry.map(|entry| entry.range.start),
            _ => None,
        };
        Role::Name(Name { space, standing, scope })
    }

    pub fn take_use(&mut self, space: Space) {
        self.take(self.name(space, Standing::Use));
    }

    pub fn take_label(&mut self) {
        let range = self.take(self.name(Space::Label, Standing::Definition));
        self.labels.insert(&self.text[range]);
    }

    /// Adds the name that heads an entry. One with the same name as the entry before goes on with that.
    pub fn begin_entry(&mut self, name: Range<usize>, space: Space, standing: Standing) {
        self.add(name.clone(), self.name(space, standing));
        self.begin_scope();
        let text = self.text;
        let is_same = |last: &SectionEntry| text[last.name.clone()] == text[name.clone()];
        if let Some(Section { entries, .. }) = self.sections.last_mut()
            && !name.is_empty()
            && !entries.last().is_some_and(is_same)
        {
            entries.push(SectionEntry { range: name.clone(), name, space });
        }
    }
}
