//! The report of a parse by Earley's method.

use serde_json::{Value, json};

use super::parse::{members, no_table, rejected};
use super::{count, json, numbers, tree};
use crate::diagnostic::Diagnostic;
use crate::workbench::earley::{Count, EARLEY, Outcome};
use crate::workbench::page::Page;
use crate::workbench::trace::Trace;
use crate::workbench::tree::Tree;
use crate::workbench::{Format, Options, Parse};

pub(in crate::workbench) fn earley(
    trace: &Trace<'_>,
    outcome: &Outcome,
    options: &Options,
) -> Result<Parse, Diagnostic> {
    let report = match options.format {
        Format::Json => as_json(trace, outcome, options),
        Format::Dot => tree::as_dot(trace.cfg, &outcome.trees),
        Format::Table => return Err(no_table()),
        _ => as_page(trace, outcome, options),
    };
    Ok(Parse { accepted: trace.rejection.is_none(), report })
}

/// As in "42 trees (10 shown)".
fn summary(Outcome { trees, count: all, .. }: &Outcome) -> String {
    let shown = format!(" ({} shown)", trees.len());
    match *all {
        Count::Exactly(all) if all == trees.len() as u64 => count(trees.len(), "tree"),
        Count::Exactly(all) => format!("{all} trees{shown}"),
        Count::Huge => format!("over 10^15 trees{shown}"),
        Count::Infinite => format!("infinitely many trees{shown}"),
    }
}

fn as_page(trace: &Trace<'_>, outcome: &Outcome, options: &Options) -> String {
    let mut page = Page::new(options.format);
    if options.steps {
        page.pseudocode(&EARLEY);
        page.heading("Item sets");
        page.lines(|out| {
            for (position, items) in outcome.sets.iter().enumerate() {
                let last = position.checked_sub(1).map(|last| &trace.tokens[last].name);
                *out += &format!("  set {position}");
                out.extend(last.into_iter().flat_map(|name| [", after ", name]));
                items.iter().for_each(|item| out.extend(["\n    ", item]));
                out.push('\n');
            }
        });
    }
    if let Some(rejection) = &trace.rejection {
        page.paragraph(&rejected(trace, rejection));
        return page.finish();
    }
    for (number, found) in (1..).zip(&outcome.trees) {
        page.heading(&format!("Tree {number}"));
        page.lines(|out| {
            tree::draw(trace.cfg, found, out);
            let rules = numbers(found.left_parse().iter().map(|rule| rule.0));
            out.extend(["  Left parse: ", &rules, "\n"]);
        });
    }
    let is_cut = outcome.trees.len() == outcome.most && outcome.has_more();
    let advice = if is_cut { "; --max-trees N shows more" } else { "" };
    page.paragraph(&format!("Accepted, with {}{advice}.", summary(outcome)));
    page.finish()
}

fn as_json(trace: &Trace<'_>, outcome: &Outcome, options: &Options) -> String {
    let first = outcome.trees.first();
    let none = Tree::default();
    let mut members =
        members(trace, first.unwrap_or(&none), &first.map(Tree::left_parse).unwrap_or_default());
    let trees = outcome.trees.iter().map(|found| {
        let mut value = tree::as_json(trace.cfg, found);
        value["parse"] = found.left_parse().iter().map(|rule| rule.0).collect();
        value
    });
    let all = if let Count::Exactly(all) = outcome.count { all.into() } else { Value::Null };
    members.extend([
        ("trees", trees.collect()),
        ("max_trees", outcome.most.into()),
        ("more_trees", outcome.has_more().into()),
        ("tree_count", all),
        ("summary", summary(outcome).into()),
    ]);
    members.extend(options.steps.then(|| ("item_sets", json!(outcome.sets))));
    json::object(members)
}
