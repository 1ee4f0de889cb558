//! The syntax tree of what runs: templates, expressions, instructions and statements.

use std::sync::Arc;

use smol_str::SmolStr;

use super::opcode::{Arithmetic, Comparison, Opcode};
use super::pattern::Pattern;
use crate::constant::Constant;
use crate::diagnostic::Span;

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
    pub const ALL: [Self; 5] = [Self::None, Self::Xml, Self::Latex, Self::Json, Self::Url];

    pub fn name(self) -> &'static str {
        ["none", "xml", "latex", "json", "url"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|escape| escape.name() == name)
    }
}

/// Something that a rule or a named template does without reading input.
#[derive(Debug, Clone)]
pub(crate) enum Effect {
    Template(Template),
    Action(Vec<Line>),
}

#[derive(Debug, Clone)]
pub(crate) struct Template {
    pub parts: Arc<[Part]>,
    pub span: Span,
}

impl Template {
    /// The line of an action that writes it.
    pub fn emitted(self) -> Line {
        let span = self.span.clone();
        let operands = vec![Operand::Template(self)];
        Line::Instruction(Instruction { opcode: Opcode::Emit, operands, span })
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Part {
    Text(SmolStr),
    Value(Expression),
}

#[derive(Debug, Clone)]
pub(crate) enum Expression {
    Constant(Constant),
    /// A label, a parameter or a `let`. Before `[` and `|keys`, and after `in`, also a map.
    Name(Span),
    /// `label.group`
    Group(Span, Span),
    Variable(Span),
    Template(Template),
    List(Vec<Expression>),
    Call(Span, Vec<Expression>),
    /// `container[key]`
    Index(Box<[Expression; 2]>),
    /// The subject comes first, and the filter's arguments after it.
    Filter(Filter, Vec<Expression>),
    Search(Search, Arc<Pattern>, Vec<Expression>),
    /// `text|as(Name)`
    Read(Span, Box<Expression>),
    /// `map|keys`
    Keys(Span),
    /// `label|place`
    Place(Span),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
    /// What tells one use of a macro from all others. Only `endmacro` writes this.
    NextUse,
}

/// A filter that is a function of its subject and its arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
    Split,
    Join,
    Nearest,
    Literal,
    Template,
    Math(Math),
}

/// A filter of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Math {
    Floor,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Power,
    Decimals,
    Scientific,
}

impl Filter {
    /// The name, and the least and the most arguments.
    pub const TABLE: &[(&str, Self, usize, usize)] = &[
        ("raw", Self::Escape(Escape::None), 0, 0),
        ("xml", Self::Escape(Escape::Xml), 0, 0),
        ("latex", Self::Escape(Escape::Latex), 0, 0),
        ("json", Self::Escape(Escape::Json), 0, 0),
        ("url", Self::Escape(Escape::Url), 0, 0),
        ("trim", Self::Trim, 0, 0),
        ("upper", Self::Upper, 0, 0),
        ("lower", Self::Lower, 0, 0),
        ("entities", Self::Entities, 0, 0),
        ("unurl", Self::Unurl, 0, 0),
        ("length", Self::Length, 0, 0),
        ("int", Self::Integer, 0, 0),
        ("real", Self::Real, 0, 0),
        ("str", Self::String, 0, 0),
        ("code", Self::Code, 0, 0),
        ("char", Self::Character, 0, 0),
        ("slice", Self::Slice, 1, 2),
        ("find", Self::Find, 1, 1),
        ("common", Self::Common, 1, 1),
        ("repeat", Self::Repeat, 1, 1),
        ("split", Self::Split, 1, 1),
        ("join", Self::Join, 1, 1),
        ("nearest", Self::Nearest, 1, 1),
        ("literal", Self::Literal, 0, 0),
        ("template", Self::Template, 0, 0),
        ("floor", Self::Math(Math::Floor), 0, 0),
        ("sqrt", Self::Math(Math::Sqrt), 0, 0),
        ("exp", Self::Math(Math::Exp), 0, 0),
        ("ln", Self::Math(Math::Ln), 0, 0),
        ("sin", Self::Math(Math::Sin), 0, 0),
        ("cos", Self::Math(Math::Cos), 0, 0),
        ("tan", Self::Math(Math::Tan), 0, 0),
        ("asin", Self::Math(Math::Asin), 0, 0),
        ("acos", Self::Math(Math::Acos), 0, 0),
        ("atan", Self::Math(Math::Atan), 0, 0),
        ("power", Self::Math(Math::Power), 1, 1),
        ("decimals", Self::Math(Math::Decimals), 1, 1),
        ("scientific", Self::Math(Math::Scientific), 1, 1),
    ];

    pub fn name(self) -> &'static str {
        Self::TABLE.iter().find(|row| row.1 == self).map_or("", |row| row.0)
    }
}

/// A filter whose first argument is a regex.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    Match,
    Replace,
    Split,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Starts,
    Contains,
    In,
    Arithmetic(Arithmetic),
}

/// A line of `[Instructions]`, or a piece of an action in place.
#[derive(Debug, Clone)]
pub(crate) enum Line {
    Program(Span),
    JumpLabel(Span),
    Instruction(Instruction),
    /// The span leaves out any block.
    Statement(Statement, Span),
}

#[derive(Debug, Clone)]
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

#[derive(Debug, Clone)]
pub(crate) enum Operand {
    Register(u32),
    /// Counted from the top of the semantic stack.
    Slot(u32),
    /// Takes any value and keeps none.
    Generator,
    /// A string, built with no default escape.
    Template(Template),
    JumpLabel(Span),
    /// A bare name is a map or a nonterminal where the instruction wants one.
    Expression(Expression),
}

#[derive(Debug, Clone)]
pub(crate) enum Statement {
    Let(Span, Expression),
    /// `local @name = value`
    Local(Span, Expression),
    Assign(Expression, Expression),
    /// `remove container[key]`
    Remove(Box<[Expression; 2]>),
    /// Each condition with its span and its block, and the block after the last `else`.
    If(Vec<(Expression, Span, Vec<Line>)>, Vec<Line>),
    While(Expression, Vec<Line>),
    For(Span, Expression, Vec<Line>),
    Break,
    Continue,
    Return(Expression),
    /// Runs a named template for what it writes and does.
    Call(Span, Vec<Expression>),
}

impl Line {
    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&[Line]> {
        match self {
            Self::Statement(Statement::If(branches, otherwise), _) => {
                branches.iter().map(|branch| &branch.2[..]).chain([&otherwise[..]]).collect()
            }
            Self::Statement(Statement::While(_, block) | Statement::For(_, _, block), _) => {
                vec![block]
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is a `return` with a value, or holds one.
    pub fn may_return(&self) -> bool {
        matches!(self, Self::Statement(Statement::Return(_), _))
            || self.blocks().into_iter().flatten().any(Self::may_return)
    }

    /// Whether every way through it ends in a `return` with a value, or in an `error`.
    pub fn always_returns(&self) -> bool {
        match self {
            Self::Statement(Statement::Return(_), _) => true,
            Self::Statement(Statement::If(..), _) => {
                self.blocks().iter().all(|block| block.iter().any(Self::always_returns))
            }
            Self::Instruction(instruction) => instruction.opcode == Opcode::Error,
            _ => false,
        }
    }
}
