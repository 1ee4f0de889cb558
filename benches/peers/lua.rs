//! Real Lua for the Lua row, and the proof that its reprint is the same program.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::measure::Program;

const LUAC: &str = "luac5.4";
const TEX_LIVE: [&str; 2] = ["/usr/share/texlive", "/usr/share/texmf"];

/// Parses the source, and writes nothing.
pub fn luac(source: &Path) -> Program {
    Program::new(LUAC).with(["-p"]).with([source])
}

/// TeX Live's Lua files.
pub fn files() -> Result<Vec<PathBuf>> {
    let (mut folders, mut files) = (TEX_LIVE.map(PathBuf::from).to_vec(), Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).into_iter().flatten() {
            let entry = entry?;
            let (kind, path) = (entry.file_type()?, entry.path());
            if kind.is_dir() {
                folders.push(path);
            } else if kind.is_file() && path.extension().is_some_and(|it| it == "lua") {
                files.push(path);
            }
        }
    }
    files.sort();
    if files.is_empty() { Err(format!("no Lua files in {TEX_LIVE:?}").into()) } else { Ok(files) }
}

/// Writes one source, with a function for each file that is Lua 5.4 in UTF-8, and counts those.
pub fn join(files: &[PathBuf], source: &Path) -> Result<usize> {
    let (mut source, mut joined) = (BufWriter::new(File::create(source)?), 0);
    for file in files {
        if luac(file).succeeds()?
            && let Ok(text) = fs::read_to_string(file)
        {
            let text = text.trim_start_matches('\u{feff}');
            let before_shebang = if text.starts_with('#') { "--" } else { "" };
            writeln!(source, "file = function(...)\n{before_shebang}{text}\nend")?;
            joined += 1;
        }
    }
    source.flush()?;
    Ok(joined)
}

/// Fails unless the two compile to the same instructions, constants and upvalues.
pub fn require_same_code(source: &Path, target: &Path) -> Result {
    let (mut ours, mut theirs) = (listing(target)?, listing(source)?);
    loop {
        match (ours.next().transpose()?, theirs.next().transpose()?) {
            (None, None) => return Ok(()),
            (ours, theirs) if ours == theirs => {}
            (ours, theirs) => {
                return Err(format!("the reprint has {ours:?} in place of {theirs:?}").into());
            }
        }
    }
}

/// The lines of the stripped code's listing, without line numbers and addresses.
fn listing(source: &Path) -> Result<impl Iterator<Item = io::Result<String>>> {
    let code = source.with_extension("luac");
    Program::new(LUAC).with(["-s", "-o"]).with([&code, source]).run()?;
    let mut file = tempfile::tempfile()?;
    let mut luac = Command::new(LUAC);
    luac.args(["-l", "-l", "-p"]).arg(&code).stdout(file.try_clone()?);
    if !luac.status()?.success() {
        return Err(format!("{luac:?} failed").into());
    }
    file.rewind()?;
    let settled = |line: String| {
        // Any other indented line may quote a string, which must be compared whole.
        if line.starts_with('\t') && !line.contains("\tCLOSURE") {
            return line;
        }
        let varies = |word: &&str| word.starts_with("0x") || word.starts_with("<?:");
        line.split(' ').filter(|word| !varies(word)).collect()
    };
    Ok(BufReader::new(file).lines().map(move |line| line.map(settled)))
}
