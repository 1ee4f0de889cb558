//! The sources of a language.

use super::*;

const TWICE: &str = "macro \"twice\" s:Statement => { $s $s }";

#[test]
fn every_error_is_told_at_its_place_beyond_ascii_and_with_crlf() {
    let mut editor = Editor::of(SAY);
    let text = "\u{feff}say \"😀\" 1;\r\nsay 2;\r\nsay \"é😀\" + + 3;\r\n";
    assert_starts(
        &editor.write("in", text).errors("in"),
        &["1:11 «1» expected", "3:13 «+» expected"],
    );
    assert_starts(&editor.write("in", "say 1;").errors("in"), &[]);
}

#[test]
fn a_macro_is_offered_inside_its_block_and_not_after_it() {
    let mut editor = Editor::of(SAY);
    let mut at = |text: String| editor.completions("in", &text);
    assert_eq!(at("‸".into()), ["import", "infix", "macro", "say", "{"]);
    assert_has(&at(format!("{{ {TWICE} tw‸ }}")), &["twice", "say", "}"], &["$s", ";"]);
    assert_has(&at(format!("{{ {TWICE} {{ twice ‸")), &["twice", "say"], &["}"]);
    assert_has(&at(format!("{{ {TWICE} }} ‸")), &["say"], &["twice", "}"]);
    assert_has(&at(format!("say + ; ‸ {TWICE}")), &["say"], &["twice"]);
    assert_has(&at(format!("say + ; {TWICE} # A comment.\n‸")), &["twice"], &[]);
    assert_eq!(at("macro \"m\" part:Exp => say 1 + $p‸".into()), ["$part"]);
    assert_eq!(at("infix a:Exp \"max\" b:Exp => $a;\nsay 1 ‸".into()), ["+", ";", "max"]);
    assert_eq!(at("say total; say 1+t‸".into()), ["total"]);
    assert_eq!(at("say 1; # a comment ‸".into()), [""; 0]);
    let items = editor.at("in", &format!("{TWICE}‸"), "completion");
    let twice = items.as_array().unwrap().iter().find(|it| it["label"] == "twice").unwrap();
    assert_eq!(twice["detail"], "\"twice\" s:Statement");
}

#[test]
fn a_macro_or_an_operator_leads_to_its_definition() {
    let mut editor = Editor::new(
        Folder::new().with("it.lng", SAY).with("lib", format!("# é\n{TWICE}")),
        "it.lng",
    );
    for (text, place) in [
        ("{ macro \"m\" => say 1; }\n{ macro \"m\" => say 2; ‸m }", "in 2:9 «\"m\"»"),
        ("macro \"m\" \"x\" => say 1;\nmacro \"m\" \"y\" => say 2;\nm‸ y", "in 2:7 «\"m\" \"y\"»"),
        ("infix a:Exp \"max\" b:Exp => $a;\nsay \"😀\" m‸ax 2;", "in 1:7 «a:Exp \"max\" b:Exp»"),
        ("macro \"m\" part:Exp => say $pa‸rt;", "in 1:11 «part»"),
        ("import \"lib\";\ntw‸ice say 1;", "lib 2:7 «\"twice\" s:Statement»"),
        ("say 1 ‸+ 2;", "it.lng 20:21 «a:Exp \"+\" b:Exp `add(${a}, ${b})`»"),
    ] {
        assert_eq!(editor.places("in", text, "definition"), [place]);
    }
    assert_eq!(editor.places("in", "say a‸bc ;", "definition"), [""; 0]);
}

#[test]
fn a_rule_given_as_text_leads_to_that_text() {
    let mut editor = Editor::of(
        "[Tokens]\nrule = /'[^']*'/ string\n[Rules]\nS = Item*\nItem = r:rule { locdef; defrule r; locuse }",
    );
    let places = editor.places("in", "\n'Item = \"hello\" `hi`'\nhel‸lo", "definition");
    assert_eq!(places, ["in 2:9 «\"hello\" `hi`»"]);
}

#[test]
fn tokens_and_comments_have_colours_after_an_error_too() {
    let text = "# First.\nsay ? \"é\" + x;\nmacro \"m\" => say 12; m # Last.\n";
    assert_eq!(
        Editor::of(SAY).colours("in", text).join(" "),
        "comment:# First. keyword:say string:\"é\" operator:+ variable:x operator:; keyword:macro \
         string:\"m\" operator:=> keyword:say number:12 operator:; macro:m comment:# Last."
    );
}

#[test]
fn blocks_and_long_statements_fold() {
    let text = "# One,\n# two.\n{\n  say 1;\n  {\n    say 2 +\n      3;\n  }\n}\nsay 4;\nsay 5;\n";
    assert_eq!(Editor::of(SAY).folds("in", text), [[1, 2], [3, 8], [5, 7], [6, 7]]);
}

#[test]
fn a_hover_has_the_translation_of_the_phrase_under_it() {
    let mut editor = Editor::of(SAY);
    let long = "x".repeat(300);
    for (text, rule, translation) in [
        ("say 1 + ‸2 + 3;".into(), "Exp", "2".into()),
        ("say 1 ‸+ 2 + 3;".into(), "Exp", "add(1, 2)".into()),
        ("say 0; say 1 + 2 ‸+ 3; say +".into(), "Exp", "add(add(1, 2), 3)".into()),
        (format!("say {long} + 1 ‸+ 2;"), "Exp", format!("add(add({long}, 1), 2)")),
        (
            format!("{TWICE}\n‸twice say \"```\";"),
            "Statement",
            "print('```');\nprint('```');".into(),
        ),
        ("macro \"m\" e:Exp => ‸say $e;".into(), "Statement", "print(…);".into()),
    ] {
        let fence = if translation.contains('`') { "````" } else { "```" };
        assert_eq!(
            editor.hover("in", &text),
            format!("`{rule}` writes\n\n{fence}text\n{translation}\n{fence}")
        );
    }
}

