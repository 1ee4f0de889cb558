//! Places, colours and outlines in the protocol's terms.

use std::ops::Range;

use foldhash::HashMap;
use lsp_types as lsp;
use smol_str::SmolStr;

use super::workspace::{Document, Workspace};
use crate::diagnostic::{Place, Span};
use crate::editor::scan::{Scan, Space};
use crate::editor::{Colour, Colours, Completions, Hover, Lines, Unit};

/// One text, with positions as the client counts them.
pub(super) struct Ruler {
    pub uri: lsp::Uri,
    lines: Lines,
    unit: Unit,
    /// The columns that a byte-order mark takes up on the first line.
    mark: usize,
}

impl Ruler {
    pub fn new(document: &Document, unit: Unit) -> Self {
        let mark = if document.has_mark { unit.count("\u{feff}") } else { 0 };
        Self { uri: document.uri.clone(), lines: Lines::new(&document.file.text, unit), unit, mark }
    }

    pub fn offset(&self, lsp::Position { line, character }: lsp::Position) -> usize {
        let mark = if line == 0 { self.mark } else { 0 };
        self.lines.offset(line as usize, (character as usize).saturating_sub(mark))
    }

    fn position(&self, offset: usize) -> lsp::Position {
        let (line, column) = self.lines.position(offset);
        lsp::Position::new(line as u32, (column + if line == 0 { self.mark } else { 0 }) as u32)
    }

    pub fn range(&self, range: Range<usize>) -> lsp::Range {
        lsp::Range::new(self.position(range.start), self.position(range.end))
    }

    pub fn place(&self, place: &Place) -> lsp::Range {
        self.range(self.lines.marked(place))
    }

    /// Not every client takes a token that spans lines, so none does.
    pub fn tokens(&self, colours: Colours) -> lsp::SemanticTokens {
        let (mut data, mut latest) = (Vec::new(), lsp::Position::default());
        for (Range { mut start, end }, colour) in colours {
            for line in self.lines.text.content[start..end].split('\n') {
                let at = self.position(start);
                start += line.len() + 1;
                if !line.is_empty() {
                    let from = if at.line == latest.line { latest.character } else { 0 };
                    data.push(lsp::SemanticToken {
                        delta_line: at.line - latest.line,
                        delta_start: at.character - from,
                        length: self.unit.count(line) as u32,
                        token_type: colour as u32,
                        token_modifiers_bitset: 0,
                    });
                    latest = at;
                }
            }
        }
        lsp::SemanticTokens { result_id: None, data }
    }

    /// Editors fold whole lines, and one fold from each.
    pub fn folds(&self, folds: Vec<Range<usize>>) -> Vec<lsp::FoldingRange> {
        let lines =
            |fold: Range<usize>| [fold.start, fold.end].map(|it| self.lines.line(it) as u32);
        let mut folds = Vec::from_iter(folds.into_iter().map(lines).filter(|[from, to]| from < to));
        folds.sort_by_key(|&[from, to]| (from, std::cmp::Reverse(to)));
        folds.dedup_by_key(|[from, _]| *from);
        let fold = |[start_line, end_line]: [u32; 2]| lsp::FoldingRange {
            start_line,
            end_line,
            ..Default::default()
        };
        folds.into_iter().map(fold).collect()
    }

    pub fn hover(&self, Hover { range, markdown }: Hover) -> lsp::Hover {
        let content = lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: markdown };
        lsp::Hover { contents: lsp::HoverContents::Markup(content), range: Some(self.range(range)) }
    }

    pub fn completions(
        &self,
        Completions { typed, choices }: Completions,
    ) -> Vec<lsp::CompletionItem> {
        let range = self.range(typed);
        let items = choices.into_iter().map(|choice| lsp::CompletionItem {
            label: choice.text.clone(),
            kind: Some(completion_kind(choice.colour)),
            detail: Some(choice.detail).filter(|detail| !detail.is_empty()),
            text_edit: Some(lsp::TextEdit::new(range, choice.text).into()),
            ..Default::default()
        });
        items.collect()
    }

    pub fn outline(&self, scan: &Scan) -> Vec<lsp::DocumentSymbol> {
        #[expect(deprecated, reason = "the struct has a field of that name, and no default")]
        let symbol =
            |name: &Range<usize>, range: &Range<usize>, kind, children| lsp::DocumentSymbol {
                name: scan.text.content[name.clone()].to_owned(),
                detail: None,
                kind,
                tags: None,
                deprecated: None,
                range: self.range(range.start..range.end.max(name.end)),
                selection_range: self.range(name.clone()),
                children,
            };
        let sections = scan.sections.iter().filter(|section| !section.name.is_empty());
        let sections = sections.map(|section| {
            let entries = section.entries.iter();
            let entries =
                entries.map(|it| symbol(&it.name, &it.range, symbol_kind(it.space), None));
            symbol(
                &section.name,
                &section.range,
                lsp::SymbolKind::NAMESPACE,
                Some(entries.collect()),
            )
        });
        sections.collect()
    }
}

/// Finds places in any file.
pub(super) struct Locator<'a> {
    workspace: &'a Workspace,
    rulers: HashMap<SmolStr, Option<Ruler>>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, rulers: HashMap::default() }
    }

    fn ruler(&mut self, name: &str) -> Option<&Ruler> {
        let (workspace, unit) = (self.workspace, self.workspace.unit);
        let make = || match workspace.document_named(name) {
            Some(document) => Some(Ruler::new(document, unit)),
            None => {
                let (uri, text) = workspace.closed_file(name)?;
                Some(Ruler { uri, lines: Lines::new(&text, unit), unit, mark: 0 })
            }
        };
        self.rulers.entry(name.into()).or_insert_with(make).as_ref()
    }

    pub fn span(&mut self, span: &Span) -> Option<lsp::Location> {
        let ruler = self.ruler(&span.text.name)?;
        Some(lsp::Location::new(ruler.uri.clone(), ruler.range(span.range.clone())))
    }

    pub fn place(&mut self, place: &Place) -> Option<lsp::Location> {
        let ruler = self.ruler(place.file())?;
        Some(lsp::Location::new(ruler.uri.clone(), ruler.place(place)))
    }
}

fn completion_kind(colour: Colour) -> lsp::CompletionItemKind {
    use lsp::CompletionItemKind as Kind;
    match colour {
        Colour::Keyword | Colour::Macro => Kind::KEYWORD,
        Colour::Operator => Kind::OPERATOR,
        Colour::Section => Kind::MODULE,
        Colour::Rule => Kind::CLASS,
        Colour::Token => Kind::ENUM_MEMBER,
        Colour::Function => Kind::FUNCTION,
        Colour::Variable | Colour::Label => Kind::VARIABLE,
        Colour::Setting => Kind::PROPERTY,
        Colour::Comment | Colour::String | Colour::Regex | Colour::Number => Kind::VALUE,
    }
}

fn symbol_kind(space: Space) -> lsp::SymbolKind {
    match space.colour() {
        Colour::Rule => lsp::SymbolKind::CLASS,
        Colour::Token => lsp::SymbolKind::CONSTANT,
        Colour::Function => lsp::SymbolKind::FUNCTION,
        _ => lsp::SymbolKind::VARIABLE,
    }
}
