//! Flags, commands, pipes and exit codes.

use crate::support::{CALCULATOR, Folder};

/// `#answer` has no `return`, which earns a warning.
const WARNED: &str = "[Actions]\nanswer\nother\n[Rules]\nS = \"a\" { call \"answer\" }\n\
    [Instructions]\n#answer\nput 42\n#other\nreturn\n";

fn recovering() -> String {
    format!("[Language]\nErrorRecovery = Yes\nPutBadChar = No\n{CALCULATOR}")
}

#[test]
fn translates_file_to_file_with_a_banner_and_a_summary() {
    let folder = Folder::new().with("in", "1+2;\n3*4;\n");
    let run = folder.extra("calc.lng in out").exits(0).prints("");
    let version = env!("CARGO_PKG_VERSION");
    let expected = format!("extra {version}, a run-time extensible translator\n2 lines parsed\n");
    assert_eq!(run.stderr, expected);
    assert_eq!(folder.read("out"), "3\n12\n");
}

#[test]
fn a_dash_or_a_missing_name_is_a_pipe() {
    let folder = Folder::new().with("in", "1+2;");
    for files in ["", "-", "- -", "in", "in -"] {
        folder.pipe(&format!("-q calc.lng {files}"), "1+2;").exits(0).prints("3\n").says_nothing();
    }
    folder.pipe("calc.lng - out", "2*2;").exits(0).prints("");
    assert_eq!(folder.read("out"), "4\n");
}

#[test]
fn flags_stand_anywhere() {
    let folder = Folder::new().with("in", "1;").with("list", "1;").with("-x", "1;");
    for call in [
        "-q -w calc.lng in",
        "calc.lng -qw in",
        "calc.lng in -q -q",
        "calc.lng -q list",
        "-q calc.lng -- -x",
        "-l check calc.lng in -q",
    ] {
        folder.extra(call).exits(0).prints("1\n").says_nothing();
    }
    for call in ["-q check calc.lng", "check calc.lng -q", "-q --max-depth 9 check calc.lng"] {
        folder.extra(call).exits(0).prints("").says_nothing();
    }
    folder.extra("--sample show ariexp1").exits(0);
}

#[test]
fn exit_codes_say_whose_fault_it_is() {
    let folder = Folder::new().with("in", "1+;").with("bad.lng", "[Rules]\nS = Missing\n");
    folder.extra("calc.lng in").exits(1).says("error[E303]").says("in:1:3");
    folder.pipe("calc.lng", "9223372036854775807+1;").exits(1).says("<stdin>:1:");
    folder.extra("bad.lng in").exits(2).says("bad.lng:2:5");
    folder.extra("none.lng in").exits(2).says("cannot read `none.lng`");
    folder.extra("calc.lng none").exits(2).says("cannot read `none`");
    folder.extra("calc.lng a b c").exits(2).says("--out-dir");
    folder.extra("calc.lng --no-such-flag").exits(2).says("--no-such-flag");
    folder.extra("calc.lng --set x").exits(2).says("NAME=VALUE");
    folder.extra("-q").exits(2).says("LANG");
    folder.extra("").exits(2).says("Usage");
}

#[test]
fn recovery_writes_the_target_counts_the_errors_and_exits_1() {
    let folder = Folder::new().with("go.lng", recovering()).with("in", "1?;\n2?;\n");
    folder.extra("go.lng in out").exits(1).says("2 lines parsed, 2 errors");
    assert_eq!(folder.read("out"), "1\n2\n");
    folder.extra("-q go.lng in").exits(1).says("\n2 errors\n");
}

#[test]
fn keep_going_reports_every_error_and_spares_the_target() {
    let folder = Folder::new().with("in", "1+;\n2;\n(3;\n").with("out", "old");
    folder.extra("--keep-going calc.lng in out").exits(1).says("in:1:3").says("in:3:3");
    assert_eq!(folder.read("out"), "old");
}

#[cfg(unix)]
#[test]
fn a_message_starts_a_line_after_output_to_the_same_place() {
    let folder = Folder::new().with("a.lng", "[Rules]\nS = (\"a\" `A`)*").with("in", "a a ?");
    let run = folder.shell("\"$EXTRA\" -q a.lng in 2>&1 | head -n 2 | cut -c 1-5");
    run.prints("AA\nerror\n");
}

#[test]
fn a_skipped_line_of_the_language_fails_the_run() {
    let folder = Folder::new().with("go.lng", recovering() + "[Keywords]\nnonsense\n");
    folder.pipe("go.lng", "1;").exits(1).prints("1\n").says("1 error");
    folder.extra("check go.lng").exits(2);
}

#[test]
fn w_drops_warnings() {
    let folder = Folder::new().with("w.lng", WARNED);
    folder.pipe("w.lng", "a").exits(0).prints("42").says("warning[W101]").says("1 warning");
    folder.pipe("-q -w w.lng", "a").exits(0).prints("42").says_nothing();
}

#[test]
fn the_dump_keeps_out_of_the_translation() {
    let folder = Folder::new().with("in", "1;");
    let dump = folder.extra("-q -d calc.lng in out").exits(0).says_nothing().stdout;
    assert!(dump.contains("Term"), "{dump}");
    folder.extra("-d calc.lng in").exits(0).prints("1\n").says(dump.trim_end());
    folder.extra("check -d calc.lng").exits(0).prints(&dump);
}

