//! `extra LANG --out-dir DIR FILE…`.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, thread};

use extra::{Diagnostic, Language, Options, Summary};

use super::console::{Console, count};
use super::files::{self, Claims, Source};
use super::flags::Translate;
use super::languages;
use super::outcome::{Exit, Failure};
use super::paths::{is_standard, quoted};
use super::target::Target;
use super::translate::translate;

/// As much as the main thread has, so that a source fares the same alone and in a batch.
const STACK_SIZE: usize = 8 << 20;

struct Job<'a> {
    source: &'a Path,
    target: PathBuf,
}

#[derive(Default)]
struct Tally {
    translated: usize,
    lines: usize,
    errors: usize,
    warnings: usize,
    exit: Exit,
    /// An option is wrong, so every file would fail alike.
    hopeless: bool,
}

pub fn run(args: &Translate, folder: &Path, console: &Console) -> Result<Exit, Failure> {
    let jobs = plan(args, folder)?;
    // Freeing it would only delay the exit.
    let language = ManuallyDrop::new(args.load.load(args.loader(), console, false)?);
    files::spare(args.survey_file(&language), jobs.iter().map(|job| &*job.target))?;
    let threads = args.threads();
    let options = args.options().threads(threads / jobs.len());
    fs::create_dir_all(folder).map_err(|error| Diagnostic::unwritable(&quoted(folder), &error))?;
    console.start_progress(Some(jobs.iter().filter_map(|job| files::size(job.source)).sum()));

    let (errors, warnings) = languages::faults(&language);
    let tally = Mutex::new(Tally { errors, warnings, ..Tally::default() });
    let queue = Mutex::new(jobs.iter());
    let next = || if lock(&tally).hopeless { None } else { lock(&queue).next() };
    let work = || {
        while let Some(job) = next() {
            let result = job.run(&language, options.clone(), console);
            lock(&tally).add(result, console);
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(jobs.len()) {
            // If the system has no more threads to give, the others do this one's share.
            let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        }
        work();
    });

    let Tally { translated, lines, errors, warnings, exit, .. } = *lock(&tally);
    let (files, lines) = (count(jobs.len(), "file"), count(lines, "line"));
    console.summarize(
        &format!("{translated} of {files} translated, {lines} parsed"),
        errors,
        warnings,
    );
    Ok(exit.max(if errors == 0 { Exit::Success } else { Exit::Rejected }))
}

/// Pairs each source with its target, or refuses the whole call.
fn plan<'a>(args: &'a Translate, folder: &Path) -> Result<Vec<Job<'a>>, Failure> {
    if args.files.is_empty() || args.files.iter().any(|file| is_standard(file)) {
        let help = "each target is named after its source, so stdin cannot be one";
        return Err(Failure::usage("`--out-dir` needs source files", help));
    }
    let mut claims = Claims::default();
    args.files.iter().for_each(|source| claims.read(source, "the source"));
    args.load.claim(&mut claims)?;
    let extension = args.ext.as_deref().or(args.tree.as_deref()).unwrap_or("out");
    let job = |source: &'a PathBuf| {
        let name = Path::new(source.file_name().unwrap_or_default());
        let target = folder.join(name.with_extension(extension));
        claims.write(&target, format!("the target of {}", quoted(source)))?;
        Ok(Job { source, target })
    };
    args.files.iter().map(job).collect()
}

impl Job<'_> {
    fn run(
        &self,
        language: &Language,
        options: Options,
        console: &Console,
    ) -> Result<Summary, Failure> {
        // A source that cannot be read is one more bad file.
        let source = Source::open(self.source, console)
            .map_err(|fault| Failure { exit: Exit::Rejected, ..fault.into() })?;
        translate(language, options, source, Target::open(&self.target)?, console)
    }
}

impl Tally {
    fn add(&mut self, result: Result<Summary, Failure>, console: &Console) {
        match result {
            Ok(summary) => {
                self.translated += 1;
                self.lines += summary.lines;
                self.errors += summary.errors;
                self.warnings += summary.warnings;
            }
            Err(_) if self.hopeless => {}
            Err(failure) => {
                self.hopeless = failure.is_usage;
                failure.diagnostics.iter().for_each(|diagnostic| console.report(diagnostic));
                self.errors += 1;
                self.exit = self.exit.max(failure.exit);
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
