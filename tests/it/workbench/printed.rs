//! Grammars and tables as books and papers print them.

use extra::workbench::Notation;

use super::*;
use crate::support::Folder;

#[test]
fn rules_may_be_numbered() {
    for text in [
        "1) S -> a S\n2) S -> b",
        "1: S → a S\n2: | b",
        "1.S->aS\n2.S->b",
        "(1) S ::= a S | b",
        "1\tS -> a S\n2\tS -> b",
    ] {
        assert_eq!(rules(&analysis(text)), ["S -> a S", "S -> b"], "{text}");
        assert!(grammar(text).warnings().is_empty(), "{text}");
    }
    let names = "1 ::= 1.5 2.a\n1.5 -> x\n2.a -> y";
    assert_eq!(rules(&analysis(names)), ["1 -> 1.5 2.a", "1.5 -> x", "2.a -> y"]);
}

#[test]
fn names_may_stand_in_brackets() {
    for (text, expected) in [
        (
            "<S> → (b<A>)\n<A> → (d<S>ca)|<epsilon>",
            "<S> -> ( b <A> ); <A> -> ( d <S> c a ); <A> ->",
        ),
        ("<E>→x<E'>\n<E'>→+<E>", "<E> -> x <E'>; <E'> -> + <E>"),
        (
            "‹a clause› → ‹a noun›‹verb›\n‹a noun› → Ann\n‹verb› → sings",
            "‹a clause› -> ‹a noun› ‹verb›; ‹a noun› -> Ann; ‹verb› -> sings",
        ),
        (
            "<sum> ::= <sum>+id | (<sum>); | id:=<sum>\"!\"",
            "<sum> -> <sum> + id; <sum> -> ( <sum> ) ;; <sum> -> id := <sum> !",
        ),
        ("<S> → if c then <S> | (<S>)", "<S> -> if c then <S>; <S> -> ( <S> )"),
        ("⟨e⟩ → ⟨e⟩ < x > y | <= ⟨a name⟩", "⟨e⟩ -> ⟨e⟩ < x > y; ⟨e⟩ -> <= '⟨a name⟩'"),
        ("<p> ::= <b>x</b> <p>", "<p> -> <b>x</b> <p>"),
    ] {
        assert_eq!(rules(&analysis(text)).join("; "), expected);
        assert_eq!(rules(&analysis(&transformed(text, &[]))).join("; "), expected);
    }
    let misspelt = grammar("<a list> ::= x <a lsit>");
    assert!(misspelt.warnings()[0].to_string().contains("did you mean `<a list>`"));
}

#[test]
fn names_with_spaces_last_through_transformations_and_tables() {
    let text = "‹a list› → ‹a list›,‹an item› | ‹an item›\n‹an item› → x";
    let changed = transformed(text, Transformation::ALL);
    assert_eq!(parse(&changed, "x,x", Method::Ll1)["accepted"], true);
    for method in [Method::Lalr1, Method::ShiftReduce] {
        let saved = table(&report(text, Some(method), &options(Format::Table)));
        assert!(saved.parse("x,x", &Options::default()).unwrap().accepted);
    }
}

#[test]
fn plain_rules_are_plain_under_any_name() {
    let mut options = options(Format::Json);
    for name in ["g.y", "g.lng"] {
        let grammar = Grammar::from_text(name, "# sums\nE -> E + x | x", &options).unwrap();
        assert_eq!(
            json(&workbench::analyze(&grammar, None, &options).unwrap())["notation"],
            "spaced"
        );
    }
    options.notation = Some(Notation::Spaced);
    let error = Grammar::from_text("g.y", "E = x", &options).unwrap_err();
    assert_eq!(places(error.diagnostics()), ["E601 1:1"]);
}

#[test]
fn another_start_symbol() {
    let language = "[Rules]\nS = \"(\" T \")\"\nT = \"x\" | \"x\" \"y\"";
    let folder = Folder::new().with("g", SUMS).with("g.lng", language).with("b", "<S>→a<T>\n<T>→x");
    let folder = folder.with("g.y", "%start s\n%%\ns: 'a' T; T: 'x';");
    for (file, word) in [("g", "id*id"), ("g.lng", "x"), ("g.y", "x"), ("b", "x")] {
        for method in ["kind", "lalr1", "earley"] {
            folder.extra(&format!("parse {file} {word} --method {method} --start T")).exits(0);
        }
        folder.extra(&format!("analyze {file} --start Nothing")).exits(2).says("`Nothing`");
    }
    folder.extra("parse g id+id --method lalr1 --start T").exits(1);
    folder.extra("transform b --start <T> --reduce").prints("<T> -> x\n");
}

#[test]
fn every_method_names_a_duplicate_rule() {
    let methods = &analysis("S -> x A\nA -> a b | c | a b")["methods"];
    for method in Method::ALL {
        let conflict = &methods[method.name()]["conflicts"][0];
        assert_eq!(conflict["kind"], "duplicate rule", "{method:?}");
        assert_eq!(words(&conflict["rules"]), "2 4");
    }
    let mixed = &analysis("S -> a | a b | a")["methods"]["ll1"]["conflicts"][0];
    assert_eq!(mixed["kind"], "first/first");
    assert!(words(&mixed["choices"]).ends_with("(a duplicate of rule 1)"));
}

/// In the Zagreb paper's form: the bottom last, blank cells between tabs, and its words for actions.
const NESTED: &str = "[Rules]
1) <S> → (<S>)
2) <S> → x
[Put]
\t(\t)\tx\t<S>
(1\t(1\t\tx1\t<S>1
<S>1\t\t)1\t\t
∇\t(1\t\tx1\t<S>2
[Actions]
\t(\t)\tx\t⊥
x1\tReduciraj2()\tReduciraj2()\tReduciraj2()\tReduciraj2()
(1\tPomakni()\tPomakni()\tPomakni()\tOdbaci()
)1\tReduciraj1()\tReduciraj1()\tReduciraj1()\tReduciraj1()
<S>1\tPomakni()\tPomakni()\tPomakni()\tOdbaci()
<S>2\t\t\t\tPrihvati()
∇\tPomakni()\tPomakni()\tPomakni()\tOdbaci()
";

#[test]
fn a_table_as_the_zagreb_paper_has_it() {
    for text in [NESTED.to_owned(), NESTED.replace('\t', " | "), NESTED.replace('∇', "floor")] {
        let run = |word| json(&table(&text).parse(word, &options(Format::Json)).unwrap().report);
        assert_eq!(words(&run("((x))")["parse"]), "2 1 1");
        assert_eq!(run("(x")["accepted"], false);
    }
}

#[test]
fn the_order_of_rows_changes_nothing() {
    for method in [Method::Lalr1, Method::ShiftReduce] {
        let saved = report(SUMS, Some(method), &options(Format::Table));
        let run =
            |text: &str| table(text).parse("id*(id+id)", &options(Format::Json)).unwrap().report;
        let mut lines: Vec<_> = saved.lines().collect();
        let first = lines.iter().position(|&line| line == "[Actions]").unwrap() + 2;
        let rows = lines[first..].iter().position(|line| line.is_empty()).unwrap();
        for seed in 0..20 {
            fastrand::Rng::with_seed(seed).shuffle(&mut lines[first..first + rows]);
            assert_eq!(run(&lines.join("\n")), run(&saved));
        }
    }
}
