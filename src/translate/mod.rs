//! Translates one source: the lexer, the kind parser and the VM.
//!
//! They are one [`Machine`], because each can call the others: the lexer asks the parser's stack
//! what may come, a guard evaluates an expression, and an action lexes, parses or switches the
//! language. Each file holds the methods of one job; `parser` has the main loop.

mod arithmetic;
mod changes;
mod code;
mod compile;
mod cost;
mod escape;
mod evaluate;
mod exe;
mod filters;
mod frames;
mod inline;
mod input;
mod labels;
mod lexer;
mod lookahead;
mod observer;
mod options;
mod output;
mod parser;
pub mod record;
mod recovery;
mod spare;
mod sprint;
mod store;
mod syntax;
mod texts;
mod tree;
mod view;
mod vm;

use std::io::{Read, Write};
use std::ops::Range;
use std::sync::Arc;

use self::changes::Changes;
use self::code::Code;
use self::frames::Frames;
use self::input::Input;
use self::labels::Labels;
use self::lexer::{Lexer, Reader};
use self::observer::Observer;
pub use self::options::{Notice, Options, Summary, TreeFormat};
use self::output::Target;
use self::recovery::Recovery;
pub(crate) use self::spare::SpareLexers;
use self::store::Store;
use self::tree::TreeWriter;
use crate::diagnostic::{Diagnostic, Place, codes, quote};
use crate::grammar::Terminal;
use crate::language::{Dialect, LanguageStack, NodeId};
use crate::limits::Limits;
use crate::notation::Escape;
use crate::text::Decoder;
use crate::value::Value;

/// What one run reads, writes and tells.
pub(crate) struct Job<'a> {
    pub dialect: &'a Arc<Dialect>,
    pub spare_lexers: &'a SpareLexers,
    pub options: &'a Options,
    pub source: &'a mut dyn Read,
    pub target: &'a mut dyn Write,
    pub notify: &'a mut dyn FnMut(Notice<'_>),
}

impl Job<'_> {
    pub fn run(self) -> Result<Summary, Vec<Diagnostic>> {
        let Some(format) = self.options.tree else { return self.run_observed(None) };
        let Self { dialect, spare_lexers, options, source, target, notify } = self;
        let mut tree = TreeWriter::new(format, Target::new(target, options.limits));
        let summary =
            Job { dialect, spare_lexers, options, source, target: &mut std::io::sink(), notify }
                .run_observed(Some(&mut tree))?;
        tree.finish().map(|()| summary).map_err(|error| vec![error])
    }

    fn run_observed(self, observer: Option<&mut dyn Observer>) -> Result<Summary, Vec<Diagnostic>> {
        let Self { dialect, spare_lexers, options, source, target, notify } = self;
        let (limits, locale) = (options.limits, dialect.settings().active_locale());
        let decoder = Decoder::new(Box::new(source), options.encoding.as_deref(), locale)
            .map_err(|error| vec![error])?;
        let name = options.source_name.as_deref().unwrap_or("<source>");
        let mut machine = Machine {
            options,
            limits,
            notify,
            observer: observer.map(|observer| observer as &mut dyn Observer),
            summary: Summary::default(),
            companions: Vec::new(),
            language: LanguageStack::new(dialect.clone()),
            changes: Changes::default(),
            code: Code::default(),
            escape: Escape::None,
            lexer: spare_lexers.take(&limits),
            reader: Reader::new(
                Input::new(name.into(), String::new(), Some(decoder), limits),
                &limits,
            ),
            in_main_text: true,
            serial: 0,
            peeked: Vec::new(),
            guarded: 0..0,
            frames: Frames::default(),
            position: NodeId::BOTTOM,
            labels: Labels::default(),
            recovery: Recovery::default(),
            store: Store::new(&limits),
            arguments: Vec::new(),
            arguments_base: 0,
            nesting: 0,
            work: 0,
            target: Target::new(target, limits),
        };
        machine.follow_language();
        let outcome = machine.set_variables().and_then(|()| machine.read_source());
        spare_lexers.give_back(std::mem::take(&mut machine.lexer), dialect, limits);
        match outcome {
            Ok(lines) => Ok(Summary { lines, ..machine.summary }),
            Err(error) => {
                // A reader of a pipe gets what came before the error. If that fails too, it is no news.
                let _ = machine.target.flush();
                machine.companions.push(error);
                Err(machine.companions)
            }
        }
    }
}

