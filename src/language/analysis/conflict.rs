//! Decides the contended forks, and tells in the author's own rules why a grammar is not kind.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;

use super::deep::{Clash, Decider};
use super::flow::Findings;
use super::witness::Witnesses;
use super::{Analysis, Explorer, TerminalSet};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Terminal;
use crate::language::lower::bones;
use crate::language::{Dialect, Edge, NodeId};
use crate::limits::{Limit, Limits};
use crate::notation::{Repeat, Settings};

const MOST_CONFLICTS: usize = 100;
/// Visiting a position takes a few hash look-ups, and so counts as this many steps of analysis.
const VISIT_COST: usize = 2;
/// The positions that may be visited in search of one hint.
const HINT_WORK: usize = 300_000;

pub(super) fn check(
    analysis: &mut Analysis,
    dialect: &Dialect,
    limits: &Limits,
    mut findings: Findings,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (forest, settings) = (&dialect.forest, dialect.settings());
    let mut explorer =
        Explorer::new(dialect, &|_| NodeId::BOTTOM, limits.get(Limit::Analysis) / VISIT_COST);
    let recursive = findings.cycles.iter().flatten();
    explorer.barred = recursive.clone().filter_map(|&end| forest.path_up(end).last()).collect();
    // A fork that is wrong for another reason would only repeat itself.
    let muted: HashSet<_> = recursive.map(|&end| forest[end].owner).collect();
    let twice_empty: HashSet<_> = findings.both_empty.iter().map(|(fork, _)| *fork).collect();

    let mut contended = BTreeMap::<NodeId, TerminalSet>::new();
    for &(fork, terminal) in analysis.contended.keys() {
        if !muted.contains(&forest[fork].owner) && !twice_empty.contains(&fork) {
            contended.entry(fork).or_default().insert(terminal);
        }
    }
    let mut clashes = BTreeMap::<_, Vec<_>>::new();
    for (fork, terminals) in contended {
        let (lookahead, extended) = (settings.lookahead, settings.extended);
        let mut decider = Decider { dialect, explorer: &mut explorer, lookahead, extended };
        let (deep, found) = decider.decide(analysis, fork, &terminals);
        if explorer.work > explorer.most_work {
            let what = format!(
                "telling the rules of `{}` apart by {lookahead} tokens",
                dialect.rule_name(fork)
            );
            let error =
                limits.exceeded(Limit::Analysis, &what).help("a smaller `Lookahead` costs less");
            return Err(
                Report::new(analysis, dialect, &explorer).place(error, forest.ends(fork).next())
            );
        }
        analysis.deep.insert(fork, Arc::new(deep));
        for Clash { branches, lookahead } in found {
            clashes.entry((fork, branches)).or_default().push(lookahead);
        }
    }

    let report = Report::new(analysis, dialect, &explorer);
    findings.hollow.sort_unstable();
    findings.hollow.dedup();
    findings.both_empty.sort_unstable();
    findings.both_empty.dedup();
    let loops_on_nothing = |ends: &Vec<NodeId>| {
        ends.iter().any(|&end| twice_empty.contains(&forest.trees(forest[end].owner).tail))
    };
    let cycles = findings.cycles.iter().filter(|ends| !loops_on_nothing(ends));
    Ok((cycles.map(|ends| report.left_recursion(ends)))
        .chain(findings.hollow.iter().map(|&branch| report.hollow(branch)))
        .chain(
            findings.both_empty.iter().map(|&(fork, branches)| report.both_empty(fork, branches)),
        )
        .chain(
            clashes.iter().map(|(&(fork, branches), shared)| report.clash(fork, branches, shared)),
        )
        .take(MOST_CONFLICTS)
        .collect())
}

struct Report<'a> {
    analysis: &'a Analysis,
    dialect: &'a Dialect,
    barred: &'a HashSet<NodeId>,
    witnesses: OnceCell<Witnesses<'a>>,
}

impl<'a> Report<'a> {
    fn new(analysis: &'a Analysis, dialect: &'a Dialect, explorer: &'a Explorer) -> Self {
        Self { analysis, dialect, barred: &explorer.barred, witnesses: OnceCell::new() }
    }

