//! Draws a diagnostic with its source lines.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Place};

impl Diagnostic {
    /// The display form, with ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        let details = &*self.0;
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&details.message).id(self.code()));
        let main = details.place.iter().map(|place| (place, &details.label));
        let related = details.related.iter().map(|(place, label)| (place, label));
        for (index, (place, label)) in main.chain(related).enumerate() {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let label = Some(label.as_str()).filter(|label| !label.is_empty());
            // The origin is given apart because the excerpt of a long line starts in its middle.
            group = group.element(origin(place)).element(
                Snippet::source(&place.excerpt)
                    .line_start(place.line)
                    .annotation(kind.span(place.marked.clone()).label(label)),
            );
        }
        let notes = details.notes.iter().map(|note| Level::NOTE.message(note));
        let help = details.help.iter().map(|help| Level::HELP.message(help));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group.elements(notes.chain(help))])
    }
}

fn origin(place: &Place) -> Origin<'_> {
    Origin::path(place.file.as_str()).line(place.line).char_column(place.column)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
