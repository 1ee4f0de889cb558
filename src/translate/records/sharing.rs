//! Carries values out of a run's heap, and into the basis of other runs.

use std::sync::Arc;

use super::Basis;
use crate::bytecode::REGISTERS;
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, codes};
use crate::language::{Dialect, Entries, Total};
use crate::limits::{Limit, Limits};
use crate::translate::parser::Parts;
use crate::translate::values::Freezer;

type Done<T = ()> = Result<T, Diagnostic>;

/// What is kept of a run.
#[derive(Clone)]
pub(super) enum Harvest {
    /// Its output, and these.
    Totals(Vec<Total>),
    /// Only the entries that it has set in maps.
    Maps,
}

/// What a run has left in a variable, or under a key of a map.
pub(super) struct Contribution {
    owner: Total,
    key: Box<[u8]>,
    value: Constant,
    /// About how many bytes it takes.
    pub size: usize,
}

/// A basis with the syntax, the variables and the maps that a run from `basis` has ended with.
pub(super) fn left_by(parts: &Parts, basis: &Basis) -> Done<Basis> {
    let mut left = basis.clone();
    if !parts.language.is_as_loaded(&basis.dialect) {
        left = Basis::new(Dialect::clone(&parts.language));
        left.values_mut().maps[..basis.values.maps.len()].clone_from_slice(&basis.values.maps);
    }
    let (values, store) = (left.values_mut(), &parts.vm.store);
    let mut freezer = Freezer::new(&parts.heap, &parts.limits);
    let globals = &store.globals[REGISTERS as usize..];
    for (variable, &value) in values.variables.iter_mut().zip(globals) {
        *variable = freezer.freeze(value)?;
    }
    for (first, map) in values.maps.iter_mut().zip(store.maps()) {
        if map.is_changed() {
            let set: foldhash::HashMap<_, _> = map.own_entries().into_iter().collect();
            let entry = |(rank, key): (usize, &[u8])| {
                let value = match set.get(key) {
                    Some(&value) => freezer.freeze(value)?,
                    None => first[key].1.clone(),
                };
                Ok((key.into(), (rank, value)))
            };
            let entries = map.keys().into_iter().enumerate().map(entry).collect::<Done<_>>()?;
            *first = Arc::new(entries);
        }
    }
    Ok(left)
}

pub(super) fn entries(parts: &Parts, harvest: &Harvest) -> Done<Vec<Contribution>> {
    let (store, mut entries) = (&parts.vm.store, Vec::new());
    let mut freezer = Freezer::new(&parts.heap, &parts.limits);
    let mut gather = |owner| {
        let values = match owner {
            Total::Map(id) => store.maps()[id].own_entries(),
            Total::Variable(id) => vec![(&[][..], store.globals[REGISTERS as usize + id])],
        };
        values.into_iter().try_for_each(|(key, value)| {
            let before = freezer.size();
            let value = freezer.freeze(value)?;
            let size = key.len() + freezer.size() - before;
            entries.push(Contribution { owner, key: key.into(), value, size });
            Done::Ok(())
        })
    };
    match harvest {
        Harvest::Totals(totals) => totals.iter().copied().try_for_each(&mut gather)?,
        Harvest::Maps => (0..store.maps().len()).map(Total::Map).try_for_each(&mut gather)?,
    }
    Ok(entries)
}

/// A basis that takes in the entries of many runs.
pub(super) struct Gathering {
    pub basis: Basis,
    limits: Limits,
    size: usize,
}

impl Gathering {
    pub fn new(basis: Basis, limits: Limits) -> Self {
        Self { basis, limits, size: 0 }
    }

    pub fn empty(&mut self, totals: &[Total]) {
        for &total in totals {
            let values = self.basis.values_mut();
            match total {
                Total::Map(id) => values.maps[id] = Arc::default(),
                Total::Variable(id) => values.variables[id] = Constant::Integer(0),
            }
        }
    }

    /// Integers are added up. Of other values the first stays.
    pub fn add(&mut self, entries: Vec<Contribution>) -> Done {
        self.take(entries, |old, new| {
            match (&mut *old, new) {
                (Constant::Integer(sum), Constant::Integer(more)) => {
                    *sum = sum.checked_add(more).ok_or_else(|| {
                        Diagnostic::new(codes::ARITHMETIC, "a total does not fit in an integer")
                    })?
                }
                (Constant::Integer(0), new) => *old = new,
                _ => {}
            }
            Ok(false)
        })
    }

    /// The last value stays.
    pub fn set(&mut self, entries: Vec<Contribution>) -> Done {
        self.take(entries, |old, new| Ok(std::mem::replace(old, new) != *old))
    }

    /// `merge` tells whether the new value has to be counted.
    fn take(
        &mut self,
        entries: Vec<Contribution>,
        merge: fn(&mut Constant, Constant) -> Done<bool>,
    ) -> Done {
        for Contribution { owner, key, value, size } in entries {
            let values = self.basis.values_mut();
            let is_counted = match owner {
                Total::Variable(id) => merge(&mut values.variables[id], value)?,
                // A map that a record has defined ends with that record.
                Total::Map(id) if id >= values.maps.len() => false,
                Total::Map(id) => {
                    let map: &mut Entries = Arc::make_mut(&mut values.maps[id]);
                    let rank = map.len();
                    self.limits.check(Limit::Values, rank, "a map that records share")?;
                    match map.get_mut(&key) {
                        Some((_, old)) => merge(old, value)?,
                        None => map.insert(key, (rank, value)).is_none(),
                    }
                }
            };
            self.size += if is_counted { size } else { 0 };
            self.limits.check(Limit::HeldText, self.size, "the text that records share")?;
        }
        Ok(())
    }
}
