//! Templates, and the named ones of `[Templates]`.

use smol_str::SmolStr;

use super::cursor::{Cursor, Token, literal_escape};
use super::{Definition, Expression, Line, expression, instruction};
use crate::diagnostic::{Diagnostic, Span, codes};

/// How text is made safe for the target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escape {
    None,
    Xml,
    Latex,
    Json,
    Url,
}

impl Escape {
    pub fn name(self) -> &'static str {
        ["none", "xml", "latex", "json", "url"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::None, Self::Xml, Self::Latex, Self::Json, Self::Url]
            .into_iter()
            .find(|escape| escape.name() == name)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Template {
    pub parts: Vec<Part>,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Part {
    Text(SmolStr),
    Value(Expression),
}

/// Something that a rule or a named template does without reading input.
#[derive(Debug, Clone)]
pub(crate) enum Effect {
    Template(Template),
    Action(Vec<Line>),
}

/// `name(parameter, parameter) = effect effect`
#[derive(Debug, Clone)]
pub(crate) struct NamedTemplate {
    pub name: Span,
    pub parameters: Vec<Span>,
    pub body: Vec<Effect>,
}

/// The text given to `deftemplate`.
pub(crate) fn parse_templates(span: &Span) -> Result<Vec<Definition>, Vec<Diagnostic>> {
    super::file::whole_section(span, section)
}

pub(super) fn section(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
) {
    let resumes = |cursor: &Cursor| cursor.at_name_before("(") || cursor.at_name_before("=");
    cursor.entries(errors, resumes, |cursor| {
        let name = cursor.take(Token::Name, "the name of a template")?;
        let mut named = NamedTemplate { name, parameters: Vec::new(), body: Vec::new() };
        if cursor.eat("(") {
            while !cursor.eat(")") {
                if !named.parameters.is_empty() {
                    cursor.expect(",")?;
                }
                named.parameters.push(cursor.take(Token::Name, "the name of a parameter")?);
            }
        }
        // Even with a bad body it is defined, so that its calls raise no more errors.
        let outcome = body(cursor, &mut named.body);
        into.push(Definition::Template(named));
        outcome
    });
}

/// `"=" effect*`
fn body(cursor: &mut Cursor, body: &mut Vec<Effect>) -> Result<(), Diagnostic> {
    cursor.expect("=")?;
    loop {
        cursor.skip_blank();
        match effect(cursor)? {
            Some(effect) => body.push(effect),
            None if cursor.at_section_end() || cursor.peek() == Token::Name => return Ok(()),
            None => return Err(cursor.unexpected("a template or an action")),
        }
    }
}

/// A template or an action, if one comes next.
pub(super) fn effect(cursor: &mut Cursor) -> Result<Option<Effect>, Diagnostic> {
    Ok(match (cursor.peek(), cursor.peek_text()) {
        (Token::Template, _) => Some(Effect::Template(template(cursor)?)),
        (_, "{") => Some(Effect::Action(instruction::action(cursor)?)),
        _ => None,
    })
}

/// ``"r"? "`" (character | escape | "${" expression "}")* "`"``
pub(super) fn template(cursor: &mut Cursor) -> Result<Template, Diagnostic> {
    let start = cursor.at;
    let opener = cursor.bump();
    let is_raw = opener.as_str().starts_with('r');
    let (mut parts, mut text) = (Vec::new(), String::new());
    let end_text =
        |text: &mut String| (!text.is_empty()).then(|| Part::Text(std::mem::take(text).into()));
    loop {
        let (at, mut rest) = (cursor.at, cursor.rest().chars());
        let Some(character) = rest.next() else {
            return Err(
                Diagnostic::new(codes::TEMPLATE, "this template is never closed").at(opener)
            );
        };
        cursor.at += character.len_utf8();
        match (character, rest.next()) {
            ('`', _) => break,
            ('$', Some('{')) => {
                cursor.at += 1;
                let opener = cursor.span(at..cursor.at);
                let value =
                    cursor.nested(codes::TEMPLATE, |inner| expression::braced(inner, &opener))?;
                parts.extend(end_text(&mut text));
                parts.push(Part::Value(value));
            }
            ('\\', Some(next)) if !is_raw => {
                cursor.at += next.len_utf8();
                let meant = literal_escape(next).or(matches!(next, '`' | '$').then_some(next));
                text.push(meant.ok_or_else(|| unknown_escape(cursor.span(at..cursor.at)))?);
            }
            ('\n', _) if cursor.at_name_before("=") || cursor.peek_text() == "|" => {
                cursor.runaway.get_or_insert(start);
                text.push(character);
            }
            _ => text.push(character),
        }
    }
    parts.extend(end_text(&mut text));
    Ok(Template { parts, span: cursor.span_from(start) })
}

fn unknown_escape(span: Span) -> Diagnostic {
    Diagnostic::new(codes::TEMPLATE, "unknown escape in a template")
        .at(span)
        .note(r#"the escapes are \" \\ \n \t \` and \$"#)
        .help("in a template that opens with r` a backslash is itself")
}
