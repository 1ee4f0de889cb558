//! State counts and conflicts against Bison's, on seeded random grammars with precedence.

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
