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

/// An access list that also lets the user 4321 read and write, as Linux stores it.
#[cfg(target_os = "linux")]
fn access_list(others: u8) -> Vec<u8> {
    let entries =
        [(0x01, 6, !0), (0x02, 6, 4321), (0x04, 4, !0), (0x10, 6, !0), (0x20, others, !0)];
    let entry = |(tag, rights, id): (u8, u8, u32)| [[tag, 0, rights, 0], id.to_le_bytes()].concat();
    [2, 0, 0, 0].into_iter().chain(entries.into_iter().flat_map(entry)).collect()
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a file system with ACLs and user attributes"]
fn a_default_acl_goes_to_a_new_target_and_not_to_an_old_one() {
    const ACCESS: &str = "system.posix_acl_access";
    let folder = folder().with("own", OLD);
    folder.shell("chmod 640 out").exits(0);
    xattr::set(folder.path("out"), "user.note", b"kept").unwrap();
    xattr::set(folder.path("own"), ACCESS, &access_list(0)).unwrap();
    xattr::set(folder.path(""), "system.posix_acl_default", &access_list(4)).unwrap();
    let inode = |name| folder.path(name).metadata().unwrap().ino();
    for name in ["out", "own"] {
        let old = inode(name);
        folder.extra(&format!("calc.lng in {name}")).exits(0);
        assert_ne!(inode(name), old, "{name} was not replaced in one step");
    }
    folder.extra("calc.lng in new").exits(0);
    let attribute = |name, key| xattr::get(folder.path(name), key).unwrap();
    assert_eq!(attribute("out", ACCESS), None);
    assert_eq!(attribute("out", "user.note").unwrap(), b"kept");
    assert_eq!(folder.path("out").metadata().unwrap().mode() & 0o7777, 0o640);
    assert_eq!(attribute("own", ACCESS), Some(access_list(0)));
    assert_eq!(attribute("new", ACCESS), Some(access_list(4)));
}

/// The second source is a FIFO, so the signal comes once the first target is written.
#[test]
#[cfg(target_os = "linux")]
fn only_an_ignored_signal_lets_a_batch_go_on() {
    for signal in ["HUP", "INT", "QUIT", "TERM", "USR1"] {
        let run = |setup: &str| {
            let folder = folder();
            let script = format!(
                r#"ulimit -c 0; mkfifo slow; {setup}
                (exec > slow; kill -s {signal} $$; echo '2;') 2> /dev/null &
                exec "$EXTRA" calc.lng -j1 --out-dir . in slow"#
            );
            let run = folder.shell(&script);
            assert_eq!(folder.read("in.out"), "3\n");
            (run.code, fs::read_to_string(folder.path("slow.out")).ok())
        };
        assert_eq!(run(&format!("trap '' {signal}")), (Some(0), Some("2\n".into())), "{signal}");
        // The others are ignored already if the tests run in the background.
        if matches!(signal, "TERM" | "USR1") {
            assert_eq!(run(""), (None, None), "{signal}");
        }
    }
}

/// Runs `extra` under strace, with every signal at its default, and gives the calls that it made.
#[cfg(target_os = "linux")]
fn traced(folder: &Folder, flags: &str, arguments: &str) -> String {
    let strace = format!("env --default-signal strace -f -o /dev/stdout {flags}");
    folder.shell(&format!(r#"ulimit -c 0; {strace} "$EXTRA" -q {arguments}"#)).stdout
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs strace"]
fn a_signal_waits_until_the_target_is_whole() {
    for signal in ["HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "ALRM", "XCPU"] {
        // Each call comes when the work is half done: a copy in place, or a draft with a name.
        for (call, is_linked) in [("copy_file_range", true), ("linkat", false)] {
            let folder = folder().with("in", "1;".repeat(100));
            let elsewhere = Folder::new();
            if is_linked {
                fs::hard_link(folder.path("out"), elsewhere.path("twin")).unwrap();
            }
            let flags = format!("-e trace={call} -e inject={call}:signal={signal}:when=1");
            let calls = traced(&folder, &flags, "calc.lng in out");
            assert!(calls.contains(&format!("killed by SIG{signal}")), "{calls}");
            assert_eq!(folder.read("out"), "1\n".repeat(100), "{signal} at {call}");
            assert_eq!(folder.list(""), ["calc.lng", "in", "out"]);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs strace"]
fn a_target_is_on_the_disk_before_it_replaces_a_file() {
    let calls = |flags: &str, arguments| {
        let folder = folder().with("in.out", OLD);
        let log = traced(&folder, &format!("-e trace=fsync,linkat,/^rename {flags}"), arguments);
        let names = log.lines().filter_map(|line| line.split_once('(')?.0.rsplit(' ').next());
        let names = names.map(|name| if name.starts_with("rename") { "rename" } else { name });
        names.collect::<Vec<_>>().join(" ")
    };
    for arguments in ["calc.lng in out", "calc.lng --out-dir . in", "check calc.lng -l out"] {
        assert_eq!(calls("", arguments), "fsync linkat rename");
    }
    // With nothing to replace, one step gives it its name.
    assert_eq!(calls("", "calc.lng in new"), "linkat");
    // Where a draft cannot be given a name, it is copied.
    assert_eq!(
        calls("-e inject=linkat:error=EPERM", "calc.lng in out"),
        "fsync linkat fsync rename"
    );

    let folder = folder();
    let log = traced(&folder, "-e trace=fsync -e inject=fsync:error=EIO", "calc.lng in out");
    assert!(log.contains("exited with 2"), "{log}");
    assert_untouched(&folder);
}
