//! Turns productions and rules into the steps that go into the rule trees.
//!
//! A label's slot follows from the items before it and not from its name, so rules that share a
//! prefix agree on where its labels are kept.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::forest::{Alternative, Edge, Group, Rule, Step};
use super::link::{Binding, Forward, Linker, Scope};
use super::names::duplicate;
use super::{Dialect, Origin};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, clip, codes, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;
use crate::notation::{
    self, Effect, Item, ItemKind, Kind, LabelSource, Production, Repeat, Sequence, Special,
};

/// The slot of a label on the head of a left-recursive rule. Slot 0 is the parser's own.
pub(crate) const HEAD_SLOT: u32 = 1;

pub(super) fn production(
    dialect: &Dialect,
    production: &Production,
) -> Result<Rule, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut resolve = |kind: Kind, name: &Span| {
        let id = (errors.len() <= MOST_ERRORS).then(|| dialect.resolve(kind, name));
        id.and_then(|id| id.map_err(|error| errors.push(error)).ok()).unwrap_or_default()
    };
    let head = Nonterminal(resolve(Kind::Nonterminal, &production.head));
    let (mut steps, mut slot) = (Vec::with_capacity(production.symbols.len()), HEAD_SLOT);
    let mut left_recursive = false;
    for (index, (kind, name)) in production.symbols.iter().enumerate() {
        let id = resolve(*kind, name);
        let edge = match kind {
            Kind::Nonterminal if index == 0 && id == head.0 => {
                left_recursive = true;
                continue;
            }
            Kind::Nonterminal => Edge::Call { nonterminal: Nonterminal(id), captured: false },
            Kind::Terminal => Edge::Terminal { terminal: Terminal(id), held: false },
            Kind::Action => Edge::Action(id),
            Kind::OutTerm => Edge::OutTerm(id),
        };
        slot += u32::from(matches!(kind, Kind::Terminal | Kind::Nonterminal));
        steps.push(Step { edge, slot, span: name.clone() });
    }
    let body = Alternative { steps, span: production.span.clone() };
    let rule = Rule { head, left_recursive, body, wanted: FixedBitSet::new(), classic: true };
    if errors.is_empty() { Ok(rule) } else { Err(errors) }
}

