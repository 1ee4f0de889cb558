//! Sources that are cut into records, each of which has a run of its own.
//!
//! | file | job |
//! | --- | --- |
//! | `cutter` | finds the header, the records and the footer |
//! | `reading` | reads one of those |
//! | `pipeline` | hands records to the workers, and their outcomes on in order |
//! | `sharing` | carries values from one run to others |
//! | `survey` | the first reading |
//!
//! Whatever records share lies in a [`Basis`](super::Basis), as the first values of its variables
//! and maps. A run copies nothing of a map but the entries that it looks up.

mod cutter;
mod pipeline;
mod reading;
mod sharing;
mod survey;

use std::io::BufWriter;

use self::cutter::{Cutter, Piece};
use self::pipeline::{Consumer, Pipeline};
use self::reading::{Outcome, Reading};
use self::sharing::{Gathering, Harvest};
use self::survey::Faults;
pub(super) use self::survey::survey;
use super::options::{Notice, Summary};
use super::run::{Audience, Ran, Run};
use super::{Basis, alone};
use crate::budget::{ends_the_run, unwritable};
use crate::diagnostic::Diagnostic;
use crate::text::Decoder;
use crate::workers::Workers;

const BUFFER: usize = 64 << 10;

/// Translates a source of records. `faults` are what its first reading has to report.
pub(super) fn translate(
    Run { basis, options, passes }: Run,
    decoder: Decoder,
    faults: Faults,
    workers: &Workers,
    Audience { target, notify, mut watchers }: Audience,
) -> Ran<Summary> {
    let (records, name) = (&basis.dialect.setup().records, options.name());
    let mut cutter = Cutter::new(name.clone(), decoder, records, options.limits);
    let target = &mut BufWriter::with_capacity(BUFFER, target);
    let mut audience = Audience { target, notify, watchers: watchers.again() };

    let mut reading = Reading::new(basis.clone(), options, name);
    let header = cutter.header().map_err(alone)?;
    let summary = reading.read_header(&header, audience.again())?;

    let totals: Vec<_> = reading.basis.dialect.totals().flatten().collect();
    let mut sums = Gathering::new(reading.basis.clone(), options.limits);
    sums.empty(&totals);
    let of_records = Reading {
        basis: sums.basis.clone(),
        passes: passes.into(),
        harvest: Harvest::Totals(totals),
        ..reading.clone()
    };
    let mut writer = Writer { audience, sums, faults, summary };
    let footer = Pipeline::new(of_records, workers).run(&mut cutter, &mut writer).map_err(alone)?;

    reading.basis = writer.sums.basis.clone();
    writer.close(reading, footer).map_err(alone)?;
    Ok(Summary { lines: cutter.lines(), ..writer.summary })
}

/// Takes the outcomes of the records to the caller.
struct Writer<'a> {
    audience: Audience<'a>,
    sums: Gathering,
    faults: Faults,
    summary: Summary,
}

impl Writer<'_> {
    fn close(&mut self, mut reading: Reading, footer: Piece) -> Result<(), Diagnostic> {
        reading.passes = reading.basis.dialect.setup().records.footer.into_iter().collect();
        let mut outcome = reading.read(&footer, self.audience.again());
        // Text that the footer cannot read must not leave the target unfinished.
        if outcome.has_failed() && outcome.output.is_empty() && !footer.text.is_empty() {
            let empty = Piece { text: String::new(), ..footer };
            outcome.output =
                reading.read(&empty, Audience::new(&mut std::io::sink(), &mut |_| {})).output;
        }
        if let Some(error) = outcome.errors.pop_if(|error| ends_the_run(error)) {
            return Err(error);
        }
        self.write(&outcome.output)?;
        outcome.errors.into_iter().for_each(|error| self.fault(error));
        self.summary = self.summary.and(outcome.summary);
        self.before_waiting()
    }

    fn write(&mut self, output: &[u8]) -> Result<(), Diagnostic> {
        self.audience.target.write_all(output).map_err(|error| unwritable(&error))
    }
}

impl Consumer for Writer<'_> {
    fn audience(&mut self) -> Audience<'_> {
        self.audience.again()
    }

    fn take(&mut self, outcome: Outcome) -> Result<(), Diagnostic> {
        let earlier = self.faults.remove(&outcome.offset).unwrap_or_default();
        self.summary = self.summary.and(outcome.summary);
        if outcome.has_failed() {
            outcome.errors.into_iter().for_each(|error| self.fault(error));
            return Ok(());
        } else if outcome.summary.errors == 0 {
            earlier.into_iter().for_each(|fault| self.fault(fault));
        }
        self.sums.add(outcome.entries)?;
        self.write(&outcome.output)
    }

    fn fault(&mut self, fault: Diagnostic) {
        self.summary.count(&fault);
        (self.audience.notify)(Notice::Diagnostic(&fault));
    }

    fn before_waiting(&mut self) -> Result<(), Diagnostic> {
        self.audience.target.flush().map_err(|error| unwritable(&error))
    }
}
