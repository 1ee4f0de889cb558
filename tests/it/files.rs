//! Files as people save them, and many files in one run.

use crate::support::{CALCULATOR, Folder};

const WORDS: &str = "[Tokens]\nword = /\\w+/\n[Rules]\nS = (w:word `«${w}»`)*\n";
const CZECH: &str = "Příliš žluťoučký kůň úpěl ďábelské ódy";

/// The ways in which editors save `text`.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n").into(),
        text.trim_end().into(),
    ]
}

pub fn windows_1250(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1250.encode(text).0.into()
}

#[test]
fn every_saved_form_gives_the_same_target() {
    for (language, source) in saved_forms(WORDS).into_iter().zip(saved_forms("kůň\nódy\n")) {
        let folder = Folder::new().with("words.lng", language).with("in", source);
        folder.extra("-q words.lng in").exits(0).prints("«kůň»«ódy»").says_nothing();
    }
}

#[test]
fn a_code_page_is_named_and_then_read() {
    let folder = Folder::new().with("words.lng", WORDS);
    let source = windows_1250(&format!("a\n{CZECH}"));
    let run = folder.pipe("words.lng", &source).exits(1);
    run.says("error[E003]").says("<stdin>:2:2").says("--encoding windows-1250");
    let run = folder.pipe("words.lng --encoding windows-1250", &source).exits(0);
    assert!(run.stdout.starts_with("«a»«Příliš»"));
    folder.pipe("words.lng --encoding windos-1250", &source).exits(2).says("did you mean");
}

#[test]
fn a_damaged_byte_is_not_taken_for_a_code_page() {
    let source = ["吾輩は猫である\n名前は".as_bytes(), b"\xFF", "まだ無い".as_bytes()].concat();
    let run = Folder::new().with("words.lng", WORDS).pipe("words.lng", source).exits(1);
    let run = run.says("<stdin>:2:4").says("UTF-8 with a damaged byte");
    assert!(!run.stderr.contains("--encoding"), "{}", run.stderr);
}

#[test]
fn a_language_file_has_an_encoding_of_its_own() {
    let folder = Folder::new().with("cz.lng", windows_1250(&format!("; {CZECH}\n{WORDS}")));
    folder.extra("cz.lng").exits(2).says("cz.lng:1:4").says("--lang-encoding windows-1250");
    folder.pipe("cz.lng --lang-encoding cp1250", "kůň").exits(0).prints("«kůň»");
}

#[test]
fn a_locale_gives_the_code_page_of_both_files() {
    let language = format!("[Language]\nUseLocale = Yes\nLocale = czech\n{WORDS}");
    let folder = Folder::new().with("cz.lng", windows_1250(&language));
    for source in [windows_1250("kůň"), "kůň".into()] {
        folder.pipe("cz.lng", source).exits(0).prints("«kůň»");
    }
}

#[test]
fn many_files_get_a_target_each() {
    let folder = Folder::new().with("a.txt", "1;").with("in/b.1.txt", "2;\n3;").with("c", "4;");
    let run = folder.extra("calc.lng a.txt in/b.1.txt c --out-dir new/out --ext .num -j 2");
    let run = run.exits(0).says("3 of 3 files translated, 4 lines parsed");
    assert_eq!(run.stderr.lines().count(), 2, "a pipe gets no progress bar");
    assert_eq!(folder.list("new/out"), ["a.num", "b.1.num", "c.num"]);
    assert_eq!(folder.read("new/out/b.1.num"), "2\n3\n");
    folder.extra("calc.lng --out-dir plain a.txt").exits(0);
    folder.extra("calc.lng --out-dir plain --tree xml a.txt").exits(0);
    assert_eq!(folder.list("plain"), ["a.out", "a.xml"]);
}

#[test]
fn each_file_starts_from_the_original_language() {
    let language = CALCULATOR.replace(
        "Atom  = ",
        "Atom = \"!\" { permdef; defrule \"Atom = \\\"x\\\" { push 7 }\"; permuse; push 0 }\n| ",
    );
    let folder = Folder::new().with("x.lng", language).with("a", "!+x;").with("b", "x;");
    folder.extra("x.lng --out-dir out -j1 a b").exits(1).says("b:1:1");
    assert_eq!(folder.list("out"), ["a.out"]);
    assert_eq!(folder.read("out/a.out"), "7\n");
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = Folder::new().with("bad", "1;+").with("good", "1;").with("out/bad.out", "old");
    let run = folder.extra("calc.lng --out-dir out -j1 bad none good").exits(1);
    run.says("bad:1:3").says("cannot read `none`").says("1 of 3 files translated");
    assert_eq!(folder.list("out"), ["bad.out", "good.out"]);
    assert_eq!(folder.read("out/bad.out"), "old");
    folder.extra("calc.lng --out-dir out none good").exits(1);
}

#[test]
fn a_wrong_batch_is_refused_before_anything_is_written() {
    let folder = Folder::new().with("a.txt", "1;").with("in/a.md", "2;").with("b.txt", "3;");
    let refuses = |call: &str| folder.extra(&format!("calc.lng {call}")).exits(2);
    refuses("--out-dir out b.txt a.txt in/a.md").says("`a.txt`").says("`in/a.md`");
    refuses("--out-dir . --ext txt in/a.md a.txt").says("same file as the source `a.txt`");
    refuses("--out-dir out").says("needs source files");
    refuses("--out-dir out -").says("needs source files");
    refuses("--out-dir out --ext a/b a.txt").says("folder");
    refuses("--out-dir out -j 0 a.txt").says("--jobs");
    refuses("--ext xml a.txt").says("--out-dir");
    refuses("--out-dir b.txt a.txt").says("cannot write `b.txt`");
    assert_eq!(folder.list(""), ["a.txt", "b.txt", "calc.lng", "in"]);
    let run = refuses("--out-dir out --encoding nonsense a.txt b.txt");
    assert_eq!(run.stderr.matches("unknown encoding").count(), 1);
}
