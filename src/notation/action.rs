//! Reads actions: instructions with their operands, and statements.

use super::code::{Effect, Expression, Instruction, Line, Operand, Statement};
use super::cursor::{Cursor, Token, literal_escape, unquote};
use super::definition::{Definition, Grouping};
use super::opcode::{Opcode, Role, TABLE};
use super::{classic, expression, habits};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, Text, codes, quote};

pub(super) const KEYWORDS: [&str; 7] =
    ["if", "while", "for", "local", "remove", "break", "continue"];

/// `[Instructions]`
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

/// A template or an action, if one comes next.
pub(super) fn effect(cursor: &mut Cursor) -> Result<Option<Effect>, Diagnostic> {
    Ok(match (cursor.peek(), cursor.peek_text()) {
        (Token::Template, _) => Some(Effect::Template(expression::template(cursor)?)),
        (_, "{") => Some(Effect::Action(block(cursor)?)),
        _ => None,
    })
}

/// `"{" (line ** ";") "}"`, where a newline does as well as `;`.
fn block(cursor: &mut Cursor) -> Result<Vec<Line>, Diagnostic> {
    if cursor.peek_text() != "{" {
        return Err(cursor.explain(cursor.unexpected("`{`"), habits::OPERATOR));
    }
    let opener = cursor.bump();
    cursor.nested(codes::INSTRUCTION, |cursor| {
        let mut lines = Vec::new();
        loop {
            while cursor.eat(";") {}
            cursor.skip_blank();
            // If the `}` is missing, the next rule would pass for an assignment.
            let is_rule = cursor.at_name_before("=")
                && cursor.indent() == 0
                && cursor.peek_text().starts_with(char::is_uppercase);
            if cursor.peek_text() == "}" || cursor.at_section_end() || is_rule {
                return cursor.close("}", &opener).map(|()| lines);
            }
            let parsed = match unpacking(cursor, &mut lines)? {
                Some(last) => last,
                None => line(cursor, true)?,
            };
            let ends_itself = matches!(parsed, Line::JumpLabel(_)) || !parsed.blocks().is_empty();
            if !ends_itself && !at_line_end(cursor) {
                return Err(cursor.explain(cursor.unexpected("`;` or `}`"), habits::OPERATOR));
            }
            lines.push(parsed);
        }
    })
}

/// `"let" "[" (name ++ ",") "]" "=" expression`, if it comes next. It stands for a `let` of the list
/// and one of each item. The last of those is returned, and the others are added to `lines`.
fn unpacking(cursor: &mut Cursor, lines: &mut Vec<Line>) -> Result<Option<Line>, Diagnostic> {
    let (start, mut ahead) = (cursor.at, cursor.moved(cursor.at));
    if !(ahead.eat("let") && ahead.eat("[")) {
        return Ok(None);
    }
    cursor.at = ahead.at;
    let mut names = vec![cursor.take(Token::Name, "a name")?];
    while cursor.eat(",") {
        names.push(cursor.take(Token::Name, "a name")?);
    }
    cursor.expect("]")?;
    let (value, span) = (assigned(cursor)?, cursor.span_from(start));
    // No author can write this name.
    let list = Text::derived("#list".to_owned(), span.clone()).whole();
    lines.push(Line::Statement(Statement::Let(list.clone(), value), span.clone()));
    for (index, name) in (0..).zip(names) {
        let parts =
            [Expression::Name(list.clone()), Expression::Constant(Constant::Integer(index))];
        let item = Expression::Index(Box::new(parts));
        lines.push(Line::Statement(Statement::Let(name, item), span.clone()));
    }
    Ok(lines.pop())
}

fn at_line_end(cursor: &Cursor) -> bool {
    matches!(cursor.peek_text(), "" | "\n" | ";" | "}")
}

