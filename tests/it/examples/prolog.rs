//! `prolog` against SWI-Prolog's reader.

use std::fs;

use super::{files_of_packages, load, snippets};
use crate::support::{Folder, Run};

/// The names of the sources that only one of the two refuses, or whose target holds other terms.
fn disagreements(sources: &[(String, Vec<u8>)]) -> Vec<&str> {
    let script = include_str!("../../data/examples/same_terms.pl");
    let (prolog, folder) = (load("prolog"), Folder::new().with("same_terms.pl", script));
    let (mut swipl, mut accepted) = (folder.command("swipl"), Vec::new());
    swipl.args(["same_terms.pl", "--"]);
    for (index, (_, source)) in sources.iter().enumerate() {
        let mut target = Vec::new();
        accepted.push(prolog.translate(&source[..], &mut target).is_ok());
        for (kind, text) in [("source", source), ("target", &target)] {
            let name = format!("{index}.{kind}");
            fs::write(folder.path(&name), text).unwrap();
            swipl.arg(name);
        }
    }
    let verdicts = Run::from(swipl.output().unwrap()).exits(0).stdout;
    assert_eq!(verdicts.lines().count(), sources.len());
    let agrees = |(verdict, accepted)| verdict == if accepted { "same" } else { "unreadable" };
    let agreed = verdicts.lines().zip(accepted).map(agrees);
    sources.iter().zip(agreed).filter(|(_, agreed)| !agreed).map(|((name, _), _)| &**name).collect()
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn snippets_are_read_as_swipl_reads_them() {
    let sources = snippets(include_str!("../../data/examples/snippets.pl.txt"));
    let sources = Vec::from_iter(sources.map(|text| (text.clone(), text.into_bytes())));
    assert_eq!(disagreements(&sources), [""; 0]);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn the_library_holds_the_same_terms() {
    let files = files_of_packages(&["swi-prolog-core"], ".pl");
    assert!(files.len() > 100);
    let sources = Vec::from_iter(files.iter().map(|file| (file.clone(), fs::read(file).unwrap())));
    let failed = disagreements(&sources);
    assert!(failed.len() * 50 <= files.len(), "over 2% of {} files: {failed:?}", files.len());
}
