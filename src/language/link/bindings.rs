//! What the bare names of a rule, a named template or a guard stand for.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use smol_str::SmolStr;

use crate::diagnostic::Span;
use crate::grammar::Terminal;

#[derive(Debug, Clone)]
pub(in crate::language) struct Binding {
    pub name: Span,
    pub slot: u32,
    /// If not, it is a parameter or a `let`, and can be assigned to.
    pub is_label: bool,
    /// It is a `let`, and so is never the name of a map.
    pub hides_maps: bool,
    /// Set if the label stands on one terminal, whose pattern may have groups.
    pub terminal: Option<Terminal>,
    /// The alternatives of a group share slots. Outside it, the label counts only if each of these
    /// slots records that this alternative was taken.
    pub taken: Vec<(u32, u32)>,
    /// It is inside a group that may have been skipped.
    pub is_optional: bool,
    /// How many of the groups now open have it in an earlier alternative, where it is not reached.
    pub passed_by: u32,
}

impl Binding {
    pub fn label(name: Span, slot: u32, terminal: Option<Terminal>) -> Self {
        Self { is_label: true, terminal, ..Self::parameter(name, slot) }
    }

    pub fn parameter(name: Span, slot: u32) -> Self {
        let (is_label, hides_maps, is_optional) = (false, false, false);
        let (terminal, taken, passed_by) = (None, Vec::new(), 0);
        Self { name, slot, is_label, hides_maps, terminal, taken, is_optional, passed_by }
    }

    pub fn is_sure(&self) -> bool {
        self.taken.is_empty() && !self.is_optional
    }
}

#[derive(Default)]
pub(in crate::language) struct Bindings {
    pub all: Vec<Binding>,
    by_name: HashMap<SmolStr, Vec<usize>>,
    /// The first slot that nothing has yet.
    pub next_slot: u32,
    /// The slots that are read, and those whose regex groups are.
    pub read: FixedBitSet,
    pub grouped: FixedBitSet,
}

impl Bindings {
    pub fn starting_at(next_slot: u32) -> Self {
        Self { next_slot, ..Self::default() }
    }

    pub fn add(&mut self, binding: Binding) {
        self.by_name.entry(binding.name.as_str().into()).or_default().push(self.all.len());
        self.all.push(binding);
    }

    /// Whether the name was given to anything so far, even to what cannot be reached from here.
    pub fn knows(&self, name: &str) -> bool {
        let mut named = self.by_name.get(name).into_iter().flatten().rev();
        named.any(|&index| self.all[index].is_label || self.all[index].passed_by == 0)
    }

    /// What the name may stand for, latest first, down to the first that surely was reached.
    pub fn visible(&self, name: &str) -> Vec<Binding> {
        let named = self.by_name.get(name).into_iter().flatten().rev();
        let mut visible = Vec::new();
        for binding in named.map(|&index| &self.all[index]).filter(|it| it.passed_by == 0) {
            visible.push(binding.clone());
            if binding.is_sure() {
                break;
            }
        }
        visible
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().filter(|it| it.passed_by == 0).map(|binding| binding.name.as_str())
    }
}
