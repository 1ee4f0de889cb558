//! `--tree`: writes the parse tree as it grows.

use super::observer::{Event, Observer};
use super::output::Target;
use super::{Machine, TreeFormat};
use crate::diagnostic::Diagnostic;
use crate::notation::Escape;
use crate::value::Value;

pub(super) struct TreeWriter<'a> {
    format: TreeFormat,
    target: Target<'a>,
    /// For each open rule: whether its text is held, so that a left-recursive round can wrap it.
    open: Vec<bool>,
    needs_comma: bool,
}

impl<'a> TreeWriter<'a> {
    pub fn new(format: TreeFormat, target: Target<'a>) -> Self {
        Self { format, target, open: Vec::new(), needs_comma: false }
    }

    /// Closes the rules that error recovery left open.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        while !self.open.is_empty() {
            self.leave()?;
        }
        self.target.write("\n")?;
        self.target.flush()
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
            self.target.write(piece)?;
            self.target.write_escaped(value, escape)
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
    fn observe(&mut self, event: Event, machine: &Machine<'_>) -> Result<(), Diagnostic> {
        let dialect = &*machine.language;
        let owner = dialect.forest[event.node()].owner;
        match event {
            _ if !machine.in_main_text => Ok(()),
            Event::Entered(_) => {
                self.begin_child()?;
                let may_recur = dialect.forest.is_fork(dialect.forest.trees(owner).tail);
                if may_recur {
                    self.target.hold();
                }
                self.open.push(may_recur);
                self.needs_comma = false;
                self.open_rule(dialect.nonterminal_name(owner))
            }
            Event::Recurred(_) if self.open.last() == Some(&true) => {
                self.close_rule()?;
                let so_far = Value::Output(self.target.take()?);
                self.open_rule(dialect.nonterminal_name(owner))?;
                self.target.write_value(&so_far, Escape::None)
            }
            Event::Left(_) => self.leave(),
            Event::Consumed(_) => {
                let (reader, token) = (&machine.reader, machine.reader.last);
                let (line, column) = reader.input.locate(token.start);
                let (line, column) = (line.to_string(), column.to_string());
                self.begin_child()?;
                self.write(
                    [r#"{"token":""#, r#"","line":"#, r#","column":"#, r#","text":""#, r#""}"#],
                    [r#"<token name=""#, r#"" line=""#, r#"" column=""#, r#"">"#, "</token>"],
                    &[dialect.terminal_name(token.terminal), &line, &column, reader.last_text()],
                )
            }
            _ => Ok(()),
        }
    }
}
