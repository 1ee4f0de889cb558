//! The library's events, against its translation of the same source. Each runs in a copy of this
//! program, so that the kernel can tell its time and memory.

use std::fs::File;
use std::hint::black_box;
use std::io;
use std::path::Path;

use extra::{Loader, Options};

use crate::Result;
use crate::measure::Program;

const TRANSLATE: &str = "--library-translate";
const EVENTS: &str = "--library-events";

/// The events, and then the translation.
pub fn programs(language: &str, source: &Path) -> Result<[Program; 2]> {
    let this = Program::new(std::env::current_exe()?);
    Ok([EVENTS, TRANSLATE].map(|task| this.clone().with([task, language]).with([source])))
}

/// Does the work of one of those programs, if this process is one.
pub fn run_if_asked() -> Option<Result> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [task, language, source] if [EVENTS, TRANSLATE].contains(&&**task) => {
            Some(run(task, language, source))
        }
        _ => None,
    }
}

fn run(task: &str, language: &str, source: &str) -> Result {
    let (language, source) = (Loader::new().file(language)?, File::open(source)?);
    let mut sum = 0;
    match task {
        TRANSLATE => language.translate(source, io::sink())?,
        _ => language.events(&Options::new(), source, |event| {
            sum += event.name().len() + event.label().map_or(0, str::len) + event.range().end;
        })?,
    };
    black_box(sum);
    Ok(())
}
