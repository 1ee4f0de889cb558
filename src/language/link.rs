//! Resolves the names in instructions and expressions, so that running them looks nothing up.

use fixedbitset::FixedBitSet;

use super::programs::Variable;
use super::{Dialect, Origin, Segment, slips};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, codes, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::{Limit, Limits};
use crate::notation::{
    Effect, Expression, Filter, Instruction, Kind, Label, LabelSource, Line, Opcode, Operand, Part,
    Pattern, Reference, Template,
};
use crate::value::Value;

/// A labelled item that the text being linked can see.
#[derive(Debug, Clone)]
pub(super) struct Binding {
    pub name: Span,
    pub source: LabelSource,
    /// Set if the label stands on one terminal, whose pattern may have groups.
    pub terminal: Option<Terminal>,
    /// How many of the groups now open have it in an earlier alternative, where it is not reached.
    pub passed_by: u32,
}

/// What a bare name means.
pub(super) enum Scope<'a> {
    /// The labels so far, and the slots that are read.
    Rule(&'a [Binding], &'a mut FixedBitSet),
    Parameters(&'a [Span]),
    Guard,
    Program,
}

/// Names that may be defined later in the same change, and so are checked at its end.
#[derive(Debug, Default)]
pub(super) struct Forward {
    pub templates: Vec<(Reference, usize)>,
    pub actions: Vec<(Value, Span)>,
    /// Those that expressions read.
    pub variables: Vec<Reference>,
    pub warnings: Vec<Diagnostic>,
    /// The size of the change's regexes so far.
    regex_bytes: usize,
}

impl Forward {
    /// Refuses a regex that would make the automata too big, without building any.
    pub fn count_regex(&mut self, pattern: &Pattern, limits: &Limits) -> Result<(), Diagnostic> {
        let (own, at) = (pattern.size(), |error: Diagnostic| error.at(&pattern.span));
        limits.check(Limit::RegexSize, own, "this regex").map_err(at)?;
        let all = std::mem::take(&mut self.regex_bytes).saturating_add(own);
        limits.check(Limit::RegexSize, all, "the size of the regexes up to here").map_err(at)?;
        self.regex_bytes = all;
        Ok(())
    }
}

pub(super) struct Linker<'a> {
    dialect: &'a mut Dialect,
    limits: &'a Limits,
    forward: &'a mut Forward,
    scope: Scope<'a>,
    may_switch: bool,
}

impl<'a> Linker<'a> {
    pub fn new(
        dialect: &'a mut Dialect,
        limits: &'a Limits,
        forward: &'a mut Forward,
        scope: Scope<'a>,
    ) -> Self {
        Self { dialect, limits, forward, scope, may_switch: false }
    }

    /// Templates and actions, run one after the other.
    pub fn effects(self, effects: &[Effect], origin: Origin) -> Result<Segment, Diagnostic> {
        let lines = effects.iter().flat_map(|effect| match effect {
            Effect::Action(lines) => lines.clone(),
            Effect::Template(template) => {
                let (operands, span) =
                    (vec![Operand::Template(template.clone())], template.span.clone());
                vec![Line::Instruction(Instruction { opcode: Opcode::Emit, operands, span })]
            }
        });
        let mut errors = Vec::new();
        let segment = self.lines(lines.collect(), origin, &mut errors);
        errors.into_iter().next().map_or(Ok(segment), Err)
    }

    /// A jump label is seen throughout its program. A bad instruction becomes a `nop`.
    pub fn lines(
        mut self,
        lines: Vec<Line>,
        origin: Origin,
        errors: &mut Vec<Diagnostic>,
    ) -> Segment {
        let (mut instructions, mut programs, mut program) = (Vec::new(), Vec::new(), 0);
        let (mut labels, most_errors) = (foldhash::HashMap::default(), errors.len() + MOST_ERRORS);
        for line in &lines {
            match line {
                Line::Program(_) => program += 1,
                Line::Instruction(_) => programs.push(program),
                Line::JumpLabel(name) => {
                    if let Some((_, first)) =
                        labels.insert((program, name.as_str()), (programs.len(), name))
                        && errors.len() <= most_errors
                    {
                        let what = format!("the jump label {}", quote(name.as_str()));
                        errors.push(super::names::duplicate(&what, name, Some(first)));
                    }
                }
            }
        }
        let written = lines.iter().filter_map(|line| match line {
            Line::Instruction(instruction) => Some(instruction.clone()),
            _ => None,
        });
        for (index, mut instruction) in written.enumerate() {
            let jump = |name: &Span| match labels.get(&(programs[index], name.as_str())) {
                Some(&(target, _)) => Ok(target as i64 - index as i64),
                None => Err(undefined("jump label", name)
                    .suggest(name.as_str(), labels.keys().map(|key| key.1))),
            };
            if errors.len() > most_errors {
                break;
            } else if let Err(error) = self.instruction(&mut instruction, jump) {
                errors.push(error);
                instruction = Instruction::nop(instruction.span);
            }
            instructions.push(instruction);
        }
        Segment { instructions, origin, may_switch: self.may_switch }
    }

