//! Tables that a person types.

use super::*;

/// The third grammar of the Zagreb paper, with a Put table that works.
pub const LISTS: &str = "
[Rules]
1) S -> ( L )
2) S -> x
3) L -> S | L , S

[Actions]
|    | (     | )  | x     | ,  | $      |
|----|-------|----|-------|----|--------|
| ∇  | shift | .  | shift | .  | .      |
  (1   s       .    s       .    .
  x1   r2      r2   r2      r2   r2
  )1   r1      r1   r1      r1   r1
  ,1   s       .    s       .    .
  S1   .       r3   .       r3   .
  S2   .       r4   .       r4   .
  L1   .       s)1  .       s,1  .
S3 $ -> accept

[Put]
     (   x   S   L
∇    (1  x1  S3  -
(1   (1  x1  S1  L1
,1   (1  x1  S2  -
";

fn errors(text: &str, word: &str) -> Vec<String> {
    let options = Options::default();
    let run = Table::from_text("t", text, &options).and_then(|table| table.parse(word, &options));
    places(run.unwrap_err().diagnostics())
}

#[test]
fn a_typed_table_runs() {
    let run = |word| json(&table(LISTS).parse(word, &options(Format::Json)).unwrap().report);
    assert_eq!(words(&run("(x,(x))")["parse"]), "2 3 2 3 1 4 1");
    assert_eq!(words(&run("(x x)")["error"]["expected"]), ") ,");
}

#[test]
fn the_table_in_the_manual_runs() {
    let mut listings = include_str!("../../../docs/workbench.md").split("```");
    let text = listings.find(|it| it.starts_with("text\n[Rules]")).unwrap();
    let run = table(&text["text".len()..]).parse("((x))", &options(Format::Json));
    assert_eq!(words(&json(&run.unwrap().report)["parse"]), "2 1 1");
}

#[test]
fn bad_cells_are_all_reported() {
    let text =
        LISTS.replace("r2   r2\n", "r2   r9\n").replace("x1  S2", "x1  S7").replace("s)1", "go");
    assert_eq!(errors(&text, ""), ["E607 12:34", "E607 17:16", "E607 24:14"]);
    assert_eq!(errors(&LISTS.replace("S2  -", "S2"), ""), ["E607 24:1"]);
    assert_eq!(errors(&LISTS.replace("2) S", "5) S"), ""), ["E607 4:1"]);
    assert_eq!(errors(&format!("{LISTS}∇ x -> x1"), ""), ["E607 25:8"]);
    assert_eq!(errors(SUMS, ""), ["E607 1:1"]);
}

#[test]
fn inconsistent_tables_are_refused() {
    // As printed in the paper, Put never gives S3.
    assert_eq!(errors(&LISTS.replace("x1  S3", "x1  S1"), "x"), ["E608 18:9"]);
    assert_eq!(errors(&LISTS.replace("x1   r2", "x1   r1"), "x"), ["E608 12:8"]);
    // These show only on a word.
    assert_eq!(errors(&LISTS.replace(".       r3   .", ".       r4   ."), "(x)"), ["E608 15:16"]);
    assert_eq!(errors(&LISTS.replace("x1  S1", "x1  S3"), "(x"), ["E608 18:9"]);
    let ambiguous = report("E -> E + E | x", Some(Method::Lalr1), &options(Format::Table));
    assert!(errors(&ambiguous, "x")[0].starts_with("E608"));
}

#[test]
fn loops_are_caught() {
    let circling =
        "[Rules]\nS -> S | a\n[Actions]\n a $\n0 s1 .\n1 r2 r2\n2 r1 acc\n[Goto]\n0 S -> 2";
    assert!(table(circling).parse("a", &Options::default()).unwrap().accepted);
    assert_eq!(errors(circling, "a a"), ["E609 7:3"]);
    let growing =
        "[Rules]\nS -> eps\n[Actions]\n0 $ -> r1\n1 $ -> r1\n2 $ -> acc\n[Put]\n S\n0 1\n1 1";
    assert_eq!(errors(growing, "")[0], "E608 6:8");
    let growing = "[Rules]\nS -> a | eps\n[Actions]\n a $\n0 r2 r2\n1 r2 acc\n[Put]\n S\n0 1\n1 1";
    assert_eq!(errors(growing, "a"), ["E609 6:3"]);
}

#[test]
fn awkward_symbols_and_wide_tables_are_saved_and_read_again() {
    let awkward =
        "S -> '|' | '#' | \"'\" | '->' | . | - | '$' | 'S' | 'eps' | [ ] | 'a b' | s | '---'";
    let wide = (0..60).fold(awkward.to_owned(), |text, number| format!("{text} | t{number}"));
    for text in [awkward, &wide, "S -> '---'"] {
        for method in [Method::Lr0, Method::ShiftReduce] {
            let saved = table(&report(text, Some(method), &options(Format::Table)));
            for word in
                ["|", "#", "'", "->", ".", "-", "$", "S", "eps", "[]", "'a b'", "s", "---", "t59"]
            {
                let again = saved.parse(word, &Options::default()).unwrap().accepted;
                assert_eq!(parse(text, word, method)["accepted"], again, "{word}");
            }
        }
    }
}
