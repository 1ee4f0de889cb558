//! A whole language file: its sections, and the files that it includes.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::code::{Effect, Line};
use super::cursor::{Cursor, Regexes, Token, literal};
use super::definition::{Definition, NamedTemplate};
use super::habits::{self, name_lookalike};
use super::opcode::Kind;
use super::{action, classic, regex, rule, token};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, Text, codes, quote};
use crate::limits::Limits;

type Section = fn(&mut Cursor, &mut Vec<Definition>, &mut Vec<Diagnostic>);

pub(super) const SECTIONS: [(&str, Section); 16] = [
    ("Language", |c, d, e| lines(c, d, e, setting)),
    ("Terminals", |c, d, e| lines(c, d, e, |line| name(Kind::Terminal, line))),
    ("Nonterminals", |c, d, e| lines(c, d, e, |line| name(Kind::Nonterminal, line))),
    ("OutTerms", |c, d, e| lines(c, d, e, |line| name(Kind::OutTerm, line))),
    ("Actions", |c, d, e| lines(c, d, e, |line| name(Kind::Action, line))),
    ("Productions", |c, d, e| lines(c, d, e, production)),
    ("Keywords", |c, d, e| lines(c, d, e, keyword)),
    ("Symbols", |c, d, e| lines(c, d, e, symbol)),
    ("OutShapes", |c, d, e| lines(c, d, e, out_shape)),
    ("Instructions", action::section),
    ("Patterns", |c, _, e| regex::section(c, e)),
    ("Tokens", token::section),
    ("Rules", rule::section),
    ("Templates", templates),
    ("Variables", variables),
    ("Maps", maps),
];
const DEEPEST_INCLUDE: usize = 64;

/// A language file, and where it is: `Include` is relative to that, and it tells files apart.
#[derive(Clone)]
pub(crate) struct File {
    pub text: Arc<Text>,
    pub location: Location,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Location {
    Disk(PathBuf),
    Bundled(String),
    Memory,
}

impl File {
    /// The path that an `Include` in this file stands for.
    pub fn beside(&self, name: &Path) -> PathBuf {
        Path::new(self.text.name.as_str()).with_file_name("").join(name)
    }
}

impl Location {
    /// The same for every way to name a file.
    pub fn of(path: &Path) -> Self {
        Self::Disk(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }
}

/// Finds the file that an `Include` in the given file names.
pub(crate) type Opener<'a> = &'a dyn Fn(&File, &Path) -> Result<File, Diagnostic>;

/// What a file and the files it includes say, theirs first.
#[derive(Default)]
pub(crate) struct Contents {
    pub definitions: Vec<Definition>,
    pub errors: Vec<Diagnostic>,
    pub files: Vec<Arc<Text>>,
    short_notation: bool,
    regexes: Rc<Regexes>,
    has_users_patterns: bool,
    finished: Vec<Location>,
    open: Vec<Location>,
    /// The variables that the run will set, if they are known.
    given: Option<Vec<String>>,
}

pub(crate) fn read(file: &File, opener: Opener, limits: &Limits) -> Contents {
    read_for(file, opener, limits, None)
}

/// As [`read`], without the files that a run has no use for if it sets only the `given` variables.
pub(crate) fn read_for(
    file: &File,
    opener: Opener,
    limits: &Limits,
    given: Option<Vec<String>>,
) -> Contents {
    let regexes = Regexes::new(limits).into();
    let mut contents = Contents { regexes, given, ..Contents::default() };
    contents.add(file, opener);
    if contents.short_notation {
        contents.definitions.insert(0, Definition::ShortNotation);
    }
    contents
}

/// The `Locale` that a file puts in force, which tells its code page. Only its ASCII need be right.
pub(crate) fn own_locale(text: &str) -> Option<String> {
    let value = |key: &str| {
        let mut pairs = text.split(['\n', '\r']).filter_map(|line| line.split_once('='));
        pairs
            .rfind(|(name, _)| name.trim().eq_ignore_ascii_case(key))
            .map(|(_, value)| value.trim())
    };
    value("UseLocale")
        .filter(|flag| ["yes", "true"].iter().any(|on| flag.eq_ignore_ascii_case(on)))?;
    value("Locale").map(str::to_owned)
}

impl Contents {
    fn add(&mut self, file: &File, opener: Opener) {
        self.open.push(file.location.clone());
        let (whole, regexes, mut own) = (file.text.whole(), self.regexes.clone(), Vec::new());
        let cursor = &mut Cursor::new(&whole, &regexes);
        cursor.skip_blank();
        while !cursor.rest().is_empty() && self.errors.len() <= MOST_ERRORS {
            cursor.is_trusted =
                matches!(file.location, Location::Bundled(_)) && !self.has_users_patterns;
            // An included file is read at once, since the next section may use its patterns.
            for definition in self.section(cursor) {
                match definition {
                    Definition::Setting { key, value }
                        if key.as_str().eq_ignore_ascii_case("Include") =>
                    {
                        let outcome = self.include(file, &value, opener);
                        self.errors.extend(outcome.err());
                    }
                    other => own.push(other),
                }
            }
        }
        self.finished.extend(self.open.pop());
        self.files.push(file.text.clone());
        self.definitions.append(&mut own);
    }

