//! What the page can ask, and the library call that answers it. `page/types.js` has the other side.

use extra::record::{self, Includes, PageFile};
use extra::workbench::{self, Format, Grammar, Method, Notation, Options, Table, Transformation};
use extra::{Diagnostic, Error, Limit, Limits};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// How many conflicts of a method the page gets explained.
const MOST_CONFLICTS: usize = 1000;

/// A method that explodes takes seconds to reach the limit, and must not hold up the other verdicts.
const GLANCES_IN_A_LIMIT: usize = 20;

#[derive(Serialize, Deserialize)]
#[serde(tag = "task", rename_all = "lowercase")]
pub enum Task {
    /// The sets and every verdict, or at a `glance` those that are quick to find.
    Overview {
        grammar: GrammarText,
        glance: bool,
    },
    /// One method's tables and conflicts.
    Tables {
        grammar: GrammarText,
        method: String,
    },
    /// The steps of every algorithm that a method needs.
    Steps {
        grammar: GrammarText,
        method: String,
    },
    Parse {
        grammar: GrammarText,
        method: String,
        word: String,
    },
    /// Every tree of a word, by Earley's method.
    Trees {
        grammar: GrammarText,
        word: String,
    },
    Transform {
        grammar: GrammarText,
        transformation: String,
    },
    /// One method's report in some format. Without one, its tables as a file to edit.
    Export {
        grammar: GrammarText,
        method: String,
        format: Option<String>,
    },
    /// A parse by such a file.
    Run {
        name: String,
        table: String,
        word: String,
    },
    Translate {
        #[serde(flatten)]
        request: record::Request,
        #[serde(default)]
        includes: Vec<PageFile>,
    },
    /// The parse tree of a source.
    Tree {
        #[serde(flatten)]
        request: record::TreeRequest,
        includes: Vec<PageFile>,
    },
    /// Colours or completions for one of the editors.
    Assist {
        #[serde(flatten)]
        request: record::AssistRequest,
        includes: Vec<PageFile>,
    },
    /// The files that a language includes.
    Includes {
        language: record::NamedText,
        includes: Vec<PageFile>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct GrammarText {
    name: String,
    text: String,
    notation: Option<String>,
    k: Option<usize>,
    start: Option<String>,
    #[serde(default)]
    includes: Vec<PageFile>,
}

/// A task, and what the command line adds to it.
#[derive(Serialize, Deserialize)]
pub struct Job {
    task: Task,
    includes: Includes,
    /// In the order of [`Limit::ALL`].
    limits: Vec<usize>,
}

impl Job {
    pub fn new(task: Task, includes: Includes, limits: &Limits) -> Self {
        Self { task, includes, limits: Limit::ALL.iter().map(|&limit| limits.get(limit)).collect() }
    }

    /// JSON with the `diagnostics`, and a `result` that is null if they left none.
    pub fn answer(self) -> String {
        let mut options = Options::default();
        options.format = Format::Json;
        options.includes = self.includes;
        Limit::ALL
            .iter()
            .zip(self.limits)
            .for_each(|(&limit, most)| options.limits.set(limit, most));
        let mut work = Work { options, diagnostics: Vec::new() };
        let result = work.run(&self.task).unwrap_or_else(|Failure(errors)| {
            work.diagnostics.extend(errors);
            "null".into()
        });
        let diagnostics: Value = work.diagnostics.iter().map(describe).collect();
        format!(r#"{{"diagnostics":{diagnostics},"result":{result}}}"#)
    }
}

struct Failure(Vec<Diagnostic>);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.diagnostics().to_vec())
    }
}

struct Work {
    options: Options,
    diagnostics: Vec<Diagnostic>,
}

