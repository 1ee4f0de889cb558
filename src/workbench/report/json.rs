//! The report of `analyze`, for programs. `docs/workbench.md` lists the fields.

use serde_json::{Map, Value, json};

use crate::Limit;
use crate::diagnostic::Diagnostic;
use crate::grammar::{self, Cfg, Recursion, Steps, Symbol, Terminal, WordSet, Words};
use crate::workbench::Options;
use crate::workbench::ambiguity::Ambiguity;
use crate::workbench::basis::{Basis, Sets};
use crate::workbench::examples::examples;
use crate::workbench::grammar::Origin;
use crate::workbench::method::Verdict;

pub(super) fn analysis(
    basis: &Basis<'_>,
    verdicts: &[Verdict<'_>],
    steps: &Steps,
    options: &Options,
) -> String {
    let cfg = &basis.grammar.cfg;
    let notation = match basis.grammar.origin {
        Origin::Plain { notation, .. } => notation.name(),
        Origin::Yacc => "yacc",
        Origin::Language(_) => "language",
    };
    let mut members = vec![
        ("start", cfg.name(cfg.start()).into()),
        ("notation", notation.into()),
        ("k", basis.k.into()),
        ("terminals", names(cfg, cfg.terminals())),
        ("nonterminals", names(cfg, cfg.nonterminals())),
        ("rules", rules(cfg)),
        ("unproductive", names(cfg, basis.reduced.unproductive.iter().copied())),
        ("unreachable", names(cfg, basis.reduced.unreachable.iter().copied())),
        ("nullable", names(cfg, cfg.nonterminals().filter(|&it| basis.nullable.has(it)))),
        ("cycles", loops(cfg, &grammar::cycles(cfg, &basis.nullable))),
        ("left_recursion", loops(cfg, &grammar::left_recursion(cfg, &basis.nullable))),
    ];
    members.extend(["first", "follow", "dlrf", "nlrf"].into_iter().zip(sets(cfg, &basis.sets)));
    members.push(("right_first", first_of_rules(basis, &basis.sets)));
    if let Some(Ok(deep)) = &basis.deep_sets {
        members
            .extend(["first_k", "follow_k", "dlrf_k", "nlrf_k"].into_iter().zip(sets(cfg, deep)));
        members.push(("right_first_k", first_of_rules(basis, deep)));
    }
    if !options.skip_words {
        members.extend(words(basis, verdicts));
    }
    let methods = verdicts.iter().map(|it| (it.method.name(), verdict(basis, it, options.tables)));
    members.push(("methods", methods.collect()));
    members.extend(options.steps.then(|| ("algorithms", json!(steps.runs))));
    object(members)
}

/// One line a member: easy to look through, and no larger than need be.
pub(super) fn object(members: Vec<(&str, Value)>) -> String {
    let mut out = b"{".to_vec();
    for (name, value) in members {
        out.extend(format!("\n  \"{name}\": ").bytes());
        // Writing a `Value` to memory cannot fail.
        let _ = serde_json::to_writer(&mut out, &value);
        out.push(b',');
    }
    out.pop();
    out.extend(b"\n}\n");
    String::from_utf8(out).unwrap_or_default()
}

pub(super) fn rules(cfg: &Cfg) -> Value {
    let rules = cfg.rules().map(|rule| {
        let right = names(cfg, cfg.right(rule).iter().copied());
        json!({ "number": rule.0, "left": cfg.name(cfg.left(rule)), "right": right })
    });
    rules.collect()
}

pub(super) fn names(cfg: &Cfg, symbols: impl Iterator<Item = impl Into<Symbol>>) -> Value {
    symbols.map(|symbol| cfg.name(symbol)).collect()
}

/// The sentence that says which limit stopped some work.
pub(super) fn stopped(limit: &Diagnostic) -> String {
    format!("{}; --{} raises it", limit.message(), Limit::Analysis.flag())
}

fn loops(cfg: &Cfg, found: &[Recursion]) -> Value {
    let loops = found.iter().map(|recursion| {
        json!({
            "kind": recursion.kind.name(),
            "nonterminals": names(cfg, recursion.members.iter().copied()),
            "rules": recursion.rules.iter().map(|rule| rule.0).collect::<Value>(),
        })
    });
    loops.collect()
}

fn sets(cfg: &Cfg, sets: &Sets) -> [Value; 4] {
    let of = |nonterminal, which: usize| set(cfg, &sets.first.words, sets.of(nonterminal)[which].1);
    std::array::from_fn(|which| {
        cfg.nonterminals().map(|it| (cfg.name(it), of(it, which))).collect()
    })
}

/// For k = 1 a word is a terminal's name; for more it is a list of them. The empty word is left out.
fn set(cfg: &Cfg, words: &Words, set: &WordSet) -> Value {
    let sorted = words.sorted(set.iter());
    let listed = sorted.iter().filter(|word| !word.is_empty()).map(|word| match words.k() {
        1 => cfg.name(word[0]).into(),
        _ => names(cfg, word.iter().copied()),
    });
    listed.collect()
}

/// Null at the limit.
fn first_of_rules(basis: &Basis<'_>, sets: &Sets) -> Value {
    let Ok((words, found)) = basis.first_of_rules(sets) else { return Value::Null };
    found
        .iter()
        .map(|(rule, first)| (rule.0.to_string(), set(basis.cfg(), &words, first)))
        .collect()
}

fn words(basis: &Basis<'_>, verdicts: &[Verdict<'_>]) -> [(&'static str, Value); 4] {
    let word = |word: &Vec<Terminal>| names(basis.cfg(), word.iter().copied());
    let ambiguity = Ambiguity::new(basis, verdicts);
    let (ambiguous, clear_below) = match &ambiguity {
        Ambiguity::Found(found) => (word(found), None),
        Ambiguity::Absent => (Value::Null, None),
        Ambiguity::NoneBelow(length) => (Value::Null, Some(*length)),
    };
    [
        ("examples", examples(basis).iter().map(word).collect()),
        ("ambiguous", ambiguous),
        ("unambiguous", matches!(ambiguity, Ambiguity::Absent).into()),
        ("unambiguous_below", clear_below.into()),
    ]
}

fn verdict(basis: &Basis<'_>, verdict: &Verdict<'_>, with_tables: bool) -> Value {
    let mut members = Map::new();
    let mut add = |name: &str, value| members.insert(name.into(), value);
    add("fits", verdict.fits().into());
    add("title", verdict.title.as_str().into());
    if let Some(counts) = verdict.bottom_up() {
        add("states", counts.states.into());
    }
    add("conflict_count", verdict.conflict_count().into());
    let conflicts = verdict.conflicts.iter().map(|conflict| {
        let mut value = json!(conflict);
        (value["headline"], value["example"]) =
            (conflict.headline().into(), conflict.example().into());
        value
    });
    add("conflicts", conflicts.collect());
    let mut limit = verdict.tables.as_ref().err().or(verdict.cut_short.as_ref()).cloned();
    if let Some(tables) = verdict.tables.as_ref().ok().filter(|_| with_tables) {
        match tables.json(&mut basis.budget("writing the tables as JSON")) {
            Ok(tables) => drop(add("tables", tables)),
            Err(error) => limit = Some(error),
        }
    }
    if let Some(limit) = limit {
        add("limit", stopped(&limit).into());
    }
    members.into()
}