/// `name ":" | statement | instruction`
fn line(cursor: &mut Cursor, in_place: bool) -> Result<Line, Diagnostic> {
    if cursor.at_name_before(":") {
        let name = cursor.bump();
        cursor.bump();
        return Ok(Line::JumpLabel(name));
    } else if in_place && let Some(line) = statement(cursor)? {
        return Ok(line);
    }
    instruction(cursor, in_place).map(Line::Instruction)
}

/// A statement, if one comes next. Its first word is a keyword only where no instruction fits.
fn statement(cursor: &mut Cursor) -> Result<Option<Line>, Diagnostic> {
    let (start, word) = (cursor.at, cursor.peek_text());
    let mut after = cursor.moved(start);
    after.bump();
    let is_keyword = KEYWORDS.contains(&word) || TABLE.iter().any(|row| row.0 == word);
    let is_assignment_or_call = word == "@"
        || cursor.at_name_before("=")
        || (cursor.peek() == Token::Name && !is_keyword && matches!(after.peek_text(), "[" | "("));
    let head = |cursor: &Cursor| cursor.span_from(start);
    if is_assignment_or_call {
        return assignment_or_call(cursor).map(|it| Some(Line::Statement(it, head(cursor))));
    }
    let is_statement = match word {
        // The instruction `let` compares, and has a comma after its first operand.
        "let" => {
            after.at_name_before("=") || (!after.bump().range.is_empty() && at_line_end(&after))
        }
        "return" => !at_line_end(&after),
        _ => KEYWORDS.contains(&word),
    };
    if !is_statement {
        return Ok(None);
    }
    cursor.bump();
    let statement = match word {
        "let" => Statement::Let(cursor.take(Token::Name, "a name")?, assigned(cursor)?),
        "local" => Statement::Local(expression::variable(cursor)?, assigned(cursor)?),
        "return" => Statement::Return(expression::in_statement(cursor)?),
        "break" => Statement::Break,
        "continue" => Statement::Continue,
        "remove" => match expression::in_statement(cursor)? {
            Expression::Index(parts) => Statement::Remove(parts),
            _ => {
                let message = "expected `remove list[index]` or `remove map[key]`";
                return Err(Diagnostic::new(codes::INSTRUCTION, message).at(head(cursor)));
            }
        },
        "while" => {
            let (condition, span) = (expression::in_statement(cursor)?, head(cursor));
            return Ok(Some(Line::Statement(Statement::While(condition, block(cursor)?), span)));
        }
        "for" => {
            let name = cursor.take(Token::Name, "a name")?;
            cursor.expect("in")?;
            let (list, span) = (expression::in_statement(cursor)?, head(cursor));
            return Ok(Some(Line::Statement(Statement::For(name, list, block(cursor)?), span)));
        }
        _ => return branches(cursor, start).map(Some),
    };
    Ok(Some(Line::Statement(statement, head(cursor))))
}

/// `"=" expression`
fn assigned(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    cursor.expect("=")?;
    while cursor.eat("\n") {}
    expression::in_statement(cursor)
}

/// `target "=" expression | name "(" arguments ")"`
fn assignment_or_call(cursor: &mut Cursor) -> Result<Statement, Diagnostic> {
    let start = cursor.at;
    match expression::in_statement(cursor)? {
        Expression::Call(name, arguments) => Ok(Statement::Call(name, arguments)),
        target if is_assignable(&target) => Ok(Statement::Assign(target, assigned(cursor)?)),
        _ => Err(Diagnostic::new(codes::INSTRUCTION, "this value is not used")
            .at(cursor.span_from(start))
            .help("a statement assigns to `name`, `@name` or `name[key]`, or calls a template")),
    }
}

fn is_assignable(target: &Expression) -> bool {
    match target {
        Expression::Name(_) | Expression::Variable(_) => true,
        Expression::Index(parts) => is_assignable(&parts[0]),
        _ => false,
    }
}

