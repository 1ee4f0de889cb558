//! Which files the binary lets a source import.

use crate::support::Folder;

const LANGUAGE: &str = "[Tokens]\nfile = /\"[^\"]*\"/ string\nword = /[a-z]+/\n\
                        [Rules]\nS = (f:file { import f } | w:word `${w};`)*";
const REFUSAL: &str = "there is no such file under the folders";

fn folder() -> Folder {
    let folder = Folder::new().with("l.lng", LANGUAGE).with("outside", "secret");
    folder.with("book/near", "near").with("shelf/far", "far")
}

#[test]
fn a_source_imports_from_its_own_folder_and_from_those_given() {
    let folder = folder().with("book/main", r#"a "near" "far" z"#).with("top", r#""book/near""#);
    folder.extra("l.lng book/main -I shelf").exits(0).prints("a;near;far;z;");
    folder.extra("l.lng book/main").exits(1).says("cannot import `far`");
    folder.extra("l.lng top").exits(0).prints("near;");
    folder.extra("l.lng book/main -I nowhere").exits(2).says("there is no such folder");
}

#[test]
fn stdin_has_no_folder_of_its_own() {
    let folder = folder();
    folder.pipe("l.lng", r#""outside""#).exits(1).says("no imports are allowed here");
    folder.pipe("l.lng -I book", r#""outside""#).exits(1).says(REFUSAL);
    folder.pipe("l.lng -I book -I shelf", r#""near" "far""#).exits(0).prints("near;far;");
}

#[test]
fn each_source_of_a_batch_has_its_own_folder() {
    let folder = folder().with("book/a", r#""near""#).with("shelf/b", r#""../book/near""#);
    folder.extra("l.lng --out-dir out book/a shelf/b").exits(1).says(REFUSAL);
    assert_eq!(
        (folder.list("out"), folder.read("out/a.out")),
        (vec!["a.out".into()], "near;".into())
    );
}

#[test]
#[cfg(unix)]
fn no_path_or_link_leads_out_of_the_folder() {
    let folder = folder().with("book-2/beside", "secret");
    for (target, link) in [("../outside", "book/file"), ("..", "book/up"), ("near", "book/same")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let absolute = folder.path("outside").display().to_string();
    for path in ["../outside", "file", "up/outside", "../book-2/beside", &absolute] {
        std::fs::write(folder.path("book/main"), format!("\"{path}\"")).unwrap();
        folder.extra("l.lng book/main").exits(1).prints("").says(REFUSAL);
    }
    let folder = folder.with("book/main", r#""same" "up/book/near""#);
    folder.extra("l.lng book/main").exits(0).prints("near;near;");
}

#[test]
fn a_cycle_through_the_source_is_an_error() {
    let folder = folder().with("book/main", r#""other""#).with("book/other", r#""./main""#);
    folder.extra("l.lng book/main").exits(1).says("imports may not form a cycle");
}

#[test]
fn imports_that_double_meet_a_limit() {
    let import_twice = |folder: Folder, index: u32| {
        folder.with(&format!("{index}"), format!("\"{0}\" \"{0}\"", index + 1))
    };
    let folder = (0..30).fold(folder().with("30", ""), import_twice);
    folder.extra("l.lng 0").exits(1).says("more imports than the limit of 10000");
}
