//! Answers that the papers and the textbooks give.

use super::*;

const SASEK: &str = "S -> E\nE -> E + T | T\nT -> T * F | F\nF -> num | id | ( E )";
const FOLPRECHT: &str = "S -> a A a | b A b | a B b | b B a\nA -> a\nB -> a";

fn fitting(analysis: &Value) -> String {
    let methods = analysis["methods"].as_object().unwrap().iter();
    methods.filter(|it| it.1["fits"] == true).map(|it| &**it.0).collect::<Vec<_>>().join(" ")
}

pub fn conflicts(text: &str, method: &str) -> Vec<String> {
    let show = |it: &Value| {
        let (kind, on) = (it["kind"].as_str().unwrap(), words(&it["lookahead"]));
        format!("{kind} on {on}, rules {}: {}", words(&it["rules"]), words(&it["input"]))
    };
    analysis(text)["methods"][method]["conflicts"].as_array().unwrap().iter().map(show).collect()
}

#[test]
fn sasek_table_2_1() {
    let analysis = analysis(SASEK);
    let row =
        |name: &str| ["first", "follow", "dlrf", "nlrf"].map(|set| words(&analysis[set][name]));
    assert_eq!(row("S"), ["num id (", "$", "", "$"]);
    assert_eq!(row("E"), ["num id (", "+ ) $", "+", ") $"]);
    assert_eq!(row("T"), ["num id (", "+ * ) $", "*", "+ ) $"]);
    assert_eq!(row("F"), ["num id (", "+ * ) $", "", "+ * ) $"]);
    assert_eq!(fitting(&analysis), "kind slr1 lalr1 lr1 shift-reduce");
}

#[test]
fn sasek_example_2_2() {
    let parse = parse(SASEK, "num + num", Method::Kind);
    let show = |it: &Value| {
        let state = it["state"].as_str().unwrap();
        format!("{} {}{state}", it["position"], words(&it["stack"])).replace(' ', "")
    };
    // The terminals read, the stack, and last the position.
    let expected = "0[S->•E] 0[S->E•][E->•T] 0[S->E•][E->T•][T->•F] 0[S->E•][E->T•][T->F•][F->•num]
        1[S->E•][E->T•][T->F•][F->num•] 1[S->E•][E->T•][T->F•] 1[S->E•][E->T•] 1[S->E•][E->E•+T]
        2[S->E•][E->E+•T] 2[S->E•][E->E+T•][T->•F] 2[S->E•][E->E+T•][T->F•][F->•num]
        3[S->E•][E->E+T•][T->F•][F->num•] 3[S->E•][E->E+T•][T->F•] 3[S->E•][E->E+T•] 3[S->E•]";
    let steps: Vec<_> = parse["steps"].as_array().unwrap().iter().map(show).collect();
    assert_eq!(steps, expected.split_whitespace().collect::<Vec<_>>());
    assert_eq!(words(&parse["parse"]), "1 2 3 5 6 5 6");
}

#[test]
fn choleva_example_2_2_2() {
    let text = "S->AB|DE\nA->a\nB->bC\nC->c\nD->dF\nE->e\nF->fD";
    let analysis = analysis(text);
    assert_eq!(words(&analysis["unproductive"]), "D F");
    assert_eq!(words(&analysis["unreachable"]), "E");
    let reduced = transformed(text, &[Transformation::Reduce]);
    assert_eq!(reduced, "S -> A B\nA -> a\nB -> b C\nC -> c\n");
}

#[test]
fn folprecht_3_6() {
    let analysis = analysis(FOLPRECHT);
    assert_eq!(analysis["methods"]["lr1"]["states"], 14);
    assert_eq!(fitting(&analysis), "lr1");
    assert_eq!(words(&parse(FOLPRECHT, "b a b", Method::Lr1)["parse"]), "5 2");
    let error = workbench::parse(&grammar(FOLPRECHT), "b a b", Method::Lalr1, &Options::default());
    assert_eq!(places(error.unwrap_err().diagnostics()), ["E605 2:6"]);
}

#[test]
fn accepting_counts_as_a_reduction_in_lr0() {
    assert_eq!(conflicts("A -> A b | c", "lr0"), ["shift/reduce on , rules 0 1: c"]);
    assert_eq!(parse("S -> ( S ) | x", "x x", Method::Lr0)["accepted"], false);
}

