//! The kind parser. It runs the operations that `code` makes of the rule trees, and owns the stack.
//!
//! `quick` is the inner loop, which does the common cases of all operations, and `steps` does the
//! rest, one at a time. For what an action asks of the translator, and for an observer, it pauses.

mod actions;
mod errors;
mod lookahead;
mod parts;
mod quick;
mod recovery;
mod stack;
mod steps;

use self::actions::Acting;
use self::lookahead::Misfit;
pub(crate) use self::parts::{Coming, Parts, Reporter};
pub(crate) use self::stack::Stack;
use super::code::{Code, Onset, Point, SiteId, Step};
use super::lexer::Token;
use super::repair::{Aftermath, Repairs};
use super::vm::Request;
use crate::diagnostic::Diagnostic;
use crate::grammar::Nonterminal;
use crate::language::NodeId;
use crate::limits::Limit;
use crate::notation::{Level, Precedence};

/// An open rule may have this many slots on average before they, and not the rules, meet the limit on depth.
const SLOTS_PER_ENTRY: usize = 8;

type Parsed<T = ()> = Result<T, Diagnostic>;

/// Why the parser has stopped.
pub(crate) enum Pause {
    Finished,
    /// The running action needs an answer.
    Request(Request),
    Step(Step, Point),
}

pub(crate) struct Parser {
    pub code: Code,
    pub stack: Stack,
    text: Progress,
    /// The rule that ended last in a nonterminal with operators, and its level.
    left_operand: (NodeId, Level),
    /// The second token, while a fork looks at it.
    peeked: Token,
    /// How often the lookahead has been outdated by what a guard reads.
    guard_moves: usize,
    repairs: Repairs,
    /// The room of the `later_sites` of the text that ended last.
    spare_sites: Vec<SiteId>,
    most_entries: usize,
}

/// How far the parser has come in one text.
#[derive(Default)]
struct Progress {
    /// The address of the next operation.
    next: usize,
    acting: Option<Acting>,
    /// It is the last pass, and not a string that an action has had translated.
    is_main: bool,
    /// The sites that have looked at the lookahead: where it was lexed, and those after.
    first_site: Option<SiteId>,
    later_sites: Vec<SiteId>,
    /// Those that looked at the token at this offset before it had to be lexed again.
    earlier_sites: (usize, Vec<SiteId>),
    misfit: Option<Misfit>,
    /// How many more steps may be taken at this offset without reading anything.
    idle: Option<(usize, usize)>,
    aftermath: Aftermath,
}

/// A text that waits for another to be read.
pub(crate) struct Suspended {
    text: Progress,
    depth: usize,
    base: usize,
    epoch: u64,
    guard_moves: usize,
}

impl Parser {
    pub fn new(code: Code, parts: &Parts) -> Self {
        let (stack, text, guard_moves, repairs, spare_sites) = Default::default();
        let (left_operand, peeked) =
            ((NodeId::BOTTOM, Precedence::TIGHTEST), parts.lexer.reader.ahead);
        Self {
            code,
            stack,
            text,
            left_operand,
            peeked,
            guard_moves,
            repairs,
            spare_sites,
            most_entries: parts.limits.get(Limit::Depth),
        }
    }

    /// Sets out to read the lexer's text as `start`. Any value that it returns will be in its first local.
    pub fn begin(&mut self, start: Nonterminal, is_main: bool, parts: &mut Parts) -> Suspended {
        self.note_moved_guards(parts);
        let (depth, base, epoch, guard_moves) =
            (self.stack.chains().len(), self.stack.base, self.code.epoch, self.guard_moves);
        if let Some(from) = self.position() {
            // The entry keeps a change from removing the rule that waits here.
            self.stack.push(self.code.calls.waiting_at(from), parts.vm.top().saturating_sub(base));
        }
        let later_sites = std::mem::take(&mut self.spare_sites);
        let text = Progress { is_main, later_sites, ..Progress::default() };
        let text = std::mem::replace(&mut self.text, text);
        self.go_to(Onset::Text(parts.language.forest.trees(start).head), parts);
        Suspended { text, depth, base, epoch, guard_moves }
    }

