//! Trees and events.

use extra::{EventKind, Language, Limit, Limits, Loader, Node, Options, TreeFormat};
use serde_json::{Value, json};

use super::language;

const WORDS: &str = "[Tokens]\nw = /[a-zé]+/\n[Rules]\n";

fn tree(rules: &str, source: &str) -> String {
    let tree = language(&format!("{WORDS}{rules}")).tree(&Options::new(), source.as_bytes());
    format!("{:?}", tree.unwrap()).replace('"', "'")
}

/// Each event as `kind label:name range`, and whether the run succeeded.
fn events(language: &Language, options: &Options, source: &str) -> (Vec<String>, bool) {
    let mut heard = Vec::new();
    let outcome = language.events(options, source.as_bytes(), |event| {
        let label = event.label().map(|label| format!("{label}:")).unwrap_or_default();
        let (kind, name, file) = (event.kind(), event.name(), event.import().unwrap_or_default());
        heard.push(format!("{kind:?} {label}{name} {file}{:?}", event.range()));
    });
    (heard, outcome.is_ok())
}

#[test]
fn labels_are_those_of_the_rule_that_was_taken() {
    let shared = r#"A = x:w "=" y:B | f:w "(" B | w "!"
                    B = w"#;
    assert_eq!(tree(shared, "a = b"), "A(x:w 'a' '=' y:B(w 'b'))");
    assert_eq!(tree(shared, "a ( b"), "A(f:w 'a' '(' B(w 'b'))");
    assert_eq!(tree(shared, "a !"), "A(w 'a' '!')");
    let looped = r#"A = (x:w "=" | y:w "(")* "." | "-" (p:w "=" | q:w "(")+"#;
    assert_eq!(tree(looped, "a ( b = c ( ."), "A(y:w 'a' '(' x:w 'b' '=' y:w 'c' '(' '.')");
    assert_eq!(tree(looped, "- a ( b ="), "A('-' q:w 'a' '(' p:w 'b' '=')");
    let both = r#"A = (a:w "=" | b:w "(")* "." | (c:w "=" | d:w "(")* "!""#;
    assert_eq!(tree(both, "i = j ( !"), "A(c:w 'i' '=' d:w 'j' '(' '!')");
    let heads = r#"A = p:A "+" w | q:A "-" w | A "!" | w"#;
    assert_eq!(tree(heads, "a - b ! + c"), "A(p:A(A(q:A(w 'a') '-' w 'b') '!') '+' w 'c')");
    let nested = r#"A = "(" x:A ")" | "(" y:A "]" | w"#;
    assert_eq!(tree(nested, "((a])"), "A('(' x:A('(' y:A(w 'a') ']') ')')");
    let groups = r#"A = all:(w (s:"," w)*) ";" (k:w) ++ ",""#;
    assert_eq!(tree(groups, "a, b; c, d"), "A(all:w 'a' s:',' all:w 'b' ';' k:w 'c' ',' k:w 'd')");
}

#[test]
fn operators_nest_by_their_levels() {
    let rules = r#"E = w | %left 1 a:E "+" b:E | %right 2 c:E "^" d:E"#;
    assert_eq!(
        tree(rules, "a ^ b ^ c + d"),
        "E(a:E(c:E(w 'a') '^' d:E(c:E(w 'b') '^' d:E(w 'c'))) '+' b:E(w 'd'))"
    );
}

#[test]
fn the_tree_has_the_syntax_that_the_source_adds() {
    let rules = r#"A = S*
        W = w
        S = "say" w | "!" { macro S } n:w { literal n; hole "what", "W" } { endmacro `` }"#;
    assert_eq!(tree(rules, "! shout shout it"), "A(S('!' n:w 'shout') S('shout' what:W(w 'it')))");
}

#[test]
fn a_rule_spans_its_tokens_and_no_white_space() {
    let language = language(&format!("{WORDS}A = b:B E\nB = E w | l:B \"+\"\nE = \"?\"?"));
    let wanted = "Open A 2..2, Open b:B 2..2, Open E 2..2, Close E 2..2, Token w 2..4, Wrap l:B 2..4, \
                  Token \"+\" 5..6, Close B 2..6, Open E 6..6, Close E 6..6, Close A 2..6";
    assert_eq!(events(&language, &Options::new(), "  é + ").0.join(", "), wanted);
}