#[test]
fn the_listing_is_written_even_if_loading_fails() {
    let folder = Folder::new().with("bad.lng", "[Rules]\nS = Missing\n");
    folder.extra("calc.lng -lone").exits(0);
    folder.extra("-l two calc.lng").exits(0);
    assert!(folder.read("one").contains("Term"));
    assert_eq!(folder.read("one"), folder.read("two"));
    folder.extra("bad.lng -lone").exits(2);
    assert!(folder.read("one").contains("Missing"));
}

#[test]
fn check_needs_no_source() {
    let folder = Folder::new().with("bad.lng", "[Rules]\nS = Missing\n");
    folder.extra("check calc.lng").exits(0).prints("").says("calc.lng checked");
    folder.extra("check bad.lng").exits(2).says("Missing");
}

#[test]
fn every_bundled_language_is_listed_shown_and_run() {
    let folder = Folder::new();
    let list = folder.extra("list").exits(0).stdout;
    assert!(list.contains("ariexp1"), "{list}");
    assert_eq!(list.lines().count(), extra::bundled().count());
    for (line, bundled) in list.lines().zip(extra::bundled()) {
        let name = bundled.name();
        assert_eq!(line.strip_prefix(name).map(str::trim_start), Some(bundled.summary()));
        assert!(!bundled.summary().is_empty() && !bundled.sample().is_empty(), "{name}");
        folder.extra(&format!("show {name}")).exits(0).prints(bundled.text());
        folder.extra(&format!("show {name} --sample")).exits(0).prints(bundled.sample());
    }
    folder.pipe("ariexp1", "2+3*(4+1)").exits(0);
}

#[test]
fn a_file_hides_a_bundled_language_but_a_folder_does_not() {
    Folder::new().with("ariexp1", CALCULATOR).pipe("ariexp1", "1;2;").exits(0).prints("1\n2\n");
    Folder::new().with("ariexp1/notes", "").extra("check ariexp1").exits(0);
}

#[test]
fn misspelt_names_get_a_suggestion() {
    let folder = Folder::new();
    folder.extra("arixp1").exits(2).says("did you mean `ariexp1`?");
    folder.extra("show arixp1").exits(2).says("did you mean `ariexp1`?");
    folder.extra("chekc calc.lng").exits(2).says("did you mean `check`?");
}

#[test]
fn options_reach_the_translator() {
    let folder = Folder::new().with("set.lng", "[Rules]\nS = `${@a}|${@b}`\n");
    folder.extra("set.lng --set a=x=y --set @b=z").exits(0).prints("x=y|z");
    folder.pipe("calc.lng --trace", "1;").exits(0).prints("1\n").says("Atom");
    let tree = folder.pipe("calc.lng --tree json", "1;").exits(0).stdout;
    assert!(serde_json::from_str::<serde_json::Value>(&tree).unwrap().to_string().contains("Atom"));
    assert!(folder.pipe("calc.lng --tree xml", "1;").exits(0).stdout.starts_with('<'));
}

#[test]
#[cfg(unix)]
fn exe_needs_permission() {
    let folder = Folder::new().with("exe.lng", "[Rules]\nS = { exe \"/usr/bin/true\" } `ran`\n");
    folder.extra("exe.lng").exits(1).says("--allow-exec");
    folder.extra("exe.lng --allow-exec").exits(0).prints("ran");
}

#[test]
fn each_limit_has_its_flag() {
    let folder = Folder::new();
    let deep = format!("{}1{};", "(".repeat(100), ")".repeat(100));
    folder.pipe("calc.lng --max-depth 50", &deep).exits(1).says("limit of 50").says("--max-depth");
    folder.pipe("calc.lng --max-depth 5000", &deep).exits(0).prints("1\n");
    let help = folder.extra("--help").stdout;
    assert!(extra::Limit::ALL.iter().all(|limit| help.contains(&format!("--{} ", limit.flag()))));
}

#[test]
#[cfg(unix)]
fn colour_can_be_forced_into_a_pipe() {
    let folder = Folder::new();
    assert!(!folder.extra("none.lng").stderr.contains('\x1b'));
    folder.shell(r#"CLICOLOR_FORCE=1 "$EXTRA" none.lng"#).says("\x1b[");
}

#[test]
fn help_version_completions_and_man_page() {
    let folder = Folder::new();
    let output = |call: &str| folder.extra(call).exits(0).says_nothing().stdout;
    assert!(output("--help").starts_with("Examples:"));
    assert_eq!(output("--version"), format!("extra {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(output(&format!("completions {shell}")).contains("allow-exec"), "{shell}");
    }
    let page = output("man");
    for part in [".TH extra 1", r"allow\-exec", "EXTRA CHECK", "EXIT STATUS"] {
        assert!(page.contains(part), "no {part} in {page}");
    }
}

#[test]
fn the_manual_names_every_flag() {
    let help = Folder::new().extra("--help").stdout;
    let manual = include_str!("../../docs/command-line.md");
    let words = help.split(|it: char| !it.is_ascii_alphabetic() && it != '-');
    for flag in words.filter(|word| word.starts_with("--")) {
        assert!(manual.contains(flag), "docs/command-line.md lacks {flag}");
    }
}
