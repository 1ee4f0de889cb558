//! The first reading, which fills maps before anything is translated.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::sync::{Arc, PoisonError};
use std::time::SystemTime;

use foldhash::HashMap;

use super::cutter::Cutter;
use super::pipeline::{Consumer, Pipeline};
use super::reading::{Outcome, Reading};
use super::sharing::{Gathering, Harvest};
use super::{Audience, Basis, Notice, Ran, Summary, alone};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::limits::Limits;
use crate::text::Counted;
use crate::translate::Options;
use crate::workers::Workers;

/// Of how many records the faults are kept.
const MOST_FAULTS: usize = 1000;

/// What the first reading of the source has to say, by the offset of the record. It waits for the
/// second, which as a rule finds the same fault and reports it itself.
pub(super) type Faults = HashMap<usize, Vec<Diagnostic>>;

#[derive(Default)]
pub(crate) struct Surveyed {
    pub summary: Summary,
    pub faults: Faults,
}

/// What came of the file that some options name, so that it is read once for many sources.
struct Memo {
    loaded: Basis,
    conditions: Conditions,
    found: Basis,
}

/// All that a first reading depends on, besides the language.
type Conditions = (Vec<(String, String)>, Option<String>, Limits, u64, SystemTime);

/// Adds to the basis what is found in the file that the caller has named, and then in the source.
/// `loaded` is the same without the caller's variables.
pub(crate) fn survey(
    basis: &mut Basis,
    loaded: &Basis,
    options: &Options,
    workers: &Workers,
    notify: &mut dyn FnMut(Notice<'_>),
) -> Ran<Surveyed> {
    let setup = basis.dialect.setup().clone();
    let variable = setup.records.survey_file.as_deref();
    let named = options.variables.iter().rfind(|(name, _)| Some(&**name) == variable);
    let named = named.filter(|(_, path)| !path.is_empty());
    let source = options.source_file.as_deref().filter(|_| setup.records.cuts_source);
    if setup.records.survey.is_none() || (named.is_none() && source.is_none()) {
        return Ok(Surveyed::default());
    }
    let (summary, faults) = Default::default();
    let mut surveyor = Surveyor { options, workers, notify, summary, faults };
    if let Some((name, path)) = named {
        if !options.allow_survey_file {
            let message = format!("no file can be read here, so {} cannot be set", quote(name));
            return Err(alone(Diagnostic::new(codes::BAD_OPTION, message)));
        }
        *basis = surveyor.named_file(path.as_ref(), loaded, basis)?;
    }
    if let Some(path) = source {
        *basis = surveyor.source(path, basis)?;
    }
    Ok(Surveyed { summary: surveyor.summary, faults: surveyor.faults })
}

struct Surveyor<'a> {
    options: &'a Options,
    workers: &'a Workers,
    notify: &'a mut dyn FnMut(Notice<'_>),
    summary: Summary,
    faults: Faults,
}

