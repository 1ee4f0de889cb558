//! Turns productions and rules into the legs that go into the rule trees.

use std::sync::Arc;

use super::Dialect;
use super::edge::{
    Alternative, Edge, FIRST_ITEM_SLOT, Floor, Gathering, Group, HEAD_SLOT, ITEM_SLOTS, Leg, Rule,
};
use super::link::{Binding, Bindings, Forward, Linker, Scope};
use super::names::duplicate;
use crate::bytecode::Origin;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, clip, codes, quote};
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;
use crate::notation::{
    self, Effect, Item, ItemKind, Kind, Precedence, Production, Repeat, Sequence, Special,
};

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
    let (mut legs, mut slot) = (Vec::with_capacity(production.symbols.len()), FIRST_ITEM_SLOT);
    let mut left_recursive = false;
    for (index, (kind, name)) in production.symbols.iter().enumerate() {
        let id = resolve(*kind, name);
        let edge = match kind {
            Kind::Nonterminal if index == 0 && id == head.0 => {
                left_recursive = true;
                continue;
            }
            Kind::Nonterminal => call(Nonterminal(id), false),
            Kind::Terminal => Edge::Terminal { terminal: Terminal(id), held: false },
            Kind::Action => Edge::Action(id),
            Kind::OutTerm => Edge::OutTerm(id),
        };
        legs.push(Leg::new(edge, slot, name));
        slot += ITEM_SLOTS * u32::from(matches!(kind, Kind::Terminal | Kind::Nonterminal));
    }
    bind_right_edge(&mut legs, head, None);
    let body = Alternative { legs, span: production.span.clone() };
    let (precedence, read, grouped, saves_variables) = Default::default();
    let rule = Rule {
        head,
        left_recursive,
        precedence,
        body,
        read,
        grouped,
        saves_variables,
        classic: true,
    };
    if errors.is_empty() { Ok(rule) } else { Err(errors) }
}

fn call(nonterminal: Nonterminal, captured: bool) -> Edge {
    Edge::Call { nonterminal, captured, floor: Floor::Any, gathered: None }
}

/// Bounds each call of the rule's own nonterminal after which the rule can end. Tells whether it
/// can end before all these legs.
fn bind_right_edge(legs: &mut [Leg], head: Nonterminal, precedence: Option<Precedence>) -> bool {
    legs.iter_mut().rev().all(|leg| match &mut leg.edge {
        Edge::Call { nonterminal, floor: floor @ Floor::Any, .. } if *nonterminal == head => {
            match precedence {
                Some(precedence) => *floor = Floor::Operand(precedence.right_floor()),
                None => leg.binds_tightest = true,
            }
            false
        }
        Edge::Call { nonterminal, floor, .. } if *nonterminal == head && precedence.is_some() => {
            if let Floor::Stated(level) = *floor {
                *floor = Floor::Operand(level);
            }
            false
        }
        Edge::Call { .. } | Edge::Terminal { .. } => false,
        Edge::Group(group) => Arc::get_mut(group).is_some_and(|group| {
            let ways = group
                .alternatives
                .iter_mut()
                .map(|it| bind_right_edge(&mut it.legs, head, precedence));
            ways.fold(group.repeat.may_be_skipped(), |any, can_be_empty| any | can_be_empty)
        }),
        _ => true,
    })
}

