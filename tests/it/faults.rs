//! The target: whole after any fault, and otherwise written as `cat >` would.
#![cfg(unix)]

use std::fs;
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::support::{EXTRA, Folder};

const OLD: &str = "the old target\n";

fn folder() -> Folder {
    Folder::new().with("in", "1+2;").with("out", OLD)
}

/// More than any buffer holds, on the way in and on the way out.
fn long_source() -> String {
    "1234567890123456;\n".repeat(40_000)
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.read("out"), OLD);
    assert_eq!(folder.list(""), ["calc.lng", "in", "out"]);
}

#[test]
fn a_late_error_leaves_the_old_target_and_makes_no_new_one() {
    let folder = folder().with("in", long_source() + "+");
    folder.extra("calc.lng in out").exits(1);
    folder.extra("calc.lng in new").exits(1);
    assert_untouched(&folder);
}

#[test]
fn folders_and_missing_files_are_named() {
    let folder = folder();
    folder.extra(". in out").exits(2).says("error[E001]: cannot read `.`: it is a folder");
    folder.extra("calc.lng . out").exits(2).says("cannot read `.`: it is a folder");
    folder.extra("calc.lng in .").exits(2).says("error[E002]: cannot write `.`: it is a folder");
    folder.extra("calc.lng in no/out").exits(2).says("cannot write `no/out`");
    folder.extra("calc.lng in no/").exits(2).says("cannot write `no/`");
    folder.shell(r#""$EXTRA" calc.lng - out < ."#).exits(2).says("it is a folder");
    assert_untouched(&folder);
}

#[test]
fn an_include_cycle_is_an_error() {
    let language = |other| format!("[Language]\nInclude = {other}\n");
    let folder = folder().with("calc.lng", language("in")).with("in", language("calc.lng"));
    folder.extra("calc.lng - out").exits(2).says("error[E107]");
    assert_untouched(&folder);
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let folder = folder();
    symlink("in", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("in"), folder.path("hard")).unwrap();
    for files in ["in in", "in ./in", "in soft", "hard in", "- in < in", "in >> in", "in out -l in"]
    {
        let run = folder.shell(&format!(r#""$EXTRA" calc.lng {files}"#));
        run.exits(2).says("same file as the source");
    }
    folder.extra("calc.lng in calc.lng").exits(2).says("same file as the language file");
    folder.extra("calc.lng in new -l ./new").exits(2).says("same file as the listing");
    assert_eq!(folder.read("in"), "1+2;");
    folder.extra("calc.lng /dev/null /dev/null").exits(0);
}

#[test]
fn running_out_of_room_leaves_the_old_target() {
    let folder = folder().with("in", long_source());
    let run = folder.shell(r#"ulimit -f 16; "$EXTRA" calc.lng in out"#);
    run.exits(2).says("cannot write `out`");
    assert_untouched(&folder);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error() {
    for call in ["calc.lng in /dev/full", "calc.lng in > /dev/full", "man > /dev/full"] {
        folder().shell(&format!(r#""$EXTRA" {call}"#)).exits(2).says("No space left");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_in_silence() {
    let folder = folder().with("in", long_source());
    let run = folder.shell(r#"{ "$EXTRA" -q calc.lng in; echo $? > code; } | head -n 1"#);
    run.prints("1234567890123456\n").says_nothing();
    assert_eq!(folder.read("code"), "2\n");
}

#[test]
fn a_signal_leaves_the_old_target_and_no_temporary_file() {
    for signal in [signal_hook::consts::SIGTERM, signal_hook::consts::SIGKILL] {
        let folder = folder();
        let mut command = folder.command(EXTRA);
        command.args(["-q", "calc.lng", "-", "out"]).stdin(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // This returns only once most of it is read, so the run is well under way.
        child.stdin.as_mut().unwrap().write_all(long_source().as_bytes()).unwrap();
        folder.shell(&format!("kill -{signal} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_untouched(&folder);
    }
}

#[test]
fn permissions_are_kept_or_follow_the_umask() {
    let folder = folder();
    let script =
        r#"chmod 751 out; umask 027; "$EXTRA" calc.lng in out && "$EXTRA" calc.lng in new"#;
    folder.shell(script).exits(0);
    let mode = |name| folder.path(name).metadata().unwrap().mode() & 0o7777;
    assert_eq!((mode("out"), mode("new")), (0o751, 0o640));
    assert_eq!(folder.read("out"), "3\n");
    assert_eq!(folder.list(""), ["calc.lng", "in", "new", "out"]);
}

#[test]
fn a_read_only_target_is_refused_to_whoever_cat_is() {
    let folder = folder().with("other", OLD);
    let cat = folder.shell("chmod 444 out other; echo 3 | cat > other");
    folder.extra("calc.lng in out").exits(if cat.code == Some(0) { 0 } else { 2 });
    assert_eq!(folder.read("out"), folder.read("other"));
}

#[test]
fn links_are_written_through() {
    let folder = folder().with("sub/hard", OLD);
    symlink("../out", folder.path("sub/soft")).unwrap();
    symlink("future", folder.path("sub/dangling")).unwrap();
    fs::hard_link(folder.path("sub/hard"), folder.path("twin")).unwrap();
    for (link, file) in [("sub/soft", "out"), ("sub/dangling", "sub/future"), ("twin", "sub/hard")]
    {
        for value in ["3", "1234567890123456789"] {
            folder.pipe(&format!("calc.lng - {link}"), format!("{value};")).exits(0);
            assert_eq!(folder.read(file), format!("{value}\n"));
        }
    }
    assert!(folder.path("sub/soft").is_symlink() && folder.path("sub/dangling").is_symlink());
    symlink("loop", folder.path("loop")).unwrap();
    folder.extra("calc.lng in loop").exits(2).says("cannot write `loop`");
}

#[test]
fn a_fifo_stays_a_fifo() {
    let folder = folder();
    folder.shell(r#"mkfifo pipe; cat pipe & "$EXTRA" calc.lng in pipe; wait"#).prints("3\n");
    assert!(folder.path("pipe").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn open_descriptors_are_written_directly() {
    let folder = folder();
    folder.extra("-d calc.lng in /dev/stdout").exits(0).prints("3\n");
    folder.shell(r#"{ "$EXTRA" calc.lng in /dev/stdout; echo end; } > out"#).exits(0);
    assert_eq!(folder.read("out"), "3\nend\n");
    folder.shell(r#""$EXTRA" calc.lng in /dev/fd/3 3>&1"#).exits(0).prints("3\n");
    folder.extra("-q calc.lng in /dev/stderr").exits(0).says("3\n");
}
