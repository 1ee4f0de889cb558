//! The rows of the table. Paths are relative to the package root, where Cargo runs a benchmark.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::inputs::{self, Changes};
use crate::measure::{Cost, Program, in_turn, require_identical};
use crate::{Bench, Result, Row, Work};

const PROGRAMS: &str = "benches/peers/programs";
const EXTPAS: &str = "../shared/classic/extpas.lng";
const WIKI_PAGES: &str = "../shared/wiki/pages";

const SOURCE_SIZE: usize = 50_000_000;
const CHANGES: usize = 100_000;
const NESTED_CHANGES: usize = 20_000;
/// LPeg's cost for a change does not depend on their number, and is high.
const LPEG_CHANGES: usize = 5_000;

/// A translator that flex and Bison can make too.
struct Translator {
    title: &'static str,
    language: &'static str,
    /// The name of its peers' files.
    peer: &'static str,
    generate: fn(&Path, usize) -> io::Result<()>,
}

const CALCULATOR: Translator = Translator {
    title: "calculator",
    language: "benches/languages/calculator.lng",
    peer: "calculator",
    generate: inputs::calculator,
};
const JSON: Translator = Translator {
    title: "JSON to XML",
    language: "benches/languages/json.lng",
    peer: "json",
    generate: inputs::json,
};
const CLASSIC: Translator = Translator {
    title: "classic calculator",
    language: "benches/languages/calculator-classic.lng",
    ..CALCULATOR
};

impl Bench {
    pub fn measure(&self, work: Work) -> Result<Vec<Row>> {
        fs::create_dir_all(scratch(""))?;
        Ok(vec![match work {
            Work::Calculator => self.throughput(&CALCULATOR)?,
            Work::Json => self.throughput(&JSON)?,
            Work::Classic => self.throughput(&CLASSIC)?,
            Work::Memory => {
                return [CALCULATOR, JSON, CLASSIC].iter().map(|it| self.memory(it)).collect();
            }
            Work::Changes => self.changes()?,
            Work::Nested => self.nested()?,
            Work::Wiki => self.wiki()?,
            Work::Startup => self.startup()?,
        }])
    }

    fn scaled(&self, amount: usize) -> usize {
        ((amount as f64 * self.scale) as usize).max(1)
    }

    fn extra(&self, language: &str) -> Program {
        Program::new(&self.extra).with(["-q", "-w", language])
    }

    fn throughput(&self, translator: &Translator) -> Result<Row> {
        let source = scratch(&format!("{}.txt", translator.peer));
        (translator.generate)(&source, self.scaled(SOURCE_SIZE))?;
        self.race(translator, &source, self.rounds.get(), !self.no_lpeg)
    }

    /// One round is enough to see the peak. The files are too big to keep.
    fn memory(&self, translator: &Translator) -> Result<Row> {
        let source = scratch("large.txt");
        (translator.generate)(&source, self.scaled(10 * SOURCE_SIZE))?;
        let row = self.race(translator, &source, 1, false)?;
        for file in [source, scratch("extra.out"), scratch("bison.out")] {
            fs::remove_file(file)?;
        }
        Ok(row)
    }

    fn race(
        &self,
        translator: &Translator,
        source: &Path,
        rounds: usize,
        lpeg: bool,
    ) -> Result<Row> {
        let targets = ["extra.out", "bison.out", "lpeg.out"].map(scratch);
        let mut programs = vec![
            self.extra(translator.language).with([source, &targets[0]]),
            compile(translator.peer)?.with([source, &targets[1]]),
        ];
        programs.extend(lpeg.then(|| lua(translator.peer).with([source, &targets[2]])));
        let costs = in_turn(rounds, &programs)?;
        for theirs in &targets[1..programs.len()] {
            require_identical(&targets[0], theirs)?;
        }
        let (size, extra, bison) = (megabytes(source)?, costs[0], costs[1]);
        let lpeg = costs.get(2).map(|&lpeg| format!("; LPeg {}", speed(size, lpeg)));
        Ok(Row {
            work: format!("{}, {size:.0} MB", translator.title),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes,
            peer: format!("flex + Bison {}{}", speed(size, bison), lpeg.unwrap_or_default()),
            comparison: format!("{:.2}× the time of flex + Bison", extra.cpu / bison.cpu),
        })
    }

