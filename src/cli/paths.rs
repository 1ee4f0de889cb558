//! What a path on the command line stands for.

use std::fs;
use std::path::{Path, PathBuf};

/// As many symbolic links in a row as Linux follows.
const LONGEST_CHAIN: usize = 40;

/// The name of stdin and stdout.
pub const STANDARD: &str = "-";

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == STANDARD
}

pub fn quoted(path: &Path) -> String {
    format!("`{}`", path.display())
}

/// Whether writing to `path` means writing to stdout.
pub fn is_stdout(path: &Path) -> bool {
    let aliases = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
    is_standard(path) || aliases.map(Path::new).contains(&&*follow_links(path))
}

/// The file that writing to `path` reaches, whether or not it exists yet.
pub fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..LONGEST_CHAIN {
        match fs::read_link(&path) {
            Ok(link) if !is_descriptor(&path) => path = folder_of(&path).join(link),
            _ => break,
        }
    }
    path
}

/// Whether `path` stands for a file that is already open, and not for a name in a folder.
pub fn is_descriptor(path: &Path) -> bool {
    let in_proc = path.starts_with("/proc") && folder_of(path).ends_with("fd");
    in_proc || path.starts_with("/dev/fd") || path == Path::new("/dev/stdout")
}

pub fn can_name_a_file(path: &Path) -> bool {
    path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