#[test]
fn a_hover_has_a_returned_value_or_one_round_of_a_loop() {
    let mut editor = Editor::of(
        r#"[Tokens]
        number = /[0-9]+/ int
        [Rules]
        Lines = (e:Exp ";" `is ${e}\n`)*
        Exp = n:number { return n } | %left 1 a:Exp "*" b:Exp { return a * b }"#,
    );
    assert_eq!(editor.hover("in", "1; 2 ‸* 3 * 4; 5;"), "`Exp` returns\n\n```text\n6\n```");
    assert_eq!(editor.hover("in", "1; 2 * 3‸; 5;"), "`Lines` writes\n\n```text\nis 6\n```");
}

#[test]
fn what_a_later_pass_reads_is_mapped_back() {
    let mut editor = Editor::of(
        r#"[Language]
        Passes = Strip
        StartingSymbol = Lines
        [Tokens]
        remark = /<[^>]*>/
        word = /[a-z0-9]+/
        number = /[0-9]+/ int
        [Rules]
        Strip = (remark | w:word `${w} `)*
        Lines = ("set" n:number `set to ${n}`)*"#,
    );
    assert_starts(
        &editor.write("in", "<a\nb> set 1\n<c> set oops").errors("in"),
        &["3:9 «oops» expected number"],
    );
    assert_eq!(editor.colours("in", "<a\nb> set 1"), ["keyword:set", "number:1"]);
    assert!(editor.hover("in", "set 1 <a> ‸set 2").contains("\nset to 2\n"));
    assert_eq!(editor.completions("in", "<a> set 1 ‸"), ["set"]);
}

#[test]
fn each_record_is_read_at_its_own_place() {
    let mut editor = Editor::of(
        r#"[Language]
        RecordEnd = ";"
        Record = Entry
        [Tokens]
        number = /[0-9]+/ int
        [Rules]
        Entry = "set" n:number ";" `set to ${n}`"#,
    );
    let text = "set 1; set é;\nset 3;";
    assert_starts(&editor.write("in", text).errors("in"), &["1:12 «é»"]);
    assert_has(&editor.colours("in", text), &["number:1", "number:3"], &[]);
    assert!(editor.hover("in", "set 1;\nset 2; set ‸3;").contains("\nset to 3\n"));
    assert_eq!(editor.completions("in", "set 1;\nset 2; ‸"), ["set"]);
}

#[test]
fn an_error_in_an_import_is_shown_where_it_is_imported() {
    let mut editor =
        Editor::new(Folder::new().with("it.lng", SAY).with("lib", "\nsay ;"), "it.lng");
    let errors = editor.write("in", "say 1;\nimport \"lib\";\nsay 2 2;").errors("in");
    assert_starts(&errors, &["2:13 «;» lib:2: expected", "3:7 «2» expected"]);
}

#[test]
fn it_follows_the_language_file_in_the_editor_and_on_the_disk() {
    let mut editor = Editor::of("[Rules]\nS = \"a\"");
    assert_starts(&editor.write("in", "b").errors("in"), &["1:1 «b»"]);
    std::fs::write(editor.folder.path("it.lng"), "[Rules]\nS = \"a\" | \"b\"").unwrap();
    editor.errors_when("in", |count| count == 0);

    editor.write("it.lng", "[Rules]\nS = Missing");
    assert_starts(
        &editor.errors_when("in", |count| count > 0),
        &["1:1 «» the language has errors"],
    );
    assert_eq!(editor.completions("in", "‸"), ["a", "b"]);
    editor.write("it.lng", "[Rules]\nS = \"c\"");
    assert_eq!(editor.completions("in", "‸"), ["c"]);
}

#[test]
fn a_language_that_never_loaded_is_told_of() {
    let mut editor = Editor::new(Folder::new(), "missing.lng");
    assert_starts(
        &editor.write("in", "a").errors("in"),
        &["1:1 «» the language does not load\ncannot read"],
    );
    assert_eq!(editor.hover("in", "‸a"), "");
}

#[cfg(unix)]
#[test]
fn exe_is_never_run() {
    let mut editor = Editor::of("[Rules]\nS = \"run\" { exe \"./touch\" } \"end\"");
    editor.folder.shell("printf '#!/bin/sh\\ntouch ran' > touch; chmod +x touch").exits(0);
    let errors = editor.write("in", "run end").errors("in");
    assert_starts(&errors, &["1:1 «run» `exe` was passed over"]);
    assert_eq!(editor.colours("in", "run end").len(), 2);
    assert!(!editor.folder.path("ran").exists());
    editor.folder.pipe("it.lng --allow-exec", "run end").exits(0);
    assert!(editor.folder.path("ran").exists());
}

#[test]
fn the_samples_of_bundled_languages_have_no_errors_and_some_colours() {
    for name in ["mini", "config", "extpas", "json2xml"] {
        let sample = extra::bundled().find(|it| it.name() == name).unwrap().sample();
        let mut editor = Editor::new(Folder::new(), name);
        assert_starts(&editor.write("in", sample).errors("in"), &[]);
        assert!(editor.colours("in", sample).len() > 20, "{name}");
        assert!(!editor.folds("in", sample).is_empty(), "{name}");
    }
}
