//! The rows for whole dumps.

use std::fs;
use std::path::Path;

use crate::measure::{Program, in_turn, require_identical};
use crate::works::{megabytes, milliseconds, scratch, speed};
use crate::{Bench, Result, Row};

const DUMPS: &str = "../shared/wiki/dumps";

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
            rows.extend(self.dump(name, &packed.with_extension(""))?);
        }
        Ok(rows)
    }

    /// wikiextractor drops tables and most templates, so the texts are not compared.
    fn dump(&self, name: &str, dump: &Path) -> Result<[Row; 2]> {
        let targets = ["one-thread.out", "two-threads.out"].map(scratch);
        let extra =
            |threads, target| self.extra("dump2jsonl").with([threads]).with([dump]).writing(target);
        let peer = Program::new("wikiextractor")
            .with([dump])
            .with(["--json", "--quiet", "--processes", "1", "-o"])
            .writing(&scratch("wikiextractor"));
        let runs = in_turn(
            self.rounds.get(),
            &[extra("-j1", &targets[0]), extra("-j2", &targets[1]), peer],
        )?;
        require_identical(&targets[0], &targets[1])?;
        let (size, one, two, peer) = (megabytes(dump)?, &runs[0], &runs[1], &runs[2]);
        Ok([
            Row {
                work: format!("`dump2jsonl` on `{name}`, {size:.1} MB, one thread"),
                extra: speed(size, one),
                mebibytes: one.mebibytes(),
                peer: format!("wikiextractor {}", speed(size, peer)),
                comparison: format!("{:.1}× as fast", peer.ratio_to(one)),
            },
            Row {
                work: "the same on two threads".into(),
                extra: format!("{} elapsed", milliseconds(two.wall())),
                mebibytes: two.mebibytes(),
                peer: format!("itself on one: {}", milliseconds(one.wall())),
                comparison: format!("{:.2}× as fast", one.wall() / two.wall()),
            },
        ])
    }
}
