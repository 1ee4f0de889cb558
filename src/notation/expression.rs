//! Reads expressions and templates, each of which may hold the other.

use super::code::{Expression, Filter, Operator, Part, Search, Template};
use super::cursor::{Cursor, Token, literal, literal_escape};
use super::opcode::{Arithmetic, Comparison};
use super::{habits, regex};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes, quote};

/// The filters that are not in [`Filter::TABLE`], since they take more than values.
pub(super) const OTHER_FILTERS: [&str; 5] = ["replace", "match", "as", "keys", "place"];
const NOT_POWER: u8 = 3;

/// The operator spelt `text`, and how tightly it binds.
pub(super) fn operator(text: &str) -> Option<(Operator, u8)> {
    let compare = |comparison| (Operator::Compare(comparison), 4);
    let compute = |arithmetic, power| (Operator::Arithmetic(arithmetic), power);
    Some(match text {
        "or" => (Operator::Or, 1),
        "and" => (Operator::And, 2),
        "==" => compare(Comparison::Equal),
        "!=" => compare(Comparison::NotEqual),
        "<" => compare(Comparison::Less),
        "<=" => compare(Comparison::LessOrEqual),
        ">" => compare(Comparison::Greater),
        ">=" => compare(Comparison::GreaterOrEqual),
        "starts" => (Operator::Starts, 4),
        "contains" => (Operator::Contains, 4),
        "in" => (Operator::In, 4),
        "+" => compute(Arithmetic::Add, 5),
        "-" => compute(Arithmetic::Sub, 5),
        "*" => compute(Arithmetic::Mul, 6),
        "div" => compute(Arithmetic::Div, 6),
        "mod" => compute(Arithmetic::Mod, 6),
        _ => return None,
    })
}

/// What the end of a line means to an expression.
#[derive(Clone, Copy, PartialEq)]
enum LineEnd {
    Ends,
    /// It ends the expression, unless an operator stands before it, or `?` or `:` after it.
    MayEnd,
    Nothing,
}

/// `expression "}"`, after `${`.
pub(super) fn braced(cursor: &mut Cursor, opener: &Span) -> Result<Expression, Diagnostic> {
    let inner = Parser { cursor, line_end: LineEnd::Nothing }.expression()?;
    cursor.close("}", opener).map_err(|error| cursor.explain(error, habits::OPERATOR))?;
    Ok(inner)
}

/// An expression that ends with its line at the latest.
pub(super) fn in_line(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    Parser { cursor, line_end: LineEnd::Ends }.expression()
}

pub(super) fn in_statement(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    Parser { cursor, line_end: LineEnd::MayEnd }.expression()
}

struct Parser<'a, 'text> {
    cursor: &'a mut Cursor<'text>,
    line_end: LineEnd,
}

