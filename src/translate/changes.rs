//! The instructions that change the language.

use super::Machine;
use super::arithmetic::integer;
use super::observer::Event;
use crate::diagnostic::{Diagnostic, Span, Text, clip, codes};
use crate::limits::Limit;
use crate::notation::{
    self, Definition, Instruction, Kind, Opcode, Operand, Removal, Shape, classic,
};
use crate::value::Value;

/// Reading a definition and holding it takes about as long as this many instructions.
const DEFINITION_COST: usize = 100;
/// The same for each node of the rule trees, when all lookahead is computed again.
const ANALYSIS_COST: usize = 50;
const LONGEST_DESCRIPTION: usize = 200;

/// A change that is being filled.
struct Open {
    local: bool,
    opened_by: Span,
    definitions: Vec<Definition>,
    description: Description,
}

/// A change's instructions with their values, kept only while the run is observed.
pub(super) type Description = Vec<String>;

#[derive(Default)]
pub(super) struct Changes {
    open: Option<Open>,
    /// How many local changes were in force at each `scopebegin`.
    scopes: Vec<usize>,
    /// For an observer: the changes in force, oldest first, and whether each is local.
    pub in_force: Vec<(bool, Description)>,
}

fn out_of_order(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(codes::CHANGE_ORDER, message)
}

fn prefix(local: bool) -> &'static str {
    if local { "loc" } else { "perm" }
}

impl Machine<'_> {
    pub(super) fn change(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        match instruction.opcode {
            Opcode::Open { local } => self.open_change(local, &instruction.span),
            Opcode::Use { local } => self.use_change(local),
            Opcode::LocEnd => {
                let depth = self.language.depth().checked_sub(1);
                self.end_changes(
                    depth.ok_or_else(|| out_of_order("`locend` with no local change in force"))?,
                )
            }
            Opcode::ScopeBegin => {
                self.changes.scopes.push(self.language.depth());
                self.limits.check(Limit::Values, self.changes.scopes.len(), "the nesting of scopes")
            }
            Opcode::ScopeEnd => {
                let depth = self.changes.scopes.pop();
                self.end_changes(
                    depth.ok_or_else(|| out_of_order("`scopeend` without a `scopebegin`"))?,
                )
            }
            _ => self.fill_change(instruction),
        }
    }

    fn refuse_if_open(&self, what: &str) -> Result<(), Diagnostic> {
        let Some(open) = &self.changes.open else { return Ok(()) };
        Err(out_of_order(format!("cannot {what} while another is open"))
            .also(&open.opened_by, "opened here")
            .help(format!("`{}use` closes it", prefix(open.local))))
    }

    fn open_change(&mut self, local: bool, span: &Span) -> Result<(), Diagnostic> {
        self.refuse_if_open("open a change")?;
        let settings = self.language.settings();
        let (allowed, kind, key) = match local {
            true => (settings.loc_extensible, "local", "LocExtensible"),
            false => (settings.perm_extensible, "permanent", "PermExtensible"),
        };
        if !allowed {
            return Err(out_of_order(format!("this language allows no {kind} changes"))
                .help(format!("set `{key} = Yes`")));
        } else if !local && self.language.depth() > 0 {
            return Err(out_of_order(
                "cannot make a permanent change while a local one is in force",
            ));
        }
        let (definitions, description) = Default::default();
        self.changes.open = Some(Open { local, opened_by: span.clone(), definitions, description });
        Ok(())
    }

    fn use_change(&mut self, local: bool) -> Result<(), Diagnostic> {
        let open = self.changes.open.take_if(|open| open.local == local);
        let open = open
            .ok_or_else(|| out_of_order(format!("`{0}use` without its `{0}def`", prefix(local))))?;
        let (frames, position) = (&mut self.frames, self.position);
        let changed = self.language.change(open.definitions, local, &self.limits, |node| {
            node == position || frames.holds(node)
        });
        if self.language.was_analysed_anew() {
            self.work += ANALYSIS_COST * self.language.forest.len();
        }
        for warning in changed.map_err(|errors| self.fail_with(errors))? {
            self.report(&warning);
        }
        if self.is_observed() {
            self.changes.in_force.push((local, open.description));
        }
        self.switched(Event::Changed(position))
    }

    /// Ends local changes until `depth` are left.
    fn end_changes(&mut self, depth: usize) -> Result<(), Diagnostic> {
        while self.language.depth() > depth {
            self.refuse_if_open("end a change")?;
            let (frames, position) = (&mut self.frames, self.position);
            self.language.end(&self.limits, |node| node == position || frames.holds(node))?;
            let left = self.language.depth();
            self.changes
                .scopes
                .iter_mut()
                .rev()
                .take_while(|mark| **mark > left)
                .for_each(|mark| *mark = left);
            self.changes.in_force.pop();
            self.switched(Event::Restored(position))?;
        }
        Ok(())
    }

    fn switched(&mut self, event: Event) -> Result<(), Diagnostic> {
        self.work += DEFINITION_COST;
        self.follow_language();
        self.observe(event)
    }

    pub(super) fn warn_of_open_change(&mut self) {
        if let Some(open) = self.changes.open.take() {
            let message = format!(
                "a change was opened, and the source ended before its `{}use`",
                prefix(open.local)
            );
            self.report(&Diagnostic::new(codes::CHANGE_LEFT_OPEN, message).at(open.opened_by));
        }
    }

    fn fill_change(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        let mnemonic = || instruction.opcode.mnemonic();
        let unopened = || {
            out_of_order(format!("`{}` outside a change", mnemonic()))
                .help("open one with `locdef` or `permdef`")
        };
        self.changes.open.as_ref().ok_or_else(unopened)?;
        let mut given = smallvec::SmallVec::<[_; 2]>::new();
        for operand in &instruction.operands {
            let value = self.read(operand)?;
            self.work += DEFINITION_COST + value.size();
            given.push((self.spelling(instruction, operand, &value)?, value));
        }
        let definitions =
            definitions(instruction.opcode, &given).map_err(|errors| self.fail_with(errors))?;
        let is_observed = self.is_observed();
        let open = self.changes.open.as_mut().ok_or_else(unopened)?;
        open.definitions.extend(definitions);
        if is_observed {
            let values: Vec<_> =
                given.iter().map(|(span, _)| clip(span.as_str(), LONGEST_DESCRIPTION)).collect();
            open.description.push(format!("{} {}", mnemonic(), values.join(", ")));
        }
        self.limits.check(Limit::Values, open.definitions.len(), "one change")
    }

    /// A value as text whose errors point to where it came from: the instruction, or the source.
    fn spelling(
        &mut self,
        instruction: &Instruction,
        operand: &Operand,
        value: &Value,
    ) -> Result<Span, Diagnostic> {
        if !value.is_text() && !matches!(instruction.opcode, Opcode::SetLang | Opcode::UndefIns) {
            return Err(super::arithmetic::wrong_type("a string", value));
        }
        let text = self.text(value)?;
        let written = matches!(operand, Operand::Constant(_))
            .then(|| instruction.span.as_str().rfind(&*text));
        Ok(match written.flatten() {
            Some(at) => instruction.span.part(at..at + text.len()),
            None => {
                let source = self.reader.input.excerpt(self.reader.last.range(), text.len());
                Text::derived(text.into_owned(), source).whole()
            }
        })
    }
}

