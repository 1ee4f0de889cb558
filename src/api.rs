//! Loading a language and translating with it: the library's front door.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, MOST_ERRORS, Text, codes, quote};
use crate::language::Dialect;
use crate::notation::file::{self, File, Location};
use crate::translate::observe::RECORDS;
use crate::translate::{Basis, Job, Notice, Options, Summary};
use crate::tree::TreeBuilder;
use crate::value::{Callback, Function, Functions};
use crate::{Error, ErrorKind, Event, Limits, Tree, Value, bundled, migration, text};

/// How many events may wait for a label to be settled.
const MOST_WAITING_EVENTS: usize = 10_000;
/// Each of a million records may have an error.
const MOST_KEPT_ERRORS: usize = 10_000;

/// Loads languages.
#[derive(Debug, Clone, Default)]
pub struct Loader {
    encoding: Option<String>,
    limits: Limits,
    given: Option<Vec<String>>,
    functions: Functions,
}

impl Loader {
    /// UTF-8 and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The encoding of language files, as a WHATWG label such as `windows-1250`.
    #[must_use]
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.to_owned()), ..self }
    }

    /// Bounds on what a language may cost to load.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// For the command line: every run will set just these variables, which `Include … if` asks.
    #[doc(hidden)]
    #[must_use]
    pub fn given(self, variables: Vec<String>) -> Self {
        Self { given: Some(variables), ..self }
    }

    /// Lets actions and templates call `body` as they would a template of this name with so many
    /// parameters. An `Err` is an error in the source, with that message, at the token last read.
    ///
    /// It replaces a template of the same name, which can so stand in for it on the command line.
    #[must_use]
    pub fn function(
        mut self,
        name: &str,
        parameter_count: usize,
        body: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Self {
        let function = Function { parameter_count, body: Callback::new(Box::new(body)) };
        Arc::make_mut(&mut self.functions).insert(name.to_owned(), function);
        self
    }

    /// Loads a language file. An `Include` names a file beside it, or else a bundled one.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or has errors; all that are independent are given.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Language, Error> {
        self.load(&self.open(path.as_ref()).map_err(refusal)?)
    }

    /// Loads a language from its text, which errors call `name`. It can include only bundled files.
    ///
    /// # Errors
    ///
    /// The language has errors.
    pub fn text(&self, name: &str, text: &str) -> Result<Language, Error> {
        let text = text::decode_file(name, text.as_bytes(), None).map_err(refusal)?;
        self.load(&File { text: Text::new(name, text), location: Location::Memory })
    }

    /// Loads one of the [`bundled()`] languages.
    ///
    /// # Errors
    ///
    /// There is none of that name.
    pub fn bundled(&self, name: &str) -> Result<Language, Error> {
        self.load(&open_bundled(&format!("{name}.lng")).ok_or_else(|| {
            let error = Diagnostic::new(
                codes::BAD_OPTION,
                format!("no bundled language is called {}", quote(name)),
            );
            refusal(error.suggest(name, bundled().map(|language| language.name())))
        })?)
    }

    pub(crate) fn open(&self, path: &Path) -> Result<File, Diagnostic> {
        let (name, bytes) = (path.to_string_lossy(), text::read_bytes(path)?);
        let content =
            text::decode_file(&name, &bytes, self.encoding.as_deref()).or_else(|error| {
                let locale = file::own_locale(&String::from_utf8_lossy(&bytes))
                    .filter(|_| self.encoding.is_none());
                text::decode_file_in_locale(&name, &bytes, &locale.ok_or(error)?)
            })?;
        Ok(File { text: Text::new(name, content), location: Location::of(path) })
    }

    pub(crate) fn include(&self, from: &File, name: &Path) -> Result<File, Diagnostic> {
        let bundled = || open_bundled(name.file_name()?.to_str()?);
        if !matches!(from.location, Location::Disk(_)) {
            let message = format!("{} is not a bundled file", quote(&name.to_string_lossy()));
            return bundled().ok_or_else(|| Diagnostic::new(codes::INCLUDE, message));
        }
        let path = from.beside(name);
        (!path.exists()).then(bundled).flatten().map_or_else(|| self.open(&path), Ok)
    }

    fn load(&self, file: &File) -> Result<Language, Error> {
        self.load_with(file, &|from, name| self.include(from, name))
    }

    pub(crate) fn load_with(&self, file: &File, opener: file::Opener) -> Result<Language, Error> {
        let (mut language, warning) =
            migration::load(file, opener, |opener| self.load_files(file, opener))?;
        if let Some(warning) = warning {
            let warning =
                if warning.place().is_some() { warning } else { warning.at(file.text.span(0..0)) };
            language.diagnostics =
                [warning].iter().chain(&*language.diagnostics).cloned().collect();
        }
        Ok(language)
    }

    fn load_files(&self, file: &File, opener: file::Opener) -> Result<Language, Error> {
        let contents = file::read_for(file, opener, &self.limits, self.given.clone());
        let (files, mut diagnostics) = (contents.files, contents.errors);
        cut_short(&mut diagnostics);
        if diagnostics.len() <= MOST_ERRORS && !diagnostics.iter().any(Diagnostic::lacks_a_file) {
            let (functions, is_incomplete) = (self.functions.clone(), !diagnostics.is_empty());
            let (dialect, mut more) =
                Dialect::load_with(functions, contents.definitions, is_incomplete, &self.limits);
            // The tests have searched the bundled languages, which start sooner without.
            let is_bundled = matches!(file.location, Location::Bundled(_));
            if !is_bundled && !diagnostics.iter().chain(&more).any(Diagnostic::is_error) {
                more.extend(dialect.analysis.warnings(&dialect, &self.limits));
            }
            let placed = |found: Diagnostic| {
                if found.place().is_some() { found } else { found.at(file.text.span(0..0)) }
            };
            diagnostics.extend(more.into_iter().map(placed));
            diagnostics.sort_by_cached_key(|found| {
                found.place().map(|at| {
                    (files.iter().position(|file| file.name == at.file()), at.line(), at.column())
                })
            });
            cut_short(&mut diagnostics);
            let recovers = dialect.settings().error_recovery && !dialect.setup().passes.is_empty();
            if diagnostics
                .iter()
                .all(|found| !found.is_error() || (recovers && spoils_only_its_line(found)))
            {
                return Ok(Language {
                    basis: Basis::new(dialect),
                    diagnostics: diagnostics.into(),
                    files: files.into(),
                });
            }
        }
        Err(Error::new(ErrorKind::Language, diagnostics))
    }
}

