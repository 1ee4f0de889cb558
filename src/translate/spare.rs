//! Lexers between runs. What one has learnt about a language is good for the next source too, and
//! learning it takes longer than translating a wiki page.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::lexer::Lexer;
use crate::language::Dialect;
use crate::limits::Limits;

/// At most as many as there were runs at once.
#[derive(Default)]
pub(crate) struct SpareLexers(Mutex<Vec<(Limits, Lexer)>>);

impl SpareLexers {
    fn lock(&self) -> MutexGuard<'_, Vec<(Limits, Lexer)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take(&self, limits: &Limits) -> Lexer {
        let spare = self.lock().pop();
        spare.filter(|(its, _)| its == limits).map(|(_, lexer)| lexer).unwrap_or_default()
    }

    pub(super) fn give_back(&self, lexer: Lexer, loaded: &Dialect, limits: Limits) {
        if lexer.is_reusable(loaded, &limits) {
            self.lock().push((limits, lexer));
        }
    }
}