pub(super) struct Lowering<'a> {
    dialect: &'a mut Dialect,
    limits: &'a Limits,
    forward: &'a mut Forward,
    /// Off for `undefrule`, whose templates and actions mean nothing.
    pub keeps_effects: bool,
    bindings: Bindings,
    gathering: Option<Gathering>,
    saves_variables: bool,
    /// An error in it has been told already.
    is_damaged: bool,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub fn new(dialect: &'a mut Dialect, limits: &'a Limits, forward: &'a mut Forward) -> Self {
        let (gathering, saves_variables, is_damaged, errors) = Default::default();
        let bindings = Bindings::starting_at(FIRST_ITEM_SLOT);
        Self {
            dialect,
            limits,
            forward,
            keeps_effects: true,
            bindings,
            gathering,
            saves_variables,
            is_damaged,
            errors,
        }
    }

    pub fn rule(mut self, rule: &notation::Rule) -> Result<Rule, Vec<Diagnostic>> {
        let head =
            self.dialect.resolve(Kind::Nonterminal, &rule.head).map_err(|error| vec![error])?;
        let (head, precedence) = (Nonterminal(head), rule.precedence);
        let (mut items, mut legs) = (&rule.body.items[..], Vec::new());
        if let Some(Item { kind: ItemKind::Bounded(name, _), span, .. }) = items.first()
            && name.as_str() == rule.head.as_str()
        {
            let error = Diagnostic::new(codes::NOTATION, "a left operand cannot state a level");
            let help = "the alternative's own `%left`, `%right` or `%nonassoc` bounds it";
            return Err(vec![error.at(span).help(help)]);
        }
        let left_recursive = matches!(items.first(),
            Some(Item { kind: ItemKind::Name(name), .. }) if name.as_str() == rule.head.as_str());
        if left_recursive {
            legs.extend(precedence.map(|it| Leg::new(Edge::Operator(it), 0, &rule.body.span)));
            if items[0].label.is_some() {
                self.bind(&items[0], HEAD_SLOT, None);
                legs.push(Leg::of_item(Edge::Head, HEAD_SLOT, &items[0]));
            }
            items = &items[1..];
        }
        self.items(items, &mut legs);
        bind_right_edge(&mut legs, head, precedence);
        let body = Alternative { legs, span: rule.body.span.clone() };
        let (Bindings { read, grouped, .. }, saves_variables) =
            (self.bindings, self.saves_variables);
        let rule = Rule {
            head,
            left_recursive,
            precedence,
            body,
            read,
            grouped,
            saves_variables,
            classic: false,
        };
        if self.errors.is_empty() && !self.is_damaged { Ok(rule) } else { Err(self.errors) }
    }

    fn items(&mut self, items: &[Item], legs: &mut Vec<Leg>) {
        for item in items {
            let slot = self.bindings.next_slot;
            match (&item.kind, &item.label) {
                _ if self.errors.len() > MOST_ERRORS => return,
                (ItemKind::Group { alternatives, repeat: Repeat::Once, .. }, None)
                    if alternatives.len() == 1 =>
                {
                    self.items(&alternatives[0].items, legs);
                }
                (ItemKind::Effect(_) | ItemKind::OutTerm(_), _) if !self.keeps_effects => {}
                _ => match self.edge(item) {
                    Ok(edge) => legs.push(Leg::of_item(edge, slot, item)),
                    Err(error) => {
                        self.errors.push(error);
                        self.bind(item, slot, None);
                    }
                },
            }
        }
    }

    fn edge(&mut self, item: &Item) -> Result<Edge, Diagnostic> {
        let (labelled, slot) = (item.label.is_some(), self.bindings.next_slot);
        let mut edge = match &item.kind {
            ItemKind::OutTerm(name) => {
                return self.dialect.resolve(Kind::OutTerm, name).map(Edge::OutTerm);
            }
            ItemKind::Effect(effect) => return self.effect(effect),
            ItemKind::Again(outward) => return Ok(Edge::Again { outward: *outward }),
            ItemKind::Name(name) => self.named(name, labelled)?,
            ItemKind::Bounded(name, level) => match self.named(name, labelled)? {
                Edge::Call { nonterminal, captured, gathered, .. } => {
                    Edge::Call { nonterminal, captured, floor: Floor::Stated(*level), gathered }
                }
                _ => {
                    let message = format!(
                        "{} is a token, and only a nonterminal has levels",
                        quote(name.as_str())
                    );
                    return Err(Diagnostic::new(codes::NOTATION, message).at(&item.span));
                }
            },
            ItemKind::Literal(text) => {
                Edge::Terminal { terminal: self.dialect.literal(text, &item.span)?, held: false }
            }
            ItemKind::Group { alternatives, repeat, greedy } => {
                self.group(alternatives, *repeat, *greedy, labelled)
            }
            // `expand` has replaced these, or else has told why it could not.
            ItemKind::Applied(..) | ItemKind::Separated { .. } => {
                self.is_damaged = true;
                Edge::Terminal { terminal: super::UNKNOWN, held: false }
            }
        };
        self.bindings.next_slot = self.bindings.next_slot.max(slot + ITEM_SLOTS);
        if labelled {
            self.hold(&mut edge);
        }
        let single = if let Edge::Terminal { terminal, .. } = edge { Some(terminal) } else { None };
        self.bind(item, slot, single);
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
                inner.flat_map(|inner| &mut inner.legs).for_each(|leg| self.hold(&mut leg.edge));
                self.refuse_twins(&group.alternatives);
            }
            _ => {}
        }
    }

    /// Reports an alternative that is there twice. After an error, some have legs missing.
    fn refuse_twins(&mut self, alternatives: &[Alternative]) {
        if alternatives.len() < 2
            || !self.keeps_effects
            || self.is_damaged
            || !self.errors.is_empty()
        {
            return;
        }
        // There may be thousands, and only those that read the same need comparing.
        let mut by_skeleton = foldhash::HashMap::<_, Vec<&Alternative>>::default();
        for alternative in alternatives {
            let alike = by_skeleton.entry(skeleton(&alternative.legs)).or_default();
            // Any that read the same are in conflict, so it is enough to compare a few.
            if let Some(first) = alike.iter().take(MOST_ERRORS).find(|&&first| first == alternative)
            {
                let error = duplicate("this alternative", &alternative.span, Some(&first.span));
                return self.errors.push(error);
            }
            alike.push(alternative);
        }
    }

    fn bind(&mut self, item: &Item, slot: u32, terminal: Option<Terminal>) {
        if let Some(name) = &item.label {
            self.bindings.add(Binding::label(name.clone(), slot, terminal));
        }
    }

    fn effect(&mut self, effect: &Effect) -> Result<Edge, Diagnostic> {
        let linker =
            Linker::new(self.dialect, self.limits, self.forward, Scope::Rule, &mut self.bindings);
        let program = match effect {
            Effect::Action(lines) => linker.program(lines, Origin::InPlace)?,
            Effect::Template(it) => linker.program(&[it.clone().emitted()], Origin::Template)?,
        };
        self.saves_variables |= program.saves_variables();
        Ok(Edge::Effect(program.into()))
    }

    fn named(&self, span: &Span, labelled: bool) -> Result<Edge, Diagnostic> {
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
            (_, Some(id)) => {
                let (nonterminal, gathered) = (Nonterminal(id), self.gathering);
                let captured = labelled && !self.dialect.forest.trees(nonterminal).returns;
                return Ok(Edge::Call { nonterminal, captured, floor: Floor::Any, gathered });
            }
            (Some(id), _) => Terminal(id),
            _ if name == "eof" => self.dialect.setup().eof(),
            _ => {
                let known = terminals.defined().chain(nonterminals.defined()).map(|(_, name)| name);
                let message = format!("{} is neither a rule nor a token", quote(name));
                let help = format!("define it, or write \"{}\" to read that word", clip(name, 60));
                return Err(error(codes::UNDEFINED, message).suggest(name, known).or_help(help));
            }
        };
        if self.dialect.lexicon.pattern(terminal).is_some_and(|it| it.rule.skip) {
            return Err(error(
                codes::NOTATION,
                format!("{} is skipped, so no rule sees it", quote(name)),
            )
            .help("take it out of the rule, or take `skip` off the token"));
        }
        Ok(Edge::Terminal { terminal, held: false })
    }

    fn group(
        &mut self,
        sequences: &[Sequence],
        repeat: Repeat,
        greedy: bool,
        labelled: bool,
    ) -> Edge {
        let slot = self.bindings.next_slot;
        let values =
            labelled.then(|| self.values_in(sequences, repeat)).flatten().filter(|&most| most > 0);
        let gathers = values.map(|most| Gathering { slot, is_list: most > 1 });
        let outer = self.gathering;
        self.gathering = if labelled { gathers } else { outer };
        let (mut alternatives, mut bound) = (Vec::<Alternative>::new(), Vec::new());
        let mut end_slot = slot + Group::SLOTS;
        for sequence in sequences {
            if self.errors.len() > MOST_ERRORS {
                break;
            }
            let (mut legs, first_binding) = (Vec::new(), self.bindings.all.len());
            self.bindings.next_slot = slot + Group::SLOTS;
            self.items(&sequence.items, &mut legs);
            end_slot = end_slot.max(self.bindings.next_slot);
            self.bindings.all[first_binding..]
                .iter_mut()
                .for_each(|binding| binding.passed_by += 1);
            bound.push(first_binding..self.bindings.all.len());
            alternatives.push(Alternative { legs, span: sequence.span.clone() });
        }
        self.refuse_twins(&alternatives);
        (self.bindings.next_slot, self.gathering) = (end_slot, outer);
        for (number, range) in (0..).zip(bound) {
            let taken = (sequences.len() > 1).then_some((slot + ITEM_SLOTS, number));
            // A `let` ends with its alternative, and a label is seen after the group too.
            for binding in self.bindings.all[range].iter_mut().filter(|it| it.is_label) {
                binding.passed_by -= 1;
                binding.taken.extend(taken);
                binding.is_optional |= repeat.may_be_skipped();
            }
        }
        let spelt = alternatives.iter().flat_map(|it| &it.legs).all(|leg| match &leg.edge {
            Edge::Terminal { .. } | Edge::Again { .. } => true,
            Edge::Group(inner) => inner.spelt,
            _ => false,
        });
        let captured = labelled && !spelt && gathers.is_none();
        Edge::Group(Arc::new(Group {
            alternatives,
            repeat,
            greedy,
            captured,
            spelt,
            gathers,
            end_slot,
        }))
    }

    /// The most values that one way through a group gives: none, one, or more. Nothing if a
    /// nonterminal in it returns none, or if a group in it has a label of its own.
    fn values_in(&self, sequences: &[Sequence], repeat: Repeat) -> Option<usize> {
        let of_item = |item: &Item| match &item.kind {
            ItemKind::Name(name) | ItemKind::Bounded(name, _) => {
                match self.dialect.nonterminals.get(name.as_str()) {
                    Some(_) => self.dialect.returns_by_name(name).then_some(1),
                    None => Some(0),
                }
            }
            ItemKind::Group { alternatives, repeat, .. } => self
                .values_in(alternatives, *repeat)
                .filter(|&most| most == 0 || item.label.is_none()),
            _ => Some(0),
        };
        let mut ways =
            sequences.iter().map(|it| it.items.iter().map(of_item).sum::<Option<usize>>());
        let most = ways.try_fold(0, |most, way| Some(way?.max(most)))?;
        Some(if matches!(repeat, Repeat::Once | Repeat::Optional) { most } else { 2 * most }.min(2))
    }
}

/// A rule's terminals and nonterminals, without its labels, templates and actions.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Skeleton {
    Terminal(Terminal),
    Nonterminal(Nonterminal),
    Group(Vec<Vec<Skeleton>>, Repeat),
}

pub(super) fn skeleton(legs: &[Leg]) -> Vec<Skeleton> {
    legs.iter().flat_map(|leg| bones(&leg.edge)).collect()
}

pub(super) fn bones(edge: &Edge) -> Vec<Skeleton> {
    match edge {
        Edge::Terminal { terminal, .. } => vec![Skeleton::Terminal(*terminal)],
        Edge::Call { nonterminal, .. } => vec![Skeleton::Nonterminal(*nonterminal)],
        Edge::Group(group) => {
            let mut inner: Vec<_> =
                group.alternatives.iter().map(|inner| skeleton(&inner.legs)).collect();
            match (inner.len(), group.repeat) {
                (1, Repeat::Once) => inner.remove(0),
                _ => vec![Skeleton::Group(inner, group.repeat)],
            }
        }
        _ => Vec::new(),
    }
}
