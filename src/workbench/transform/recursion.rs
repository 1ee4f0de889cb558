//! Removes left recursion by Paull's algorithm, applied only where there is some.
//!
//! The textbook asks for a grammar with no empty rules and no cycles first, which rewrites all of it.
//! Here a nullable symbol that gets in the way is replaced by a *solid* twin, which derives the same
//! words but the empty one. That adds one rule for each nullable symbol in a prefix, not a rule for
//! each subset of them.

use foldhash::HashMap;

use super::{Draft, Right};
use crate::diagnostic::Diagnostic;
use crate::grammar::{self, Nonterminal, RecursionKind, Steps, Symbol};

/// A twin can be left-recursive as its original was, so this takes rounds. A nonterminal gets one
/// twin at most, so they end.
pub(super) fn remove(draft: &mut Draft<'_>) -> Result<(), Diagnostic> {
    let mut twins = HashMap::default();
    loop {
        draft.drop_useless(false)?;
        let cfg = draft.cfg();
        draft.budget.spend(cfg.rule_count())?;
        let marks = grammar::nullable(&cfg, &mut Steps::off());
        let found = grammar::left_recursion(&cfg, &marks);
        if found.is_empty() {
            return Ok(());
        }
        let nullable = (0..cfg.nonterminal_count() as u32).map(|it| marks.has(Nonterminal(it)));
        let mut remover = Remover { draft, nullable: nullable.collect(), twins: &mut twins };
        let hidden: Vec<_> = found.iter().filter(|it| it.kind == RecursionKind::Hidden).collect();
        for &member in hidden.iter().flat_map(|recursion| &recursion.members) {
            remover.expose(member)?;
        }
        for recursion in found.iter().filter(|_| hidden.is_empty()) {
            remover.untangle(&recursion.members)?;
        }
    }
}

struct Remover<'a, 'g> {
    draft: &'a mut Draft<'g>,
    nullable: Vec<bool>,
    twins: &'a mut HashMap<Nonterminal, Nonterminal>,
}

impl Remover<'_, '_> {
    /// Makes each rule start with a solid symbol, so that no recursion hides behind an empty one.
    fn expose(&mut self, left: Nonterminal) -> Result<(), Diagnostic> {
        let rights = if self.nullable[left.index()] {
            let mut rights = self.solid(&[vec![left.into()]])?;
            rights.push(Vec::new());
            rights
        } else {
            self.solid(&self.draft.alternatives[left.index()].clone())?
        };
        self.draft.set(left, rights)
    }

    /// Substitutes earlier members into the fronts of later ones, until all recursion is direct.
    fn untangle(&mut self, members: &[Nonterminal]) -> Result<(), Diagnostic> {
        for (index, &left) in members.iter().enumerate() {
            let mut waiting = self.draft.take(left);
            waiting.reverse();
            let mut rights = Vec::new();
            while let Some(right) = waiting.pop() {
                let first = right.first().and_then(|symbol| symbol.nonterminal());
                let Some(earlier) = first.filter(|it| members[..index].binary_search(it).is_ok())
                else {
                    rights.push(right);
                    continue;
                };
                for front in self.draft.alternatives[earlier.index()].iter().rev() {
                    self.draft.budget.spend(4 + front.len() + right.len())?;
                    waiting.push([front, &right[1..]].concat());
                }
            }
            self.draft.set(left, rights)?;
            self.remove_direct(left)?;
        }
        Ok(())
    }

    /// `A -> A α | β` becomes `A -> β A'` and `A' -> α A' | ε`.
    fn remove_direct(&mut self, left: Nonterminal) -> Result<(), Diagnostic> {
        let (recursive, mut others): (Vec<_>, Vec<_>) = (self.draft.alternatives[left.index()])
            .iter()
            .cloned()
            .partition(|right| right.first() == Some(&left.into()));
        // A tail that can be empty would make `A'` left-recursive, and an empty round adds nothing.
        let mut tails = Vec::new();
        for tail in recursive.iter().map(|right| right[1..].to_vec()) {
            match tail.iter().all(|&symbol| self.is_nullable(symbol)) {
                true => tails.extend(self.solid(&[tail])?),
                false => tails.push(tail),
            }
        }
        if !tails.is_empty() {
            let rest = self.fresh(left, true);
            others.iter_mut().chain(&mut tails).for_each(|right| right.push(rest.into()));
            tails.push(Vec::new());
            self.draft.set(rest, tails)?;
        }
        self.draft.set(left, others)
    }

    /// Alternatives that derive what `rights` do but the empty word, each with a solid first symbol.
    fn solid(&mut self, rights: &[Right]) -> Result<Vec<Right>, Diagnostic> {
        let mut unfinished = Vec::new();
        let solid = self.split(rights, &mut unfinished)?;
        while let Some((original, twin)) = unfinished.pop() {
            let rights = self.draft.alternatives[original.index()].clone();
            let rights = self.split(&rights, &mut unfinished)?;
            self.draft.set(twin, rights)?;
        }
        Ok(solid)
    }

    /// Splits each alternative by which of its symbols is the first that is not empty.
    fn split(
        &mut self,
        rights: &[Right],
        unfinished: &mut Vec<(Nonterminal, Nonterminal)>,
    ) -> Result<Vec<Right>, Diagnostic> {
        let mut split = Vec::new();
        for right in rights {
            for (at, &symbol) in right.iter().enumerate() {
                self.draft.budget.spend(4 + right.len() - at)?;
                let Some(original) = symbol.nonterminal().filter(|_| self.is_nullable(symbol))
                else {
                    split.push(right[at..].to_vec());
                    break;
                };
                if !self.twins.contains_key(&original) {
                    let twin = self.fresh(original, false);
                    self.twins.insert(original, twin);
                    unfinished.push((original, twin));
                }
                split.push([&[self.twins[&original].into()], &right[at + 1..]].concat());
            }
        }
        Ok(split)
    }

    fn fresh(&mut self, parent: Nonterminal, is_nullable: bool) -> Nonterminal {
        self.nullable.push(is_nullable);
        self.draft.fresh(parent)
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|nonterminal| self.nullable[nonterminal.index()])
    }
}