impl<'text> Parser<'_, 'text> {
    fn peek(&mut self) -> &'text str {
        self.pass_line_ends();
        self.cursor.peek_text()
    }

    #[inline(always)]
    fn pass_line_ends(&mut self) {
        while self.line_end == LineEnd::Nothing && self.cursor.peek() == Token::Newline {
            self.cursor.bump_text();
        }
    }

    #[inline(always)]
    fn eat(&mut self, text: &str) -> bool {
        self.pass_line_ends();
        self.cursor.eat(text)
    }

    /// Like `eat`, also at the start of the next line.
    fn eat_continuing(&mut self, text: &str) -> bool {
        if self.line_end == LineEnd::MayEnd && self.cursor.peek() == Token::Newline {
            let mut ahead = self.cursor.moved(self.cursor.at);
            if ahead.eat("\n") && ahead.is_at(text) {
                self.cursor.bump();
            }
        }
        self.eat(text)
    }

    fn nested<T>(
        &mut self,
        line_end: LineEnd,
        inner: impl FnOnce(&mut Parser) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.cursor.nested(codes::TEMPLATE, |cursor| inner(&mut Parser { cursor, line_end }))
    }

    /// The operand that an operator calls for.
    fn operand(&mut self, least_power: Option<u8>) -> Result<Expression, Diagnostic> {
        while self.line_end == LineEnd::MayEnd && self.cursor.eat("\n") {}
        match least_power {
            Some(power) => self.nested(self.line_end, |parser| parser.binary(power)),
            None => self.expression(),
        }
    }

    /// `binary ("?" expression (":" expression)?)?`
    fn expression(&mut self) -> Result<Expression, Diagnostic> {
        self.nested(self.line_end, |parser| {
            let condition = parser.binary(0)?;
            if !parser.eat_continuing("?") {
                return Ok(condition);
            }
            let then = parser.operand(None)?;
            let otherwise = match parser.eat_continuing(":") {
                true => parser.operand(None)?,
                false => Expression::Constant(Constant::string("")),
            };
            Ok(Expression::Conditional(Box::new([condition, then, otherwise])))
        })
    }

    /// `("not" binary | filtered) (operator binary | "in" filtered)*`, by precedence climbing.
    fn binary(&mut self, least_power: u8) -> Result<Expression, Diagnostic> {
        let mut left = match self.eat("not") {
            true => Expression::Not(Box::new(self.operand(Some(NOT_POWER))?)),
            false => self.filtered()?,
        };
        while let Some((operator, power)) = operator(self.peek())
            && power >= least_power
        {
            self.cursor.bump();
            let tighter = if operator == Operator::In { u8::MAX } else { power + 1 };
            left = Expression::Binary(operator, Box::new([left, self.operand(Some(tighter))?]));
            self.cursor.deepen()?;
        }
        Ok(left)
    }

    /// `atom ("|" filter | "[" expression "]")*`
    fn filtered(&mut self) -> Result<Expression, Diagnostic> {
        let mut subject = self.atom()?;
        loop {
            subject = if self.cursor.peek_text() == "[" {
                Expression::Index(Box::new([subject, self.bracketed("]")?]))
            } else if self.eat("|") {
                self.filter(subject)?
            } else {
                return Ok(subject);
            };
            self.cursor.deepen()?;
        }
    }

    /// `name ("(" arguments ")")?`
    fn filter(&mut self, subject: Expression) -> Result<Expression, Diagnostic> {
        let span = self.cursor.take(Token::Name, "the name of a filter");
        let span = span.map_err(|error| self.cursor.explain(error, habits::FILTER))?;
        let name = span.as_str();
        let error = |message: String| Diagnostic::new(codes::TEMPLATE, message).at(&span);
        let mut ahead = self.cursor.moved(self.cursor.at);
        match (name, subject) {
            ("keys", Expression::Name(map)) => Ok(Expression::Keys(map)),
            ("keys", _) => Err(error("`keys` goes after the name of a map".into())),
            ("place", Expression::Name(label)) => Ok(Expression::Place(label)),
            ("place", _) => Err(error("`place` goes after a label".into())),
            ("as", subject) => {
                self.cursor.expect("(")?;
                let start = self.cursor.take(Token::Name, "a nonterminal")?;
                self.cursor.expect(")").map(|()| Expression::Read(start, Box::new(subject)))
            }
            ("match", subject) => self.search(Search::Match, subject),
            ("replace", subject) => self.search(Search::Replace, subject),
            ("split", subject) if ahead.eat("(") && ahead.peek() == Token::Regex => {
                self.search(Search::Split, subject)
            }
            (_, subject) => {
                let Some(&(_, filter, least, most)) = Filter::TABLE.iter().find(|it| it.0 == name)
                else {
                    let known =
                        Vec::from_iter(Filter::TABLE.iter().map(|it| it.0).chain(OTHER_FILTERS));
                    let list = format!("the filters are {}", known.join(", "));
                    let error = error(format!("unknown filter {}", quote(name)));
                    return Err(error.suggest(name, known).or_help(list));
                };
                let mut operands = vec![subject];
                if self.peek() == "(" {
                    operands.extend(self.listed(")")?);
                }
                match operands.len() - 1 {
                    given if (least..=most).contains(&given) => {
                        Ok(Expression::Filter(filter, operands))
                    }
                    given if least == most => {
                        Err(error(format!("`{name}` takes {least} argument(s), not {given}")))
                    }
                    given => Err(error(format!(
                        "`{name}` takes {least} or {most} arguments, not {given}"
                    ))),
                }
            }
        }
    }

    /// `"(" regex ("," expression)? ")"`
    fn search(&mut self, search: Search, subject: Expression) -> Result<Expression, Diagnostic> {
        self.cursor.expect("(")?;
        let (pattern, mut operands) = (regex::pattern(self.cursor)?, vec![subject]);
        if search == Search::Replace {
            self.cursor.expect(",")?;
            operands.push(self.within_brackets().expression()?);
        }
        self.cursor.expect(")").map(|()| Expression::Search(search, pattern, operands))
    }

    fn within_brackets(&mut self) -> Parser<'_, 'text> {
        let is_one_line = self.line_end == LineEnd::Ends;
        Parser {
            cursor: self.cursor,
            line_end: if is_one_line { LineEnd::Ends } else { LineEnd::Nothing },
        }
    }

    /// `opener (expression ** ",") ","? closer`
    fn listed(&mut self, closer: &str) -> Result<Vec<Expression>, Diagnostic> {
        let (opener, mut listed) = (self.cursor.bump(), Vec::new());
        let mut inner = self.within_brackets();
        while inner.peek() != closer {
            listed.push(inner.expression()?);
            if !inner.eat(",") {
                break;
            }
        }
        self.cursor.close(closer, &opener).map(|()| listed)
    }

    fn bracketed(&mut self, closer: &str) -> Result<Expression, Diagnostic> {
        let opener = self.cursor.bump();
        let inner = self.within_brackets().expression()?;
        self.cursor.close(closer, &opener).map(|()| inner)
    }

    /// A name, variable, constant, template, call, list, or an expression in brackets.
    fn atom(&mut self) -> Result<Expression, Diagnostic> {
        let text = self.peek();
        Ok(match (self.cursor.peek(), text) {
            (Token::Name, _) if self.cursor.at_name_before("(") => {
                Expression::Call(self.cursor.bump(), self.listed(")")?)
            }
            (Token::Name, _) => label(self.cursor)?,
            (Token::String, _) => Expression::Constant(Constant::string(literal(self.cursor)?)),
            (Token::Template, _) => Expression::Template(template(self.cursor)?),
            (Token::Integer | Token::Real, _) => Expression::Constant(number(self.cursor)?),
            (_, "-") => self.negative()?,
            (_, "@") => Expression::Variable(variable(self.cursor)?),
            (_, "(") => self.bracketed(")")?,
            (_, "[") => Expression::List(self.listed("]")?),
            _ => {
                let error = self.cursor.unexpected("a label, a variable or a value");
                return Err(self.cursor.explain(error, habits::OPERAND));
            }
        })
    }

    /// `"-" (number | filtered)`
    fn negative(&mut self) -> Result<Expression, Diagnostic> {
        let mut ahead = self.cursor.moved(self.cursor.at);
        if ahead.eat("-") && matches!(ahead.peek(), Token::Integer | Token::Real) {
            return number(self.cursor).map(Expression::Constant);
        }
        self.cursor.bump();
        let sides = [Expression::Constant(Constant::Integer(0)), self.operand(Some(u8::MAX))?];
        Ok(Expression::Binary(Operator::Arithmetic(Arithmetic::Sub), Box::new(sides)))
    }
}

