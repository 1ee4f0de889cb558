//! The rows of the table. Paths are relative to the package root, where Cargo runs a benchmark.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::inputs::{self, Changes};
use crate::measure::{Program, Runs, in_turn, require_identical};
use crate::{Bench, Result, Row, Work, editing, events, lua, markdown};

const PROGRAMS: &str = "benches/peers/programs";
const LUA: &str = "examples/lua/lua.lng";
const EXTPAS: &str = "../shared/classic/extpas.lng";
const WIKI_PAGES: &str = "../shared/wiki/pages";

const SOURCE_SIZE: usize = 50_000_000;
const MARKDOWN_SIZE: usize = 5_000_000;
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
            Work::Lua => self.lua()?,
            Work::Recovery => return self.on_clean_sources(Self::recovering),
            Work::Events => return self.on_clean_sources(Self::events),
            Work::Memory => {
                return [CALCULATOR, JSON, CLASSIC].iter().map(|it| self.memory(it)).collect();
            }
            Work::Editing => {
                let edits = 3 * self.rounds.get();
                let languages = [("lua", ["do", "end"]), ("mini", ["{", "}"])].into_iter();
                return languages
                    .map(|(it, block)| editing::measure(&self.extra, it, block, edits))
                    .collect();
            }
            Work::Changes => self.changes()?,
            Work::Nested => self.nested()?,
            Work::Wiki => return self.wiki(),
            Work::Markdown => self.markdown()?,
            Work::Dumps => return self.dumps(),
            Work::Startup => self.startup()?,
        }])
    }

    fn scaled(&self, amount: usize) -> usize {
        ((amount as f64 * self.scale) as usize).max(1)
    }

    pub fn extra(&self, language: impl AsRef<Path>) -> Program {
        Program::new(&self.extra).with(["-q", "-w"]).with([language.as_ref()])
    }

    fn source(&self, translator: &Translator) -> Result<PathBuf> {
        let source = scratch(&format!("{}.txt", translator.peer));
        (translator.generate)(&source, self.scaled(SOURCE_SIZE))?;
        Ok(source)
    }

    fn throughput(&self, translator: &Translator) -> Result<Row> {
        self.race(translator, &self.source(translator)?, self.rounds.get(), !self.no_lpeg)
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
        with_lpeg: bool,
    ) -> Result<Row> {
        let targets = ["extra.out", "bison.out", "lpeg.out"].map(scratch);
        let mut programs = vec![
            self.extra(translator.language).with([source]).writing(&targets[0]),
            compile(translator.peer)?.with([source]).writing(&targets[1]),
        ];
        programs
            .extend(with_lpeg.then(|| lpeg(translator.peer).with([source]).writing(&targets[2])));
        let runs = in_turn(rounds, &programs)?;
        for theirs in &targets[1..programs.len()] {
            require_identical(&targets[0], theirs)?;
        }
        let (size, extra, bison) = (megabytes(source)?, &runs[0], &runs[1]);
        let lpeg = runs.get(2).map(|lpeg| format!("; LPeg {}", speed(size, lpeg)));
        Ok(Row {
            work: format!("{}, {size:.0} MB", translator.title),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes(),
            peer: format!("flex + Bison {}{}", speed(size, bison), lpeg.unwrap_or_default()),
            comparison: format!("{:.2}× the time of flex + Bison", extra.ratio_to(bison)),
        })
    }

    /// The joined source, and how many of how many files it holds.
    fn lua_source(&self) -> Result<(PathBuf, usize, usize)> {
        let (source, mut files) = (scratch("texlive.lua"), lua::files()?);
        files.truncate(self.scaled(files.len()));
        let joined = lua::join(&files, &source)?;
        Ok((source, joined, files.len()))
    }

    fn lua(&self) -> Result<Row> {
        let ((source, joined, all), target) = (self.lua_source()?, scratch("reprint.lua"));
        let extra = self.extra(LUA).with([&source]).writing(&target);
        let runs = in_turn(self.rounds.get(), &[extra, lua::luac(&source)])?;
        lua::require_same_code(&source, &target)?;
        let (size, extra, luac) = (megabytes(&source)?, &runs[0], &runs[1]);
        Ok(Row {
            work: format!("Lua with full brackets, {joined} of {all} files, {size:.1} MB"),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes(),
            peer: format!("`luac5.4 -p` {}", speed(size, luac)),
            comparison: format!("{:.2}× the time of `luac5.4 -p`", extra.ratio_to(luac)),
        })
    }

    fn on_clean_sources(
        &self,
        row: fn(&Self, &str, &str, &Path) -> Result<Row>,
    ) -> Result<Vec<Row>> {
        Ok(vec![
            row(self, CALCULATOR.title, CALCULATOR.language, &self.source(&CALCULATOR)?)?,
            row(self, JSON.title, JSON.language, &self.source(&JSON)?)?,
            row(self, "Lua", LUA, &self.lua_source()?.0)?,
        ])
    }

    fn events(&self, title: &str, language: &str, source: &Path) -> Result<Row> {
        let runs = in_turn(self.rounds.get(), &events::programs(language, source)?)?;
        let (size, events, translation) = (megabytes(source)?, &runs[0], &runs[1]);
        Ok(Row {
            work: format!("{title} as events, {size:.0} MB"),
            extra: speed(size, events),
            mebibytes: events.mebibytes(),
            peer: format!("its translation: {}", speed(size, translation)),
            comparison: format!("{:.2}× the time", events.ratio_to(translation)),
        })
    }

    fn recovering(&self, title: &str, language: &str, source: &Path) -> Result<Row> {
        let (recovering, rules) = (scratch("recovering.lng"), fs::read_to_string(language)?);
        fs::write(&recovering, format!("[Language]\nErrorRecovery = Yes\n{rules}"))?;
        let targets = ["recovering.out", "extra.out"].map(scratch);
        let programs = [
            self.extra(recovering).with([source]).writing(&targets[0]),
            self.extra(language).with([source]).writing(&targets[1]),
        ];
        let runs = in_turn(self.rounds.get(), &programs)?;
        require_identical(&targets[0], &targets[1])?;
        let (size, with, without) = (megabytes(source)?, &runs[0], &runs[1]);
        Ok(Row {
            work: format!("{title} with `ErrorRecovery`, {size:.0} MB with no error"),
            extra: speed(size, with),
            mebibytes: with.mebibytes(),
            peer: format!("itself without it: {}", speed(size, without)),
            comparison: format!("{:.2}× the time", with.ratio_to(without)),
        })
    }

    fn changes(&self) -> Result<Row> {
        let (count, lpeg_count) = (self.scaled(CHANGES), self.scaled(LPEG_CHANGES));
        // The targets are empty, so agreement means accepting and rejecting the same sources.
        for program in [self.extra(EXTPAS), lpeg("pascal")] {
            if program.with(pascal("late", 1, Changes::UsedTooLate)?).succeeds()? {
                return Err("a statement was accepted after its change had ended".into());
            }
        }
        let extra = self.extra(EXTPAS).with(pascal("changes", count, Changes::Ended)?);
        let lpeg = lpeg("pascal").with(pascal("changes-lpeg", lpeg_count, Changes::Ended)?);
        let runs = in_turn(self.rounds.get(), &[extra, lpeg])?;
        let (extra, lpeg) = (&runs[0], &runs[1]);
        let (ours, theirs) =
            (extra.cpu() * 1e6 / count as f64, lpeg.cpu() * 1e6 / lpeg_count as f64);
        Ok(Row {
            work: format!("{count} local changes, each used and ended"),
            extra: format!("{ours:.1} µs a change"),
            mebibytes: extra.mebibytes(),
            peer: format!("LPeg {theirs:.0} µs a change, over {lpeg_count}"),
            comparison: format!(
                "{:.0}× as fast",
                lpeg.ratio_to(extra) * count as f64 / lpeg_count as f64
            ),
        })
    }

    fn nested(&self) -> Result<Row> {
        let (many, few) = (self.scaled(NESTED_CHANGES), self.scaled(NESTED_CHANGES / 10));
        let long = self.extra(EXTPAS).with(pascal("nested", many, Changes::LeftInForce)?);
        let short = self.extra(EXTPAS).with(pascal("nested-tenth", few, Changes::LeftInForce)?);
        let runs = in_turn(self.rounds.get(), &[long, short])?;
        let (long, short) = (&runs[0], &runs[1]);
        Ok(Row {
            work: format!("{many} local changes left in force"),
            extra: milliseconds(long.cpu()),
            mebibytes: long.mebibytes(),
            peer: format!("itself on {few}: {}", milliseconds(short.cpu())),
            comparison: format!("{:.1}× the time", long.ratio_to(short)),
        })
    }

    /// Each program gets, in one process, the pages that pandoc can read. They write different
    /// vocabularies, so the outputs are not compared.
    fn wiki(&self) -> Result<Vec<Row>> {
        let listing = fs::read_dir(WIKI_PAGES).map_err(|error| format!("{WIKI_PAGES}: {error}"))?;
        let mut all: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
        all.sort();
        all.truncate(self.scaled(all.len()));
        let pandoc = Program::new("pandoc")
            .with(["--quiet", "--file-scope", "-f", "mediawiki", "-t", "docbook", "-o"])
            .writing(&scratch("pandoc.out"));
        let (mut pages, mut size) = (Vec::new(), 0.0);
        for page in &all {
            if pandoc.clone().with([page]).succeeds()? {
                pages.push(page);
                size += megabytes(page)?;
            }
        }
        let [xml, latex] = ["wiki2xml", "wiki2tex"].map(|language| {
            self.extra(language).with(["-j1", "--out-dir"]).writing(&scratch(language)).with(&pages)
        });
        let runs = in_turn(self.rounds.get(), &[xml, latex, pandoc.with(&pages)])?;
        let (extra, latex, pandoc) = (&runs[0], &runs[1], &runs[2]);
        let to_xml = Row {
            work: format!("`wiki2xml`, {} of {} pages, {size:.2} MB", pages.len(), all.len()),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes(),
            peer: format!("pandoc to DocBook {:.2} MB/s", size / pandoc.cpu()),
            comparison: format!("{:.0}× as fast", pandoc.ratio_to(extra)),
        };
        let to_latex = Row {
            work: "`wiki2tex`, the same pages".into(),
            extra: speed(size, latex),
            mebibytes: latex.mebibytes(),
            peer: String::new(),
            comparison: format!("{:.1}× the time of `wiki2xml`", latex.ratio_to(extra)),
        };
        Ok(vec![to_xml, to_latex])
    }

    fn markdown(&self) -> Result<Row> {
        let source = scratch("readmes.md");
        let count = markdown::readmes(&source, self.scaled(MARKDOWN_SIZE))?;
        let (ours, theirs) = (scratch("extra.out"), scratch("cmark.out"));
        // It writes only to stdout.
        let cmark =
            Program::new("sh").with(["-c", r#"exec cmark-gfm "$@" >"$0""#]).writing(&theirs);
        let programs = [
            self.extra("md2html").with([&source]).writing(&ours),
            cmark.with(markdown::EXTENSIONS).with([&source]),
        ];
        let runs = in_turn(self.rounds.get(), &programs)?;
        require_identical(&ours, &theirs)?;
        let (size, extra, cmark) = (megabytes(&source)?, &runs[0], &runs[1]);
        Ok(Row {
            work: format!("`md2html`, {count} READMEs repeated to {size:.1} MB"),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes(),
            peer: format!("cmark-gfm {}", speed(size, cmark)),
            comparison: format!("{:.2}× the time of cmark-gfm", extra.ratio_to(cmark)),
        })
    }

    fn startup(&self) -> Result<Row> {
        let source = scratch("line.wiki");
        fs::write(&source, "A '''bold''' [[link|word]].\n")?;
        let extra = self.extra("wiki2xml").with([source]).writing(&scratch("extra.out"));
        let extra = &in_turn(10 * self.rounds.get(), &[extra])?[0];
        Ok(Row {
            work: "`wiki2xml` on one line".into(),
            extra: format!(
                "{} ({} elapsed)",
                milliseconds(extra.cpu()),
                milliseconds(extra.wall())
            ),
            mebibytes: extra.mebibytes(),
            peer: String::new(),
            comparison: String::new(),
        })
    }
}

pub fn scratch(name: &str) -> PathBuf {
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

fn lpeg(name: &str) -> Program {
    Program::new("lua5.4").with([format!("{PROGRAMS}/{name}.lua")])
}

/// Writes a Pascal source, and gives it with its target.
fn pascal(name: &str, count: usize, changes: Changes) -> Result<[PathBuf; 2]> {
    let source = scratch(&format!("{name}.pas"));
    inputs::pascal(&source, count, changes)?;
    Ok([source, scratch("pascal.out")])
}

pub fn megabytes(file: &Path) -> io::Result<f64> {
    Ok(file.metadata()?.len() as f64 / 1e6)
}

pub fn speed(megabytes: f64, runs: &Runs) -> String {
    format!("{:.1} MB/s", megabytes / runs.cpu())
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}
