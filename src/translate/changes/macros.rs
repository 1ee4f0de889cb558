//! `macro`, `literal`, `hole` and `endmacro`: an alternative that is built from values.
//!
//! **No text of the source is read as notation here.** The alternative is made as a syntax tree.
//! While its body is read, each `$x` is a rule that writes a [mark](holes). At `endmacro`,
//! [`bodies`] turns the marks into the labels of the new rule.

use smol_str::SmolStr;

use super::bodies::{self, Cutter};
use super::{Asked, Change, Changed, Switch};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, Text, codes, quote};
use crate::escape::holes::{self, Role};
use crate::grammar::Nonterminal;
use crate::limits::Limit;
use crate::notation::{
    Definition, Effect, Expression, Grouping, Item, ItemKind, Kind, Line, Opcode, Precedence,
    Removal, Rule, Sequence, Statement,
};
use crate::translate::parser::Parts;
use crate::translate::values::Value;
use crate::translate::vm::{self, cost};

#[derive(Default)]
pub(super) struct Macros {
    /// One may be defined in the body of another.
    open: Vec<Macro>,
    marks_made: usize,
    /// For each macro in force: how many local changes are under it, and the bytes that it and the
    /// macros before it hold.
    held: Vec<(usize, usize)>,
}

struct Macro {
    head: Span,
    precedence: Option<Precedence>,
    items: Vec<Item>,
    /// Where its pattern starts in the text, and the source from there to its latest part.
    start: Option<usize>,
    span: Span,
    holes: Vec<Hole>,
    holes_by_name: foldhash::HashMap<SmolStr, usize>,
    /// The number of the mark that `fresh()` writes.
    fresh: u32,
    /// How many local changes were in force before it.
    depth: usize,
}

struct Hole {
    mark: u32,
    name: Span,
    kind: Span,
    label: Span,
}

fn misuse(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(codes::MACRO, message).for_users()
}

/// A name that no author can write, so that nothing else has it.
fn hidden_name(name: &str, at: &Span) -> Span {
    Text::derived(format!("#{name}"), at.clone()).whole()
}

impl Macros {
    pub fn unfinished(&mut self) -> Option<Span> {
        self.open.pop().map(|open| open.span)
    }

    /// `$x` of an inner macro hides that of an outer one, so its change takes the other's rule away.
    fn hide_outer_hole(&self, change: &mut Change) {
        let Some((inner, outer)) = self.open.split_last() else { return };
        let Some(new) = inner.holes.last() else { return };
        let hides = |outer: &Macro| {
            outer.hole(&new.name).is_some_and(|old| old.kind.as_str() == new.kind.as_str())
        };
        if let Some(Definition::Rule(rule)) = change.definitions.first()
            && outer.iter().any(hides)
        {
            change.definitions.insert(0, Definition::Remove(Removal::Rule(rule.clone())));
        }
    }

    pub fn answer(&mut self, asked: &Asked, parts: &mut Parts) -> Changed<Switch> {
        self.marks_made += 1;
        let (index, mut switch) = (self.marks_made, Switch::default());
        let unopened = || {
            let message = format!("`{}` outside a macro", asked.opcode.mnemonic());
            Diagnostic::new(codes::CHANGE_ORDER, message).help("begin one with `macro Name`")
        };
        match asked.opcode {
            Opcode::Macro => {
                self.open.push(Macro::begin(asked, Role::Fresh.number(index), parts)?);
                parts.limits.check(Limit::Nesting, self.open.len(), "the nesting of macros")?;
            }
            Opcode::Literal => {
                self.open.last_mut().ok_or_else(unopened)?.add_literal(asked, parts)?
            }
            Opcode::Hole => {
                let open = self.open.last_mut().ok_or_else(unopened)?;
                let mut change = open.add_hole(asked, Role::Hole.number(index), parts)?;
                self.hide_outer_hole(&mut change);
                switch.change = Some(change);
            }
            _ => {
                let ended = self.open.pop().ok_or_else(unopened)?;
                let depth = ended.depth.min(parts.language.depth());
                self.held.truncate(self.held.partition_point(|&(under, _)| under < depth));
                let mut held = self.held.last().map_or(0, |&(_, bytes)| bytes);
                let change = ended.finish(asked.values[0], &mut held, parts)?;
                self.held.push((depth, held));
                switch = Switch { end_until: Some(depth), change: Some(change) };
            }
        }
        let uses = &mut parts.vm.macro_uses;
        uses.fresh_hole = self.open.last().map(|open| open.fresh);
        if self.open.is_empty() {
            (uses.postponed, uses.postponed_bytes) = Default::default();
        }
        parts.output.may_have_holes = true;
        Ok(switch)
    }
}

/// The nonterminal that an operand names.
fn nonterminal(name: &Span, parts: &Parts) -> Changed<Nonterminal> {
    let names = parts.language.names(Kind::Nonterminal);
    names.get(name.as_str()).map(Nonterminal).ok_or_else(|| {
        let kinds = names.defined().map(|(_, name)| name);
        misuse(format!("there is no kind of phrase called {}", quote(name.as_str())))
            .at(name)
            .suggest(name.as_str(), kinds)
    })
}

fn returns(name: &Span, parts: &Parts) -> Changed<bool> {
    Ok(parts.language.forest.trees(nonterminal(name, parts)?).returns)
}

/// An alternative that ends in this effect.
fn alternative(head: &Span, mut items: Vec<Item>, effect: Effect, span: Span) -> Rule {
    items.push(Item::unlabelled(ItemKind::Effect(effect), &span));
    Rule {
        head: head.clone(),
        parameters: Vec::new(),
        precedence: None,
        body: Sequence { items, span },
    }
}

