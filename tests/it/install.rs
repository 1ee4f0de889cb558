//! The two ways to install, each from the committed files alone.

use std::env::consts::EXE_SUFFIX;
use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn run(command: &mut Command) -> Run {
    Run::from(command.output().unwrap()).exits(0)
}

/// Cargo, with one build folder for both tests, so that the dependencies are built once.
fn cargo(folder: &Folder) -> Command {
    let mut command = folder.command(env!("CARGO"));
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    command
}

/// Installs from `origin`, and runs `wiki2xml` in an empty folder.
fn install_and_translate(folder: Folder, origin: &[&str]) {
    // What is in question is the files that get there, so the quicker build will do.
    run(cargo(&folder)
        .args(["install", "--locked", "--debug", "--root", "installed"])
        .args(origin));
    let binary = folder.path(&format!("installed/bin/extra{EXE_SUFFIX}"));
    let empty = tempfile::tempdir().unwrap();
    let mut extra = assert_cmd::Command::new(binary);
    extra.current_dir(&empty).arg("wiki2xml").write_stdin("'''bold'''\n");
    let page = Run::from(extra.output().unwrap()).exits(0).stdout;
    assert!(page.contains("<b>bold</b>"), "{page}");
}

#[test]
#[ignore = "needs git, and minutes to build"]
fn installs_from_a_git_url() {
    install_and_translate(Folder::new(), &["--git", &format!("file://{ROOT}")]);
}

#[test]
#[ignore = "needs git and tar, and minutes to build"]
fn installs_from_the_package() {
    let folder = Folder::new();
    run(folder.command("git").args(["clone", "--quiet", ROOT, "clone"]));
    let package = ["package", "--locked", "--no-verify", "--manifest-path", "clone/Cargo.toml"];
    run(cargo(&folder).args(package).args(["--target-dir", "made"]));
    let name = concat!(env!("CARGO_PKG_NAME"), "-", env!("CARGO_PKG_VERSION"));
    run(folder.command("tar").args(["-xzf", &format!("made/package/{name}.crate")]));
    std::fs::remove_dir_all(folder.path("clone")).unwrap();
    install_and_translate(folder, &["--path", name]);
}
