//! What an algorithm did, step by step, told by the code that computes its result.

use serde::Serialize;

use super::RuleId;

/// Each algorithm's record stops at about this many bytes; later steps are only counted.
const MOST_BYTES: usize = 4 << 20;

/// An algorithm as it is shown beside its steps.
#[derive(Debug, Serialize)]
pub(crate) struct Algorithm {
    pub name: &'static str,
    pub title: &'static str,
    pub pseudocode: &'static [&'static str],
}

/// One change to one cell of the table that an algorithm fills.
#[derive(Debug, Serialize)]
pub(crate) struct Step {
    /// The line of the pseudocode, from 1.
    pub line: usize,
    pub row: String,
    pub column: String,
    /// All that the cell holds after the step.
    pub value: Vec<String>,
    pub rule: Option<u32>,
    pub why: String,
}

impl Step {
    pub fn new(line: usize, why: String) -> Self {
        Self { line, row: String::new(), column: String::new(), value: Vec::new(), rule: None, why }
    }

    pub fn cell(self, row: impl ToString, column: impl ToString, value: Vec<String>) -> Self {
        Self { row: row.to_string(), column: column.to_string(), value, ..self }
    }

    pub fn by(self, rule: RuleId) -> Self {
        Self { rule: Some(rule.0), ..self }
    }
}

/// The steps of one algorithm.
#[derive(Debug, Serialize)]
pub(crate) struct Working {
    #[serde(flatten)]
    pub algorithm: &'static Algorithm,
    pub steps: Vec<Step>,
    pub omitted: usize,
    #[serde(skip)]
    bytes: usize,
}

/// A recorder. While it is off, a step costs one test.
#[derive(Debug)]
pub(crate) struct Steps {
    on: bool,
    pub runs: Vec<Working>,
}

impl Steps {
    pub fn new(on: bool) -> Self {
        Self { on, runs: Vec::new() }
    }

    pub fn off() -> Self {
        Self::new(false)
    }

    pub fn is_on(&self) -> bool {
        self.on
    }

    pub fn begin(&mut self, algorithm: &'static Algorithm) {
        if self.on {
            self.runs.push(Working { algorithm, steps: Vec::new(), omitted: 0, bytes: 0 });
        }
    }

    /// Marks the record as unfinished, where the steps that are left cannot even be counted.
    pub fn break_off(&mut self) {
        self.runs.last_mut().into_iter().for_each(|run| run.omitted += 1);
    }

    #[inline]
    pub fn record(&mut self, step: impl FnOnce() -> Step) {
        let Some(run) = self.runs.last_mut() else { return };
        if run.bytes > MOST_BYTES {
            run.omitted += 1;
            return;
        }
        let step = step();
        let texts = step.value.iter().chain([&step.row, &step.column, &step.why]);
        run.bytes += texts.map(|text| text.len() + size_of::<String>()).sum::<usize>();
        run.steps.push(step);
    }
}
