//! Keeps a language working that builds on a bundled file as the first release had it.
//!
//! A bundled file may be rewritten, and an includer may name any of its rules or templates. So the
//! first release's files are kept too. They are taken if the language does not load with today's, if
//! it defines anew something that only they would use, or if today's have taken the name of a
//! template of its own.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashSet;

use crate::diagnostic::{Diagnostic, Span, Text, codes, quote};
use crate::matching::is_word_character;
use crate::notation::file::{File, Location, Opener};
use crate::{Error, bundled};

/// What `load` makes of the file, and a warning if that took the first release's files.
pub(crate) fn load<T>(
    file: &File,
    opener: Opener,
    load: impl Fn(Opener) -> Result<T, Error>,
) -> Result<(T, Option<Diagnostic>), Error> {
    let opened = RefCell::new(Opened { own: vec![file.text.clone()], bundled: Vec::new() });
    let today = load(&|from, name| opener(from, name).inspect(|it| opened.borrow_mut().add(it)));
    let opened = opened.into_inner();
    if matches!(file.location, Location::Bundled(_)) || opened.bundled.is_empty() {
        return today.map(|loaded| (loaded, None));
    }
    let warning = match &today {
        Ok(_) => {
            let noted = |name: Span, note: &str| {
                outdated().note(format!("{note} {}", quote(name.as_str()))).at(name)
            };
            let lost = opened.lost_override().map(|name| noted(name, "today's have no"));
            lost.or_else(|| opened.taken_name().map(|name| noted(name, "today's have their own")))
        }
        Err(error) => error.diagnostics().iter().find(|it| it.is_error()).map(|first| {
            let is_own = |at: &&crate::Place| opened.own.iter().any(|text| text.name == at.file());
            let warning =
                first.place().filter(is_own).cloned().into_iter().fold(outdated(), Diagnostic::at);
            warning.note(format!("with today's: {}", first.message()))
        }),
    };
    let as_released = |from: &File, name: &Path| opener(from, name).and_then(released);
    match warning.and_then(|warning| Some((load(&as_released).ok()?, Some(warning)))) {
        Some(migrated) => Ok(migrated),
        None => today.map(|loaded| (loaded, None)),
    }
}

fn outdated() -> Diagnostic {
    Diagnostic::new(
        codes::OUTDATED,
        "this language is given the bundled files of the first release",
    )
    .help("`extra show FILE` prints today's, which may do more")
}

fn released(file: File) -> Result<File, Diagnostic> {
    let Location::Bundled(name) = &file.location else { return Ok(file) };
    let text = bundled::first_release(name)
        .ok_or_else(|| Diagnostic::new(codes::INCLUDE, "the first release has no such file"))?;
    Ok(File { text: Text::new(name.as_str(), text), ..file })
}

/// The files of a language.
struct Opened {
    own: Vec<Arc<Text>>,
    bundled: Vec<Arc<Text>>,
}

impl Opened {
    fn add(&mut self, file: &File) {
        let is_bundled = matches!(file.location, Location::Bundled(_));
        if is_bundled { &mut self.bundled } else { &mut self.own }.push(file.text.clone());
    }

    /// A name that the user's files define and do not use, and that only the released files have.
    fn lost_override(&self) -> Option<Span> {
        let mut unused: HashSet<_> = self.own().flat_map(defined).map(|it| it.1).collect();
        self.used().for_each(|used| _ = unused.remove(used));
        let retired = only_defined_in(&unused, self.released(), self.today());
        self.own_definition(|name, _| retired.contains(name))
    }

    /// A template that the user's files define and call, and that would replace a newer one.
    fn taken_name(&self) -> Option<Span> {
        let own: HashSet<_> = self.own().flat_map(defined).map(|it| it.1).collect();
        let called = self.used().filter(|used| own.contains(used)).collect();
        let taken = only_defined_in(&called, self.today(), self.released());
        self.own_definition(|name, rest| taken.contains(name) && rest.starts_with('('))
    }

    fn own(&self) -> impl Iterator<Item = &str> {
        self.own.iter().map(|text| &*text.content)
    }

    fn today(&self) -> impl Iterator<Item = &str> {
        self.bundled.iter().map(|text| &*text.content)
    }

    fn released(&self) -> impl Iterator<Item = &str> {
        self.bundled.iter().filter_map(|text| bundled::first_release(&text.name))
    }

    /// The words of the user's files, but for the name that a line defines.
    fn used(&self) -> impl Iterator<Item = &str> {
        self.own().flat_map(lines).flat_map(|(_, line)| words(line).skip(1))
    }

    /// `is_sought` gets a name, and the text after it.
    fn own_definition(&self, is_sought: impl Fn(&str, &str) -> bool) -> Option<Span> {
        self.own.iter().find_map(|text| {
            let is_found =
                |&(at, name): &(usize, &str)| is_sought(name, &text.content[at + name.len()..]);
            let (at, name) = defined(&text.content).find(is_found)?;
            Some(text.span(at..at + name.len()))
        })
    }
}

/// Those of the names that `these` files define, and that the `others` do not mention.
fn only_defined_in<'t>(
    names: &HashSet<&str>,
    these: impl Iterator<Item = &'t str>,
    others: impl Iterator<Item = &'t str>,
) -> HashSet<&'t str> {
    let defined = these.flat_map(defined).map(|it| it.1);
    let mut found: HashSet<_> = defined.filter(|name| names.contains(name)).collect();
    // Most languages share no name, and start without a look at each word.
    if !found.is_empty() {
        others.flat_map(lines).flat_map(|it| words(it.1)).for_each(|word| _ = found.remove(word));
    }
    found
}

/// The lines that are no comments, each with its offset.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split_inclusive('\n');
    let placed = lines.scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), line)));
    placed.filter(|(_, line)| !line.trim_start().starts_with(';'))
}

/// The first is empty unless the line starts with one.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|it: char| !(is_word_character(it) || it == '-'))
}

/// The names that start a definition: a rule, a token, a template, a variable or an entry of a map.
fn defined(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).filter_map(|(at, line)| {
        let name = words(line).next().filter(|name| !name.is_empty())?;
        line[name.len()..].trim_start().starts_with(['=', '(', '[']).then_some((at, name))
    })
}
