//! The verdict on a parsing method.

use foldhash::HashSet;

use super::basis::Basis;
use super::conflict::Conflict;
use super::tables::{BottomUpCounts, Tables};
use super::{Method, kind, ll, lr};
use crate::diagnostic::Diagnostic;
use crate::grammar::{self, Budget, Recursion, RecursionKind, RuleId, Steps};

pub(super) struct Verdict<'a> {
    pub method: Method,
    pub title: String,
    /// An error here is the limit at which the method stopped.
    pub tables: Result<Box<dyn Tables + 'a>, Diagnostic>,
    pub conflicts: Vec<Conflict>,
    /// The limit at which the list of conflicts stopped.
    pub cut_short: Option<Diagnostic>,
}

impl<'a> Verdict<'a> {
    /// Builds the tables and explains up to `wanted` conflicts.
    pub fn new(basis: &'a Basis<'a>, method: Method, wanted: usize, steps: &mut Steps) -> Self {
        let title = method.title(basis.k);
        let tables = build(basis, method, &mut basis.budget(format!("building {title}")), steps);
        let (mut conflicts, mut cut_short) = (Vec::new(), None);
        if let Ok(tables) = &tables
            && tables.conflict_count().min(wanted) > 0
        {
            let budget = &mut basis.budget("listing the conflicts");
            cut_short = tables.explain(wanted, &mut conflicts, budget).err();
        }
        Self { method, title, tables, conflicts, cut_short }
    }

    pub fn conflict_count(&self) -> usize {
        self.tables.as_ref().map_or(0, |tables| tables.conflict_count())
    }

    /// Nothing, if the limit left it open.
    pub fn fits(&self) -> Option<bool> {
        self.tables.is_ok().then(|| self.conflict_count() == 0)
    }

    pub fn bottom_up(&self) -> Option<BottomUpCounts> {
        self.tables.as_ref().ok()?.bottom_up()
    }

    /// The tables if a parser can run on them, or else the errors that say why not.
    pub fn usable(&self, basis: &Basis<'_>) -> Result<&dyn Tables, Vec<Diagnostic>> {
        let grammar = basis.grammar;
        let tables = self.tables.as_ref().map_err(|limit| vec![limit.clone()])?;
        if tables.conflict_count() == 0 {
            return Ok(&**tables);
        }
        // The same rules on another lookahead are the same thing to mend.
        let mut told = HashSet::default();
        let conflicts = self.conflicts.iter().filter(|conflict| told.insert(&conflict.rules));
        let mut errors: Vec<_> = conflicts.map(|it| it.diagnostic(grammar, &self.title)).collect();
        let unlisted = tables.conflict_count() - errors.len();
        errors.extend(self.cut_short.clone());
        if let Some(last) = errors.pop() {
            let advice = self.advice(basis).into_iter();
            let advice = advice.chain(["`--method earley` parses by any grammar"]);
            errors.push(advice.fold(last, Diagnostic::help));
        }
        if let Some(last) = errors.pop_if(|_| unlisted > 0) {
            let name = self.method.name();
            errors
                .push(last.help(format!("`extra analyze --method {name}` lists {unlisted} more")));
        }
        Err(errors)
    }

    /// What takes away a sure cause of the method's conflicts.
    pub fn advice(&self, basis: &Basis<'_>) -> Option<&'static str> {
        let cfg = basis.cfg();
        let is_barred = |recursion: &Recursion| match self.method {
            Method::Kind => recursion.kind != RecursionKind::Direct,
            method => method.is_top_down(),
        };
        let mut starts = HashSet::default();
        let starts_alike = |rule| !starts.insert((cfg.left(rule), cfg.right(rule).first()));
        let in_conflict = self.conflicts.iter().flat_map(|conflict| &conflict.rules);
        let in_conflict: HashSet<_> = in_conflict.map(|&number| RuleId(number)).collect();
        let has_operators = !basis.grammar.precedence.operators.is_empty();
        if has_operators && matches!(self.method, Method::Ll1 | Method::Llk) {
            Some("operators are left-recursive, and LL has no levels: `kind` and the LR methods do")
        } else if has_operators && self.method == Method::Lr0 {
            Some("LR(0) sees no next token whose level could count; `slr1` does")
        } else if grammar::left_recursion(cfg, &basis.nullable).iter().any(is_barred) {
            Some("`extra transform --remove-left-recursion` takes away the left recursion")
        } else if matches!(self.method, Method::Ll1 | Method::Llk)
            && in_conflict.into_iter().filter(|&rule| !cfg.right(rule).is_empty()).any(starts_alike)
        {
            Some("`extra transform --left-factor` joins the alternatives that start alike")
        } else {
            None
        }
    }
}

fn build<'a>(
    basis: &'a Basis<'a>,
    method: Method,
    budget: &mut Budget,
    steps: &mut Steps,
) -> Result<Box<dyn Tables + 'a>, Diagnostic> {
    Ok(match method {
        Method::Kind => Box::new(kind::Trees::new(basis, steps)?),
        Method::Ll1 => Box::new(ll::Table::new(basis, &basis.sets, budget, steps)?),
        Method::Llk => Box::new(ll::Table::new(basis, basis.sets_for_k()?, budget, steps)?),
        Method::Lr0 | Method::Slr1 | Method::Lalr1 | Method::Lr1 | Method::ShiftReduce => {
            Box::new(lr::BottomUp::new(basis, method, budget, steps)?)
        }
    })
}
