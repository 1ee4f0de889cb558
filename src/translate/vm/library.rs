//! The programs that a run has needed, by number, and their shortcuts.
//!
//! Threads share the programs, so a frame that counted its reference to one would have them all
//! contend for that count.

use std::cell::Cell;
use std::sync::Arc;

use foldhash::HashMap;

use super::frame::{Address, ProgramId};
use super::shortcut::Shortcut;
use crate::bytecode::{Instruction, Program};
use crate::matching::Nfa;
use crate::translate::output::Short;
use crate::translate::values::Value;

/// A program, and where its instructions and constants begin among those of all.
#[derive(Clone)]
pub(super) struct Shelved {
    pub program: Arc<Program>,
    pub first_address: Address,
    pub first_constant: usize,
}

impl Shelved {
    #[inline(always)]
    pub fn index(&self, address: Address) -> usize {
        (address - self.first_address) as usize
    }

    #[inline(always)]
    pub fn instruction(&self, address: Address) -> &Instruction {
        self.program.code.get(self.index(address)).unwrap_or(&Instruction::End)
    }
}

#[derive(Default)]
pub(crate) struct Library {
    programs: Vec<Shelved>,
    ids: HashMap<usize, ProgramId>,
    /// By the id of a named template: its body, and how many parameters it has.
    pub(super) templates: Vec<Option<(ProgramId, u32)>>,
    /// By address.
    pub(super) shortcuts: Vec<Shortcut>,
    /// What the shortcuts write, their constants that need no heap, and their regexes.
    pub(super) shorts: Vec<Short>,
    pub(super) scalars: Vec<Cell<Value>>,
    /// Each with whether it has groups.
    pub(super) regexes: Vec<(Arc<Nfa>, bool)>,
}

impl Library {
    #[inline]
    pub fn id(&mut self, program: &Arc<Program>) -> ProgramId {
        *self.ids.entry(Arc::as_ptr(program).addr()).or_insert_with(|| {
            let last = self.programs.last();
            let first_constant =
                last.map_or(0, |it| it.first_constant + it.program.constants.len());
            let first_address = self.shortcuts.len() as Address;
            // A frame may stand just past its program's end.
            self.shortcuts.extend(std::iter::repeat_n(Shortcut::Unmade, program.code.len() + 1));
            self.programs.push(Shelved { program: program.clone(), first_address, first_constant });
            ProgramId(self.programs.len() as u32 - 1)
        })
    }

    #[inline(always)]
    pub(super) fn shelved(&self, id: ProgramId) -> &Shelved {
        &self.programs[id.0 as usize]
    }

    pub(super) fn forget_shortcuts(&mut self) {
        self.shortcuts.fill(Shortcut::Unmade);
        self.shorts.clear();
        self.scalars.clear();
        self.regexes.clear();
    }

    /// Forgets all programs but these, which get new numbers and addresses.
    pub(super) fn keep_only<'a>(
        &mut self,
        running: impl Iterator<Item = (&'a mut ProgramId, &'a mut Address)>,
    ) {
        let old = std::mem::take(&mut self.programs);
        self.ids.clear();
        self.templates.clear();
        self.shortcuts.clear();
        self.forget_shortcuts();
        for (id, address) in running {
            let was = &old[id.0 as usize];
            *id = self.id(&was.program);
            *address = self.shelved(*id).first_address + (*address - was.first_address);
        }
    }
}

impl std::ops::Index<ProgramId> for Library {
    type Output = Program;

    #[inline(always)]
    fn index(&self, id: ProgramId) -> &Program {
        &self.shelved(id).program
    }
}
