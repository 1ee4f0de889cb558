//! Real Markdown: the READMEs of the crates that this package depends on.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;

/// The flags with which `cmark-gfm` reads what `md2html` does.
pub const EXTENSIONS: [&str; 10] =
    ["-e", "table", "-e", "strikethrough", "-e", "autolink", "-e", "tasklist", "-e", "footnotes"];

/// Joins them, over and over, into one file of at least `size` bytes. Gives their number.
pub fn readmes(target: &Path, size: usize) -> Result<usize> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--locked", "--format-version=1"])
        .output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let readme = |package: &serde_json::Value| {
        let manifest = Path::new(package["manifest_path"].as_str()?);
        fs::read_to_string(manifest.with_file_name("README.md")).ok()
    };
    let packages = metadata["packages"].as_array().ok_or("cargo metadata lists no packages")?;
    let readmes: Vec<_> = packages.iter().filter_map(readme).collect();
    let all = readmes.join("\n\n") + "\n\n";
    fs::write(target, all.repeat(size.div_ceil(all.len())))?;
    Ok(readmes.len())
}
