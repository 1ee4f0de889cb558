//! Labels, `let`s, variables and maps.

use super::{Binding, Linked, Linker, Scope};
use crate::bytecode::{Instruction, Operand, REGISTERS, Test};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::limits::Limit;
use crate::notation::{Comparison, Filter};

/// What is wanted of a label.
#[derive(Clone, Copy)]
pub(super) enum Aspect<'a> {
    Value,
    /// What it read of the source.
    Place,
    Group(&'a Span),
}

/// What stands before `[` or after `in`.
pub(super) enum Container {
    Map(u32),
    List,
    /// A label or a parameter has the name too. It is meant if it holds a list.
    Either(u32),
}

impl Linker<'_> {
    /// The operand for a bare name. Any temporary that it takes stays taken.
    pub(super) fn name(&mut self, name: &Span, aspect: Aspect) -> Linked<Operand> {
        if self.scope == Scope::Guard {
            return self.guard_name(name, aspect);
        } else if !self.bindings.knows(name.as_str()) {
            return Err(self.unknown_name(name));
        }
        let bindings = self.bindings.visible(name.as_str());
        self.forward.labels_weighed += bindings.len();
        let weighed = self.limits.check(
            Limit::Analysis,
            8 * self.forward.labels_weighed,
            "telling labels of one name apart",
        );
        weighed.map_err(|error| error.at(name))?;
        match &bindings[..] {
            // A label that was not reached reads as the empty text.
            [only] if only.taken.is_empty() => return self.aspect(only, aspect),
            [] => return Ok(self.empty_text()),
            _ => {}
        }
        let (to, mut done) = (Operand::local(self.temporary()), Vec::new());
        for binding in &bindings {
            let mut misses = Vec::new();
            // Outermost first: a group that was not entered has left nothing in its inner slots.
            for &(slot, number) in binding.taken.iter().rev() {
                self.bindings.read.grow_and_insert(slot as usize);
                let (test, left) = (Test::Compare(Comparison::Equal), Operand::local(slot));
                let right = self.constant(Constant::Integer(number.into()));
                misses.push(self.emit(Instruction::JumpIfAbsent { label: left, target: 0 }));
                misses.push(self.emit(Instruction::JumpOn {
                    test,
                    wanted: false,
                    left,
                    right,
                    target: 0,
                }));
            }
            if binding.is_optional {
                let slot = binding.slot + u32::from(matches!(aspect, Aspect::Place));
                misses.push(
                    self.emit(Instruction::JumpIfAbsent { label: Operand::local(slot), target: 0 }),
                );
            }
            let from = self.scoped(|linker| linker.aspect(binding, aspect))?;
            self.emit(Instruction::Move { to, from });
            done.push(self.jump());
            self.land(misses);
        }
        let from = self.empty_text();
        self.emit(Instruction::Move { to, from });
        self.land(done);
        Ok(to)
    }

    fn aspect(&mut self, binding: &Binding, aspect: Aspect) -> Linked<Operand> {
        let slot = binding.slot + u32::from(binding.is_label && matches!(aspect, Aspect::Place));
        self.bindings.read.grow_and_insert(slot as usize);
        let Aspect::Group(name) = aspect else { return Ok(Operand::local(slot)) };
        let found = binding.terminal.and_then(|terminal| {
            let group =
                self.dialect.lexicon.pattern(terminal)?.rule.pattern.group(name.as_str())?;
            Some((terminal, u16::try_from(group).ok()?))
        });
        let (terminal, group) = found.ok_or_else(|| no_group(name))?;
        self.bindings.grouped.grow_and_insert(slot as usize);
        let to = Operand::local(self.temporary());
        self.emit(Instruction::Group { group, to, label: Operand::local(slot), terminal });
        Ok(to)
    }

    fn guard_name(&mut self, name: &Span, aspect: Aspect) -> Linked<Operand> {
        let text = Operand::local(0);
        match (name.as_str(), aspect) {
            ("text" | "length", Aspect::Group(group)) => Err(no_group(group)),
            ("text", _) => Ok(text),
            ("length", _) => {
                let (to, filter) = (Operand::local(self.temporary()), Filter::Length);
                let [argument, second] = [Operand::NOWHERE; 2];
                self.emit(Instruction::Filter { filter, to, subject: text, argument, second });
                Ok(to)
            }
            _ => Err(self.unknown_name(name)),
        }
    }

    pub(super) fn unknown_name(&self, span: &Span) -> Diagnostic {
        let (dialect, name) = (&*self.dialect, span.as_str());
        let mut error = undefined("label", span);
        if dialect.programs.variables.get(name).is_some() {
            error = error.help(format!("the variable is written `@{name}`"));
        } else if dialect.terminals.get(name).or(dialect.nonterminals.get(name)).is_some() {
            error = error
                .help(format!("put a label before the item, as in `x:{name}`, and write `${{x}}`"));
        } else if name.contains('-') {
            error = error.help("to subtract, put spaces around the `-`");
        }
        let error = error.suggest(name, self.bindings.names());
        match self.scope {
            Scope::Rule => {
                error.note("a label is seen from the end of its item to the end of its alternative")
            }
            Scope::NamedTemplate => error,
            Scope::Guard => error.note("a guard sees `text`, `length` and variables"),
            Scope::Stream => error.note("only an action inside a rule sees its labels"),
        }
    }

    /// The local that an assignment to a bare name changes.
    pub(super) fn assignable(&mut self, name: &Span) -> Linked<Operand> {
        let text = name.as_str();
        let error = |message| Diagnostic::new(codes::INSTRUCTION, message).at(name);
        match self.bindings.visible(text).first() {
            Some(binding) if !binding.is_label => Ok(Operand::local(binding.slot)),
            Some(label) => Err(error(format!("the label {} cannot be changed", quote(text)))
                .also(&label.name, "it holds what this item gave")
                .help(format!("`let {text} = {text}` makes a copy that can"))),
            None => Err(error(format!("nothing is called {} here", quote(text)))
                .suggest(text, self.bindings.names())
                .or_help(format!("`let {text} = …` makes it; a variable is written `@{text}`"))),
        }
    }

    pub(super) fn variable(&mut self, name: &Span, is_set: bool) -> Operand {
        let variables = &mut self.dialect.programs.variables;
        let id = variables.intern(name.as_str());
        let variable = &mut variables.entries[id].1;
        variable.guards_tokens |= self.scope == Scope::Guard;
        variable.is_operand |= is_set;
        self.forward.variables.extend((!is_set).then(|| (name.clone(), id)));
        Operand::global(REGISTERS + id as u32)
    }

    pub(super) fn map(&mut self, name: &Span) -> u32 {
        let maps = &mut self.dialect.programs.maps;
        let id = maps.intern(name.as_str());
        maps.entries[id].1.guards_tokens |= self.scope == Scope::Guard;
        id as u32
    }

    pub(super) fn container(&mut self, name: &Span) -> Container {
        match self.bindings.visible(name.as_str()).first() {
            Some(binding) if binding.hides_maps => Container::List,
            Some(binding) if binding.terminal.is_none() => Container::Either(self.map(name)),
            _ => Container::Map(self.map(name)),
        }
    }
}

pub(super) fn undefined(what: &str, name: &Span) -> Diagnostic {
    Diagnostic::new(codes::UNDEFINED, format!("unknown {what} {}", quote(name.as_str()))).at(name)
}

fn no_group(group: &Span) -> Diagnostic {
    undefined("regex group", group)
        .note("the label must stand on one token whose pattern has that group")
}
