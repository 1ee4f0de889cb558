//! The search for a shortest word with two trees. No search can be complete, so this one is bounded.
//!
//! Two trees of a word part at some nonterminal, which derives the same terminals by two rules or by
//! two ways to share them out. So the search lists the words of each nonterminal, length by length,
//! until one comes twice. It counts a length together with the nonterminal's shortest surroundings,
//! which makes the first find a shortest word of the whole language.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::Method;
use super::basis::Basis;
use super::method::Verdict;
use super::search::Paths;
use crate::diagnostic::Diagnostic;
use crate::grammar::{self, Budget, Cfg, Nonterminal, RuleId, Steps, Symbol, Terminal};

const LONGEST_WORD: usize = 100;

/// What a listed word costs in steps. It is high, since every analysis pays for a vain search.
const WORD_COST: usize = 40;

const STACK_NEEDED: usize = 64 << 10;
const STACK_ADDED: usize = 1 << 20;

pub(super) enum Ambiguity {
    /// A shortest word with two trees.
    Found(Vec<Terminal>),
    Absent,
    /// The search stopped at words of this length.
    NoneBelow(usize),
}

impl Ambiguity {
    pub fn new(basis: &Basis<'_>, verdicts: &[Verdict<'_>]) -> Self {
        // Precedence, and a language file's `Extended`, choose one tree of several.
        let is_proof = |verdict: &Verdict<'_>| {
            verdict.fits() == Some(true)
                && verdict.method != Method::Kind
                && verdict.bottom_up().is_none_or(|counts| counts.settled == 0)
        };
        let lalr = || Verdict::new(basis, Method::Lalr1, 0, &mut Steps::off());
        let has_lalr = verdicts.iter().any(|verdict| verdict.method == Method::Lalr1);
        if verdicts.iter().any(is_proof) || !has_lalr && is_proof(&lalr()) {
            return Self::Absent;
        }
        let Ok(mut search) = Search::new(basis) else { return Self::NoneBelow(0) };
        for length in 0..=LONGEST_WORD {
            match search.try_length(length) {
                Ok(()) => {}
                Err(Finding::Twice(nonterminal, word)) => {
                    return Self::Found(search.surround(nonterminal, &word));
                }
                Err(Finding::Limit) => return Self::NoneBelow(length),
            }
        }
        Self::NoneBelow(LONGEST_WORD + 1)
    }
}

type Terminals = SmallVec<[Terminal; 6]>;
type List = Rc<[Terminals]>;

enum Finding {
    Twice(Nonterminal, Terminals),
    Limit,
}

impl From<Diagnostic> for Finding {
    fn from(_: Diagnostic) -> Self {
        Self::Limit
    }
}

struct Search<'a> {
    basis: &'a Basis<'a>,
    /// The rules that are searched.
    cfg: Rc<Cfg>,
    /// The shortest surroundings of each nonterminal, as the places on right sides that lead to it.
    surroundings: Paths<Nonterminal, (RuleId, usize)>,
    /// Those that derive themselves, so that each of their words has endless trees.
    cyclic: Vec<Nonterminal>,
    /// By length, the words of each nonterminal, and of each rule from some position on.
    words: HashMap<(Nonterminal, usize), List>,
    tails: HashMap<(RuleId, usize, usize), List>,
    budget: Budget,
}

impl<'a> Search<'a> {
    fn new(basis: &'a Basis<'a>) -> Result<Self, Diagnostic> {
        let (all, shortest) = (basis.cfg(), &basis.shortest);
        let mut budget = basis.budget("the search for an ambiguous word");
        let cfg = all.restricted(|rule| shortest.length(all.right(rule)) <= LONGEST_WORD as u64);
        let spare = spare_terminals(&cfg, &mut budget)?;
        let is_spare = |symbol: &Symbol| symbol.terminal().is_some_and(|it| spare.contains(&it));
        let cfg = cfg.restricted(|rule| !all.right(rule).iter().any(is_spare));
        let surroundings = Paths::search([cfg.start()], &mut budget, |left, edges, _| {
            for &rule in cfg.rules_of(left) {
                let whole = shortest.length(cfg.right(rule));
                for (at, &symbol) in cfg.right(rule).iter().enumerate() {
                    let others = whole - shortest.length(&[symbol]);
                    edges.extend(symbol.nonterminal().map(|inner| (inner, others, (rule, at))));
                }
            }
            Ok(false)
        })?;
        let cycles = grammar::cycles(&cfg, &basis.nullable);
        let cyclic = cycles.into_iter().flat_map(|cycle| cycle.members).collect();
        let (words, tails) = Default::default();
        Ok(Self { basis, cfg: Rc::new(cfg), surroundings, cyclic, words, tails, budget })
    }

    /// Looks at the words of the language that have this length. All shorter ones have one tree.
    fn try_length(&mut self, length: usize) -> Result<(), Finding> {
        self.budget.spend(self.cfg.nonterminal_count())?;
        if let Some(&cyclic) = self.cyclic.iter().find(|&&it| self.room(it, length).is_some()) {
            let word = self.basis.shortest.word(&self.cfg, &[cyclic.into()]).collect();
            return Err(Finding::Twice(cyclic, word));
        }
        for nonterminal in self.cfg.nonterminals() {
            if let Some(room) = self.room(nonterminal, length) {
                self.words_of(nonterminal.into(), room)?;
            }
        }
        Ok(())
    }

