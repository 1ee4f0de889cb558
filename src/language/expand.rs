//! Spells out the short forms of rules: parameters, and `x ++ s`.
//!
//! `Braced[Item]` becomes a nonterminal of that name, whose rules are those of `Braced[X]` with
//! `Item` for `X`. `x ++ s` becomes `(x (s again)?)`, where `again` starts the outer group anew, so
//! that neither part is there twice.

use std::sync::Arc;

use smol_str::SmolStr;

use super::Dialect;
use super::names::{duplicate, missing};
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, Text, codes, quote};
use crate::notation::{
    Definition, Effect, Item, ItemKind, Kind, Part, Removal, Repeat, Rule, Sequence,
};

/// `A[X] = A[(X X)]` would go on for ever, with a longer name each time.
const LONGEST_NAME: usize = 1000;
const MOST_ITEMS: usize = 200_000;

/// `Name[argument, argument]`
#[derive(Debug)]
pub(super) struct Instance {
    head: Span,
    generic: SmolStr,
    arguments: Vec<Item>,
}

/// Takes the rules with parameters out of `definitions`, and adds those that their uses call for.
pub(super) fn expand(dialect: &mut Dialect, definitions: &mut Vec<Definition>) -> Vec<Diagnostic> {
    let (errors, made, new, items_made, has_given_up) = Default::default();
    let plain_heads = definitions.iter().filter_map(|definition| match definition {
        Definition::Rule(rule) if rule.parameters.is_empty() => Some(rule.head.as_str().into()),
        _ => None,
    });
    let plain_heads = plain_heads.collect();
    let mut expander =
        Expander { dialect, plain_heads, errors, made, new, items_made, has_given_up };
    let is_generic = |definition: &mut Definition| {
        matches!(definition, Definition::Rule(rule) | Definition::Remove(Removal::Rule(rule))
            if !rule.parameters.is_empty())
    };
    for definition in definitions.extract_if(.., is_generic) {
        let outcome = match definition {
            Definition::Rule(rule) => expander.add_generic(rule),
            Definition::Remove(Removal::Rule(rule)) => expander.remove_generic(&rule),
            _ => Ok(()),
        };
        expander.errors.extend(outcome.err());
    }
    let mut done = 0;
    loop {
        definitions.append(&mut expander.new);
        match definitions.get_mut(done) {
            Some(Definition::Rule(rule) | Definition::Remove(Removal::Rule(rule))) => {
                expander.sequence(&mut rule.body.items);
            }
            Some(_) => {}
            None => break,
        }
        done += 1;
    }
    expander.errors
}

struct Expander<'a> {
    dialect: &'a mut Dialect,
    errors: Vec<Diagnostic>,
    /// The names that rules without parameters are about to define.
    plain_heads: foldhash::HashSet<SmolStr>,
    made: foldhash::HashSet<SmolStr>,
    new: Vec<Definition>,
    items_made: usize,
    /// The uses have grown too much, so the language is lost.
    has_given_up: bool,
}