impl Surveyor<'_> {
    fn named_file(&mut self, path: &Path, loaded: &Basis, basis: &Basis) -> Ran<Basis> {
        let (options, file) = (self.options, open(path)?);
        let metadata = file.metadata().ok().filter(|it| it.is_file());
        let conditions = metadata.and_then(|it| {
            let (variables, encoding) = (options.variables.clone(), options.encoding.clone());
            Some((variables, encoding, options.limits, it.len(), it.modified().ok()?))
        });
        // Other threads wait here, and are then spared the reading.
        let mut memo = options.survey_memo.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = memo.as_ref().and_then(|it| it.downcast_ref::<Memo>())
            && Arc::ptr_eq(&known.loaded.values, &loaded.values)
            && conditions.as_ref() == Some(&known.conditions)
        {
            return Ok(known.found.clone());
        }
        let found = self.read(file, &path.to_string_lossy(), basis, false)?;
        *memo = conditions.map(|conditions| {
            Box::new(Memo { loaded: loaded.clone(), conditions, found: found.clone() }) as _
        });
        Ok(found)
    }

    fn source(&mut self, path: &Path, basis: &Basis) -> Ran<Basis> {
        self.read(open(path)?, &self.options.name(), basis, true)
    }

    fn read(&mut self, file: File, name: &str, basis: &Basis, is_source: bool) -> Ran<Basis> {
        let (options, setup) = (self.options, basis.dialect.setup());
        let size = file.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
        let (read, locale) = (&Rc::new(Cell::new(0)), setup.settings.active_locale());
        let file = Counted { source: file, taken: read.clone() };
        let decoder = options.open(file, locale, self.workers);
        let mut cutter =
            Cutter::new(name.into(), decoder.map_err(alone)?, &setup.records, options.limits);
        let mut reading = Reading::new(basis.clone(), &options.clone().trace(false), name.into());
        let notify: &mut dyn FnMut(Notice) = if is_source { &mut |_| {} } else { self.notify };
        let sink = &mut io::sink();
        let audience = Audience::new(sink, notify);
        let header = cutter.header().map_err(alone);
        match header.and_then(|header| reading.read_header(&header, audience)) {
            // The second reading will fail likewise, and say why.
            Err(_) if is_source => return Ok(basis.clone()),
            Ok(_) if is_source => {}
            outcome => self.summary = self.summary.and(outcome?),
        }
        // A source of records has a header of its own, which is yet to be read.
        let kept = if setup.records.cuts_source { basis } else { &reading.basis };
        let found = Gathering::new(kept.clone(), options.limits);
        reading.passes.extend(setup.records.survey);
        reading.harvest = Harvest::Maps;

        let heard = RefCell::new(Vec::new());
        let listen = &mut |notice: Notice| {
            if let Notice::Diagnostic(found) = notice {
                heard.borrow_mut().push(found.clone());
            }
        };
        let pipeline = Pipeline::new(reading, self.workers);
        let (surveyor, heard, sink) = (self, &heard, io::sink());
        let mut collector =
            Collector { surveyor, found, is_source, listen, heard, sink, read, size };
        pipeline.run(&mut cutter, &mut collector).map_err(alone)?;
        Ok(collector.found.basis)
    }
}

fn open(path: &Path) -> Ran<File> {
    let opened =
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| alone(Diagnostic::unreadable(&format!("`{}`", path.display()), &error)))
}

/// Takes the outcomes of one file's records.
struct Collector<'c, 'a> {
    surveyor: &'c mut Surveyor<'a>,
    found: Gathering,
    is_source: bool,
    /// Puts the diagnostics of the record being read into `heard`.
    listen: &'c mut dyn FnMut(Notice<'_>),
    heard: &'c RefCell<Vec<Diagnostic>>,
    sink: io::Sink,
    /// In bytes of the file.
    read: &'c Cell<usize>,
    size: Option<u64>,
}

impl Consumer for Collector<'_, '_> {
    fn audience(&mut self) -> Audience<'_> {
        Audience::new(&mut self.sink, self.listen)
    }

    fn take(&mut self, outcome: Outcome) -> Result<(), Diagnostic> {
        let faults = self.heard.take().into_iter().chain(outcome.errors);
        let faults: Vec<_> = faults.map(|fault| fault.note("found in the first reading")).collect();
        if !self.is_source {
            faults.into_iter().for_each(|fault| self.fault(fault));
        } else if !faults.is_empty() && self.surveyor.faults.len() < MOST_FAULTS {
            self.surveyor.faults.insert(outcome.offset, faults);
        }
        self.found.set(outcome.entries)
    }

    fn fault(&mut self, fault: Diagnostic) {
        if !self.is_source {
            self.surveyor.summary.count(&fault);
            (self.surveyor.notify)(Notice::Diagnostic(&fault));
        }
    }

    fn before_waiting(&mut self) -> Result<(), Diagnostic> {
        (self.surveyor.notify)(Notice::Surveying { read: self.read.get() as u64, size: self.size });
        Ok(())
    }
}