/// `name ("." (name | integer))?`
pub(super) fn label(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    let name = cursor.take(Token::Name, "a label")?;
    let group = match cursor.eat(".") {
        true if cursor.peek() == Token::Integer => cursor.bump(),
        true => cursor.take(Token::Name, "the name or number of a regex group")?,
        false => return Ok(Expression::Name(name)),
    };
    Ok(Expression::Group(name, group))
}

/// `"@" name`
pub(super) fn variable(cursor: &mut Cursor) -> Result<Span, Diagnostic> {
    cursor.expect("@")?;
    cursor.take(Token::Name, "the name of a variable")
}

/// `("-" | "+")? (integer | real)`
pub(super) fn number(cursor: &mut Cursor) -> Result<Constant, Diagnostic> {
    let sign = ["-", "+"].into_iter().find(|sign| cursor.eat(sign)).unwrap_or_default();
    let text = [sign, cursor.peek_text()].concat();
    let value = match cursor.peek() {
        Token::Integer => text.parse().ok().map(Constant::Integer),
        Token::Real => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Constant::Real),
        _ => return Err(cursor.unexpected("a number")),
    };
    let value = value.ok_or_else(|| cursor.error("this number does not fit in 64 bits"))?;
    cursor.bump();
    Ok(value)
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
                let value = cursor.nested(codes::TEMPLATE, |inner| braced(inner, &opener))?;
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
    Ok(Template { parts: parts.into(), span: cursor.span_from(start) })
}

fn unknown_escape(span: Span) -> Diagnostic {
    Diagnostic::new(codes::TEMPLATE, "unknown escape in a template")
        .at(span)
        .note(r#"the escapes are \" \\ \n \t \` and \$"#)
        .help("in a template that opens with r` a backslash is itself")
}
