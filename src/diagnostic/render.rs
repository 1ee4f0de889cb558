//! Draws a diagnostic with its source lines.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Place};

impl Diagnostic {
    /// The display form, with ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        let details = &*self.0;
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&details.message).id(self.code()));
        let main = details.place.iter().map(|place| (place, &details.label));
        let related = details.related.iter().map(|(place, label)| (place, label));
        let marks: Vec<_> = main.chain(related).enumerate().collect();
        for line in marks.chunk_by(|(_, (a, _)), (_, (b, _))| shown_line(a) == shown_line(b)) {
            let annotations = line.iter().map(|&(index, (place, label))| {
                let kind =
                    if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let label = Some(label.as_str()).filter(|label| !label.is_empty());
                kind.span(place.marked.clone()).label(label)
            });
            let (_, (place, _)) = line[0];
            let snippet = Snippet::source(&place.excerpt).path(place.file.as_str());
            group = group.element(snippet.line_start(place.line).annotations(annotations));
        }
        let notes = details.notes.iter().map(|note| Level::NOTE.message(note));
        let help = details.help.iter().map(|help| Level::HELP.message(help));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        let rendered = renderer.render(&[group.elements(notes.chain(help))]);
        self.places().fold(rendered, with_true_column)
    }
}

/// Places that agree in this are marked in one snippet.
fn shown_line(place: &Place) -> (&str, usize, &str) {
    (&place.file, place.line, &place.excerpt)
}

/// The renderer counts the column in the excerpt, which for a long line starts in its middle.
fn with_true_column(rendered: String, place: &Place) -> String {
    let origin = |column: usize| format!("{}:{}:{column}\n", place.file, place.line);
    let counted = place.excerpt[..place.marked.start].chars().count() + 1;
    rendered.replacen(&origin(counted), &origin(place.column), 1)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
