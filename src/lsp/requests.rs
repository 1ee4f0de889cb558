//! What a client can ask about an open text, and the answers.

use std::collections::HashMap;

use lsp_types as lsp;
use lsp_types::request::{self, Request};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Cancel;
use super::convert::{Locator, Ruler};
use super::workspace::{Document, Workspace};
use crate::editor::language::{self, Family, Identity};
use crate::editor::scan::Scan;
use crate::editor::{Colour, Source, Unit};
use crate::notation::file::File;

#[derive(Debug, Clone, Copy)]
pub(super) enum Question {
    Colours,
    Completion,
    Definition,
    Folds,
    Hover,
    Outline,
    PrepareRename,
    References,
    Rename,
}

impl Question {
    pub fn of(method: &str) -> Option<Self> {
        Some(match method {
            request::SemanticTokensFullRequest::METHOD => Self::Colours,
            request::Completion::METHOD => Self::Completion,
            request::GotoDefinition::METHOD => Self::Definition,
            request::FoldingRangeRequest::METHOD => Self::Folds,
            request::HoverRequest::METHOD => Self::Hover,
            request::DocumentSymbolRequest::METHOD => Self::Outline,
            request::PrepareRenameRequest::METHOD => Self::PrepareRename,
            request::References::METHOD => Self::References,
            request::Rename::METHOD => Self::Rename,
            _ => return None,
        })
    }
}

/// The parameters of all the questions in one.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Parameters {
    pub text_document: lsp::TextDocumentIdentifier,
    #[serde(default)]
    position: lsp::Position,
    #[serde(default)]
    context: Value,
    #[serde(default)]
    new_name: String,
}

pub(super) fn capabilities(unit: Unit) -> lsp::ServerCapabilities {
    let legend = lsp::SemanticTokensLegend {
        token_types: Colour::NAMES.map(lsp::SemanticTokenType::new).into(),
        token_modifiers: Vec::new(),
    };
    let full = Some(lsp::SemanticTokensFullOptions::Bool(true));
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    lsp::ServerCapabilities {
        position_encoding: Some(match unit {
            Unit::Byte => lsp::PositionEncodingKind::UTF8,
            Unit::Utf16 => lsp::PositionEncodingKind::UTF16,
            Unit::Character => lsp::PositionEncodingKind::UTF32,
        }),
        text_document_sync: Some(sync.into()),
        semantic_tokens_provider: Some(
            lsp::SemanticTokensOptions { legend, full, ..Default::default() }.into(),
        ),
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: Some(["@", "%", "$"].map(String::from).into()),
            ..Default::default()
        }),
        definition_provider: Some(lsp::OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        hover_provider: Some(true.into()),
        document_symbol_provider: Some(lsp::OneOf::Left(true)),
        references_provider: Some(lsp::OneOf::Left(true)),
        rename_provider: Some(lsp::OneOf::Right(lsp::RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        ..Default::default()
    }
}

/// An error is a refusal, for the user to read.
pub(super) fn answer(
    workspace: &Workspace,
    document: &Document,
    question: Question,
    parameters: &Parameters,
    cancel: &Cancel,
) -> Result<Value, String> {
    let ruler = Ruler::new(document, workspace.unit);
    let offset = ruler.offset(parameters.position);
    let asked = Asked { workspace, file: &document.file, ruler, offset };
    if document.is_language {
        return asked.of_language(question, parameters);
    }
    let source = workspace.source(document, cancel);
    Ok(source.map_or(Value::Null, |source| asked.of_source(question, &source)))
}

struct Asked<'a> {
    workspace: &'a Workspace,
    file: &'a File,
    ruler: Ruler,
    offset: usize,
}

impl Asked<'_> {
    fn of_source(&self, question: Question, source: &Source) -> Value {
        let Self { ruler, offset, .. } = self;
        match question {
            Question::Colours => json!(ruler.tokens(source.colours())),
            Question::Completion => json!(ruler.completions(source.completions(*offset))),
            Question::Definition => {
                json!(
                    source
                        .definition(*offset)
                        .and_then(|it| Locator::new(self.workspace).place(&it))
                )
            }
            Question::Folds => json!(ruler.folds(source.folds())),
            Question::Hover => json!(source.hover(*offset).map(|it| ruler.hover(it))),
            Question::Outline
            | Question::PrepareRename
            | Question::References
            | Question::Rename => Value::Null,
        }
    }

    fn of_language(&self, question: Question, parameters: &Parameters) -> Result<Value, String> {
        let Self { workspace, file, ref ruler, offset } = *self;
        let opener = &|from: &File, name: &_| workspace.include(from, name);
        let roots = || workspace.neighbourhood(file).roots(0);
        let family = || workspace.family(file, &roots());
        let mut locator = Locator::new(workspace);
        Ok(match question {
            Question::Colours => json!(ruler.tokens(family().colours())),
            Question::Completion => {
                json!(ruler.completions(language::completions(file, offset, &roots(), opener)))
            }
            Question::Definition => {
                let family = family();
                let spans = family.name_at(offset).map(|(name, _)| family.definitions(&name));
                json!(Vec::from_iter(spans.iter().flatten().filter_map(|it| locator.span(it))))
            }
            Question::Folds => json!(ruler.folds(Scan::new(&file.text).folds())),
            Question::Hover => {
                let (roots, limits) = (roots(), &workspace.setup().limits);
                let (family, root) =
                    (workspace.family(file, &roots), roots.first().unwrap_or(file));
                json!(
                    language::hover(&family, offset, root, opener, limits)
                        .map(|it| ruler.hover(it))
                )
            }
            Question::Outline => json!(ruler.outline(&Scan::new(&file.text))),
            Question::PrepareRename => {
                json!(family().name_at(offset).map(|it| ruler.range(it.1.range)))
            }
            Question::References => {
                let Some((family, name)) = self.name_in_all_languages() else {
                    return Ok(Value::Null);
                };
                let mut places = family.references(&name);
                places.retain(|it| !it.1 || parameters.context["includeDeclaration"] != false);
                json!(Vec::from_iter(places.iter().filter_map(|it| locator.span(&it.0))))
            }
            Question::Rename => {
                let (family, name) = self.name_in_all_languages().ok_or("there is no name here")?;
                let mut changes = HashMap::<_, Vec<_>>::new();
                for span in family.rename(&name, &parameters.new_name)? {
                    let lsp::Location { uri, range } =
                        locator.span(&span).ok_or("a file has gone")?;
                    let edit = lsp::TextEdit::new(range, parameters.new_name.clone());
                    changes.entry(uri.as_str().to_owned()).or_default().push(edit);
                }
                json!({ "changes": changes })
            }
        })
    }

    /// The name at the cursor, among every language that has a file in which it stands.
    fn name_in_all_languages(&self) -> Option<(Family, Identity)> {
        let neighbourhood = self.workspace.neighbourhood(self.file);
        let mut roots = neighbourhood.roots(0);
        loop {
            let family = self.workspace.family(self.file, &roots);
            let (name, _) = family.name_at(self.offset)?;
            let known = roots.len();
            let mut places = family.references(&name);
            places.dedup_by(|a, b| a.0.text.name == b.0.text.name);
            let members = places.iter().filter_map(|it| family.member_named(&it.0.text.name));
            let in_neighbourhood =
                members.filter_map(|it| neighbourhood.member_at(&it.file.location));
            for root in in_neighbourhood.flat_map(|member| neighbourhood.roots(member)) {
                if roots.iter().all(|it| it.location != root.location) {
                    roots.push(root);
                }
            }
            if roots.len() == known {
                return Some((family, name));
            }
        }
    }
}