impl Expander<'_> {
    fn sequence(&mut self, items: &mut Vec<Item>) {
        let mut rest = std::mem::take(items).into_iter().peekable();
        while let Some(mut item) = rest.next() {
            if let Some(separated) = separated_in(&mut item) {
                let last = rest.peek().and_then(|next| last_separator(separated, next));
                rest.next_if(|_| last.is_some());
                *separated = loop_of(separated, last);
            }
            self.item(&mut item);
            items.push(item);
        }
    }

    fn item(&mut self, item: &mut Item) {
        match &mut item.kind {
            ItemKind::Group { alternatives, .. } => {
                alternatives
                    .iter_mut()
                    .for_each(|alternative| self.sequence(&mut alternative.items));
            }
            // With no arguments, it stands for an item whose error has been told.
            ItemKind::Applied(name, arguments) if !arguments.is_empty() && !self.has_given_up => {
                match self.instance(name, arguments, &item.span) {
                    Ok(instance) => item.kind = ItemKind::Name(instance),
                    Err(error) if error.is(codes::LIMIT) => {
                        self.errors.push(error);
                        self.has_given_up = true;
                    }
                    // Each use of a rule would tell of the same fault in it.
                    Err(error)
                        if self
                            .errors
                            .iter()
                            .take(MOST_ERRORS)
                            .any(|it| it.place() == error.place()) => {}
                    Err(error) => self.errors.push(error),
                }
            }
            ItemKind::Name(name) if self.dialect.nonterminals.get(name.as_str()).is_none() => {
                let generic =
                    self.dialect.generic_rules.get(name.as_str()).and_then(|it| it.first());
                if let Some(rule) = generic.filter(|_| {
                    self.dialect.terminals.get(name.as_str()).is_none()
                        && !self.plain_heads.contains(name.as_str())
                }) {
                    self.errors.push(wrong_count(rule, 0, name));
                    item.kind = ItemKind::Applied(name.clone(), Vec::new());
                }
            }
            _ => {}
        }
    }

    /// The name of the nonterminal for these arguments, whose rules are made if it is new.
    fn instance(
        &mut self,
        name: &Span,
        arguments: &[Item],
        whole: &Span,
    ) -> Result<Span, Diagnostic> {
        let generic = &self.dialect.generic_rules;
        let rules = generic.get(name.as_str()).cloned().ok_or_else(|| {
            Diagnostic::new(
                codes::UNDEFINED,
                format!("no rule with parameters is called {}", quote(name.as_str())),
            )
            .at(name)
            .suggest(name.as_str(), generic.keys().map(SmolStr::as_str))
            .or_help("an option is written `( … )?`, and such a rule `Name[X] = …`")
        })?;
        if rules[0].parameters.len() != arguments.len() {
            return Err(wrong_count(&rules[0], arguments.len(), name));
        }
        let text = applied(name, arguments);
        if text.len() > LONGEST_NAME || self.items_made > MOST_ITEMS {
            return Err(too_many_items(name, whole));
        }
        let head = Text::derived(text, whole.clone()).whole();
        if self.is_new(&head) {
            if let Some(words) =
                self.dialect.descriptions.get(&(Kind::Nonterminal, name.as_str().into()))
            {
                self.new.push(Definition::Description(
                    Kind::Nonterminal,
                    head.clone(),
                    words.clone(),
                ));
            }
            let arguments = arguments.iter().map(|it| self.enclosed(it)).collect();
            let instance =
                Instance { head: head.clone(), generic: name.as_str().into(), arguments };
            for rule in rules {
                let rule = self.rule_of(&instance, &rule);
                self.new.push(Definition::Rule(rule));
            }
            self.dialect.instances.insert(head.as_str().into(), instance.into());
        }
        Ok(head)
    }

    fn is_new(&mut self, head: &Span) -> bool {
        self.dialect.nonterminals.get(head.as_str()).is_none()
            && self.made.insert(head.as_str().into())
    }

    /// An argument that has or reads names becomes a nonterminal, so that they do not meet the rule's.
    fn enclosed(&mut self, argument: &Item) -> Item {
        if !has_names(argument) {
            return argument.clone();
        }
        let head = Text::derived(spelling(argument), argument.span.clone()).whole();
        if self.is_new(&head) {
            let body = Sequence { items: vec![argument.clone()], span: argument.span.clone() };
            let rule = Rule { head: head.clone(), parameters: Vec::new(), precedence: None, body };
            self.new.push(Definition::Rule(rule));
        }
        Item::unlabelled(ItemKind::Name(head), &argument.span)
    }

    fn rule_of(&mut self, instance: &Instance, generic: &Rule) -> Rule {
        let mut body = generic.body.clone();
        for item in &mut body.items {
            self.substitute(item, &generic.parameters, &instance.arguments);
        }
        let (head, precedence) = (instance.head.clone(), generic.precedence);
        Rule { head, parameters: Vec::new(), precedence, body }
    }

    /// What an alternative becomes in each use that earlier changes have made of its rule.
    fn in_earlier_uses(&mut self, generic: &Rule) -> Vec<Rule> {
        let uses = self.dialect.instances.values().filter(|it| it.generic == generic.head.as_str());
        let mut uses = Vec::from_iter(uses.cloned());
        uses.sort_by(|a, b| a.head.as_str().cmp(b.head.as_str()));
        uses.iter().map(|instance| self.rule_of(instance, generic)).collect()
    }

    /// The alternatives so far of the rule with this one's name.
    fn alternatives(&self, rule: &Rule) -> Result<Vec<Arc<Rule>>, Diagnostic> {
        let rules = self.dialect.generic_rules.get(rule.head.as_str()).cloned().unwrap_or_default();
        match rules.first().filter(|first| first.parameters.len() != rule.parameters.len()) {
            Some(first) => Err(wrong_count(first, rule.parameters.len(), &rule.head)),
            None => Ok(rules),
        }
    }

    fn add_generic(&mut self, rule: Rule) -> Result<(), Diagnostic> {
        let (mut rules, name) = (self.alternatives(&rule)?, rule.head.as_str().into());
        let mut seen = foldhash::HashMap::default();
        for parameter in &rule.parameters {
            if let Some(first) = seen.insert(parameter.as_str(), parameter) {
                let what = format!("the parameter {}", quote(parameter.as_str()));
                return Err(duplicate(&what, parameter, Some(first)));
            }
        }
        // Each alternative copies the list of those before it.
        self.items_made += rules.len() / 64;
        if self.items_made > MOST_ITEMS {
            return Err(too_many_items(&rule.head, &rule.body.span));
        }
        let added = self.in_earlier_uses(&rule);
        self.new.extend(added.into_iter().map(Definition::Rule));
        rules.push(Arc::new(rule));
        self.dialect.generic_rules.insert(name, rules);
        Ok(())
    }

    fn remove_generic(&mut self, rule: &Rule) -> Result<(), Diagnostic> {
        let mut rules = self.alternatives(rule)?;
        let index = rules.iter().position(|it| outline(it) == outline(rule));
        let gone = rules.remove(index.ok_or_else(|| missing("rule", &rule.body.span))?);
        let removed = self.in_earlier_uses(&gone);
        self.new.extend(removed.into_iter().map(|it| Definition::Remove(Removal::Rule(it))));
        match rules.is_empty() {
            true => drop(self.dialect.generic_rules.remove(rule.head.as_str())),
            false => self.dialect.generic_rules.insert(rule.head.as_str().into(), rules),
        }
        Ok(())
    }

    fn substitute(&mut self, item: &mut Item, parameters: &[Span], arguments: &[Item]) {
        self.items_made += 1;
        let argument_for = |name: &Span| {
            parameters
                .iter()
                .position(|it| it.as_str() == name.as_str())
                .map(|index| &arguments[index])
        };
        let inner: Vec<&mut Item> = match &mut item.kind {
            ItemKind::Name(name) => {
                if let Some(argument) = argument_for(name) {
                    self.items_made += argument.span.range.len() / 4;
                    (item.kind, item.span) = (argument.kind.clone(), argument.span.clone());
                }
                return;
            }
            ItemKind::Bounded(name, _) => {
                match argument_for(name).map(|argument| (&argument.kind, &argument.span)) {
                    Some((ItemKind::Name(given), _)) => *name = given.clone(),
                    Some((ItemKind::Applied(generic, inner), whole)) => {
                        match self.instance(generic, inner, whole) {
                            Ok(instance) => *name = instance,
                            Err(error) => self.errors.push(error),
                        }
                    }
                    Some((_, given)) => {
                        let error =
                            Diagnostic::new(codes::NOTATION, "only a nonterminal has levels");
                        self.errors
                            .push(error.at(given).also(&item.span, "a level is stated here"));
                        item.kind = ItemKind::Applied(name.clone(), Vec::new());
                    }
                    None => {}
                }
                return;
            }
            ItemKind::Effect(_) => return self.items_made += item.span.range.len() / 16,
            ItemKind::Applied(_, inner) => inner.iter_mut().collect(),
            ItemKind::Separated { parts, .. } => parts.iter_mut().collect(),
            ItemKind::Group { alternatives, .. } => {
                alternatives.iter_mut().flat_map(|it| &mut it.items).collect()
            }
            _ => return,
        };
        inner.into_iter().for_each(|inner| self.substitute(inner, parameters, arguments));
    }
}

