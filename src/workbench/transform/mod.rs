//! Changes to a grammar that keep its language.

mod factor;
mod recursion;

use foldhash::{HashMap, HashSet};
use smol_str::{SmolStr, format_smolstr};

use super::basis::Reduced;
use super::read::plain;
use super::{Grammar, Transformation, codes};
use crate::Limits;
use crate::diagnostic::{Diagnostic, quote};
use crate::grammar::{Budget, Cfg, Nonterminal, Steps, Symbol};

type Right = Vec<Symbol>;

pub(super) fn apply(
    grammar: &Grammar,
    wanted: &[Transformation],
    limits: &Limits,
) -> Result<String, Diagnostic> {
    let mut draft = Draft::new(grammar, limits);
    let reduces = wanted.contains(&Transformation::Reduce);
    if reduces {
        draft.drop_useless(true)?;
    }
    if wanted.contains(&Transformation::RemoveLeftRecursion) {
        recursion::remove(&mut draft)?;
        if reduces {
            draft.drop_useless(true)?;
        }
    }
    if wanted.contains(&Transformation::LeftFactor) {
        factor::factor(&mut draft)?;
    }
    Ok(draft.write())
}

/// A grammar whose rules can be changed.
struct Draft<'a> {
    grammar: &'a Grammar,
    /// All the symbols, with no rules.
    symbols: Cfg,
    alternatives: Vec<Vec<Right>>,
    /// The author's nonterminal from which each one comes, and how many have come from each.
    origins: Vec<Nonterminal>,
    offspring: HashMap<Nonterminal, usize>,
    names: HashSet<SmolStr>,
    budget: Budget,
}

impl<'a> Draft<'a> {
    fn new(grammar: &'a Grammar, limits: &Limits) -> Self {
        let cfg = &grammar.cfg;
        let origins: Vec<_> = (0..cfg.nonterminal_count() as u32).map(Nonterminal).collect();
        let names = cfg.nonterminals().map(|nonterminal| cfg.name(nonterminal).into());
        let mut draft = Self {
            grammar,
            symbols: cfg.restricted(|_| false),
            alternatives: vec![Vec::new(); origins.len()],
            origins,
            offspring: HashMap::default(),
            names: names.chain(grammar.texts.values().cloned()).collect(),
            budget: Budget::new(limits, "the transformed grammar"),
        };
        draft.take_rules(cfg);
        draft
    }

    fn take_rules(&mut self, cfg: &Cfg) {
        for left in cfg.nonterminals() {
            let rights = cfg.rules_of(left).iter().map(|&rule| cfg.right(rule).to_vec());
            self.alternatives[left.index()] = rights.collect();
        }
    }

    fn cfg(&self) -> Cfg {
        let mut cfg = self.symbols.clone();
        for left in self.symbols.nonterminals() {
            for right in &self.alternatives[left.index()] {
                cfg.add_rule(left, &right[..]);
            }
        }
        cfg
    }

    /// Drops the unproductive rules, and perhaps the unreachable ones.
    fn drop_useless(&mut self, also_unreachable: bool) -> Result<(), Diagnostic> {
        let reduced = Reduced::new(&self.cfg(), &mut Steps::off());
        let (written, start) = (&self.grammar.cfg, self.symbols.start());
        if reduced.unproductive.contains(&start) {
            let message =
                format!("the language is empty: {} derives no word", quote(written.name(start)));
            let error =
                Diagnostic::new(codes::EMPTY_LANGUAGE, message).note("no rule would be left");
            let place = written.rules_of(start).first().and_then(|&rule| self.grammar.span(rule));
            return Err(place.into_iter().fold(error, Diagnostic::at));
        }
        self.take_rules(if also_unreachable { &reduced.cfg } else { &reduced.productive });
        Ok(())
    }

    /// A new nonterminal, named `A'`, `A''`, `A'3` and so on after the one that it comes from.
    fn fresh(&mut self, parent: Nonterminal) -> Nonterminal {
        let origin = self.origins[parent.index()];
        let (stem, count) = (self.symbols.name(origin), self.offspring.entry(origin).or_default());
        let name = loop {
            *count += 1;
            let name = match *count {
                ..=2 => format_smolstr!("{stem}{}", "'".repeat(*count)),
                _ => format_smolstr!("{stem}'{count}"),
            };
            if self.names.insert(name.clone()) {
                break name;
            }
        };
        self.origins.push(origin);
        self.alternatives.push(Vec::new());
        self.symbols.add_nonterminal(name)
    }

    fn take(&mut self, left: Nonterminal) -> Vec<Right> {
        std::mem::take(&mut self.alternatives[left.index()])
    }

    /// Gives `left` these alternatives, each once.
    fn set(&mut self, left: Nonterminal, mut rights: Vec<Right>) -> Result<(), Diagnostic> {
        self.budget.spend(rights.iter().map(|right| 1 + right.len() / 4).sum())?;
        let mut seen = HashSet::default();
        rights.retain(|right| seen.insert(right.clone()));
        self.alternatives[left.index()] = rights;
        Ok(())
    }

    /// Plain rules: the start symbol's first, and each new nonterminal after the one it came from.
    fn write(&self) -> String {
        const WIDEST_LINE: usize = 100;
        let start = self.symbols.start();
        let mut order: Vec<_> = self.symbols.nonterminals().collect();
        order.sort_by_key(|left| (self.origins[left.index()] != start, self.origins[left.index()]));
        let used: HashSet<_> = self.alternatives.iter().flatten().flatten().collect();
        let mut out = String::new();
        if !self.grammar.precedence.is_empty() {
            out += "# Plain rules have no precedence, so what it settled is a conflict again.\n";
        }
        for left in order {
            let (name, rights) = (self.symbols.name(left), &self.alternatives[left.index()]);
            let spell = |right: &Right| plain::spell(self.grammar, &self.symbols, right);
            let mut rights: Vec<_> = rights.iter().map(spell).collect();
            if rights.is_empty() && (left == start || used.contains(&Symbol::from(left))) {
                // With no rule at all it would be read back as a terminal.
                rights.push(name.into());
            }
            let is_long = rights.iter().map(|right| right.len() + 3).sum::<usize>() > WIDEST_LINE;
            if !rights.is_empty() {
                out.extend([
                    name,
                    " -> ",
                    &rights.join(if is_long { "\n  | " } else { " | " }),
                    "\n",
                ]);
            }
        }
        out
    }
}