struct Machine<'a> {
    options: &'a Options,
    limits: Limits,
    notify: &'a mut dyn FnMut(Notice<'_>),
    observer: Option<&'a mut dyn Observer>,
    summary: Summary,
    /// The diagnostics that go before the error now on its way up.
    companions: Vec<Diagnostic>,

    language: LanguageStack,
    changes: Changes,
    code: Code,
    /// The language's default.
    escape: Escape,

    lexer: Lexer,
    reader: Reader<'a>,
    /// It is the last pass, and not a string that an action has had translated.
    in_main_text: bool,
    /// Counts the tokens lexed.
    serial: u64,
    /// The tokens before the one being lexed, while a fork looks past the first.
    peeked: Vec<Terminal>,
    /// The text that a guard is being asked about.
    guarded: Range<usize>,

    frames: Frames,
    /// Where the running action stands.
    position: NodeId,
    labels: Labels,
    recovery: Recovery,

    store: Store,
    /// Those of the running named templates, and where the innermost one's begin.
    arguments: Vec<Value>,
    arguments_base: usize,
    nesting: usize,
    /// The instructions that the running action has taken.
    work: usize,
    target: Target<'a>,
}

impl Machine<'_> {
    /// Brings all that is derived from the language up to date with it.
    fn follow_language(&mut self) {
        match self.language.last_graft() {
            Some(graft) => self.code.prune(graft),
            None => self.code.reset(),
        }
        self.lexer.update(&self.language, &mut self.reader);
        self.store.adopt(&self.language);
        let escape = self.language.settings().escape;
        if std::mem::replace(&mut self.escape, escape) != escape {
            // A token that was plain may now need escaping.
            self.labels.settle(&self.reader.input.text);
        }
        self.reader.drop_lookahead();
    }

    fn set_variables(&mut self) -> Result<(), Diagnostic> {
        let variables = &self.language.programs.variables;
        for (name, value) in &self.options.variables {
            let id = variables.get(name).ok_or_else(|| {
                let message = format!("the language has no variable {}", quote(name));
                Diagnostic::new(codes::BAD_OPTION, message).suggest(name, variables.names())
            })?;
            self.store.variables[id] = Value::inferred(value);
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        *if diagnostic.is_error() {
            &mut self.summary.errors
        } else {
            &mut self.summary.warnings
        } += 1;
        (self.notify)(Notice::Diagnostic(diagnostic));
    }

    /// The last error of several. The others are told with it.
    fn fail_with(&mut self, mut diagnostics: Vec<Diagnostic>) -> Diagnostic {
        let last = diagnostics
            .iter()
            .rposition(Diagnostic::is_error)
            .map(|index| diagnostics.remove(index));
        let here = self.reader.last.range();
        diagnostics =
            diagnostics.into_iter().map(|other| self.placed(other, here.clone())).collect();
        self.companions.append(&mut diagnostics);
        last.unwrap_or_else(|| Diagnostic::new(codes::NOTATION, "the definition is wrong"))
    }

    fn place(&self, range: Range<usize>) -> Place {
        self.reader.input.place(range)
    }

    /// Gives an error this place in the source, unless it has one or is about a file as a whole.
    fn placed(&self, error: Diagnostic, range: Range<usize>) -> Diagnostic {
        match error.place().is_some() || error.is(codes::READ) || error.is(codes::WRITE) {
            true => error,
            false => error.at(self.place(range)),
        }
    }
}