    /// Goes back to the text before, whose reader the lexer has again. Unwinds whatever is still open.
    pub fn resume(
        &mut self,
        Suspended { text, depth, base, epoch, guard_moves }: Suspended,
        parts: &mut Parts,
    ) {
        self.stack.truncate(depth, base);
        self.spare_sites = std::mem::take(&mut self.text.later_sites);
        self.spare_sites.clear();
        self.text = text;
        parts.vm.store.has_moved_guards |= guard_moves != self.guard_moves;
        if epoch != self.code.epoch {
            self.forget_lookahead(parts);
        }
    }

    /// Parses until the text ends, or until there is something for the translator to do.
    pub fn run(&mut self, parts: &mut Parts) -> Parsed<Pause> {
        self.run_on(parts).map_err(|error| parts.placed(error))
    }

    #[inline(always)]
    fn run_on(&mut self, parts: &mut Parts) -> Parsed<Pause> {
        loop {
            if self.text.acting.is_some()
                && let Some(request) = self.act(None, parts)?
            {
                return Ok(Pause::Request(request));
            }
            let halt = self.run_quickly(parts);
            if let Some(pause) = self.step(halt, parts)? {
                return Ok(pause);
            } else if parts.heap.is_due() {
                self.collect(parts)?;
            }
        }
    }

    /// Where the running action stands.
    pub fn position(&self) -> Option<Point> {
        self.text.acting.as_ref().map(|acting| acting.point)
    }

    pub fn is_in_main_text(&self) -> bool {
        self.text.is_main
    }

    /// Whether the parser is at a node, or will return to it.
    pub fn is_at(&mut self, node: NodeId) -> bool {
        let is_in_chain = |at: Point| {
            at.node == node || self.code.calls.chain(at.call).any(|it| it.from.node == node)
        };
        self.position().is_some_and(is_in_chain) || self.stack.holds(node, &self.code.calls)
    }

    /// Brings all that is derived from the language up to date with it.
    pub fn follow_language(&mut self, parts: &mut Parts) {
        let has_new_tokens = parts.lexer.follow(&parts.language);
        parts.vm.follow(&parts.language, &mut parts.heap, has_new_tokens);
        parts.output.set_escape(parts.language.settings().escape);
        match parts.language.last_graft() {
            Some(graft) => self.code.prune(graft),
            None => self.drop_code(parts),
        }
        if has_new_tokens {
            self.code.forget_starts();
        }
        self.forget_lookahead(parts);
    }

    fn drop_code(&mut self, parts: &mut Parts) {
        self.code.reset();
        parts.vm.forget_programs();
        self.forget_sites();
    }

    fn forget_lookahead(&mut self, parts: &mut Parts) {
        parts.lexer.reader.drop_lookahead();
        self.forget_sites();
    }

    fn forget_sites(&mut self) {
        let text = &mut self.text;
        (text.first_site, text.misfit) = (None, None);
        text.later_sites.clear();
        text.earlier_sites.1.clear();
    }

    /// Goes on with a run, which is made if need be. That may drop all other code.
    #[inline(never)]
    fn go_to(&mut self, onset: Onset, parts: &mut Parts) {
        let address = self.code.find(onset).unwrap_or_else(|| {
            // Only these runs are named by nothing that the code holds.
            if matches!(onset, Onset::At(_) | Onset::Returned(_) | Onset::ReturnedSeeing(..))
                && self.code.is_overgrown()
            {
                self.drop_code(parts);
            }
            self.code.compile(onset, &parts.language, &mut parts.vm.library)
        });
        self.text.next = address as usize;
        parts.vm.store.reach(self.top());
    }

    /// The first local that no rule can be using.
    fn top(&self) -> usize {
        self.stack.base + self.code.slots + 1
    }

    fn collect(&mut self, parts: &mut Parts) -> Parsed {
        parts.collect(self.top())
    }

    /// Whether one more entry, with the slots above it, stays within the limit.
    #[inline(always)]
    fn may_deepen(&self, shift: u32) -> bool {
        self.stack.chains().len() + 1 < self.most_entries
            && (self.stack.base + shift as usize) / SLOTS_PER_ENTRY < self.most_entries
    }
}
