//! Reads the text of a language file into [`Definition`]s.
//!
//! `definition` and `code` are the syntax tree, and the other files read one section or one kind of
//! phrase each. The `def…` instructions come through the same functions, so a definition means the
//! same in a file and at run time. Nothing here knows what a name refers to.

mod action;
pub(crate) mod classic;
mod closer;
mod code;
mod cursor;
mod definition;
mod expression;
pub(crate) mod file;
mod habits;
mod opcode;
mod outline;
mod pattern;
mod regex;
mod regex_crate;
mod rule;
mod settings;
mod token;
#[cfg(feature = "lsp")]
pub(crate) mod words;

pub(crate) use self::code::{
    Effect, Escape, Expression, Filter, Instruction, Line, Math, Operand, Operator, Part, Search,
    Statement, Template,
};
pub(crate) use self::definition::{
    Closing, Conversion, Definition, Grouping, Guard, Item, ItemKind, Level, NamedTemplate,
    Precedence, Production, Removal, Repeat, Rule, Sequence, Shape, TokenRule,
};
pub(crate) use self::file::{parse_lines, parse_rules, parse_templates, parse_tokens};
pub(crate) use self::opcode::{Arithmetic, Comparison, Kind, Opcode};
pub(crate) use self::pattern::{Groups, Pattern};
pub(crate) use self::settings::{Settings, Special};
