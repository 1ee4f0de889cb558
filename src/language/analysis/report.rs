//! Tells in the author's own rules why a grammar is not kind, and what greed leaves unreachable.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use foldhash::HashSet;

use super::decider::{Clash, Decider};
use super::faults::{Findings, rule_span};
use super::tables::Analysis;
use super::terminals::TerminalSet;
use super::trials::Trials;
use super::unreachable::Unreachable;
use super::witness::Witnesses;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span, codes};
use crate::grammar::Terminal;
use crate::language::lower::bones;
use crate::language::{Dialect, Edge, NodeId};
use crate::limits::Limits;
use crate::notation::{Repeat, Settings};

/// The positions that may be visited in search of one hint.
const HINT_WORK: usize = 300_000;
const MOST_WARNINGS: usize = 20;

/// An error for each fault, or the one for the limit that the search met.
pub(super) fn errors(
    analysis: &Analysis,
    dialect: &Dialect,
    limits: &Limits,
    findings: Result<Findings, Diagnostic>,
) -> Vec<Diagnostic> {
    let findings = match findings {
        Ok(findings) if findings.is_empty() => return Vec::new(),
        Ok(findings) => findings,
        Err(limit) => return vec![limit],
    };
    let mut clashes = BTreeMap::<_, Vec<_>>::new();
    for Clash { fork, branches, lookahead } in &findings.clashes {
        clashes.entry((*fork, *branches)).or_default().push(lookahead.clone());
    }
    let forest = &dialect.forest;
    let twice_empty: HashSet<_> = findings.both_empty.iter().map(|&(fork, _)| fork).collect();
    let loops_on_nothing = |ends: &Vec<NodeId>| {
        ends.iter().any(|&end| twice_empty.contains(&forest.trees(forest[end].owner).tail))
    };
    let report = Report::new(analysis, dialect, Trials::new(dialect, true, limits));
    let cycles = findings.cycles.iter().filter(|ends| !loops_on_nothing(ends));
    (cycles.map(|ends| report.left_recursion(ends)))
        .chain(findings.hollow.iter().map(|&branch| report.hollow(branch)))
        .chain(
            findings.both_empty.iter().map(|&(fork, branches)| report.both_empty(fork, branches)),
        )
        .chain(
            clashes
                .iter()
                .map(|(&(fork, branches), shared)| report.clash(&findings, fork, branches, shared)),
        )
        .take(MOST_ERRORS)
        .collect()
}

pub(super) fn warnings(
    analysis: &Analysis,
    dialect: &Dialect,
    limits: &Limits,
    unreachable: &[Unreachable],
) -> Vec<Diagnostic> {
    let trials = Trials::new(dialect, dialect.settings().extended, limits);
    let report = Report::new(analysis, dialect, trials);
    unreachable.iter().take(MOST_WARNINGS).map(|lost| report.unreachable(lost)).collect()
}

struct Report<'a> {
    analysis: &'a Analysis,
    dialect: &'a Dialect,
    trials: Trials<'a>,
    witnesses: OnceCell<Witnesses<'a>>,
}

impl<'a> Report<'a> {
    fn new(analysis: &'a Analysis, dialect: &'a Dialect, trials: Trials<'a>) -> Self {
        Self { analysis, dialect, trials, witnesses: OnceCell::new() }
    }

    fn span(&self, end: NodeId) -> Option<&'a Span> {
        rule_span(self.dialect, end)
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