    fn changes(&self) -> Result<Row> {
        let (count, lpeg_count) = (self.scaled(CHANGES), self.scaled(LPEG_CHANGES));
        // The targets are empty, so agreement means accepting and rejecting the same sources.
        for program in [self.extra(EXTPAS), lua("pascal")] {
            if program.with(pascal("late", 1, Changes::UsedTooLate)?).succeeds()? {
                return Err("a statement was accepted after its change had ended".into());
            }
        }
        let extra = self.extra(EXTPAS).with(pascal("changes", count, Changes::Ended)?);
        let lpeg = lua("pascal").with(pascal("changes-lpeg", lpeg_count, Changes::Ended)?);
        let costs = in_turn(self.rounds.get(), &[extra, lpeg])?;
        let (extra, lpeg) = (costs[0], costs[1]);
        let (ours, theirs) = (extra.cpu * 1e6 / count as f64, lpeg.cpu * 1e6 / lpeg_count as f64);
        Ok(Row {
            work: format!("{count} local changes, each used and ended"),
            extra: format!("{ours:.1} µs a change"),
            mebibytes: extra.mebibytes,
            peer: format!("LPeg {theirs:.0} µs a change, over {lpeg_count}"),
            comparison: format!("{:.0}× as fast", theirs / ours),
        })
    }

    fn nested(&self) -> Result<Row> {
        let (many, few) = (self.scaled(NESTED_CHANGES), self.scaled(NESTED_CHANGES / 10));
        let long = self.extra(EXTPAS).with(pascal("nested", many, Changes::LeftInForce)?);
        let short = self.extra(EXTPAS).with(pascal("nested-tenth", few, Changes::LeftInForce)?);
        let costs = in_turn(self.rounds.get(), &[long, short])?;
        let (long, short) = (costs[0], costs[1]);
        Ok(Row {
            work: format!("{many} local changes left in force"),
            extra: milliseconds(long.cpu),
            mebibytes: long.mebibytes,
            peer: format!("itself on {few}: {}", milliseconds(short.cpu)),
            comparison: format!("{:.1}× the time", long.cpu / short.cpu),
        })
    }

    /// Each program gets, in one process, the pages that pandoc can read. They write different
    /// vocabularies, so the outputs are not compared.
    fn wiki(&self) -> Result<Row> {
        let listing = fs::read_dir(WIKI_PAGES).map_err(|error| format!("{WIKI_PAGES}: {error}"))?;
        let mut all: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
        all.sort();
        all.truncate(self.scaled(all.len()));
        let pandoc = Program::new("pandoc")
            .with(["--quiet", "--file-scope", "-f", "mediawiki", "-t", "docbook", "-o"])
            .with([scratch("pandoc.out")]);
        let (mut pages, mut size) = (Vec::new(), 0.0);
        for page in &all {
            if pandoc.clone().with([page]).succeeds()? {
                pages.push(page);
                size += megabytes(page)?;
            }
        }
        let extra = self.extra("wiki2xml").with(["-j1", "--out-dir"]).with([scratch("wiki")]);
        let costs = in_turn(self.rounds.get(), &[extra.with(&pages), pandoc.with(&pages)])?;
        let (extra, pandoc) = (costs[0], costs[1]);
        Ok(Row {
            work: format!("`wiki2xml`, {} of {} pages, {size:.2} MB", pages.len(), all.len()),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes,
            peer: format!("pandoc to DocBook {:.2} MB/s", size / pandoc.cpu),
            comparison: format!("{:.0}× as fast", pandoc.cpu / extra.cpu),
        })
    }

    fn startup(&self) -> Result<Row> {
        let source = scratch("line.wiki");
        fs::write(&source, "A '''bold''' [[link|word]].\n")?;
        let extra = self.extra("wiki2xml").with([source, scratch("extra.out")]);
        let extra = in_turn(10 * self.rounds.get(), &[extra])?[0];
        Ok(Row {
            work: "`wiki2xml` on one line".into(),
            extra: format!("{} ({} elapsed)", milliseconds(extra.cpu), milliseconds(extra.wall)),
            mebibytes: extra.mebibytes,
            peer: String::new(),
            comparison: String::new(),
        })
    }
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers").join(name)
}

/// Builds the flex and Bison peer called `name`.
fn compile(name: &str) -> Result<Program> {
    let written = |extension| PathBuf::from(format!("{PROGRAMS}/{name}.{extension}"));
    let made = |extension| scratch(&format!("{name}.{extension}"));
    Program::new("flex").with(["-Cf", "-8", "-o"]).with([made("lexer.c"), written("l")]).run()?;
    Program::new("bison").with(["-o"]).with([made("c"), written("y")]).run()?;
    Program::new("gcc").with(["-O2", "-I", PROGRAMS, "-o"]).with([made("bin"), made("c")]).run()?;
    Ok(Program::new(made("bin")))
}

fn lua(name: &str) -> Program {
    Program::new("lua5.4").with([format!("{PROGRAMS}/{name}.lua")])
}

/// Writes a Pascal source, and gives it with its target.
fn pascal(name: &str, count: usize, changes: Changes) -> Result<[PathBuf; 2]> {
    let source = scratch(&format!("{name}.pas"));
    inputs::pascal(&source, count, changes)?;
    Ok([source, scratch("pascal.out")])
}

fn megabytes(file: &Path) -> io::Result<f64> {
    Ok(file.metadata()?.len() as f64 / 1e6)
}

fn speed(megabytes: f64, cost: Cost) -> String {
    format!("{:.1} MB/s", megabytes / cost.cpu)
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}
