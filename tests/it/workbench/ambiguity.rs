//! Every tree of a word, short words, and a shortest word with two trees.

use std::collections::BTreeSet;

use super::random::{language, random_grammar};
use super::*;
use crate::support::Folder;

const DANGLING_ELSE: &str = "S -> if c S | if c S else S | x";

fn earley(text: &str, word: &str) -> Value {
    json(&workbench::earley(&grammar(text), word, &options(Format::Json)).unwrap().report)
}

fn left_parses(parse: &Value) -> Vec<String> {
    parse["trees"].as_array().unwrap().iter().map(|tree| words(&tree["parse"])).collect()
}

#[test]
fn the_dangling_else_has_two_trees() {
    assert_eq!(words(&analysis(DANGLING_ELSE)["ambiguous"]), "if c if c x else x");
    assert_eq!(left_parses(&earley(DANGLING_ELSE, "if c if c x else x")), ["1 2 3 3", "2 1 3 3"]);
    assert_eq!(left_parses(&earley(DANGLING_ELSE, "if c x")), ["1 3"]);
}

#[test]
fn sums_have_catalan_many_trees() {
    for (operands, count) in (1..).zip([1, 1, 2, 5, 14, 42, 132, 429]) {
        let parse = earley("E -> E + E | x", &vec!["x"; operands].join("+"));
        assert_eq!(parse["tree_count"], count);
        assert_eq!(BTreeSet::from_iter(left_parses(&parse)).len(), count.min(100));
        assert_eq!(parse["more_trees"], count > 100);
    }
    assert_eq!(
        earley("E -> E + E | x", &["x"; 60].join("+"))["summary"],
        "over 10^15 trees (100 shown)"
    );
}

#[test]
fn empty_rules_cycles_and_duplicates_count() {
    assert_eq!(left_parses(&earley("S -> A A\nA -> a | eps", "a")), ["1 2 3", "1 3 2"]);
    assert_eq!(left_parses(&earley("S -> a | a", "a")), ["1", "2"]);
    let endless = earley("S -> S S | a | eps", "a");
    assert_eq!(endless["summary"], "infinitely many trees (100 shown)");
    assert_eq!(BTreeSet::from_iter(left_parses(&endless)).len(), 100);
    assert_eq!(left_parses(&earley("%token END 0\n%%\ns: 'a' END", "a")), ["1"]);
}

#[test]
fn long_lists_are_parsed_within_the_limit() {
    for text in ["S -> a S | eps", "S -> S a | eps"] {
        let parse = workbench::earley(&grammar(text), &"a".repeat(8000), &Options::default());
        assert!(parse.unwrap().accepted);
    }
}

#[test]
fn the_command_line() {
    let folder = Folder::new().with("g", "E -> E + E | x");
    let cut = folder.extra("parse g x+x+x+x --method earley --max-trees 2").exits(0).stdout;
    assert!(
        cut.ends_with("Accepted, with 5 trees (2 shown); --max-trees N shows more.\n"),
        "{cut}"
    );
    insta::assert_snapshot!("earley", folder.extra("parse g x+x --method Earley --steps").stdout);
    let rejected = folder.extra("parse g x++x --method earley").exits(1);
    rejected.prints("Rejected at symbol 3 (column 3): found `+`; expected `x`.\n");
    let dot = folder.extra("parse g x+x+x --method earley --format dot").exits(0).stdout;
    assert_eq!(dot.matches("label=\"x\"").count(), 6);
    folder.extra("parse g x --method lr1").exits(2).says("--method earley");
}

#[test]
fn a_long_ambiguous_word_is_found_among_expressions() {
    let text =
        "Stmt -> if Sum then Stmt | if Sum then Stmt else Stmt | id := Sum | while Sum do Stmt
        Stmt -> begin List end
        List -> Stmt | List ; Stmt
        Sum -> Sum + Term | Sum - Term | Term
        Term -> Term * Atom | Term / Atom | Atom
        Atom -> id | num | ( Sum )";
    let expected = "if id then if id then id := id else id := id";
    assert_eq!(words(&analysis(text)["ambiguous"]), expected);
}

#[test]
fn what_is_not_found_is_told_apart_from_what_is_not_there() {
    let proven = analysis(SUMS);
    assert!(proven["ambiguous"].is_null() && proven["unambiguous"] == true);
    let palindromes = analysis("S->aSa|bSb|ε");
    assert!(palindromes["ambiguous"].is_null() && palindromes["unambiguous"] == false);
    assert!(palindromes["unambiguous_below"].as_u64().unwrap() > 20);
    let settled = analysis("%left '+'\n%%\ne: e '+' e | 'x';");
    assert_eq!(words(&settled["ambiguous"]), "x + x + x");
}

/// The number of trees, up to 2, by trying every rule and every split. `height` bounds the cycles.
fn count_trees(rules: &[String], symbols: &str, word: &str, height: usize) -> usize {
    let Some(first) = symbols.chars().next() else { return usize::from(word.is_empty()) };
    let count_first = |head: &str| match first.is_uppercase() {
        true if height == 0 => 0,
        true => {
            let rights = rules.iter().filter_map(|rule| rule.strip_prefix(first));
            rights.map(|right| count_trees(rules, right, head, height - 1)).sum()
        }
        false => usize::from(head == &symbols[..1]),
    };
    let count = |at| match count_trees(rules, &symbols[1..], &word[at..], height) {
        0 => 0,
        rest => rest * count_first(&word[..at]),
    };
    (0..=word.len()).map(count).sum::<usize>().min(2)
}

#[test]
fn words_and_trees_agree_with_a_plain_count() {
    let mut found = 0;
    for seed in 4000..4300 {
        let text = random_grammar(seed);
        let analysis = analysis(&text);
        println!("{text}");
        let joined = |word: &Value| words(word).replace(' ', "");
        let short: BTreeSet<_> =
            language(&analysis).into_iter().filter(|it| it.len() <= 4).collect();
        let examples: Vec<_> =
            analysis["examples"].as_array().unwrap().iter().map(joined).collect();
        let mut lengths: Vec<_> = short.iter().map(String::len).collect();
        lengths.sort_unstable();
        lengths.truncate(10);
        assert!(examples.iter().map(String::len).filter(|&it| it <= 4).eq(lengths));
        assert!(examples.iter().all(|word| earley(&text, word)["accepted"] == true));

        let rules: Vec<_> =
            rules(&analysis).iter().map(|it| it.replace([' ', '-', '>'], "")).collect();
        let mut shortest = None::<usize>;
        for word in &short {
            let trees = left_parses(&earley(&text, word)).len().min(2);
            assert!(count_trees(&rules, "S", word, 4) <= trees, "{word}");
            shortest = shortest.into_iter().chain((trees == 2).then_some(word.len())).min();
        }
        let ambiguous = analysis["ambiguous"].is_array().then(|| joined(&analysis["ambiguous"]));
        assert_eq!(ambiguous.as_ref().map(String::len).filter(|&it| it <= 4), shortest);
        if let Some(word) = ambiguous {
            assert!(BTreeSet::from_iter(left_parses(&earley(&text, &word))).len() > 1);
            found += 1;
        }
    }
    assert!(found > 50, "{found}");
}
