//! Language files.

use fastrand::Rng;

use super::*;

const MAIN: &str =
    "[Language]\nInclude = my café.lng\nStartingSymbol = List\n\n[Rules]\nList = Item*\n";
const PART: &str = "my café.lng";
const ITEMS: &str =
    "[Tokens]\nword = /[a-z]+/\n\n[Rules]\n; One thing.\nItem = w:word `${w}` | \"(\" List \")\"\n";

fn editor() -> Editor {
    Editor::new(Folder::new().with("main.lng", MAIN).with("my café.lng", ITEMS), "")
}

impl Editor {
    /// The files that a renaming changes, with their new texts.
    fn rename(
        &mut self,
        name: &str,
        text: &str,
        new: &str,
    ) -> Result<BTreeMap<String, String>, String> {
        let result = self.try_at(name, text, "rename", json!({ "newName": new }))?;
        let changed = result["changes"].as_object().unwrap().iter().map(|(uri, edits)| {
            let name = self.name_of(uri);
            let mut text = self.text(&name);
            for edit in edits.as_array().unwrap().iter().rev() {
                let [start, end] = ["start", "end"].map(|key| offset(&text, &edit["range"][key]));
                text.replace_range(start..end, edit["newText"].as_str().unwrap());
            }
            (name, text)
        });
        Ok(changed.collect())
    }
}

#[test]
fn errors_and_conflicts_come_as_you_type() {
    let mut editor = editor();
    let errors =
        editor.write("a.lng", "[Rules]\nS = \"😀\" Thing Thng\nThing = \"a\"\n").errors("a.lng");
    assert_starts(
        &errors,
        &["2:16 «Thng» `Thng` is neither a rule nor a token\nhelp: did you mean `Thing`?"],
    );
    let errors =
        editor.write("a.lng", "[Rules]\r\nS = A | B\r\nA = \"a\"\r\nB = \"a\"\r\n").errors("a.lng");
    assert!(
        errors.len() == 1 && errors[0].starts_with("2:") && errors[0].contains("conflict"),
        "{errors:?}"
    );
    assert_starts(&editor.write("a.lng", "[Rules]\nS = \"a\"").errors("a.lng"), &[]);
}

#[test]
fn an_included_file_is_checked_as_a_part_of_its_language() {
    let mut editor = editor();
    assert_starts(&editor.write(PART, ITEMS).errors(PART), &[]);
    assert_starts(&editor.write("main.lng", MAIN).errors("main.lng"), &[]);

    editor.write(PART, &ITEMS.replace("w:word", "w:wird"));
    assert_starts(&editor.errors(PART), &["6:10 «wird»"]);
    let errors = editor.errors_when("main.lng", |count| count > 0);
    assert_starts(&errors, &["2:11 «my café.lng» my café.lng:6: `wird` is neither"]);

    // Closing it drops the unsaved text.
    editor.client.heard.clear();
    editor
        .client
        .tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri(PART) } }));
    editor.errors_when("main.lng", |count| count == 0);
}

#[test]
fn a_name_leads_to_its_definition_and_its_uses_across_includes() {
    let mut editor = editor();
    let at_item = MAIN.replace("Item", "It‸em");
    assert_eq!(editor.places("main.lng", &at_item, "definition"), ["my café.lng 6:1 «Item»"]);
    let at_include = MAIN.replace("my ", "my‸ ");
    assert_eq!(editor.places("main.lng", &at_include, "definition"), ["my café.lng 1:1 «»"]);
    assert_eq!(
        editor.places(PART, &ITEMS.replace("List", "List‸"), "references"),
        ["my café.lng 6:28 «List»", "main.lng 3:18 «List»", "main.lng 6:1 «List»"]
    );
    assert_eq!(
        editor.places(PART, &ITEMS.replace("{w", "{‸w"), "definition"),
        ["my café.lng 6:8 «w»"]
    );
}

#[test]
fn a_definition_in_a_bundled_file_can_be_opened_but_not_renamed() {
    let (mut editor, text) =
        (editor(), "[Language]\nInclude = ariexp1.lng\n[Productions]\nList ::= [‸Sum] (open)");
    let places = editor.places("a.lng", text, "definition");
    assert!(
        places.len() == 3 && places[0].contains("/ariexp1.lng ") && places[0].ends_with("«Sum»"),
        "{places:?}"
    );
    assert!(editor.rename("a.lng", text, "Total").unwrap_err().contains("bundled"));
}

