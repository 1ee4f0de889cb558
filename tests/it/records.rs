//! Records on threads, the first reading, and compressed sources. `cases/records.txt` has the notation.

use std::io::Read;

use extra::{Limit, Limits, Loader, Notice, Options};

use crate::cases::code_and_place;
use crate::support::Folder;

/// `<r>word</r>` gives the word's meaning, and `<r>word = meaning</r>` defines one.
const GLOSSARY: &str = r#"
[Language]
RecordStart = "<r>"
RecordEnd = "</r>"
Header = Head
Record = Entry
Footer = Foot
Totals = unknown
Survey = Definition
SurveyFile = words

[Tokens]
word = /[a-z0-9]+/

[Rules]
Text = (w:word `${@prefix}${meaning[w]} `)*
Head = (p:word { @prefix = p })? `begin\n`
Entry = "<r>" w:word ( "=" word | "!" { warn w }
                     | { if not meaning[w] { unknown[w] = 1 } } `${meaning[w] ? meaning[w] : w}\n` ) "</r>"
Foot = `end ${unknown|keys|length}\n`
Definition = "<r>" w:word ("=" m:word { meaning[w] = m } | "!")? "</r>"
"#;

/// A source of so many words, and its translation.
fn words(count: usize) -> (String, String) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut letters = || String::from_iter((0..200).map(|_| random.digit(10)));
    let words: Vec<_> = (0..count).map(|index| format!("{index}x{}", letters())).collect();
    let source = words.iter().map(|word| format!("<r>{word}</r>\n")).collect();
    (source, format!("begin\n{}\nend {count}\n", words.join("\n")))
}

/// The target, and each message with its code and place.
fn translate(source: &[u8], options: &Options) -> (String, Vec<String>) {
    let language = Loader::new().text("glossary.lng", GLOSSARY).unwrap();
    let (mut target, mut messages) = (Vec::new(), Vec::new());
    let outcome = language.translate_with(options, source, &mut target, |notice| {
        if let Notice::Diagnostic(found) = notice {
            messages.push(format!("{} {}", code_and_place(found), found.message()));
        }
    });
    match outcome {
        Ok(summary) => assert_eq!(summary.errors + summary.warnings, messages.len()),
        Err(error) => messages.push(error.to_string()),
    }
    (String::from_utf8(target).unwrap(), messages)
}

fn on_threads(threads: usize) -> Options {
    Options::new().threads(threads)
}

const FORMATS: [&str; 4] = ["gzip", "bzip2", "xz", "zstd"];

fn pack(format: &str, text: &[u8]) -> Vec<u8> {
    let mut reader: Box<dyn Read> = match format {
        "gzip" => Box::new(flate2::read::GzEncoder::new(text, flate2::Compression::fast())),
        "bzip2" => Box::new(bzip2::read::BzEncoder::new(text, bzip2::Compression::fast())),
        "xz" => Box::new(liblzma::read::XzEncoder::new(text, 0)),
        _ => Box::new(zstd::stream::read::Encoder::new(text, 1).unwrap()),
    };
    let mut packed = Vec::new();
    reader.read_to_end(&mut packed).unwrap();
    packed
}

#[test]
fn every_number_of_threads_gives_the_same() {
    let (source, _) = words(6000);
    let source = source.replace("77</r>", "77 ?</r>").replace("88</r>", "88!</r>");
    let source = source.replace("99</r>", "99").replace("11</r>", "11</r> stray");
    let mut source = source.into_bytes();
    source.iter_mut().skip(5000).step_by(100_003).for_each(|byte| *byte = 0xff);
    let alone = translate(&source, &on_threads(1));
    for code in ["E003", "E301", "E310", "W401"] {
        assert!(alone.1.iter().any(|message| message.starts_with(code)), "{code}");
    }
    assert!(alone.0.lines().count() > 5700);
    for threads in [2, 3, 8] {
        assert_eq!(translate(&source, &on_threads(threads)), alone, "{threads} threads");
    }
}

#[test]
fn bad_bytes_cost_only_their_record() {
    let (target, messages) =
        translate(b"<r>a</r>\n<r>b\xff\xfe\n</r>\n<r>c</r><r>?</r>", &on_threads(1));
    assert_eq!(target, "begin\na\nc\nend 2\n");
    assert_eq!(Vec::from_iter(messages.iter().map(|it| &it[..8])), ["E003 2:5", "E301 4:1"]);
}

#[test]
fn archives_are_read_as_what_they_hold() {
    let (source, target) = words(2000);
    let (first, second) = source.as_bytes().split_at(300_001);
    for format in FORMATS {
        let streams = [first, b"", second].map(|part| pack(format, part)).concat();
        for threads in [1, 3] {
            assert_eq!(
                translate(&streams, &on_threads(threads)),
                (target.clone(), vec![]),
                "{format}"
            );
        }
        let packed = pack(format, b"1+2;");
        let folder = Folder::new().with("sum", &packed);
        folder.extra("-q calc.lng sum").exits(0).prints("3\n");
        folder.pipe("-q calc.lng", &packed).exits(0).prints("3\n");
        folder
            .pipe("-q calc.lng", &packed[..packed.len() - 3])
            .exits(1)
            .says("archive is cut short");
    }
}

