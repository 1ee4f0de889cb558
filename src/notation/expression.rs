//! Expressions: what stands in `${…}` and after a token's `if`.

use std::cmp::Ordering;

use super::cursor::{Cursor, Token, literal};
use super::{Escape, Reference, Search, Template, habits, template};
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expression {
    Constant(Value),
    Label(Label),
    /// A label that linking found to be a named template's parameter.
    Parameter(usize),
    /// A label that linking found to be a guard's `text`.
    Matched,
    Variable(Reference),
    Template(Template),
    Call(Reference, Vec<Expression>),
    Entry(Reference, Box<Expression>),
    HasEntry(Reference, Box<Expression>),
    /// The subject comes first, and the filter's arguments after it.
    Filter(Filter, Vec<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
    /// Linking puts this around an operator or a filter that has an effect among its operands.
    Effectful(Box<Expression>),
}

impl Expression {
    /// Whether it writes a template or runs code, once linked. If not, it only looks at values.
    #[inline]
    pub fn has_effects(&self) -> bool {
        matches!(
            self,
            Self::Template(_)
                | Self::Call(..)
                | Self::Filter(Filter::As(_), _)
                | Self::Effectful(_)
        )
    }
}

/// A use of a label. Two are equal if they stand on the same items, whatever their names.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Label {
    pub name: Span,
    /// The regex group in `name.group`.
    pub group: Option<Span>,
    /// Filled by linking: the items with this name, in order.
    pub sources: Vec<LabelSource>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LabelSource {
    pub slot: u32,
    /// The alternatives of a group share slots. Outside it, the label counts only if each of these
    /// slots records that this alternative was taken.
    pub taken: Vec<(u32, u32)>,
    pub group: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Filter {
    Escape(Escape),
    Trim,
    Upper,
    Lower,
    Entities,
    Unurl,
    Length,
    Integer,
    Real,
    String,
    Code,
    Character,
    Slice,
    Find,
    Common,
    Repeat,
    Replace(Search),
    Match(Search),
    As(Reference),
}

/// The filters that take plain arguments, with the least and the most that they take.
const FILTERS: [(&str, Filter, usize, usize); 16] = [
    ("raw", Filter::Escape(Escape::None), 0, 0),
    ("trim", Filter::Trim, 0, 0),
    ("upper", Filter::Upper, 0, 0),
    ("lower", Filter::Lower, 0, 0),
    ("entities", Filter::Entities, 0, 0),
    ("unurl", Filter::Unurl, 0, 0),
    ("length", Filter::Length, 0, 0),
    ("int", Filter::Integer, 0, 0),
    ("real", Filter::Real, 0, 0),
    ("str", Filter::String, 0, 0),
    ("code", Filter::Code, 0, 0),
    ("char", Filter::Character, 0, 0),
    ("slice", Filter::Slice, 1, 2),
    ("find", Filter::Find, 1, 1),
    ("common", Filter::Common, 1, 1),
    ("repeat", Filter::Repeat, 1, 1),
];
const OTHER_FILTERS: [&str; 7] = ["xml", "latex", "json", "url", "replace", "match", "as"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Starts,
    Contains,
    Arithmetic(super::Arithmetic),
}

const NOT_POWER: u8 = 3;
const COMPARISON_POWER: u8 = 4;

/// The operator spelt `text`, and how tightly it binds.
fn operator(text: &str) -> Option<(Operator, u8)> {
    use super::Arithmetic::*;
    let compare = |comparison| (Operator::Compare(comparison), COMPARISON_POWER);
    Some(match text {
        "or" => (Operator::Or, 1),
        "and" => (Operator::And, 2),
        "==" => compare(Comparison::Equal),
        "!=" => compare(Comparison::NotEqual),
        "<" => compare(Comparison::Less),
        "<=" => compare(Comparison::LessOrEqual),
        ">" => compare(Comparison::Greater),
        ">=" => compare(Comparison::GreaterOrEqual),
        "starts" => (Operator::Starts, COMPARISON_POWER),
        "contains" => (Operator::Contains, COMPARISON_POWER),
        "+" => (Operator::Arithmetic(Add), 5),
        "-" => (Operator::Arithmetic(Sub), 5),
        "*" => (Operator::Arithmetic(Mul), 6),
        "div" => (Operator::Arithmetic(Div), 6),
        "mod" => (Operator::Arithmetic(Mod), 6),
        _ => return None,
    })
}

/// `expression "}"`, after `${`.
pub(super) fn braced(cursor: &mut Cursor, opener: &Span) -> Result<Expression, Diagnostic> {
    let inner = Parser { cursor, spans_lines: true }.expression()?;
    cursor.close("}", opener).map_err(|error| cursor.explain(error, habits::OPERATOR))?;
    Ok(inner)
}

/// An expression that ends with its line at the latest.
pub(super) fn in_line(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    Parser { cursor, spans_lines: false }.expression()
}

struct Parser<'a, 'text> {
    cursor: &'a mut Cursor<'text>,
    spans_lines: bool,
}

impl<'text> Parser<'_, 'text> {
    fn peek(&mut self) -> &'text str {
        while self.spans_lines && self.cursor.eat("\n") {}
        self.cursor.peek_text()
    }

    fn eat(&mut self, text: &str) -> bool {
        self.peek() == text && self.cursor.eat(text)
    }

    fn nested<T>(
        &mut self,
        inner: impl FnOnce(&mut Parser) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let spans_lines = self.spans_lines;
        self.cursor.nested(codes::TEMPLATE, |cursor| inner(&mut Parser { cursor, spans_lines }))
    }

    /// `binary ("?" expression (":" expression)?)?`
    fn expression(&mut self) -> Result<Expression, Diagnostic> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            if !parser.eat("?") {
                return Ok(condition);
            }
            let then = parser.expression()?;
            let otherwise = match parser.eat(":") {
                true => parser.expression()?,
                false => Expression::Constant(Value::string("")),
            };
            Ok(Expression::Conditional(Box::new([condition, then, otherwise])))
        })
    }

    /// `("not" binary | filtered) (operator binary | "in" map)*`, by precedence climbing.
    fn binary(&mut self, least_power: u8) -> Result<Expression, Diagnostic> {
        let mut left = match self.eat("not") {
            true => Expression::Not(Box::new(self.nested(|parser| parser.binary(NOT_POWER))?)),
            false => self.filtered()?,
        };
        loop {
            if least_power <= COMPARISON_POWER && self.eat("in") {
                let map = self.cursor.take(Token::Name, "the name of a map")?;
                left = Expression::HasEntry(map.into(), Box::new(left));
            } else if let Some((operator, power)) = operator(self.peek())
                && power >= least_power
            {
                self.cursor.bump();
                let right = self.nested(|parser| parser.binary(power + 1))?;
                left = Expression::Binary(operator, Box::new([left, right]));
            } else {
                return Ok(left);
            }
            self.cursor.deepen()?;
        }
    }

    /// `atom ("|" filter)*`
    fn filtered(&mut self) -> Result<Expression, Diagnostic> {
        let mut subject = self.atom()?;
        while self.eat("|") {
            self.cursor.deepen()?;
            let mut arguments = vec![subject];
            let filter = self.filter(&mut arguments)?;
            subject = Expression::Filter(filter, arguments);
        }
        Ok(subject)
    }

    /// `name ("(" arguments ")")?`
    fn filter(&mut self, arguments: &mut Vec<Expression>) -> Result<Filter, Diagnostic> {
        let span = self.cursor.take(Token::Name, "the name of a filter");
        let span = span.map_err(|error| self.cursor.explain(error, habits::FILTER))?;
        let name = span.as_str();
        let error = |message: String| Diagnostic::new(codes::TEMPLATE, message).at(&span);
        if matches!(name, "as" | "match" | "replace") {
            self.cursor.expect("(")?;
            let filter = match name {
                "as" => Filter::As(self.cursor.take(Token::Name, "a nonterminal")?.into()),
                "match" => Filter::Match(Search::parse(self.cursor)?),
                _ => {
                    let search = Search::parse(self.cursor)?;
                    self.cursor.expect(",")?;
                    arguments.push(self.expression()?);
                    Filter::Replace(search)
                }
            };
            return self.cursor.expect(")").map(|()| filter);
        }
        let escape = Escape::named(name).map(|escape| (name, Filter::Escape(escape), 0, 0));
        let Some((_, filter, least, most)) =
            FILTERS.into_iter().find(|row| row.0 == name).or(escape)
        else {
            let known = FILTERS.iter().map(|row| row.0).chain(OTHER_FILTERS).collect::<Vec<_>>();
            let error = error(format!("unknown filter {}", quote(name)));
            let list = format!("the filters are {}", known.join(", "));
            return Err(error.suggest(name, known).or_help(list));
        };
        if self.peek() == "(" {
            arguments.extend(self.arguments()?);
        }
        match arguments.len() - 1 {
            given if (least..=most).contains(&given) => Ok(filter),
            given if least == most => {
                Err(error(format!("`{name}` takes {least} argument(s), not {given}")))
            }
            given => Err(error(format!("`{name}` takes {least} or {most} arguments, not {given}"))),
        }
    }

    /// `"(" (expression ("," expression)*)? ")"`
    fn arguments(&mut self) -> Result<Vec<Expression>, Diagnostic> {
        let opener = self.cursor.bump();
        let mut arguments = Vec::new();
        while self.peek() != ")" && (arguments.is_empty() || self.eat(",")) {
            arguments.push(self.expression()?);
        }
        self.cursor.close(")", &opener).map(|()| arguments)
    }

    fn bracketed(&mut self, closer: &str) -> Result<Expression, Diagnostic> {
        let opener = self.cursor.bump();
        let inner = self.expression()?;
        self.cursor.close(closer, &opener).map(|()| inner)
    }

    /// A label, variable, constant, template, call, map entry, or an expression in brackets.
    fn atom(&mut self) -> Result<Expression, Diagnostic> {
        let text = self.peek();
        Ok(match (self.cursor.peek(), text) {
            (Token::Name, _) if self.cursor.at_name_before("(") => {
                Expression::Call(self.cursor.bump().into(), self.arguments()?)
            }
            (Token::Name, _) if self.cursor.at_name_before("[") => {
                Expression::Entry(self.cursor.bump().into(), Box::new(self.bracketed("]")?))
            }
            (Token::Name, _) => label(self.cursor)?,
            (Token::String, _) => Expression::Constant(Value::string(literal(self.cursor)?)),
            (Token::Template, _) => Expression::Template(template::template(self.cursor)?),
            (Token::Integer | Token::Real, _) | (_, "-") => {
                Expression::Constant(number(self.cursor)?)
            }
            (_, "@") => Expression::Variable(variable(self.cursor)?),
            (_, "(") => self.bracketed(")")?,
            _ => {
                let error = self.cursor.unexpected("a label, a variable or a value");
                return Err(self.cursor.explain(error, habits::OPERAND));
            }
        })
    }
}

