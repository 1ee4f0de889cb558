//! The syntax tree of what a language file defines.

use std::sync::Arc;

use smol_str::SmolStr;

use super::code::{Effect, Expression, Line};
use super::opcode::Kind;
use super::pattern::Pattern;
use crate::constant::Constant;
use crate::diagnostic::Span;

/// One line of a language file, or one `def…` or `undef…` instruction.
#[derive(Debug, Clone)]
pub(crate) enum Definition {
    Setting {
        key: Span,
        value: Span,
    },
    /// The language is in the short notation, which has other defaults and declares nothing.
    ShortNotation,
    Name(Kind, Span),
    /// A name whose definition has an error. It is declared, so that its uses raise no more.
    Damaged(Kind, Span),
    /// What messages call a nonterminal or a token.
    Description(Kind, Span, SmolStr),
    Production(Production),
    Rule(Rule),
    Keyword {
        terminal: Span,
        shape: Shape,
    },
    Symbol {
        terminal: Span,
        shape: Shape,
    },
    OutShape {
        name: Span,
        shape: Shape,
    },
    Line(Line),
    Token(TokenRule),
    Template(NamedTemplate),
    Variable {
        name: Span,
        value: Constant,
    },
    MapEntries {
        map: Span,
        keys: Vec<SmolStr>,
        value: Constant,
    },
    Remove(Removal),
}

#[derive(Debug, Clone)]
pub(crate) enum Removal {
    Name(Kind, Span),
    Production(Production),
    Rule(Rule),
    Keyword(Shape),
    Symbol(Shape),
    OutShape(Span),
    Token(Span),
    Instruction(i64, Span),
}

/// A keyword or symbol as written, and the text that it stands for.
#[derive(Debug, Clone)]
pub(crate) struct Shape {
    pub span: Span,
    pub text: SmolStr,
}

/// `A ::= [Nonterminal] (terminal) {action} <outterm>`
#[derive(Debug, Clone)]
pub(crate) struct Production {
    pub span: Span,
    pub head: Span,
    pub symbols: Vec<(Kind, Span)>,
}

/// One alternative of `Name[Parameter] = …`.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    pub head: Span,
    pub parameters: Vec<Span>,
    pub precedence: Option<Precedence>,
    pub body: Sequence,
}

/// How tightly an alternative binds. A higher level binds tighter.
pub(crate) type Level = i64;

/// `%left 60`
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Precedence {
    pub grouping: Grouping,
    pub level: Level,
}

impl Precedence {
    /// The level of an alternative that states none.
    pub const TIGHTEST: Level = Level::MAX;
    pub const LOOSEST: Level = Level::MIN;
    /// A stated level leaves room for "one more", and for those two.
    pub const LEVELS: std::ops::Range<Level> = Level::MIN + 1..Level::MAX - 1;

    /// The least level of the left operand.
    #[inline]
    pub fn left_floor(self) -> Level {
        self.level + Level::from(self.grouping != Grouping::Left)
    }

    pub fn right_floor(self) -> Level {
        self.level + Level::from(self.grouping != Grouping::Right)
    }
}

impl std::fmt::Display for Precedence {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "%{} {}", Grouping::NAMES[self.grouping as usize], self.level)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Grouping {
    Left,
    Right,
    Neither,
}

impl Grouping {
    pub const NAMES: [&str; 3] = ["left", "right", "nonassoc"];

    pub fn named(name: &str) -> Option<Self> {
        let index = Self::NAMES.iter().position(|&known| known == name)?;
        Some([Self::Left, Self::Right, Self::Neither][index])
    }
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

impl Item {
    pub fn unlabelled(kind: ItemKind, span: &Span) -> Self {
        Self { label: None, kind, span: span.clone() }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum ItemKind {
    Name(Span),
    /// `Name%60`
    Bounded(Span, Level),
    /// `Name[item, item]`
    Applied(Span, Vec<Item>),
    Literal(SmolStr),
    OutTerm(Span),
    Effect(Effect),
    /// `x*` is a group too, of one alternative.
    Group {
        alternatives: Vec<Sequence>,
        repeat: Repeat,
        greedy: bool,
    },
    /// `x ++ s`, or `x ** s` if it may be empty.
    Separated {
        parts: Box<[Item; 2]>,
        may_be_empty: bool,
        greedy: bool,
    },
    /// Starts the group again that lies this many groups further out. `Separated` becomes one.
    Again(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Repeat {
    Once,
    Optional,
    Any,
    AtLeastOnce,
    /// Once, unless an [`ItemKind::Again`] inside it is reached.
    Separated,
}

impl Repeat {
    pub fn mark(self) -> &'static str {
        ["", "?", "*", "+", "++"][self as usize]
    }

    pub fn may_be_skipped(self) -> bool {
        matches!(self, Self::Optional | Self::Any)
    }
}

/// `name(parameter, parameter) = effect effect`
#[derive(Debug, Clone)]
pub(crate) struct NamedTemplate {
    pub name: Span,
    pub parameters: Vec<Span>,
    pub body: Vec<Line>,
}

/// `name = /regex/ word word`
#[derive(Debug, Clone)]
pub(crate) struct TokenRule {
    pub name: Span,
    pub pattern: Arc<Pattern>,
    pub conversion: Conversion,
    /// It is dropped between tokens.
    pub skip: bool,
    /// It is recognised but takes up no text.
    pub peek: bool,
    pub closing: Option<Closing>,
    pub guards: Vec<Guard>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conversion {
    None,
    Integer,
    Real,
    String,
}

/// Makes the pattern an opener, which matches only where a closer answers it.
#[derive(Debug, Clone)]
pub(crate) struct Closing {
    /// The closer, up to the first group that it repeats.
    pub closer: Arc<Pattern>,
    pub repeats: Vec<Repeated>,
    /// The token runs through the closer; else it is the opener alone.
    pub whole: bool,
    /// Openers met on the way need closers of their own.
    pub nests: bool,
    /// Gives up the search.
    pub unless: Option<Arc<Pattern>>,
    /// Text in which nothing counts.
    pub ignoring: Option<Arc<Pattern>>,
}

/// `\1` in a closer, and what follows up to the next.
#[derive(Debug, Clone)]
pub(crate) struct Repeated {
    pub group: usize,
    /// Under `(?i)`, ASCII letters may differ in case from the opener's.
    pub folds_case: bool,
    /// The bytes that the group's text may hold, and at most how many.
    pub alphabet: Box<[bool; 256]>,
    pub longest: usize,
    pub then: Arc<Pattern>,
}

#[derive(Debug, Clone)]
pub(crate) enum Guard {
    /// What follows must match, or must not.
    Before(Arc<Pattern>, bool),
    /// The character before must match, or must not.
    After(Arc<Pattern>, bool),
    If(Expression),
}

impl TokenRule {
    pub fn patterns(&self) -> impl Iterator<Item = &Arc<Pattern>> {
        let closing = self.closing.iter().flat_map(|closing| {
            [Some(&closing.closer), closing.unless.as_ref(), closing.ignoring.as_ref()]
                .into_iter()
                .chain(closing.repeats.iter().map(|repeated| Some(&repeated.then)))
        });
        let guards = self.guards.iter().map(|guard| match guard {
            Guard::Before(pattern, _) | Guard::After(pattern, _) => Some(pattern),
            Guard::If(_) => None,
        });
        std::iter::once(&self.pattern).chain(closing.chain(guards).flatten())
    }
}
