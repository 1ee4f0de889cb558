//! The predictive parser, as in Choleva (2011) and Haas (2015).

use super::Table;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Symbol, Terminal};
use crate::workbench::context;
use crate::workbench::trace::{Move, Stack, Stacks, Trace};

const PARSE: Algorithm = Algorithm {
    name: "ll-parse",
    title: "The LL parse",
    pseudocode: &[
        "push the start symbol on $, and repeat:",
        "    if the top is A and the cell [A, lookahead] has A -> α: replace A by α; put the rule out",
        "    if the top is the next terminal: pop it, and consume the terminal",
        "    if only $ is left, on the stack and in the input: accept",
        "    otherwise: reject",
    ],
};

pub(super) fn run(table: &Table<'_>, trace: &mut Trace<'_>) -> Result<(), Diagnostic> {
    let (cfg, k) = (table.basis.cfg(), table.first.words.k());
    trace.algorithm = Some(&PARSE);
    let mut stacks = Stacks::new();
    let root = trace.add_node(cfg.start().into());
    trace.tree.roots.push(root);
    let mut stack = stacks.push(Stack::default(), (Symbol::from(cfg.start()), root));
    let mut at_last_token = stack;
    loop {
        let top = stacks.pop(stack);
        let (state, ahead) =
            (top.map_or("$", |((top, _), _)| cfg.name(top)), trace.show_lookahead(k));
        let record = |trace: &mut Trace<'_>, line, action: String, rule, why| {
            let names = stacks.iter(stack).map(|(symbol, _)| cfg.name(symbol).into());
            let next = Move { line, action, rule, why, state: state.into(), forks: Vec::new() };
            trace.record(names.chain(["$".into()]), stack.depth + 1, next)
        };
        match top {
            Some(((Symbol::Nonterminal(left), node), below))
                if let &[rule] = table.cell(left, &trace.lookahead(k)) =>
            {
                let action = format!("expand {}: {}", rule.0, cfg.show_rule(rule));
                let why = format!("The cell [{state}, {ahead}] has rule {}.", rule.0);
                record(trace, 2, action, Some(rule), why)?;
                let children: Vec<_> =
                    cfg.right(rule).iter().map(|&it| trace.add_node(it)).collect();
                let entries = cfg.right(rule).iter().copied().zip(children.iter().copied());
                stack = entries.rev().fold(below, |below, entry| stacks.push(below, entry));
                trace.tree.nodes[node].children = children;
                trace.apply(node, rule);
            }
            Some(((top, _), below)) if top == trace.peek(0).into() => {
                let why = format!("{state} is both on top of the stack and next in the input.");
                record(trace, 3, format!("match {state}"), None, why)?;
                trace.advance();
                (stack, at_last_token) = (below, below);
            }
            None if trace.peek(0) == Terminal::END => {
                let why = "The stack and the input are both used up.".into();
                return record(trace, 4, "accept".into(), None, why);
            }
            _ => {
                let why = match top {
                    Some(((Symbol::Nonterminal(_), _), _)) => {
                        format!("The cell [{state}, {ahead}] is empty.")
                    }
                    _ => format!("{state} is on top, but {} is next.", trace.show_lookahead(1)),
                };
                record(trace, 5, "reject".into(), None, why)?;
                let awaited: Vec<_> = stacks.iter(at_last_token).map(|entry| entry.0).collect();
                return context::reject(&table.first, &[awaited], trace);
            }
        }
    }
}
