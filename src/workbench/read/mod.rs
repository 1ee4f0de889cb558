//! Reads a grammar in whichever notation it is written.

mod language;
mod levels;
pub(super) mod pieces;
pub(super) mod plain;
mod slips;
mod symbols;
mod yacc;
mod yacc_tokens;

use std::path::Path;
use std::sync::Arc;

use super::{Grammar, Options, codes, failure};
use crate::diagnostic::{Diagnostic, Span, Text, codes::BAD_OPTION, quote};
use crate::notation::file::{File, Location, Opener};
use crate::record::is_language;
use crate::{Error, Loader, text};

/// Reports repeat a name in every cell, so a name has a bound.
const LONGEST_NAME: usize = 500;

/// More errors than this mean that the file is no grammar at all.
const MOST_ERRORS: usize = 200;

impl Grammar {
    /// Reads the grammar in a file. Its extension, or else its content, tells the notation.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or has bad lines; the error has a diagnostic for each.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let loader = options.encoding.as_deref().into_iter().fold(Loader::new(), Loader::encoding);
        let file = loader.open(path.as_ref()).map_err(failure)?;
        read(&file, &|from, name| loader.include(from, name), options)
    }

    /// Reads a grammar from text, as if it were in a file called `name`. No file is opened, so a
    /// language can include only bundled files.
    ///
    /// # Errors
    ///
    /// The text has bad lines; the error has a diagnostic for each.
    pub fn from_text(name: &str, content: &str, options: &Options) -> Result<Self, Error> {
        let file = File { text: decode(name, content)?, location: Location::Memory };
        read(&file, &|from, name| options.includes.open(from, name), options)
    }
}

pub(super) fn open(path: &Path, options: &Options) -> Result<Arc<Text>, Error> {
    let content = text::read_file(path, options.encoding.as_deref()).map_err(failure)?;
    Ok(Text::new(path.to_string_lossy(), content))
}

/// Text from memory may have a byte-order mark or CRLF, just as a file may.
pub(super) fn decode(name: &str, content: &str) -> Result<Arc<Text>, Error> {
    Ok(Text::new(name, text::decode_file(name, content.as_bytes(), None).map_err(failure)?))
}

fn read(file: &File, opener: Opener, options: &Options) -> Result<Grammar, Error> {
    let text = &file.text;
    let extension = text.name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase());
    let is_yacc = matches!(extension.as_deref(), Some("y" | "yy" | "ypp" | "yxx" | "yacc"))
        || text.content.lines().any(|line| line.trim() == "%%");
    let mut faults = Faults::default();
    let mut grammar = if is_plain(text, options) || !is_yacc && !is_language(text) {
        plain::read(Grammar::default(), text, lines(text), options.notation, &mut faults)
    } else if is_language(text) {
        language::read(file, opener, options, &mut faults)
    } else {
        yacc::read(text, &mut faults)
    };
    grammar.warnings = faults.finish()?;
    choose_start(&mut grammar, options)?;
    Ok(grammar)
}

/// Whether a text can only be plain rules, whatever its name says: it has neither yacc's `%%` nor a
/// language file's sections.
fn is_plain(text: &Arc<Text>, options: &Options) -> bool {
    let is_foreign = |line: Span| line.as_str().starts_with("%%") || line.as_str().starts_with('[');
    let starts_with_rule = || lines(text).next().is_some_and(|line| plain::is_rule(&line));
    (options.notation.is_some() || starts_with_rule()) && !lines(text).any(is_foreign)
}

/// Applies [`Options::start`]. A name in brackets may be given without them.
pub(super) fn choose_start(grammar: &mut Grammar, options: &Options) -> Result<(), Error> {
    let Some(name) = options.start.as_deref() else { return Ok(()) };
    let cfg = &grammar.cfg;
    let in_brackets =
        || cfg.nonterminals().find(|&it| pieces::unbracketed(cfg.name(it)) == Some(name));
    let start = grammar.find_nonterminal(name).or_else(in_brackets).ok_or_else(|| {
        let message = format!("{} has no rules, so it cannot be the start symbol", quote(name));
        let known = cfg.nonterminals().map(|it| cfg.name(it));
        failure(Diagnostic::new(BAD_OPTION, message).suggest(name, known))
    })?;
    grammar.cfg.set_start(start);
    Ok(())
}

/// The trimmed lines that are neither blank nor a `#` comment.
pub(super) fn lines(text: &Arc<Text>) -> impl Iterator<Item = Span> {
    let mut next = 0;
    text.content.split_inclusive('\n').filter_map(move |line| {
        let start = next + line.len() - line.trim_start().len();
        next += line.len();
        let line = line.trim();
        (!line.is_empty() && !line.starts_with('#')).then(|| text.span(start..start + line.len()))
    })
}

/// The errors and warnings of one file.
#[derive(Debug, Default)]
pub(super) struct Faults {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    unlisted: usize,
}

impl Faults {
    pub fn add(&mut self, fault: Diagnostic) {
        let list = if fault.is_error() { &mut self.errors } else { &mut self.warnings };
        if list.len() < MOST_ERRORS {
            list.push(fault);
        } else if fault.is_error() {
            self.unlisted += 1;
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Stops if there have been errors.
    pub fn check(&mut self) -> Result<(), Error> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|error| error.place().map_or(usize::MAX, |place| place.line()));
        let Some(mut last) = errors.pop() else { return Ok(()) };
        if self.unlisted > 0 {
            last = last.note(format!("{} more errors are not shown", self.unlisted));
        }
        errors.push(last);
        Err(Error::new(crate::ErrorKind::Language, errors))
    }

    /// The warnings, if there is no error.
    pub fn finish(mut self) -> Result<Vec<Diagnostic>, Error> {
        self.check().map(|()| self.warnings)
    }
}

fn check_name(name: &Span) -> Result<(), Diagnostic> {
    if name.range.len() <= LONGEST_NAME {
        return Ok(());
    }
    let message = format!("this symbol is over the limit of {LONGEST_NAME} bytes");
    Err(Diagnostic::new(codes::BAD_SYMBOL, message).at(name))
}

fn no_rules(text: &Arc<Text>, example: &str) -> Diagnostic {
    let end = text.content.trim_end().len();
    Diagnostic::new(codes::NO_RULES, "the grammar has no rules")
        .at(text.span(end..end))
        .help(format!("a rule looks like `{example}`"))
}
