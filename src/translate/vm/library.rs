//! The programs that a run has needed, by number.
//!
//! Threads share the programs, so a frame that counted its reference to one would have them all
//! contend for that count.

use std::sync::Arc;

use foldhash::HashMap;

use crate::bytecode::Program;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ProgramId(u32);

#[derive(Default)]
pub(crate) struct Library {
    /// Each with the number of constants in all before it.
    programs: Vec<(Arc<Program>, usize)>,
    ids: HashMap<usize, ProgramId>,
    /// By the id of a named template: its body, and how many parameters it has.
    pub(super) templates: Vec<Option<(ProgramId, u32)>>,
}

impl Library {
    #[inline]
    pub fn id(&mut self, program: &Arc<Program>) -> ProgramId {
        *self.ids.entry(Arc::as_ptr(program).addr()).or_insert_with(|| {
            let constants =
                self.programs.last().map_or(0, |(last, first)| first + last.constants.len());
            self.programs.push((program.clone(), constants));
            ProgramId(self.programs.len() as u32 - 1)
        })
    }

    #[inline(always)]
    pub(super) fn with_first_constant(&self, id: ProgramId) -> (&Program, usize) {
        let (program, first_constant) = &self.programs[id.0 as usize];
        (program, *first_constant)
    }

    /// Forgets all programs but these, which get new numbers.
    pub(super) fn keep_only<'a>(&mut self, running: impl Iterator<Item = &'a mut ProgramId>) {
        let old = std::mem::take(&mut self.programs);
        self.ids.clear();
        self.templates.clear();
        running.for_each(|id| *id = self.id(&old[id.0 as usize].0));
    }
}

impl std::ops::Index<ProgramId> for Library {
    type Output = Program;

    #[inline(always)]
    fn index(&self, id: ProgramId) -> &Program {
        &self.programs[id.0 as usize].0
    }
}