/// `expression block ("else" "if" expression block)* ("else" block)?`, after `if`.
fn branches(cursor: &mut Cursor, mut start: usize) -> Result<Line, Diagnostic> {
    let mut branches = Vec::new();
    let otherwise = loop {
        let (condition, span) = (expression::in_statement(cursor)?, cursor.span_from(start));
        branches.push((condition, span, block(cursor)?));
        let mut ahead = cursor.moved(cursor.at);
        while ahead.eat("\n") {}
        if ahead.at_name_before(":") || !ahead.eat("else") {
            break Vec::new();
        }
        (cursor.at, start) = (ahead.at, ahead.at);
        if !cursor.eat("if") {
            break block(cursor)?;
        }
    };
    let span = branches[0].1.clone();
    Ok(Line::Statement(Statement::If(branches, otherwise), span))
}

/// `mnemonic (operand ** ",")`
fn instruction(cursor: &mut Cursor, in_place: bool) -> Result<Instruction, Diagnostic> {
    let start = cursor.at;
    let (rest, habits) = (cursor.rest(), if in_place { habits::INSTRUCTION } else { &[] });
    let explain = |error| habits::explain(error, rest, habits);
    let name = cursor.take(Token::Name, "an instruction").map_err(explain)?;
    let Some(&(mnemonic, opcode, roles)) = TABLE.iter().find(|row| row.0 == name.as_str()) else {
        let message = format!("unknown instruction {}", quote(name.as_str()));
        let error = Diagnostic::new(codes::INSTRUCTION, message).at(&name);
        let mut after = cursor.moved(cursor.at);
        if in_place && ["+", "-", "*"].iter().any(|sign| after.eat(sign)) {
            return Err(error
                .help(format!("write `{0} = {0} + 1`: there is no `+=` or `++`", name.as_str())));
        } else if in_place && name.as_str() == "else" {
            return Err(explain(error));
        }
        let keywords = KEYWORDS.into_iter().filter(|_| in_place);
        return Err(explain(
            error.suggest(name.as_str(), TABLE.iter().map(|row| row.0).chain(keywords)),
        ));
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
    match opcode {
        Opcode::Warn | Opcode::Error if in_place && cursor.eat("at") => {
            remarks(cursor, &mut operands)?;
        }
        Opcode::Macro if cursor.eat(",") => {
            operands.push(checked_operand(cursor, Role::Src, in_place)?);
            cursor.expect(",").map_err(|error| error.note(MACRO_FORM))?;
            operands.push(checked_operand(cursor, Role::Src, in_place)?);
        }
        Opcode::Macro if cursor.eat("%") => {
            if Grouping::named(cursor.peek_text()).is_none() {
                return Err(cursor.unexpected("`left`, `right` or `nonassoc`").note(MACRO_FORM));
            }
            let grouping = Constant::string(cursor.bump().as_str());
            operands.push(Operand::Expression(Expression::Constant(grouping)));
            operands.push(checked_operand(cursor, Role::Src, in_place)?);
        }
        _ => {}
    }
    if !at_line_end(cursor) {
        let error = with_form(cursor.unexpected("the end of the instruction"));
        return Err(match operands.last() {
            Some(Operand::Template(_)) => error.help("inside a template a backtick is written \\`"),
            _ => error,
        });
    }
    Ok(Instruction { opcode, operands, span: cursor.span_from(start) })
}

/// `place ("," text "at" place)* ("," help)?`, after a message and its `at`.
fn remarks(cursor: &mut Cursor, operands: &mut Vec<Operand>) -> Result<(), Diagnostic> {
    for mark in [",", "at"].into_iter().cycle() {
        while cursor.eat("\n") {}
        operands.push(Operand::Expression(expression::in_statement(cursor)?));
        if !cursor.eat(mark) {
            break;
        }
    }
    Ok(())
}

const MACRO_FORM: &str =
    "an operator is begun by `macro Name %left level` or `macro Name, grouping, level`";

fn checked_operand(cursor: &mut Cursor, role: Role, in_place: bool) -> Result<Operand, Diagnostic> {
    if role == Role::Map {
        let map = cursor.take(Token::Name, "the name of a map")?;
        return Ok(Operand::Expression(Expression::Name(map)));
    }
    let start = cursor.at;
    let has_dollar = cursor.peek_text() == "$";
    let operand = operand(cursor, in_place)?;
    let fits = match &operand {
        Operand::Register(_) | Operand::Expression(Expression::Variable(_)) if !has_dollar => true,
        Operand::Slot(_) => role != Role::Dst,
        Operand::Generator => role == Role::Dst,
        Operand::Expression(Expression::Name(_)) if !in_place && !has_dollar => false,
        Operand::Expression(target) if !has_dollar && is_assignable(target) => true,
        _ => matches!(role, Role::Src | Role::Offset),
    };
    if let (Operand::Expression(Expression::Name(name)), Role::Offset, false) =
        (&operand, role, has_dollar)
    {
        return Ok(Operand::JumpLabel(name.clone()));
    } else if fits {
        return Ok(operand);
    }
    let wanted = match role {
        Role::Dst => "a register (`r0` to `r2`), a generator (`g0` to `g3`) or a variable",
        Role::Acc => "a register (`r0` to `r2`), a stack slot (`s0` to `s2`) or a variable",
        _ => "a register (`r0` to `r2`), a stack slot (`s0` to `s2`) or a value",
    };
    let span = cursor.span_from(start);
    let message = format!("expected {wanted}, found {}", quote(span.as_str()));
    Err(Diagnostic::new(codes::INSTRUCTION, message).at(span))
}

/// An action in place may have any expression for an operand.
fn operand(cursor: &mut Cursor, in_place: bool) -> Result<Operand, Diagnostic> {
    let start = cursor.at;
    let simple = simple_operand(cursor, in_place);
    let is_complete = at_line_end(cursor) || matches!(cursor.peek_text(), "," | "at" | "%");
    if !in_place || (simple.is_ok() && is_complete) {
        return simple;
    }
    let mut again = cursor.moved(start);
    match (expression::in_statement(&mut again), simple) {
        (Ok(longer), simple) if simple.is_err() || again.at > cursor.at => {
            cursor.at = again.at;
            Ok(Operand::Expression(longer))
        }
        (Err(error), Ok(Operand::Expression(_))) if again.at > cursor.at => Err(error),
        (_, simple) => simple,
    }
}

fn simple_operand(cursor: &mut Cursor, in_place: bool) -> Result<Operand, Diagnostic> {
    Ok(Operand::Expression(match (cursor.peek(), cursor.peek_text()) {
        (Token::Name, _) => {
            let name = cursor.bump();
            match *name.as_str().as_bytes() {
                [b'r', digit @ b'0'..=b'2'] => return Ok(Operand::Register((digit - b'0').into())),
                [b's', digit @ b'0'..=b'2'] => return Ok(Operand::Slot((digit - b'0').into())),
                [b'g', b'0'..=b'3'] => return Ok(Operand::Generator),
                _ => Expression::Name(name),
            }
        }
        (Token::String, _) => {
            Expression::Constant(Constant::string(text(&cursor.bump(), in_place)))
        }
        (Token::Character, _) => {
            let error = cursor.error("expected one character between the quotes");
            let character = text(&cursor.bump(), in_place).parse().map_err(|_| error)?;
            Expression::Constant(Constant::Character(character))
        }
        (Token::Template, _) => return expression::template(cursor).map(Operand::Template),
        (Token::Integer | Token::Real, _) | (_, "-" | "+") => {
            Expression::Constant(expression::number(cursor)?)
        }
        (_, "@") => Expression::Variable(expression::variable(cursor)?),
        (_, "$") => {
            let dollar = cursor.bump();
            match cursor.eat("{") {
                true => expression::braced(cursor, &dollar)?,
                false => expression::label(cursor)?,
            }
        }
        _ => return Err(cursor.unexpected("an operand")),
    }))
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
