//! `extra LANG SOURCE TARGET`.

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

use extra::{Language, Options, Summary};

use super::console::{Console, count};
use super::files::{self, Claims, Source};
use super::flags::Translate;
use super::languages;
use super::outcome::{Exit, Failure};
use super::paths::{STANDARD, is_standard, is_stdout};
use super::target::Target;

pub fn run(args: &Translate, console: &Console) -> Result<Exit, Failure> {
    let (source_path, target_path): (&Path, &Path) = match args.files.as_slice() {
        [] => (STANDARD.as_ref(), STANDARD.as_ref()),
        [source] => (source, STANDARD.as_ref()),
        [source, target] => (source, target),
        files => {
            let message = format!("expected a source and a target, found {} files", files.len());
            return Err(Failure::usage(&message, "`--out-dir DIR` translates many files"));
        }
    };
    let mut claims = Claims::default();
    claims.read(source_path, "the source");
    args.load.claim(&mut claims)?;
    claims.write(target_path, "the target".into())?;

    // Freeing it would take a tenth of a short run.
    let language =
        ManuallyDrop::new(args.load.load(args.loader(), console, is_stdout(target_path))?);
    files::spare(args.survey_file(&language), [target_path])?;
    let source = Source::open(source_path, console)?;
    let target = Target::open(target_path)?;
    if is_standard(source_path) && io::stdin().is_terminal() {
        let key = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
        console.remark(&format!("type the source, and end it with {key}"));
    } else if !target.is_terminal() {
        console.start_progress(files::size(source_path));
    }
    let options = args.options().threads(args.threads());
    let summary = translate(&language, options, source, target, console)?;

    let (errors, warnings) = languages::faults(&language);
    let errors = errors + summary.errors;
    let done = format!("{} parsed", count(summary.lines, "line"));
    console.summarize(&done, errors, warnings + summary.warnings);
    Ok(if errors == 0 { Exit::Success } else { Exit::Rejected })
}

/// Translates one source, and commits the target if the run reaches its end.
pub fn translate(
    language: &Language,
    options: Options,
    source: Source<'_>,
    mut target: Target,
    console: &Console,
) -> Result<Summary, Failure> {
    let options = source.describe(options);
    let result = language.translate_with(&options, source, &mut target, |it| console.notify(it));
    // A failure here is kept as the target's fault.
    let _ = target.flush();
    if let Some(fault) = target.fault() {
        return Err(fault);
    }
    if target.ends_mid_line_on_screen() {
        console.line("");
    }
    let summary = result?;
    target.commit()?;
    Ok(summary)
}
