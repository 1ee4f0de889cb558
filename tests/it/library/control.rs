//! Cancelling, and the resolver for `import`.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use extra::{Error, ErrorKind, Limit, Limits, Options};

use super::language;

/// Has another thread cancel a run that would never end, once that has given a warning.
fn cancelled(text: &str, source: impl Read, threads: usize) -> Error {
    let (flag, mut limits) = (Arc::new(AtomicBool::new(false)), Limits::default());
    limits.set(Limit::Instructions, usize::MAX);
    let options = Options::new().limits(limits).cancel_flag(flag.clone()).threads(threads);
    let cancel = || flag.store(true, Ordering::Relaxed);
    std::thread::scope(|scope| {
        language(text).translate_with(&options, source, io::sink(), |_| drop(scope.spawn(cancel)))
    })
    .unwrap_err()
}

#[test]
fn a_run_is_cancelled_wherever_it_is() {
    let endless = || b"-".chain(io::repeat(b'+'));
    let looping = "[Language]\nErrorRecovery = Yes\n[Rules]\nA = { warn 1; while 1 { } }";
    let reading = "[Rules]\nA = \"-\" { warn 1 } \"+\"*";
    let records =
        "[Language]\nRecordEnd = \"+\"\nRecord = A\n[Rules]\nA = (\"-\" { warn 1 })? \"+\"";
    for (text, threads) in [(looping, 1), (reading, 1), (records, 1), (records, 2)] {
        assert_eq!(cancelled(text, endless(), threads).kind(), ErrorKind::Cancelled, "{text}");
    }
}

const IMPORTS: &str = r#"
[Tokens]
word = /[a-z]+/
[Rules]
Text = ("+" path:word { import path } | w:word `${w} `)*
"#;

fn importing(source: &str) -> Result<String, Error> {
    let options = Options::new().source_name("lib/main").import_resolver(|importer, path| {
        let text = match path {
            "one" => "first +two",
            "two" => importer.trim_start_matches("lib/"),
            "bad" => "fine\r\n ?",
            "main" | "again" => "+again",
            _ => return Err("it is not in the store".into()),
        };
        Ok((format!("lib/{path}"), text.into()))
    });
    let mut target = Vec::new();
    language(IMPORTS).translate_with(&options, source.as_bytes(), &mut target, |_| {})?;
    Ok(String::from_utf8(target).unwrap())
}

#[test]
fn a_resolver_gives_the_files_to_import() {
    assert_eq!(importing("a +one +two b").unwrap(), "a first one main b ");
    for (source, message, place) in [
        ("a\n+none", "cannot import `none`: it is not in the store", "lib/main:2:2"),
        ("+bad", "unknown character `?`", "lib/bad:2:2"),
        ("+main", "`main` imports itself", "lib/main:1:2"),
        ("+again", "`again` imports itself", "lib/again:1:2"),
    ] {
        let error = importing(source).unwrap_err().to_string();
        assert!(error.contains(message) && error.contains(place), "{error}");
    }
}
