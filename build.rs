//! Writes the table of `examples/*/*.lng` that `src/bundled.rs` includes.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    let mut rows = String::new();
    for folder in entries(Path::new("examples")) {
        let files = entries(&folder);
        let sample = files.iter().find(|file| file.file_stem().is_some_and(|it| it == "source"));
        let sample = sample.map_or("None".into(), |file| format!("Some({})", included(file)));
        for file in files.iter().filter(|file| file.extension().is_some_and(|it| it == "lng")) {
            rows += &format!(
                "Bundled {{ file_name: {:?}, is_language: {}, text: {}, sample: {sample} }},\n",
                name(file),
                file.file_stem() == folder.file_name(),
                included(file),
            );
        }
    }
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("bundled.rs"), format!("&[\n{rows}]"))
}

/// What `folder` holds, sorted; nothing if it is not a folder.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = listing.map(|entry| entry.path()).collect();
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort();
    paths
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn included(file: &Path) -> String {
    format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {file:?}))"#)
}
