//! `--tree`: writes the parse tree as it grows.

use std::io::Write;

use super::{Event, Observer, Snapshot, Step};
use crate::bytecode::Escaping;
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::notation::Escape;
use crate::translate::options::TreeFormat;
use crate::translate::output::Output;
use crate::translate::values::Heap;

/// The name of the root over all pieces of a source of records.
pub(crate) const RECORDS: &str = "records";

pub(crate) struct TreeWriter<'a> {
    format: TreeFormat,
    target: Output<'a>,
    heap: Heap,
    /// For each open rule: whether its text is held, so that a left-recursive round can wrap it.
    open: Vec<bool>,
    needs_comma: bool,
}

impl<'a> TreeWriter<'a> {
    pub fn new(format: TreeFormat, writer: &'a mut dyn Write, limits: Limits) -> Self {
        let mut heap = Heap::default();
        heap.reset(usize::MAX);
        Self {
            format,
            target: Output::new(writer, Vec::new(), limits),
            heap,
            open: Vec::new(),
            needs_comma: false,
        }
    }

    /// Opens a root for the trees of the header, the records and the footer.
    pub fn begin_records(&mut self) -> Result<(), Diagnostic> {
        self.open.push(false);
        self.open_rule(RECORDS)
    }

    /// Closes the rules that error recovery left open.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        while !self.open.is_empty() {
            self.leave()?;
        }
        self.target.write(b"\n", &self.heap)?;
        self.target.flush(&self.heap)
    }

    /// Writes the pieces for this format, with the values escaped between them.
    fn write<const N: usize>(
        &mut self,
        json: [&str; N],
        xml: [&str; N],
        values: &[&str],
    ) -> Result<(), Diagnostic> {
        let (pieces, escape) =
            if self.format == TreeFormat::Json { (json, Escape::Json) } else { (xml, Escape::Xml) };
        pieces.iter().zip(values.iter().chain([&""])).try_for_each(|(piece, value)| {
            self.target.write(piece.as_bytes(), &self.heap)?;
            self.target.write_escaped(value.as_bytes(), escape, &self.heap)
        })
    }

    fn begin_child(&mut self) -> Result<(), Diagnostic> {
        if std::mem::replace(&mut self.needs_comma, true) {
            self.write([","], [""], &[])?;
        }
        Ok(())
    }

    fn open_rule(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.write([r#"{"rule":""#, r#"","children":["#], [r#"<rule name=""#, r#"">"#], &[name])
    }

    fn close_rule(&mut self) -> Result<(), Diagnostic> {
        self.needs_comma = true;
        self.write(["]}"], ["</rule>"], &[])
    }

    fn leave(&mut self) -> Result<(), Diagnostic> {
        if self.open.pop() == Some(true) {
            self.target.release();
        }
        self.close_rule()
    }
}

impl Observer for TreeWriter<'_> {
    fn begin_piece(&mut self, _: usize) -> Result<(), Diagnostic> {
        (1..self.open.len()).try_for_each(|_| self.leave())
    }

    fn observe(&mut self, event: &Event, run: &Snapshot) -> Result<(), Diagnostic> {
        let dialect = run.dialect();
        let owner = dialect.forest[event.node].owner;
        match event.step {
            _ if !event.is_in_main_text => Ok(()),
            Step::Entered => {
                self.begin_child()?;
                let may_recur = dialect.forest.is_fork(dialect.forest.trees(owner).tail);
                if may_recur {
                    self.target.hold();
                }
                self.open.push(may_recur);
                self.needs_comma = false;
                self.open_rule(dialect.nonterminal_name(owner))
            }
            Step::Recurred if self.open.last() == Some(&true) => {
                self.close_rule()?;
                let so_far = self.target.take(&mut self.heap)?;
                self.open_rule(dialect.nonterminal_name(owner))?;
                self.target.write_value(so_far, Escaping::Off, &mut self.heap)?;
                if self.heap.is_due() {
                    self.heap.compact(
                        self.heap.mark(&mut self.target),
                        &mut self.target,
                        usize::MAX,
                    );
                }
                Ok(())
            }
            Step::Left => self.leave(),
            Step::Consumed => {
                let (token, text) = (run.last_token(), run.text(event.range.clone()));
                let (line, column) = run.locate(token.start);
                let (line, column) = (line.to_string(), column.to_string());
                self.begin_child()?;
                self.write(
                    [r#"{"token":""#, r#"","line":"#, r#","column":"#, r#","text":""#, r#""}"#],
                    [r#"<token name=""#, r#"" line=""#, r#"" column=""#, r#"">"#, "</token>"],
                    &[dialect.terminal_name(token.terminal), &line, &column, &text],
                )
            }
            _ => Ok(()),
        }
    }
}
