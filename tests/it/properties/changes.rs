//! After any changes, the language behaves as one loaded from scratch.

use extra::Language;
use fastrand::Rng;

use super::model::{Grammar, NONTERMINALS, Rule, Style, source};
use super::{expected, load, pick, seeds};
use crate::cases::{Outcome, Way};

/// Lets a source change the grammar of `N0` and try words in it.
const COMMANDS: &str = r#"
[Language]
StartingSymbol = Commands
[Tokens]
text = /«[^»]*»/ string
[Rules]
Commands = Command*
Command  = "try" { copy @count, 0 } `/` N0 "."
         | "locdef" { locdef } | "locuse" { locuse } | "locend" { locend }
         | "permdef" { permdef } | "permuse" { permuse }
         | "defrule" x:text { defrule $x } | "undefrule" x:text { undefrule $x }
         | "defprod" x:text { defprod $x } | "undefprod" x:text { undefprod $x }
         | "setlang" x:text y:text { setlang $x, $y }
"#;

fn load_with_commands(grammar: &Grammar) -> Option<Language> {
    load(&(grammar.text() + COMMANDS)).ok()
}

/// Edits the grammar, and gives the command that does the same.
fn edit(rng: &mut Rng, grammar: &mut Grammar, style: Style) -> String {
    let noun = if grammar.classic { "prod" } else { "rule" };
    match rng.u8(..10) {
        0 => {
            grammar.k = rng.usize(1..=3);
            format!("setlang «Lookahead» «{}» ", grammar.k)
        }
        1 => {
            grammar.extended ^= true;
            format!("setlang «Extended» «{}» ", grammar.extended)
        }
        2..4 if !grammar.rules.is_empty() => {
            let rule = grammar.rules.remove(rng.usize(..grammar.rules.len()));
            format!("undef{noun} «{}» ", grammar.spell(&rule))
        }
        _ => add_rule(rng, grammar, style),
    }
}

fn add_rule(rng: &mut Rng, grammar: &mut Grammar, style: Style) -> String {
    let noun = if grammar.classic { "prod" } else { "rule" };
    let head = rng.usize(..NONTERMINALS);
    let rule = Rule::random(rng, head, style);
    let command = format!("def{noun} «{}» ", grammar.spell(&rule));
    if grammar.add(rule) { command } else { String::new() }
}

/// What the last word came to: its translation, or its error without the line.
fn last_word(outcome: &Outcome) -> Result<&str, String> {
    match &outcome.target {
        Some(target) => Ok(target.rsplit('/').next().unwrap()),
        None => {
            let error = &outcome.reported[0];
            let wanted = Some(error).filter(|error| error.code() == "E303").map(expected);
            Err(format!("{} {} {wanted:?}", error.code(), error.place().unwrap().column()))
        }
    }
}

#[test]
fn a_changed_language_is_one_loaded_from_scratch() {
    let (mut made, mut refused, mut ended, mut accepted) = (0, 0, 0, 0);
    for mut rng in seeds(12) {
        let style = pick(&mut rng, &[Style::Bare, Style::Classic, Style::Short]);
        let classic = style == Style::Classic;
        let mut grammar =
            Grammar { rules: Vec::new(), k: rng.usize(1..=2), extended: false, classic };
        let original = load_with_commands(&grammar).unwrap();
        let (mut history, mut earlier) = (String::new(), Vec::new());
        for _ in 0..25 {
            if let Some(restored) = earlier.pop_if(|_| rng.u8(..8) == 0) {
                (grammar, ended) = (restored, ended + 1);
                history += "locend\n";
            } else {
                let mut changed = grammar.clone();
                let kind = if earlier.is_empty() && rng.bool() { "perm" } else { "loc" };
                let edits = (0..rng.usize(1..=2)).map(|_| edit(&mut rng, &mut changed, style));
                let attempt =
                    format!("{history}{kind}def {}{kind}use\n", edits.collect::<String>());
                let is_kind = load_with_commands(&changed).is_some();
                let outcome = Way::Plain.run(&original, &attempt);
                assert_eq!(outcome.target.is_some(), is_kind, "{attempt}{:?}", outcome.reported);
                if !is_kind {
                    refused += 1;
                    continue;
                }
                let before = std::mem::replace(&mut grammar, changed);
                earlier.extend((kind == "loc").then_some(before));
                (history, made) = (attempt, made + 1);
            }
            let fresh = load_with_commands(&grammar).unwrap();
            for _ in 0..2 {
                let probe = format!("try {} .\n", source(&grammar.word(&mut rng)));
                let attempt = format!("{history}{probe}");
                let wanted = Way::Plain.run(&fresh, &probe);
                let found = Way::Plain.run(&original, &attempt);
                assert_eq!(last_word(&found), last_word(&wanted), "\n{attempt}");
                // What the engine has cached for this word must not outlive the next change.
                if found.target.is_some() {
                    (history, accepted) = (attempt, accepted + 1);
                }
            }
        }
    }
    let counts = [made, refused, ended, accepted];
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

/// A change decides again only the forks that it can affect, and must miss none of them.
#[test]
fn a_new_rule_reaches_every_fork_that_looks_ahead_into_it() {
    let (mut made, mut refused) = (0, 0);
    for mut rng in seeds(24) {
        let k = rng.usize(2..=3);
        let (grammar, original) = loop {
            let grammar =
                Grammar { k, extended: rng.bool(), ..Grammar::random(&mut rng, Style::Bare) };
            let looks_ahead = || {
                load_with_commands(&Grammar { k: 1, extended: false, ..grammar.clone() }).is_none()
            };
            if let Some(language) = load_with_commands(&grammar).filter(|_| looks_ahead()) {
                break (grammar, language);
            }
        };
        // Each change is ended before the next, which must find the forks' notes as they were.
        let mut history = String::new();
        for _ in 0..12 {
            let mut changed = grammar.clone();
            let change =
                format!("locdef {}locuse\n", add_rule(&mut rng, &mut changed, Style::Bare));
            let (attempt, fresh) = (format!("{history}{change}"), load_with_commands(&changed));
            let is_made = Way::Plain.run(&original, &attempt).target.is_some();
            assert_eq!(is_made, fresh.is_some(), "\n{attempt}{}", grammar.text());
            let Some(fresh) = fresh else {
                refused += 1;
                continue;
            };
            for _ in 0..8 {
                let probe = format!("try {} .\n", source(&changed.word(&mut rng)));
                let wanted = Way::Plain.run(&fresh, &probe);
                let found = Way::Plain.run(&original, &format!("{attempt}{probe}"));
                assert_eq!(
                    last_word(&found),
                    last_word(&wanted),
                    "\n{attempt}{probe}{}",
                    grammar.text()
                );
            }
            (history, made) = (format!("{change}locend\n"), made + 1);
        }
    }
    assert!(made >= 20 && refused >= 20, "{made} {refused}");
}
