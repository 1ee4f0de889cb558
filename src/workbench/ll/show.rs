//! The Predict sets and the LL table in a report.

use serde_json::{Map, Value, json};
use smallvec::smallvec;

use super::{Lookahead, Table};
use crate::grammar::{Nonterminal, RuleId, Terminal, WordSet};
use crate::workbench::page::{Page, fits_grid};

pub(super) fn write(table: &Table<'_>, page: &mut Page) {
    let cfg = table.basis.cfg();
    page.heading("Predict");
    let predict = cfg.rules().map(|rule| {
        let words = table.first.words.show_set(cfg, &table.predict[rule.index()]);
        vec![rule.0.to_string(), cfg.show_rule(rule), words]
    });
    page.table(&["", "rule", "Predict"], predict.collect());

    page.heading("LL table");
    let columns = columns(table);
    let numbers = |rules: &[RuleId]| {
        rules.iter().map(|rule| rule.0.to_string()).collect::<Vec<_>>().join("/")
    };
    if fits_grid(nonterminals(table).count(), columns.len()) {
        let header = columns.iter().map(|word| cfg.show(word));
        let rows = nonterminals(table).map(|left| {
            let cells = columns.iter().map(|word| numbers(table.cell(left, word)));
            std::iter::once(cfg.name(left).to_owned()).chain(cells).collect()
        });
        page.grid(
            &std::iter::once(String::new()).chain(header).collect::<Vec<_>>(),
            rows.collect(),
        );
    } else {
        let rows = nonterminals(table).map(|left| {
            let cells =
                table.row(left).map(|(word, rules)| cfg.show(&word) + " " + &numbers(rules));
            vec![cfg.name(left).to_owned(), cells.collect::<Vec<_>>().join(", ")]
        });
        page.table(&["", "lookahead and rule"], rows.collect());
    }
}

pub(super) fn json(table: &Table<'_>) -> Value {
    let cfg = table.basis.cfg();
    let predict = cfg.rules().map(|rule| {
        (rule.0.to_string(), json!(table.first.words.show(cfg, &table.predict[rule.index()])))
    });
    let rows = nonterminals(table).map(|left| {
        let cells = table.row(left).map(|(word, rules)| {
            (cfg.show(&word), rules.iter().map(|rule| rule.0).collect::<Value>())
        });
        (cfg.name(left).to_owned(), cells.collect::<Value>())
    });
    json!({
        "predict": predict.collect::<Map<_, _>>(),
        "columns": columns(table).iter().map(|word| cfg.show(word)).collect::<Value>(),
        "table": rows.collect::<Map<_, _>>(),
    })
}

fn nonterminals(table: &Table<'_>) -> impl Iterator<Item = Nonterminal> {
    let cfg = table.basis.cfg();
    cfg.nonterminals().filter(|&nonterminal| !cfg.rules_of(nonterminal).is_empty())
}

/// Every terminal, as in a textbook, and of longer lookaheads those that predict some rule.
fn columns(table: &Table<'_>) -> Vec<Lookahead> {
    if table.first.words.k() == 1 {
        let terminals = table.basis.cfg().terminals().chain([Terminal::END]);
        return terminals.map(|terminal| smallvec![terminal]).collect();
    }
    let mut used = WordSet::default();
    for predict in &table.predict {
        used.absorb(predict);
    }
    table.first.words.sorted(used.iter())
}