    /// `file ("if" variable+)?`. Gives the file's name, unless it can be left out. It cannot below
    /// the first file, since an includer may set the variable itself or build on what is included.
    fn needed_file(&self, value: &Span) -> Option<Span> {
        let (name, variables) = split_include(value.as_str());
        let is_wanted = |given: &Vec<String>| {
            variables.split_whitespace().any(|name| given.iter().any(|it| it == name))
        };
        let is_always_read = variables.is_empty() || self.open.len() > 1;
        (is_always_read || self.given.as_ref().is_none_or(is_wanted))
            .then(|| value.part(0..name.len()))
    }

    fn include(&mut self, from: &File, value: &Span, opener: Opener) -> Result<(), Diagnostic> {
        let Some(name) = &self.needed_file(value) else { return Ok(()) };
        let error = |message: String| Diagnostic::new(codes::INCLUDE, message).at(name);
        let file = opener(from, Path::new(name.as_str())).map_err(|cause| match cause.place() {
            Some(_) => cause.also(name, "included here"),
            None => name_lookalike(error(cause.message().to_owned()), name.as_str()),
        })?;
        if self.open.contains(&file.location) {
            return Err(error(format!(
                "`Include` cycle: {} includes itself",
                quote(name.as_str())
            )));
        } else if self.open.len() > DEEPEST_INCLUDE {
            return Err(error(format!("includes nest deeper than the limit of {DEEPEST_INCLUDE}")));
        } else if !self.finished.contains(&file.location) {
            self.add(&file, opener);
        }
        Ok(())
    }

    fn section(&mut self, cursor: &mut Cursor) -> Vec<Definition> {
        let mut definitions = Vec::new();
        match section_header(&cursor.take_line()) {
            Ok((name, section)) => {
                self.short_notation |= name == "Rules";
                self.has_users_patterns |= name == "Patterns" && !cursor.is_trusted;
                section(cursor, &mut definitions, &mut self.errors);
            }
            Err(error) => {
                self.errors.push(error);
                while !cursor.at_section_end() {
                    cursor.take_line();
                    cursor.skip_blank();
                }
            }
        }
        definitions
    }
}

/// The file and the variables of an `Include`'s value.
pub(crate) fn split_include(value: &str) -> (&str, &str) {
    let has_condition = |(_, rest): &(&str, &str)| !rest.contains(['.', '/']);
    let (file, variables) = value.split_once(" if ").filter(has_condition).unwrap_or((value, ""));
    (file.trim_end(), variables)
}

fn section_header(line: &Span) -> Result<(&'static str, Section), Diagnostic> {
    let line = &line.split_once(";").map_or_else(|| line.clone(), |(header, _comment)| header);
    let text = line.as_str();
    let error = |message| name_lookalike(Diagnostic::new(codes::SECTION, message).at(line), text);
    let Some(name) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map(str::trim)
    else {
        let error = error(format!("expected a section such as `[Rules]`, found {}", quote(text)));
        return Err(habits::explain(error, text, habits::ENTRY)
            .or_help("every line belongs to a section: put its header above"));
    };
    SECTIONS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let known = SECTIONS.map(|row| row.0);
        let error = error(format!("unknown section {}", quote(text))).suggest(name, known);
        error.or_help(format!("the sections are {}", known.join(", ")))
    })
}

type Parsed = Result<Vec<Definition>, Vec<Diagnostic>>;

/// The text given to `defins`.
pub(crate) fn parse_lines(span: &Span, limits: &Limits) -> Parsed {
    whole_section(span, limits, action::section)
}

/// The text given to `defrule` or `undefrule`.
pub(crate) fn parse_rules(span: &Span, limits: &Limits) -> Parsed {
    whole_section(span, limits, rule::section)
}

/// The text given to `deftemplate`.
pub(crate) fn parse_templates(span: &Span, limits: &Limits) -> Parsed {
    whole_section(span, limits, templates)
}

/// The text given to `deftoken`.
pub(crate) fn parse_tokens(span: &Span, limits: &Limits) -> Parsed {
    whole_section(span, limits, token::section)
}

/// Reads all of `span` as the body of one section.
fn whole_section(span: &Span, limits: &Limits, section: Section) -> Parsed {
    let regexes = Regexes::new(limits);
    let (mut cursor, mut definitions, mut errors) = (Cursor::new(span, &regexes), vec![], vec![]);
    section(&mut cursor, &mut definitions, &mut errors);
    if errors.is_empty() && (definitions.is_empty() || !cursor.rest().is_empty()) {
        errors.push(cursor.unexpected("a definition"));
    }
    if errors.is_empty() { Ok(definitions) } else { Err(errors) }
}

