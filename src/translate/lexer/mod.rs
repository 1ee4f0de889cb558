//! Finds the next token. It owns the texts being read, and how far the parser has come in each.
//!
//! `scanner` is the definition: it finds every match, and chooses. Most tokens never reach it, since
//! the automaton's table has the answer. What the lexer needs of the rest of a run is a [`Context`].

mod builtin;
mod closing;
mod input;
mod places;
mod quick;
mod scanner;
mod token;
mod vocabulary;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use self::input::{Import, Input};
pub(crate) use self::quick::{Horizon, Quick};
pub(crate) use self::scanner::{Scanned, Scanner};
pub(crate) use self::token::Token;
pub(crate) use self::vocabulary::Vocabulary;
use super::values::{Heap, Live, Roots, Value};
use crate::bytecode::Program;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::Dialect;
use crate::limits::{Limit, Limits};
use crate::matching::{Notes, Verdict};

/// What the lexer asks of the parser, the VM and the target.
pub(crate) trait Context {
    /// Whether the lexer may choose this terminal.
    fn competes(&mut self, terminal: Terminal) -> bool;
    /// Whether an `if` guard holds of this text.
    fn holds(
        &mut self,
        guard: &Arc<Program>,
        text: Value,
        heap: &mut Heap,
    ) -> Result<bool, Diagnostic>;
    /// The next read may wait for a person or a pipe, who should see the output first.
    fn before_waiting(&mut self, heap: &Heap) -> Result<(), Diagnostic>;
}

/// A text being read, and how far the parser has come in it.
pub(crate) struct Reader<'a> {
    pub input: Input<'a>,
    /// The last token consumed. The lookahead is always lexed from its end.
    pub last: Token,
    pub ahead: Token,
    /// Where each open label on a group of terminals begins.
    pub spellings: SmallVec<[usize; 2]>,
    /// The end of the token whose value `fetch` took before it was consumed.
    pub fetched_until: usize,
    /// How many bytes a run of the automaton may read: a token's most, or none while it is to be left alone.
    reach: usize,
    /// The verdict on the end of a string, which the inner loop may then find by itself.
    eof: Option<Verdict>,
    /// A run gave up after reading this far. Doing so again for each token would be quadratic.
    scanned_until: usize,
    notes: Notes,
    /// Most texts need none, and an action may begin one for every few words.
    closers: Option<Box<closing::Answers>>,
}

impl<'a> Reader<'a> {
    fn new(input: Input<'a>, limits: &Limits) -> Self {
        let (spellings, fetched_until, eof, scanned_until, notes, closers) = Default::default();
        let (last, ahead, reach) = (Token::START, Token::START, limits.get(Limit::ValueSize));
        Self {
            input,
            last,
            ahead,
            spellings,
            fetched_until,
            reach,
            eof,
            scanned_until,
            notes,
            closers,
        }
    }

    fn closers(&mut self) -> &mut closing::Answers {
        self.closers.get_or_insert_default()
    }

    #[inline(always)]
    pub fn cursor(&self) -> usize {
        self.last.end
    }

    #[inline(always)]
    pub fn consume(&mut self) {
        self.last.take(&mut self.ahead);
    }

    #[inline(always)]
    pub fn drop_lookahead(&mut self) {
        self.ahead.terminal = Token::NONE;
    }

    #[inline(always)]
    pub fn has_lookahead(&self) -> bool {
        self.ahead.terminal != Token::NONE
    }

    /// A token's value. One that has none is an error only once it is read.
    #[inline(never)]
    pub fn value(&self, token: Token, heap: &mut Heap) -> Value {
        let (class, range) = (token.class(), self.input.in_heap(token.range()));
        class
            .value(range.clone(), heap)
            .unwrap_or_else(|_| class.deferred(range.clone(), range, heap))
    }

    /// Ends the latest label on a group of terminals, and gives its text.
    #[inline]
    pub fn close_spelling(&mut self) -> Value {
        let start = self.spellings.pop().unwrap_or_default().min(self.cursor());
        Value::string(self.input.in_heap(start..self.cursor()))
    }

    /// A token as it stands, for a label whose regex groups are read.
    #[inline(never)]
    pub fn whole(&self, token: Token, heap: &Heap) -> Value {
        token.class().deferred(self.input.in_heap(token.range()), self.input.window.range(), heap)
    }
}

