//! State counts and conflicts against Bison's: on each way to write a yacc file, and on seeded random
//! grammars with precedence.

use std::fmt::Write;

use fastrand::Rng;

use super::*;
use crate::support::Folder;

fn random_yacc(rng: &mut Rng) -> String {
    let mut text = "%token a b c\n".to_owned();
    let mut tokens = ["a", "b", "c", "p"];
    rng.shuffle(&mut tokens);
    for token in &tokens[..rng.usize(0..=4) * rng.usize(0..=1)] {
        let directive =
            rng.choice(["\n%left", "\n%right", "\n%nonassoc", "\n%precedence", ""]).unwrap();
        write!(text, "{directive} {token}").unwrap();
    }
    text += "\n%%\n";
    for (left, right) in random::random_rules(rng) {
        write!(text, "{left}:").unwrap();
        for symbol in right.chars() {
            write!(text, " {symbol}{}", if rng.u8(..20) == 0 { " {}" } else { "" }).unwrap();
        }
        text += if rng.u8(..8) == 0 { " %prec p;\n" } else { ";\n" };
    }
    text.replace("%token a b c\n ", "%token a b c\n%left ")
}

/// The states without the one after the end of input, and the cells in conflict.
fn by_bison(folder: &Folder, text: &str, kind: &str) -> Option<(usize, usize)> {
    std::fs::write(folder.path("g.y"), text).unwrap();
    let arguments = ["-Wnone", "-v", "-Dlr.default-reduction=accepting", kind, "g.y"];
    let run = folder.command("bison").args(arguments).output().unwrap();
    let report = run.status.success().then(|| folder.read("g.output"))?;
    let states: Vec<_> = report
        .split("\nState ")
        .skip(1)
        .filter(|it| it.contains(" •") || it.contains(" ."))
        .collect();
    let contested = |state: &&str| {
        let overruled = state.lines().filter(|line| line.contains("[reduce"));
        let mut tokens: Vec<_> = overruled.filter_map(|it| it.split_whitespace().next()).collect();
        // An error from `%nonassoc` overrules one reduction without a conflict.
        for error in state.lines().filter(|line| line.contains("error (nonassociative)")) {
            let at = tokens.iter().position(|&it| Some(it) == error.split_whitespace().next());
            at.map(|at| tokens.remove(at));
        }
        tokens.sort_unstable();
        tokens.dedup();
        tokens.len()
    };
    Some((states.len() - 1, states.iter().map(contested).sum()))
}

#[test]
#[ignore = "needs Bison"]
fn lalr1_and_lr1_agree_with_bison() {
    let (folder, mut compared, mut fitting) = (Folder::new(), 0, 0);
    for seed in 0..1500 {
        let text = random_yacc(&mut Rng::with_seed(seed));
        let analysis = analysis(&text);
        for (method, kind) in [("lalr1", "-Dlr.type=lalr"), ("lr1", "-Dlr.type=canonical-lr")] {
            // With useless rules, Bison 3.8 makes canonical states whose items have no lookahead.
            let useless = words(&analysis["unproductive"]) + &words(&analysis["unreachable"]);
            if method == "lr1" && !useless.is_empty() {
                continue;
            }
            let Some((states, conflicts)) = by_bison(&folder, &text, kind) else {
                assert!(words(&analysis["unproductive"]).contains('S'), "Bison refuses:\n{text}");
                continue;
            };
            let ours = &analysis["methods"][method];
            assert_eq!(ours["states"], states, "{method}\n{text}");
            // In canonical LR(1), Bison 3.8 loses some lookaheads of `B: %empty | B B S; S: %empty | B`.
            assert!(method == "lr1" || ours["conflict_count"] == conflicts, "{text}");
            assert_eq!(ours["fits"], conflicts == 0, "{method}\n{text}");
            compared += 1;
            fitting += usize::from(conflicts == 0);
        }
    }
    assert!(fitting > 50 && compared - fitting > 50, "{fitting} of {compared} fit");
}

/// Each text, with Bison's count of states and whether it fits.
fn forms() -> impl Iterator<Item = (String, (usize, bool))> {
    let lines = include_str!("../../data/workbench/yacc-forms.txt").lines();
    lines.filter(|line| !line.starts_with('#')).map(|line| {
        let [states, verdict, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        (text.replace('⏎', "\n") + "\n", (states.parse().unwrap(), verdict == "fits"))
    })
}

#[test]
fn every_form_gets_bisons_verdict() {
    let verdict = |text: &str| {
        let lalr1 = &analysis(text)["methods"]["lalr1"];
        (lalr1["states"].as_u64().unwrap() as usize, lalr1["fits"] == true)
    };
    for (text, wanted) in forms() {
        assert_eq!(verdict(&text), wanted, "{text}");
        // Whatever its symbols are called, its plain rules load again.
        grammar(&transformed(&text, &[]));
    }
}

#[test]
#[ignore = "needs Bison"]
fn the_forms_hold_bisons_verdicts() {
    let folder = Folder::new();
    for (text, wanted) in forms() {
        let found = by_bison(&folder, &text, "-Dlr.type=lalr");
        assert_eq!(
            found.map(|(states, conflicts)| (states, conflicts == 0)),
            Some(wanted),
            "{text}"
        );
    }
}

#[test]
fn a_token_in_front_chooses_the_start_symbol() {
    let text = "%start a b\n%start c a\n%%\na: 'x'; b: a a; c: \"\\u0079\";";
    let added = ["$accept -> YY_PARSE_a a", "$accept -> YY_PARSE_b b", "$accept -> YY_PARSE_c c"];
    assert_eq!(rules(&analysis(text))[3..], added);
    for (word, accepted) in
        [("YY_PARSE_b x x", true), ("YY_PARSE_a x x", false), ("YY_PARSE_c y", true)]
    {
        assert_eq!(parse(text, word, Method::Lalr1)["accepted"], accepted, "{word}");
    }
}
