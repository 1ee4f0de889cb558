//! Applies definitions to a dialect and checks that they fit together.
//!
//! Names go in first, then tokens and programs, then rules, so that the order of sections means
//! nothing. Within each of these rounds the order is as written.

use std::sync::Arc;

use super::checks::{bad_call, still_used, unfinished, wrong_count};
use super::edge::{Edge, Rule};
use super::forest::Growth;
use super::link::{Binding, Bindings, Forward, Linker, Scope, count_regex};
use super::lower::{self, Lowering, skeleton};
use super::names::{duplicate, missing};
use super::programs::Template;
use super::{Dialect, Setup, TokenPattern, expand, lexicon, returns, slips};
use crate::bytecode::{Origin, Program};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, codes, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;
use crate::notation::{
    self, Definition, Guard, Kind, Line, NamedTemplate, Opcode, Removal, Settings, Shape, TokenRule,
};

/// How many uses of variables are checked for a misspelling. Each is compared with all names.
const MOST_VARIABLES_CHECKED: usize = 5000;

/// What one round does with each definition.
type Round<C> = fn(&mut C, &Definition) -> Result<(), Diagnostic>;

#[derive(Default)]
pub(super) struct Applied {
    pub diagnostics: Vec<Diagnostic>,
    pub growth: Growth,
    /// A setting changed that the lookahead depends on.
    pub resets_analysis: bool,
    /// A rule was left out for an error.
    pub lost_rules: bool,
}

struct Change<'a> {
    dialect: &'a mut Dialect,
    limits: &'a Limits,
    at_run_time: bool,
    /// The first nonterminal that this change makes.
    first_new: Nonterminal,
    applied: Applied,
    forward: Forward,
    /// The settings, once any has been touched, and the last key that was.
    settings: Option<Settings>,
    last_setting: Option<Span>,
    removed: Vec<(Kind, u32, Span)>,
    lines: Vec<Line>,
}

pub(super) fn apply(
    dialect: &mut Dialect,
    mut definitions: Vec<Definition>,
    at_run_time: bool,
    limits: &Limits,
) -> Applied {
    let settings = (!at_run_time).then(Settings::default);
    let (applied, forward, last_setting, removed, lines) = Default::default();
    let mut change = Change {
        first_new: Nonterminal(dialect.nonterminals.len() as u32),
        dialect,
        limits,
        at_run_time,
        applied,
        forward,
        settings,
        last_setting,
        removed,
        lines,
    };
    change.round(&definitions, Change::declare);
    for error in expand::expand(change.dialect, &mut definitions) {
        change.applied.lost_rules = true;
        change.report(Err(error));
    }
    change.round(&definitions, Change::imply);
    change.dialect.forest.plant(&change.dialect.nonterminals);
    change.round(&definitions, Change::note_return);
    change.resolve_settings();
    // Of the definitions that an including file may override, only the last counts.
    if !at_run_time {
        drop_overridden(&mut definitions);
    }
    change.round_dropping(&mut definitions, Change::define, |spent| {
        matches!(spent, Definition::Template(_) | Definition::MapEntries { .. })
    });
    change.flush_lines();
    change.round_dropping(&mut definitions, Change::add_rule, |spent| {
        matches!(spent, Definition::Rule(_))
    });
    if !change.is_hopeless() {
        change.finish(&definitions);
    }
    change.applied
}

fn drop_overridden(definitions: &mut Vec<Definition>) {
    let key = |definition: &Definition| match definition {
        Definition::OutShape { name, .. } => Some((0, name.clone())),
        Definition::Template(template) => Some((1, template.name.clone())),
        _ => None,
    };
    let mut last_file = foldhash::HashMap::default();
    for (section, name) in definitions.iter().filter_map(key) {
        last_file.insert((section, name.as_str().to_owned()), name.text);
    }
    definitions.retain(|definition| {
        key(definition).is_none_or(|(section, name)| {
            Arc::ptr_eq(&last_file[&(section, name.as_str().to_owned())], &name.text)
        })
    });
}

