//! Turns what the body of a macro wrote or returned into the effect of the macro's rule.
//!
//! The text is cut at its [marks](holes). What is between them is fixed text, which is never read
//! as notation or escaped again, and each mark becomes the label or the filter that it stands for.

use foldhash::HashMap;

use super::Changed;
use crate::bytecode::Escaping;
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::escape::holes::{self, Deferred, Piece, Role};
use crate::limits::Limit;
use crate::notation::{Effect, Escape, Expression, Filter, Line, Part, Statement, Template};
use crate::translate::parser::Parts;
use crate::translate::values::{Kind, Value};
use crate::translate::vm::Postponed;

/// Expressions are compiled by recursion.
const DEEPEST: usize = 100;
/// About what a macro holds on to for each byte of its fixed text, and for each value or mark.
const BYTES_PER_BYTE: usize = 8;
const BYTES_PER_PART: usize = 1024;

/// The effect that writes the value, or for a nonterminal that returns, returns it.
pub(super) fn giving(value: Expression, returns: bool, span: &Span) -> Effect {
    match (returns, value) {
        (true, value) => {
            Effect::Action(vec![Line::Statement(Statement::Return(value), span.clone())])
        }
        (false, Expression::Template(template)) => Effect::Template(template),
        (false, value) => {
            Effect::Template(Template { parts: [Part::Value(value)].into(), span: span.clone() })
        }
    }
}

pub(super) struct Cutter {
    /// By the number of its mark, the name that holds a text when the macro is used.
    names: HashMap<u32, Span>,
    fresh: u32,
    span: Span,
    /// The body has the mark of `fresh()`.
    pub counts_uses: bool,
    /// The bytes that the macros in force hold, with this one so far.
    pub held: usize,
}

impl Cutter {
    pub fn new(
        holes: impl Iterator<Item = (u32, Span)>,
        fresh: (u32, Span),
        span: Span,
        held: usize,
    ) -> Self {
        Self {
            fresh: fresh.0,
            names: holes.chain([fresh]).collect(),
            span,
            counts_uses: false,
            held,
        }
    }

    pub fn effect(&mut self, body: Value, returns: bool, parts: &mut Parts) -> Changed<Effect> {
        let value = match returns {
            true => self.value(body, 0, parts)?,
            false => self.output(body, 0, parts)?,
        };
        Ok(giving(value, returns, &self.span))
    }

    /// What gives this value, of the same type.
    fn value(&mut self, value: Value, depth: usize, parts: &mut Parts) -> Changed<Expression> {
        self.descend(depth, parts)?;
        if let Some(scalar) = value.as_scalar() {
            return Ok(Expression::Constant(scalar));
        } else if value.is(Kind::List) {
            let items = parts.heap.items(value).clone().into_iter();
            let items = items.map(|item| self.value(item, depth + 1, parts));
            return items.collect::<Changed<_>>().map(Expression::List);
        }
        let flat = parts.heap.flat(value)?;
        let text = parts.heap.get(flat).to_vec();
        match self.text(&text, value.is_output(), depth, parts)? {
            // A hole by itself has whatever type fills it.
            Expression::Template(Template { ref parts, .. })
                if let [Part::Value(name @ Expression::Name(_))] = &parts[..] =>
            {
                Ok(name.clone())
            }
            other => Ok(other),
        }
    }

    /// What writes this value.
    fn output(&mut self, value: Value, depth: usize, parts: &mut Parts) -> Changed<Expression> {
        parts.output.begin_capture();
        let written = parts.output.write_value(value, Escaping::Language, &mut parts.heap);
        let output = written.and(parts.output.capture(&mut parts.heap))?;
        let flat = parts.heap.flat(output)?;
        let text = parts.heap.get(flat).to_vec();
        self.text(&text, true, depth, parts)
    }

    fn text(
        &mut self,
        text: &[u8],
        is_output: bool,
        depth: usize,
        parts: &mut Parts,
    ) -> Changed<Expression> {
        self.hold(BYTES_PER_BYTE * text.len(), parts)?;
        let pieces = holes::pieces(text).map(|piece| match piece {
            Piece::Text(text) => Ok(Part::Text(text.into())),
            Piece::Mark(mark) => self.mark(mark, depth + 1, parts).map(Part::Value),
        });
        let pieces = pieces.collect::<Changed<_>>()?;
        let whole = Expression::Template(Template { parts: pieces, span: self.span.clone() });
        Ok(if is_output { whole } else { Expression::Filter(Filter::String, vec![whole]) })
    }

    fn mark(&mut self, mark: &[u8], depth: usize, parts: &mut Parts) -> Changed<Expression> {
        let (number, filters) = holes::read(mark);
        let depth = depth + holes::read(mark).1.count();
        self.descend(depth, parts)?;
        self.counts_uses |= number == self.fresh;
        let waiting = &parts.vm.macro_uses.postponed;
        let subject = if let Some(name) = self.names.get(&number) {
            Expression::Name(name.clone())
        } else if let Some(Postponed { subject, is_output, filter }) =
            Role::Postponed.index(number).and_then(|index| waiting.get(index))
        {
            let (subject, is_output, mut filter) = (subject.clone(), *is_output, filter.clone());
            if let Expression::Filter(_, operands) | Expression::Search(_, _, operands) =
                &mut filter
            {
                operands.insert(0, self.text(&subject, is_output, depth + 1, parts)?);
            }
            match filter {
                // If a string was to be escaped, the mark says so.
                Expression::Filter(Filter::Entities | Filter::Unurl, _) => raw(filter),
                _ if is_output => filter,
                _ => raw(filter),
            }
        } else {
            // It belongs to a macro around this one.
            return Ok(Expression::Constant(Constant::Output(mark.into())));
        };
        Ok(filters.fold(subject, filtered))
    }

    fn descend(&mut self, depth: usize, parts: &mut Parts) -> Changed<()> {
        if depth > DEEPEST {
            let message =
                format!("the body of this macro nests deeper than the limit of {DEEPEST}");
            return Err(Diagnostic::new(codes::LIMIT, message).at(&self.span));
        }
        self.hold(BYTES_PER_PART, parts)
    }

    fn hold(&mut self, bytes: usize, parts: &mut Parts) -> Changed<()> {
        self.held += bytes;
        parts.limits.check(Limit::HeldText, self.held, "what the macros in force hold")?;
        parts.vm.meter.handle(bytes)
    }
}

fn raw(subject: Expression) -> Expression {
    filtered(subject, Deferred::Escape(Escape::None))
}

fn filtered(subject: Expression, deferred: Deferred) -> Expression {
    let filter = match deferred {
        Deferred::Escape(escape) => Filter::Escape(escape),
        Deferred::Upper => Filter::Upper,
        Deferred::Lower => Filter::Lower,
    };
    Expression::Filter(filter, vec![subject])
}