    fn span(&self, end: NodeId) -> Option<&'a crate::diagnostic::Span> {
        let forest = &self.dialect.forest;
        forest.rule(end).map(|rule| &rule.body.span).or(forest[end].span.as_ref())
    }

    fn place(&self, error: Diagnostic, end: Option<NodeId>) -> Diagnostic {
        end.and_then(|end| self.span(end)).into_iter().fold(error, Diagnostic::at)
    }

    fn left_recursion(&self, ends: &[NodeId]) -> Diagnostic {
        const MOST_SHOWN: usize = 6;
        let mut names: Vec<_> =
            ends.iter().map(|&end| format!("`{}`", self.dialect.rule_name(end))).collect();
        names.dedup();
        let (message, help) = match &names[..] {
            [only] => (
                format!("hidden left recursion: {only} can start with itself"),
                "a left-recursive rule must have the nonterminal itself as its very first item",
            ),
            _ => (
                format!(
                    "indirect left recursion among {}",
                    names[..names.len().min(MOST_SHOWN)].join(", ")
                ),
                "only direct left recursion is allowed: merge these rules into one nonterminal",
            ),
        };
        let error =
            self.place(Diagnostic::new(codes::LEFT_RECURSION, message), ends.last().copied());
        let others = ends.iter().rev().skip(1).take(MOST_SHOWN).filter_map(|&end| self.span(end));
        others.fold(error, |error, span| error.also(span, "part of the same cycle")).help(help)
    }

    fn hollow(&self, branch: NodeId) -> Diagnostic {
        let node = &self.dialect.forest[branch];
        let name = node.callee.map_or("", |callee| self.dialect.nonterminal_name(callee));
        let message =
            format!("a branch starts with `{name}`, which has no rule that it can start with");
        (node.span.iter().fold(Diagnostic::new(codes::EMPTY_BRANCH, message), Diagnostic::at))
            .label("no lookahead can choose this")
            .help(format!(
                "give `{name}` a rule that is not left-recursive, or put a terminal before it"
            ))
    }

    fn both_empty(&self, fork: NodeId, branches: [NodeId; 2]) -> Diagnostic {
        let name = self.dialect.rule_name(fork);
        let (what, help) = match self.dialect.forest.is_tail_root(fork) {
            true => {
                ("a loop can go round without reading anything", "make each round read a token")
            }
            false => ("two ways can both be empty", "keep only one of them empty"),
        };
        let error = Diagnostic::new(codes::CONFLICT, format!("conflict in `{name}`: {what}"));
        let follow = self.analysis.follow(self.dialect.forest[fork].owner);
        let error = self.with_ways(error, fork, branches, None);
        let error = match follow.iter().next() {
            Some(terminal) => self.with_input(
                error.note(format!("both fit {}", self.dialect.show_choice(follow))),
                fork,
                &[terminal],
            ),
            None => error,
        };
        error.help(format!("no `Lookahead` or `Extended` settles this: {help}"))
    }

    fn clash(&self, fork: NodeId, branches: [NodeId; 2], shared: &[Vec<Terminal>]) -> Diagnostic {
        let (dialect, example) = (self.dialect, &shared[0]);
        let firsts: TerminalSet = shared.iter().map(|lookahead| lookahead[0]).collect();
        let lookahead = match example.len() {
            1 => dialect.show_choice(&firsts),
            _ => dialect.show_terminals(example.iter().copied()).join(" "),
        };
        let message = format!(
            "conflict in `{}`: two ways fit the lookahead {lookahead}",
            dialect.rule_name(fork)
        );
        let error = self.with_ways(
            Diagnostic::new(codes::CONFLICT, message),
            fork,
            branches,
            Some(example[0]),
        );
        let mut error = self.with_input(error, fork, example);
        if let Some(hint) = self.label_hint(branches).or_else(|| self.operator_hint(fork)) {
            error = error.help(hint);
        }
        self.setting_hints(fork, branches, &firsts).into_iter().fold(error, Diagnostic::help)
    }

    /// Shows both ways, the newer one first since it is the likelier culprit.
    fn with_ways(
        &self,
        mut error: Diagnostic,
        fork: NodeId,
        branches: [NodeId; 2],
        on: Option<Terminal>,
    ) -> Diagnostic {
        let mut ways = branches.map(|branch| self.way(fork, branch, on));
        ways.sort_by_key(|(end, _)| std::cmp::Reverse(*end));
        for (index, (end, way)) in ways.into_iter().enumerate() {
            error = match (end.and_then(|end| self.span(end)), index) {
                (Some(span), 0) => error.at(span).label("one way"),
                (Some(span), _) => error.also(span, "the other way"),
                (None, _) => error,
            };
            error = error.note(format!("{}: {way}", ["one way", "the other"][index]));
        }
        error
    }

    /// The end of a rule that a branch would go on with, and that way in words.
    fn way(&self, fork: NodeId, branch: NodeId, on: Option<Terminal>) -> (Option<NodeId>, String) {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let owner = forest[fork].owner;
        let name = dialect.nonterminal_name(owner);
        let within = || {
            forest
                .ends(forest.outermost(fork))
                .next()
                .map(|end| dialect.show_rule(end))
                .unwrap_or_default()
        };
        if branch == fork {
            return match forest.group(owner) {
                Some(_) => (None, format!("stop repeating `{name}` in `{}`", within())),
                None => match self.user_before(fork, on) {
                    Some(end) => (
                        Some(end),
                        format!("end `{name}`, and go on in `{}`", dialect.show_rule(end)),
                    ),
                    None => (None, format!("end `{name}`")),
                },
            };
        }
        let fits = |child: &NodeId| {
            let mut first = TerminalSet::default();
            let can_be_empty = self.analysis.first_in(dialect, vec![*child], &mut first);
            (
                on.is_some_and(|terminal| first.contains(terminal)),
                can_be_empty,
                std::cmp::Reverse(*child),
            )
        };
        let end =
            std::iter::successors(Some(branch), |&node| forest.children(node).max_by_key(fits))
                .last();
        let text = end.map(|end| dialect.show_rule(end)).unwrap_or_default();
        let way = match forest.group(owner).map(|group| group.repeat) {
            None => format!("`{text}`"),
            Some(Repeat::Any | Repeat::AtLeastOnce)
                if forest.is_tail_root(fork) && forest.children(fork).count() == 1 =>
            {
                format!("another round of `{name}`")
            }
            Some(_) if text.is_empty() => format!("nothing for `{name}` in `{}`", within()),
            Some(_) => format!("`{text}` in `{}`", within()),
        };
        (end, way)
    }

    /// A rule in which `on` can come right after the fork's nonterminal.
    fn user_before(&self, fork: NodeId, on: Option<Terminal>) -> Option<NodeId> {
        let forest = &self.dialect.forest;
        let user = forest.uses(forest[fork].owner).max_by_key(|&user| {
            let mut next = TerminalSet::default();
            let can_leave = self.analysis.first_at(self.dialect, user, &mut next);
            (on.is_some_and(|terminal| next.contains(terminal)), can_leave)
        })?;
        forest.ends(forest.outermost(user)).next()
    }

    fn with_input(&self, error: Diagnostic, fork: NodeId, lookahead: &[Terminal]) -> Diagnostic {
        let witnesses = self.witnesses.get_or_init(|| Witnesses::new(self.analysis, self.dialect));
        match witnesses.input(fork, lookahead) {
            Some(input) => error.note(format!("a shortest input that reaches it: {input}")),
            None => error,
        }
    }

    fn label_hint(&self, [a, b]: [NodeId; 2]) -> Option<&'static str> {
        let forest = &self.dialect.forest;
        let same_symbol =
            self.dialect.symbol(a).is_some() && self.dialect.symbol(a) == self.dialect.symbol(b);
        match (&forest[a].edge, &forest[b].edge) {
            _ if same_symbol => {
                Some("only one of them labels the item that they start with: label both")
            }
            (Edge::Head, _) | (_, Edge::Head) => {
                Some("a labelled head differs from a plain one: label both")
            }
            (Edge::Group(x), Edge::Group(y)) if x.captured != y.captured => {
                Some("a captured group differs from a plain one: label both")
            }
            (x @ Edge::Group(_), y) if bones(x) == bones(y) => Some(
                "their groups differ only in labels, templates or actions: label both alike, and write the same in both",
            ),
            (Edge::Effect(_) | Edge::Action(_) | Edge::OutTerm(_), _)
            | (_, Edge::Effect(_) | Edge::Action(_) | Edge::OutTerm(_)) => Some(
                "the rules part at an action or output: move it past the items that they share",
            ),
            (Edge::Call { .. }, Edge::Call { .. } | Edge::Terminal { .. })
            | (Edge::Terminal { .. }, Edge::Call { .. }) => Some(
                "alternatives may start alike if they spell out the same items in one nonterminal",
            ),
            _ => None,
        }
    }

    /// For a rule such as `E = E "+" E`.
    fn operator_hint(&self, fork: NodeId) -> Option<&'static str> {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let itself = Some(forest[fork].owner.into());
        let ends_in_itself = |end| dialect.symbols_before(end).pop() == itself;
        (forest.is_tail_root(fork) && forest.ends(fork).any(ends_in_itself)).then_some(
            "give each level of precedence a nonterminal, as in `Sum = Sum \"+\" Term | Term`",
        )
    }

    /// Tries the settings that might settle a clash.
    fn setting_hints(
        &self,
        fork: NodeId,
        branches: [NodeId; 2],
        terminals: &TerminalSet,
    ) -> Vec<String> {
        let (dialect, settings) = (self.dialect, self.dialect.settings());
        let mut explorer = Explorer::new(dialect, &|_| NodeId::BOTTOM, HINT_WORK);
        explorer.barred = self.barred.clone();
        let mut settles = |lookahead, extended| {
            let mut decider = Decider { dialect, explorer: &mut explorer, lookahead, extended };
            let clashes = decider.decide(self.analysis, fork, terminals).1;
            explorer.work <= HINT_WORK
                && !clashes
                    .iter()
                    .any(|clash| clash.branches.iter().any(|branch| branches.contains(branch)))
        };
        let by_extended = !settings.extended && settles(settings.lookahead, true);
        let mut longer = Settings::lookahead_range().filter(|&k| k > settings.lookahead);
        let by_lookahead = longer.clone().find(|&k| settles(k, settings.extended));
        let mut hints =
            Vec::from_iter(by_lookahead.map(|k| format!("`Lookahead = {k}` would settle this")));
        hints.extend(by_extended.then(|| {
            "`Extended = Yes` would settle this: the parser then goes on where it can".to_owned()
        }));
        if hints.is_empty() {
            hints.push(match longer.find(|&k| settles(k, true)) {
                Some(k) => format!("`Lookahead = {k}` together with `Extended = Yes` would settle this"),
                None if explorer.work > HINT_WORK => "start both ways with the same items, or with different tokens".to_owned(),
                None => "no setting settles this: start both ways with the same items, or with different tokens".to_owned(),
            });
        }
        hints
    }
}