fn open_bundled(file_name: &str) -> Option<File> {
    let text = Text::new(file_name, bundled::file(file_name)?);
    Some(File { text, location: Location::Bundled(file_name.to_owned()) })
}

pub(crate) fn refusal(error: Diagnostic) -> Error {
    Error::new(ErrorKind::Language, vec![error])
}

/// Ends a list with too many errors at the first one too many.
fn cut_short(diagnostics: &mut Vec<Diagnostic>) {
    let mut errors = diagnostics.iter().enumerate().filter(|(_, found)| found.is_error());
    if let Some((index, next)) = errors.nth(MOST_ERRORS) {
        let message = format!("reading stops here, at the limit of {MOST_ERRORS} errors");
        let stop = next
            .place()
            .cloned()
            .into_iter()
            .fold(Diagnostic::new(codes::LIMIT, message), Diagnostic::at);
        diagnostics.splice(index.., [stop]);
    }
}

/// Whether `ErrorRecovery` can skip the line and have a language that runs.
fn spoils_only_its_line(error: &Diagnostic) -> bool {
    let fatal = [
        codes::CONFLICT,
        codes::LEFT_RECURSION,
        codes::EMPTY_BRANCH,
        codes::NO_START,
        codes::LIMIT,
    ];
    !fatal.into_iter().any(|code| error.is(code))
}

/// A loaded language. It is cheap to clone and can be shared between threads: whatever a source
/// changes lasts only for that translation.
#[derive(Clone)]
pub struct Language {
    pub(crate) basis: Basis,
    diagnostics: Arc<[Diagnostic]>,
    files: Arc<[Arc<Text>]>,
}

impl std::fmt::Debug for Language {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Language")
            .field("name", &self.basis.dialect.settings().name)
            .finish_non_exhaustive()
    }
}

impl Language {
    /// The warnings of its loading, and the errors that `ErrorRecovery` skipped.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Its settings, symbols, rule trees, lookahead sets and programs, for a person to read.
    pub fn dump(&self) -> String {
        self.basis.dialect.dump()
    }

    /// Its files with numbered lines, and each diagnostic under its line, for a person to read.
    pub fn listing(&self) -> String {
        let mut listing = String::new();
        let mut diagnostics = self.diagnostics.iter().peekable();
        for file in self.files.iter() {
            listing += &format!("{}\n", file.name);
            for (number, line) in (1..).zip(file.content.lines()) {
                listing += &format!("{number:>5}  {line}\n");
                let is_here = |found: &&Diagnostic| {
                    found.place().is_some_and(|at| at.file() == file.name && at.line() <= number)
                };
                while let Some(found) = diagnostics.next_if(is_here) {
                    listing += &format!("*****  {}: {}\n", found.code(), found.message());
                }
            }
        }
        let errors = self.diagnostics.iter().filter(|found| found.is_error()).count();
        listing
            + &format!(
                "loaded with {errors} error(s) and {} warning(s)\n",
                self.diagnostics.len() - errors
            )
    }

    /// For the command line: the variable that names a file for the first reading.
    #[doc(hidden)]
    pub fn survey_variable(&self) -> Option<&str> {
        self.basis.dialect.setup().records.survey_file.as_deref()
    }

