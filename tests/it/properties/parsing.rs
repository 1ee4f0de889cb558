//! The parser against the reference, on random grammars that it takes for kind.

use extra::{Diagnostic, Language};
use fastrand::Rng;

use super::model::{Grammar, Style, TERMINALS, source};
use super::{agreed, expected, load, pick, reference, seeds};
use crate::cases::{Way, code_and_place};

const STYLES: [Style; 4] = [Style::Bare, Style::Classic, Style::Short, Style::Short];

fn kind_grammar(rng: &mut Rng, settings: &str) -> (Grammar, String, Language) {
    let style = pick(rng, &STYLES);
    loop {
        let grammar = Grammar::random(rng, style);
        let text = format!("{}[Language]\n{settings}", grammar.text());
        if (0..5).any(|_| grammar.word(rng).len() > 3)
            && let Ok(language) = load(&text)
            && !language.diagnostics().iter().any(Diagnostic::is_error)
        {
            return (grammar, text, language);
        }
    }
}

/// Where the error for a token is. That for the end of input is just after the last token.
fn place(word: &[usize], at: usize) -> String {
    format!("E303 1:{}", if at == word.len() { (2 * at).max(1) } else { 2 * at + 1 })
}

#[test]
fn translations_and_errors_are_exactly_the_references() {
    let mut outcomes = [0, 0];
    for mut rng in seeds(80) {
        let settings = pick(&mut rng, &["", "", "AllAheads = Yes", "Contextual = No"]);
        let (grammar, text, language) = kind_grammar(&mut rng, settings);
        for _ in 0..20 {
            let word = grammar.word(&mut rng);
            let source = source(&word);
            let outcome = agreed(&[Way::Plain, Way::Traced], &language, &text, &source);
            let wanted = reference::translate(&grammar, &word);
            outcomes[usize::from(wanted.is_ok())] += 1;
            let found = outcome.target.ok_or_else(|| {
                (code_and_place(&outcome.reported[0]), expected(&outcome.reported[0]))
            });
            let wanted = wanted.map_err(|(at, terminals)| (place(&word, at), terminals));
            assert_eq!(found, wanted, "{source:?} in\n{text}");
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 300), "{outcomes:?}");
}

#[test]
fn recovery_always_ends_and_reports_only_what_is_wrong() {
    for mut rng in seeds(40) {
        let (grammar, text, language) = kind_grammar(&mut rng, "ErrorRecovery = Yes");
        for _ in 0..15 {
            let mut word = grammar.word(&mut rng);
            for _ in 0..pick(&mut rng, &[0, 0, 1, 8]) {
                word.insert(rng.usize(..=word.len()), rng.usize(..TERMINALS.len()));
            }
            let source = source(&word);
            let outcome = agreed(&[Way::Plain, Way::Traced], &language, &text, &source);
            assert!(outcome.target.is_some(), "{source:?} in\n{text}\n{:?}", outcome.reported);
            let clean = outcome.target.filter(|_| outcome.reported.is_empty());
            assert_eq!(clean, reference::translate(&grammar, &word).ok(), "{source:?} in\n{text}");
            let littered = Way::Plain.run(&language, &source.replace(' ', " ?"));
            assert!(littered.target.is_some(), "{source:?} in\n{text}\n{:?}", littered.reported);
        }
    }
}