#[test]
fn an_archive_that_is_cut_short_keeps_its_whole_records() {
    let (source, whole) = words(2000);
    for format in FORMATS {
        let packed = pack(format, source.as_bytes());
        let (target, messages) = translate(&packed[..packed.len() * 2 / 3], &on_threads(2));
        let (records, footer) = target.trim_end().rsplit_once('\n').unwrap();
        assert!(whole.starts_with(&format!("{records}\n")) && records.len() > whole.len() / 3);
        assert!(footer.starts_with("end "), "{format}");
        assert!(
            matches!(&messages[..], [only] if only.ends_with("archive is cut short")),
            "{messages:?}"
        );
    }
}

#[test]
fn no_damage_to_an_archive_goes_unseen() {
    let (source, whole) = words(3);
    for format in ["gzip", "bzip2", "xz"] {
        let packed =
            [&source[..300], &source[300..]].map(|it| pack(format, it.as_bytes())).concat();
        for at in (10..packed.len()).step_by(3) {
            let mut damaged = packed.clone();
            damaged[at] ^= 0x10;
            for archive in [&damaged, &packed[..at]] {
                let (target, messages) = translate(archive, &on_threads(1));
                assert!(target == whole || !messages.is_empty(), "{format}, at byte {at}");
            }
        }
    }
}

#[test]
fn damage_to_bzip2_costs_only_its_block() {
    let (source, whole) = words(2000);
    let mut packed = pack("bzip2", source.as_bytes());
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    let (target, messages) = translate(&packed, &on_threads(2));
    assert!(
        matches!(&messages[..], [only] if only.ends_with("archive is damaged")),
        "{messages:?}"
    );
    assert!(target.contains("\n0x") && target.contains("\n1999x"));
    assert!(
        target.lines().all(|line| line.starts_with("end") || whole.contains(&format!("{line}\n")))
    );
}

/// A block lists the bytes that it uses in a table, which these make spell the mark of a block.
#[test]
fn a_mark_inside_a_bzip2_block_is_no_end() {
    let rows = [(0x30, 0x3141), (0x40, 0x5926), (0x50, 0x5359)];
    let used = |(row, bits): (u8, u16)| {
        (0..16).filter(move |it| bits << it & 0x8000 != 0).map(move |it| row + it)
    };
    let text = String::from_utf8(rows.into_iter().flat_map(used).collect()).unwrap();
    let copy =
        Loader::new().text("copy.lng", "[Tokens]\nall = /.+/\n[Rules]\nA = a:all `${a}`").unwrap();
    let mut target = Vec::new();
    copy.translate(&pack("bzip2", text.as_bytes())[..], &mut target).unwrap();
    assert_eq!(target, text.as_bytes());
}

#[test]
fn an_archive_without_end_meets_a_limit() {
    let mut packed = pack("zstd", b"<r>a</r>");
    packed.extend(pack("zstd", &vec![b' '; 1 << 20]).repeat(100_000));
    let mut limits = Limits::default();
    limits.set(Limit::ValueSize, 1 << 20);
    let (target, messages) = translate(&packed, &Options::new().limits(limits));
    assert_eq!(target, "begin\na\nend 1\n");
    assert!(messages.last().unwrap().contains("what the archive unpacks to is over the limit"));
}

fn folder() -> Folder {
    Folder::new()
        .with("glossary.lng", GLOSSARY)
        .with("source", "<r>a</r><r>b</r><r>c</r><r>a = first</r><r>a = own</r>")
        .with("words", pack("xz", b"pre <r>a = other</r><r>b = bee</r>"))
}

#[test]
fn a_file_is_surveyed_and_a_pipe_is_not() {
    let folder = folder();
    folder.extra("-q glossary.lng source").exits(0).prints("begin\nown\nb\nc\nend 2\n");
    folder.pipe("-q glossary.lng", folder.read("source")).prints("begin\na\nb\nc\nend 3\n");
}

#[test]
fn the_named_file_is_surveyed_before_the_source() {
    let (folder, call) = (folder(), "-q glossary.lng --set words=words");
    folder.extra(&format!("{call} source")).exits(0).prints("begin\nown\nbee\nc\nend 1\n");
    folder.pipe(call, folder.read("source")).exits(0).prints("begin\nother\nbee\nc\nend 1\n");
    folder.extra(&format!("{call}x source")).exits(2).says("cannot read `wordsx`");
    folder.extra(&format!("{call} source words")).exits(2).says("nothing was written");
}

#[test]
fn a_language_without_records_starts_from_the_named_file() {
    let language = GLOSSARY.to_owned() + "[Language]\nRecord =\nFooter =\nTotals =\n";
    let folder = folder().with("text.lng", language).with("1", "a b").with("2", "b");
    let folder = folder.with("words", "pre <r>a = ay</r>\n<r>?</r><r>b = bee</r>");
    let run = folder.extra("-q text.lng --set words=words --out-dir out 1 2").exits(1);
    assert_eq!([folder.read("out/1.out"), folder.read("out/2.out")], ["preay prebee ", "prebee "]);
    assert_eq!(run.stderr.matches("--> words:2:4").count(), 1, "{}", run.stderr);
}

#[test]
fn a_fault_that_both_readings_find_is_reported_once() {
    let language = GLOSSARY.replace("{ meaning[w] = m }", "{ meaning[w] = 1 div 0 }");
    let folder =
        folder().with("glossary.lng", language).with("source", "<r>?</r><r>a = b</r><r>c</r>");
    let run = folder.extra("-q glossary.lng source target").exits(1).says("2 errors");
    assert_eq!(run.stderr.matches("found in the first reading").count(), 1);
    assert_eq!(folder.read("target"), "begin\nc\nend 1\n");
}
