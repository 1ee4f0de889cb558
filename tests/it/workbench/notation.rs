//! Operators, separated lists, `%greedy` and rules with parameters, under each method.

use extra::{Loader, TreeFormat};
use fastrand::Rng;

use super::*;

const OPERATORS: &str = r#"[Rules]
E = "n" | "(" E ")"
  | %right 10    E "?" E ":" E
  | %nonassoc 50 E "<" E
  | %left 60     E ("+" | "-") E
  | %right 60    E "@" E
  | %left 70     E "*" E
  | %right 75    "-" E
  | %right 80    E "^" E
  | %left 90     E "!"
  | E "[" E ** "," ","? "]"
"#;

const DECIDING: [Method; 4] = [Method::Kind, Method::Slr1, Method::Lalr1, Method::Lr1];

/// The terminals of the translator's tree, with brackets round each rule.
fn translated_shape(tree: &Value) -> String {
    match tree["children"].as_array() {
        Some(children) => format!("‹{}›", String::from_iter(children.iter().map(translated_shape))),
        None => tree["text"].as_str().unwrap().to_owned(),
    }
}

/// The same for a node of the workbench's tree, in which groups are rules too.
fn shape(nodes: &Value, node: &Value) -> String {
    let node = &nodes[node.as_u64().unwrap() as usize];
    let children = node["children"].as_array().unwrap();
    let inner = String::from_iter(children.iter().map(|child| shape(nodes, child)));
    match node["symbol"].as_str().unwrap() {
        terminal if node["terminal"] == true => terminal.to_owned(),
        "E" | "S" => format!("‹{inner}›"),
        _ => inner,
    }
}

#[track_caller]
fn assert_parses_as_the_translator(text: &str, words: impl IntoIterator<Item = String>) {
    let (language, grammar) = (Loader::new().text("test.lng", text).unwrap(), grammar(text));
    let as_tree = extra::Options::new().tree(TreeFormat::Json);
    for word in words {
        let mut tree = Vec::new();
        let outcome = language.translate_with(&as_tree, word.as_bytes(), &mut tree, |_| {});
        let expected =
            outcome.ok().map(|_| translated_shape(&serde_json::from_slice(&tree).unwrap()));
        for method in DECIDING {
            let parse = workbench::parse(&grammar, &word, method, &options(Format::Json)).unwrap();
            let tree = &json(&parse.report)["tree"];
            let found = parse.accepted.then(|| shape(&tree["nodes"], &tree["roots"][0]));
            assert_eq!(found, expected, "{word} by {method:?}");
        }
    }
}

#[test]
fn operators_group_as_in_the_translator() {
    let mut random = Rng::with_seed(1);
    let mut pick = |all: &[&'static str]| all[random.usize(..all.len())];
    let operands = ["n", "n", "- n", "n !", "( n < n )", "n [ ]", "n [ n , n + n , ]"];
    let operators = ["<", "+", "-", "@", "*", "^", "? n + n :"];
    let word = |_| {
        let rest: Vec<_> = (0..3).flat_map(|_| [pick(&operators), pick(&operands)]).collect();
        format!("{} {}", pick(&operands), rest.join(" "))
    };
    assert_parses_as_the_translator(OPERATORS, (0..40).map(word));
}

#[test]
fn a_greedy_group_goes_on() {
    let text = r#"[Rules]
        S = "i" S %greedy ("e" S)? | "c" %greedy ("," S)* | "x""#;
    let words = ["i i x e x", "i i x e x e x", "c , c , x , x", "i x e"];
    assert_parses_as_the_translator(text, words.map(String::from));
}

#[test]
fn lists_of_one_kind_share_their_rules() {
    let text = r#"[Rules]
        S = In[A ++ ","] | "[" A ++ "," "]"
        In[X] = "(" X ")"
        A = "a""#;
    let analysis = analysis(text);
    let lists: Vec<_> = rules(&analysis).into_iter().skip(4).collect();
    assert_eq!(lists, ["S.1? -> , A++", "S.1? ->", "A++ -> A S.1?"]);
    for method in ["kind", "ll1", "lalr1"] {
        assert_eq!(analysis["methods"][method]["fits"], true, "{method}");
    }
    let plain = transformed(text, &[]);
    assert_eq!(parse(&plain, "( a , a )", Method::Ll1)["accepted"], true, "{plain}");
}

#[test]
fn the_reports_say_what_levels_do() {
    let in_text = |method| report(OPERATORS, Some(method), &options(Format::Text));
    assert!(in_text(Method::Ll1).contains("LL has no levels"));
    assert!(in_text(Method::Lalr1).contains("shift: the token binds tighter"));
    let steps = parse(OPERATORS, "n * n + n", Method::Kind).to_string();
    assert!(steps.contains("%left 60 binds too loosely for this operand"), "{steps}");
}