#[test]
fn renaming_changes_that_name_and_nothing_that_is_spelt_like_it() {
    // In each text, `X` is the name and `x` something else with the same spelling.
    for text in [
        "[Rules]\nS = X { macro X } \"x\" x:X `x ${x|as(X)}` { defrule `X = \"x\" x:X` } ; x\nX = \"a\" X%3",
        "[Rules]\nS = (X:A | X:B) `${X}` { if X { emit f(X) } }\n  | x:A `${x}`\nA = x:B `${x}`",
        "[Rules]\nS = In[x]\nIn[X] = \"(\" X \")\" | \"[\" X \"]\"\nx = \"a\"",
        "[Rules]\nS = { let [a, X] = [@x, 2]; emit X[0] }",
        "[Variables]\nX = 0\n[Language]\nInclude = x if a X",
        "[Patterns]\nX = /x/\n[Tokens]\nx = /(?&X)x/ if @x\n",
        "[Variables]\nX = x\n[Tokens]\nx = /a/ if @X skip\n[Rules]\nS = { local @X = x[1]; inc @X }",
        "[Maps]\nX[x] = x\n[Rules]\nS = { X[1] = @x; mapclear X; for k in X|keys { emit k in X } }",
        "[Language]\nEcho = X\n[Templates]\nX(a, b, x) = `${x}` { X(1,\n 2, X(x)) }",
        "[Terminals]\nX\n[Nonterminals]\nx\n[Productions]\nx ::= (X) [x] <x> {x}\n[Keywords]\nX = x",
        "[Actions]\nX\n[Productions]\nS ::= {X} (x)\n[Instructions]\n#X\nx:\n call \"X\" ; x\n jmp x",
        "[Instructions]\n#x\nX:\n eqt r0, 1, X\n#b\nx:\n jmp x",
    ] {
        let spelt = |name, cursor| text.replacen('X', cursor, 1).replace('X', name);
        let changed = editor().rename("a.lng", &spelt("x", "‸X"), "renamed");
        assert_eq!(changed, Ok([("a.lng".into(), spelt("renamed", "X"))].into()));
    }
}

