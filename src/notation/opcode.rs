//! The instructions as an author writes them. `language::link` compiles each to bytecode.

use std::cmp::Ordering;

/// The four namespaces of a grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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
    #[inline]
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

/// What an operand may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Read: a register, a slot, a template or an expression.
    Src,
    /// Written: a register, a generator, or what can be assigned to.
    Dst,
    /// Read and written: a register, a slot, or what can be assigned to.
    Acc,
    /// A `Src` that counts instructions, or the name of a jump label.
    Offset,
    /// The name of a map.
    Map,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opcode {
    Pop,
    Push { moving: bool },
    Copy { moving: bool },
    Del,
    Fetch,
    Encoding,
    Put { moving: bool },
    Writeln,
    Spaces,
    Emit,
    Integer(Arithmetic),
    Step(Arithmetic),
    Not,
    Real(Arithmetic),
    RealToInteger,
    IntegerToReal,
    IdentifierToString,
    StringToIdentifier,
    Append,
    MapSet,
    MapDel,
    MapClear,
    Translate,
    Jump,
    JumpOn(bool),
    Compare(Comparison, bool),
    Call,
    Return,
    Nop,
    Open { local: bool },
    Use { local: bool },
    LocEnd,
    ScopeBegin,
    ScopeEnd,
    DefName(Kind),
    DefProd,
    DefIns,
    DefTermKwd,
    DefKwd,
    DefSymb,
    DefOutShp,
    DefRule,
    DefToken,
    DefTemplate,
    SetLang,
    UndefName(Kind),
    UndefOutShp,
    UndefProd,
    UndefKwd,
    UndefSymb,
    UndefIns,
    UndefRule,
    UndefToken,
    Macro,
    Literal,
    Hole,
    EndMacro,
    Import,
    Warn,
    Error,
    Exe,
    NoReturn,
    Dump,
    Breakpoint,
    ShowRegisters,
    ShowStack,
}

impl Opcode {
    pub fn mnemonic(self) -> &'static str {
        TABLE.iter().find(|row| row.1 == self).map_or("", |row| row.0)
    }

    /// Whether running it can lead to a switch of language.
    pub fn may_switch(self) -> bool {
        use Opcode::*;
        matches!(self, Use { .. } | LocEnd | ScopeEnd | Call | Translate | Hole | EndMacro | Import)
    }
}

