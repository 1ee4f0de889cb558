//! Formats, steps and limits.

use std::collections::BTreeMap;

use extra::Limit;

use super::*;
use crate::support::{Folder, Run};

const HOSTILE: &str = r#"S -> '|' \input{x} A | % & $ # _ ^ ~ [ * '"' <b> ``` A | eps
A -> A \ | ž"#;

#[test]
fn text_reports() {
    let options = Options::default();
    insta::assert_snapshot!("overview", report("S -> if c S | if c S else S | x", None, &options));
    for method in [Method::Ll1, Method::Lalr1, Method::ShiftReduce] {
        let text = "S -> ( L ) | x\nL -> S | L , S";
        insta::assert_snapshot!(method.name(), report(text, Some(method), &options));
    }
    let parse = |word| workbench::parse(&grammar("S->aSb|"), word, Method::Ll1, &options).unwrap();
    insta::assert_snapshot!("parses", parse("ab").report + &parse("a?b").report);
}

/// The cells that the steps of an algorithm leave behind.
fn replay(analysis: &Value, name: &str) -> BTreeMap<(String, String), String> {
    let runs = analysis["algorithms"].as_array().unwrap();
    let run = runs.iter().find(|run| run["name"] == name).unwrap();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let steps = run["steps"].as_array().unwrap().iter().map(|step| {
        assert!(run["pseudocode"][step["line"].as_u64().unwrap() as usize - 1].is_string());
        assert!(text(&step["why"]).ends_with('.'));
        ((text(&step["row"]), text(&step["column"])), words(&step["value"]))
    });
    steps.collect()
}

#[test]
fn steps_lead_to_the_result() {
    let mut options = options(Format::Json);
    (options.steps, options.tables) = (true, true);
    for &method in Method::ALL {
        let analysis = json(&report(SUMS, Some(method), &options));
        for run in analysis["algorithms"].as_array().unwrap() {
            assert!(!replay(&analysis, run["name"].as_str().unwrap()).is_empty());
        }
        for (algorithm, set) in [
            ("first", "first"),
            ("textbook-follow", "follow"),
            ("follow", "follow"),
            ("follow", "nlrf"),
        ] {
            let cell = ("T".into(), set.to_uppercase());
            assert_eq!(replay(&analysis, algorithm)[&cell], words(&analysis[set]["T"]));
        }
    }
    let analysis = json(&report(SUMS, Some(Method::Lr1), &options));
    let (items, cells) = (replay(&analysis, "item-sets"), replay(&analysis, "lr-table"));
    for (number, state) in
        analysis["methods"]["lr1"]["tables"]["states"].as_array().unwrap().iter().enumerate()
    {
        assert_eq!(items[&(number.to_string(), "items".into())], words(&state["items"]));
        for (terminal, target) in state["shift"].as_object().unwrap() {
            assert_eq!(cells[&(number.to_string(), terminal.clone())], format!("s{target}"));
        }
    }
}

#[test]
fn the_textbook_finds_the_same_follow() {
    let mut options = options(Format::Json);
    options.steps = true;
    for seed in 0..200 {
        let (text, k) = (random::random_grammar(seed), 1 + seed as usize % 2);
        options.k = Some(k);
        let analysis = json(&report(&text, Some(Method::Llk), &options));
        let mut parts = replay(&analysis, "follow");
        parts.retain(|(_, column), _| column == "FOLLOW");
        assert_eq!(replay(&analysis, "textbook-follow"), parts, "{text}");
    }
}