    fn instruction(
        &mut self,
        instruction: &mut Instruction,
        jump: impl Fn(&Span) -> Result<i64, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.may_switch |= instruction.opcode.may_switch();
        let programs = &mut self.dialect.programs;
        match (instruction.opcode, &instruction.operands[..]) {
            (Opcode::Use { .. }, _) => programs.changes_language = true,
            (Opcode::Fetch, _) => programs.fetches = true,
            (Opcode::DefIns | Opcode::DefRule | Opcode::DefTemplate, _) => {
                programs.defines_code = true
            }
            (Opcode::Call, [Operand::Constant(name)]) => {
                self.forward.actions.push((name.clone(), instruction.span.clone()))
            }
            (Opcode::Translate, [_, Operand::Constant(name), _]) => {
                let names = self.dialect.names(Kind::Nonterminal);
                let id = names
                    .get(&name.text())
                    .ok_or_else(|| names.unknown(&name.text()).at(&instruction.span))?;
                self.dialect.add_entry(Nonterminal(id));
            }
            _ => {}
        }
        for operand in &mut instruction.operands {
            match operand {
                Operand::Variable(variable) => self.variable(variable).is_operand = true,
                Operand::Map(map) => self.map(map),
                Operand::Template(template) => self.template(template)?,
                Operand::Expression(expression) => self.expression(expression)?,
                Operand::JumpLabel(name) => {
                    *operand = Operand::Constant(Value::Integer(jump(name)?))
                }
                Operand::Register(_)
                | Operand::Slot(_)
                | Operand::Generator
                | Operand::Constant(_) => {}
            }
        }
        Ok(())
    }

    fn in_guard(&self) -> bool {
        matches!(self.scope, Scope::Guard)
    }

    fn variable(&mut self, variable: &mut Reference) -> &mut Variable {
        let in_guard = self.in_guard();
        let variables = &mut self.dialect.programs.variables;
        variable.id = variables.intern(variable.name.as_str());
        let variable = &mut variables.entries[variable.id].1;
        variable.guards_tokens |= in_guard;
        variable
    }

    fn map(&mut self, map: &mut Reference) {
        self.dialect.programs.maps_guard_tokens |= self.in_guard();
        map.id = self.dialect.programs.maps.intern(map.name.as_str());
    }

    fn template(&mut self, template: &mut Template) -> Result<(), Diagnostic> {
        self.forward.warnings.extend(slips::bare_label(template, |name| match &self.scope {
            Scope::Rule(bindings, _) => bindings.iter().any(|it| it.name.as_str() == name),
            Scope::Parameters(parameters) => parameters.iter().any(|it| it.as_str() == name),
            Scope::Guard | Scope::Program => false,
        }));
        template.parts.iter_mut().try_for_each(|part| match part {
            Part::Text(_) => Ok(()),
            Part::Value(expression) => self.expression(expression),
        })
    }

    /// Notes that `name` runs other code, which a guard must not do.
    fn runs_code(&mut self, name: &Span) -> Result<(), Diagnostic> {
        self.may_switch = true;
        match self.in_guard() {
            true => {
                Err(Diagnostic::new(codes::TEMPLATE, "a guard cannot run a template or a rule")
                    .at(name))
            }
            false => Ok(()),
        }
    }

