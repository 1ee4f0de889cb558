//! The assembler: instructions, their operands, and the checks that need no run.

use super::cursor::{Cursor, Token, literal_escape, unquote};
use super::opcode::{Opcode, Role, TABLE};
use super::{Definition, Expression, Template, classic, expression, habits, template};
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::value::Value;

/// A name, and the id that linking finds for it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reference {
    pub name: Span,
    pub id: usize,
}

impl From<Span> for Reference {
    fn from(name: Span) -> Self {
        Self { name, id: 0 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Operand {
    Register(usize),
    /// Counted from the top of the semantic stack.
    Slot(usize),
    /// Takes any value and keeps none.
    Generator,
    Variable(Reference),
    Constant(Value),
    Template(Template),
    Expression(Expression),
    Map(Reference),
    /// Linking makes this a constant offset.
    JumpLabel(Span),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    pub operands: Vec<Operand>,
    pub span: Span,
}

impl Instruction {
    pub fn nop(span: Span) -> Self {
        Self { opcode: Opcode::Nop, operands: Vec::new(), span }
    }
}

/// A line of `[Instructions]`, or a piece of an action in place.
#[derive(Debug, Clone)]
pub(crate) enum Line {
    Program(Span),
    JumpLabel(Span),
    Instruction(Instruction),
}

/// The text given to `defins`.
pub(crate) fn parse_lines(span: &Span) -> Result<Vec<Definition>, Vec<Diagnostic>> {
    super::file::whole_section(span, section)
}

pub(super) fn section(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            let start = cursor.at;
            let parsed = if cursor.eat("#") {
                Line::Program(classic::name(cursor.take_line())?)
            } else {
                cursor.code = codes::INSTRUCTION;
                line(cursor, false).inspect_err(|_| {
                    // A stand-in keeps the offsets of the lines around it.
                    let stand_in = Instruction::nop(cursor.span_from(start));
                    into.push(Definition::Line(Line::Instruction(stand_in)));
                })?
            };
            if matches!(parsed, Line::Instruction(_)) {
                cursor.end_line()?;
            }
            into.push(Definition::Line(parsed));
            Ok(())
        },
    );
}

/// `{ line ; line }`, where a newline does as well as `;`.
pub(super) fn action(cursor: &mut Cursor) -> Result<Vec<Line>, Diagnostic> {
    let opener = cursor.bump();
    cursor.nested(codes::INSTRUCTION, |cursor| {
        let mut lines = Vec::new();
        loop {
            while cursor.eat(";") {}
            cursor.skip_blank();
            if cursor.peek_text() == "}" || cursor.at_section_end() || cursor.at_name_before("=") {
                return cursor.close("}", &opener).map(|()| lines);
            }
            let parsed = line(cursor, true)?;
            if matches!(parsed, Line::Instruction(_)) && cursor.peek_text() != "}" {
                cursor.end_line().map_err(|_| cursor.unexpected("`;` or `}`"))?;
            }
            lines.push(parsed);
        }
    })
}

/// `name ":"` | `mnemonic (operand ("," operand)*)?`
fn line(cursor: &mut Cursor, in_place: bool) -> Result<Line, Diagnostic> {
    let start = cursor.at;
    let (rest, habits) = (cursor.rest(), if in_place { habits::INSTRUCTION } else { &[] });
    let explain = |error| habits::explain(error, rest, habits);
    let name = cursor.take(Token::Name, "an instruction").map_err(explain)?;
    if cursor.eat(":") {
        return Ok(Line::JumpLabel(name));
    }
    let Some(&(mnemonic, opcode, roles)) = TABLE.iter().find(|row| row.0 == name.as_str()) else {
        let message = format!("unknown instruction {}", quote(name.as_str()));
        let error = Diagnostic::new(codes::INSTRUCTION, message).at(&name);
        return Err(explain(error.suggest(name.as_str(), TABLE.iter().map(|row| row.0))));
    };
    let with_form = |error: Diagnostic| {
        let roles: Vec<_> = roles.iter().map(|role| format!(" {role:?}").to_lowercase()).collect();
        error.note(format!("the form is `{mnemonic}{}`", roles.join(",")))
    };
    let mut operands = Vec::with_capacity(roles.len());
    for (index, &role) in roles.iter().enumerate() {
        if index > 0 {
            cursor.expect(",").map_err(with_form)?;
        }
        operands.push(checked_operand(cursor, role, in_place).map_err(with_form)?);
    }
    if !matches!(cursor.peek_text(), "" | "\n" | ";" | "}") {
        let error = with_form(cursor.unexpected("the end of the instruction"));
        return Err(match operands.last() {
            Some(Operand::Template(_)) => error.help("inside a template a backtick is written \\`"),
            _ => error,
        });
    }
    Ok(Line::Instruction(Instruction { opcode, operands, span: cursor.span_from(start) }))
}

fn checked_operand(cursor: &mut Cursor, role: Role, in_place: bool) -> Result<Operand, Diagnostic> {
    if role == Role::Map {
        return Ok(Operand::Map(cursor.take(Token::Name, "the name of a map")?.into()));
    }
    let start = cursor.at;
    let operand = operand(cursor, in_place)?;
    let fits = match operand {
        Operand::Register(_) | Operand::Variable(_) => true,
        Operand::Slot(_) => role != Role::Dst,
        Operand::Generator => role == Role::Dst,
        Operand::JumpLabel(_) => role == Role::Offset,
        _ => matches!(role, Role::Src | Role::Offset),
    };
    if fits {
        return Ok(operand);
    }
    let wanted = match role {
        Role::Dst => "a register (`r0` to `r2`), a generator (`g0` to `g3`) or a variable",
        Role::Acc => "a register (`r0` to `r2`), a stack slot (`s0` to `s2`) or a variable",
        _ => "a register (`r0` to `r2`), a stack slot (`s0` to `s2`) or a value",
    };
    let span = cursor.span_from(start);
    let message = format!("expected {wanted}, found {}", quote(span.as_str()));
    let (error, name) = (Diagnostic::new(codes::INSTRUCTION, message).at(&span), span.as_str());
    Err(match operand {
        Operand::JumpLabel(_)
            if in_place && !name.ends_with(|last: char| last.is_ascii_digit()) =>
        {
            error.help(format!("a label is written `${name}`, and a variable `@{name}`"))
        }
        _ => error,
    })
}

fn operand(cursor: &mut Cursor, in_place: bool) -> Result<Operand, Diagnostic> {
    Ok(match (cursor.peek(), cursor.peek_text()) {
        (Token::Name, _) => {
            let name = cursor.bump();
            match *name.as_str().as_bytes() {
                [b'r', digit @ b'0'..=b'2'] => Operand::Register(usize::from(digit - b'0')),
                [b's', digit @ b'0'..=b'2'] => Operand::Slot(usize::from(digit - b'0')),
                [b'g', b'0'..=b'3'] => Operand::Generator,
                _ => Operand::JumpLabel(name),
            }
        }
        (Token::String, _) => Operand::Constant(Value::string(text(&cursor.bump(), in_place))),
        (Token::Character, _) => {
            let error = cursor.error("expected one character between the quotes");
            let character = text(&cursor.bump(), in_place).parse().map_err(|_| error)?;
            Operand::Constant(Value::Character(character))
        }
        (Token::Template, _) => Operand::Template(template::template(cursor)?),
        (Token::Integer | Token::Real, _) | (_, "-" | "+") => {
            Operand::Constant(expression::number(cursor)?)
        }
        (_, "@") => Operand::Variable(expression::variable(cursor)?),
        (_, "$") => {
            let dollar = cursor.bump();
            Operand::Expression(match cursor.eat("{") {
                true => expression::braced(cursor, &dollar)?,
                false => expression::label(cursor)?,
            })
        }
        _ => return Err(cursor.unexpected("an operand")),
    })
}

/// A backslash before anything but a quote or a backslash is itself, as in the original. Only
/// actions in place, which no classic file has, also know `\n` and `\t`.
fn text(quoted: &Span, in_place: bool) -> String {
    let escape = |next: char, text: &mut String| {
        match literal_escape(next).filter(|_| in_place) {
            Some(meant) => text.push(meant),
            None if matches!(next, '"' | '\'' | '\\') => text.push(next),
            None => text.extend(['\\', next]),
        }
        true
    };
    unquote(quoted.as_str(), escape).unwrap_or_default()
}
