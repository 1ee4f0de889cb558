//! `ErrorRecovery`: reports an error and goes on, by inserting a terminal or skipping text.
//!
//! A token is vetted as soon as it is lexed, unless the run that is made for it is sure to read it.
//! Left to itself the parser would close every list that the bad token does not continue, and there
//! would be no way back into them.

use super::{Parsed, Parser, Parts};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::{Cfg, Shortest, Symbol, Terminal};
use crate::language::{Dialect, NodeId, UNKNOWN};
use crate::translate::code::{Point, Run, SiteId};
use crate::translate::lexer::Token;
use crate::translate::values::Class;

/// How many of the expected terminals are tried as the missing one.
const MOST_TRIED: usize = 64;

#[derive(Default)]
pub(super) struct Recovery {
    /// The shortest words of the grammar, and the epoch of the code that they are good for.
    shortest: Option<(u64, Cfg, Shortest)>,
}

impl Parser {
    /// Reports an error if the run can go on after it, and else gives it back.
    #[cold]
    pub(super) fn survive(&mut self, error: Diagnostic, parts: &mut Parts) -> Parsed {
        let is_fatal =
            [codes::LIMIT, codes::READ, codes::WRITE, codes::ENCODING, codes::NO_PROGRESS];
        if !parts.language.settings().error_recovery
            || is_fatal.into_iter().any(|code| error.is(code))
        {
            return Err(error);
        }
        std::mem::take(&mut parts.reporter.earlier)
            .into_iter()
            .chain([error])
            .for_each(|error| parts.report(error));
        Ok(())
    }

    /// Makes sure that the lookahead can come at a site. Gives false if the text cannot be finished.
    pub(super) fn vet(&mut self, site: SiteId, parts: &mut Parts) -> Parsed<bool> {
        self.look(site, parts)?;
        let (point, mut outlook) =
            (self.code.sites[site as usize].key.point, self.outlook(&parts.language));
        if outlook.can_come(site, parts.lexer.reader.ahead.terminal)
            || outlook.prospect(point, None, &[]).is_open
        {
            return Ok(true);
        }
        self.reject(site, parts)
    }

    /// Fails, or puts another token next and has the site look again. Gives false if the text
    /// cannot be finished.
    #[cold]
    pub(super) fn reject(&mut self, site: SiteId, parts: &mut Parts) -> Parsed<bool> {
        if !parts.language.settings().error_recovery {
            return Err(self.syntax_error(site, parts));
        }
        let (found, point) = (self.found(parts)?, self.code.sites[site as usize].key.point);
        let reader = &parts.lexer.reader;
        let (is_at_end, cursor) = (found.start == reader.input.end(), reader.cursor());
        let is_unknown =
            found.terminal == UNKNOWN && reader.ahead.class() == Class::UnknownCharacter;
        // What follows a repair at once is mostly the same error again.
        if is_unknown || self.text.repaired_until != Some(cursor) {
            let error = self.describe_misfit(site, found, parts);
            parts.report(error);
        }
        self.text.misfit = None;
        let missing = match self.idle(parts) {
            Err(_) => None,
            Ok(()) if is_at_end => self.toward_end(point, &parts.language),
            Ok(()) => self.missing_before(site, found.terminal, parts),
        };
        match missing {
            Some(terminal) => {
                parts.lexer.reader.ahead = Token::missing(&parts.language, terminal, cursor)
            }
            None if is_at_end => return Ok(false),
            None => skip(found, is_unknown, parts)?,
        }
        self.text.repaired_until = (!is_unknown).then_some(parts.lexer.reader.cursor());
        self.go_to(Run::At(point), parts);
        Ok(true)
    }

    /// A terminal after which `found` would fit. One insertion at a place is enough.
    fn missing_before(&mut self, site: SiteId, found: Terminal, parts: &Parts) -> Option<Terminal> {
        let (dialect, reader) = (&*parts.language, &parts.lexer.reader);
        if found == UNKNOWN
            || (self.text.repaired_until == Some(reader.cursor()) && reader.last.range().is_empty())
        {
            return None;
        }
        let (point, mut outlook) =
            (self.code.sites[site as usize].key.point, self.outlook(dialect));
        let coming = outlook.coming(site);
        let mut candidates: Vec<_> =
            coming.iter().filter(|&it| it != dialect.setup().eof()).take(MOST_TRIED).collect();
        // Punctuation is forgotten more often than a value, and inventing it does less harm.
        candidates
            .sort_by_key(|&terminal| Token::missing(dialect, terminal, 0).class() != Class::Text);
        candidates
            .into_iter()
            .find(|&terminal| outlook.prospect(point, None, &[terminal, found]).fitting == 2)
    }

    /// The first terminal of a shortest way to end the text.
    fn toward_end(
        &mut self,
        Point { call, mut node }: Point,
        dialect: &Dialect,
    ) -> Option<Terminal> {
        let epoch = self.code.epoch;
        self.recovery.shortest.take_if(|(made, ..)| *made != epoch);
        let (_, cfg, shortest) = self.recovery.shortest.get_or_insert_with(|| {
            let cfg = dialect.grammar().0;
            let shortest = Shortest::new(&cfg);
            (epoch, cfg, shortest)
        });
        let (forest, mut returns) = (&dialect.forest, self.stack.returns(&self.code.calls, call));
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
            node = forest.trees(forest[node].owner).site.or_else(|| returns.next())?;
        }
        None
    }
}

fn skip(found: Token, is_unknown: bool, parts: &mut Parts) -> Parsed {
    let Parts { language, lexer, output, heap, .. } = parts;
    let reader = &mut lexer.reader;
    let first = reader
        .input
        .text(found.start..found.start + 4, heap)
        .chars()
        .next()
        .map_or(1, char::len_utf8);
    reader.ahead = Token::new(
        UNKNOWN,
        Class::Text,
        found.start..found.end.max(reader.input.floor(found.start + first, heap)),
    );
    reader.consume();
    if is_unknown && language.settings().put_bad_char {
        output.write_escaped(
            reader.input.bytes(found.range(), heap),
            language.settings().escape,
            heap,
        )?;
    }
    Ok(())
}
