//! `macro`, `literal`, `hole` and `endmacro`: an alternative that is built from values.
//!
//! **No text of the source is read as notation here.** The alternative is made as a syntax tree.
//! While its body is read, each `$x` is a rule that writes a [mark](holes). `endmacro` cuts the
//! body's output at the marks: what is between them is the new rule's fixed text, and each mark
//! becomes the label that it stands for.

use super::{Asked, Change, Changed, Switch};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, Text, codes, quote};
use crate::escape::holes::{self, Deferred, Piece};
use crate::grammar::Nonterminal;
use crate::limits::Limit;
use crate::notation::{
    Definition, Effect, Expression, Filter, Grouping, Item, ItemKind, Kind, Line, Opcode, Part,
    Precedence, Rule, Sequence, Statement, Template,
};
use crate::translate::parser::Parts;
use crate::translate::values::Value;
use crate::translate::vm::{self, cost};

#[derive(Default)]
pub(super) struct Macros {
    /// One may be defined in the body of another.
    open: Vec<Macro>,
    marks_made: u32,
}

struct Macro {
    head: Span,
    precedence: Option<Precedence>,
    items: Vec<Item>,
    /// Where its pattern starts in the text, and the source from there to its latest part.
    start: Option<usize>,
    span: Span,
    holes: Vec<Hole>,
    /// The number of the mark that `fresh()` writes.
    fresh: u32,
    /// How many local changes were in force before it.
    depth: usize,
}

struct Hole {
    mark: u32,
    name: Span,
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

    fn new_mark(&mut self) -> u32 {
        // Only the marks of the open macros must differ.
        self.marks_made = (self.marks_made + 1) % holes::MOST_NUMBERS;
        self.marks_made
    }

    pub fn answer(&mut self, asked: &Asked, parts: &mut Parts) -> Changed<Switch> {
        let (mark, mut switch) = (self.new_mark(), Switch::default());
        let unopened = || {
            let message = format!("`{}` outside a macro", asked.opcode.mnemonic());
            Diagnostic::new(codes::CHANGE_ORDER, message).help("begin one with `macro Name`")
        };
        match asked.opcode {
            Opcode::Macro => {
                self.open.push(Macro::begin(asked, mark, parts)?);
                parts.limits.check(Limit::Nesting, self.open.len(), "the nesting of macros")?;
            }
            Opcode::Literal => {
                self.open.last_mut().ok_or_else(unopened)?.add_literal(asked, parts)?
            }
            Opcode::Hole => {
                switch.change =
                    Some(self.open.last_mut().ok_or_else(unopened)?.add_hole(asked, mark, parts)?)
            }
            _ => {
                let ended = self.open.pop().ok_or_else(unopened)?;
                switch = Switch {
                    end_until: Some(ended.depth),
                    change: Some(ended.finish(asked.values[0], parts)?),
                };
            }
        }
        parts.vm.macro_uses.fresh_hole = self.open.last().map(|open| open.fresh);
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

/// An alternative that ends in this effect. One of a nonterminal that returns gives it as its value.
fn alternative(
    head: &Span,
    mut items: Vec<Item>,
    body: Template,
    span: Span,
    parts: &Parts,
) -> Changed<Rule> {
    let body_span = body.span.clone();
    let effect = match parts.language.forest.trees(nonterminal(head, parts)?).returns {
        true => Effect::Action(vec![Line::Statement(
            Statement::Return(Expression::Template(body)),
            body_span.clone(),
        )]),
        false => Effect::Template(body),
    };
    items.push(Item::unlabelled(ItemKind::Effect(effect), &body_span));
    Ok(Rule {
        head: head.clone(),
        parameters: Vec::new(),
        precedence: None,
        body: Sequence { items, span },
    })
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
            fresh,
            depth,
        })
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
                .filter(|_| item.label.is_some())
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
        if let Some(first) = self.holes.iter().find(|hole| hole.name.as_str() == name.as_str()) {
            let error = misuse(format!("this macro has two parts called {}", quote(name.as_str())));
            return Err(error.at(&name).also(&first.name, "the first"));
        }
        parts.vm.meter.spend(self.holes.len())?;
        let word = Item::unlabelled(ItemKind::Literal(format!("${}", name.as_str()).into()), &name);
        let written = Part::Value(Expression::Constant(Constant::Output(holes::mark(mark).into())));
        let rule = alternative(
            &kind,
            vec![word],
            Template { parts: vec![written], span: name.clone() },
            name.clone(),
            parts,
        )?;
        let label = hidden_name(&self.holes.len().to_string(), &name);
        self.add(
            Item { label: Some(label.clone()), kind: ItemKind::Name(kind.clone()), span: kind },
            &name,
            parts,
        )?;
        self.holes.push(Hole { mark, name, label });
        Ok(change_of(rule))
    }

    fn finish(mut self, body: Value, parts: &mut Parts) -> Changed<Change> {
        if self.items.is_empty() {
            return Err(misuse("a macro needs a word or a part").at(&self.span));
        }
        parts.vm.meter.spend(cost::DEFINITION + body.len())?;
        let mut body = parts.heap.flat(body)?;
        if !body.is_output() {
            parts.output.begin_capture();
            parts.output.write_value(body, crate::bytecode::Escaping::Language, &mut parts.heap)?;
            body =
                parts.output.capture(&mut parts.heap).and_then(|output| parts.heap.flat(output))?;
        }
        let (this_use, mut counts_uses) = (hidden_name("use", &self.span), false);
        let part = |piece| {
            let mark = match piece {
                Piece::Text(text) => return Part::Text(text.into()),
                Piece::Mark(mark) => mark,
            };
            let (number, filters) = holes::read(mark);
            let label = match self.holes.iter().find(|hole| hole.mark == number) {
                Some(hole) => &hole.label,
                None if number == self.fresh => {
                    counts_uses = true;
                    &this_use
                }
                // It belongs to a macro around this one.
                None => return Part::Value(Expression::Constant(Constant::Output(mark.into()))),
            };
            Part::Value(filters.take(MOST_FILTERS).fold(Expression::Name(label.clone()), filtered))
        };
        let body = Template {
            parts: holes::pieces(parts.heap.get(body)).map(part).collect(),
            span: self.span.clone(),
        };
        if counts_uses {
            let count =
                Line::Statement(Statement::Let(this_use, Expression::NextUse), self.span.clone());
            self.items
                .push(Item::unlabelled(ItemKind::Effect(Effect::Action(vec![count])), &self.span));
        }
        let rule = alternative(&self.head, self.items, body, self.span, parts)?;
        Ok(change_of(Rule { precedence: self.precedence, ..rule }))
    }
}

/// Expressions are compiled by recursion. Text that has been escaped this often is beyond any limit.
const MOST_FILTERS: usize = 40;

fn filtered(subject: Expression, deferred: Deferred) -> Expression {
    let filter = match deferred {
        Deferred::Escape(escape) => Filter::Escape(escape),
        Deferred::Upper => Filter::Upper,
        Deferred::Lower => Filter::Lower,
    };
    Expression::Filter(filter, vec![subject])
}