fn too_many_items(name: &Span, at: &Span) -> Diagnostic {
    let message = format!("the uses of {} grow without end", quote(name.as_str()));
    Diagnostic::new(codes::LIMIT, message)
        .at(at)
        .note(format!(
            "the limit is {MOST_ITEMS} items in all, and {LONGEST_NAME} bytes in one use"
        ))
        .help("a rule that uses itself should pass its parameters on as they are")
}

/// Whether a label, an action, or a template that is more than fixed text stands in it.
fn has_names(item: &Item) -> bool {
    item.label.is_some()
        || match &item.kind {
            ItemKind::Effect(Effect::Template(template)) => {
                template.parts.iter().any(|part| matches!(part, Part::Value(_)))
            }
            ItemKind::Effect(Effect::Action(_)) => true,
            ItemKind::Separated { parts, .. } => parts.iter().any(has_names),
            ItemKind::Group { alternatives, .. } => {
                alternatives.iter().flat_map(|it| &it.items).any(has_names)
            }
            _ => false,
        }
}

/// What an alternative reads, by which `undefrule` finds it.
fn outline(rule: &Rule) -> Vec<String> {
    let read = rule.body.items.iter();
    read.filter(|item| !matches!(item.kind, ItemKind::Effect(_) | ItemKind::OutTerm(_)))
        .map(|item| spelling(&Item { label: None, ..item.clone() }))
        .collect()
}

fn wrong_count(rule: &Rule, given: usize, span: &Span) -> Diagnostic {
    let (name, count) = (quote(rule.head.as_str()), rule.parameters.len());
    Diagnostic::new(
        codes::NOTATION,
        format!("the rule {name} has {count} parameter(s), not {given}"),
    )
    .at(span)
    .also(&rule.head, "defined here")
}

