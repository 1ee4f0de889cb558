//! Left factoring: `A -> α β | α γ` becomes `A -> α A'` and `A' -> β | γ`.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::{Draft, Right};
use crate::diagnostic::Diagnostic;

pub(super) fn factor(draft: &mut Draft<'_>) -> Result<(), Diagnostic> {
    let mut waiting: VecDeque<_> = draft.symbols.nonterminals().collect();
    while let Some(left) = waiting.pop_front() {
        // Two equal alternatives would never come apart.
        let written = draft.take(left);
        draft.set(left, written)?;
        let mut factored = Vec::new();
        for mut group in by_first_symbol(draft.take(left)) {
            if group.len() == 1 {
                factored.append(&mut group);
                continue;
            }
            let agree =
                |at: &usize| group.iter().all(|right| right.get(*at) == Some(&group[0][*at]));
            let shared = (0..group[0].len()).take_while(agree).count();
            let rest = draft.fresh(left);
            factored.push([&group[0][..shared], &[rest.into()]].concat());
            draft.set(rest, group.iter().map(|right| right[shared..].to_vec()).collect())?;
            waiting.push_back(rest);
        }
        draft.set(left, factored)?;
    }
    Ok(())
}

/// The groups keep the order of their first members.
fn by_first_symbol(rights: Vec<Right>) -> Vec<Vec<Right>> {
    let (mut groups, mut numbers) = (Vec::new(), HashMap::default());
    for right in rights {
        let number = *numbers.entry(right.first().copied()).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[number].push(right);
    }
    groups
}
