//! The language stack: the dialect in force, and how to get back to those before it.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;

use super::journal::{Command, Journal};
use super::{Analysis, Dialect, Graft, NodeId, change};
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::{Limit, Limits};
use crate::notation::Definition;

/// How many whole analyses are kept for `locend`. Older ones are computed again when needed.
const KEPT_ANALYSES: usize = 64;

struct Level {
    /// The positions that exist only thanks to this change.
    born: Vec<NodeId>,
    /// The change replaced the analysis, and did not just add to it.
    replaced_analysis: bool,
    graft: Option<Graft>,
}

pub(crate) struct LanguageStack {
    /// Shared with the loaded language until the first change.
    dialect: Arc<Dialect>,
    levels: Vec<Level>,
    /// The analyses that the latest levels replaced, oldest first.
    replaced: VecDeque<Analysis>,
    last_graft: Option<Graft>,
    analysed_anew: bool,
}

impl Deref for LanguageStack {
    type Target = Dialect;

    #[inline]
    fn deref(&self) -> &Dialect {
        &self.dialect
    }
}

impl LanguageStack {
    pub fn new(dialect: Arc<Dialect>) -> Self {
        Self {
            dialect,
            levels: Vec::new(),
            replaced: VecDeque::new(),
            last_graft: None,
            analysed_anew: false,
        }
    }

    /// Whether no change has been tried.
    pub fn is_as_loaded(&self, loaded: &Arc<Dialect>) -> bool {
        Arc::ptr_eq(&self.dialect, loaded)
    }

    /// How many local changes are in force.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// The change that was last made or ended, if it was a graft.
    pub fn last_graft(&self) -> Option<Graft> {
        self.last_graft
    }

    /// Whether the latest change needed the whole analysis, and not just an addition to it.
    pub fn was_analysed_anew(&self) -> bool {
        self.analysed_anew
    }

    /// Makes the change and gives its warnings, or leaves the language as it was and gives its
    /// errors. `is_occupied` tells whether the parser is at a position or will return to it.
    pub fn change(
        &mut self,
        definitions: Vec<Definition>,
        local: bool,
        limits: &Limits,
        mut is_occupied: impl FnMut(NodeId) -> bool,
    ) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let depth = self.depth() + usize::from(local);
        limits
            .check(Limit::Changes, depth, "the nesting of local changes")
            .map_err(|error| vec![error])?;
        let dialect = Arc::make_mut(&mut self.dialect);
        let graft = Graft::propose(dialect, &definitions);
        dialect.apply(Command::Save);
        let change::Applied { mut diagnostics, growth, resets_analysis, .. } =
            change::apply(dialect, definitions, true, limits);
        let (born, died): (Vec<_>, Vec<_>) =
            flipped(growth.flips).partition(|&node| dialect.forest.is_live(node));
        diagnostics.extend(
            died.iter().find(|&&node| is_occupied(node)).map(|&node| in_use(dialect, node)),
        );
        if diagnostics.iter().any(Diagnostic::is_error) {
            dialect.apply(Command::Undo);
            return Err(diagnostics);
        }

        let mut analysis = std::mem::take(&mut dialect.analysis);
        let only_grew = !resets_analysis && died.is_empty();
        let (faults, earlier) =
            match only_grew.then(|| analysis.grow(dialect, &born, limits)).flatten() {
                Some(faults) => (faults, None),
                None => {
                    let (fresh, faults) = Analysis::new(dialect, limits);
                    (faults, Some(std::mem::replace(&mut analysis, fresh)))
                }
            };
        dialect.analysis = analysis;
        self.analysed_anew = earlier.is_some();
        self.last_graft = graft.filter(|graft| earlier.is_none() && graft.took(dialect, &born));
        self.levels.push(Level {
            born,
            replaced_analysis: earlier.is_some(),
            graft: self.last_graft,
        });
        self.replaced.extend(earlier);
        if !faults.is_empty() {
            self.undo(limits);
            return Err(faults);
        } else if !local {
            self.keep();
        } else if self.replaced.len() > KEPT_ANALYSES {
            self.replaced.pop_front();
        }
        Ok(diagnostics)
    }

    /// Ends the latest local change. There must be one.
    pub fn end(
        &mut self,
        limits: &Limits,
        mut is_occupied: impl FnMut(NodeId) -> bool,
    ) -> Result<(), Diagnostic> {
        let mut born = self.levels.last().into_iter().flat_map(|level| &level.born);
        if let Some(&node) = born.find(|&&node| is_occupied(node)) {
            return Err(in_use(self, node));
        }
        self.undo(limits);
        Ok(())
    }

    fn undo(&mut self, limits: &Limits) {
        let Some(level) = self.levels.pop() else { return };
        let dialect = Arc::make_mut(&mut self.dialect);
        dialect.apply(Command::Undo);
        if !level.replaced_analysis && dialect.analysis.can_undo() {
            dialect.analysis.apply(Command::Undo);
            self.last_graft = level.graft;
        } else {
            self.last_graft = None;
            let kept = level.replaced_analysis.then(|| self.replaced.pop_back()).flatten();
            dialect.analysis = kept.unwrap_or_else(|| Analysis::new(dialect, limits).0);
        }
    }

    fn keep(&mut self) {
        self.levels.clear();
        self.replaced.clear();
        let dialect = Arc::make_mut(&mut self.dialect);
        dialect.apply(Command::Keep);
        dialect.analysis.apply(Command::Keep);
    }
}

/// The nodes that came to life or died an odd number of times.
fn flipped(mut flips: Vec<NodeId>) -> impl Iterator<Item = NodeId> {
    flips.sort_unstable();
    let odd: Vec<_> =
        flips.chunk_by(NodeId::eq).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
    odd.into_iter()
}

fn in_use(dialect: &Dialect, node: NodeId) -> Diagnostic {
    let name = dialect.rule_name(node);
    let error = Diagnostic::new(
        codes::RULE_IN_USE,
        format!("this would remove a rule of `{name}` that the parser is still inside"),
    )
    .help("make or end the change outside that rule");
    dialect.forest[node]
        .span
        .iter()
        .fold(error, |error, span| error.also(span, "the parser is here"))
}
