//! The instructions that change the language. They gather definitions here, and the translator
//! makes the [`Switch`] that they call for.

mod bodies;
pub(super) mod clashes;
mod definitions;
mod macros;

use self::macros::Macros;
use super::parser::Parts;
use super::values::Value;
use super::vm::cost;
use crate::diagnostic::{Diagnostic, Span, Text, clip, codes};
use crate::escape::holes;
use crate::limits::Limit;
use crate::notation::{Definition, Opcode};

const LONGEST_DESCRIPTION: usize = 200;

type Changed<T> = Result<T, Diagnostic>;

/// A change's instructions with their values, kept only while the run is observed.
pub(crate) type Description = Vec<String>;

pub(crate) struct Change {
    pub is_local: bool,
    pub definitions: Vec<Definition>,
    pub description: Description,
}

/// What is to be done to the language: first the one, then the other.
#[derive(Default)]
pub(crate) struct Switch {
    /// Ends local changes until this many are left.
    pub end_until: Option<usize>,
    pub change: Option<Change>,
}

/// An instruction, with the values of its operands.
pub(crate) struct Asked<'a> {
    pub opcode: Opcode,
    pub values: &'a [Value],
    /// A bit for each that the instruction spells out.
    pub written: u8,
    pub span: &'a Span,
}

#[derive(Default)]
pub(crate) struct Changes {
    /// The change that is being filled, and the instruction that opened it.
    open: Option<(Change, Span)>,
    /// How many local changes were in force at each `scopebegin`.
    scopes: Vec<usize>,
    macros: Macros,
    /// For an observer: the changes in force, oldest first, and whether each is local.
    pub in_force: Vec<(bool, Description)>,
    pub is_observed: bool,
}

fn out_of_order(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(codes::CHANGE_ORDER, message)
}

fn prefix(is_local: bool) -> &'static str {
    if is_local { "loc" } else { "perm" }
}

impl Changes {
    pub fn observed(is_observed: bool) -> Self {
        Self { is_observed, ..Self::default() }
    }

    pub fn answer(&mut self, asked: &Asked, parts: &mut Parts) -> Changed<Switch> {
        let depth = parts.language.depth();
        let mut switch = Switch::default();
        match asked.opcode {
            Opcode::Open { local } => {
                self.may_open(local, parts)?;
                let (definitions, description) = Default::default();
                self.open = Some((
                    Change { is_local: local, definitions, description },
                    asked.span.clone(),
                ));
            }
            Opcode::Use { local } => {
                let unopened =
                    || out_of_order(format!("`{0}use` without its `{0}def`", prefix(local)));
                switch.change = Some(
                    self.open.take_if(|(open, _)| open.is_local == local).ok_or_else(unopened)?.0,
                );
            }
            Opcode::LocEnd => {
                switch.end_until = Some(
                    depth
                        .checked_sub(1)
                        .ok_or_else(|| out_of_order("`locend` with no local change in force"))?,
                );
            }
            Opcode::ScopeBegin => {
                self.scopes.push(depth);
                parts.limits.check(Limit::Values, self.scopes.len(), "the nesting of scopes")?;
            }
            Opcode::ScopeEnd => {
                switch.end_until = Some(
                    self.scopes
                        .pop()
                        .ok_or_else(|| out_of_order("`scopeend` without a `scopebegin`"))?,
                );
            }
            Opcode::Macro | Opcode::Literal | Opcode::Hole | Opcode::EndMacro => {
                self.may_open(true, parts)?;
                switch = self.macros.answer(asked, parts)?;
            }
            _ => self.fill(asked, parts)?,
        }
        if switch.end_until.is_some_and(|left| left < depth) {
            self.refuse_if_open("end a change")?;
        }
        Ok(switch)
    }

    fn refuse_if_open(&self, what: &str) -> Changed<()> {
        let Some((open, opened_by)) = &self.open else { return Ok(()) };
        Err(out_of_order(format!("cannot {what} while another is open"))
            .also(opened_by, "opened here")
            .help(format!("`{}use` closes it", prefix(open.is_local))))
    }