    fn clash(
        &self,
        findings: &Findings,
        fork: NodeId,
        branches: [NodeId; 2],
        shared: &[Vec<Terminal>],
    ) -> Diagnostic {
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
            Diagnostic::new(codes::CONFLICT, message)
                .about(dialect.show_terminals(example.iter().copied()).join(" ")),
            fork,
            branches,
            Some(example[0]),
        );
        let mut error = self.with_input(error, fork, example);
        if let Some(hint) = self.label_hint(branches).or_else(|| self.operator_hint(fork)) {
            error = error.help(hint);
        }
        self.setting_hints(findings, fork, branches, &firsts)
            .into_iter()
            .fold(error, Diagnostic::help)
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
        (forest.is_tail_root(fork) && forest.ends(fork).any(ends_in_itself))
            .then_some("give each operator a level, as in `%left 6 Exp \"+\" Exp`")
    }

    /// Tries the settings that might settle a clash.
    fn setting_hints(
        &self,
        findings: &Findings,
        fork: NodeId,
        branches: [NodeId; 2],
        terminals: &TerminalSet,
    ) -> Vec<String> {
        const REWRITE: &str = "start both ways with the same items, or with different tokens";
        let (dialect, now) = (self.dialect, self.dialect.settings().lookahead);
        let mut explorer = findings.explorer(dialect, HINT_WORK);
        let mut settles = |lookahead, greedy| {
            let mut decider = Decider { dialect, explorer: &mut explorer, lookahead, greedy };
            let clashes = decider.decide(self.analysis, fork, terminals).clashes;
            explorer.work <= HINT_WORK
                && !clashes.iter().flat_map(|clash| &clash.branches).any(|it| branches.contains(it))
        };
        let is_harmless = |k| self.trials.with(k).is_some_and(|trial| trial.unreachable.is_empty());
        let is_greedy = dialect.is_greedy(fork);
        let by_greed = !is_greedy && settles(now, true);
        let by_lookahead = self.longer_lookaheads().find(|&k| settles(k, is_greedy));
        let mut hints =
            Vec::from_iter(by_lookahead.map(|k| format!("`Lookahead = {k}` would settle this")));
        hints.extend(by_greed.then(|| self.greed_hint(fork)).flatten());
        hints.extend((by_greed && is_harmless(now)).then(|| {
            "`Extended = Yes` would settle this: the parser then goes on where it can".to_owned()
        }));
        if !hints.is_empty() {
            return hints;
        }
        let by_both = self.longer_lookaheads().find(|&k| settles(k, true) && is_harmless(k));
        let lost = by_greed.then(|| self.trials.with(now)?.unreachable.first()).flatten();
        vec![match (by_both, lost) {
            (Some(k), _) => {
                format!("`Lookahead = {k}` together with `Extended = Yes` would settle this")
            }
            (_, Some(lost)) => {
                format!("{REWRITE}: if the parser always went on, {}", self.loss(lost).0)
            }
            _ if by_greed || explorer.work > HINT_WORK => REWRITE.to_owned(),
            _ => format!("no setting settles this: {REWRITE}"),
        }]
    }

    /// For a fork that greed would settle: the mark on its group, if that cuts nothing off.
    fn greed_hint(&self, fork: NodeId) -> Option<String> {
        let (forest, owner) = (&self.dialect.forest, self.dialect.forest[fork].owner);
        forest.group(owner).filter(|_| forest[fork].parent.is_none())?;
        let trial = self.trials.with(self.dialect.settings().lookahead)?;
        trial.unreachable.iter().all(|lost| lost.fork != fork).then(|| {
            let group = self.dialect.nonterminal_name(owner);
            format!("`%greedy` before `{group}` would settle this: it then goes on where it can")
        })
    }

    fn longer_lookaheads(&self) -> impl Iterator<Item = usize> {
        Settings::lookahead_range().filter(|&k| k > self.dialect.settings().lookahead)
    }

    fn unreachable(&self, lost: &Unreachable) -> Diagnostic {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let (message, place) = self.loss(lost);
        let warning = Diagnostic::new(codes::UNREACHABLE, message);
        let mut warning = place.into_iter().fold(warning, Diagnostic::at);

        let first = lost.lookahead[0];
        let tokens = dialect.show_terminals(lost.lookahead.iter().copied()).join(" ");
        let taker = forest.children(lost.fork).find(|&branch| {
            Some(branch) != self.analysis.empty_branch(lost.fork)
                && self.analysis.next_through(dialect, lost.fork, vec![branch]).contains(first)
        });
        if let Some(taker) = taker {
            let (end, way) = self.way(lost.fork, taker, Some(first));
            if let Some(span) = end.and_then(|end| self.span(end)) {
                warning = warning.also(span, format!("this always takes {tokens}"));
            }
            warning =
                warning.note(format!("on {tokens} the parser could stop, but goes on with {way}"));
        }
        let cures = |&k: &usize| {
            let is_related =
                |other: &Unreachable| other.branch == lost.branch || other.fork == lost.fork;
            self.trials
                .with(k)
                .is_some_and(|it| it.is_kind && !it.unreachable.iter().any(is_related))
        };
        warning.help(match self.longer_lookaheads().find(cures) {
            Some(k) => format!("`Lookahead = {k}` would let the parser reach it"),
            None => "start the two with different tokens, or take out the one that is not needed"
                .to_owned(),
        })
    }

    /// What is unreachable in words, and its place.
    fn loss(&self, &Unreachable { node, branch, .. }: &Unreachable) -> (String, Option<&'a Span>) {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let (owner, rule) = (forest[node].owner, dialect.rule_name(node));
        let name = dialect.nonterminal_name(owner);
        let group = forest.trees(owner).site.and_then(|site| forest[site].span.as_ref());
        let only_child =
            |&node: &NodeId| forest.children(node).next().filter(|_| !forest.is_fork(node));
        let item = std::iter::successors(Some(branch), only_child)
            .find(|&node| dialect.symbol(node).is_some());
        let end = forest.ends(branch).next();
        let alternative = end.and_then(|end| self.span(end));
        // The branch that skips `x?` has the whole group's span.
        let skips = group.zip(alternative).is_some_and(|(a, b)| a.range == b.range);
        let (what, place) = match item {
            _ if branch == node && group.is_none() => {
                ("the end of the loop".to_owned(), alternative)
            }
            _ if branch == node => (format!("the end of `{name}`"), group),
            _ if matches!(forest[branch].edge, Edge::Again { .. }) => {
                (format!("a second round of `{name}`"), group)
            }
            Some(item) => (format!("`{}`", dialect.show_edge(item)), forest[item].span.as_ref()),
            None if skips => (format!("the way past `{name}`"), group),
            None => ("the end of this alternative".to_owned(), alternative),
        };
        (format!("no text can reach {what} in `{rule}`"), place)
    }
}
