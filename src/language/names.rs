//! The names of one namespace, and their ids.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::journal::{Map, Table, journal};
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::notation::Kind;

/// A removed name keeps its id, so that defining it again revives what refers to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Defined,
    /// The change being applied removes it.
    Leaving,
    Gone,
}

#[derive(Debug, Clone)]
struct Name {
    name: SmolStr,
    status: Status,
    span: Option<Span>,
}

#[derive(Debug, Clone)]
pub(crate) struct Names {
    kind: Kind,
    ids: Map<SmolStr, u32>,
    entries: Table<Name>,
}

journal!(Names: ids, entries);

impl Names {
    pub(super) fn new(kind: Kind) -> Self {
        Self { kind, ids: Map::default(), entries: Table::default() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn name(&self, id: u32) -> &str {
        &self.entries[id as usize].name
    }

    pub fn get(&self, name: &str) -> Option<u32> {
        self.ids.get(name).copied().filter(|&id| self.is_defined(id))
    }

    pub fn is_defined(&self, id: u32) -> bool {
        self.entries[id as usize].status == Status::Defined
    }

    pub(super) fn is_anonymous(&self, id: u32) -> bool {
        self.entries[id as usize].span.is_none()
    }

    /// The names that can be looked up, with their ids, in the order of definition.
    pub fn defined(&self) -> impl Iterator<Item = (u32, &str)> {
        let ids = (0..self.len() as u32).filter(|&id| self.get(self.name(id)) == Some(id));
        ids.map(|id| (id, self.name(id)))
    }

    pub(super) fn span(&self, id: u32) -> Option<&Span> {
        self.entries[id as usize].span.as_ref()
    }

    /// Also finds a name that this change removes: its end checks that nothing uses one.
    pub(super) fn in_change(&self, name: &str) -> Option<u32> {
        self.ids.get(name).copied().filter(|&id| self.entries[id as usize].status != Status::Gone)
    }

    pub(super) fn resolve(&self, name: &Span) -> Result<u32, Diagnostic> {
        self.in_change(name.as_str()).ok_or_else(|| self.unknown(name.as_str()).at(name))
    }

    pub fn unknown(&self, name: &str) -> Diagnostic {
        let message = format!("unknown {} {}", self.kind.noun(), quote(name));
        Diagnostic::new(codes::UNDEFINED, message)
            .suggest(name, self.defined().map(|(_, name)| name))
    }

    /// An entry that is shown as `name` but cannot be looked up.
    pub(super) fn anonymous(&mut self, name: SmolStr) -> u32 {
        self.entries.push(Name { name, status: Status::Defined, span: None }) as u32
    }

    /// Defines the name unless it is defined already.
    pub(super) fn imply(&mut self, name: &Span) -> u32 {
        let entry =
            Name { name: name.as_str().into(), status: Status::Defined, span: Some(name.clone()) };
        match self.ids.get(name.as_str()).copied() {
            Some(id) if self.is_defined(id) => id,
            Some(id) => {
                *self.entries.edit(id as usize) = entry;
                id
            }
            None => {
                self.ids.insert(entry.name.clone(), self.len() as u32);
                self.entries.push(entry) as u32
            }
        }
    }

    pub(super) fn define(&mut self, name: &Span) -> Result<u32, Diagnostic> {
        match self.get(name.as_str()) {
            Some(id) => {
                let what = format!("the {} {}", self.kind.noun(), quote(name.as_str()));
                Err(duplicate(&what, name, self.span(id)))
            }
            None => Ok(self.imply(name)),
        }
    }

    pub(super) fn remove(&mut self, name: &Span) -> Result<u32, Diagnostic> {
        let id = self.get(name.as_str()).ok_or_else(|| self.unknown(name.as_str()).at(name))?;
        self.entries.edit(id as usize).status = Status::Leaving;
        Ok(id)
    }

    /// At the end of the change that removed a name: later ones do not know it.
    pub(super) fn bury(&mut self, id: u32) {
        if !self.is_defined(id) {
            self.entries.edit(id as usize).status = Status::Gone;
        }
    }
}

pub(super) fn duplicate(what: &str, second: &Span, first: Option<&Span>) -> Diagnostic {
    let error = Diagnostic::new(codes::DUPLICATE, format!("{what} is defined twice")).at(second);
    match first {
        Some(first) => error.also(first, "first defined here"),
        None => error,
    }
}

pub(super) fn missing(what: &str, span: &Span) -> Diagnostic {
    let message = format!("there is no {what} {} to remove", quote(span.as_str()));
    Diagnostic::new(codes::UNDEFINED, message).at(span)
}

/// Names whose ids last for the whole run, whichever change first used them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lasting<T> {
    ids: HashMap<SmolStr, usize>,
    pub entries: Vec<(SmolStr, T)>,
}

impl<T: Default> Lasting<T> {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.ids.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(name, _)| name.as_str())
    }

    pub(super) fn intern(&mut self, name: &str) -> usize {
        self.get(name).unwrap_or_else(|| {
            self.ids.insert(name.into(), self.entries.len());
            self.entries.push((name.into(), T::default()));
            self.entries.len() - 1
        })
    }

    pub(super) fn entry(&mut self, name: &str) -> &mut T {
        let id = self.intern(name);
        &mut self.entries[id].1
    }
}
