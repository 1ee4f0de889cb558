//! Seeded sources. They are streamed, because a child's peak memory starts from its parent's.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fastrand::Rng;

const SEED: u64 = 2007;

/// Writes `opening`, then pieces for as long as `piece` returns true, then `closing`. `piece` is
/// told how many bytes are written.
fn generate(
    path: &Path,
    (opening, closing): (&str, &str),
    mut piece: impl FnMut(&mut Rng, &mut String, usize) -> bool,
) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let (mut rng, mut text, mut written) = (Rng::with_seed(SEED), opening.to_owned(), 0);
    while piece(&mut rng, &mut text, written) {
        file.write_all(text.as_bytes())?;
        written += text.len();
        text.clear();
    }
    write!(file, "{text}{closing}")?;
    file.flush()
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Lines of sums and products, nested up to three deep, none of which overflows.
pub fn calculator(path: &Path, size: usize) -> io::Result<()> {
    generate(path, ("", ""), |rng, text, written| {
        while sum(rng, text, 3).is_none() {
            text.clear();
        }
        text.push_str(";\n");
        written < size
    })
}

fn sum(rng: &mut Rng, text: &mut String, depth: u32) -> Option<i64> {
    let mut total = product(rng, text, depth)?;
    for _ in 0..rng.u32(..4) {
        text.push_str(" + ");
        total = total.checked_add(product(rng, text, depth)?)?;
    }
    Some(total)
}

fn product(rng: &mut Rng, text: &mut String, depth: u32) -> Option<i64> {
    let mut total = atom(rng, text, depth)?;
    while rng.u32(..3) == 0 {
        text.push('*');
        total = total.checked_mul(atom(rng, text, depth)?)?;
    }
    Some(total)
}

fn atom(rng: &mut Rng, text: &mut String, depth: u32) -> Option<i64> {
    if depth > 0 && rng.u32(..6) == 0 {
        text.push('(');
        let value = sum(rng, text, depth - 1);
        text.push(')');
        return value;
    }
    let digits = rng.u32(1..5);
    let value = rng.i64(..).rem_euclid(10_i64.pow(digits));
    text.push_str(itoa::Buffer::new().format(value));
    Some(value)
}

const KEYS: &[&str] =
    &["id", "name", "title", "tags", "created_at", "price", "url", "author", "description", "x"];
const WORDS: &[&str] =
    &["the", "of", "grammar", "token", "a", "translator", "is", "extended", "while", "it", "reads"];
const RARE_WORDS: &[&str] = &["R&D", "<b>", "žluťoučký", "日本語"];

/// An array of records. One word in twenty needs escaping for XML, or is not ASCII. None has a
/// backslash, which the peers do not read.
pub fn json(path: &Path, size: usize) -> io::Result<()> {
    generate(path, ("[\n", "\n]\n"), |rng, text, written| {
        text.push_str(if written == 0 { "" } else { ",\n" });
        object(rng, text, 3);
        written < size
    })
}

fn object(rng: &mut Rng, text: &mut String, depth: u32) {
    text.push('{');
    separated(rng, text, 8, ", ", |rng, text| {
        text.extend(["\"", pick(rng, KEYS), "\": "]);
        value(rng, text, depth);
    });
    text.push('}');
}

fn value(rng: &mut Rng, text: &mut String, depth: u32) {
    match rng.u32(..if depth == 0 { 10 } else { 12 }) {
        0..5 => {
            text.push('"');
            separated(rng, text, 9, " ", |rng, text| {
                let words = if rng.u32(..20) == 0 { RARE_WORDS } else { WORDS };
                text.push_str(pick(rng, words));
            });
            text.push('"');
        }
        5..9 => {
            text.push_str(itoa::Buffer::new().format(rng.i32(-1000..100_000)));
            text.push_str(pick(rng, &["", "", "", ".5", ".0625", ".25e-3"]));
        }
        9 => text.push_str(pick(rng, &["true", "false", "null"])),
        10 => object(rng, text, depth - 1),
        _ => {
            text.push('[');
            separated(rng, text, 6, ", ", |rng, text| value(rng, text, depth - 1));
            text.push(']');
        }
    }
}

/// Fewer than `bound` items.
fn separated(
    rng: &mut Rng,
    text: &mut String,
    bound: u32,
    separator: &str,
    item: impl Fn(&mut Rng, &mut String),
) {
    for index in 0..rng.u32(..bound) {
        text.push_str(if index == 0 { "" } else { separator });
        item(rng, text);
    }
}

/// What follows the new keyword in a rule, and in a statement that uses the rule.
const STATEMENTS: &[(&str, &str)] = &[
    ("[COND]", "x + 1 < 10"),
    ("[ID] (assign) [EXPR]", "x := 2 * x"),
    ("[COND] (do) [STATEMENT]", "x > 0 do x := x - 1"),
    ("[STATEMENT_LIST] (end)", "read(x); write(x) end"),
];

#[derive(Clone, Copy)]
pub enum Changes {
    Ended,
    LeftInForce,
    /// Each is used after its end, which is an error.
    UsedTooLate,
}

/// A Pascal program with `count` local changes, each a new keyword and a statement rule.
pub fn pascal(path: &Path, count: usize, changes: Changes) -> io::Result<()> {
    let mut made = 0;
    generate(path, ("program p;\nvar x : integer;\nbegin\n", "x := 0\nend.\n"), |rng, text, _| {
        let letters: String = (0..4).map(|_| rng.lowercase()).collect();
        let keyword = format!("{letters}{made}");
        let (rule, statement) = STATEMENTS[rng.usize(..STATEMENTS.len())];
        let (before, after) = match changes {
            Changes::Ended => ("", " langend;"),
            Changes::LeftInForce => ("", ""),
            Changes::UsedTooLate => (" langend;", ""),
        };
        let _ = writeln!(
            text,
            "langdef; termkwd \"{keyword}\"; production \"STATEMENT ::= ({keyword}) {rule}\"; \
             languse;{before} {keyword} {statement};{after}"
        );
        made += 1;
        made < count
    })
}