    /// How much of a word of this length is left for a nonterminal, if that is enough for it.
    fn room(&self, nonterminal: Nonterminal, length: usize) -> Option<usize> {
        let room = (length as u64).checked_sub(self.surroundings.cost(nonterminal))?;
        (room >= self.basis.shortest.length(&[nonterminal.into()])).then_some(room as usize)
    }

    fn words_of(&mut self, symbol: Symbol, length: usize) -> Result<List, Finding> {
        let nonterminal = match symbol {
            Symbol::Terminal(only) if length == 1 => return Ok(Rc::new([smallvec![only]])),
            Symbol::Terminal(_) => return Ok(List::default()),
            Symbol::Nonterminal(nonterminal) => nonterminal,
        };
        if let Some(known) = self.words.get(&(nonterminal, length)) {
            return Ok(known.clone());
        }
        let mut lists = Vec::new();
        for &rule in self.cfg.clone().rules_of(nonterminal) {
            lists.push(self.tail(rule, 0, length)?);
        }
        let (words, mut seen) = (lists.iter().flat_map(|list| list.iter()), HashSet::default());
        if let Some(twice) = words.clone().find(|&word| !seen.insert(word)) {
            return Err(Finding::Twice(nonterminal, twice.clone()));
        }
        let words: List = words.cloned().collect();
        self.words.insert((nonterminal, length), words.clone());
        Ok(words)
    }

    /// The words of a right side from position `at` on, each as often as it can be shared out.
    fn tail(&mut self, rule: RuleId, at: usize, length: usize) -> Result<List, Finding> {
        let (shortest, right) = (&self.basis.shortest, &self.basis.cfg().right(rule)[at..]);
        let Some((&first, rest)) = right.split_first() else {
            return Ok((length == 0).then(Terminals::new).into_iter().collect());
        };
        self.budget.spend(1)?;
        if let Some(known) = self.tails.get(&(rule, at, length)) {
            return Ok(known.clone());
        }
        self.budget.spend(WORD_COST + right.len())?;
        let Some(most) = length.checked_sub(shortest.length(rest) as usize) else {
            return Ok(List::default());
        };
        let least =
            if rest.is_empty() { length } else { 0 }.max(shortest.length(&[first]) as usize);
        let most = if first.terminal().is_some() { most.min(1) } else { most };
        let mut words = Vec::new();
        for share in least..=most {
            let (heads, tails) = stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || {
                Ok::<_, Finding>((
                    self.words_of(first, share)?,
                    self.tail(rule, at + 1, length - share)?,
                ))
            })?;
            self.budget.spend(heads.len().saturating_mul(tails.len() * (WORD_COST + length)))?;
            for head in heads.iter() {
                words.extend(tails.iter().map(|tail| head.iter().chain(tail).copied().collect()));
            }
        }
        let words = List::from(words);
        self.tails.insert((rule, at, length), words.clone());
        Ok(words)
    }

    /// The shortest word of the language in which `nonterminal` derives `word`.
    fn surround(&self, nonterminal: Nonterminal, word: &[Terminal]) -> Vec<Terminal> {
        let mut symbols: Vec<Symbol> = word.iter().map(|&terminal| terminal.into()).collect();
        for (rule, at) in self.surroundings.labels_back(nonterminal) {
            let right = self.cfg.right(rule);
            symbols = [&right[..at], &symbols, &right[at + 1..]].concat();
        }
        // A rule may name the end of input, but a word does not.
        self.basis.shortest.word(&self.cfg, &symbols).filter(|&it| it != Terminal::END).collect()
    }
}

/// The terminals that the search can do without, since another one can stand wherever they do: in
/// `E -> E + T | E - T`, a word with two trees has them still when each `-` becomes `+`. Without this,
/// expressions would use up the budget long before a statement is reached.
fn spare_terminals(cfg: &Cfg, budget: &mut Budget) -> Result<HashSet<Terminal>, Diagnostic> {
    // The terminals that fill each gap in a rule, and the gaps that each terminal fills.
    let mut fillers = HashMap::<_, HashSet<Terminal>>::default();
    let mut gaps = vec![Vec::new(); cfg.terminal_count()];
    // With another terminal, a rule that stands twice might stand once.
    let mut needed = HashSet::from_iter([Terminal::END]);
    for rule in cfg.rules() {
        let right = cfg.right(rule);
        for (at, symbol) in right.iter().enumerate() {
            let Symbol::Terminal(terminal) = *symbol else { continue };
            budget.spend(right.len())?;
            let gap = (cfg.left(rule), &right[..at], &right[at + 1..]);
            if !fillers.entry(gap).or_default().insert(terminal) {
                needed.insert(terminal);
            }
            gaps[terminal.index()].push(gap);
        }
    }
    let mut spare = HashSet::default();
    for terminal in (0..cfg.terminal_count() as u32).rev().map(Terminal) {
        let own = &gaps[terminal.index()];
        let Some(first) = own.first().filter(|_| !needed.contains(&terminal)) else { continue };
        let mut others = fillers[first].iter().filter(|&&it| it != terminal && it != Terminal::END);
        budget.spend(own.len() + fillers[first].len() / 16)?;
        let stands_in =
            |other| !spare.contains(other) && own.iter().all(|gap| fillers[gap].contains(other));
        if others.any(stands_in) {
            spare.insert(terminal);
        }
    }
    Ok(spare)
}
