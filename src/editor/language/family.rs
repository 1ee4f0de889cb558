//! The names of language files that belong together.

use std::path::Path;

use foldhash::HashSet;
use smol_str::SmolStr;

use crate::diagnostic::{Span, Text, quote};
use crate::editor::answers::{Colour, Colours};
use crate::editor::scan::{Name, Role, Scan, Space, Standing, Topic, Word};
use crate::notation::classic;
use crate::notation::file::{File, Location, Opener};
use crate::notation::words::{self, Token};

/// Far above any language. Files can include each other by ever longer paths.
const MOST_FILES: usize = 1000;

pub(crate) struct Member {
    pub scan: Scan,
    pub file: File,
    /// The value of each `Include` that was found, and that file's place in the family.
    pub includes: Vec<(Span, usize)>,
}

/// Some files, and all that they include. The first is the one being edited.
pub(crate) struct Family {
    pub members: Vec<Member>,
    /// The names that are declared or defined, except for private ones.
    defined: HashSet<(Space, SmolStr)>,
}

/// What all places of one name have in common.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    pub space: Space,
    pub name: SmolStr,
    /// For a private name: the file, and the scope in it.
    pub(super) scope: Option<(usize, usize)>,
}

impl Family {
    pub fn new(file: &File, relatives: &[File], opener: Opener) -> Self {
        let mut family = Self { members: Vec::new(), defined: HashSet::default() };
        std::iter::once(file).chain(relatives).for_each(|file| _ = family.adopt(file));
        let mut done = 0;
        while let Some(Member { scan, file, .. }) = family.members.get(done)
            && done < MOST_FILES
        {
            let from = file.clone();
            let values = scan.names().filter(|(_, name)| name.space == Space::File);
            for value in Vec::from_iter(values.map(|it| from.text.span(it.0.range.clone()))) {
                if let Ok(included) = opener(&from, Path::new(value.as_str())) {
                    let index = family.adopt(&included);
                    family.members[done].includes.push((value, index));
                }
            }
            done += 1;
        }
        family
    }

    fn adopt(&mut self, file: &File) -> usize {
        self.member_at(&file.location).unwrap_or_else(|| {
            let scan = Scan::new(&file.text);
            let own =
                scan.names().filter(|it| it.1.standing > Standing::Use && it.1.scope.is_none());
            self.defined.extend(own.map(|(word, name)| (name.space, scan.spelling(word).into())));
            self.members.push(Member { scan, file: file.clone(), includes: Vec::new() });
            self.members.len() - 1
        })
    }

    pub fn edited(&self) -> &Scan {
        &self.members[0].scan
    }

    pub fn member_at(&self, location: &Location) -> Option<usize> {
        self.members.iter().position(|member| member.file.location == *location)
    }