pub(crate) struct Lexer<'a> {
    pub reader: Reader<'a>,
    pub vocabulary: Vocabulary,
    /// The texts that wait for this one to end. The first is the source.
    waiting: Vec<Reader<'a>>,
    texts_begun: u32,
    limits: Limits,
}

impl<'a> Lexer<'a> {
    pub fn new(source: Input<'a>, vocabulary: Vocabulary, limits: Limits) -> Self {
        Self {
            reader: Reader::new(source, &limits),
            vocabulary,
            waiting: Vec::new(),
            texts_begun: 0,
            limits,
        }
    }

    /// Turns to another text, until `end_text`.
    pub fn begin_text(&mut self, mut input: Input<'a>) {
        const IDS: u32 = (1 << 24) - 1;
        self.texts_begun = self.texts_begun % IDS + 1;
        input.id = self.texts_begun;
        let eof = self.vocabulary.eof.filter(|_| input.is_string);
        let reader = Reader { eof, ..Reader::new(input, &self.limits) };
        self.waiting.push(std::mem::replace(&mut self.reader, reader));
    }

    pub fn end_text(&mut self) {
        if let Some(outer) = self.waiting.pop() {
            self.reader = outer;
        }
    }

    pub fn source_name(&self) -> &str {
        &self.waiting.first().unwrap_or(&self.reader).input.name
    }

    fn readers_mut(&mut self) -> impl Iterator<Item = &mut Reader<'a>> {
        self.waiting.iter_mut().chain([&mut self.reader])
    }

    /// Follows a switch of language. Tells whether the starts handed out so far are void.
    pub fn follow(&mut self, dialect: &Dialect) -> bool {
        self.reader.drop_lookahead();
        let is_new = self.vocabulary.follow(dialect);
        self.forget_notes_if(is_new)
    }

    /// Gives the automaton the literals that changes have added, if it is time to. Tells the same.
    #[inline]
    pub fn absorb_literals(&mut self, dialect: &Dialect) -> bool {
        let is_new = self.vocabulary.absorb(dialect);
        self.forget_notes_if(is_new)
    }

    fn forget_notes_if(&mut self, is_new: bool) -> bool {
        if is_new {
            self.readers_mut().for_each(|it| (it.eof, it.notes, it.closers) = Default::default());
        }
        is_new
    }

    /// Reads a file next, as part of the text.
    pub fn import(&mut self, import: Import, content: &str, heap: &mut Heap) {
        let reader = &mut self.reader;
        reader.input.insert(reader.cursor(), import, content, heap);
        (reader.notes, reader.closers, reader.fetched_until) = Default::default();
        reader.drop_lookahead();
    }

    pub fn scanner<'s>(
        &'s mut self,
        dialect: &'s Dialect,
        heap: &'s mut Heap,
        context: &'s mut dyn Context,
    ) -> Scanner<'s, 'a> {
        Scanner {
            reader: &mut self.reader,
            vocabulary: &mut self.vocabulary,
            dialect,
            heap,
            context,
            limits: &self.limits,
            token_start: 0,
        }
    }

    /// Lets go of the text that nothing needs, and marks the rest as live. Gives the size of that.
    pub fn keep_windows(&mut self, live: &mut Live, heap: &Heap) -> usize {
        let source = self.waiting.first_mut().unwrap_or(&mut self.reader);
        let needed = source
            .spellings
            .first()
            .map_or(source.last.start, |&start| start.min(source.last.start));
        if needed > source.input.offset + 2 * input::HISTORY {
            let mut places: Vec<_> =
                live.places.iter().filter(|it| it.0 == source.input.id).map(|it| it.1).collect();
            places.sort_unstable();
            source.input.forget_before(needed, &places, heap);
            source.notes.forget_before(needed);
            source.closers.iter_mut().for_each(|closers| closers.forget_before(needed));
            self.vocabulary.automaton.note_progress();
        }
        self.readers_mut().for_each(|reader| live.keep(reader.input.window.range()));
        self.readers_mut()
            .filter(|reader| !reader.input.is_string)
            .map(|reader| reader.input.window.len())
            .sum()
    }
}

/// The windows, which a collection moves, but which only [`Lexer::keep_windows`] marks.
impl Roots for Lexer<'_> {
    fn visit(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for reader in self.readers_mut() {
            visit(&mut reader.input.window);
        }
    }
}
