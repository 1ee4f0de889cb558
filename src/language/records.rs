//! How a language cuts a file into records, with the names in those settings resolved.

use smol_str::SmolStr;

use super::Dialect;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Nonterminal;
use crate::notation::{Kind, Settings};

#[derive(Debug, Clone, Default)]
pub(crate) struct Records {
    /// One of the two may be empty.
    pub start: SmolStr,
    pub end: SmolStr,
    pub header: Option<Nonterminal>,
    pub footer: Option<Nonterminal>,
    pub survey: Option<Nonterminal>,
    /// The variable by which a caller names a file to survey.
    pub survey_file: Option<SmolStr>,
    /// The source itself is cut, and the passes read each record.
    pub cuts_source: bool,
}

/// A map or a variable that is added up over all records.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Total {
    Map(usize),
    Variable(usize),
}

impl Records {
    pub(super) fn new(
        settings: &Settings,
        dialect: &mut Dialect,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        errors.extend(gaps(settings));
        let mut entry = |name: &Option<Span>| {
            let id = dialect.resolve(Kind::Nonterminal, name.as_ref()?);
            let id = Nonterminal(id.map_err(|error| errors.push(error)).ok()?);
            dialect.add_entry(id);
            Some(id)
        };
        let [header, footer, survey] =
            [&settings.header, &settings.footer, &settings.survey].map(&mut entry);
        let survey_file = settings.survey_file.as_ref();
        let survey_file = survey_file.map(|name| name.as_str().trim_start_matches('@'));
        if let Some(name) = survey_file {
            dialect.programs.variables.entry(name).is_operand = true;
        }
        Self {
            start: settings.record_start.0.clone(),
            end: settings.record_end.0.clone(),
            header,
            footer,
            survey,
            survey_file: survey_file.map(SmolStr::from),
            cuts_source: settings.record.is_some(),
        }
    }
}

/// The settings that can do nothing without another.
fn gaps(settings: &Settings) -> impl Iterator<Item = Diagnostic> {
    let is_cut = !settings.record_start.0.is_empty() || !settings.record_end.0.is_empty();
    let (has_record, has_file) = (settings.record.is_some(), settings.survey_file.is_some());
    let (marks, a_file) = ("`RecordStart` or `RecordEnd`", "`Record` or `SurveyFile`");
    let needs = [
        ("Record", settings.record.as_ref(), is_cut, marks),
        ("Survey", settings.survey.as_ref(), is_cut, marks),
        ("Survey", settings.survey.as_ref(), has_record || has_file, a_file),
        ("SurveyFile", settings.survey_file.as_ref(), settings.survey.is_some(), "`Survey`"),
        ("Header", settings.header.as_ref(), has_record || has_file, a_file),
        ("Footer", settings.footer.as_ref(), has_record, "`Record`"),
        ("Totals", settings.totals.first(), settings.footer.is_some(), "`Footer`"),
    ];
    needs.into_iter().filter_map(|(key, value, is_met, needed)| {
        let message = format!("`{key}` needs the setting {needed}");
        Some(Diagnostic::new(codes::SETTING, message).at(value.filter(|_| !is_met)?))
    })
}

impl Dialect {
    /// What `Totals` names. Maps and variables are known only once all programs are in.
    pub fn totals(&self) -> impl Iterator<Item = Result<Total, Diagnostic>> {
        let (variables, maps) = (&self.programs.variables, &self.programs.maps);
        self.settings().totals.iter().map(|span| {
            let unknown = |kind: &str| {
                let message = format!("the language has no {kind} {}", quote(span.as_str()));
                Diagnostic::new(codes::UNDEFINED, message).at(span)
            };
            match span.as_str().strip_prefix('@') {
                Some(name) => variables
                    .get(name)
                    .map(Total::Variable)
                    .ok_or_else(|| unknown("variable").suggest(name, variables.names())),
                None => maps.get(span.as_str()).map(Total::Map).ok_or_else(|| {
                    let error = unknown("map").suggest(span.as_str(), maps.names());
                    error.or_help("a variable is written with its `@`")
                }),
            }
        })
    }
}
