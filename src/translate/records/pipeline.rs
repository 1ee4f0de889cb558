//! Hands records to the workers in batches, and their outcomes to a consumer in the source's order.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cutter::{Cut, Cutter, Piece};
use super::reading::{Outcome, Reading};
use super::{Audience, Notice};
use crate::budget::ends_the_run;
use crate::diagnostic::Diagnostic;
use crate::workers::{Pending, Workers};

/// Enough text that handing it over costs little beside reading it.
const BATCH: usize = 32 << 10;
/// What a record costs besides its text, in bytes.
const OVERHEAD: usize = 128;
/// For each worker. The others go on for this long while one is at a slow record.
const BATCHES_AHEAD: usize = 32;
/// No more is read while the records that wait are this long together.
const MOST_TEXT_AHEAD: usize = 64 << 20;
/// A worker that holds this much leaves the rest of its batch to be read when its turn has come.
const MOST_HELD: usize = 4 << 20;
/// A read that gives less comes from a person or a slow program, who should see all answers first.
const TRICKLE: usize = 2 << 10;
/// About what a notice takes.
const NOTICE_SIZE: usize = 1 << 10;

type Done<T = ()> = Result<T, Diagnostic>;

pub(super) trait Consumer {
    /// For a record's notices, and its steps.
    fn audience(&mut self) -> Audience<'_>;
    /// An error ends the whole source.
    fn take(&mut self, outcome: Outcome) -> Done;
    /// Of text that is no whole record.
    fn fault(&mut self, fault: Diagnostic);
    /// The next read may wait for a pipe.
    fn before_waiting(&mut self) -> Done;
}

pub(super) struct Pipeline<'a> {
    reading: Arc<Reading>,
    workers: &'a Workers,
    batch: Vec<Item>,
    batch_size: usize,
    /// Each with its size.
    ahead: VecDeque<(Pending<Finished>, usize)>,
}

/// A record, or a fault, which has to wait for its turn too.
type Item = Result<Piece, Diagnostic>;

struct Finished {
    outcomes: Vec<(Vec<KeptNotice>, Result<Outcome, Diagnostic>)>,
    unread: Vec<Item>,
}

enum KeptNotice {
    Diagnostic(Diagnostic),
    Debug(String),
}

impl<'a> Pipeline<'a> {
    pub fn new(reading: Reading, workers: &'a Workers) -> Self {
        let (batch, batch_size, ahead) = Default::default();
        Self { reading: reading.into(), workers, batch, batch_size, ahead }
    }

    /// Reads all records, and gives the footer.
    pub fn run(mut self, cutter: &mut Cutter, consumer: &mut dyn Consumer) -> Done<Piece> {
        let is_watched = self.reading.options.trace || consumer.audience().watchers.are_there();
        loop {
            let item = match cutter.cut()? {
                Some(Cut::Record(record) | Cut::Header(record)) => Ok(record),
                Some(Cut::Fault(fault)) => Err(fault),
                Some(Cut::Footer(footer)) => return self.finish(consumer).map(|()| footer),
                None => {
                    match cutter.latest_read < TRICKLE {
                        true => self.finish(consumer)?,
                        false => self.deliver(consumer, |ahead| ahead[0].0.is_ready())?,
                    }
                    consumer.before_waiting()?;
                    cutter.read().or_else(|error| self.finish(consumer).and(Err(error)))?;
                    continue;
                }
            };
            match is_watched || self.workers.count() == 1 {
                true => read_now(&self.reading, item, consumer)?,
                false => self.add(item, consumer)?,
            }
        }
    }

    fn add(&mut self, item: Item, consumer: &mut dyn Consumer) -> Done {
        self.batch_size += item.as_ref().map_or(NOTICE_SIZE, |it| OVERHEAD + it.text.len());
        self.batch.push(item);
        if self.batch_size < BATCH {
            return Ok(());
        }
        self.start_batch();
        let most = BATCHES_AHEAD * self.workers.count();
        self.deliver(consumer, |ahead| {
            ahead.len() > most || ahead.iter().map(|it| it.1).sum::<usize>() > MOST_TEXT_AHEAD
        })
    }

    fn start_batch(&mut self) {
        let (batch, reading) = (std::mem::take(&mut self.batch), self.reading.clone());
        let pending = self.workers.start(move || read_batch(&reading, batch));
        self.ahead.push_back((pending, std::mem::take(&mut self.batch_size)));
    }

    /// A last batch that would be alone is not worth a thread.
    fn finish(&mut self, consumer: &mut dyn Consumer) -> Done {
        if !self.ahead.is_empty() && !self.batch.is_empty() {
            self.start_batch();
        }
        self.deliver(consumer, |_| true)?;
        self.batch_size = 0;
        self.batch.drain(..).try_for_each(|item| read_now(&self.reading, item, consumer))
    }

    /// Waits for the oldest batch and passes it on, for as long as there is one and it `is_due`.
    fn deliver(
        &mut self,
        consumer: &mut dyn Consumer,
        is_due: impl Fn(&mut VecDeque<(Pending<Finished>, usize)>) -> bool,
    ) -> Done {
        while !self.ahead.is_empty()
            && is_due(&mut self.ahead)
            && let Some((pending, _)) = self.ahead.pop_front()
        {
            let Finished { outcomes, unread } = pending.wait();
            for (notices, outcome) in outcomes {
                let notify = consumer.audience().notify;
                notices.iter().for_each(|notice| match notice {
                    KeptNotice::Diagnostic(found) => notify(Notice::Diagnostic(found)),
                    KeptNotice::Debug(text) => notify(Notice::Debug(text)),
                });
                pass_on(outcome, consumer)?;
            }
            unread.into_iter().try_for_each(|item| read_now(&self.reading, item, consumer))?;
        }
        Ok(())
    }
}

fn read_now(reading: &Reading, item: Item, consumer: &mut dyn Consumer) -> Done {
    pass_on(item.map(|record| reading.read(&record, consumer.audience())), consumer)
}

fn pass_on(outcome: Result<Outcome, Diagnostic>, consumer: &mut dyn Consumer) -> Done {
    match outcome {
        Ok(mut outcome) => match outcome.errors.pop_if(|error| ends_the_run(error)) {
            Some(error) => Err(error),
            None => consumer.take(outcome),
        },
        Err(fault) => {
            consumer.fault(fault);
            Ok(())
        }
    }
}

fn read_batch(reading: &Reading, batch: Vec<Item>) -> Finished {
    let (mut items, mut outcomes, mut held) = (batch.into_iter(), Vec::new(), 0);
    while held < MOST_HELD
        && let Some(item) = items.next()
    {
        let mut notices = Vec::new();
        let notify = &mut |notice: Notice| match notice {
            Notice::Diagnostic(found) => notices.push(KeptNotice::Diagnostic(found.clone())),
            Notice::Debug(text) | Notice::Breakpoint(text) => {
                notices.push(KeptNotice::Debug(text.to_owned()))
            }
            Notice::Surveying { .. } => {}
        };
        let outcome = item.map(|it| reading.read(&it, Audience::new(&mut std::io::sink(), notify)));
        held += notices.len() * NOTICE_SIZE;
        held += outcome.as_ref().map_or(0, |outcome| {
            outcome.output.len() + outcome.entries.iter().map(|it| it.size).sum::<usize>()
        });
        outcomes.push((notices, outcome));
    }
    Finished { outcomes, unread: items.collect() }
}
