//! `lua` against the Lua compiler.

use std::fs;

use super::{files_of_packages, load, snippets};
use crate::support::Folder;

/// The listing of the compiled code without lines and addresses, unless `luac` refuses the source.
fn compiled(folder: &Folder, source: &[u8]) -> Option<Vec<Vec<u8>>> {
    fs::write(folder.path("chunk.lua"), source).unwrap();
    let luac = |arguments: &[&str]| folder.command("luac5.4").args(arguments).output().unwrap();
    luac(&["-s", "chunk.lua"]).status.success().then_some(())?;
    let listing = luac(&["-l", "-l", "-p", "luac.out"]).stdout;
    let varies = |word: &[u8]| word.starts_with(b"0x") || word.starts_with(b"<?:");
    let words = listing.split(u8::is_ascii_whitespace).filter(|word| !varies(word));
    Some(words.map(<[u8]>::to_vec).collect())
}

/// The names of the sources that only one of the two refuses, or whose reprint is other code.
fn disagreements(sources: impl Iterator<Item = (String, Vec<u8>)>) -> Vec<String> {
    let (lua, folder) = (load("lua"), Folder::new());
    let agrees = |source: &[u8]| {
        let mut target = Vec::new();
        match (lua.translate(source, &mut target), compiled(&folder, source)) {
            (Ok(_), Some(code)) => compiled(&folder, &target) == Some(code),
            (ours, theirs) => ours.is_err() && theirs.is_none(),
        }
    };
    sources.filter(|(_, source)| !agrees(source)).map(|(name, _)| name).collect()
}

#[test]
#[ignore = "needs luac5.4"]
fn snippets_are_judged_as_luac_judges_them() {
    let sources = snippets(include_str!("../../data/examples/snippets.lua.txt"));
    assert_eq!(disagreements(sources.map(|text| (text.clone(), text.into_bytes()))), [""; 0]);
}

#[test]
#[ignore = "needs luac5.4"]
fn strings_keep_bytes_that_are_not_utf8() {
    let bytes = Vec::from_iter(128..=255);
    let source = [b"-- M\xE4usle\nx = '", &bytes[..], b"1' .. [=[\n\"\xE4\\\n]]]=]"].concat();
    assert_eq!(disagreements([("Latin-1".to_owned(), source)].into_iter()), [""; 0]);
}

#[test]
#[ignore = "needs luac5.4 and TeX Live"]
fn tex_lives_files_compile_to_the_same_code() {
    let packages = ["texlive-base", "texlive-latex-base", "texlive-pictures"];
    let files = files_of_packages(&packages, ".lua");
    assert!(files.len() > 100);
    let sources = files.into_iter().map(|file| (file.clone(), fs::read(file).unwrap()));
    assert_eq!(disagreements(sources), [""; 0]);
}
