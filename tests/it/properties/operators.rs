//! Random tables of operators group as a plain precedence climber groups them.

use std::iter::Peekable;
use std::slice::Iter;

use fastrand::Rng;

use super::{agreed, load, pick, seeds};
use crate::cases::Way;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Prefix,
    Infix,
    Postfix,
    /// `a op b : c`
    Ternary,
}

#[derive(Debug, Clone, Copy)]
struct Operator {
    form: Form,
    grouping: &'static str,
    level: i64,
    number: usize,
}

impl Operator {
    fn random(rng: &mut Rng, number: usize) -> Self {
        use Form::*;
        let form = pick(rng, &[Prefix, Infix, Infix, Infix, Postfix, Ternary]);
        let grouping = pick(rng, &["left", "left", "right", "right", "nonassoc"]);
        Self { form, grouping, level: rng.i64(-3..6), number }
    }

    fn rule(self) -> String {
        let Self { grouping, level, number, .. } = self;
        let items = match self.form {
            Form::Prefix => "OP b:E `(# ${b})`",
            Form::Infix => "a:E OP b:E `(${a} # ${b})`",
            Form::Postfix => "a:E OP `(${a} #)`",
            Form::Ternary => "a:E OP m:E \":\" b:E `(${a} # ${m} : ${b})`",
        };
        let items = items.replace("OP", "\"#\"").replace('#', &format!("o{number}"));
        format!("E = %{grouping} {level} {items}")
    }

    /// The least level of the operand on this side.
    fn floor(self, side: &str) -> i64 {
        self.level + i64::from(self.grouping != side)
    }
}

#[derive(Debug, Clone, Copy)]
enum Word {
    Plain(&'static str),
    Operator(Operator),
}

fn expression(rng: &mut Rng, table: &[Operator], depth: u8, words: &mut Vec<Word>) {
    let operator = pick(rng, table);
    if depth == 0 || rng.u8(..6) == 0 {
        return words.push(Word::Plain("x"));
    } else if rng.u8(..8) == 0 {
        words.push(Word::Plain("("));
        expression(rng, table, depth - 1, words);
        return words.push(Word::Plain(")"));
    } else if operator.form != Form::Prefix {
        expression(rng, table, depth - 1, words);
    }
    words.push(Word::Operator(operator));
    if operator.form == Form::Ternary {
        expression(rng, table, depth - 1, words);
        words.push(Word::Plain(":"));
    }
    if operator.form != Form::Postfix {
        expression(rng, table, depth - 1, words);
    }
}

/// Nothing if an operator's left operand is looser than it allows.
fn climb(words: &mut Peekable<Iter<Word>>, floor: i64) -> Option<String> {
    let enclosed = |words: &mut Peekable<Iter<Word>>| {
        climb(words, i64::MIN).filter(|_| matches!(words.next(), Some(Word::Plain(")" | ":"))))
    };
    let (mut left, mut level) = match *words.next()? {
        Word::Plain("(") => (enclosed(words)?, i64::MAX),
        Word::Plain(name) => (name.to_owned(), i64::MAX),
        Word::Operator(it) => {
            (format!("(o{} {})", it.number, climb(words, it.floor("right"))?), it.level)
        }
    };
    while let Some(&Word::Operator(it)) =
        words.next_if(|word| matches!(word, Word::Operator(it) if it.level >= floor))
    {
        if level < it.floor("left") {
            return None;
        }
        left = format!("({left} o{}", it.number);
        if it.form == Form::Ternary {
            left += &format!(" {} :", enclosed(words)?);
        }
        if it.form != Form::Postfix {
            left += &format!(" {}", climb(words, it.floor("right"))?);
        }
        (left, level) = (left + ")", it.level);
    }
    Some(left)
}

const BASE: &str = r#"
[Tokens]
rule = /«[^»]*»/ string
[Rules]
S = ("def" r:rule { locdef; defrule r; locuse } | "undef" r:rule { locdef; undefrule r; locuse })* E
E = "x" `x` | "(" E ")" | a:E "never" `${a}`
"#;

#[test]
fn operators_of_the_language_and_of_changes() {
    let (mut accepted, mut refused) = (0, 0);
    for mut rng in seeds(40) {
        let mut table: Vec<_> = (0..7).map(|number| Operator::random(&mut rng, number)).collect();
        let (own, added) = table.split_at(rng.usize(..=table.len()));
        let text = own.iter().fold(BASE.to_owned(), |text, it| text + &it.rule() + "\n");
        let language = load(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let mut changes: String = added.iter().map(|it| format!("def «{}» ", it.rule())).collect();
        if rng.bool() {
            let (old, new) = (table[0], Operator::random(&mut rng, 0));
            changes += &format!("undef «{}» def «{}» ", old.rule(), new.rule());
            table[0] = new;
        }
        for _ in 0..6 {
            let mut words = Vec::new();
            expression(&mut rng, &table, 3, &mut words);
            let source = words.iter().fold(changes.clone(), |source, word| match word {
                Word::Plain(word) => format!("{source}{word} "),
                Word::Operator(operator) => format!("{source}o{} ", operator.number),
            });
            let wanted = climb(&mut words.iter().peekable(), i64::MIN);
            *if wanted.is_some() { &mut accepted } else { &mut refused } += 1;
            let outcome = agreed(&[Way::Plain, Way::Traced], &language, &text, &source);
            assert_eq!(outcome.target, wanted, "{text}\n{source}\n{:?}", outcome.reported);
        }
    }
    assert!(accepted > 100 && refused > 10, "{accepted} accepted, {refused} refused");
}

#[test]
fn twelve_hundred_levels() {
    let level = |number: usize| Operator {
        form: Form::Infix,
        grouping: ["left", "right"][number % 2],
        level: number as i64,
        number,
    };
    let text = (0..1200).fold(BASE.to_owned(), |text, it| text + &level(it).rule() + "\n");
    let (mut rng, mut words, mut source) =
        (Rng::with_seed(0), vec![Word::Plain("x")], "x".to_owned());
    for number in (0..300).map(|_| rng.usize(..1200)) {
        words.extend([Word::Operator(level(number)), Word::Plain("x")]);
        source += &format!(" o{number} x");
    }
    let target = load(&text).unwrap().translate_str(&source).ok();
    assert_eq!(target, climb(&mut words.iter().peekable(), i64::MIN));
}
