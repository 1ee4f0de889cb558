//! What an editor knows of a source in any language.
//!
//! Each question is answered by translating the source and watching, so the syntax is always the
//! one in force at that place, and errors are repaired just as `--keep-going` repairs them.

mod alignment;
mod completion;
mod definition;
mod layout;
mod translation;
mod watch;

use std::sync::Arc;

use self::watch::Passes;
use crate::diagnostic::{Diagnostic, Text};
use crate::editor::lines::{Lines, Unit};
use crate::{Language, Notice, Options};

pub(crate) struct Source<'a> {
    language: &'a Language,
    text: &'a Arc<Text>,
    options: Options,
}

impl<'a> Source<'a> {
    pub fn new(language: &'a Language, text: &'a Arc<Text>, options: Options) -> Self {
        // Opening a file in an editor must not run a program, whatever the caller has allowed.
        let options = options.source_name(&text.name).allow_exec(false).keep_going(true);
        Self { language, text, options }
    }

    /// Every error and warning. One in the text of a later pass is moved to the source if it can be.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        const MOST: usize = 1000;
        let (mut found, source) = (Vec::new(), self.text.content.as_bytes());
        let notify = |notice: Notice| match notice {
            Notice::Diagnostic(it) if found.len() < MOST => found.push(it.clone()),
            _ => {}
        };
        let outcome = self.language.translate_with(&self.options, source, std::io::sink(), notify);
        found.extend(outcome.err().iter().flat_map(|error| error.diagnostics()).cloned());
        let is_in_pass =
            |it: &Diagnostic| it.place().is_some_and(|at| Passes::names(self.text, at.file()));
        if !found.iter().any(is_in_pass) {
            return found;
        }
        let passes = self.watch(&mut std::io::sink(), |_| true);
        let in_source = |diagnostic: Diagnostic| {
            let range = diagnostic.place().and_then(|place| {
                let pass = passes.named(place.file())?;
                Some(pass.alignment().near(Lines::new(&pass.text, Unit::Byte).marked(place)))
            });
            match range {
                Some(range) => diagnostic.at(self.text.span(range)),
                None => diagnostic,
            }
        };
        found.into_iter().map(in_source).collect()
    }
}
