//! kind(k), and language files as grammars.

use extra::Loader;
use fastrand::Rng;

use super::known::conflicts;
use super::*;
use crate::support::CALCULATOR;

fn is_kind(text: &str, k: Option<usize>) -> bool {
    let mut options = options(Format::Json);
    options.k = k;
    json(&report(text, Some(Method::Kind), &options))["methods"]["kind"]["fits"] == true
}

#[test]
fn each_way_not_to_be_kind_is_told() {
    for (text, conflict) in [
        ("S -> p A | p B\nA -> a\nB -> a", "branch/branch on a, rules 1 2: p a"),
        ("S -> L , x\nL -> L , a | a", "repeat/leave on ,, rules 1 2: a ,"),
        ("S -> A a | x\nA -> S b", "left recursion on , rules 1 3: "),
        ("S -> a | a", "duplicate rule on , rules 1 2: "),
    ] {
        assert_eq!(conflicts(text, "kind"), [conflict]);
    }
}

#[test]
fn more_lookahead_settles_a_fork() {
    let text = "S -> A | B\nA -> a a x\nB -> a a y";
    assert_eq!([1, 2, 3].map(|k| is_kind(text, Some(k))), [false, false, true]);
}

#[test]
fn a_language_file_keeps_its_settings() {
    let deep = "[Rules]\nS = A | B\nA = \"a\" \"x\"\nB = \"a\" \"y\"";
    let dangling = "[Rules]\nS = \"if\" S (\"else\" S)? | \"x\"";
    for (setting, rules) in [("Lookahead = 2", deep), ("Extended = Yes", dangling)] {
        assert!(!is_kind(rules, None));
        assert!(is_kind(&format!("[Language]\n{setting}\n{rules}"), None));
    }
    assert!(!is_kind(&format!("[Language]\nLookahead = 2\n{deep}"), Some(1)));
}

#[test]
fn only_kind_sees_actions_and_output() {
    let methods = &analysis("[Rules]\nS = `1` \"a\" \"x\" | `2` \"a\" \"y\"")["methods"];
    assert_eq!([&methods["kind"]["fits"], &methods["lr0"]["fits"]], [false, true]);
}

#[test]
fn groups_become_nonterminals() {
    let analysis = analysis("[Rules]\nS = A+ (\",\" A)?\nA = \"a\"");
    let expected = ["S -> A+ S.1?", "A -> a", "A+ -> A", "A+ -> A+ A", "S.1? -> , A", "S.1? ->"];
    assert_eq!(rules(&analysis), expected);
}

#[test]
fn a_word_may_be_written_as_a_source_would_be() {
    let classic = extra::bundled().find(|it| it.name() == "ariexp1").unwrap().text();
    for (language, word) in
        [(CALCULATOR, "number + number;"), (CALCULATOR, "30+2;"), (classic, "30+2")]
    {
        let parse = parse(language, word, Method::Kind);
        assert_eq!(parse["accepted"], true, "{}", parse["error"]);
    }
    assert_eq!(parse(CALCULATOR, "30+x;", Method::Lalr1)["error"]["column"], 4);
}

#[test]
fn every_bundled_language_is_kind() {
    for bundled in extra::bundled() {
        assert!(is_kind(bundled.text(), None), "{}", bundled.name());
    }
}

#[test]
fn a_broken_language_file_is_refused_with_its_place() {
    let error = Grammar::from_text("a.lng", "[Rules]\nS = Missing", &Options::default());
    assert!(places(error.unwrap_err().diagnostics())[0].ends_with(" 2:5"));
}

fn random_alternatives(rng: &mut Rng, depth: usize) -> String {
    let item = |rng: &mut Rng| {
        let item = match rng.u8(..8) {
            0 => rng.choice(["S", "A"]).unwrap().to_owned(),
            1 if depth < 2 => format!("({})", random_alternatives(rng, depth + 1)),
            _ => format!("\"{}\"", rng.char('a'..='c')),
        };
        item + rng.choice(["", "", "", "", "?", "*", "+"]).unwrap() + " "
    };
    let alternative = |rng: &mut Rng| (0..rng.usize(1..=3)).map(|_| item(rng)).collect::<String>();
    (0..rng.usize(1..=2)).map(|_| alternative(rng)).collect::<Vec<_>>().join("| ")
}

#[test]
fn verdicts_and_parses_agree_with_the_translator() {
    let (mut loaded, mut refused) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let [first, second] = [(); 2].map(|()| random_alternatives(rng, 0));
        let k = 1 + seed % 2;
        let text = format!("[Language]\nLookahead = {k}\n[Rules]\nS = {first}\nA = {second}");
        // The same alternative twice is no verdict but an error.
        let Ok(grammar) = Grammar::from_text("g", &text, &Options::default()) else { continue };
        let (analysis, translator) = (analysis(&text), Loader::new().text("g", &text));
        let fits = |method: &Method| analysis["methods"][method.name()]["fits"] == true;
        assert_eq!(fits(&Method::Kind), translator.is_ok(), "{text}");
        refused += usize::from(translator.is_err());
        let Ok(translator) = translator else { continue };
        loaded += 1;
        for word in random::probes(&random::language(&analysis)) {
            let spaced: String = word.chars().flat_map(|terminal| [terminal, ' ']).collect();
            let accepted = translator.translate_str(&spaced).is_ok();
            for method in [Method::Kind, Method::Lalr1].into_iter().filter(fits) {
                let parse = workbench::parse(&grammar, &word, method, &Options::default());
                assert_eq!(parse.unwrap().accepted, accepted, "{method:?} on {word}:\n{text}");
            }
        }
    }
    assert!(loaded > 30 && refused > 30, "{loaded} loaded and {refused} did not");
}
