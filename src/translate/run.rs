//! Puts the parts together to read one text, and takes them apart again.

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::changes::Changes;
use super::code::{Code, Demands};
use super::events::{Listener, Teller};
use super::imports::Imports;
use super::lexer::{Input, Lexer, Vocabulary};
use super::observe::Observer;
use super::options::{Notice, Options, Summary};
use super::output::Output;
use super::parser::{Coming, Parser, Parts, Reporter};
use super::translator::Translator;
use super::values::{Heap, Value};
use super::vm::{self, Vm};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::grammar::Nonterminal;
use crate::language::{Dialect, FirstValues, LanguageStack};
use crate::limits::{Limit, Limits};
use crate::notation::Kind;

/// The error that ended a run comes last.
pub(super) type Ran<T> = Result<T, Vec<Diagnostic>>;

/// What a run has compiled and learnt of a language. Making it takes longer than translating a wiki page.
struct Engine {
    made_for: (Limits, Demands, bool),
    code: Code,
    vocabulary: Vocabulary,
    vm: vm::Learnt,
    heap: Heap,
    buffer: Vec<u8>,
}

/// Engines between runs: at most as many as there were runs at once.
#[derive(Default)]
struct SpareEngines(Mutex<Vec<Engine>>);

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
            vm: vm::Learnt::new(&limits, takes_shortcuts),
            heap: Heap::default(),
            buffer: Vec::new(),
        })
    }
}

/// What a run starts from: a dialect, first values, and the engines that have been made for that dialect.
#[derive(Clone)]
pub(crate) struct Basis {
    pub dialect: Arc<Dialect>,
    pub(super) values: Arc<FirstValues>,
    spare_engines: Arc<SpareEngines>,
}

/// Where a run's output and notices go, and who watches its steps.
pub(crate) struct Audience<'a> {
    pub target: &'a mut dyn Write,
    pub notify: &'a mut dyn FnMut(Notice<'_>),
    pub watchers: Watchers<'a>,
}

/// They must be on the thread of the run.
#[derive(Default)]
pub(crate) struct Watchers<'a> {
    pub observer: Option<&'a mut dyn Observer>,
    pub listener: Option<Listener<'a>>,
}

impl<'a> Audience<'a> {
    pub fn new(target: &'a mut dyn Write, notify: &'a mut dyn FnMut(Notice<'_>)) -> Self {
        Self { target, notify, watchers: Watchers::default() }
    }

    pub fn again(&mut self) -> Audience<'_> {
        Audience { target: self.target, notify: self.notify, watchers: self.watchers.again() }
    }
}

impl Watchers<'_> {
    pub fn again(&mut self) -> Watchers<'_> {
        let observer = self.observer.as_mut().map(|it| &mut **it as &mut dyn Observer);
        Watchers { observer, listener: self.listener.as_mut().map(Listener::again) }
    }

    pub fn are_there(&self) -> bool {
        self.observer.is_some() || self.listener.is_some()
    }

    /// The next run reads the piece of the source at this offset.
    pub fn begin_piece(&mut self, offset: usize) -> Result<(), Diagnostic> {
        self.listener.iter_mut().for_each(|listener| listener.offset = offset);
        self.observer.as_mut().map_or(Ok(()), |observer| observer.begin_piece(offset))
    }
}

/// One text, and how it is to be read.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub basis: &'a Basis,
    pub options: &'a Options,
    /// Each reads what the one before it wrote.
    pub passes: &'a [Nonterminal],
}

impl Basis {
    pub fn new(dialect: Dialect) -> Self {
        let values = dialect.programs.first_values().into();
        Self { dialect: dialect.into(), values, spare_engines: Arc::default() }
    }

    /// With the values that the caller has given to variables.
    pub(super) fn with_variables(&self, options: &Options) -> Result<Self, Diagnostic> {
        let (mut basis, known) = (self.clone(), &self.dialect.programs.variables);
        for (name, value) in &options.variables {
            let id = known.get(name).ok_or_else(|| {
                let message = format!("the language has no variable {}", quote(name));
                Diagnostic::new(codes::BAD_OPTION, message).suggest(name, known.names())
            })?;
            basis.values_mut().variables[id] = Constant::inferred(value);
        }
        Ok(basis)
    }