    /// Translates a string.
    ///
    /// # Errors
    ///
    /// As for [`Language::translate`].
    pub fn translate_str(&self, source: &str) -> Result<String, Error> {
        let mut target = Vec::new();
        self.translate(source.as_bytes(), &mut target)?;
        Ok(String::from_utf8(target)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
    }

    /// Translates from any reader to any writer, streaming. Neither needs a buffer of its own.
    ///
    /// # Errors
    ///
    /// The source has errors, even ones that `ErrorRecovery` passed over; an action failed; or
    /// reading or writing did. The writer may then hold part of the translation.
    pub fn translate(&self, source: impl Read, target: impl Write) -> Result<Summary, Error> {
        self.strictly(&Options::new(), source, target, |job| job.run())
    }

    /// Translates with options. `notify` hears warnings, traces, and the errors that
    /// `ErrorRecovery` passes over, which the summary counts.
    ///
    /// # Errors
    ///
    /// The run did not reach the end of the source.
    pub fn translate_with(
        &self,
        options: &Options,
        mut source: impl Read,
        mut target: impl Write,
        mut notify: impl FnMut(Notice<'_>),
    ) -> Result<Summary, Error> {
        let job = Job {
            basis: &self.basis,
            options,
            source: &mut source,
            target: &mut target,
            notify: &mut notify,
        };
        job.run().map_err(|diagnostics| Error::new(ErrorKind::Source, diagnostics))
    }

    /// What the starting rule returns or, if it returns nothing, the translation.
    ///
    /// ```
    /// use extra::{Loader, Options, Value};
    ///
    /// let language = Loader::new().text("sum.lng", r#"
    ///     [Tokens]
    ///     number = /[0-9]+/ int
    ///     [Rules]
    ///     Sum = a:Sum "+" b:number { return a + b } | n:number { return n }
    /// "#)?;
    /// assert_eq!(language.evaluate(&Options::new(), "1 + 2".as_bytes())?, Value::Integer(3));
    /// # Ok::<(), extra::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Language::translate`].
    pub fn evaluate(&self, options: &Options, source: impl Read) -> Result<Value, Error> {
        let mut target = Vec::new();
        let result = self.strictly(options, source, &mut target, |job| job.evaluate())?;
        let translation = || Value::Text(String::from_utf8_lossy(&target).into_owned());
        Ok(result.as_ref().map_or_else(translation, Value::of))
    }

    /// The parse tree. Actions run, so it has the syntax that the source adds too. For a language
    /// with `Passes` it is the tree of what the last of them wrote.
    ///
    /// # Errors
    ///
    /// As for [`Language::translate`], or the tree has more nodes than [`Limit::Values`](crate::Limit).
    pub fn tree(&self, options: &Options, source: impl Read) -> Result<Tree, Error> {
        let root = self.basis.dialect.setup().records.cuts_source.then_some(RECORDS);
        self.strictly(options, source, io::sink(), |job| {
            let mut builder = TreeBuilder::new(options.limits);
            // More events than this would not make a tree either.
            let patience = options.limits.get(crate::Limit::Values).saturating_mul(2);
            job.run_heard(&mut |event| builder.add(&event), patience)?;
            builder.finish(root).map_err(|error| vec![error])
        })
    }

    /// Tells `hear` of each rule and token of the [tree](Self::tree) as it is read, in memory that
    /// does not grow with the source. After an error the open rules are closed.
    ///
    /// Where rules begin alike but with different labels, events wait until the parser knows which
    /// rule it is in. If that takes over 10,000 events, those labels are left out.
    ///
    /// # Errors
    ///
    /// As for [`Language::translate`].
    pub fn events(
        &self,
        options: &Options,
        source: impl Read,
        mut hear: impl FnMut(Event<'_>),
    ) -> Result<Summary, Error> {
        self.strictly(options, source, io::sink(), |job| {
            job.run_heard(&mut hear, MOST_WAITING_EVENTS)
        })
    }

    /// Fails with all the errors that a job has, even those that it passes over.
    fn strictly<T>(
        &self,
        options: &Options,
        mut source: impl Read,
        mut target: impl Write,
        run: impl FnOnce(Job) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Error> {
        let mut errors = Vec::new();
        let notify = &mut |notice: Notice| match notice {
            Notice::Diagnostic(found) if found.is_error() && errors.len() < MOST_KEPT_ERRORS => {
                errors.push(found.clone())
            }
            _ => {}
        };
        let (basis, source, target) = (&self.basis, &mut source, &mut target);
        match run(Job { basis, options, source, target, notify }) {
            Ok(result) if errors.is_empty() => return Ok(result),
            Ok(_) => {}
            Err(last) => errors.extend(last),
        }
        Err(Error::new(ErrorKind::Source, errors))
    }
}
