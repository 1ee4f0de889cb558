//! What all parsing methods have in common, and the verdict on one.

use foldhash::HashSet;
use serde_json::Value;

use super::basis::Basis;
use super::conflict::Conflict;
use super::report::Page;
use super::trace::Trace;
use super::{Method, kind, ll, lr};
use crate::diagnostic::Diagnostic;
use crate::grammar::{self, Budget, Recursion, RecursionKind, RuleId, Steps};

/// The tables that a method built for a grammar.
pub(super) trait Tables {
    fn conflict_count(&self) -> usize;

    /// Adds the first `wanted` conflicts to `found`, as far as the budget goes.
    fn explain(
        &self,
        wanted: usize,
        found: &mut Vec<Conflict>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic>;

    /// Runs the parser. There must be no conflict.
    fn parse(&self, trace: &mut Trace<'_>) -> Result<(), Diagnostic>;

    fn write(&self, page: &mut Page);

    fn json(&self, budget: &mut Budget) -> Result<Value, Diagnostic>;

    fn bottom_up(&self) -> Option<&lr::BottomUp<'_>> {
        None
    }
}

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

    pub fn bottom_up(&self) -> Option<&lr::BottomUp<'_>> {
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

    /// The transformation that takes away a sure cause of a top-down method's conflicts.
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
        if grammar::left_recursion(cfg, &basis.nullable).iter().any(is_barred) {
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
