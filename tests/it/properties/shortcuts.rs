//! Random actions do the same by the VM's shortcuts as by the definitions of their instructions.

use fastrand::Rng;

use super::{agreed, load, pick, seeds};
use crate::cases::Way;

const LANGUAGE: &str = r#"
[Variables]
text = ""
[Maps]
known[a "é" ab] = X
[Tokens]
word   = /[^;]+/
marked = /!!/ if @flag
[Templates]
wrapped(x)  = `<i a="${x}">${x}</i>`
returned(x) = { local @text = x; return @text|trim }
both(x)     = { emit x; return x|length }
[Rules]
Words = { @list = []; @flag = 0 } (Word | marked `M` | ";")*
Again = (t:word `[${t}]` | ";")*
"#;

const FILTERS: [&str; 21] = [
    "trim",
    "lower",
    "raw",
    "str",
    "xml",
    "latex",
    "entities",
    "unurl",
    "length",
    r#"find("b")"#,
    r#"find("é")"#,
    "slice(1)",
    "slice(-2)",
    "slice(1, -1)",
    "slice(3, 40)",
    "match(/[a-zé]+/)",
    "match(/a(b*)/)",
    r"match(/b*\z/)",
    r#"replace(/[&é]/, "-")"#,
    r#"replace(/\Az/, "")"#,
    "as(Again)",
];
const TESTS: [&str; 7] = ["==", "!=", "<", ">=", "starts", "contains", "or"];
const PIECES: [&str; 15] =
    ["a", "b", "A", "ab", "é", "Ж", " ", "&amp;", "<", "%41", "-", ",", "\"", ";", ";!!;"];

fn value(rng: &mut Rng, depth: u8) -> String {
    if depth == 0 {
        return pick(rng, &["w", "w", "w", "@text", r#""ab""#, r#""""#, "2"]).to_owned();
    }
    let [one, other] = [(); 2].map(|()| value(rng, depth - 1));
    match rng.u8(..9) {
        0 => format!("{}({one})", pick(rng, &["wrapped", "returned", "both"])),
        1 => format!("`,${{{one}}}&${{{other}}}`"),
        2 => format!("({one} {} {other})", pick(rng, &TESTS)),
        3 => format!("({one} in known ? known[{one}] : {other})"),
        4 => format!("[{one}, {other}][{}]", rng.i8(-2..2)),
        _ => format!("({one}|{})", pick(rng, &FILTERS)),
    }
}

fn statement(rng: &mut Rng) -> String {
    let [one, other] = [2, 1].map(|depth| value(rng, depth));
    match rng.u8(..11) {
        7 => format!("push {other}|length; add s{}, s{}; put s0", rng.u8(..3), rng.u8(..3)),
        0 => format!("@text = {one}|slice(0, 50)"),
        1 => format!("local @text = {one}"),
        2 => format!("known[{other}] = {one}"),
        3 => format!("append @list, {one}"),
        4 => format!("@copy = @list; append @copy, {other}; for item in @list {{ emit item }}"),
        5 => format!("@flag = {one}|length mod 2"),
        6 => format!("if {one} {{ emit {other} }}"),
        _ => format!("emit {one}"),
    }
}

#[test]
fn shortcuts_do_what_their_instructions_do() {
    let mut written = 0;
    for mut rng in seeds(120) {
        let action = Vec::from_iter((0..4).map(|_| statement(&mut rng))).join("\n");
        let escape = pick(&mut rng, &["none", "xml", "latex"]);
        let settings =
            format!("[Language]\nErrorRecovery = Yes\nSkipWhiteChars = No\nEscape = {escape}");
        let text = format!("{settings}{LANGUAGE}Word = w:word {{\n{action}\n}}\n");
        let source: String = (0..60).map(|_| pick(&mut rng, &PIECES)).collect();
        let language = load(&text).unwrap_or_else(|error| panic!("{error}"));
        let outcome = agreed(&[Way::Plain, Way::Scanner], &language, &text, &source);
        written += outcome.target.map_or(0, |target| target.len());
    }
    assert!(written > 10_000, "the actions fail too early to test anything");
}