/// `name ("." (name | integer))?`
pub(super) fn label(cursor: &mut Cursor) -> Result<Expression, Diagnostic> {
    let name = cursor.take(Token::Name, "a label")?;
    let group = match cursor.eat(".") {
        true if cursor.peek() == Token::Integer => Some(cursor.bump()),
        true => Some(cursor.take(Token::Name, "the name or number of a regex group")?),
        false => None,
    };
    Ok(Expression::Label(Label { name, group, sources: Vec::new() }))
}

/// `"@" name`
pub(super) fn variable(cursor: &mut Cursor) -> Result<Reference, Diagnostic> {
    cursor.expect("@")?;
    Ok(cursor.take(Token::Name, "the name of a variable")?.into())
}

/// `("-" | "+")? (integer | real)`
pub(super) fn number(cursor: &mut Cursor) -> Result<Value, Diagnostic> {
    let sign = ["-", "+"].into_iter().find(|sign| cursor.eat(sign)).unwrap_or_default();
    let text = [sign, cursor.peek_text()].concat();
    let value = match cursor.peek() {
        Token::Integer => text.parse().ok().map(Value::Integer),
        Token::Real => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real),
        _ => return Err(cursor.unexpected("a number")),
    };
    let value = value.ok_or_else(|| cursor.error("this number does not fit in 64 bits"))?;
    cursor.bump();
    Ok(value)
}