#[rustfmt::skip]
pub(super) const TABLE: &[(&str, Opcode, &[Role])] = {
    use {Arithmetic::*, Comparison::*, Opcode::*, Role::*};
    const COMPARE: &[Role] = &[Src, Src, Offset];
    &[
        ("pop",         Pop,                      &[Dst]),           // dst = the top, which goes
        ("popc",        Pop,                      &[Dst]),
        ("popm",        Pop,                      &[Dst]),
        ("push",        Push { moving: false },   &[Src]),           // src goes on top
        ("pushc",       Push { moving: false },   &[Src]),
        ("pushm",       Push { moving: true },    &[Src]),           // and is left unset
        ("copy",        Copy { moving: false },   &[Dst, Src]),      // dst = src
        ("move",        Copy { moving: true },    &[Dst, Src]),      // and src is left unset
        ("del",         Del,                      &[Dst]),           // dst is left unset
        ("fetch",       Fetch,                    &[Dst]),           // dst = the oldest token value
        ("encoding",    Encoding,                 &[Dst]),           // dst = the name of the source's
        ("put",         Put { moving: false },    &[Src]),           // write src, in its delimiters
        ("putc",        Put { moving: false },    &[Src]),
        ("putm",        Put { moving: true },     &[Src]),           // and leave it unset
        ("writeln",     Writeln,                  &[]),              // write a newline
        ("spaces",      Spaces,                   &[Src]),           // write src spaces
        ("emit",        Emit,                     &[Src]),           // write src as a template would
        ("add",         Integer(Add),             &[Acc, Src]),      // acc += src, and so on
        ("sub",         Integer(Sub),             &[Acc, Src]),
        ("mul",         Integer(Mul),             &[Acc, Src]),
        ("div",         Integer(Div),             &[Acc, Src]),
        ("mod",         Integer(Mod),             &[Acc, Src]),
        ("and",         Integer(And),             &[Acc, Src]),
        ("or",          Integer(Or),              &[Acc, Src]),
        ("xor",         Integer(Xor),             &[Acc, Src]),
        ("shl",         Integer(Shl),             &[Acc, Src]),
        ("shr",         Integer(Shr),             &[Acc, Src]),
        ("inc",         Step(Add),                &[Acc]),           // acc += 1
        ("dec",         Step(Sub),                &[Acc]),           // acc -= 1
        ("not",         Not,                      &[Acc]),           // flip every bit
        ("radd",        Real(Add),                &[Acc, Src]),      // the same on reals
        ("rsub",        Real(Sub),                &[Acc, Src]),
        ("rmul",        Real(Mul),                &[Acc, Src]),
        ("rdiv",        Real(Div),                &[Acc, Src]),
        ("convrtoi",    RealToInteger,            &[Dst, Src]),      // truncates
        ("convitor",    IntegerToReal,            &[Dst, Src]),
        ("convidtostr", IdentifierToString,       &[Dst, Src]),
        ("convstrtoid", StringToIdentifier,       &[Dst, Src]),
        ("append",      Append,                   &[Acc, Src]),      // src's text goes on acc's end
        ("mapset",      MapSet,                   &[Map, Src, Src]), // map[key] = value
        ("mapdel",      MapDel,                   &[Map, Src]),      // forget one key
        ("mapclear",    MapClear,                 &[Map]),           // forget all
        ("translate",   Translate,                &[Dst, Src, Src]), // dst = what a nonterminal makes of a text
        ("jmp",         Jump,                     &[Offset]),
        ("jmpt",        JumpOn(true),             &[Src, Offset]),   // jump unless src is zero or empty
        ("jmpf",        JumpOn(false),            &[Src, Offset]),
        ("eqt",         Compare(Equal, true),           COMPARE),    // jump if the comparison is true
        ("net",         Compare(NotEqual, true),        COMPARE),
        ("gtt",         Compare(Greater, true),         COMPARE),
        ("get",         Compare(GreaterOrEqual, true),  COMPARE),
        ("ltt",         Compare(Less, true),            COMPARE),
        ("let",         Compare(LessOrEqual, true),     COMPARE),
        ("eqf",         Compare(Equal, false),          COMPARE),    // jump if it is false
        ("nef",         Compare(NotEqual, false),       COMPARE),
        ("gtf",         Compare(Greater, false),        COMPARE),
        ("gef",         Compare(GreaterOrEqual, false), COMPARE),
        ("ltf",         Compare(Less, false),           COMPARE),
        ("lef",         Compare(LessOrEqual, false),    COMPARE),
        ("call",        Call,                     &[Src]),           // run a named action
        ("return",      Return,                   &[]),
        ("nop",         Nop,                      &[]),
        ("permdef",     Open { local: false },    &[]),              // open a change
        ("locdef",      Open { local: true },     &[]),
        ("permuse",     Use { local: false },     &[]),              // check it and switch
        ("locuse",      Use { local: true },      &[]),
        ("locend",      LocEnd,                   &[]),              // undo the latest local change
        ("scopebegin",  ScopeBegin,               &[]),              // mark the language stack
        ("scopeend",    ScopeEnd,                 &[]),              // undo back to the mark
        ("defterm",     DefName(Kind::Terminal),      &[Src]),       // each adds a line of its section
        ("defnont",     DefName(Kind::Nonterminal),   &[Src]),
        ("defoutterm",  DefName(Kind::OutTerm),       &[Src]),
        ("defact",      DefName(Kind::Action),        &[Src]),
        ("defprod",     DefProd,                  &[Src]),
        ("defins",      DefIns,                   &[Src]),
        ("deftermkwd",  DefTermKwd,               &[Src]),           // a terminal and its keyword
        ("defkwd",      DefKwd,                   &[Src, Src]),
        ("defsymb",     DefSymb,                  &[Src, Src]),
        ("defoutshp",   DefOutShp,                &[Src, Src]),
        ("defrule",     DefRule,                  &[Src]),
        ("deftoken",    DefToken,                 &[Src]),
        ("deftemplate", DefTemplate,              &[Src]),
        ("setlang",     SetLang,                  &[Src, Src]),
        ("undefterm",   UndefName(Kind::Terminal),    &[Src]),       // each removes one
        ("undefnont",   UndefName(Kind::Nonterminal), &[Src]),
        ("undefoutterm", UndefName(Kind::OutTerm),    &[Src]),
        ("undefact",    UndefName(Kind::Action),      &[Src]),
        ("undefoutshp", UndefOutShp,              &[Src]),
        ("undefprod",   UndefProd,                &[Src]),
        ("undefkwd",    UndefKwd,                 &[Src]),
        ("undefsymb",   UndefSymb,                &[Src]),
        ("undefins",    UndefIns,                 &[Src]),           // leaves a `nop`
        ("undefrule",   UndefRule,                &[Src]),
        ("undeftoken",  UndefToken,               &[Src]),
        ("macro",       Macro,                    &[Src]),           // begin an alternative; may take a level
        ("literal",     Literal,                  &[Src]),           // add a terminal to it
        ("hole",        Hole,                     &[Src, Src]),      // add a named nonterminal to it
        ("endmacro",    EndMacro,                 &[Src]),           // give it a body, and switch
        ("import",      Import,                   &[Src]),           // read a file as part of the source
        ("warn",        Warn,                     &[Src]),           // the author's own warning; may end in `at x`
        ("error",       Error,                    &[Src]),           // the author's own error
        ("exe",         Exe,                      &[Src]),           // run an outside program
        ("pragma-noreturn",   NoReturn,           &[]),              // falling through is meant
        ("pragma-dump",       Dump,               &[Src]),           // show the language
        ("pragma-breakpoint", Breakpoint,         &[Src]),
        ("pragma-reg",        ShowRegisters,      &[Src]),
        ("pragma-stack",      ShowStack,          &[Src]),
    ]
};
