//! What all parsing methods have in common, and the verdict on one.

use serde_json::Value;

use super::basis::Basis;
use super::conflict::Conflict;
use super::report::Page;
use super::trace::Trace;
use super::{Grammar, Method, kind, ll, lr};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Steps};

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
    pub fn usable(&self, grammar: &Grammar) -> Result<&dyn Tables, Vec<Diagnostic>> {
        let tables = self.tables.as_ref().map_err(|limit| vec![limit.clone()])?;
        if tables.conflict_count() == 0 {
            return Ok(&**tables);
        }
        let conflicts = self.conflicts.iter().map(|it| it.diagnostic(grammar, &self.title));
        let mut errors: Vec<_> = conflicts.chain(self.cut_short.clone()).collect();
        let unlisted = tables.conflict_count() - self.conflicts.len();
        if let Some(last) = errors.pop_if(|_| unlisted > 0) {
            let name = self.method.name();
            errors
                .push(last.help(format!("`extra analyze --method {name}` lists {unlisted} more")));
        }
        Err(errors)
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
