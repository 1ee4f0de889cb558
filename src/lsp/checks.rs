//! The errors and warnings of one open text.

use lsp_types as lsp;

use super::convert::{Locator, Ruler};
use super::workspace::{Document, Workspace};
use super::{Cancel, PATIENCE};
use crate::budget::CANCELLED;
use crate::diagnostic::{Diagnostic, Place, codes};

pub(super) fn check(
    workspace: &Workspace,
    document: &Document,
    cancel: &Cancel,
) -> Vec<lsp::Diagnostic> {
    let (ruler, locator) = (Ruler::new(document, workspace.unit), Locator::new(workspace));
    let mut report = Report { document, ruler, locator };
    match document.is_language {
        true => report.of_language(workspace),
        false => report.of_source(workspace, cancel),
    }
}

struct Report<'a> {
    document: &'a Document,
    ruler: Ruler,
    locator: Locator<'a>,
}

impl Report<'_> {
    /// A file that others include need not be a language by itself, so one of those is checked.
    fn of_language(&mut self, workspace: &Workspace) -> Vec<lsp::Diagnostic> {
        let (family, file) = (workspace.neighbourhood(&self.document.file), &self.document.file);
        let load = |root| match workspace.load(root) {
            Ok(language) => language.diagnostics().to_vec(),
            Err(error) => error.diagnostics().to_vec(),
        };
        let roots = family.roots(0);
        let mut outcomes = roots.iter().filter(|root| root.location != file.location).map(load);
        let found = outcomes
            .find(|all| !all.iter().any(Diagnostic::lacks_a_file))
            .unwrap_or_else(|| load(file));
        let shown = found.iter().filter_map(|diagnostic| {
            let through_include = || {
                let include = family.include_of(diagnostic.place()?.file())?;
                diagnostic.is_error().then(|| self.ruler.range(include.range.clone()))
            };
            let range = self.own_range(diagnostic).or_else(through_include)?;
            Some(self.describe(diagnostic, range))
        });
        shown.collect()
    }

    fn of_source(&mut self, workspace: &Workspace, cancel: &Cancel) -> Vec<lsp::Diagnostic> {
        let (loaded, mut shown) = (workspace.loaded(), Vec::new());
        if let Some(error) = &loaded.error {
            let mut described = self.describe(error, lsp::Range::default());
            let headline = match loaded.language {
                Some(_) => {
                    described.severity = Some(lsp::DiagnosticSeverity::WARNING);
                    "the language has errors, so its last sound version reads this text"
                }
                None => "the language does not load",
            };
            shown.push(lsp::Diagnostic {
                message: format!("{headline}\n{}", described.message),
                ..described
            });
        }
        for diagnostic in
            workspace.source(self.document, cancel).iter().flat_map(|it| it.diagnostics())
        {
            let mut described =
                self.describe(&diagnostic, self.own_range(&diagnostic).unwrap_or_default());
            if diagnostic.is_over(CANCELLED) {
                described.message = format!(
                    "reading stops here, at the editor's limit of {} s",
                    PATIENCE.as_secs()
                );
            } else if diagnostic.is(codes::EXEC) {
                described.severity = Some(lsp::DiagnosticSeverity::WARNING);
                described.message = "`exe` was passed over: an editor never runs a program".into();
            }
            shown.push(described);
        }
        shown
    }

    /// The first of its places that is in this text.
    fn own_range(&self, diagnostic: &Diagnostic) -> Option<lsp::Range> {
        diagnostic.places().find(|place| self.is_own(place)).map(|place| self.ruler.place(place))
    }

    fn is_own(&self, place: &Place) -> bool {
        place.file() == self.document.file.text.name
    }

    fn describe(&mut self, diagnostic: &Diagnostic, range: lsp::Range) -> lsp::Diagnostic {
        let mut message = diagnostic.message().to_owned();
        let mut related = Vec::new();
        for (index, (place, label)) in diagnostic.marks().enumerate() {
            let is_main = index == 0 && diagnostic.place().is_some();
            if is_main && self.is_own(place) {
                message.extend(["\n", label].into_iter().filter(|_| !label.is_empty()));
                continue;
            } else if is_main {
                let file = place.file().rsplit(['/', '\\']).next().unwrap_or_default();
                message = format!("{file}:{}: {message}", place.line());
            }
            let message = if label.is_empty() { diagnostic.message() } else { label }.to_owned();
            let location = self.locator.place(place);
            related.extend(
                location.map(|location| lsp::DiagnosticRelatedInformation { location, message }),
            );
        }
        message.extend(diagnostic.remarks().map(|(kind, text)| format!("\n{kind}: {text}")));
        lsp::Diagnostic {
            range,
            severity: Some(match diagnostic.is_error() {
                true => lsp::DiagnosticSeverity::ERROR,
                false => lsp::DiagnosticSeverity::WARNING,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code().into())),
            source: Some("extra".into()),
            message,
            related_information: Some(related).filter(|related| !related.is_empty()),
            ..Default::default()
        }
    }
}
