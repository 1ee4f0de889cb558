//! On random tokens and texts, the lexer's automaton agrees with its scanner, however the text comes.

use fastrand::Rng;

use super::{agreed, load, pick, seeds};
use crate::cases::Way;

const PIECES: [&str; 34] = [
    "a", "a", "b", "ab", "if", "IF", "é", "É", "_", "1", "12", ".", "1.5", " ", " ", " ", "\n",
    "\r\n", "\t", "<", "<", ">", "=", "-", "--", "(", ")", "(*", "*)", "#", "\"", "'", "\\", "😀",
];
const WORDS: [&str; 6] = ["a", "ab", "if", "b1", "é", "a_b"];
const SYMBOLS: [&str; 14] =
    ["<", "<=", "<<>", "-", "--", "-a", "#1", ".", "=", "_", "1", "<é", "\"", "😀"];
const PATTERNS: [&str; 24] = [
    r"/[a-z]+/",
    r"/[ab]/",
    r"/\w+/",
    r"/[0-9]+/ int",
    r"/[0-9]+\.[0-9]+/ real",
    r"/a+b/",
    r"/a|ab|ab1/",
    r"/<.*?>/",
    r"/[^<\n(]+/",
    r"/./",
    r"/ +/",
    r"/\n */",
    r"/^[a-z]+/",
    r"/[a-z]+$/",
    r"/\ba\b/",
    r"/(?i)if|é/",
    r#"/"([^"\\]|\\.)*"/ string"#,
    r"/[a-z]+/ before /\s*\(/",
    r"/[<=]+/ not-before /a/",
    r"/-/ after /\w/",
    r"/[a-z]+/ if length == 2",
    r"/</ balanced />/",
    r"/</ until />/ unless /\n/",
    r"/-/ closed-by /-/",
];
const SKIPPED: [&str; 3] = [r"/#.*/ skip", r"/[ \t]+/ skip", r"/--/ skip before / /"];
const SPECIALS: [&str; 8] = ["Id", "Int", "Real", "Str", "Char", "NewLine", "Space", "Tab"];
const SETTINGS: [&str; 9] = [
    "SkipWhiteChars = No",
    "CaseSensitive = Yes",
    "CaseSensitive = No",
    "UnderlineChar = Yes",
    "UseLocale = Yes\nLocale = czech",
    "CommentLine = --",
    "CommentStart1 = (*\nCommentEnd1 = *)",
    "StrDelim = '",
    "DecimalPoint = -",
];

fn some<'a>(rng: &mut Rng, items: &[&'a str], one_in: u8) -> Vec<&'a str> {
    let mut chosen: Vec<_> = items.iter().copied().filter(|_| rng.u8(..one_in) == 0).collect();
    rng.shuffle(&mut chosen);
    chosen
}

/// The settings, and the special terminals that they name.
fn settings(rng: &mut Rng) -> (String, Vec<&'static str>) {
    let specials = some(rng, &SPECIALS, 3);
    let names: String = specials.iter().map(|name| format!("{name}Name = {name}\n")).collect();
    let others = some(rng, &SETTINGS, 4).join("\n");
    (format!("[Language]\nErrorRecovery = Yes\nExtended = Yes\n{names}{others}\n"), specials)
}

/// Writes each terminal's name.
fn classic(rng: &mut Rng) -> String {
    let (mut text, specials) = settings(rng);
    let mut names: Vec<_> = specials.iter().map(|name| name.to_string()).collect();
    for (section, shapes) in
        [("Keywords", some(rng, &WORDS, 2)), ("Symbols", some(rng, &SYMBOLS, 2))]
    {
        for shape in shapes {
            names.push(format!("t{}", names.len()));
            text += &format!("[{section}]\n{} = {shape}\n", names[names.len() - 1]);
        }
    }
    for name in names {
        text +=
            &format!("[Terminals]\n{name}\n[OutTerms]\n{name}\n[OutShapes]\n{name} = {name},\n");
        text += &format!("[Productions]\nS ::= [S] ({name}) <{name}>\n");
    }
    text + "[Language]\nStartingSymbol = S\n[Nonterminals]\nS\n[Productions]\nS ::=\n"
}

/// Writes each token. `Inner` stands in two places, so only the stack tells what may follow it.
fn short(rng: &mut Rng) -> String {
    let (mut text, specials) = settings(rng);
    text += pick(rng, &["", "", "Contextual = No\n", "Reserved = if\n", "ErrorRecovery = No\n"]);
    let mut terminals: Vec<_> = specials.iter().map(|name| name.to_string()).collect();
    let literals = [some(rng, &WORDS, 3), some(rng, &SYMBOLS, 3), vec![">", "b"]].concat();
    terminals.extend(literals.iter().map(|literal| format!("{literal:?}")));
    text += "[Tokens]\n";
    for (index, pattern) in some(rng, &PATTERNS, 5).iter().enumerate() {
        text += &format!("p{index} = {pattern}\n");
        terminals.push(format!("p{index}"));
    }
    for (index, pattern) in some(rng, &SKIPPED, 4).iter().enumerate() {
        text += &format!("s{index} = {pattern}\n");
    }
    rng.shuffle(&mut terminals);
    let items: Vec<_> = terminals
        .iter()
        .enumerate()
        .map(|(index, it)| format!("x:{it} `{index}[${{x}}]`"))
        .collect();
    let (outer, inner) = (items.join(" | "), items[..items.len() / 2].join(" | "));
    let closer = &items[items.len() - 1];
    format!(
        "{text}[Rules]\nS = ({outer} | \"(\" Inner \")\" | \"#\" Inner {closer})*\nInner = ({inner})*"
    )
}

fn check(language: fn(&mut Rng) -> String) {
    for mut rng in seeds(40) {
        let text = language(&mut rng);
        let language = load(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        for _ in 0..3 {
            let pieces = some(&mut rng, &PIECES, 2);
            let source: String = (0..40).filter_map(|_| rng.choice(&pieces).copied()).collect();
            agreed(&[Way::Scanner, Way::Plain, Way::Trickle], &language, &text, &source);
        }
    }
}

#[test]
fn classic_tokens() {
    check(classic);
}

#[test]
fn contextual_tokens() {
    check(short);
}
