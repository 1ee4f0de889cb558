//! Reads the text of a language file into [`Definition`]s.
//!
//! The `def…` instructions come through the same functions, so a definition means the same in a
//! file and at run time. Nothing here knows what a name refers to: `language` fills in the ids
//! that [`Reference`] and [`Label`] leave open.

mod bytewise;
pub(crate) mod classic;
mod cursor;
mod expression;
pub(crate) mod file;
mod fragment;
mod habits;
mod instruction;
mod opcode;
mod pattern;
mod rule;
mod settings;
mod template;
mod token;

use smol_str::SmolStr;

pub(crate) use self::classic::Production;
pub(crate) use self::expression::{Comparison, Expression, Filter, Label, LabelSource, Operator};
pub(crate) use self::instruction::{Instruction, Line, Operand, Reference, parse_lines};
pub(crate) use self::opcode::{Arithmetic, Opcode};
pub(crate) use self::pattern::{Pattern, Search};
pub(crate) use self::rule::{Item, ItemKind, Repeat, Rule, Sequence, parse_rules};
pub(crate) use self::settings::{Settings, Special};
pub(crate) use self::template::{Effect, Escape, NamedTemplate, Part, Template, parse_templates};
pub(crate) use self::token::{Closing, Conversion, Guard, TokenRule, parse_tokens};
use crate::diagnostic::Span;
use crate::value::Value;

/// The four namespaces of a grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Terminal,
    Nonterminal,
    OutTerm,
    Action,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        ["terminal", "nonterminal", "output terminal", "action"][self as usize]
    }

    pub fn section(self) -> &'static str {
        ["Terminals", "Nonterminals", "OutTerms", "Actions"][self as usize]
    }
}

/// A keyword or symbol as written, and the text that it stands for.
#[derive(Debug, Clone)]
pub(crate) struct Shape {
    pub span: Span,
    pub text: SmolStr,
}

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
        value: Value,
    },
    MapEntry {
        map: Span,
        key: SmolStr,
        value: Value,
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
