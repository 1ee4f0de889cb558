//! The texts that one run reads: the source, what each pass makes of it, and strings read as a
//! nonterminal. Also the echo, which copies the main one.

use smol_str::{SmolStr, format_smolstr};

use super::Machine;
use super::input::Input;
use super::lexer::Reader;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::grammar::Nonterminal;
use crate::limits::Limit;
use crate::value::{Output, Value};

/// The native stack that one level of nesting may need, and how much is added when it runs short.
const STACK_NEEDED: usize = 256 << 10;
const STACK_ADDED: usize = 4 << 20;
/// Starting on another text takes about as long as this many instructions.
const TRANSLATION_COST: usize = 50;

impl<'a> Machine<'a> {
    /// Runs the passes, and gives the number of lines in the source.
    pub(super) fn read_source(&mut self) -> Result<usize, Diagnostic> {
        let (passes, name) = (self.language.setup().passes.clone(), self.reader.input.name.clone());
        let mut lines = None;
        for (index, &pass) in passes.iter().enumerate() {
            self.in_main_text = index + 1 == passes.len();
            if !self.in_main_text {
                self.target.hold();
            }
            self.parse_whole(pass)?;
            lines.get_or_insert_with(|| self.reader.input.lines());
            if !self.in_main_text {
                let text = self.target.capture()?.pieces().collect();
                self.reader = self.reader_of(
                    format_smolstr!("{name} after {}", self.language.nonterminal_name(pass)),
                    text,
                );
            }
        }
        self.reader.skipped_from = self.reader.cursor;
        if self.reader.has_lookahead() {
            self.reader.consume();
            self.echo_token()?;
        }
        self.warn_of_open_change();
        self.target.flush().map(|()| lines.unwrap_or_default())
    }

    fn reader_of(&self, name: SmolStr, text: String) -> Reader<'a> {
        Reader::new(Input::new(name, text, None, self.limits), &self.limits)
    }

    /// Parses, and unwinds whatever an error or a recovery that gave up has left open.
    fn parse_whole(&mut self, start: Nonterminal) -> Result<(), Diagnostic> {
        let (frames, labels, base, holds) =
            (self.frames.len(), self.labels.len(), self.labels.base, self.target.depth());
        let outcome = self.parse(start);
        self.frames.truncate(frames);
        self.labels.truncate(labels);
        self.labels.base = base;
        self.target.release_to(holds);
        outcome
    }

    /// Runs what recurses on the native stack: a named template, or another text.
    #[inline]
    pub(super) fn nested<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.limits.check(
            Limit::Nesting,
            self.nesting + 1,
            "the nesting of templates and translations",
        )?;
        self.nesting += 1;
        let outcome = stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || inner(self));
        self.nesting -= 1;
        outcome
    }

    /// What reading `text` as `start` writes. Variables, maps and the language are shared.
    pub(super) fn translate_value(
        &mut self,
        start: Nonterminal,
        text: &Value,
    ) -> Result<Output, Diagnostic> {
        if !self.language.is_entry(start) {
            let name = self.language.nonterminal_name(start);
            return Err(Diagnostic::new(
                codes::UNDEFINED,
                format!("{} is not known as a whole text", quote(name)),
            )
            .help(format!(
                "name it as a constant somewhere, as in `translate r0, \"{name}\", r1`"
            )));
        }
        let text = self.text(text)?.into_owned();
        self.spend(TRANSLATION_COST + text.len())?;
        self.labels.settle(&self.reader.input.text);
        let inner = self.reader_of(SmolStr::new_static("<translated text>"), text);
        let (outer, revision) =
            (std::mem::replace(&mut self.reader, inner), self.language.lexicon.revision());
        let (position, in_main_text) = (self.position, std::mem::take(&mut self.in_main_text));
        let (frames, base, epoch) = (self.frames.len(), self.labels.base, self.code.epoch);
        // The frame keeps a change from removing the rule that waits here.
        let output = self.frames.enter(position, &mut self.labels, &self.limits).and_then(|()| {
            self.nested(|machine| machine.capture(|machine| machine.parse_whole(start)))
        });
        self.frames.truncate(frames);
        (self.reader, self.position, self.in_main_text, self.labels.base) =
            (outer, position, in_main_text, base);
        self.serial += 1;
        if epoch != self.code.epoch || self.language.programs.has_guards() {
            self.reader.drop_lookahead();
        }
        if revision != self.language.lexicon.revision() {
            self.reader.forget_scans();
        }
        output
    }

    /// The echo for a token of a rule. The end of input has one, whether or not a rule reads it.
    pub(super) fn echo(&mut self) -> Result<(), Diagnostic> {
        if self.reader.last.terminal == self.language.setup().eof()
            && self.reader.last.start == self.reader.skipped_from
        {
            return Ok(());
        }
        self.echo_token()
    }

    fn echo_token(&mut self) -> Result<(), Diagnostic> {
        let (dialect, reader) = (&*self.language, &self.reader);
        let Some(template) = dialect.setup().echo.filter(|_| self.in_main_text) else {
            return Ok(());
        };
        let (terminal, text) = (reader.last.terminal, reader.last_text());
        let kind = if terminal == dialect.setup().eof() {
            "eof"
        } else if dialect.lexicon.keyword(text) == Some(terminal) {
            "keyword"
        } else if dialect.lexicon.literal(text) == Some(terminal) {
            "symbol"
        } else {
            dialect.terminal_name(terminal)
        };
        let skipped = &reader.input.text[reader.skipped_from..reader.last.start];
        let base = self.arguments.len();
        self.arguments.extend([kind, text, skipped].map(Value::string));
        let outcome = self.run_template(template, base);
        self.arguments.truncate(base);
        outcome
    }
}