fn change_of(rule: Rule) -> Change {
    let description = vec![format!(
        "macro {} = {}",
        rule.head.as_str(),
        crate::diagnostic::clip(rule.body.span.as_str(), 200)
    )];
    Change { is_local: true, definitions: vec![Definition::Rule(rule)], description }
}

impl Macro {
    fn begin(asked: &Asked, fresh: u32, parts: &mut Parts) -> Changed<Self> {
        let head = asked.spelling(0, parts)?;
        nonterminal(&head, parts)?;
        let precedence = match *asked.values {
            [_, grouping, level] => {
                let (name, level) = (parts.heap.lossy(grouping), vm::integer(level, &parts.heap)?);
                let grouping = Grouping::named(&name).ok_or_else(|| {
                    misuse(format!(
                        "expected `left`, `right` or `nonassoc`, found {}",
                        quote(&name)
                    ))
                })?;
                let level = Precedence::LEVELS
                    .contains(&level)
                    .then_some(level)
                    .ok_or_else(|| misuse("this level is too large"))?;
                Some(Precedence { grouping, level })
            }
            _ => None,
        };
        let (span, depth) = (
            parts.lexer.excerpt(parts.lexer.reader.last.range(), 0, &parts.heap),
            parts.language.depth(),
        );
        Ok(Self {
            head,
            precedence,
            items: Vec::new(),
            start: None,
            span,
            holes: Vec::new(),
            holes_by_name: Default::default(),
            fresh,
            depth,
        })
    }

    fn hole(&self, name: &Span) -> Option<&Hole> {
        self.holes_by_name.get(name.as_str()).map(|&index| &self.holes[index])
    }

    /// `first` is the part's first word.
    fn add(&mut self, item: Item, first: &Span, parts: &mut Parts) -> Changed<()> {
        const LONGEST_SHOWN: usize = 400;
        let (last, input) = (parts.lexer.reader.last, &parts.lexer.reader.input);
        let start = *self.start.get_or_insert_with(|| {
            let before = input.bytes(last.end.saturating_sub(LONGEST_SHOWN)..last.end, &parts.heap);
            let found = memchr::memmem::rfind(
                &before[..before.len() - last.range().len().min(before.len())],
                first.as_str().as_bytes(),
            );
            found
                .filter(|_| item.label.is_some() && !before.ends_with(first.as_str().as_bytes()))
                .map_or(last.start, |at| last.end - before.len() + at)
        });
        if (start..start + LONGEST_SHOWN).contains(&last.end) {
            self.span = parts.lexer.excerpt(start..last.end, 0, &parts.heap);
        }
        self.items.push(item);
        parts.limits.check(Limit::Values, self.items.len(), "one macro")
    }

    fn add_literal(&mut self, asked: &Asked, parts: &mut Parts) -> Changed<()> {
        let word = asked.spelling(0, parts)?;
        let is_skipped =
            parts.language.settings().skip_white && word.as_str().starts_with([' ', '\t', '\n']);
        if word.as_str().is_empty() || is_skipped {
            return Err(misuse("a word of a macro cannot be empty, or start with white space"));
        }
        self.add(Item::unlabelled(ItemKind::Literal(word.as_str().into()), &word), &word, parts)
    }

    /// Gives the change by which `$x` stands wherever the hole's nonterminal can.
    fn add_hole(&mut self, asked: &Asked, mark: u32, parts: &mut Parts) -> Changed<Change> {
        let (name, kind) = (asked.spelling(0, parts)?, asked.spelling(1, parts)?);
        if let Some(first) = self.hole(&name) {
            let error = misuse(format!("this macro has two parts called {}", quote(name.as_str())));
            return Err(error.at(&name).also(&first.name, "the first"));
        }
        let word = Item::unlabelled(ItemKind::Literal(format!("${}", name.as_str()).into()), &name);
        let written = Expression::Constant(Constant::Output(holes::mark(mark).into()));
        let effect = bodies::giving(written, returns(&kind, parts)?, &name);
        let rule = alternative(&kind, vec![word], effect, name.clone());
        let label = hidden_name(&format!("${}", name.as_str()), &name);
        self.add(
            Item {
                label: Some(label.clone()),
                kind: ItemKind::Name(kind.clone()),
                span: kind.clone(),
            },
            &name,
            parts,
        )?;
        self.holes_by_name.insert(name.as_str().into(), self.holes.len());
        self.holes.push(Hole { mark, name, kind, label });
        Ok(change_of(rule))
    }

    fn finish(mut self, body: Value, held: &mut usize, parts: &mut Parts) -> Changed<Change> {
        if self.items.is_empty() {
            return Err(misuse("a macro needs a word or a part").at(&self.span));
        }
        parts.vm.meter.spend(cost::DEFINITION + body.len())?;
        let (this_use, span) = (hidden_name("use", &self.span), self.span.clone());
        let labels = self.holes.iter().map(|hole| (hole.mark, hole.label.clone()));
        let mut cutter = Cutter::new(labels, (self.fresh, this_use.clone()), span, *held);
        let effect = cutter.effect(body, returns(&self.head, parts)?, parts)?;
        *held = cutter.held;
        if cutter.counts_uses {
            let count =
                Line::Statement(Statement::Let(this_use, Expression::NextUse), self.span.clone());
            self.items
                .push(Item::unlabelled(ItemKind::Effect(Effect::Action(vec![count])), &self.span));
        }
        let rule = alternative(&self.head, self.items, effect, self.span);
        Ok(change_of(Rule { precedence: self.precedence, ..rule }))
    }
}
