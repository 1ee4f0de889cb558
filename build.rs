//! Writes the tables that `src/bundled.rs` includes: of `examples/*/*.lng`, and of those files as the
//! first release had them. Also orders the code of a release binary, where the linker can.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const FIRST_RELEASE: &str = "tests/data/release/languages";
const LINKER_SCRIPT: &str = "src/rare-code.ld";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    let mut rows = String::new();
    for folder in entries(Path::new("examples")) {
        let files = entries(&folder);
        let sample = files.iter().find(|file| file.file_stem().is_some_and(|it| it == "source"));
        let sample = sample.map_or("None".into(), |file| format!("Some({})", included(file)));
        for file in files.iter().filter(|file| is_language_file(file)) {
            rows += &format!(
                "Bundled {{ file_name: {:?}, is_language: {}, text: {}, sample: {sample} }},\n",
                name(file),
                file.file_stem() == folder.file_name(),
                included(file),
            );
        }
    }
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    order_code(Path::new(&out_dir))?;
    fs::write(Path::new(&out_dir).join("bundled.rs"), format!("&[\n{rows}]"))?;
    fs::write(Path::new(&out_dir).join("first_release.rs"), format!("&[\n{}]", first_release()))
}

/// Not every linker reads such a script, so it is first tried on an empty program.
fn order_code(out_dir: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed={LINKER_SCRIPT}");
    let told = |name| env::var(name).unwrap_or_default();
    if told("PROFILE") != "release" || told("CARGO_CFG_TARGET_OS") != "linux" {
        return Ok(());
    }
    let argument = format!("-T{}", std::path::absolute(LINKER_SCRIPT)?.display());
    fs::write(out_dir.join("empty.rs"), "fn main() {}")?;
    let trial = Command::new(told("RUSTC"))
        .current_dir(out_dir)
        .args(["empty.rs", "--target", &told("TARGET"), &format!("-Clink-arg={argument}")])
        .args(told("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()))
        .args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .output();
    if trial.is_ok_and(|trial| trial.status.success()) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
    Ok(())
}

fn first_release() -> String {
    println!("cargo::rerun-if-changed={FIRST_RELEASE}");
    let files = entries(Path::new(FIRST_RELEASE)).into_iter().flat_map(|folder| entries(&folder));
    let row = |file: PathBuf| format!("({:?}, {}),\n", name(&file), included(&file));
    files.filter(|file| is_language_file(file)).map(row).collect()
}

fn is_language_file(file: &Path) -> bool {
    file.extension().is_some_and(|it| it == "lng")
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
