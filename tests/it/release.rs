//! What was stored with a release, or written against it, goes on working. The data is in
//! `tests/data/release`.

mod api;
mod interface;
mod languages;

use std::fs;
use std::path::{Path, PathBuf};

fn data(name: &str) -> PathBuf {
    crate::support::root().join("tests/data/release").join(name)
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}
