//! The fuzz targets, on seeded damage to good inputs. Each test also leaves its good inputs in
//! `target/tmp/fuzz-seeds/`, where `tests/fuzz/run` starts from them.

mod targets;

use std::fs;
use std::path::Path;

use extra::workbench::{self, Format, Grammar, Method};
use fastrand::Rng;

use self::targets::SEPARATOR;
use crate::cases::all_cases;
use crate::properties::{pick, seeds};
use crate::workbench::{CALCULATOR, LISTS, SUMS};

const PIECES: &str = "\n|\n[| |\"|'|`|${|}|{|(|)|*|?|/|\\|=|:|;|,|#|@|$|-|%%|%|**|++|[|]|%left 1 |\\1|é|\u{a0}|\0|0|99999999999999999999";

fn damage(rng: &mut Rng, originals: &[Vec<u8>]) -> Vec<u8> {
    let pieces: Vec<_> = PIECES.split('|').chain(["|"]).collect();
    let mut data = rng.choice(originals).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let other = rng.choice(originals).unwrap();
        let piece = match rng.u8(..3) {
            0 => pick(rng, &pieces).as_bytes(),
            1 => &other[stretch(rng, other, 30)],
            _ => &[],
        };
        data.splice(stretch(rng, &data, 5), piece.iter().copied());
    }
    data
}

fn stretch(rng: &mut Rng, data: &[u8], longest: usize) -> std::ops::Range<usize> {
    let start = rng.usize(..=data.len());
    start..data.len().min(start + rng.usize(..=longest))
}

fn fuzz(name: &str, target: fn(&[u8]), originals: impl IntoIterator<Item = impl Into<Vec<u8>>>) {
    let originals: Vec<_> = originals.into_iter().map(Into::into).collect();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz-seeds").join(name);
    fs::create_dir_all(&folder).unwrap();
    for (index, data) in originals.iter().enumerate() {
        fs::write(folder.join(index.to_string()), data).unwrap();
    }
    for mut rng in seeds(300) {
        let data = damage(&mut rng, &originals);
        let passed = std::panic::catch_unwind(|| target(&data)).is_ok();
        assert!(passed, "{name} fails on {:?}", String::from_utf8_lossy(&data));
    }
}

/// What follows the last `header` in each case that has one, with the case's source.
fn cases_from(header: &str) -> Vec<String> {
    let inputs = all_cases().into_iter().map(|case| case.text() + SEPARATOR + &case.source);
    inputs.filter_map(|input| Some(input.rsplit_once(header)?.1.to_owned())).collect()
}

#[test]
fn language_files() {
    let inputs = all_cases().into_iter().map(|case| case.text() + SEPARATOR + &case.source);
    fuzz("language_file", targets::language_file, inputs);
}

#[test]
fn rules() {
    fuzz("rules", targets::rules, cases_from("[Rules]\n"));
}

#[test]
fn instructions() {
    fuzz("instructions", targets::instructions, cases_from("pragma-noreturn\n"));
}

#[test]
fn changes() {
    let random = |mut rng: Rng| (0..24).map(|_| rng.u8(..)).collect::<Vec<_>>();
    fuzz("changes", targets::changes, seeds(100).map(random));
}

#[test]
fn plain_grammars() {
    let texts = [SUMS, "S->aS'b|'|'\nS'->ε", "# lists\nS ::= <x> | eps\n  | S \",\" A\nA → S"];
    fuzz(
        "plain_grammar",
        targets::plain_grammar,
        texts.map(|it| format!("{it}{SEPARATOR}id + id")),
    );
}

#[test]
fn yacc_grammars() {
    fuzz("yacc_grammar", targets::yacc_grammar, [format!("{CALCULATOR}{SEPARATOR}NUM + NUM")]);
}

#[test]
fn tables() {
    let mut options = workbench::Options::default();
    options.format = Format::Table;
    let grammar = Grammar::from_text("sums", SUMS, &options).unwrap();
    let saved = [Method::Lalr1, Method::ShiftReduce].map(|method| {
        workbench::analyze(&grammar, Some(method), &options).unwrap() + SEPARATOR + "id+id*(id)"
    });
    fuzz("table", targets::table, saved.into_iter().chain([format!("{LISTS}{SEPARATOR}(x,(x))")]));
}