#[test]
fn each_right_side_has_its_first() {
    let mut options = options(Format::Json);
    options.k = Some(2);
    let analysis = json(&report("S -> A b | eps\nA -> a | eps", None, &options));
    assert_eq!(analysis["right_first"], json(r#"{"1": ["b", "a"], "2": [], "3": ["a"], "4": []}"#));
    assert_eq!(analysis["right_first_k"]["1"], json(r#"[["b"], ["a", "b"]]"#));
}

#[test]
fn json_has_tables_only_when_asked() {
    let plain = json(&report(SUMS, Some(Method::Slr1), &options(Format::Json)));
    assert_eq!(plain["methods"]["slr1"]["states"], 12);
    assert!(plain["methods"]["slr1"].get("tables").is_none() && plain.get("algorithms").is_none());
}

#[test]
fn the_tree_grows_with_the_parse() {
    let born = |method| {
        let parse = parse("S -> a S | b", "a b", method);
        let show = |it: &Value| format!("{}{}", it["symbol"].as_str().unwrap(), it["step"]);
        parse["tree"]["nodes"].as_array().unwrap().iter().map(show).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(born(Method::Ll1), "S0 a1 S1 b3");
    assert_eq!(born(Method::Lr0), "a1 b2 S3 S4");
}

#[test]
fn users_text_stays_text() {
    let dot = report(HOSTILE, Some(Method::Lr0), &options(Format::Dot));
    assert!(dot.contains(r#"[label="\""]"#) && dot.contains(r#"[label="\\"]"#), "{dot}");
    let markdown = report(HOSTILE, Some(Method::Slr1), &options(Format::Markdown));
    assert!(markdown.contains(r"| S -> \| \\input{x} A |") && markdown.contains("````text"));
    assert!(!report(HOSTILE, None, &options(Format::Latex)).contains(r"\input"));
}

#[test]
#[ignore = "needs TeX"]
fn latex_compiles() {
    let mut options = options(Format::Latex);
    options.steps = true;
    let methods = [Method::Ll1, Method::Lalr1, Method::ShiftReduce];
    let mut documents = methods.map(|method| report(HOSTILE, Some(method), &options)).to_vec();
    let parse = workbench::parse(&grammar(HOSTILE), r"| \input{x} ž \", Method::Lr1, &options);
    documents.push(parse.unwrap().report);
    for document in documents {
        let folder = Folder::new().with("report.tex", document);
        let arguments = ["-halt-on-error", "-no-pdf", "-no-shell-escape", "report.tex"];
        Run::from(folder.command("xelatex").args(arguments).output().unwrap()).exits(0);
        assert!(!folder.read("report.log").contains("Missing character"));
    }
}

#[test]
fn an_exploding_method_stops_and_the_others_go_on() {
    // Any subset of the `t`s can be the lookahead of an item.
    let levels =
        (0..14).map(|at| format!("A{at} -> a A{0} T{at} | b A{0}\nT{at} -> t{at} | eps\n", at + 1));
    let text = levels.collect::<String>() + "A14 -> x";
    let mut options = options(Format::Json);
    options.limits.set(Limit::Analysis, 100_000);
    let methods = &json(&report(&text, None, &options))["methods"];
    assert_eq!([&methods["lr1"]["fits"], &methods["lalr1"]["fits"]], [&Value::Null, &true.into()]);
    assert!(
        methods["lr1"]["limit"].as_str().unwrap().contains("limit of 100000 steps; --max-analysis")
    );
    let error = workbench::parse(&grammar(&text), "x", Method::Lr1, &options).unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), "E005");
}

#[test]
fn an_exponential_shortest_input_is_cut() {
    let doublings = (0..80).map(|at| format!("A{at} -> A{0} A{0}\n", at + 1)).collect::<String>();
    let analysis = analysis(&format!("S -> A0 B\n{doublings}A80 -> a\nB -> b | b"));
    assert!(words(&analysis["methods"]["lalr1"]["conflicts"][0]["input"]).ends_with("a a …"));
}

#[test]
fn depth_needs_no_native_stack() {
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let work = || {
        let chain = (0..3000).map(|at| format!("A{at} -> A{}\n", at + 1)).collect::<String>();
        let text = chain + "A3000 -> ( A3000 ) | x";
        assert_eq!(transformed(&text, Transformation::ALL).lines().count(), 3001);
        let word = format!("{}x{}", "(".repeat(3000), ")".repeat(3000));
        for method in [Method::Ll1, Method::Lalr1] {
            let parse =
                workbench::parse(&grammar(&text), &word, method, &Options::default()).unwrap();
            assert!(parse.accepted && parse.report.len() < 20 << 20);
        }
    };
    small_stack.spawn(work).unwrap().join().unwrap();
}