    fn may_open(&self, is_local: bool, parts: &Parts) -> Changed<()> {
        self.refuse_if_open("open a change")?;
        let settings = parts.language.settings();
        let (allowed, kind, key) = match is_local {
            true => (settings.loc_extensible, "local", "LocExtensible"),
            false => (settings.perm_extensible, "permanent", "PermExtensible"),
        };
        if !allowed {
            return Err(out_of_order(format!("this language allows no {kind} changes"))
                .help(format!("set `{key} = Yes`")));
        } else if !is_local && parts.language.depth() > 0 {
            return Err(out_of_order(
                "cannot make a permanent change while a local one is in force",
            ));
        }
        Ok(())
    }

    /// A local change has ended, and this many are left.
    pub fn note_end(&mut self, left: usize) {
        self.scopes.iter_mut().rev().take_while(|mark| **mark > left).for_each(|mark| *mark = left);
        self.in_force.pop();
    }

    /// What was left unfinished at the end of the source.
    pub fn warnings(&mut self) -> impl Iterator<Item = Diagnostic> {
        let warning = |opened_by: Span, what: &str, closer: &str| {
            let message = format!("{what} was opened, and the source ended before its `{closer}`");
            Diagnostic::new(codes::CHANGE_LEFT_OPEN, message).at(opened_by)
        };
        let change = self.open.take().map(|(open, span)| {
            warning(span, "a change", &format!("{}use", prefix(open.is_local)))
        });
        change
            .into_iter()
            .chain(self.macros.unfinished().map(|span| warning(span, "a macro", "endmacro")))
    }

    fn fill(&mut self, asked: &Asked, parts: &mut Parts) -> Changed<()> {
        let mnemonic = || asked.opcode.mnemonic();
        let Some((open, _)) = &mut self.open else {
            return Err(out_of_order(format!("`{}` outside a change", mnemonic()))
                .help("open one with `locdef` or `permdef`"));
        };
        let texts = (0..asked.values.len()).map(|index| asked.spelling(index, parts));
        let texts = texts.collect::<Changed<smallvec::SmallVec<[_; 2]>>>()?;
        let definitions = definitions::read(asked, &texts, parts);
        open.definitions.extend(definitions.map_err(|errors| fail_with(errors, parts))?);
        if self.is_observed {
            let values =
                Vec::from_iter(texts.iter().map(|span| clip(span.as_str(), LONGEST_DESCRIPTION)));
            open.description.push(format!("{} {}", mnemonic(), values.join(", ")));
        }
        parts.limits.check(Limit::Values, open.definitions.len(), "one change")
    }
}

impl Asked<'_> {
    /// A value as text whose errors point to where it came from: the instruction, or the source.
    fn spelling(&self, index: usize, parts: &mut Parts) -> Changed<Span> {
        let value = self.values[index];
        if !value.is_text() && !matches!(self.opcode, Opcode::SetLang | Opcode::UndefIns) {
            return Err(parts.heap.wrong_type("a string", value));
        }
        parts.vm.meter.spend(cost::DEFINITION + value.len())?;
        let flat = parts.heap.flat(value)?;
        if holes::has_unknown_text(parts.heap.get(flat)) {
            return Err(holes::not_known_yet());
        }
        let text = parts.heap.lossy(value);
        let written = (self.written >> index & 1 == 1).then(|| self.span.as_str().rfind(&*text));
        Ok(match written.flatten() {
            Some(at) => self.span.part(at..at + text.len()),
            None => {
                let source =
                    parts.lexer.excerpt(parts.lexer.reader.last.range(), text.len(), &parts.heap);
                Text::derived(text.into_owned(), source).whole()
            }
        })
    }
}

/// The last error of several. The others are told with it.
pub(crate) fn fail_with(mut diagnostics: Vec<Diagnostic>, parts: &mut Parts) -> Diagnostic {
    let last =
        diagnostics.iter().rposition(Diagnostic::is_error).map(|index| diagnostics.remove(index));
    let others: Vec<_> = diagnostics.into_iter().map(|other| parts.placed(other)).collect();
    parts.reporter.earlier.extend(others);
    last.unwrap_or_else(|| Diagnostic::new(codes::NOTATION, "the definition is wrong"))
}
