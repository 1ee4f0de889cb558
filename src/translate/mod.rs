//! Translates one source. Each folder is one part, owns its state, and uses only those above it here.
//!
//! | part | job |
//! | --- | --- |
//! | `values` | values, and the heap that their texts lie in |
//! | `output` | the target, and captures |
//! | `lexer` | the texts being read, and their tokens |
//! | `vm` | runs the bytecode of actions, templates and guards |
//! | `code` | the rule trees as runs of operations |
//! | `parser` | runs those, and drives the lexer and the VM |
//! | `changes` | gathers what a source defines |
//! | `observe` | tells the steps to `--trace`, `--tree` and the page |
//!
//! `translator` joins them for one run.

mod changes;
mod code;
mod exe;
mod imports;
mod lexer;
pub(crate) mod observe;
mod options;
mod output;
mod parser;
mod translator;
mod values;
mod vm;

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::changes::Changes;
use self::code::{Code, Demands};
use self::imports::Imports;
use self::lexer::{Input, Lexer, Vocabulary};
use self::observe::{Observer, TreeWriter};
pub use self::options::{Notice, Options, Summary, TreeFormat};
use self::output::Output;
use self::parser::{Parser, Parts, Reporter};
use self::translator::Translator;
use self::values::{Heap, Value};
use self::vm::Vm;
use crate::bytecode::REGISTERS;
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::language::{Dialect, LanguageStack};
use crate::limits::{Limit, Limits};
use crate::text::Decoder;

/// What a run has compiled and learnt of a language. Making it takes longer than translating a wiki page.
struct Engine {
    made_for: (Limits, Demands, bool),
    code: Code,
    vocabulary: Vocabulary,
    vm: vm::Learnt,
    heap: Heap,
}

/// Engines between runs: at most as many as there were runs at once.
#[derive(Default)]
pub(crate) struct SpareEngines(Mutex<Vec<Engine>>);

impl SpareEngines {
    fn lock(&self) -> MutexGuard<'_, Vec<Engine>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(
        &self,
        dialect: &Dialect,
        made_for @ (limits, demands, takes_shortcuts): (Limits, Demands, bool),
    ) -> Engine {
        let spare = self.lock().pop().filter(|engine| engine.made_for == made_for);
        spare.unwrap_or_else(|| Engine {
            made_for,
            code: Code::new(demands),
            vocabulary: Vocabulary::new(dialect, limits, takes_shortcuts),
            vm: vm::Learnt::new(&limits),
            heap: Heap::default(),
        })
    }
}

/// What one run reads, writes and tells.
pub(crate) struct Job<'a> {
    pub dialect: &'a Arc<Dialect>,
    pub spare_engines: &'a SpareEngines,
    pub options: &'a Options,
    pub source: &'a mut dyn Read,
    pub target: &'a mut dyn Write,
    pub notify: &'a mut dyn FnMut(Notice<'_>),
}

impl Job<'_> {
    pub fn run(self) -> Result<Summary, Vec<Diagnostic>> {
        let Some(format) = self.options.tree else { return self.run_observed(None) };
        let Self { dialect, spare_engines, options, source, target, notify } = self;
        let mut tree = TreeWriter::new(format, target, options.limits);
        let job =
            Job { dialect, spare_engines, options, source, target: &mut std::io::sink(), notify };
        let summary = job.run_observed(Some(&mut tree))?;
        tree.finish().map(|()| summary).map_err(|error| vec![error])
    }

    pub fn run_observed(
        self,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Summary, Vec<Diagnostic>> {
        let Self { dialect, spare_engines, options, source, target, notify } = self;
        let mut limits = options.limits;
        limits.set(Limit::ValueSize, limits.get(Limit::ValueSize).min(Value::LONGEST / 2));
        let locale = dialect.settings().active_locale();
        let decoder = Decoder::new(Box::new(source), options.encoding.as_deref(), locale)
            .map_err(|error| vec![error])?;
        let input =
            Input::streamed(options.source_name.as_deref().unwrap_or("<source>").into(), decoder);
        let is_observed = options.trace || observer.is_some();
        let demands = Demands {
            is_observed,
            most_instructions: limits.get(Limit::Instructions),
            most_depth: limits.get(Limit::Depth),
        };
        let Engine { made_for, code, vocabulary, vm, mut heap } =
            spare_engines.take(dialect, (limits, demands, !options.scans_only));
        heap.reset(limits.get(Limit::HeldText));
        let mut parts = Parts {
            language: LanguageStack::new(dialect.clone()),
            lexer: Lexer::new(input, vocabulary, limits),
            vm: Vm::new(vm, dialect, &mut heap, limits),
            heap,
            output: Output::new(target, limits),
            reporter: Reporter { notify, summary: Summary::default(), earlier: Vec::new() },
            limits,
        };
        parts.output.set_escape(dialect.settings().escape);
        set_variables(&mut parts, options).map_err(|error| vec![error])?;
        let (parser, changes) = (Parser::new(code, &parts), Changes::observed(is_observed));
        let observer = observer.map(|observer| observer as &mut dyn Observer);
        let imports = Imports {
            folders: &options.import_folders,
            encoding: options.encoding.as_deref(),
            bytes: 0,
        };
        let mut translator = Translator { parser, parts, changes, observer, options, imports };
        let outcome = translator.read_source();

        let Translator { parser: Parser { code, .. }, parts, .. } = translator;
        let Parts {
            language,
            mut heap,
            lexer,
            vm,
            mut output,
            reporter: Reporter { summary, mut earlier, .. },
            ..
        } = parts;
        let outcome = outcome.map(|lines| Summary { lines, ..summary }).map_err(|error| {
            // A reader of a pipe gets what came before the error. If that fails too, it is no news.
            let _ = output.flush(&heap);
            earlier.push(error);
            earlier
        });
        let (vocabulary, vm) = (lexer.vocabulary, vm.into_learnt());
        // One that has learnt much would count against the next source's limit.
        if language.is_as_loaded(dialect) && vocabulary.is_small() && vm.is_small() {
            heap.reset(0);
            spare_engines.lock().push(Engine { made_for, code, vocabulary, vm, heap });
        }
        outcome
    }
}

fn set_variables(parts: &mut Parts, options: &Options) -> Result<(), Diagnostic> {
    let variables = &parts.language.programs.variables;
    for (name, value) in &options.variables {
        let id = variables.get(name).ok_or_else(|| {
            let message = format!("the language has no variable {}", quote(name));
            Diagnostic::new(codes::BAD_OPTION, message).suggest(name, variables.names())
        })?;
        parts.vm.store.globals[REGISTERS as usize + id] =
            parts.heap.constant(&Constant::inferred(value));
    }
    Ok(())
}