fn lines(
    cursor: &mut Cursor,
    into: &mut Vec<Definition>,
    errors: &mut Vec<Diagnostic>,
    read: fn(Span) -> Result<Definition, Diagnostic>,
) {
    cursor.entries(errors, |_| true, |cursor| read(cursor.take_line()).map(|line| into.push(line)));
}

fn setting(line: Span) -> Result<Definition, Diagnostic> {
    let (key, value) = classic::pair(&line, "Key = value")?;
    Ok(Definition::Setting { key, value })
}

fn name(kind: Kind, line: Span) -> Result<Definition, Diagnostic> {
    Ok(Definition::Name(kind, classic::name(line)?))
}

fn production(line: Span) -> Result<Definition, Diagnostic> {
    classic::production(line).map(Definition::Production)
}

fn keyword(line: Span) -> Result<Definition, Diagnostic> {
    let (terminal, word) = classic::pair(&line, "terminal = word")?;
    Ok(Definition::Keyword { terminal, shape: classic::plain_shape(word) })
}

fn symbol(line: Span) -> Result<Definition, Diagnostic> {
    let (terminal, shape) = classic::pair(&line, "terminal = shape")?;
    Ok(Definition::Symbol { terminal, shape: classic::coded_shape(shape) })
}

fn out_shape(line: Span) -> Result<Definition, Diagnostic> {
    let (name, shape) = classic::pair(&line, "outterm = shape")?;
    Ok(Definition::OutShape { name, shape: classic::coded_shape(shape) })
}

/// `name ("(" (name ** ",") ")")? body`
fn templates(cursor: &mut Cursor, into: &mut Vec<Definition>, errors: &mut Vec<Diagnostic>) {
    let resumes = |cursor: &Cursor| cursor.at_name_before("(") || cursor.at_name_before("=");
    cursor.entries(errors, resumes, |cursor| {
        let name = cursor.take(Token::Name, "the name of a template")?;
        let mut named = NamedTemplate { name, parameters: Vec::new(), body: Vec::new() };
        if cursor.eat("(") {
            while !cursor.eat(")") {
                if !named.parameters.is_empty() {
                    cursor.expect(",")?;
                }
                named.parameters.push(cursor.take(Token::Name, "the name of a parameter")?);
            }
        }
        // Even with a bad body it is defined, so that its calls raise no more errors.
        let outcome = template_body(cursor, &mut named.body);
        into.push(Definition::Template(named));
        outcome
    });
}

/// `"=" effect*`
fn template_body(cursor: &mut Cursor, body: &mut Vec<Line>) -> Result<(), Diagnostic> {
    cursor.expect("=")?;
    loop {
        cursor.skip_blank();
        match action::effect(cursor)? {
            Some(Effect::Action(lines)) => body.extend(lines),
            Some(Effect::Template(template)) => body.push(template.emitted()),
            None if cursor.at_section_end() || cursor.peek() == Token::Name => return Ok(()),
            None => return Err(cursor.unexpected("a template or an action")),
        }
    }
}

/// `"@"? name "=" (literal | the rest of the line)`
fn variables(cursor: &mut Cursor, into: &mut Vec<Definition>, errors: &mut Vec<Diagnostic>) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            cursor.eat("@");
            let name = cursor.take(Token::Name, "a variable, as in `name = value`")?;
            cursor.expect("=")?;
            into.push(Definition::Variable { name, value: line_value(cursor)? });
            Ok(())
        },
    );
}

/// `name "[" (name | integer | literal)+ "]" ("=" value)?`: each key gets the value, or 1.
fn maps(cursor: &mut Cursor, into: &mut Vec<Definition>, errors: &mut Vec<Diagnostic>) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            let map = cursor.take(Token::Name, "entries, as in `map[key key] = value`")?;
            cursor.expect("[")?;
            let mut keys = Vec::new();
            while !cursor.eat("]") {
                keys.push(match cursor.peek() {
                    Token::Name | Token::Integer => cursor.bump_text().into(),
                    Token::String => literal(cursor)?,
                    Token::End => return Err(cursor.unexpected("a key or `]`")),
                    _ => {
                        let help =
                            "spaces part the keys, and one with a sign in it needs double quotes";
                        return Err(cursor.unexpected("a key or `]`").or_help(help));
                    }
                });
                cursor.skip_blank();
            }
            let value = match cursor.eat("=") {
                true => line_value(cursor)?,
                false => cursor.end_line().map(|()| Constant::Integer(1))?,
            };
            into.extend((!keys.is_empty()).then_some(Definition::MapEntries { map, keys, value }));
            Ok(())
        },
    );
}

fn line_value(cursor: &mut Cursor) -> Result<Constant, Diagnostic> {
    if cursor.peek() != Token::String {
        return Ok(Constant::inferred(cursor.take_line().as_str()));
    }
    let text = literal(cursor)?;
    cursor.end_line().map(|()| Constant::string(text))
}
