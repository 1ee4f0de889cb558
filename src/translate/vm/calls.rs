//! How a frame calls, jumps to another program, and ends.

use super::frame::{Caller, Frame, ProgramId};
use super::meter::cost;
use super::{Surroundings, Vm, clock, host};
use crate::bytecode::{Escaping, Origin};
use crate::diagnostic::{Diagnostic, codes};
use crate::escape::holes;
use crate::language::{Dialect, FRESH, NOW};
use crate::notation;
use crate::translate::values::{Heap, Kind, Marks, Value};

impl Vm {
    #[inline(always)]
    pub(super) fn end_frame(
        &mut self,
        result: Option<Value>,
        around: &mut Surroundings,
    ) -> Result<Caller, Diagnostic> {
        let Some(&Frame { base, caller, .. }) = self.frames.last() else {
            return Ok(Caller::Outside);
        };
        match (caller, result) {
            (Caller::Template { writes, captures }, _) => {
                let result =
                    if captures { Some(around.output.capture(around.heap)?) } else { result };
                self.leave_template(around.heap);
                self.frames.pop();
                self.deliver(result, base, writes, around)?;
            }
            _ => {
                result.into_iter().for_each(|result| self.store.locals[base] = result);
                self.frames.pop();
            }
        }
        Ok(caller)
    }

    pub(super) fn leave_template(&mut self, heap: &Heap) {
        let depth = self.nesting;
        self.store.restore(|saved| saved.depth >= depth, heap);
        self.nesting -= 1;
    }

    #[inline(always)]
    fn deliver(
        &mut self,
        result: Option<Value>,
        base: usize,
        writes: Option<Escaping>,
        around: &mut Surroundings,
    ) -> Result<(), Diagnostic> {
        match (writes, result) {
            (None, _) => self.store.locals[base] = result.unwrap_or(Value::EMPTY),
            (Some(escaping), Some(result)) => {
                self.meter.handle(result.len())?;
                around.output.write_value(result, escaping, around.heap)?;
            }
            (Some(_), None) => {}
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn template(
        &mut self,
        id: usize,
        count: u32,
        dialect: &Dialect,
    ) -> Option<ProgramId> {
        let known = self.library.templates.get(id).copied().flatten();
        known
            .or_else(|| self.find_template(id, dialect))
            .filter(|known| known.1 == count)
            .map(|known| known.0)
    }

    #[cold]
    fn find_template(&mut self, id: usize, dialect: &Dialect) -> Option<(ProgramId, u32)> {
        let template = dialect.programs.template(id)?;
        let found = Some((self.library.id(&template.body), template.parameter_count as u32));
        self.library.templates.resize(self.library.templates.len().max(id + 1), None);
        self.library.templates[id] = found;
        found
    }

    #[inline(always)]
    pub(super) fn call(
        &mut self,
        id: usize,
        base: usize,
        count: u32,
        writes: Option<Escaping>,
        around: &mut Surroundings,
    ) -> Result<(), Diagnostic> {
        let Some(program) = self.template(id, count, around.dialect) else {
            let result = self.call_builtin(id, base..base + count as usize, around)?;
            return self.deliver(Some(result), base, writes, around);
        };
        self.nest()?;
        let caller = Caller::of_template(&self.library[program], writes);
        if matches!(caller, Caller::Template { captures: true, .. }) {
            around.output.begin_capture();
        }
        self.push(program, 0, base, caller);
        Ok(())
    }

    #[cold]
    fn call_builtin(
        &mut self,
        id: usize,
        arguments: std::ops::Range<usize>,
        around: &mut Surroundings,
    ) -> Result<Value, Diagnostic> {
        let programs = &around.dialect.programs;
        let name = programs.template_names.entries[id].0.as_str();
        if let Some(function) =
            programs.functions.get(name).filter(|it| it.parameter_count == arguments.len())
        {
            let arguments = &self.store.locals[arguments];
            return host::call(name, function, arguments, &mut self.meter, around.heap);
        }
        match (name, self.macro_uses.fresh_hole) {
            (FRESH, Some(number)) => {
                Ok(Value::text(Kind::Output, Marks::NONE, around.heap.add(&holes::mark(number))))
            }
            (FRESH, None) => Ok(Value::EMPTY),
            (NOW, _) => clock::now().map(Value::integer),
            _ => Err(template_is_gone()),
        }
    }

    pub(super) fn call_action(
        &mut self,
        name: Value,
        around: &mut Surroundings,
    ) -> Result<(), Diagnostic> {
        let (name, names) = (around.heap.lossy(name), around.dialect.names(notation::Kind::Action));
        let action = names.get(&name).ok_or_else(|| names.unknown(&name))?;
        self.meter.count(self.frames.len(), "the depth of `call`")?;
        self.meter.add(cost::FILTER);
        if let Some((program, next)) = around.dialect.programs.program(action) {
            let (base, program) = (self.top(), self.library.id(program));
            self.push(program, next, base, Caller::Action);
        }
        Ok(())
    }

    /// Goes to another line, or with no distance falls through to it. Gives false at the stream's end.
    pub(super) fn jump(
        &mut self,
        line: usize,
        distance: Option<i64>,
        dialect: &Dialect,
    ) -> Result<bool, Diagnostic> {
        let Some(&Frame { program, base, caller, .. }) = self.frames.last() else {
            return Ok(false);
        };
        let (own, to) = (&self.library[program], distance.unwrap_or(0).saturating_add(line as i64));
        let (program, next) = match (own.origin, usize::try_from(to)) {
            (Origin::Stream(_), Ok(to)) if to < own.lines.len() => (program, own.start_of(to)),
            // An action in place may jump to its own end.
            (Origin::InPlace | Origin::Template, Ok(to)) if to <= own.lines.len() => {
                (program, own.start_of(to))
            }
            (Origin::Stream(first), _)
                if let Some((program, next)) = first
                    .checked_add_signed(to as isize)
                    .and_then(|it| dialect.programs.at(it)) =>
            {
                (self.library.id(program), next)
            }
            _ => {
                let outside = |distance| {
                    Diagnostic::new(
                        codes::JUMP,
                        format!("a jump by {distance} leads out of the instructions"),
                    )
                };
                return distance.map_or(Ok(false), |distance| Err(outside(distance)));
            }
        };
        self.frames.pop();
        self.push(program, next, base, caller);
        Ok(true)
    }
}

pub(super) fn template_is_gone() -> Diagnostic {
    Diagnostic::new(codes::UNDEFINED, "this template went with the change that defined it")
}