impl Work {
    /// The result as JSON.
    fn run(&mut self, task: &Task) -> Result<String, Failure> {
        let method = |name| named(name, Method::from_name);
        self.options.skip_words = matches!(task, Task::Tables { .. } | Task::Steps { .. });
        Ok(match task {
            Task::Overview { grammar, glance } => {
                self.options.conflicts = Some(0);
                let grammar = self.read(grammar)?;
                let limits = &mut self.options.limits;
                if *glance {
                    limits.set(Limit::Analysis, limits.get(Limit::Analysis) / GLANCES_IN_A_LIMIT);
                }
                self.diagnostics.extend_from_slice(grammar.warnings());
                workbench::analyze(&grammar, None, &self.options)?
            }
            Task::Tables { grammar, method: name } => {
                (self.options.tables, self.options.conflicts) = (true, Some(MOST_CONFLICTS));
                workbench::analyze(&self.read(grammar)?, Some(method(name)?), &self.options)?
            }
            Task::Steps { grammar, method: name } => {
                (self.options.steps, self.options.conflicts) = (true, Some(0));
                // The page lays out a top-down table that is being filled like the finished one.
                self.options.tables =
                    matches!(method(name)?, Method::Kind | Method::Ll1 | Method::Llk);
                workbench::analyze(&self.read(grammar)?, Some(method(name)?), &self.options)?
            }
            Task::Parse { grammar, method: name, word } => {
                workbench::parse(&self.read(grammar)?, word, method(name)?, &self.options)?.report
            }
            Task::Trees { grammar, word } => {
                workbench::earley(&self.read(grammar)?, word, &self.options)?.report
            }
            Task::Transform { grammar, transformation } => {
                let wanted = [named(transformation, Transformation::from_name)?];
                let text = workbench::transform(&self.read(grammar)?, &wanted, &self.options)?;
                Value::from(text).to_string()
            }
            Task::Export { grammar, method: name, format } => {
                self.options.format =
                    named(format.as_deref().unwrap_or("table"), Format::from_name)?;
                let grammar = self.read(grammar)?;
                let text = workbench::analyze(&grammar, Some(method(name)?), &self.options)?;
                Value::from(text).to_string()
            }
            Task::Run { name, table, word } => {
                let table = Table::from_text(name, table, &self.options)?;
                self.diagnostics.extend_from_slice(table.warnings());
                table.parse(word, &self.options)?.report
            }
            Task::Translate { request, includes: own } => {
                let Options { includes, limits, .. } = &mut self.options;
                includes.prefer(own);
                record::record(request, includes, limits, &mut self.diagnostics)?
            }
            Task::Tree { request, includes } => {
                self.options.includes.prefer(includes);
                record::tree(request, &self.options.includes, &self.options.limits)?
            }
            Task::Assist { request, includes } => {
                self.options.includes.prefer(includes);
                record::assist(request, &self.options.includes, &self.options.limits)?
            }
            Task::Includes { language, includes } => {
                self.options.includes.prefer(includes);
                json!(self.options.includes.of(language, &self.options.limits)).to_string()
            }
        })
    }

    fn read(&mut self, grammar: &GrammarText) -> Result<Grammar, Failure> {
        let notation = grammar.notation.as_ref().map(|name| named(name, Notation::from_name));
        (self.options.notation, self.options.k) = (notation.transpose()?, grammar.k);
        self.options.includes.prefer(&grammar.includes);
        self.options.start.clone_from(&grammar.start);
        Ok(Grammar::from_text(&grammar.name, &grammar.text, &self.options)?)
    }
}

fn named<T>(name: &str, find: fn(&str) -> Option<T>) -> Result<T, Failure> {
    let unknown = || Diagnostic::usage(&format!("there is no `{name}`"), "reload the page");
    find(name).ok_or_else(|| Failure(vec![unknown()]))
}

fn describe(diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.place().map(|place| {
        json!({
            "file": place.file(),
            "line": place.line(),
            "column": place.column(),
            "width": place.width(),
        })
    });
    json!({
        "error": diagnostic.is_error(),
        "code": diagnostic.code(),
        "message": diagnostic.message(),
        "place": place,
        "text": diagnostic.to_string(),
    })
}