#[test]
fn ranges_index_the_source_as_it_was_given() {
    let lines = "[Language]\nRecordEnd = \";\"\nRecord = A\n";
    for settings in ["", lines] {
        let language = language(&format!("{settings}{WORDS}A = (w | \";\")*"));
        let source = format!("\u{feff}{}", "é\r\n\r\nab ;\rc\n\r\n".repeat(9000));
        let mut tokens = 0;
        let outcome = language.events(&Options::new().threads(2), source.as_bytes(), |event| {
            if event.kind() == EventKind::Token {
                assert_eq!(&source[event.range()], event.text());
                tokens += 1;
            }
        });
        assert_eq!((outcome.is_ok(), tokens), (true, 4 * 9000));
    }
}

#[test]
fn ranges_in_an_import_are_of_that_file() {
    let language = language(&format!("{WORDS}A = I*\nI = w | \"+\" p:w {{ import p }}"));
    let options = Options::new().import_resolver(|_, path| Ok((path.into(), "\r\n\r\nx".into())));
    let (heard, _) = events(&language, &options, "+f\r\ny +g");
    let words = heard.iter().filter(|it| it.starts_with("Token w") || it.starts_with("Close A"));
    assert_eq!(
        Vec::from_iter(words),
        ["Token w f4..5", "Token w 4..5", "Token w g4..5", "Close A 0..8"]
    );
}

#[test]
fn events_pair_up_after_an_error() {
    let language = language(&format!("{WORDS}A = x:B \".\" | y:B \"!\"\nB = w w"));
    let wanted = ["Open A 0..0", "Open B 0..0", "Token w 0..1", "Close B 0..1", "Close A 0..1"];
    assert_eq!(events(&language, &Options::new(), "a ."), (wanted.map(String::from).into(), false));
}

#[test]
fn events_do_not_wait_without_end_for_a_label() {
    let language = language(&format!("{WORDS}A = x:w w* \".\" | y:w w* \"!\""));
    let source = "a ".repeat(20_000) + "!";
    assert_eq!(events(&language, &Options::new(), &source).0[1], "Token w 0..1");
    let tree = language.tree(&Options::new(), source.as_bytes()).unwrap();
    assert_eq!(tree.root().child("y").unwrap().range(), 0..1);
}

#[test]
fn a_deep_tree_needs_no_deep_stack_and_has_a_limit() {
    let (language, source) = (language("[Rules]\nA = \"(\" A?"), "(".repeat(200_000));
    let tree = language.tree(&Options::new(), source.as_bytes()).unwrap();
    assert!(format!("{:?}", tree.clone()).ends_with(")))"));
    let mut limits = Limits::default();
    limits.set(Limit::Values, 1000);
    let error = language.tree(&Options::new().limits(limits), source.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("the tree is over the limit"));
}

/// `--tree` is made by an observer, which shares no code with the events.
#[test]
fn the_tree_of_every_example_is_the_one_that_the_command_writes() {
    fn shape(node: Node) -> Value {
        match node.text() {
            Some(text) => json!([node.name(), text]),
            None => json!([node.name(), Vec::from_iter(node.children().map(shape))]),
        }
    }
    fn written_shape(node: &Value) -> Value {
        match node["children"].as_array() {
            Some(all) => json!([node["rule"], Vec::from_iter(all.iter().map(written_shape))]),
            None => json!([node["token"], node["text"]]),
        }
    }
    for example in extra::bundled().filter(|it| it.name() != "exelib") {
        let (language, source) = (Loader::new().bundled(example.name()).unwrap(), example.sample());
        let (options, mut written) = (Options::new().tree(TreeFormat::Json), Vec::new());
        language.translate_with(&options, source.as_bytes(), &mut written, |_| {}).unwrap();
        let tree = language.tree(&Options::new(), source.as_bytes()).unwrap();
        let written = written_shape(&serde_json::from_slice(&written).unwrap());
        assert_eq!(shape(tree.root()), written, "{}", example.name());
    }
}
