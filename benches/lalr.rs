//! `extra analyze --method lalr1`, printing included, against `bison -fsyntax-only`, by CPU time.
//!
//! The grammar is generated to have the size and the shape of PostgreSQL's: statements made of
//! optional clauses, one expression grammar with precedence, and hundreds of keywords that may also
//! be names, which is what makes the tables large.

use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use wait4::Wait4;

const ROUNDS: usize = 11;
const KEYWORDS: usize = 440;
const STATEMENTS: usize = 300;
/// Clauses come in three kinds, each opened by reserved words of its own, so that none conflict.
const CLAUSES_OF_A_KIND: usize = 80;
const OPENERS_OF_A_KIND: usize = 20;

const EXPRESSIONS: &str = "
%left OR
%left AND
%right NOT
%nonassoc '<' '>' '='
%left '+' '-'
%left '*' '/' '%'
%left CAST
%%
script: statement | script ';' statement;
name: IDENT | keyword;
path: name | path '.' label;
paths: path | paths ',' path;
type: path | path '(' NUMBER ')' | type '[' ']';
value: NUMBER | STRING | '(' statement ')';
exprs: expr | exprs ',' expr;
expr: value | path | path '(' ')' | path '(' exprs ')' | '(' exprs ')' | NOT expr | '-' expr
  | expr OR expr | expr AND expr | expr '<' expr | expr '>' expr | expr '=' expr | expr '+' expr
  | expr '-' expr | expr '*' expr | expr '/' expr | expr '%' expr | expr CAST type;
";

fn grammar() -> String {
    let rng = &mut Rng::with_seed(1);
    let keywords: Vec<_> = (0..KEYWORDS).map(|number| format!("KEYWORD_{number}")).collect();
    let reserved: Vec<_> = (0..4 * OPENERS_OF_A_KIND).map(|it| format!("RESERVED_{it}")).collect();
    let all = [&keywords[..], &reserved[..]].concat();
    let statements: Vec<_> = (0..STATEMENTS).map(|number| format!("statement_{number}")).collect();
    let mut text = format!("%token IDENT NUMBER STRING {}{EXPRESSIONS}", all.join(" "));
    let mut rule =
        |left: &str, rights: &[String]| text += &format!("{left}: {};\n", rights.join("\n  | "));
    rule("keyword", &keywords);
    rule("label", &[&all[..], &["IDENT".into()]].concat());
    rule("statement", &statements);
    let operand = |rng: &mut Rng| {
        let operands = ["name", "path", "paths", "type", "'(' expr ')'", "NUMBER", "STRING"];
        if rng.bool() {
            operands[rng.usize(..operands.len())]
        } else {
            &keywords[rng.usize(..KEYWORDS)]
        }
    };
    for kind in 0..3 {
        for number in 0..CLAUSES_OF_A_KIND {
            let opener =
                |step| &reserved[kind * OPENERS_OF_A_KIND + (number + step) % OPENERS_OF_A_KIND];
            let forms =
                (0..rng.usize(1..=7)).map(|step| format!("{} {}", opener(step), operand(rng)));
            rule(
                &format!("clause_{kind}_{number}"),
                &forms.chain(["%empty".into()]).collect::<Vec<_>>(),
            );
        }
    }
    // Clauses are used in turn, so that none is useless.
    let mut uses = [0; 3];
    for (number, statement) in statements.iter().enumerate() {
        let verb = &reserved[3 * OPENERS_OF_A_KIND + number % OPENERS_OF_A_KIND];
        let forms = (0..rng.usize(1..=5)).map(|form| {
            let mut right =
                format!("{verb} {} {} {}", keywords[number], keywords[form], operand(rng));
            for (kind, used) in uses.iter_mut().enumerate().skip(rng.usize(..=3)) {
                *used += 1;
                right += &format!(" clause_{kind}_{}", *used % CLAUSES_OF_A_KIND);
            }
            right
        });
        rule(statement, &forms.collect::<Vec<_>>());
    }
    text
}

/// User and system time of one run, whose output goes to a file.
fn cpu_seconds(words: &[&str], folder: &Path) -> Result<f64, Box<dyn Error>> {
    let output = File::create(folder.join("output"))?;
    let mut command = Command::new(words[0]);
    let ended = command.args(&words[1..]).current_dir(folder).stdout(output).spawn()?.wait4()?;
    if !ended.status.success() {
        return Err(format!("`{}` failed", words.join(" ")).into());
    }
    Ok((ended.rusage.utime + ended.rusage.stime).as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    std::fs::write(folder.join("sql.y"), grammar())?;
    let bison = ["bison", "-fsyntax-only", "-Werror", "sql.y"];
    let extra = [env!("CARGO_BIN_EXE_extra"), "analyze", "sql.y", "--method", "lalr1"];
    let (mut theirs, mut ours) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        theirs.push(cpu_seconds(&bison, folder)?);
        ours.push(cpu_seconds(&extra, folder)?);
    }
    let report = std::fs::read_to_string(folder.join("output"))?;
    let [first, last] =
        [report.lines().next(), report.lines().last()].map(Option::unwrap_or_default);
    println!("{first}\n{last}\n{:.1} MB of tables", report.len() as f64 / 1e6);
    let [theirs, ours] = [theirs, ours].map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    println!(
        "CPU, median of {ROUNDS}: bison {theirs:.3} s, extra {ours:.3} s, ratio {:.2}",
        ours / theirs
    );
    if !last.starts_with("The grammar is LALR(1)") {
        return Err("Bison finds no conflict, but extra does".into());
    }
    Ok(())
}
