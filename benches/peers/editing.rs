//! How long `extra lsp` takes from an edit to its errors.

#[path = "../../tests/it/lsp/client.rs"]
mod client;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

use self::client::Client;
use crate::{Result, Row};

const LINES: usize = 5000;
const URI: &str = "untitled:source";

/// The source is the language's sample, again and again between `opener` and `closer`. Each edit
/// puts a stray bracket before another copy.
pub fn measure(
    extra: &Path,
    language: &str,
    [opener, closer]: [&str; 2],
    edits: usize,
) -> Result<Row> {
    let bundled = extra::bundled().find(|it| it.name() == language).ok_or("no such language")?;
    let lines = bundled.sample().lines().filter(|line| !line.starts_with("#!"));
    let copy = format!("{opener}\n{}\n{closer}\n", Vec::from_iter(lines).join("\n"));
    let copies = LINES.div_ceil(copy.lines().count());
    let source = copy.repeat(copies);

    let mut server = Command::new(extra);
    server.args(["lsp", language]);
    let (mut client, _) = Client::start(server, serde_json::json!({}));
    let mut check = |text: &str, errors: usize| -> Result<f64> {
        let start = Instant::now();
        let version = client.write(URI, text, errors == 0);
        match client.diagnostics(version, |_| true) {
            found if found.len() == errors => Ok(1000.0 * start.elapsed().as_secs_f64()),
            found => Err(format!("expected {errors} errors in {language}, found {found:?}").into()),
        }
    };
    check(&source, 0)?;
    let times = (0..edits).map(|edit| {
        let (before, after) = source.split_at(copy.len() * (edit * copies / edits));
        check(&[before, ") ", after].concat(), 1)
    });
    let mut times = times.collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    drop(client.server.stdin.take());
    let usage = client.server.wait4()?.rusage;
    let cpu = 1000.0 * (usage.utime + usage.stime).as_secs_f64() / (edits + 1) as f64;
    Ok(Row {
        work: format!("`extra lsp {language}`, an edit of {} lines", source.lines().count()),
        extra: format!(
            "{cpu:.1} ms ({:.1} ms elapsed; slowest {:.1} ms)",
            times[edits / 2],
            times[edits - 1]
        ),
        mebibytes: usage.maxrss as f64 / f64::from(1 << 20),
        peer: String::new(),
        comparison: String::new(),
    })
}
