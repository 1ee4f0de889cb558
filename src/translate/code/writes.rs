//! Makes the writing in a finished run quicker. `` `<b>${x}</b>` `` gets a `Fill` before its three operations.

use super::compile::Compiler;
use super::op::Op;
use crate::notation::Escape;
use crate::translate::output::Short;

/// The index of the empty text among the short ones.
const NO_TEXT: u32 = 0;

impl Compiler<'_> {
    pub(super) fn shorten_writes(&mut self) {
        for (op, _) in &mut self.ops {
            if let Op::Write(text) = *op
                && let Some(short) = Short::new(&self.code.texts[text.range()], text.passage)
            {
                *op = Op::WriteShort(self.code.shorts.len() as u32);
                self.code.shorts.push(short);
            }
        }
        // TeX's ligatures need a look at both ends of every value.
        if self.dialect.settings().escape != Escape::Latex {
            self.add_fills();
        }
    }

    fn add_fills(&mut self) {
        let mut at = 0;
        while at < self.ops.len() {
            let (before, slot, after, spared) = match self.ops[at..] {
                [
                    (Op::WriteShort(before), _),
                    (Op::Emit(slot), _),
                    (Op::WriteShort(after), _),
                    ..,
                ] => (before, slot, after, 3),
                [(Op::WriteShort(before), _), (Op::Emit(slot), _), ..] => {
                    (before, slot, NO_TEXT, 2)
                }
                [(Op::Emit(slot), _), (Op::WriteShort(after), _), ..] => (NO_TEXT, slot, after, 2),
                _ => {
                    at += 1;
                    continue;
                }
            };
            // With that source, it is passed over too when the VM has finished the action.
            self.ops.insert(at, (Op::Fill { before, slot, after, spared }, self.ops[at].1));
            at += 1 + usize::from(spared);
        }
    }
}