    pub fn expression(&mut self, expression: &mut Expression) -> Result<(), Diagnostic> {
        let inner: &mut [Expression] = match expression {
            Expression::Constant(_) | Expression::Parameter(_) | Expression::Matched => &mut [],
            Expression::Label(label) => {
                if let Some(other) = self.label(label)? {
                    *expression = other;
                }
                &mut []
            }
            Expression::Variable(variable) => {
                self.variable(variable);
                self.forward.variables.push(variable.clone());
                &mut []
            }
            Expression::Template(template) => return self.template(template),
            Expression::Call(callee, arguments) => {
                self.runs_code(&callee.name)?;
                callee.id = self.dialect.programs.macro_names.intern(callee.name.as_str());
                self.forward.templates.push((callee.clone(), arguments.len()));
                arguments
            }
            Expression::Entry(map, key) | Expression::HasEntry(map, key) => {
                self.map(map);
                std::slice::from_mut(key)
            }
            Expression::Filter(filter, arguments) => {
                self.filter(filter)?;
                arguments
            }
            Expression::Not(inner) => std::slice::from_mut(inner),
            Expression::Binary(_, sides) => &mut sides[..],
            Expression::Conditional(parts) => &mut parts[..],
            Expression::Effectful(_) => &mut [],
        };
        inner.iter_mut().try_for_each(|inner| self.expression(inner))?;
        if inner.iter().any(Expression::has_effects) && !expression.has_effects() {
            *expression =
                Expression::Effectful(Box::new(std::mem::replace(expression, Expression::Matched)));
        }
        Ok(())
    }

    fn filter(&mut self, filter: &mut Filter) -> Result<(), Diagnostic> {
        match filter {
            Filter::Match(search) | Filter::Replace(search) => {
                self.forward.count_regex(&search.0, self.limits)
            }
            Filter::As(start) => {
                self.runs_code(&start.name)?;
                let id = self.dialect.names(Kind::Nonterminal).resolve(&start.name)?;
                self.dialect.add_entry(Nonterminal(id));
                start.id = id as usize;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Fills in the label, or gives the expression that the name really is.
    fn label(&mut self, label: &mut Label) -> Result<Option<Expression>, Diagnostic> {
        let name = label.name.as_str();
        let dialect = &*self.dialect;
        let unknown = || unknown_label(dialect, &label.name);
        let other = match &mut self.scope {
            Scope::Rule(bindings, wanted) => {
                let named = bindings.iter().filter(|binding| binding.name.as_str() == name);
                for binding in named.clone().filter(|binding| binding.passed_by == 0) {
                    let pattern = binding
                        .terminal
                        .and_then(|terminal| self.dialect.lexicon.pattern(terminal));
                    let group = label.group.as_ref().map(|group| {
                        pattern
                            .and_then(|rule| rule.pattern.group(group.as_str()))
                            .ok_or_else(|| no_group(group))
                    });
                    let source =
                        LabelSource { group: group.transpose()?, ..binding.source.clone() };
                    let slots = source.taken.iter().map(|&(slot, _)| slot).chain([source.slot]);
                    slots.for_each(|slot| wanted.grow_and_insert(slot as usize));
                    label.sources.push(source);
                }
                if named.count() > 0 {
                    return Ok(None);
                }
                return Err(unknown()
                    .suggest(name, bindings.iter().map(|binding| binding.name.as_str()))
                    .note(
                        "a label is seen from the end of its item to the end of its alternative",
                    ));
            }
            Scope::Parameters(parameters) => {
                let index = parameters.iter().position(|parameter| parameter.as_str() == name);
                let unknown = || unknown().suggest(name, parameters.iter().map(Span::as_str));
                Expression::Parameter(index.ok_or_else(unknown)?)
            }
            Scope::Guard if name == "text" => Expression::Matched,
            Scope::Guard if name == "length" => {
                Expression::Filter(Filter::Length, vec![Expression::Matched])
            }
            Scope::Guard => {
                return Err(unknown().note("a guard sees `text`, `length` and variables"));
            }
            Scope::Program => {
                return Err(unknown().note("only an action inside a rule sees its labels"));
            }
        };
        label.group.as_ref().map_or(Ok(Some(other)), |group| Err(no_group(group)))
    }
}

fn undefined(what: &str, name: &Span) -> Diagnostic {
    Diagnostic::new(codes::UNDEFINED, format!("unknown {what} {}", quote(name.as_str()))).at(name)
}

fn unknown_label(dialect: &Dialect, span: &Span) -> Diagnostic {
    let (error, name) = (undefined("label", span), span.as_str());
    if dialect.programs.variables.get(name).is_some() {
        error.help(format!("the variable is written `@{name}`"))
    } else if dialect.terminals.get(name).or(dialect.nonterminals.get(name)).is_some() {
        error.help(format!("put a label before the item, as in `x:{name}`, and write `${{x}}`"))
    } else if name.contains('-') {
        error.help("to subtract, put spaces around the `-`")
    } else {
        error
    }
}

fn no_group(group: &Span) -> Diagnostic {
    undefined("regex group", group)
        .note("the label must stand on one token whose pattern has that group")
}