pub(super) struct Lowering<'a> {
    dialect: &'a mut Dialect,
    limits: &'a Limits,
    forward: &'a mut Forward,
    /// Off for `undefrule`, whose templates and actions mean nothing.
    pub keeps_effects: bool,
    bindings: Vec<Binding>,
    wanted: FixedBitSet,
    last_slot: u32,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub fn new(dialect: &'a mut Dialect, limits: &'a Limits, forward: &'a mut Forward) -> Self {
        let (bindings, wanted, errors) = Default::default();
        Self {
            dialect,
            limits,
            forward,
            keeps_effects: true,
            bindings,
            wanted,
            last_slot: HEAD_SLOT,
            errors,
        }
    }

    pub fn rule(mut self, rule: &notation::Rule) -> Result<Rule, Vec<Diagnostic>> {
        let head =
            self.dialect.resolve(Kind::Nonterminal, &rule.head).map_err(|error| vec![error])?;
        let (mut items, mut steps) = (&rule.body.items[..], Vec::new());
        let left_recursive = matches!(items.first(),
            Some(Item { kind: ItemKind::Name(name), .. }) if name.as_str() == rule.head.as_str());
        if left_recursive {
            if items[0].label.is_some() {
                self.bind(&items[0], HEAD_SLOT, None);
                steps.push(Step { edge: Edge::Head, slot: HEAD_SLOT, span: items[0].span.clone() });
            }
            items = &items[1..];
        }
        self.items(items, &mut steps);
        let body = Alternative { steps, span: rule.body.span.clone() };
        let rule = Rule {
            head: Nonterminal(head),
            left_recursive,
            body,
            wanted: self.wanted,
            classic: false,
        };
        if self.errors.is_empty() { Ok(rule) } else { Err(self.errors) }
    }

    fn items(&mut self, items: &[Item], steps: &mut Vec<Step>) {
        for item in items {
            match (&item.kind, &item.label) {
                _ if self.errors.len() > MOST_ERRORS => return,
                (ItemKind::Group(only, Repeat::Once), None) if only.len() == 1 => {
                    self.items(&only[0].items, steps);
                }
                (ItemKind::Effect(_) | ItemKind::OutTerm(_), _) if !self.keeps_effects => {}
                _ => match self.edge(item) {
                    Ok(edge) => {
                        steps.push(Step { edge, slot: self.last_slot, span: item.span.clone() })
                    }
                    Err(error) => {
                        self.errors.push(error);
                        self.bind(item, self.last_slot, None);
                    }
                },
            }
        }
    }

    fn edge(&mut self, item: &Item) -> Result<Edge, Diagnostic> {
        let labelled = item.label.is_some();
        let mut edge = match &item.kind {
            ItemKind::OutTerm(name) => {
                return self.dialect.resolve(Kind::OutTerm, name).map(Edge::OutTerm);
            }
            ItemKind::Effect(effect) => return self.effect(effect),
            ItemKind::Name(name) => self.named(name, labelled)?,
            ItemKind::Literal(text) => {
                Edge::Terminal { terminal: self.dialect.literal(text, &item.span)?, held: false }
            }
            ItemKind::Group(alternatives, repeat) => self.group(alternatives, *repeat, labelled),
        };
        self.last_slot += 1;
        if labelled {
            self.hold(&mut edge);
        }
        let single = if let Edge::Terminal { terminal, .. } = edge { Some(terminal) } else { None };
        self.bind(item, self.last_slot, single);
        Ok(edge)
    }

    /// Keeps the values of the special terminals that a label spells out of the queue.
    fn hold(&mut self, edge: &mut Edge) {
        match edge {
            Edge::Terminal { terminal, held } => {
                *held = self.dialect.setup().special(*terminal).is_some_and(Special::has_value);
            }
            Edge::Group(group) if group.spelt => {
                let inner = Arc::get_mut(group).into_iter().flat_map(|own| &mut own.alternatives);
                inner.flat_map(|inner| &mut inner.steps).for_each(|step| self.hold(&mut step.edge));
                self.refuse_twins(&group.alternatives);
            }
            _ => {}
        }
    }

    /// Reports an alternative that is there twice. After an error, some have steps missing.
    fn refuse_twins(&mut self, alternatives: &[Alternative]) {
        if !self.keeps_effects || !self.errors.is_empty() {
            return;
        }
        // There may be thousands, and only those with the same first terminal need comparing.
        let mut by_opening = foldhash::HashMap::<_, Vec<&Alternative>>::default();
        for alternative in alternatives {
            let opening = alternative.steps.iter().find_map(|step| match step.edge {
                Edge::Terminal { terminal, .. } => Some(terminal),
                _ => None,
            });
            let alike = by_opening.entry(opening).or_default();
            if let Some(first) = alike.iter().find(|&&first| first == alternative) {
                let error = duplicate("this alternative", &alternative.span, Some(&first.span));
                return self.errors.push(error);
            }
            alike.push(alternative);
        }
    }

    fn bind(&mut self, item: &Item, slot: u32, terminal: Option<Terminal>) {
        let source = LabelSource { slot, taken: Vec::new(), group: None };
        let binding = |name| Binding { name, source, terminal, passed_by: 0 };
        self.bindings.extend(item.label.clone().map(binding));
    }

    fn effect(&mut self, effect: &Effect) -> Result<Edge, Diagnostic> {
        let origin =
            if matches!(effect, Effect::Template(_)) { Origin::Template } else { Origin::InPlace };
        let scope = Scope::Rule(&self.bindings, &mut self.wanted);
        let linker = Linker::new(self.dialect, self.limits, self.forward, scope);
        Ok(Edge::Effect(Arc::new(linker.effects(std::slice::from_ref(effect), origin)?)))
    }

    fn named(&self, span: &Span, captured: bool) -> Result<Edge, Diagnostic> {
        let name = span.as_str();
        let [terminals, nonterminals] =
            [Kind::Terminal, Kind::Nonterminal].map(|kind| self.dialect.names(kind));
        let error = |code, message| Diagnostic::new(code, message).at(span);
        let found = match (terminals.get(name), nonterminals.get(name)) {
            (None, None) => (terminals.in_change(name), nonterminals.in_change(name)),
            defined => defined,
        };
        let terminal = match found {
            (Some(terminal), Some(nonterminal)) => {
                let message = format!("{} is both a terminal and a nonterminal", quote(name));
                let places =
                    terminals.span(terminal).into_iter().chain(nonterminals.span(nonterminal));
                let error = error(codes::DUPLICATE, message).help("rename one of them");
                return Err(places.fold(error, |error, place| error.also(place, "defined here")));
            }
            (_, Some(id)) => return Ok(Edge::Call { nonterminal: Nonterminal(id), captured }),
            (Some(id), _) => Terminal(id),
            _ if name == "eof" => self.dialect.setup().eof(),
            _ => {
                let known = terminals.defined().chain(nonterminals.defined()).map(|(_, name)| name);
                let message = format!("{} is neither a rule nor a token", quote(name));
                let help = format!("define it, or write \"{}\" to read that word", clip(name, 60));
                return Err(error(codes::UNDEFINED, message).suggest(name, known).or_help(help));
            }
        };
        if self.dialect.lexicon.pattern(terminal).is_some_and(|rule| rule.skip) {
            return Err(error(
                codes::NOTATION,
                format!("{} is skipped, so no rule sees it", quote(name)),
            )
            .help("take it out of the rule, or take `skip` off the token"));
        }
        Ok(Edge::Terminal { terminal, held: false })
    }

    fn group(&mut self, sequences: &[Sequence], repeat: Repeat, labelled: bool) -> Edge {
        let before = self.last_slot;
        let (mut alternatives, mut bound) = (Vec::<Alternative>::new(), Vec::new());
        let mut last_slot = before;
        for sequence in sequences {
            if self.errors.len() > MOST_ERRORS {
                break;
            }
            let (mut steps, first_binding) = (Vec::new(), self.bindings.len());
            self.last_slot = before;
            self.items(&sequence.items, &mut steps);
            last_slot = last_slot.max(self.last_slot);
            self.bindings[first_binding..].iter_mut().for_each(|binding| binding.passed_by += 1);
            bound.push(first_binding..self.bindings.len());
            alternatives.push(Alternative { steps, span: sequence.span.clone() });
        }
        self.refuse_twins(&alternatives);
        self.last_slot = last_slot + 1;
        for (number, range) in (0..).zip(bound) {
            let taken = (sequences.len() > 1).then_some((self.last_slot, number));
            for binding in &mut self.bindings[range] {
                binding.passed_by -= 1;
                binding.source.taken.extend(taken);
            }
        }
        let spelt =
            alternatives.iter().flat_map(|alternative| &alternative.steps).all(|step| match &step
                .edge
            {
                Edge::Terminal { .. } => true,
                Edge::Group(inner) => inner.spelt,
                _ => false,
            });
        let captured = labelled && !spelt;
        Edge::Group(Arc::new(Group {
            alternatives,
            repeat,
            captured,
            spelt,
            first_slot: before + 1,
        }))
    }
}

/// A rule's terminals and nonterminals, without its labels, templates and actions.
#[derive(Debug, PartialEq)]
pub(super) enum Skeleton {
    Terminal(Terminal),
    Nonterminal(Nonterminal),
    Group(Vec<Vec<Skeleton>>, Repeat),
}

pub(super) fn skeleton(steps: &[Step]) -> Vec<Skeleton> {
    steps.iter().flat_map(|step| bones(&step.edge)).collect()
}

pub(super) fn bones(edge: &Edge) -> Vec<Skeleton> {
    match edge {
        Edge::Terminal { terminal, .. } => vec![Skeleton::Terminal(*terminal)],
        Edge::Call { nonterminal, .. } => vec![Skeleton::Nonterminal(*nonterminal)],
        Edge::Group(group) => {
            let mut inner: Vec<_> =
                group.alternatives.iter().map(|inner| skeleton(&inner.steps)).collect();
            match (inner.len(), group.repeat) {
                (1, Repeat::Once) => inner.remove(0),
                _ => vec![Skeleton::Group(inner, group.repeat)],
            }
        }
        _ => Vec::new(),
    }
}