    pub fn member_named(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.file.text.name == name)
    }

    /// The whole languages that a member is, or is a part of.
    pub fn roots(&self, member: usize) -> Vec<File> {
        let is_included =
            |index| self.members.iter().any(|it| it.includes.iter().any(|it| it.1 == index));
        let tops = (0..self.members.len()).filter(|&index| !is_included(index));
        tops.filter(|&top| self.reach(top)[member])
            .map(|it| self.members[it].file.clone())
            .collect()
    }

    /// The value of the edited file's `Include` that leads to the file of this name.
    pub fn include_of(&self, name: &str) -> Option<&Span> {
        let member = self.members.iter().position(|member| member.file.text.name == name)?;
        let mut includes = self.members[0].includes.iter();
        includes.find(|(_, included)| self.reach(*included)[member]).map(|(value, _)| value)
    }

    /// For each member, whether it is `from` or is included by it, however indirectly.
    fn reach(&self, from: usize) -> Vec<bool> {
        let (mut reached, mut waiting) = (vec![false; self.members.len()], vec![from]);
        while let Some(member) = waiting.pop() {
            if !std::mem::replace(&mut reached[member], true) {
                waiting.extend(self.members[member].includes.iter().map(|it| it.1));
            }
        }
        reached
    }

    fn is_defined(&self, space: Space, name: &str) -> bool {
        self.defined.contains(&(space, name.into()))
    }

    /// Nothing for a word of a text that happens to name nothing.
    fn identify(&self, member: usize, word: &Word, name: Name) -> Option<Identity> {
        let spelling = self.members[member].scan.spelling(word);
        let spaces: &[_] = match (name.space, name.standing) {
            (_, Standing::Mention) => &[
                Space::Nonterminal,
                Space::Terminal,
                Space::Action,
                Space::OutTerm,
                Space::Template,
            ],
            (Space::Symbol, _) => &[Space::Nonterminal, Space::Terminal],
            _ => &[],
        };
        let built_in =
            (name.space == Space::Symbol && spelling == "eof").then_some(Space::Terminal);
        let found = spaces.iter().copied().find(|&space| self.is_defined(space, spelling));
        let space =
            found.or(built_in).or((name.standing > Standing::Mention).then_some(name.space))?;
        Some(Identity { space, name: spelling.into(), scope: name.scope.map(|it| (member, it)) })
    }

    /// The name at a cursor in the edited file.
    pub fn name_at(&self, offset: usize) -> Option<(Identity, Span)> {
        let word = self.edited().word_at(offset)?;
        let Role::Name(name) = word.role else { return None };
        Some((self.identify(0, word, name)?, self.edited().text.span(word.range.clone())))
    }

    /// Every name in every file.
    pub fn names(&self) -> impl Iterator<Item = (Identity, Span, Standing)> {
        self.members.iter().enumerate().flat_map(move |(member, Member { scan, .. })| {
            scan.names().filter_map(move |(word, name)| {
                let span = scan.text.span(word.range.clone());
                Some((self.identify(member, word, name)?, span, name.standing))
            })
        })
    }

    /// Each place of a name, and whether it declares or defines it.
    pub fn references(&self, identity: &Identity) -> Vec<(Span, bool)> {
        let same = self.names().filter(|(other, ..)| other == identity);
        same.map(|(_, span, standing)| (span, standing > Standing::Use)).collect()
    }

    /// A variable or a map needs no declaring, and is then defined by its first use.
    pub fn definitions(&self, identity: &Identity) -> Vec<Span> {
        if identity.space == Space::File {
            let includes = self.members[0].includes.iter();
            let named = includes.filter(|(value, _)| value.as_str() == identity.name);
            return named.map(|&(_, member)| self.members[member].scan.text.span(0..0)).collect();
        }
        let mut places = Vec::from_iter(self.names().filter(|(other, ..)| other == identity));
        let best = places.iter().map(|it| it.2).max().unwrap_or(Standing::Mention);
        places.retain(|it| it.2 == best);
        if best <= Standing::Use {
            places.truncate(matches!(identity.space, Space::Variable | Space::Map).into());
        }
        places.into_iter().map(|(_, span, _)| span).collect()
    }

    /// The places to write `new` at, or why the language would not be the same afterwards.
    pub fn rename(&self, identity: &Identity, new: &str) -> Result<Vec<Span>, String> {
        let (old, noun) = (quote(&identity.name), identity.space.noun());
        if identity.space == Space::File {
            return Err("rename the file itself, and then its `Include`".into());
        } else if self.definitions(identity).is_empty() {
            return Err(format!("{old} is not defined in these files"));
        }
        let places = Vec::from_iter(self.references(identity).into_iter().map(|it| it.0));
        let bundled =
            self.members.iter().filter(|it| matches!(it.file.location, Location::Bundled(_)));
        if let Some(member) =
            bundled.into_iter().find(|it| places.iter().any(|at| at.text.name == it.scan.text.name))
        {
            return Err(format!(
                "the bundled file {} has {old} too",
                quote(&member.scan.text.name)
            ));
        } else if !self.can_be_called(identity.space, new) {
            return Err(format!("a {noun} cannot be called {}", quote(new)));
        }
        // A rule does not tell its symbols' kinds apart, and an expression not a label from a map.
        let group = |space| match space {
            Space::Nonterminal | Space::Terminal | Space::Parameter => Space::Symbol,
            Space::Map => Space::Label,
            other => other,
        };
        let clashes = |other: &Identity| {
            other.name == new
                && other != identity
                && other.space != Space::Symbol
                && group(other.space) == group(identity.space)
                && other.scope.zip(identity.scope).is_none_or(|(theirs, ours)| theirs == ours)
        };
        match self.names().find(|(other, ..)| clashes(other)) {
            Some((other, ..)) => Err(format!("{} is already a {}", quote(new), other.space.noun())),
            None => Ok(places),
        }
    }

    /// The classic sections allow far more than a rule or an expression does.
    fn can_be_called(&self, space: Space, name: &str) -> bool {
        let is_short = |scan: &Scan| {
            scan.names()
                .any(|(_, name)| name.space == Space::Symbol && name.standing == Standing::Use)
        };
        let is_classic = matches!(space, Space::Action | Space::OutTerm)
            || matches!(space, Space::Terminal | Space::Nonterminal)
                && !self.members.iter().any(|member| is_short(&member.scan));
        let in_expressions = matches!(space, Space::Label | Space::Map | Space::Template);
        let is_taken = in_expressions && (words::is_operator(name) || matches!(name, "not" | "at"));
        match is_classic {
            true => classic::name(Text::new("", name).whole()).is_ok_and(|it| it.as_str() == name),
            false => words::token_at(name, 0) == (Token::Name, 0..name.len()) && !is_taken,
        }
    }

    pub fn colours(&self) -> Colours {
        let mut colours = Colours::new();
        for word in &self.edited().words {
            let colour = match word.role {
                Role::Plain(colour) => colour,
                Role::Own(topic) => colour_of(topic),
                Role::Name(name) => {
                    self.identify(0, word, name).map_or(Colour::String, |it| it.space.colour())
                }
            };
            match colours.last_mut() {
                Some((last, same)) if last.end == word.range.start && *same == colour => {
                    last.end = word.range.end;
                }
                _ => colours.push((word.range.clone(), colour)),
            }
        }
        colours
    }
}

pub(super) fn colour_of(topic: Topic) -> Colour {
    match topic {
        Topic::Section => Colour::Section,
        Topic::Setting => Colour::Setting,
        Topic::TokenWord | Topic::Directive | Topic::Instruction => Colour::Keyword,
        Topic::Filter => Colour::Function,
    }
}
