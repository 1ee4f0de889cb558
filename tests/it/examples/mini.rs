//! `mini`'s output, run by Node.

use std::fs;

use super::load;
use crate::support::{Folder, Run};

fn run(source: &str) -> Run {
    let script = load("mini").translate_str(source).unwrap_or_else(|error| panic!("{error}"));
    let folder = Folder::new().with("program.js", script);
    Run::from(folder.command("node").arg("program.js").output().unwrap()).exits(0)
}

#[test]
#[ignore = "needs Node"]
fn the_sample_runs() {
    run(include_str!("../../../examples/mini/source.mini"))
        .prints("1024\nthe odd squares up to 25 add up to 35\n2\n1\n");
}

/// Each program gives the lines that it must print after `#> `.
#[test]
#[ignore = "needs Node"]
fn programs_print_what_they_say() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/examples");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|file| file.extension().unwrap() == "mini").collect();
    assert!(!programs.is_empty());
    for source in programs.iter().map(|file| fs::read_to_string(file).unwrap()) {
        let lines = source.lines().filter_map(|line| line.split_once("#> "));
        run(&source).prints(&lines.flat_map(|(_, line)| [line, "\n"]).collect::<String>());
    }
}
