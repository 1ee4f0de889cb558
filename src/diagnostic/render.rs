//! Draws a diagnostic with its source lines.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Place};

/// Places further apart than this many lines get a snippet each, since a snippet holds all its lines.
const LONGEST_GAP: usize = 10_000;

/// A place and its label. The first of a diagnostic is its main one.
struct Mark<'d> {
    place: &'d Place,
    label: &'d str,
    is_main: bool,
}

impl Diagnostic {
    /// The display form, with ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        let details = &*self.0;
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let title = Group::with_title(level.primary_title(&details.message).id(self.code()));
        let mut snippets = Vec::<Vec<Mark>>::new();
        for (index, (place, label)) in self.marks().enumerate() {
            let mark = Mark { place, label, is_main: index == 0 };
            let can_join =
                |marks: &&mut Vec<Mark>| marks.iter().all(|it| go_together(it.place, place));
            match snippets.iter_mut().find(can_join) {
                Some(marks) => marks.push(mark),
                None => snippets.push(vec![mark]),
            }
        }
        let notes = details.notes.iter().map(|note| Level::NOTE.message(note));
        let help = details.help.iter().map(|help| Level::HELP.message(help));
        let group = title.elements(snippets.into_iter().map(snippet)).elements(notes.chain(help));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        self.places().fold(renderer.render(&[group]), with_true_column)
    }
}

/// Whether two places can be marked in one snippet. Of one line, each may have a different excerpt.
fn go_together(a: &Place, b: &Place) -> bool {
    let agree = a.excerpt.starts_with(&b.excerpt) || b.excerpt.starts_with(&a.excerpt);
    a.file == b.file && a.line.abs_diff(b.line) <= LONGEST_GAP && (a.line != b.line || agree)
}

/// The marked lines of one file, in order. The lines between them are not known, and stand as `…`.
fn snippet(mut marks: Vec<Mark<'_>>) -> Snippet<'_, Annotation<'_>> {
    marks.sort_by_key(|mark| mark.place.line);
    let first = marks[0].place;
    let (mut source, mut line, mut annotations) = (String::new(), first.line, Vec::new());
    for on_line in marks.chunk_by(|a, b| a.place.line == b.place.line) {
        let gap = on_line[0].place.line - std::mem::replace(&mut line, on_line[0].place.line);
        source.extend((0..gap).map(|index| if index == 0 { "\n" } else { "…\n" }));
        for &Mark { place, label, is_main } in on_line {
            let kind = if is_main { AnnotationKind::Primary } else { AnnotationKind::Context };
            let span = source.len() + place.marked.start..source.len() + place.marked.end;
            annotations.push(kind.span(span).label(Some(label).filter(|it| !it.is_empty())));
        }
        source.extend(on_line.iter().map(|mark| &*mark.place.excerpt).max_by_key(|it| it.len()));
    }
    Snippet::source(source)
        .path(first.file.as_str())
        .line_start(first.line)
        .annotations(annotations)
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