    pub(super) fn values_mut(&mut self) -> &mut FirstValues {
        Arc::make_mut(&mut self.values)
    }
}

impl<'a> Run<'a> {
    /// `harvest` takes what is wanted of a run that has reached its end, and has what it returned.
    pub fn read<T>(
        self,
        input: impl FnOnce(&mut Heap) -> Input<'a>,
        audience: Audience<'a>,
        harvest: impl FnOnce(&Parts, Value) -> Result<T, Diagnostic>,
    ) -> Ran<(Summary, T)> {
        self.read_noting(input, audience, None, harvest)
    }

    /// The same, and `ending` learns what could have come where the text ends.
    pub fn read_noting<T>(
        self,
        input: impl FnOnce(&mut Heap) -> Input<'a>,
        Audience { target, notify, watchers: Watchers { observer, listener } }: Audience<'a>,
        ending: Option<&'a mut Option<Coming>>,
        harvest: impl FnOnce(&Parts, Value) -> Result<T, Diagnostic>,
    ) -> Ran<(Summary, T)> {
        let Self { basis: Basis { dialect, values, spare_engines }, options, passes } = self;
        let limits = options.limits;
        let is_observed = options.trace || observer.is_some();
        let demands = Demands {
            is_observed,
            keeps_going: options.keep_going,
            is_heard: listener.is_some(),
            most_instructions: limits.get(Limit::Instructions),
            most_depth: limits.get(Limit::Depth),
            loaded_terminals: dialect.names(Kind::Terminal).len(),
            loaded_nodes: dialect.forest.len(),
        };
        let Engine { made_for, code, vocabulary, vm, mut heap, buffer } =
            spare_engines.take(dialect, (limits, demands, !options.scans_only));
        heap.reset(limits.get(Limit::HeldText));
        let mut parts = Parts {
            language: LanguageStack::new(dialect.clone()),
            lexer: Lexer::new(input(&mut heap), vocabulary, limits),
            vm: Vm::new(vm, dialect, values, &mut heap, limits),
            heap,
            teller: listener.map(|listener| Teller::new(listener).into()),
            output: Output::new(target, buffer, limits),
            reporter: Reporter::new(notify, options.keep_going, ending),
            limits,
        };
        parts.output.set_escape(dialect.settings().escape);
        parts.vm.meter.budget.clone_from(&options.budget);
        let (parser, changes) = (Parser::new(code, &parts), Changes::observed(is_observed));
        let observer = observer.map(|observer| observer as &mut dyn Observer);
        let imports = Imports::new(options);
        let mut translator = Translator { parser, parts, changes, observer, options, imports };
        let outcome = translator.read_source(passes);

        let Translator { parser: Parser { code, .. }, parts, .. } = translator;
        let outcome = outcome.and_then(|(lines, result)| {
            Ok((lines, harvest(&parts, result).map_err(|error| parts.placed(error))?))
        });
        let Parts { language, mut heap, lexer, vm, mut output, reporter, .. } = parts;
        if outcome.is_err() {
            // A reader of a pipe gets what came before the error. If that fails too, it is no news.
            let _ = output.flush(&heap);
        }
        let outcome = reporter.conclude(outcome);
        let outcome =
            outcome.map(|(summary, (lines, harvested))| (Summary { lines, ..summary }, harvested));
        let (vocabulary, vm) = (lexer.vocabulary, vm.into_learnt());
        // One that has learnt much would count against the next source's limit.
        if language.is_as_loaded(dialect) && vocabulary.is_small() && vm.is_small() {
            heap.reset(0);
            let buffer = output.into_buffer();
            spare_engines.lock().push(Engine { made_for, code, vocabulary, vm, heap, buffer });
        }
        outcome
    }
}
