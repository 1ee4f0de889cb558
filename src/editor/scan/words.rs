//! The words of a language file, and what each is.

use std::ops::Range;

use crate::editor::answers::Colour;

#[derive(Debug, Clone)]
pub(crate) struct Word {
    pub range: Range<usize>,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plain(Colour),
    /// One of the notation's own words, or what stands in the place of one.
    Own(Topic),
    /// A name that the author chose.
    Name(Name),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    Section,
    Setting,
    TokenWord,
    /// After a `%`.
    Directive,
    /// The first word of a statement, too.
    Instruction,
    Filter,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Name {
    pub space: Space,
    pub standing: Standing,
    /// Where the alternative or entry starts to which it is private.
    pub scope: Option<usize>,
}

/// Two names are the same only in the same space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    /// A nonterminal or a terminal, whichever is defined.
    Symbol,
    Nonterminal,
    Terminal,
    OutTerm,
    Action,
    Template,
    Variable,
    Map,
    Pattern,
    /// A label, a `let`, or a template's parameter.
    Label,
    /// A rule's parameter.
    Parameter,
    JumpLabel,
    /// The value of an `Include`.
    File,
}

impl Space {
    pub fn colour(self) -> Colour {
        match self {
            Self::Nonterminal | Self::Symbol => Colour::Rule,
            Self::Terminal | Self::OutTerm | Self::Pattern => Colour::Token,
            Self::Action | Self::Template => Colour::Function,
            Self::Variable | Self::Map => Colour::Variable,
            Self::Label | Self::Parameter | Self::JumpLabel => Colour::Label,
            Self::File => Colour::String,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Nonterminal | Self::Symbol => "rule",
            Self::Terminal => "token",
            Self::OutTerm => "output terminal",
            Self::Action => "action",
            Self::Template => "template",
            Self::Variable => "variable",
            Self::Map => "map",
            Self::Pattern => "pattern",
            Self::Label => "label",
            Self::Parameter => "parameter",
            Self::JumpLabel => "jump label",
            Self::File => "file",
        }
    }
}

/// The greatest is where a reader wants to be taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// A word in the text given to `defrule` and its like. It counts if something has that name.
    Mention,
    Use,
    /// A line of `[Terminals]` and its like.
    Declaration,
    Definition,
}

#[derive(Debug, Clone)]
pub(crate) struct Section {
    pub name: Range<usize>,
    pub range: Range<usize>,
    pub entries: Vec<SectionEntry>,
}

/// A rule with all its alternatives, a token, a named template, a program.
#[derive(Debug, Clone)]
pub(crate) struct SectionEntry {
    pub name: Range<usize>,
    pub space: Space,
    pub range: Range<usize>,
}