impl Change<'_> {
    fn round(&mut self, definitions: &[Definition], each: Round<Self>) {
        definitions.iter().for_each(|definition| self.take_in(definition, each));
    }

    /// What is built next then gets the memory of a definition that no later round reads.
    fn round_dropping(
        &mut self,
        definitions: &mut Vec<Definition>,
        each: Round<Self>,
        is_spent: fn(&Definition) -> bool,
    ) {
        definitions.retain(|definition| {
            self.take_in(definition, each);
            !is_spent(definition)
        });
    }

    fn take_in(&mut self, definition: &Definition, each: Round<Self>) {
        if !self.is_hopeless() {
            let outcome = each(self, definition);
            self.report(outcome);
        }
    }

    fn report(&mut self, outcome: Result<(), Diagnostic>) {
        let has_room = self.applied.diagnostics.len() < MOST_ERRORS;
        self.applied.diagnostics.extend(outcome.err().filter(|found| has_room || found.is_error()));
    }

    /// At most half of so many diagnostics are warnings.
    fn is_hopeless(&self) -> bool {
        self.applied.diagnostics.len() > 2 * MOST_ERRORS
    }

    fn settings_mut(&mut self) -> &mut Settings {
        self.settings.get_or_insert_with(|| self.dialect.settings().clone())
    }

    fn declare(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        match definition {
            Definition::ShortNotation => self.settings_mut().use_short_notation(),
            Definition::Setting { key, value } => {
                let at_run_time = self.at_run_time;
                self.last_setting = Some(key.clone());
                self.settings_mut().assign(key, value, at_run_time)?;
            }
            Definition::Description(kind, name, words) => {
                self.dialect.descriptions.insert((*kind, name.as_str().into()), words.clone());
            }
            Definition::Name(kind, name) => drop(self.dialect.names_mut(*kind).define(name)?),
            Definition::Remove(Removal::Name(kind, name)) => {
                let id = self.dialect.names_mut(*kind).remove(name)?;
                self.removed.push((*kind, id, name.clone()));
            }
            _ => {}
        }
        Ok(())
    }

    /// The short notation declares a name by defining it.
    fn imply(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        let short = self.settings.as_ref().unwrap_or(self.dialect.settings()).short_notation;
        let (kind, name) = match definition {
            Definition::Rule(rule) => (Kind::Nonterminal, &rule.head),
            Definition::Token(token) => (Kind::Terminal, &token.name),
            Definition::Damaged(kind, name) => (*kind, name),
            Definition::Production(production) if short => (Kind::Nonterminal, &production.head),
            Definition::Keyword { terminal, .. } | Definition::Symbol { terminal, .. } if short => {
                (Kind::Terminal, terminal)
            }
            Definition::OutShape { name, .. } if short => (Kind::OutTerm, name),
            Definition::Line(Line::Program(name)) if short => (Kind::Action, name),
            _ => return Ok(()),
        };
        self.dialect.names_mut(kind).imply(name);
        if kind == Kind::Nonterminal && !self.at_run_time {
            self.settings_mut().start.get_or_insert_with(|| name.clone());
        }
        Ok(())
    }

    /// A label on a nonterminal means something else if it returns, so that is settled first.
    fn note_return(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        if let Definition::Rule(rule) = definition
            && returns::may_return(&rule.body.items)
            && !self.dialect.returns_by_name(&rule.head)
        {
            let head = Nonterminal(self.dialect.resolve(Kind::Nonterminal, &rule.head)?);
            if head < self.first_new {
                return Err(returns::late_return(&rule.head, &rule.body.span));
            }
            self.dialect.forest.set_returns(head);
        }
        Ok(())
    }

    fn resolve_settings(&mut self) {
        let Some(settings) = self.settings.take() else { return };
        let diagnostics = &mut self.applied.diagnostics;
        let setup = Setup::new(settings, self.dialect, &mut self.forward, diagnostics);
        diagnostics.extend(setup.gaps().into_iter().map(|gap| match &self.last_setting {
            Some(key) => gap.at(key),
            None => gap,
        }));
        let basis =
            |setup: &Setup| (setup.settings.lookahead, setup.settings.extended, setup.eof());
        self.applied.resets_analysis = basis(&setup) != basis(self.dialect.setup());
        let outcome = self.dialect.lexicon.set_case_sensitive(setup.settings.case_sensitive);
        self.report(outcome);
        self.dialect.lexicon.revise();
        self.dialect.setup.set(Arc::new(setup));
    }

    fn define(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        let dialect = &mut *self.dialect;
        match definition {
            Definition::Keyword { terminal, shape } => self.keyword(terminal, shape)?,
            Definition::Symbol { terminal, shape } => {
                let terminal = Terminal(dialect.resolve(Kind::Terminal, terminal)?);
                dialect.lexicon.add_symbol(terminal, shape, false)?;
            }
            Definition::OutShape { name, shape } => {
                let id = dialect.resolve(Kind::OutTerm, name)?;
                if let Some(first) = dialect.shapes.get(&id) {
                    let what = format!("the shape of {}", quote(name.as_str()));
                    return Err(duplicate(&what, name, Some(&first.span)));
                }
                dialect.shapes.insert(id, shape.clone());
            }
            Definition::Line(line) => self.lines.push(line.clone()),
            Definition::Token(token) => self.token(token)?,
            Definition::Template(template) => self.template(template)?,
            Definition::Variable { name, value } => {
                dialect.programs.variables.entry(name.as_str()).initial = Some(value.clone());
            }
            Definition::MapEntries { map, keys, value } => {
                let entries = Arc::make_mut(&mut dialect.programs.maps.entry(map.as_str()).initial);
                entries.reserve(keys.len());
                for key in keys {
                    let rank = entries.len();
                    let entry = entries.entry(key.as_bytes().into());
                    entry
                        .and_modify(|it| it.1 = value.clone())
                        .or_insert_with(|| (rank, value.clone()));
                }
            }
            Definition::Remove(removal) => self.remove(removal)?,
            _ => {}
        }
        Ok(())
    }

    fn remove(&mut self, removal: &Removal) -> Result<(), Diagnostic> {
        let dialect = &mut *self.dialect;
        match removal {
            Removal::Keyword(shape) => dialect.lexicon.remove_keyword(shape)?,
            Removal::Symbol(shape) => dialect.lexicon.remove_symbol(shape)?,
            Removal::OutShape(name) => {
                let id = dialect.resolve(Kind::OutTerm, name)?;
                // The shape of a name that goes may have gone with it already.
                if dialect.shapes.remove(&id).is_none() && dialect.out_terms.is_defined(id) {
                    return Err(missing("shape of", name));
                }
            }
            Removal::Token(name) => {
                let id = dialect.resolve(Kind::Terminal, name)?;
                if !dialect.lexicon.remove_pattern(Terminal(id)) {
                    return Err(missing("token", name));
                } else if dialect.terminals.remove(name).is_ok() {
                    self.removed.push((Kind::Terminal, id, name.clone()));
                }
            }
            Removal::Instruction(index, span) => {
                self.flush_lines();
                self.dialect.programs.blank(*index, span)?;
            }
            // What belongs to a name alone goes with it.
            Removal::Name(Kind::Action, name) => {
                dialect.actions.in_change(name.as_str()).inspect(|&id| dialect.programs.forget(id));
            }
            Removal::Name(Kind::OutTerm, name) => {
                dialect
                    .out_terms
                    .in_change(name.as_str())
                    .and_then(|id| dialect.shapes.remove(&id));
            }
            Removal::Name(..) | Removal::Production(_) | Removal::Rule(_) => {}
        }
        Ok(())
    }

    fn keyword(&mut self, terminal: &Span, shape: &Shape) -> Result<(), Diagnostic> {
        let terminal = Terminal(self.dialect.resolve(Kind::Terminal, terminal)?);
        self.dialect.lexicon.add_keyword(terminal, shape)?;
        let settings = self.dialect.settings();
        let underlined = shape.text.replace('_', "a");
        let allows_underline = settings.underline || settings.contextual;
        if !lexicon::is_word(if allows_underline { &underlined } else { &shape.text })
            || (!allows_underline && shape.text.contains('_'))
        {
            let message =
                format!("the keyword {} is not a word, so it never matches", quote(&shape.text));
            let help = "list it under `[Symbols]`; `_` needs `UnderlineChar = Yes`";
            return Err(Diagnostic::new(codes::NEVER_MATCHES, message).at(&shape.span).help(help));
        }
        Ok(())
    }

    fn token(&mut self, token: &TokenRule) -> Result<(), Diagnostic> {
        let terminal = Terminal(self.dialect.terminals.imply(&token.name));
        if let Some(first) = self.dialect.lexicon.pattern(terminal)
            && (self.at_run_time || Arc::ptr_eq(&first.rule.name.text, &token.name.text))
        {
            let what = format!("the token {}", quote(token.name.as_str()));
            return Err(duplicate(&what, &token.name, Some(&first.rule.name)));
        }
        token.patterns().try_for_each(|pattern| count_regex(self.dialect, pattern, self.limits))?;
        let mut conditions = Vec::new();
        for guard in &token.guards {
            if let Guard::If(condition) = guard {
                let bindings = &mut Bindings::starting_at(1);
                conditions.push(
                    self.linker(Scope::Guard, bindings).guard(condition, &token.name)?.into(),
                );
            }
        }
        self.dialect.lexicon.set_pattern(TokenPattern {
            terminal,
            rule: token.clone().into(),
            conditions,
        });
        Ok(())
    }

    fn linker<'a>(&'a mut self, scope: Scope, bindings: &'a mut Bindings) -> Linker<'a> {
        Linker::new(self.dialect, self.limits, &mut self.forward, scope, bindings)
    }

    fn template(&mut self, template: &NamedTemplate) -> Result<(), Diagnostic> {
        let NamedTemplate { name, parameters, body } = template;
        let id = self.dialect.programs.template_names.intern(name.as_str());
        if let Some(first) = self.dialect.programs.templates.get(&id) {
            if !self.at_run_time {
                let what = format!("the template {}", quote(name.as_str()));
                return Err(duplicate(&what, name, Some(&first.name)));
            } else if first.parameter_count != parameters.len() {
                return Err(wrong_count(first, parameters.len(), name));
            }
        }
        let mut bindings = Bindings::starting_at(parameters.len() as u32);
        // Of two parameters with one name, the first counts.
        for (slot, parameter) in parameters.iter().enumerate().rev() {
            bindings.add(Binding::parameter(parameter.clone(), slot as u32));
        }
        let linked =
            self.linker(Scope::NamedTemplate, &mut bindings).program(body, Origin::Template);
        let body = Arc::new(linked.clone().unwrap_or_else(|_| Program::empty(Origin::Template)));
        let template = Template { name: name.clone(), parameter_count: parameters.len(), body };
        self.dialect.programs.templates.insert(id, template);
        linked.map(drop)
    }

    /// Appends the lines of `[Instructions]` or `defins` gathered so far to the stream.
    fn flush_lines(&mut self) {
        if self.lines.is_empty() {
            return;
        }
        let lines = std::mem::take(&mut self.lines);
        let start = self.dialect.programs.len();
        let mut index = start;
        for program in lines.chunk_by(|_, next| !matches!(next, Line::Program(_))) {
            let opcodes = program.iter().filter_map(|line| match line {
                Line::Instruction(instruction) => Some(instruction.opcode),
                _ => None,
            });
            if let Line::Program(name) = &program[0]
                && !self.is_hopeless()
            {
                let returns = opcodes
                    .clone()
                    .any(|opcode| matches!(opcode, Opcode::Return | Opcode::NoReturn));
                let outcome = self.start_program(name, index, returns);
                self.report(outcome);
            }
            index += opcodes.count();
        }
        let bindings = &mut Bindings::default();
        let linker =
            Linker::new(self.dialect, self.limits, &mut self.forward, Scope::Stream, bindings);
        let segment = linker.lines(&lines, Origin::Stream(start), &mut self.applied.diagnostics);
        self.dialect.programs.append(segment);
    }

    fn start_program(
        &mut self,
        name: &Span,
        index: usize,
        returns: bool,
    ) -> Result<(), Diagnostic> {
        let action = self.dialect.resolve(Kind::Action, name)?;
        let what = || format!("the program of {}", quote(name.as_str()));
        if let Some(first) = self.dialect.programs.program_line(action) {
            return Err(duplicate(&what(), name, Some(first)));
        }
        self.dialect.programs.set_start(action, index, name.clone());
        if !returns {
            return Err(Diagnostic::new(codes::NO_RETURN, format!("{} has no `return`", what()))
                .at(name)
                .note("it falls into the next program")
                .help("add `return`, or `pragma-noreturn` if that is meant"));
        }
        Ok(())
    }

    fn add_rule(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        let lowered = match definition {
            Definition::Rule(notation::Rule { head, body, .. })
                if self.dialect.returns_by_name(head) && !returns::always_returns(&body.items) =>
            {
                Err(vec![returns::missing_return(head, &body.span, &body.items)])
            }
            Definition::Production(production)
                if self.dialect.returns_by_name(&production.head) =>
            {
                Err(vec![returns::missing_return(&production.head, &production.span, &[])])
            }
            Definition::Production(production)
            | Definition::Remove(Removal::Production(production)) => {
                lower::production(self.dialect, production)
            }
            Definition::Rule(rule) => self.lower(rule, true),
            Definition::Remove(Removal::Rule(rule)) => self.lower(rule, false),
            _ => return Ok(()),
        };
        let rule = match lowered {
            Ok(rule) => rule,
            Err(errors) => {
                self.applied.lost_rules = true;
                // Each use of a rule with parameters has the same faults.
                let told = &mut self.applied.diagnostics;
                let new = Vec::from_iter(errors.into_iter().filter(|it| !told.contains(it)));
                told.extend(new);
                return Ok(());
            }
        };
        let Dialect { forest, nonterminals, .. } = &mut *self.dialect;
        if let Definition::Remove(_) = definition {
            let end = forest
                .find(&rule)
                .filter(|_| rule.classic)
                .or_else(|| same_skeleton(forest, &rule));
            let end = end.ok_or_else(|| missing("rule", &rule.body.span))?;
            forest.remove(end, nonterminals, &mut self.applied.growth);
        } else if let Some(first) = forest.find(&rule).and_then(|end| forest.rule(end)) {
            return Err(duplicate("this rule", &rule.body.span, Some(&first.body.span)));
        } else {
            // What follows a nonterminal is told from its operators only once it has any.
            self.applied.resets_analysis |= rule.precedence.is_some()
                && rule.head < self.first_new
                && forest.trees(rule.head).operators == 0;
            forest.add(Arc::new(rule), nonterminals, &mut self.applied.growth);
        }
        Ok(())
    }

    fn lower(
        &mut self,
        rule: &notation::Rule,
        keeps_effects: bool,
    ) -> Result<Rule, Vec<Diagnostic>> {
        let mut lowering = Lowering::new(self.dialect, self.limits, &mut self.forward);
        lowering.keeps_effects = keeps_effects;
        lowering.rule(rule)
    }

    /// A literal that only rules declared goes with the last of them. It would otherwise stay
    /// reserved, unless the lexer is contextual.
    fn drop_unused_literals(&mut self) {
        let Dialect { forest, lexicon, terminals, setup, .. } = &mut *self.dialect;
        if !self.applied.growth.shrank || setup.settings.contextual {
            return;
        }
        let read_at = |node| match forest[node].edge {
            Edge::Terminal { terminal, .. } => Some(terminal),
            _ => None,
        };
        let flipped = self.applied.growth.flips.iter().copied().filter_map(read_at);
        let mut unused: foldhash::HashSet<_> =
            flipped.filter(|terminal| terminals.is_anonymous(terminal.0)).collect();
        if !unused.is_empty() {
            let used =
                forest.live_nodes().filter_map(read_at).chain(setup.reserved.iter().copied());
            used.for_each(|terminal| _ = unused.remove(&terminal));
            lexicon.remove_literals(|terminal| unused.contains(&terminal));
        }
    }

    fn finish(&mut self, definitions: &[Definition]) {
        if self.last_setting.is_some() && !self.dialect.settings().reserved.is_empty() {
            let mut setup = Setup::clone(self.dialect.setup());
            let outcome = setup.reserve(self.dialect);
            self.report(outcome);
            self.dialect.setup.set(Arc::new(setup));
        }
        self.drop_unused_literals();
        let dialect = &*self.dialect;
        let calls = self.forward.templates.iter();
        let bad_calls = calls.filter_map(|(name, id, given)| bad_call(dialect, name, *id, *given));
        let unknown_actions = self.forward.actions.iter().filter_map(|(name, span)| {
            let is_unknown = dialect.actions.get(name).is_none();
            // A later change may define the action.
            let is_final = !dialect.programs.changes_language;
            (is_unknown && is_final).then(|| dialect.actions.unknown(name).at(span))
        });
        let removed = self.removed.iter();
        let used = removed.filter_map(|(kind, id, span)| still_used(dialect, *kind, *id, span));
        let errors = bad_calls.chain(unknown_actions).chain(used);
        self.applied.diagnostics.extend(errors.take(MOST_ERRORS + 1));
        let variables = self.forward.variables.iter().take(MOST_VARIABLES_CHECKED);
        let slips = variables.filter_map(|(name, id)| slips::misspelt_variable(dialect, name, *id));
        let slips = (!self.at_run_time).then(|| slips.chain(slips::wrong_start(dialect)));
        let warnings = (self.forward.warnings.drain(..).chain(slips.into_iter().flatten()))
            .chain(definitions.iter().filter_map(|definition| unfinished(dialect, definition)));
        self.applied.diagnostics.extend(warnings.take(MOST_ERRORS));
        self.removed.iter().for_each(|&(kind, id, _)| self.dialect.names_mut(kind).bury(id));
    }
}

fn same_skeleton(forest: &super::Forest, rule: &Rule) -> Option<super::NodeId> {
    let trees = forest.trees(rule.head);
    let wanted = skeleton(&rule.body.legs);
    forest.ends(if rule.left_recursive { trees.tail } else { trees.head }).find(|&end| {
        // `undefprod` names actions and output too, so it needs the very same edges.
        !rule.classic && forest.rule(end).is_some_and(|other| skeleton(&other.body.legs) == wanted)
    })
}
