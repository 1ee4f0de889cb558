//! The notations, and the errors for bad lines.

use extra::workbench::Notation;

use super::*;

pub const CALCULATOR: &str = r#"%{ char *brace = "%}"; %}
%define api.value.type {union}
%token <std::pair<int, int>> NUM 300 "number"
%token ARROW "=>"
%nonassoc '<'
%left '+' '-'
%right '^'
%precedence NEG
%expect 0
%start lines
%%
exp[result]: "number" { if (x) { s = "}"; c = '}'; } /* } */ }
   | exp '+' exp | exp '-' exp | exp '^' exp | exp '<' exp
   | '-' exp %prec NEG   // unary
lines: %empty ; | lines { enter(); } exp "=>" '\n' ;
%%
anything ' at { all
"#;

fn errors(name: &str, text: &str) -> Vec<String> {
    places(Grammar::from_text(name, text, &Options::default()).unwrap_err().diagnostics())
}

#[test]
fn plain_rules() {
    let text = "# a comment\nS → a '|' | eps\n\n  | 'S' \"'\" S'\nS' ::= ε | <epsilon> |\nS->x|$";
    let expected =
        ["S -> a |", "S ->", "S -> 'S' ' S'", "S' ->", "S' ->", "S' ->", "S -> x", "S -> '$'"];
    assert_eq!(rules(&analysis(text)), expected);
    let mut sorted = rules(&analysis(&transformed(text, &[])));
    sorted.sort_by_key(|rule| expected.iter().position(|it| it == rule));
    assert_eq!(sorted, expected);
    assert_eq!(parse("S -> 'S' '$' 'a b'", "S $ 'a b'", Method::Ll1)["accepted"], true);
}

#[test]
fn compact_notation_is_guessed_told_and_overridden() {
    let text = "S->aSb|<epsilon>";
    assert_eq!(rules(&analysis(text)), ["S -> a S b", "S ->"]);
    assert!(report(text, None, &Options::default()).contains("compact notation"));
    assert_eq!(rules(&analysis("S -> id | ( S )")), ["S -> id", "S -> ( S )"]);
    assert_eq!(rules(&analysis("E->aE'\nE'->+E|ε")), ["E -> a E'", "E' -> + E", "E' ->"]);
    assert_eq!(rules(&analysis("E -> ELSE E'\nE' -> x")), ["E -> ELSE E'", "E' -> x"]);
    let read_as = |text, notation| {
        let mut options = options(Format::Json);
        options.notation = Some(notation);
        let grammar = Grammar::from_text("g", text, &options).unwrap();
        rules(&json(&workbench::analyze(&grammar, None, &options).unwrap()))
    };
    assert_eq!(read_as(text, Notation::Spaced), ["S -> aSb", "S ->"]);
    assert_eq!(read_as("S->ab|eps", Notation::Compact), ["S -> a b", "S ->"]);
    // What `transform` prints must not be taken for compact.
    assert_eq!(rules(&analysis(&transformed("D -> 'ID' D | x", &[]))), ["D -> ID D", "D -> x"]);
}

#[test]
fn every_bad_line_is_reported() {
    let text = "S -> a\nno arrow\n-> a\nA B -> c\nA -> 'x\nA -> a -> b\nA -> ‘a’\n'a' -> b";
    let expected = ["2:1", "3:1", "4:1", "5:6", "6:8", "7:6", "8:1"].map(|at| format!("E601 {at}"));
    assert_eq!(errors("g", text), expected);
    assert_eq!(errors("g", "| a"), ["E601 1:1"]);
    assert_eq!(errors("g", "# nothing\n"), ["E604 1:10"]);
}

#[test]
fn likely_slips_get_warnings() {
    let grammar =
        grammar("Sum -> Term + Term | 'Id'\nSum -> Sum || x # a comment\nSum -> y # oops");
    assert_eq!(places(grammar.warnings()), ["W601 1:8", "W602 2:12", "W602 3:10"]);
    for (text, place) in [
        ("Sum -> (Sum) | x", "1:8"),
        ("S->aX|b", "1:4"),
        ("S -> a | b\nS -> a", "2:6"),
        ("1) S -> a | b\n2) S -> c\n3) S -> d", "2:1"),
        ("S -> a S | λ", "1:12"),
        ("S -> a $", "1:8"),
        ("E -> E + id | (E)", "1:10"),
    ] {
        assert_eq!(places(super::grammar(text).warnings()), [format!("W602 {place}")], "{text}");
    }
    for text in ["S->aSb|ab", "S->id|num", "sum -> sum-token 'λ' | '(sum)'"] {
        assert!(super::grammar(text).warnings().is_empty(), "{text}");
    }
    assert_eq!(parse("S -> a", "a $", Method::Ll1)["accepted"], true);
}

#[test]
fn files_as_people_save_them() {
    for text in [SUMS, CALCULATOR] {
        let saved = format!("\u{feff}{}", text.replace('\n', " \t\r\n"));
        assert_eq!(analysis(&saved), analysis(text));
    }
}

#[test]
fn yacc_rules() {
    let analysis = analysis(CALCULATOR);
    assert_eq!(analysis["start"], "lines");
    assert_eq!(rules(&analysis)[..2], ["exp -> NUM", "exp -> exp + exp"]);
    assert_eq!(rules(&analysis)[6..], ["lines ->", "$@1 ->", r"lines -> lines $@1 exp ARROW \n"]);
    let clash = super::analysis("%token a\n%%\ns: a 'a' '\\141' 's'");
    assert_eq!(rules(&clash), ["s -> a 'a' 'a' 's'"]);
}

#[test]
fn precedence_settles_conflicts() {
    let reductions = |sum: &str| {
        let parse = parse(CALCULATOR, &format!(r"{sum} => \n"), Method::Lalr1);
        (parse["accepted"] == true).then(|| words(&parse["parse"]))
    };
    assert_eq!(reductions("NUM - number '+' NUM").unwrap(), "7 8 1 1 3 1 2 9");
    assert_eq!(reductions("NUM ^ NUM ^ NUM").unwrap(), "7 8 1 1 1 4 4 9");
    assert_eq!(reductions("- NUM ^ NUM").unwrap(), "7 8 1 6 1 4 9");
    assert_eq!(reductions("NUM < NUM < NUM"), None);
    let expected = analysis("%expect 1\n%%\ne: e '+' e | 'x';");
    assert_eq!(expected["methods"]["lalr1"]["fits"], false);
}

#[test]
fn a_rule_may_name_the_end_of_input() {
    let text = "%token END 0\n%%\ns: 'a' END";
    let saved = table(&report(text, Some(Method::Lalr1), &options(Format::Table)));
    assert!(saved.parse("a", &Options::default()).unwrap().accepted);
    for &method in Method::ALL {
        assert_eq!(parse(text, "a", method)["accepted"], true);
    }
}

#[test]
fn bad_yacc() {
    assert_eq!(
        errors("g.y", "%tokn A\n%%\na: 1 ;\nb: %empty 'x' ;"),
        ["E602 1:1", "E602 3:4", "E602 4:4"]
    );
    assert_eq!(errors("g.y", "%%\na: 'x' { oops"), ["E602 2:8"]);
    assert_eq!(errors("g.y", "a: 'x';"), ["E602 1:1"]);
    assert_eq!(
        errors("g.y", "%token a\n%start z\n%%\na: b;"),
        ["E603 2:8", "E603 4:1", "E603 4:4"]
    );
}
