//! The report of `analyze`, for people.

use super::{count, json, numbers, tree};
use crate::grammar::{self, Cfg, Nonterminal, Recursion, Steps, Working};
use crate::workbench::ambiguity::Ambiguity;
use crate::workbench::basis::{Basis, Sets};
use crate::workbench::conflict::Conflict;
use crate::workbench::examples::examples;
use crate::workbench::grammar::Origin;
use crate::workbench::method::Verdict;
use crate::workbench::page::Page;
use crate::workbench::{Format, Method, Notation, Options, earley};

/// With one verdict, that method is shown in full.
pub(in crate::workbench) fn analysis(
    basis: &Basis<'_>,
    verdicts: &[Verdict<'_>],
    steps: &Steps,
    options: &Options,
) -> String {
    if options.format == Format::Json {
        return json::analysis(basis, verdicts, steps, options);
    }
    let mut whole = Page::new(options.format);
    let page = &mut whole;
    rules(basis, page);
    findings(basis, page);
    match verdicts {
        [only] => in_full(basis, only, options, page),
        all => in_brief(basis, all, options, page),
    }
    steps.runs.iter().for_each(|working| self::steps(working, page));
    whole.finish()
}

fn rules(basis: &Basis<'_>, page: &mut Page) {
    let cfg = &basis.grammar.cfg;
    if let Origin::Plain { notation: Notation::Compact, guessed: true } = basis.grammar.origin {
        page.paragraph(
            "Read in compact notation, one symbol a character; --notation spaced overrides that.",
        );
    }
    let start = cfg.name(cfg.start());
    page.heading(&format!("Grammar: {}, starting at {start}", count(cfg.rules().count(), "rule")));
    let mut useful = basis.cfg().rules().peekable();
    let mut productive = basis.reduced.productive.rules().peekable();
    let rows = cfg.rules().map(|rule| {
        let remark = match (productive.next_if_eq(&rule), useful.next_if_eq(&rule)) {
            (None, _) => "unproductive",
            (_, None) => "unreachable",
            _ => "",
        };
        vec![rule.0.to_string(), cfg.show_rule(rule), remark.into()]
    });
    page.grid(&["", "", ""], rows.collect());
    page.heading("Terminals");
    let terminals: Vec<_> = cfg.terminals().map(|terminal| cfg.name(terminal)).collect();
    page.lines(|out| out.extend(["  ", &or_none(terminals.join(" ")), "\n"]));
}

fn or_none(text: String) -> String {
    if text.is_empty() { "none".into() } else { text }
}

fn findings(basis: &Basis<'_>, page: &mut Page) {
    let cfg = &basis.grammar.cfg;
    let loops = |found: Vec<Recursion>, with_kind: bool| {
        let shown = found.iter().map(|recursion| {
            let rules = numbers(recursion.rules.iter().map(|rule| rule.0));
            let kind =
                if with_kind { format!("{}, ", recursion.kind.name()) } else { String::new() };
            let noun = if recursion.rules.len() == 1 { "rule" } else { "rules" };
            format!("{} ({kind}{noun} {rules})", names(cfg, &recursion.members))
        });
        shown.collect::<Vec<_>>().join("; ")
    };
    let nullable: Vec<_> = cfg.nonterminals().filter(|&it| basis.nullable.has(it)).collect();
    let rows = [
        ("unproductive", names(cfg, &basis.reduced.unproductive)),
        ("unreachable", names(cfg, &basis.reduced.unreachable)),
        ("nullable", names(cfg, &nullable)),
        ("cycles", loops(grammar::cycles(cfg, &basis.nullable), false)),
        ("left recursion", loops(grammar::left_recursion(cfg, &basis.nullable), true)),
    ];
    page.heading("Nonterminals");
    page.grid(&["", ""], rows.map(|(name, text)| vec![name.into(), or_none(text)]).to_vec());
    if basis.reduced.unproductive.contains(&cfg.start()) {
        page.paragraph("The start symbol is unproductive, so the language is empty.");
    }
}

fn names(cfg: &Cfg, nonterminals: &[Nonterminal]) -> String {
    nonterminals.iter().map(|&it| cfg.name(it)).collect::<Vec<_>>().join(" ")
}

fn sets(basis: &Basis<'_>, sets: &Sets, page: &mut Page) {
    let (cfg, words) = (basis.cfg(), &sets.first.words);
    page.heading(&format!("Sets for k = {}", words.k()));
    let rows = cfg.nonterminals().filter(|&it| !basis.reduced.productive.rules_of(it).is_empty());
    let rows = rows.map(|nonterminal| {
        let sets = sets.of(nonterminal).map(|(_, set)| words.show_set(cfg, set));
        std::iter::once(cfg.name(nonterminal).to_owned()).chain(sets).collect()
    });
    let header = sets.of(cfg.start()).map(|(name, _)| name);
    page.table(&[&[""], &header[..]].concat(), rows.collect());
    match basis.first_of_rules(sets) {
        Ok((words, found)) => {
            let rows = found.iter().map(|(rule, first)| {
                vec![rule.0.to_string(), cfg.show_rule(*rule), words.show_set(cfg, first)]
            });
            page.table(&["", "rule", "FIRST of the right side"], rows.collect());
        }
        Err(limit) => page.paragraph(&format!("Not shown: {}.", json::stopped(&limit))),
    }
}

fn sets_for_k(basis: &Basis<'_>, page: &mut Page) {
    match basis.sets_for_k() {
        Ok(deep) => sets(basis, deep, page),
        Err(limit) => page.paragraph(&format!("Not shown: {}.", json::stopped(&limit))),
    }
}

fn in_brief(basis: &Basis<'_>, verdicts: &[Verdict<'_>], options: &Options, page: &mut Page) {
    sets(basis, &basis.sets, page);
    if basis.k > 1 {
        sets_for_k(basis, page);
    }
    let is_repeat = |verdict: &Verdict<'_>| verdict.method == Method::Llk && basis.k == 1;
    for verdict in verdicts.iter().filter(|&verdict| !is_repeat(verdict)) {
        conflicts(basis, verdict, page);
    }
    if !options.skip_words {
        shortest_words(basis, page);
        ambiguity(basis, verdicts, page);
    }
    page.heading("Verdicts");
    let rows = verdicts.iter().map(|verdict| {
        let fits = verdict.fits().map_or("unknown", |fits| if fits { "yes" } else { "no" });
        vec![verdict.method.name().into(), verdict.title.clone(), fits.into(), details(verdict)]
    });
    page.grid(&["--method", "", "fits", ""], rows.collect());
}

