//! The rules of the short notation.

use smol_str::SmolStr;

use std::cell::RefCell;

use super::cursor::{Cursor, Token, literal};
use super::{Definition, Effect, Kind, classic, habits, template};
use crate::diagnostic::{Diagnostic, Span, codes};

/// One alternative of `Name = …`.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    pub head: Span,
    pub body: Sequence,
}

#[derive(Debug, Clone)]
pub(crate) struct Sequence {
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub(crate) struct Item {
    pub label: Option<Span>,
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum ItemKind {
    Name(Span),
    Literal(SmolStr),
    OutTerm(Span),
    Effect(Effect),
    /// `x*` is a group too, of one alternative.
    Group(Vec<Sequence>, Repeat),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Once,
    Optional,
    Any,
    AtLeastOnce,
}

impl Repeat {
    pub fn mark(self) -> &'static str {
        ["", "?", "*", "+"][self as usize]
    }
}

/// The text given to `defrule` or `undefrule`.
pub(crate) fn parse_rules(span: &Span) -> Result<Vec<Definition>, Vec<Diagnostic>> {
    super::file::whole_section(span, section)
}

/// `(name "=" alternatives)*`
pub(super) fn section(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
) {
    let damage = RefCell::new(None::<Damage>);
    cursor.entries(
        errors,
        |cursor| {
            cursor.at_name_before("=")
                || damage.borrow().as_ref().is_some_and(|it| it.ends_at(cursor))
        },
        |cursor| {
            let (head, mark) = match damage.take() {
                Some(damage) if damage.ends_at(cursor) => (damage.head, "|"),
                _ => (cursor.take(Token::Name, "a rule, as in `Name = …`")?, "="),
            };
            let at_mark = cursor.moved(cursor.at);
            let outcome = right_side(cursor, mark, |body| {
                into.push(Definition::Rule(Rule { head: head.clone(), body }))
            });
            outcome.inspect_err(|_| {
                into.push(Definition::Damaged(Kind::Nonterminal, head.clone()));
                damage.replace(Some(Damage { head, indent: at_mark.indent(), at: cursor.at }));
            })
        },
    );
}

/// A rule with an error. Reading goes on at a `|` under its `=`, to find the errors after it too.
struct Damage {
    head: Span,
    indent: usize,
    at: usize,
}

impl Damage {
    fn ends_at(&self, cursor: &Cursor) -> bool {
        cursor.at > self.at && cursor.peek_text() == "|" && cursor.indent() == self.indent
    }
}

/// `mark sequence ("|" sequence)*`
fn right_side(
    cursor: &mut Cursor,
    mark: &str,
    mut found: impl FnMut(Sequence),
) -> Result<(), Diagnostic> {
    cursor.expect(mark).map_err(|error| cursor.explain(error, habits::RULE_HEAD))?;
    loop {
        let body = sequence(cursor)?;
        if cursor.peek_text() == ")" {
            return Err(cursor.error("this `)` closes nothing"));
        }
        found(body);
        if !cursor.eat("|") {
            return Ok(());
        }
    }
}

/// `sequence ("|" sequence)*`
fn alternatives(cursor: &mut Cursor) -> Result<Vec<Sequence>, Diagnostic> {
    let mut sequences = vec![sequence(cursor)?];
    while cursor.eat("|") {
        sequences.push(sequence(cursor)?);
    }
    Ok(sequences)
}

/// `item*`
fn sequence(cursor: &mut Cursor) -> Result<Sequence, Diagnostic> {
    // An empty alternative is shown at the `=`, `|` or `(` before it.
    let (mut range, mut items) = (cursor.at - 1..cursor.at, Vec::new());
    loop {
        cursor.skip_blank();
        let ends = matches!(cursor.peek_text(), "|" | ")");
        if ends || cursor.at_section_end() || cursor.at_name_before("=") {
            return Ok(Sequence { items, span: cursor.span(range) });
        }
        let start = if items.is_empty() { cursor.at } else { range.start };
        items.push(item(cursor)?);
        range = start..cursor.at;
    }
}

/// `(name ":")? primary ("?" | "*" | "+")?`
fn item(cursor: &mut Cursor) -> Result<Item, Diagnostic> {
    let label = cursor.at_name_before(":").then(|| cursor.bump());
    if label.is_some() {
        cursor.bump();
    }
    let start = cursor.at;
    let mut kind = primary(cursor)?;
    if let (Some(label), ItemKind::Effect(_) | ItemKind::OutTerm(_)) = (&label, &kind) {
        let message = "a label goes on a terminal, a nonterminal or a group";
        return Err(Diagnostic::new(codes::NOTATION, message)
            .at(label)
            .help("to capture what this writes, put it in brackets"));
    }
    let span = cursor.span_from(start);
    let mut repeats = [Repeat::Optional, Repeat::Any, Repeat::AtLeastOnce].into_iter();
    if let Some(repeat) = repeats.find(|repeat| cursor.eat(repeat.mark())) {
        kind = match kind {
            ItemKind::Group(alternatives, _) => ItemKind::Group(alternatives, repeat),
            kind => {
                let items = vec![Item { label: None, kind, span: span.clone() }];
                ItemKind::Group(vec![Sequence { items, span }], repeat)
            }
        };
    }
    Ok(Item { label, kind, span: cursor.span_from(start) })
}

/// `name | literal | "<" name ">" | "(" alternatives ")" | template | action`
fn primary(cursor: &mut Cursor) -> Result<ItemKind, Diagnostic> {
    if let Some(effect) = template::effect(cursor)? {
        return Ok(ItemKind::Effect(effect));
    }
    Ok(match (cursor.peek(), cursor.peek_text()) {
        (Token::Name, _) => ItemKind::Name(cursor.bump()),
        (Token::String, "\"\"") => {
            return Err(cursor
                .error("a literal cannot be empty")
                .help("leave the alternative empty"));
        }
        (Token::String, _) => ItemKind::Literal(literal(cursor)?.into()),
        (_, "(") => {
            let opener = cursor.bump();
            let inner = cursor.nested(codes::NOTATION, alternatives)?;
            cursor.close(")", &opener)?;
            ItemKind::Group(inner, Repeat::Once)
        }
        (_, "<") => {
            let (opener, start) = (cursor.bump(), cursor.at);
            cursor.at += cursor.rest().find(['>', '\n']).unwrap_or(0);
            let name = cursor.span_from(start);
            cursor.close(">", &opener)?;
            ItemKind::OutTerm(classic::name(name)?)
        }
        _ => {
            let error = cursor.unexpected("a name, a literal, a group, a template or an action");
            return Err(cursor.explain(error, habits::RULE_ITEM));
        }
    })
}
