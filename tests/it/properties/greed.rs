//! What W201 calls unreachable is in no text that the parser accepts, among all the short ones.

use std::collections::BTreeSet;

use extra::Language;
use fastrand::Rng;

use super::{load, pick, seeds};
use crate::cases::Way;

const LONGEST_TEXT: usize = 7;
const NONTERMINALS: usize = 2;

/// Each alternative stands on lines of its own, and ends by writing its number.
#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    /// For each line, the innermost alternative that it is in.
    owners: Vec<usize>,
    alternatives: usize,
}

impl Writer {
    fn line(&mut self, text: &str, owner: usize) {
        self.lines.push(text.to_owned());
        self.owners.push(owner);
    }

    fn alternative(&mut self, rng: &mut Rng, lengths: &[usize], depth: usize) {
        let own = self.alternatives;
        self.alternatives += 1;
        for _ in 0..pick(rng, lengths) {
            match rng.u8(..8) {
                0..3 if depth == 0 => {
                    self.line("  (", own);
                    self.alternative(rng, &[1, 1, 2], 1);
                    let mark = pick(rng, &["", "*"]);
                    if mark.is_empty() {
                        self.line("  |", own);
                        self.alternative(rng, &[0, 0, 1], 1);
                    }
                    self.line(&format!("  ){mark}"), own);
                }
                3 => self.line(&format!("  N{}", rng.usize(..NONTERMINALS)), own),
                _ => self.line(pick(rng, &["  \"a\"", "  \"b\""]), own),
            }
        }
        self.line(&format!("  `{own},`"), own);
    }
}

/// The alternatives that some accepted text goes through.
fn used(language: &Language) -> BTreeSet<usize> {
    let mut used = BTreeSet::new();
    for length in 0..=LONGEST_TEXT {
        for bits in 0..1_usize << length {
            let text: String = (0..length).map(|at| ["a ", "b "][bits >> at & 1]).collect();
            let target = Way::Plain.run(language, &text).target.unwrap_or_default();
            used.extend(target.split_terminator(',').map(|it| it.parse::<usize>().unwrap()));
        }
    }
    used
}

#[test]
fn no_text_reaches_what_is_called_unreachable() {
    let mut warned = [0; 3];
    for mut rng in seeds(500) {
        let (k, mut writer) = (rng.usize(1..=3), Writer::default());
        for line in ["[Language]", "Extended = Yes", &format!("Lookahead = {k}"), "[Rules]"] {
            writer.line(line, 0);
        }
        for head in 0..NONTERMINALS {
            for _ in 0..pick(&mut rng, &[1, 1, 2]) {
                writer.line(&format!("N{head} ="), writer.alternatives);
                writer.alternative(&mut rng, &[0, 1, 2, 3, 3, 4], 0);
            }
        }
        let text = writer.lines.join("\n");
        let Ok(language) = load(&text) else { continue };
        let warnings: Vec<_> =
            language.diagnostics().iter().filter(|it| it.code() == "W201").collect();
        if warnings.is_empty() {
            continue;
        }
        let used = used(&language);
        for warning in warnings {
            let owner = writer.owners[warning.place().unwrap().line() - 1];
            assert!(!used.contains(&owner), "{text}\n{warning}");
        }
        warned[k - 1] += usize::from(!used.is_empty());
    }
    assert!(warned.iter().all(|&count| count >= 2), "{warned:?}");
}