#[test]
fn zagreb_grammars() {
    for (text, codes, word) in [
        ("S -> ( A S ) | ( b )\nA -> ( S a A ) | ( a )", 14, "(((b)a(a))(b))"),
        (
            "S -> ( b A S B ) | ( b A )\nA -> ( d S c a ) | ( e )\nB -> ( c A a ) | ( c )",
            21,
            "(b(e)(b(e))(c))",
        ),
        ("S -> ( L ) | x\nL -> S | L , S", 10, "(x,(x))"),
    ] {
        assert_eq!(analysis(text)["methods"]["shift-reduce"]["states"], codes);
        assert_eq!(parse(text, word, Method::ShiftReduce)["accepted"], true);
        assert_eq!(parse(text, &word[1..], Method::ShiftReduce)["accepted"], false);
    }
}

#[test]
fn put_gives_the_longest_code_that_is_possible() {
    // After `x a b` the stack ends in `a b`, but an A cannot stand there.
    let text = "S -> A c | x a B c\nA -> a b\nB -> b";
    assert_eq!(words(&parse(text, "x a b c", Method::ShiftReduce)["parse"]), "4 2");
    assert_eq!(conflicts("S -> a S | eps", "shift-reduce"), ["empty rule on , rules 2: "]);
}

#[test]
fn dragon_book_automata() {
    let methods = &analysis("S -> C C\nC -> c C | d")["methods"];
    assert_eq!([&methods["lalr1"]["states"], &methods["lr1"]["states"]], [7, 10]);
    assert_eq!(fitting(&analysis("S -> L = R | R\nL -> * R | id\nR -> L")), "lalr1 lr1");
    let parse = parse(SUMS, "id * id + id", Method::Slr1);
    assert_eq!(words(&parse["parse"]), "6 4 6 3 2 6 4 1");
    assert_eq!(words(&parse["steps"][5]["stack"]), "0 T 2 * 7 id 5");
}

#[test]
fn strong_ll_k() {
    let fits = |text, k| {
        let mut options = options(Format::Json);
        options.k = Some(k);
        json(&report(text, Some(Method::Llk), &options))["methods"]["llk"]["fits"] == true
    };
    // LL(2), but strong only from 3 on.
    let text = "S -> a A a a | b A b a\nA -> b | eps";
    assert_eq!([1, 2, 3].map(|k| fits(text, k)), [false, false, true]);
}

#[test]
fn conflicts_come_with_a_shortest_input() {
    let dangling = "S -> if c S | if c S else S | x";
    assert_eq!(conflicts(dangling, "lalr1"), ["shift/reduce on else, rules 1 2: if c x else"]);
    assert_eq!(conflicts(dangling, "lr1"), ["shift/reduce on else, rules 1 2: if c if c x else"]);
    assert_eq!(conflicts(dangling, "ll1"), ["first/first on if, rules 1 2: if"]);
    // The nearest A has the wrong lookahead for both of these.
    let far = "S -> A x | p q A y\nA -> B | C\nB -> eps\nC -> eps";
    assert_eq!(conflicts(far, "ll1")[1], "follow/follow on y, rules 3 4: p q y");
    let far = "S -> A x | p q A y\nA -> a B | a C\nB -> D\nC -> D\nD -> d";
    assert_eq!(conflicts(far, "lalr1")[1], "reduce/reduce on y, rules 5 6: p q a d y");
}

#[test]
fn recursion_and_cycles() {
    let analysis = analysis("S -> S a | A | H\nA -> B b\nB -> A | b\nH -> N H | h\nN -> eps");
    let show = |it: &Value| format!("{} {}", it["kind"], words(&it["nonterminals"]));
    let found: Vec<_> = analysis["left_recursion"].as_array().unwrap().iter().map(show).collect();
    assert_eq!(found, ["\"direct\" S", "\"indirect\" A B", "\"hidden\" H"]);
    assert_eq!(words(&analysis["cycles"][0]["nonterminals"]), "H");
}

#[test]
fn textbook_transformations() {
    let remove = [Transformation::RemoveLeftRecursion];
    assert_eq!(
        transformed(SUMS, &remove),
        "E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | id\n"
    );
    assert_eq!(
        transformed("S -> A a | b\nA -> A c | S d | eps", &remove),
        "S -> A a | b\nA -> b d A' | A'\nA' -> c A' | a d A' | ε\n"
    );
    assert_eq!(
        transformed("S -> i E t S | i E t S e S | a\nE -> b", &[Transformation::LeftFactor]),
        "S -> i E t S S' | a\nS' -> ε | e S\nE -> b\n"
    );
    let empty = workbench::transform(&grammar("S -> S a"), &remove, &Options::default());
    assert_eq!(places(empty.unwrap_err().diagnostics()), ["E606 1:6"]);
}