#[test]
fn renaming_reaches_each_language_that_shares_the_name() {
    let other = MAIN.replace("Item*", "Item+ Own\nOwn = \"!\"");
    let mut editor = editor();
    std::fs::write(editor.folder.path("other.lng"), &other).unwrap();
    let changed = editor.rename("main.lng", &MAIN.replace("Item", "Item‸"), "Thing").unwrap();
    assert_eq!(Vec::from_iter(changed.keys()), ["main.lng", PART, "other.lng"]);
    let changed = editor.rename("main.lng", &format!("{MAIN}‸Own = \"?\""), "Mine").unwrap();
    assert_eq!(Vec::from_iter(changed.keys()), ["main.lng"]);

    for (new, reason) in
        [("word", "already a token"), ("two words", "cannot be called"), ("", "cannot be called")]
    {
        let refusal = editor.rename("main.lng", &MAIN.replace("Item", "Item‸"), new).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn a_hover_has_a_rules_first_tokens_or_a_words_meaning() {
    let mut editor = editor();
    assert_eq!(
        editor.hover("main.lng", &MAIN.replace("Item", "It‸em")),
        "```text\n; One thing.\nItem = w:word `${w}` | \"(\" List \")\"\n```\n\nStarts with `word` `\"(\"`."
    );
    let half_typed = format!("{MAIN}Pair = Li‸st `unclosed");
    assert!(
        editor.hover("main.lng", &half_typed).ends_with("Starts with `word` `\"(\"`, or is empty.")
    );
    for (text, meaning) in [
        ("[Instructions]\n#a\n pu‸shm r0", "puts a value on the stack"),
        ("[Rules]\nS = { whi‸le 1 { } }", "bound every loop"),
        ("[Rules]\nS = `${1|rep‸eat(2)}`", "the text `n` times"),
        ("[Language]\nlook‸ahead = 2", "how many tokens"),
        ("[Tokens]\na = /a/ sk‸ip", "dropped between tokens"),
    ] {
        let hover = editor.hover("a.lng", text);
        assert!(hover.contains(meaning), "{hover}");
    }
}

#[test]
fn the_manual_has_a_row_for_each_of_the_notations_words() {
    let (mut editor, mut lacking) = (editor(), Vec::new());
    for text in [
        "[‸",
        "[Language]\n‸",
        "[Tokens]\na = /a/ ‸",
        "[Rules]\nS = %‸",
        "[Rules]\nS = { ‸",
        "[Rules]\nS = `${1|‸",
    ] {
        let items = editor.at("a.lng", text, "completion");
        assert!(items.as_array().unwrap().len() > 3, "{text}");
        lacking.extend(
            items
                .as_array()
                .unwrap()
                .iter()
                .filter(|it| it["detail"].is_null())
                .map(|it| it["label"].to_string()),
        );
    }
    assert_eq!(lacking, [""; 0]);
}

#[test]
fn completion_offers_what_fits_the_place() {
    let mut editor = editor();
    let mut after = |more: &str| editor.completions("main.lng", &format!("{MAIN}{more}"));
    assert_eq!(after("Pair[X] = ‸"), ["List", "Pair", "X", "word", "Item"]);
    assert_eq!(after("A = x:Item | y:Item z:Item `${‸"), ["y", "z"]);
    assert_eq!(after("A = { @depth = 1 }\nB = { inc @‸\nC = Item"), ["depth"]);
    assert_has(
        &after("A = x:Item { ‸ }\n[Templates]\nshow() = ``"),
        &["if", "push", "x", "show"],
        &["Item"],
    );
    assert_has(&after("A = x:Item `${x|up‸}`"), &["upper", "as"], &["x"]);
    assert_eq!(after("[Language]\nExtended = ‸"), ["Yes", "No"]);
    assert_eq!(after("[Terminals]\nplus\n[Productions]\nList ::= [Item] (‸"), ["plus", "word"]);
    assert_eq!(after("; a comment ‸"), [""; 0]);
    assert_eq!(after("A = \"a literal ‸\""), [""; 0]);

    let items = editor.at("a.lng", "[Rules]\nS = \"é😀\" two-w‸\ntwo-words = ", "completion");
    assert_eq!(editor.show("a.lng", &items[0]["textEdit"]["range"]), "2:11 «two-w»");
}

#[test]
fn the_outline_and_the_folds_follow_the_sections() {
    let mut editor = editor();
    let text =
        "[Rules]\nA = \"a\"\n  | B\n\n; About B.\nB = \"b\"\n\n[Productions]\nC ::= (c)\nC ::=\n";
    let outline = editor.at("a.lng", text, "documentSymbol");
    let entries =
        outline.as_array().unwrap().iter().flat_map(|it| it["children"].as_array().unwrap());
    let entries = Vec::from_iter(entries.map(|entry| editor.show("a.lng", &entry["range"])));
    assert_eq!(entries, ["2:1 «A = \"a\"\n  | B»", "6:1 «B = \"b\"»", "9:1 «C ::= (c)\nC ::=»"]);
    assert_eq!(editor.folds("a.lng", text), [[1, 6], [2, 3], [8, 10], [9, 10]]);
}

#[test]
fn an_unclosed_template_or_action_spoils_no_colours_of_the_next_rule() {
    let mut editor = editor();
    for unclosed in ["`text", "`${x", "{ if x {", "\"literal", "(", "{ f(1,"] {
        let text = format!(
            "[Tokens]\nn = /1/ int\n[Rules]\nA = {unclosed}\nB = x:n A `é${{x|upper}}` ; done\n"
        );
        let colours = editor.colours("a.lng", &text);
        assert_eq!(colours[..4], ["namespace:Tokens", "enumMember:n", "regexp:/1/", "keyword:int"]);
        assert_eq!(
            colours[colours.len() - 9..].join(" "),
            "type:B parameter:x enumMember:n type:A string:`é parameter:x function:upper string:` comment:; done",
            "{unclosed}"
        );
    }
}

#[test]
fn renaming_any_rule_of_a_bundled_language_keeps_its_translation() {
    for name in ["outline", "json2xml", "ariexp2"] {
        let (bundled, mut editor) =
            (extra::bundled().find(|it| it.name() == name).unwrap(), editor());
        let mut text = bundled.text().to_owned();
        let outline = editor.at("a.lng", &text, "documentSymbol");
        for (section, entries) in outline.as_array().unwrap().iter().enumerate() {
            for entry in 0..entries["children"].as_array().unwrap().len() {
                let entry =
                    editor.at("a.lng", &text, "documentSymbol")[section]["children"][entry].take();
                let new = format!("{}_", entry["name"].as_str().unwrap());
                text.insert(offset(&text, &entry["selectionRange"]["start"]), '‸');
                text = editor.rename("a.lng", &text, &new).unwrap().remove("a.lng").unwrap();
            }
        }
        let translate = |text| {
            extra::Loader::new().text(name, text).unwrap().translate_str(bundled.sample()).unwrap()
        };
        assert_ne!(text, bundled.text());
        assert_eq!(translate(&text), translate(bundled.text()));
    }
}

#[test]
fn any_cut_of_a_language_file_gets_answers() {
    let (mut editor, mut random) = (editor(), Rng::with_seed(1));
    let classic = extra::bundled_file("ariexp1.lng").unwrap();
    for text in [SAY, classic].into_iter().cycle().take(40) {
        let mut cuts = [(); 2].map(|()| random.usize(..text.len()));
        cuts.sort_unstable();
        let text = format!("{}é‸{}", &text[..cuts[0]], &text[cuts[1]..]);
        for method in ["completion", "hover", "references", "documentSymbol", "foldingRange"] {
            editor.at("a.lng", &text, method);
        }
        editor.colours("a.lng", &text.replace('‸', ""));
    }
}
