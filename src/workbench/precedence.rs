//! What a notation says beyond its rules to settle a shift/reduce conflict.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};

use crate::grammar::{Nonterminal, RuleId, Terminal};
use crate::notation::{self, Level};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Associativity {
    Left,
    Right,
    /// `%nonassoc`: two in a row are a syntax error.
    Forbidden,
    /// `%precedence`: a tie stays a conflict.
    Unstated,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Precedence {
    pub level: usize,
    pub associativity: Associativity,
}

/// The nonterminal in which a rule of a language file ends, if levels bound it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    pub nonterminal: Nonterminal,
    /// The least level of an operator that it may go on with.
    pub floor: Level,
    /// The rule's own level, if the rule is an alternative of the same nonterminal.
    pub level: Option<Level>,
}

#[derive(Debug, Default)]
pub(super) struct Precedences {
    /// In a yacc file, a token has one precedence everywhere.
    pub of_terminal: HashMap<Terminal, Precedence>,
    pub of_rule: HashMap<RuleId, Precedence>,
    /// In a language file it has one for each nonterminal that it is an operator of.
    pub operators: HashMap<(Nonterminal, Terminal), notation::Precedence>,
    pub operands: HashMap<RuleId, Operand>,
    /// The rules that give way to a terminal with which a `%greedy` group goes on.
    pub yielding: HashSet<(RuleId, Terminal)>,
}

/// "shift", "reduce" or "error", and the reason.
pub(super) type Ruling = (&'static str, &'static str);

const TOKEN_IS_TIGHTER: Ruling = ("shift", "the token binds tighter");
const RULE_IS_TIGHTER: Ruling = ("reduce", "the rule binds tighter");
const TOKEN_IS_LEFT: Ruling = ("reduce", "the token is %left");

impl Precedences {
    pub fn is_empty(&self) -> bool {
        self.of_terminal.is_empty() && self.operators.is_empty() && self.yielding.is_empty()
    }

    /// Chooses between reducing by `rule` and shifting `terminal`, if the notation does.
    pub fn settle(&self, rule: RuleId, terminal: Terminal) -> Option<Ruling> {
        let by_greed = || {
            self.yielding.contains(&(rule, terminal)).then_some(("shift", "the group is %greedy"))
        };
        self.as_yacc(rule, terminal).or_else(|| self.by_levels(rule, terminal)).or_else(by_greed)
    }

    fn as_yacc(&self, rule: RuleId, terminal: Terminal) -> Option<Ruling> {
        let (of_rule, of_token) = (self.of_rule.get(&rule)?, self.of_terminal.get(&terminal)?);
        Some(match (of_token.level.cmp(&of_rule.level), of_token.associativity) {
            (Ordering::Greater, _) => TOKEN_IS_TIGHTER,
            (Ordering::Less, _) => RULE_IS_TIGHTER,
            (_, Associativity::Right) => ("shift", "the token is %right"),
            (_, Associativity::Left) => TOKEN_IS_LEFT,
            (_, Associativity::Forbidden) => ("error", "the token is %nonassoc"),
            (_, Associativity::Unstated) => return None,
        })
    }

    fn by_levels(&self, rule: RuleId, terminal: Terminal) -> Option<Ruling> {
        let Operand { nonterminal, floor, level } = *self.operands.get(&rule)?;
        let operator = self.operators.get(&(nonterminal, terminal))?;
        Some(match (operator.level >= floor, level == Some(operator.level)) {
            (true, false) => TOKEN_IS_TIGHTER,
            (true, true) => ("shift", "the rule is %right"),
            (false, false) => RULE_IS_TIGHTER,
            (false, true) if operator.left_floor() == operator.level => TOKEN_IS_LEFT,
            (false, true) => ("error", "the two do not group"),
        })
    }
}
