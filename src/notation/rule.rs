//! Reads the rules of the short notation.

use std::cell::RefCell;

use super::cursor::{Cursor, Token, literal};
use super::definition::{
    Definition, Grouping, Item, ItemKind, Level, Precedence, Repeat, Rule, Sequence,
};
use super::opcode::Kind;
use super::{action, classic, expression, habits};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes, quote};

/// `(head "=" (precedence? sequence) ++ "|")*`
pub(super) fn section(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
) {
    let damage = RefCell::new(None::<Damage>);
    cursor.entries(
        errors,
        |cursor| at_rule(cursor) || damage.borrow().as_ref().is_some_and(|it| it.ends_at(cursor)),
        |cursor| {
            let (head, mark) = match damage.take() {
                Some(damage) if damage.ends_at(cursor) => (damage.head, "|"),
                _ => (head(cursor, into)?, "="),
            };
            let at_mark = cursor.moved(cursor.at);
            right_side(cursor, mark, &head, into).inspect_err(|_| {
                into.push(Definition::Damaged(Kind::Nonterminal, head.name.clone()));
                damage.replace(Some(Damage { head, indent: at_mark.indent(), at: cursor.at }));
            })
        },
    );
}

struct Head {
    name: Span,
    parameters: Vec<Span>,
}

/// A rule with an error. Reading goes on at a `|` under its `=`, to find the errors after it too.
struct Damage {
    head: Head,
    indent: usize,
    at: usize,
}

impl Damage {
    fn ends_at(&self, cursor: &Cursor) -> bool {
        cursor.at > self.at && cursor.peek_text() == "|" && cursor.indent() == self.indent
    }
}

/// `name ("[" name ++ "," "]")? literal?`
fn head(cursor: &mut Cursor, into: &mut Vec<Definition>) -> Result<Head, Diagnostic> {
    let name = cursor.take(Token::Name, "a rule, as in `Name = …`")?;
    let parameters = listed(cursor, |cursor| cursor.take(Token::Name, "the name of a parameter"))?;
    if cursor.peek() == Token::String {
        let words = literal(cursor)?;
        into.push(Definition::Description(Kind::Nonterminal, name.clone(), words));
        cursor.eat("\n");
    }
    Ok(Head { name, parameters })
}

/// `("[" each ++ "," "]")?`, with no space before it.
fn listed<T>(
    cursor: &mut Cursor,
    each: impl Fn(&mut Cursor) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    if !cursor.touches("[") {
        return Ok(Vec::new());
    }
    let (opener, mut all) = (cursor.bump(), Vec::new());
    while all.is_empty() || cursor.eat(",") {
        all.push(cursor.nested(codes::NOTATION, &each)?);
    }
    cursor.close("]", &opener).map(|()| all)
}

/// Whether the head of the next rule and its `=` come next.
fn at_rule(cursor: &Cursor) -> bool {
    let mut ahead = cursor.moved(cursor.at);
    if ahead.peek() != Token::Name {
        return false;
    }
    ahead.bump();
    if ahead.touches("[") {
        ahead.bump();
        while ahead.peek() == Token::Name || ahead.peek_text() == "," {
            ahead.bump();
        }
        ahead.eat("]");
    }
    // In `name "x" => …` the literal is an item, and the arrow a habit from elsewhere.
    if ahead.peek() == Token::String && cursor.starts_line() {
        ahead.bump();
        ahead.eat("\n");
    }
    ahead.peek_text() == "="
}

/// `mark (precedence? sequence) ++ "|"`
fn right_side(
    cursor: &mut Cursor,
    mark: &str,
    head: &Head,
    into: &mut Vec<Definition>,
) -> Result<(), Diagnostic> {
    cursor.expect(mark).map_err(|error| cursor.explain(error, habits::RULE_HEAD))?;
    loop {
        let (precedence, body) = (precedence(cursor)?, sequence(cursor)?);
        if cursor.peek_text() == ")" {
            return Err(cursor.error("this `)` closes nothing"));
        }
        let (head, parameters) = (head.name.clone(), head.parameters.clone());
        into.push(Definition::Rule(Rule { head, parameters, precedence, body }));
        if !cursor.eat("|") {
            return Ok(());
        }
    }
}

/// The word after a `%`, if one comes next.
fn directive<'a>(cursor: &Cursor<'a>) -> Option<&'a str> {
    let mut ahead = cursor.moved(cursor.at);
    let is_marked = ahead.eat("%") && ahead.rest().starts_with(char::is_alphabetic);
    is_marked.then(|| ahead.peek_text())
}

/// `("%" ("left" | "right" | "nonassoc") level)?`
fn precedence(cursor: &mut Cursor) -> Result<Option<Precedence>, Diagnostic> {
    let mut ahead = cursor.moved(cursor.at);
    ahead.skip_blank();
    let Some(grouping) = directive(&ahead).and_then(Grouping::named) else { return Ok(None) };
    ahead.bump();
    ahead.bump();
    cursor.at = ahead.at;
    Ok(Some(Precedence { grouping, level: level(cursor)? }))
}

