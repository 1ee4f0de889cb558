//! The parts of a diagnostic, which a terminal and an editor each show in their own way.

use super::{Diagnostic, Place};

impl Diagnostic {
    /// The main place and then the further ones, each with its label.
    pub(crate) fn marks(&self) -> impl Iterator<Item = (&Place, &str)> {
        let main = self.0.place.iter().map(|place| (place, self.0.label.as_str()));
        main.chain(self.0.related.iter().map(|(place, label)| (place, label.as_str())))
    }

    /// Each note and help, after the word for its kind.
    #[cfg(feature = "lsp")]
    pub(crate) fn remarks(&self) -> impl Iterator<Item = (&str, &str)> {
        let notes = self.0.notes.iter().map(|note| ("note", note.as_str()));
        notes.chain(self.0.help.iter().map(|help| ("help", help.as_str())))
    }
}
