//! Spells out the short forms of rules: parameters, and `x ++ s`.
//!
//! `Braced[Item]` becomes a nonterminal of that name, whose rules are those of `Braced[X]` with
//! `Item` for `X`. `x ++ s` becomes `(x (s again)?)`, where `again` starts the outer group anew, so
//! that neither part is there twice.

use std::sync::Arc;

use smol_str::SmolStr;

use super::Dialect;
use crate::diagnostic::{Diagnostic, Span, Text, codes, quote};
use crate::notation::{Definition, Item, ItemKind, Kind, Removal, Repeat, Rule, Sequence};

/// `A[X] = A[(X X)]` would go on for ever, with a longer name each time.
const LONGEST_NAME: usize = 1000;
const MOST_ITEMS: usize = 200_000;

/// Takes the rules with parameters out of `definitions`, and adds those that their uses call for.
pub(super) fn expand(dialect: &mut Dialect, definitions: &mut Vec<Definition>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for definition in definitions
        .extract_if(.., |it| matches!(it, Definition::Rule(rule) if !rule.parameters.is_empty()))
    {
        let Definition::Rule(rule) = definition else { continue };
        let name = SmolStr::from(rule.head.as_str());
        let mut rules = dialect.generic_rules.get(&name).cloned().unwrap_or_default();
        match rules.first() {
            Some(first) if first.parameters.len() != rule.parameters.len() => {
                errors.push(wrong_count(first, rule.parameters.len(), &rule.head));
            }
            _ => rules.push(Arc::new(rule)),
        }
        dialect.generic_rules.insert(name, rules);
    }
    let mut expander =
        Expander { dialect, errors, made: Default::default(), new: Vec::new(), items_made: 0 };
    let mut done = 0;
    while let Some(definition) = definitions.get_mut(done) {
        if let Definition::Rule(rule) | Definition::Remove(Removal::Rule(rule)) = definition {
            expander.sequence(&mut rule.body.items);
        }
        definitions.append(&mut expander.new);
        done += 1;
    }
    expander.errors
}

struct Expander<'a> {
    dialect: &'a Dialect,
    errors: Vec<Diagnostic>,
    made: foldhash::HashSet<SmolStr>,
    new: Vec<Definition>,
    items_made: usize,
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
            ItemKind::Applied(name, arguments) => {
                match self.instance(name, arguments, &item.span) {
                    Ok(instance) => item.kind = ItemKind::Name(instance),
                    Err(error) => self.errors.push(error),
                }
            }
            ItemKind::Name(name) if self.dialect.nonterminals.get(name.as_str()).is_none() => {
                let generic =
                    self.dialect.generic_rules.get(name.as_str()).and_then(|it| it.first());
                self.errors.extend(generic.map(|rule| wrong_count(rule, 0, name)));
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
        let rules = generic.get(name.as_str()).ok_or_else(|| {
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
            let message = format!("the uses of {} grow without end", quote(name.as_str()));
            return Err(Diagnostic::new(codes::LIMIT, message)
                .at(whole)
                .help("a rule that uses itself should pass its parameters on as they are"));
        }
        let head = Text::derived(text, whole.clone()).whole();
        if self.dialect.nonterminals.get(head.as_str()).is_none()
            && self.made.insert(head.as_str().into())
        {
            if let Some(words) =
                self.dialect.descriptions.get(&(Kind::Nonterminal, name.as_str().into()))
            {
                self.new.push(Definition::Description(
                    Kind::Nonterminal,
                    head.clone(),
                    words.clone(),
                ));
            }
            for rule in rules {
                let mut body = rule.body.clone();
                body.items
                    .iter_mut()
                    .for_each(|item| self.substitute(item, &rule.parameters, arguments));
                self.new.push(Definition::Rule(Rule {
                    head: head.clone(),
                    parameters: Vec::new(),
                    precedence: rule.precedence,
                    body,
                }));
            }
        }
        Ok(head)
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
                if let Some(Item { kind: ItemKind::Name(given), .. }) = argument_for(name) {
                    *name = given.clone();
                }
                return;
            }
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