fn level(cursor: &mut Cursor) -> Result<Level, Diagnostic> {
    let (start, error) = (cursor.at, cursor.unexpected("a level, which is an integer"));
    match expression::number(cursor) {
        Ok(Constant::Integer(level)) if Precedence::LEVELS.contains(&level) => Ok(level),
        Ok(Constant::Integer(_)) => {
            Err(Diagnostic::new(codes::NOTATION, "this level is too large")
                .at(cursor.span_from(start)))
        }
        _ => Err(error.help("a higher level binds tighter, as in `%left 6 Sum \"+\" Sum`")),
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
        if ends || cursor.at_section_end() || at_rule(cursor) {
            return Ok(Sequence { items, span: cursor.span(range) });
        }
        let start = if items.is_empty() { cursor.at } else { range.start };
        items.push(item(cursor)?);
        range = start..cursor.at;
    }
}

/// `"%greedy"? (name ":")? "%greedy"? primary ("?" | "*" | "+" | ("**" | "++") primary)?`
fn item(cursor: &mut Cursor) -> Result<Item, Diagnostic> {
    let mut greedy = greedy_mark(cursor)?;
    let label = cursor.at_name_before(":").then(|| cursor.bump());
    if label.is_some() {
        cursor.bump();
        greedy = greedy.or(greedy_mark(cursor)?);
    }
    let start = cursor.at;
    let first = primary(cursor)?;
    if let (Some(label), ItemKind::Effect(_) | ItemKind::OutTerm(_)) = (&label, &first.kind) {
        let message = "a label goes on a terminal, a nonterminal or a group";
        return Err(Diagnostic::new(codes::NOTATION, message)
            .at(label)
            .help("to capture what this writes, put it in brackets"));
    }
    let kind = repeated(cursor, first, greedy.is_some())?;
    if let (Some(mark), false) =
        (greedy, matches!(kind, ItemKind::Group { .. } | ItemKind::Separated { .. }))
    {
        return Err(Diagnostic::new(codes::NOTATION, "`%greedy` goes before a choice")
            .at(mark)
            .help("as in `%greedy (\"else\" Block)?`"));
    }
    Ok(Item { label, kind, span: cursor.span_from(start) })
}

fn greedy_mark(cursor: &mut Cursor) -> Result<Option<Span>, Diagnostic> {
    let Some(word) = directive(cursor) else { return Ok(None) };
    let start = cursor.at;
    cursor.bump();
    cursor.bump();
    let span = cursor.span_from(start);
    let error = |message| Diagnostic::new(codes::NOTATION, message).at(&span);
    match word {
        "greedy" => Ok(Some(span)),
        _ if Grouping::named(word).is_some() => {
            Err(error(format!("`%{word}` goes at the start of one of a rule's own alternatives")))
        }
        _ => Err(error(format!("unknown word {}", quote(span.as_str())))
            .suggest(word, Grouping::NAMES.into_iter().chain(["greedy"]))
            .or_help("the words are `%left`, `%right`, `%nonassoc` and `%greedy`")),
    }
}

/// `first` with the mark of repetition that follows it, if there is one.
fn repeated(cursor: &mut Cursor, first: Item, greedy: bool) -> Result<ItemKind, Diagnostic> {
    let rest = cursor.rest().trim_start_matches([' ', '\t']);
    if rest.starts_with("**") || rest.starts_with("++") {
        cursor.bump();
        cursor.bump();
        let parts = Box::new([first, primary(cursor)?]);
        return Ok(ItemKind::Separated { parts, may_be_empty: rest.starts_with('*'), greedy });
    }
    let mut repeats = [Repeat::Optional, Repeat::Any, Repeat::AtLeastOnce].into_iter();
    Ok(match (repeats.find(|repeat| cursor.eat(repeat.mark())), first.kind) {
        (repeat, ItemKind::Group { alternatives, .. }) => {
            ItemKind::Group { alternatives, repeat: repeat.unwrap_or(Repeat::Once), greedy }
        }
        (None, kind) => kind,
        (Some(repeat), kind) => {
            let items = vec![Item::unlabelled(kind, &first.span)];
            ItemKind::Group {
                alternatives: vec![Sequence { items, span: first.span }],
                repeat,
                greedy,
            }
        }
    })
}

/// `name ("%" level | "[" item ++ "," "]")? | literal | "<" name ">" | "(" alternatives ")" | effect`
fn primary(cursor: &mut Cursor) -> Result<Item, Diagnostic> {
    let start = cursor.at;
    let kind = match (action::effect(cursor)?, cursor.peek(), cursor.peek_text()) {
        (Some(effect), ..) => ItemKind::Effect(effect),
        (_, Token::Name, _) => {
            let (name, arguments) = (cursor.bump(), listed(cursor, item)?);
            match arguments.is_empty() {
                true if cursor.touches("%") && cursor.eat("%") => {
                    ItemKind::Bounded(name, level(cursor)?)
                }
                true => ItemKind::Name(name),
                false => ItemKind::Applied(name, arguments),
            }
        }
        (_, Token::String, "\"\"") => {
            return Err(cursor
                .error("a literal cannot be empty")
                .help("leave the alternative empty"));
        }
        (_, Token::String, _) => ItemKind::Literal(literal(cursor)?),
        (_, _, "(") => {
            let opener = cursor.bump();
            let alternatives = cursor.nested(codes::NOTATION, alternatives)?;
            cursor.close(")", &opener)?;
            ItemKind::Group { alternatives, repeat: Repeat::Once, greedy: false }
        }
        (_, _, "<") => {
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
    };
    Ok(Item::unlabelled(kind, &cursor.span_from(start)))
}
