//! `ErrorRecovery`: reports an error and goes on, by inserting a terminal or skipping text.
//!
//! A token is vetted as soon as it is lexed. Left to itself the parser would close every list that
//! the bad token does not continue, and there would be no way back into them.

use super::Machine;
use super::lexer::{Class, Token};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::{Cfg, Shortest, Symbol, Terminal};
use crate::language::{NodeId, UNKNOWN};

/// How many of the expected terminals are tried as the missing one.
const MOST_TRIED: usize = 64;

#[derive(Default)]
pub(super) struct Recovery {
    /// The shortest words of the grammar, and the epoch of the code that they are good for.
    shortest: Option<(u64, Cfg, Shortest)>,
}

impl Machine<'_> {
    /// Reports an error if the run can go on after it, and else gives it back.
    #[cold]
    pub(super) fn survive(&mut self, error: Diagnostic) -> Result<(), Diagnostic> {
        let is_fatal =
            [codes::LIMIT, codes::READ, codes::WRITE, codes::ENCODING, codes::NO_PROGRESS];
        if !self.language.settings().error_recovery
            || is_fatal.into_iter().any(|code| error.is(code))
        {
            return Err(error);
        }
        let error = self.placed(error, self.reader.last.range());
        std::mem::take(&mut self.companions)
            .iter()
            .chain([&error])
            .for_each(|error| self.report(error));
        Ok(())
    }

    /// Makes sure that the lookahead can come at a site. Gives false if the text cannot be finished.
    pub(super) fn vet(&mut self, site: usize) -> Result<bool, Diagnostic> {
        let node = self.code.sites[site].node;
        loop {
            self.look(site)?;
            if self.can_come(site, self.reader.ahead.terminal)
                || self.prospect(node, None, &[]).is_open
            {
                return Ok(true);
            } else if !self.reject(node)? {
                return Ok(false);
            }
        }
    }

    /// Fails, or puts another token next. Gives false if the text cannot be finished.
    #[cold]
    pub(super) fn reject(&mut self, node: NodeId) -> Result<bool, Diagnostic> {
        if !self.language.settings().error_recovery {
            return Err(self.syntax_error(node));
        }
        let found = self.found()?;
        let is_at_end = found.start == self.reader.input.text.len();
        let is_unknown =
            found.terminal == UNKNOWN && self.reader.ahead.class == Class::UnknownCharacter;
        // What follows a repair at once is mostly the same error again.
        if is_unknown || self.reader.repaired_until != Some(self.reader.cursor) {
            let error = self.describe_misfit(node, found);
            self.report(&error);
        }
        self.reader.decisions.clear();
        let missing = match self.idle() {
            Err(_) => None,
            Ok(()) if is_at_end => self.toward_end(node),
            Ok(()) => self.missing_before(node, found.terminal),
        };
        match missing {
            Some(terminal) => {
                let (class, at) =
                    (Class::of_terminal(&self.language, terminal), self.reader.cursor);
                self.reader.ahead = Token { terminal, class, start: at, end: at };
            }
            None if is_at_end => return Ok(false),
            None => self.skip(found, is_unknown)?,
        }
        self.reader.repaired_until = (!is_unknown).then_some(self.reader.cursor);
        Ok(true)
    }

    fn skip(&mut self, found: Token, is_unknown: bool) -> Result<(), Diagnostic> {
        let reader = &mut self.reader;
        reader.cursor = found.end.max(reader.input.text.ceil_char_boundary(found.start + 1));
        reader.drop_lookahead();
        if is_unknown && self.language.settings().put_bad_char {
            self.target.write_escaped(&reader.input.text[found.range()], self.escape)?;
        }
        Ok(())
    }

    /// A terminal after which `found` would fit. One insertion at a place is enough.
    fn missing_before(&mut self, node: NodeId, found: Terminal) -> Option<Terminal> {
        let reader = &self.reader;
        let has_inserted = reader.repaired_until == Some(reader.cursor)
            && reader.last.range() == (reader.cursor..reader.cursor);
        if found == UNKNOWN || has_inserted {
            return None;
        }
        let (site, eof) = (self.code.site(node), self.language.setup().eof());
        let mut candidates: Vec<_> =
            self.coming(site).iter().filter(|&terminal| terminal != eof).take(MOST_TRIED).collect();
        // Punctuation is forgotten more often than a value, and inventing it does less harm.
        candidates
            .sort_by_key(|&terminal| Class::of_terminal(&self.language, terminal) != Class::Text);
        candidates
            .into_iter()
            .find(|&terminal| self.prospect(node, None, &[terminal, found]).fitting == 2)
    }

    /// The first terminal of a shortest way to end the text.
    fn toward_end(&mut self, mut node: NodeId) -> Option<Terminal> {
        let (dialect, epoch) = (&*self.language, self.code.epoch);
        self.recovery.shortest.take_if(|(made, ..)| *made != epoch);
        let (_, cfg, shortest) = self.recovery.shortest.get_or_insert_with(|| {
            let cfg = dialect.grammar().0;
            let shortest = Shortest::new(&cfg);
            (epoch, cfg, shortest)
        });
        let (forest, mut height) = (&dialect.forest, self.frames.len());
        while node != NodeId::BOTTOM {
            if !forest.is_tail_root(node) {
                let rest = |end| {
                    let path = forest.path_up(end).take_while(|&step| step != node);
                    let mut symbols: Vec<Symbol> =
                        path.filter_map(|step| dialect.symbol(step)).collect();
                    symbols.reverse();
                    symbols
                };
                let symbols =
                    forest.ends(node).map(rest).min_by_key(|symbols| shortest.length(symbols))?;
                if shortest.length(&symbols) > 0 {
                    return shortest
                        .word(cfg, &symbols)
                        .next()
                        .filter(|&first| first != dialect.setup().eof());
                }
            }
            node = match forest.trees(forest[node].owner).site {
                Some(site) => site,
                None => {
                    height = height.checked_sub(1)?;
                    self.frames.node(height)
                }
            };
        }
        None
    }
}