fn applied(name: &Span, arguments: &[Item]) -> String {
    format!("{}[{}]", name.as_str(), Vec::from_iter(arguments.iter().map(spelling)).join(", "))
}

/// An item as it would be written, with any parameters filled in. Equal items are spelt alike.
fn spelling(item: &Item) -> String {
    let label = item.label.as_ref().map(|label| format!("{}:", label.as_str())).unwrap_or_default();
    let mark = |greedy: bool| if greedy { "%greedy " } else { "" };
    label
        + &match &item.kind {
            ItemKind::Name(name) => name.as_str().to_owned(),
            ItemKind::Bounded(name, level) => format!("{}%{level}", name.as_str()),
            ItemKind::Literal(text) => format!("{text:?}"),
            ItemKind::Applied(name, arguments) => applied(name, arguments),
            ItemKind::Separated { parts, may_be_empty, greedy } => {
                let sign = if *may_be_empty { "**" } else { "++" };
                format!("{}{} {sign} {}", mark(*greedy), spelling(&parts[0]), spelling(&parts[1]))
            }
            ItemKind::Group { alternatives, repeat, greedy } => {
                let spell = |it: &Sequence| Vec::from_iter(it.items.iter().map(spelling)).join(" ");
                format!(
                    "{}({}){}",
                    mark(*greedy),
                    Vec::from_iter(alternatives.iter().map(spell)).join(" | "),
                    repeat.mark()
                )
            }
            _ => item.span.as_str().to_owned(),
        }
}

/// The item itself if it is `x ++ s`, or such an item that is all that its brackets hold.
fn separated_in(item: &mut Item) -> Option<&mut Item> {
    if matches!(item.kind, ItemKind::Separated { .. }) {
        return Some(item);
    }
    match &mut item.kind {
        ItemKind::Group { alternatives, repeat: Repeat::Once, .. } => match &mut alternatives[..] {
            [only] if only.items.len() == 1 => separated_in(&mut only.items[0]),
            _ => None,
        },
        _ => None,
    }
}

/// An item's own items, if it is a row of them in brackets.
fn row_of(item: &Item) -> &[Item] {
    match &item.kind {
        ItemKind::Group { alternatives, repeat: Repeat::Once, .. }
            if alternatives.len() == 1 && item.label.is_none() =>
        {
            &alternatives[0].items
        }
        _ => std::slice::from_ref(item),
    }
}

/// If `next` is `s?`: how many of the separator's items it has. Those after them only write or act.
fn last_separator(separated: &Item, next: &Item) -> Option<usize> {
    let ItemKind::Separated { parts, .. } = &separated.kind else { return None };
    let ItemKind::Group { alternatives, repeat: Repeat::Optional, greedy } = &next.kind else {
        return None;
    };
    let once = ItemKind::Group {
        alternatives: alternatives.clone(),
        repeat: Repeat::Once,
        greedy: *greedy,
    };
    let last = Item { label: next.label.clone(), kind: once, span: next.span.clone() };
    let (separator, last) = (row_of(&parts[1]), row_of(&last));
    let (shared, rest) = separator.split_at_checked(last.len())?;
    let is_same = shared.iter().map(spelling).eq(last.iter().map(spelling));
    (is_same
        && rest.iter().all(|item| matches!(item.kind, ItemKind::Effect(_) | ItemKind::OutTerm(_))))
    .then_some(last.len())
}

/// `(x (s again)?)`; or with a last separator, `(x (s again?)?)`.
fn loop_of(separated: &Item, last_separator: Option<usize>) -> Item {
    let ItemKind::Separated { parts, may_be_empty, greedy } = &separated.kind else {
        return separated.clone();
    };
    let group = |items: Vec<Item>, repeat, span: &Span| {
        let alternatives = vec![Sequence { items, span: span.clone() }];
        Item::unlabelled(ItemKind::Group { alternatives, repeat, greedy: *greedy }, span)
    };
    let [item, separator] = &**parts;
    let again = |outward| Item::unlabelled(ItemKind::Again(outward), &item.span);
    let mut onward = row_of(separator).to_vec();
    match last_separator {
        Some(shared) => {
            let mut rest = onward.split_off(shared);
            rest.push(again(2));
            onward.push(group(rest, Repeat::Optional, &item.span));
        }
        None => onward.push(again(1)),
    }
    let round = vec![item.clone(), group(onward, Repeat::Optional, &separator.span)];
    let mut whole = group(round, Repeat::Separated, &separated.span);
    if *may_be_empty {
        whole = group(vec![whole], Repeat::Optional, &separated.span);
    }
    Item { label: separated.label.clone(), ..whole }
}