/// What one `def…` or `undef…` instruction says, read by the code that reads a language file.
fn definitions(
    opcode: Opcode,
    given: &[(Span, Value)],
) -> Result<Vec<Definition>, Vec<Diagnostic>> {
    let [(first, first_value), ..] = given else { return Ok(Vec::new()) };
    let (last, last_value) = &given[given.len() - 1];
    let name = || classic::name(first.clone()).map_err(|error| vec![error]);
    let production = || classic::production(first.clone()).map_err(|error| vec![error]);
    let word = || classic::plain_shape(last.trim());
    let shape = || -> Shape {
        match last_value {
            Value::Identifier(_) => classic::plain_shape(last.clone()),
            _ => classic::coded_shape(last.clone()),
        }
    };
    let removal = match opcode {
        Opcode::DefIns => return notation::parse_lines(first),
        Opcode::DefRule => return notation::parse_rules(first),
        Opcode::DefToken => return notation::parse_tokens(first),
        Opcode::DefTemplate => return notation::parse_templates(first),
        Opcode::DefName(kind) => return Ok(vec![Definition::Name(kind, name()?)]),
        Opcode::DefProd => return Ok(vec![Definition::Production(production()?)]),
        Opcode::DefKwd => {
            return Ok(vec![Definition::Keyword { terminal: name()?, shape: word() }]);
        }
        Opcode::DefSymb => {
            return Ok(vec![Definition::Symbol { terminal: name()?, shape: shape() }]);
        }
        Opcode::DefOutShp => {
            return Ok(vec![Definition::OutShape { name: name()?, shape: shape() }]);
        }
        Opcode::SetLang => {
            return Ok(vec![Definition::Setting { key: first.trim(), value: last.trim() }]);
        }
        Opcode::DefTermKwd => {
            let keyword = Definition::Keyword { terminal: name()?, shape: word() };
            return Ok(vec![Definition::Name(Kind::Terminal, name()?), keyword]);
        }
        Opcode::UndefRule => {
            let remove = |definition| match definition {
                Definition::Rule(rule) => Definition::Remove(Removal::Rule(rule)),
                other => other,
            };
            return Ok(notation::parse_rules(first)?.into_iter().map(remove).collect());
        }
        Opcode::UndefName(kind) => Removal::Name(kind, name()?),
        Opcode::UndefProd => Removal::Production(production()?),
        Opcode::UndefKwd => Removal::Keyword(word()),
        Opcode::UndefSymb => Removal::Symbol(shape()),
        Opcode::UndefOutShp => Removal::OutShape(name()?),
        Opcode::UndefToken => Removal::Token(name()?),
        _ => {
            Removal::Instruction(integer(first_value).map_err(|error| vec![error])?, first.clone())
        }
    };
    Ok(vec![Definition::Remove(removal)])
}
