//! The report of one parse.

use serde_json::{Value, json};
use smol_str::SmolStr;

use super::{json, numbers, tree};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::RuleId;
use crate::workbench::page::Page;
use crate::workbench::trace::{Configuration, Rejection, Trace};
use crate::workbench::tree::Tree;
use crate::workbench::word::UNKNOWN;
use crate::workbench::{Format, Method, Options, Parse};

/// `method` is none for a table from a file.
pub(in crate::workbench) fn parse(
    trace: &Trace<'_>,
    method: Option<Method>,
    options: &Options,
) -> Result<Parse, Diagnostic> {
    let is_top_down = method.is_some_and(Method::is_top_down);
    let rules = match is_top_down {
        true => trace.tree.left_parse(),
        false => trace.output.clone(),
    };
    let report = match options.format {
        Format::Json => json::object(members(trace, &trace.tree, &rules)),
        Format::Dot => tree::as_dot(trace.cfg, std::slice::from_ref(&trace.tree)),
        Format::Table => return Err(no_table()),
        _ => as_page(trace, &rules, is_top_down, options),
    };
    Ok(Parse { accepted: trace.rejection.is_none(), report })
}

pub(super) fn no_table() -> Diagnostic {
    Diagnostic::new(codes::BAD_OPTION, "a parse has no `table` format")
        .help("`extra analyze GRAMMAR --method M --format table` writes the tables")
}

/// The part of the input that a configuration shows, and whether that is all.
fn input<'a>(trace: &'a Trace<'_>, step: &Configuration) -> (Vec<&'a str>, bool) {
    let rest = &trace.tokens[step.position..];
    let names = rest.iter().map(|token| token.name.as_str()).chain(["$"]);
    (names.take(trace.window).collect(), rest.len() < trace.window)
}

fn output(trace: &Trace<'_>, step: &Configuration) -> impl Iterator<Item = u32> {
    trace.output[step.output.saturating_sub(trace.window)..step.output].iter().map(|rule| rule.0)
}

fn as_page(trace: &Trace<'_>, rules: &[RuleId], is_top_down: bool, options: &Options) -> String {
    let cut = |is_whole: bool, mark| if is_whole { "" } else { mark };
    let mut page = Page::new(options.format);
    if let Some(algorithm) = trace.algorithm.filter(|_| options.steps) {
        page.pseudocode(algorithm);
    }
    let mut header = vec!["", "input", "stack", "output", "next action"];
    if trace.shows_state {
        header.insert(2, "position");
    }
    header.extend(["line", "why"].iter().filter(|_| options.steps));
    let rows = (1..).zip(&trace.configurations).map(|(number, step): (usize, _)| {
        let (input, is_whole) = input(trace, step);
        let mut row = vec![number.to_string(), input.join(" ") + cut(is_whole, " …")];
        row.extend(trace.shows_state.then(|| step.next.state.clone()));
        row.push([cut(step.stack.len() == step.depth, "… "), &step.stack.join(" ")].concat());
        row.push([cut(step.output <= trace.window, "… "), &numbers(output(trace, step))].concat());
        row.push(step.next.action.clone());
        if options.steps {
            row.extend([step.next.line.to_string(), step.next.why.clone()]);
        }
        row
    });
    page.heading("Configurations");
    page.grid(&header, rows.collect());
    if let Some(rejection) = &trace.rejection {
        page.paragraph(&rejected(trace, rejection));
        return page.finish();
    }
    page.heading("Tree");
    page.lines(|out| tree::draw(trace.cfg, &trace.tree, out));
    let side = if is_top_down { "Left" } else { "Right" };
    let rules = numbers(rules.iter().map(|rule| rule.0));
    page.paragraph(&format!("Accepted. {side} parse: {rules}"));
    page.finish()
}

pub(super) fn rejected(trace: &Trace<'_>, rejection: &Rejection) -> String {
    let names = rejection.expected.iter().map(|&terminal| match trace.cfg.name(terminal) {
        "$" => "the end of input".to_owned(),
        name => format!("`{name}`"),
    });
    let expected = match &names.collect::<Vec<_>>()[..] {
        [] => "nothing can come here".into(),
        [only] => format!("expected {only}"),
        [others @ .., last] => format!("expected {} or {last}", others.join(", ")),
    };
    let Some(token) = trace.tokens.get(rejection.position) else {
        return format!("Rejected at the end of input: {expected}.");
    };
    let (number, column, name) = (rejection.position + 1, token.column, &token.name);
    let remark = if token.terminal == UNKNOWN { ", which is not a terminal" } else { "" };
    format!("Rejected at symbol {number} (column {column}): found `{name}`{remark}; {expected}.")
}

pub(super) fn members(
    trace: &Trace<'_>,
    tree: &Tree,
    rules: &[RuleId],
) -> Vec<(&'static str, Value)> {
    let steps = trace.configurations.iter().map(|step| {
        json!({
            "input": input(trace, step).0,
            "stack": step.stack.iter().map(SmolStr::as_str).collect::<Value>(),
            "output": output(trace, step).collect::<Value>(),
            "action": step.next.action,
            "position": step.position,
            "depth": step.depth,
            "state": step.next.state,
            "forks": step.next.forks,
            "rule": step.next.rule.map(|rule| rule.0),
            "line": step.next.line,
            "why": step.next.why,
        })
    });
    let error = trace.rejection.as_ref().map(|rejection| {
        let token = trace.tokens.get(rejection.position);
        json!({
            "position": rejection.position,
            "column": token.map(|token| token.column),
            "found": token.map_or("$", |token| &token.name),
            "expected": json::names(trace.cfg, rejection.expected.iter().copied()),
            "message": rejected(trace, rejection),
        })
    });
    vec![
        ("accepted", trace.rejection.is_none().into()),
        ("parse", rules.iter().map(|rule| rule.0).collect()),
        ("error", error.into()),
        ("word", trace.tokens.iter().map(|token| token.name.as_str()).collect()),
        ("rules", json::rules(trace.cfg)),
        ("algorithm", json!(trace.algorithm)),
        ("steps", steps.collect()),
        ("tree", tree::as_json(trace.cfg, tree)),
    ]
}
