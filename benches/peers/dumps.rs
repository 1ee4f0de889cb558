//! The rows for whole dumps.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::measure::{Program, in_turn, require_identical};
use crate::works::{megabytes, milliseconds, scratch, speed};
use crate::{Bench, Result, Row};

const DUMPS: &str = "../shared/wiki/dumps";
/// The dumps as they are are small beside the time to load and learn.
const REPEATS: usize = 10;

impl Bench {
    pub fn dumps(&self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for name in ["enwiki", "ltgwiki"] {
            let packed = scratch(&format!("{name}.xml.bz2"));
            let original = format!("{DUMPS}/{name}.xml.bz2");
            fs::write(
                &packed,
                fs::read(&original).map_err(|error| format!("{original}: {error}"))?,
            )?;
            Program::new("bunzip2").with(["-f"]).with([&packed]).run()?;
            let dump = packed.with_extension("");
            rows.push(self.against_wikiextractor(name, &dump)?);
            rows.push(self.on_two_threads("the same", &dump)?);
            let work = format!("its pages {REPEATS} times over");
            rows.push(self.on_two_threads(&work, &repeated(&dump)?)?);
        }
        Ok(rows)
    }

    /// wikiextractor drops tables and most templates, so the texts are not compared.
    fn against_wikiextractor(&self, name: &str, dump: &Path) -> Result<Row> {
        let peer = Program::new("wikiextractor")
            .with([dump])
            .with(["--json", "--quiet", "--processes", "1", "-o"])
            .writing(&scratch("wikiextractor"));
        let extra = self.dump2jsonl("-j1", dump, &scratch("extra.out"));
        let runs = in_turn(self.rounds.get(), &[extra, peer])?;
        let (size, extra, peer) = (megabytes(dump)?, &runs[0], &runs[1]);
        Ok(Row {
            work: format!("`dump2jsonl` on `{name}`, {size:.1} MB, one thread"),
            extra: speed(size, extra),
            mebibytes: extra.mebibytes(),
            peer: format!("wikiextractor {}", speed(size, peer)),
            comparison: format!("{:.1}× as fast", peer.ratio_to(extra)),
        })
    }

    fn on_two_threads(&self, work: &str, dump: &Path) -> Result<Row> {
        let targets = ["one-thread.out", "two-threads.out"].map(scratch);
        let programs =
            [self.dump2jsonl("-j1", dump, &targets[0]), self.dump2jsonl("-j2", dump, &targets[1])];
        let runs = in_turn(self.rounds.get(), &programs)?;
        require_identical(&targets[0], &targets[1])?;
        let (one, two) = (&runs[0], &runs[1]);
        Ok(Row {
            work: format!("{work}, on two threads"),
            extra: format!("{} elapsed", milliseconds(two.wall())),
            mebibytes: two.mebibytes(),
            peer: format!("itself on one: {}", milliseconds(one.wall())),
            comparison: format!("{:.2}× as fast", one.wall() / two.wall()),
        })
    }

    fn dump2jsonl(&self, threads: &str, dump: &Path, target: &Path) -> Program {
        self.extra("dump2jsonl").with([threads]).with([dump]).writing(target)
    }
}

fn repeated(dump: &Path) -> Result<PathBuf> {
    let (xml, path) = (fs::read_to_string(dump)?, scratch("repeated.xml"));
    let (start, end) =
        xml.find("<page>").zip(xml.rfind("</mediawiki>")).ok_or("a dump has no page")?;
    // Written in parts, since a child's peak of memory is never below this process's.
    let mut file = fs::File::create(&path)?;
    for part in [&xml[..start]].into_iter().chain([&xml[start..end]; REPEATS]).chain([&xml[end..]])
    {
        file.write_all(part.as_bytes())?;
    }
    Ok(path)
}
