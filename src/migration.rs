//! Keeps a language working that builds on a bundled file as the first release had it.
//!
//! A bundled file may be rewritten, and an includer may name any of its rules or templates. So the
//! first release's files are kept too. They are taken if the language does not load with today's, or
//! if it defines anew something that only they would use.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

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
        Ok(_) => opened.lost_override().map(|name| {
            let note = format!("today's have no {}", quote(name.as_str()));
            outdated().at(name).note(note)
        }),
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
        let released = self.bundled.iter().filter_map(|text| bundled::first_release(&text.name));
        let mut retired: foldhash::HashSet<_> = released.flat_map(defined).map(|it| it.1).collect();
        let today = self.bundled.iter().flat_map(|text| lines(&text.content));
        today.flat_map(|(_, line)| words(line)).for_each(|word| _ = retired.remove(word));
        let own = self.own.iter().flat_map(|text| lines(&text.content));
        own.flat_map(|(_, line)| words(line).skip(1)).for_each(|used| _ = retired.remove(used));
        self.own.iter().find_map(|text| {
            let (at, name) = defined(&text.content).find(|(_, name)| retired.contains(name))?;
            Some(text.span(at..at + name.len()))
        })
    }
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