fn in_full(basis: &Basis<'_>, verdict: &Verdict<'_>, options: &Options, page: &mut Page) {
    match verdict.method {
        Method::Kind | Method::Llk => sets_for_k(basis, page),
        Method::Ll1 | Method::Slr1 => sets(basis, &basis.sets, page),
        _ => {}
    }
    if let Ok(tables) = &verdict.tables {
        tables.write(page);
    }
    conflicts(basis, verdict, page);
    if verdict.conflict_count() > 0 && !options.skip_words {
        ambiguity(basis, std::slice::from_ref(verdict), page);
    }
    let (title, details) = (&verdict.title, details(verdict));
    let colon = if details.is_empty() { "" } else { ": " };
    page.paragraph(&match verdict.fits() {
        Some(true) => format!("The grammar is {title}{colon}{details}."),
        Some(false) => format!("The grammar is not {title}: {details}."),
        None => format!("Whether the grammar is {title} is unknown: {details}."),
    });
}

fn shortest_words(basis: &Basis<'_>, page: &mut Page) {
    let words = examples(basis);
    if !words.is_empty() {
        page.heading("Shortest words");
        page.lines(|out| {
            words.iter().for_each(|it| out.extend(["  ", &basis.cfg().show(it), "\n"]))
        });
    }
}

fn ambiguity(basis: &Basis<'_>, verdicts: &[Verdict<'_>], page: &mut Page) {
    page.heading("Ambiguity");
    let word = match Ambiguity::new(basis, verdicts) {
        Ambiguity::Found(word) => word,
        Ambiguity::Absent => return page.lines(|out| *out += "  No word has two trees.\n"),
        Ambiguity::NoneBelow(length) => {
            let bound = count(length, "terminal");
            let text = format!(
                "  The search stopped at words of {bound}. No shorter one has two trees.\n"
            );
            return page.lines(|out| *out += &text);
        }
    };
    let has_precedence = !basis.grammar.precedence.is_empty();
    let aside = if has_precedence { ", precedence aside" } else { "" };
    page.lines(|out| {
        *out += &format!("  A shortest word with two trees{aside}: {}\n", basis.cfg().show(&word));
        for found in earley::trees(basis, &word, 2) {
            out.push('\n');
            tree::draw(basis.cfg(), &found, out);
        }
    });
}

fn details(verdict: &Verdict<'_>) -> String {
    let mut parts = Vec::from_iter(verdict.tables.as_ref().err().map(json::stopped));
    let noun = if verdict.method == Method::ShiftReduce { "code" } else { "state" };
    parts.extend(verdict.bottom_up().map(|counts| count(counts.states, noun)));
    parts.extend(Some(verdict.conflict_count()).filter(|&n| n > 0).map(|n| count(n, "conflict")));
    let settled = verdict.bottom_up().map(|counts| counts.settled).filter(|&n| n > 0);
    parts.extend(settled.map(|n| format!("{n} settled by precedence")));
    parts.join(", ")
}

fn conflicts(basis: &Basis<'_>, verdict: &Verdict<'_>, page: &mut Page) {
    if verdict.conflict_count() == 0 {
        return;
    }
    page.heading(&format!("Why it is not {}", verdict.title));
    page.lines(|out| {
        verdict.conflicts.iter().for_each(|conflict| explain(conflict, out));
        let unlisted = verdict.conflict_count() - verdict.conflicts.len();
        if unlisted > 0 {
            let listing = format!("--method {} lists them all", verdict.method.name());
            let reason = verdict.cut_short.as_ref().map_or(listing, json::stopped);
            *out += &format!("  and {unlisted} more: {reason}\n");
        }
        out.extend(verdict.advice(basis).into_iter().flat_map(|it| ["  help: ", it, "\n"]));
    });
}

fn explain(conflict: &Conflict, out: &mut String) {
    out.extend(["  ", &conflict.headline(), "\n"]);
    conflict.choices.iter().for_each(|choice| out.extend(["    ", choice, "\n"]));
    out.extend(["    shortest input: ", &conflict.example(), "\n"]);
}

fn steps(working: &Working, page: &mut Page) {
    page.pseudocode(working.algorithm);
    page.lines(|out| {
        for (number, step) in (1..).zip(&working.steps) {
            *out += &format!("  step {number}, line {}: {}\n", step.line, step.why);
            *out += &format!("    [{}, {}] = {}\n", step.row, step.column, step.value.join(", "));
        }
        if working.omitted > 0 {
            *out +=
                &format!("  and {} more, which are not recorded\n", count(working.omitted, "step"));
        }
    });
}
