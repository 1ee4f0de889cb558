//! Lexing for a site: which terminals can come there, given the actual stack. Also lookahead past one token.

use std::cell::RefCell;
use std::sync::Arc;

use super::{Parsed, Parser, Parts, Stack};
use crate::bytecode::Program;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, Explorer, Next, NodeId, Position, TerminalSet};
use crate::matching::Start;
use crate::translate::code::{Code, Point, SiteId, SiteKey};
use crate::translate::lexer::{Context, Scanner, Token};
use crate::translate::output::Output;
use crate::translate::repair::{Repairs, Tokens};
use crate::translate::values::{Heap, Value};
use crate::translate::vm::{Surroundings, Vm};

/// How many positions one question to an [`Explorer`] may visit.
const MOST_WORK: usize = 20_000;

/// A token that a fork looked ahead at, and that does not fit the actual stack. A fork goes by what
/// can follow anywhere, so the parser may take a wrong way before it, and be stuck earlier or know less.
pub(super) struct Misfit {
    pub token: Token,
    pub expected: TerminalSet,
    /// The end of the token before it.
    pub after: usize,
}

/// Where some tokens lead from a point.
pub(super) struct Prospect {
    /// How many of them fit.
    pub fitting: usize,
    /// What can be read after those.
    pub next: TerminalSet,
    /// A switch of language on the way, or too long a way, leaves the answer open.
    pub is_open: bool,
}

/// What can come, by the code and the stack.
pub(super) struct Outlook<'o> {
    code: &'o mut Code,
    stack: &'o mut Stack,
    dialect: &'o Dialect,
}

impl Outlook<'_> {
    pub fn can_come(&mut self, mut site: SiteId, terminal: Terminal) -> bool {
        let mut height = self.stack.chains().len();
        loop {
            let reach = self.code.reach(site, self.dialect);
            if reach.terminals.contains(terminal) {
                return true;
            }
            let follows = reach
                .leaves
                .is_some_and(|left| self.dialect.analysis.follow(left).contains(terminal));
            let Some(below) = follows.then(|| self.stack.below(height, &self.code.calls)).flatten()
            else {
                return false;
            };
            (height, site) = (below, self.code.return_site(self.stack.chains()[below]));
        }
    }

    /// All that can come at a site.
    pub fn coming(&mut self, mut site: SiteId) -> TerminalSet {
        let (mut height, mut terminals) = (self.stack.chains().len(), TerminalSet::default());
        loop {
            let reach = self.code.reach(site, self.dialect);
            terminals.absorb(&reach.terminals);
            let Some(below) = reach.leaves.and_then(|_| self.stack.below(height, &self.code.calls))
            else {
                return terminals;
            };
            (height, site) = (below, self.code.return_site(self.stack.chains()[below]));
        }
    }

    /// Whether the lexer may choose `terminal` at a site.
    fn competes(&mut self, site: SiteId, terminal: Terminal) -> bool {
        let setup = self.dialect.setup();
        if !setup.settings.contextual
            || setup.reserved.contains(&terminal)
            || self.can_come(site, terminal)
        {
            return true;
        }
        let SiteKey { point, ref peeked, state } = self.code.sites[site as usize].key;
        !peeked.is_empty()
            && self.dialect.analysis.after(point.node, state, terminal).is_some()
            && {
                let prospect = self.prospect(point, None, peeked);
                prospect.is_open || prospect.next.contains(terminal)
            }
    }

    /// What can come at a site with any stack.
    fn possible(&mut self, site: SiteId) -> TerminalSet {
        let (analysis, reach) = (&self.dialect.analysis, self.code.reach(site, self.dialect));
        let (mut terminals, leaves) = (reach.terminals.clone(), reach.leaves);
        match &self.code.sites[site as usize].key {
            key if key.peeked.is_empty() => {
                leaves.into_iter().for_each(|left| terminals.absorb(analysis.follow(left)))
            }
            key => analysis
                .deeper(key.point.node, key.state)
                .iter()
                .for_each(|&(terminal, _)| terminals.insert(terminal)),
        }
        self.dialect.setup().reserved.iter().for_each(|&terminal| terminals.insert(terminal));
        terminals
    }

    /// Lets `explore` follow the rule trees from a point, with the parser's own stack under it.
    pub fn explore<T>(
        &self,
        point: Point,
        explore: impl FnOnce(&mut Explorer, Position) -> T,
    ) -> T {
        // The explorer counts heights from the bottom. Only the top matters, so it is given a high one.
        const HEIGHT: usize = 1 << 30;
        let unread = RefCell::new((self.stack.returns(&self.code.calls, point.call), Vec::new()));
        let frames = |height: usize| {
            let ((rest, read), depth) = (&mut *unread.borrow_mut(), HEIGHT - 1 - height);
            read.extend(rest.take((depth + 1).saturating_sub(read.len())));
            read.get(depth).copied().unwrap_or(NodeId::BOTTOM)
        };
        explore(
            &mut Explorer::new(self.dialect, &frames, MOST_WORK),
            Position::on_stack(point.node, HEIGHT),
        )
    }

    /// Follows `tokens` from a point, or from one of its branches, running nothing.
    pub fn prospect(&self, point: Point, branch: Option<NodeId>, tokens: &[Terminal]) -> Prospect {
        self.explore(point, |explorer, start| {
            let mut moves = match branch {
                Some(branch) => explorer.advance_into(start, branch),
                None => explorer.advance([start]),
            };
            let mut fitting = 0;
            while let Some(token) =
                tokens.get(fitting).filter(|&&token| moves.iter().any(|&(on, _)| on == token))
            {
                moves = explorer.advance(
                    moves.into_iter().filter(|(on, _)| on == token).map(|(_, after)| after),
                );
                fitting += 1;
            }
            let is_open = explorer.passed_switch || explorer.work > MOST_WORK;
            Prospect { fitting, next: moves.into_iter().map(|(on, _)| on).collect(), is_open }
        })
    }
}

/// The rest of the run, as the lexer sees it from one site. With no site, every terminal competes.
struct Around<'s, 'a> {
    outlook: Outlook<'s>,
    site: Option<SiteId>,
    vm: &'s mut Vm,
    output: &'s mut Output<'a>,
    first_free_local: usize,
}

impl Context for Around<'_, '_> {
    fn competes(&mut self, terminal: Terminal) -> bool {
        let refusing = self.site.filter(|&site| !self.outlook.competes(site, terminal));
        refusing.inspect(|&site| self.outlook.code.make_choosy(site)).is_none()
    }

    fn holds(&mut self, guard: &Arc<Program>, text: Value, heap: &mut Heap) -> Parsed<bool> {
        let around = &mut Surroundings { dialect: self.outlook.dialect, heap, output: self.output };
        self.vm.holds(guard, text, self.first_free_local, around)
    }

    fn before_waiting(&mut self, heap: &Heap) -> Parsed {
        self.output.flush(heap)
    }
}

impl Parser {
    pub(super) fn outlook<'o>(&'o mut self, dialect: &'o Dialect) -> Outlook<'o> {
        Outlook { code: &mut self.code, stack: &mut self.stack, dialect }
    }

    /// Makes sure that there is a lookahead, and notes that the site has seen it.
    #[inline]
    pub(super) fn look(&mut self, site: SiteId, parts: &mut Parts) -> Parsed {
        if parts.lexer.reader.has_lookahead() {
            self.text.later_sites.push(site);
        } else {
            parts.lexer.reader.ahead = self.token_at(site, None, parts)?;
            self.text.first_site = Some(site);
            self.text.later_sites.clear();
        }
        Ok(())
    }

    /// The token at `from`, or the next one to be consumed.
    #[inline(never)]
    pub(super) fn token_at(
        &mut self,
        site: SiteId,
        from: Option<usize>,
        parts: &mut Parts,
    ) -> Parsed<Token> {
        if !self.text.aftermath.inserted.is_empty()
            && let Some(token) =
                self.inserted_token(self.code.sites[site as usize].key.peeked.len())
        {
            return Ok(token);
        }
        if parts.lexer.absorb_literals(&parts.language) {
            self.code.forget_starts();
        }
        loop {
            let (start, from) =
                (self.start_at(site, parts), from.unwrap_or(parts.lexer.reader.cursor()));
            match self.scanning(Some(site), parts, |scanner| scanner.next(start, from))? {
                Some(token) => {
                    if parts.reporter.ending.is_some() {
                        self.note_ending(site, token, parts);
                    }
                    return Ok(token);
                }
                None => self.collect(parts)?,
            }
        }
    }

    /// The general start finds the right token anywhere, since the lexer asks whether a match with a
    /// rival can come. A start with fewer terminals only saves the asking.
    fn start_at(&mut self, id: SiteId, parts: &mut Parts) -> Start {
        let (site, vocabulary) = (&self.code.sites[id as usize], &mut parts.lexer.vocabulary);
        if site.start.is_set() {
            return site.start;
        }
        let is_general = !parts.language.settings().contextual
            || (vocabulary.suits_general_start() && !site.is_choosy);
        let terminals = (!is_general).then(|| self.outlook(&parts.language).possible(id));
        let start = vocabulary.start(&parts.language, terminals.as_ref());
        self.code.set_start(id, start, is_general);
        start
    }

    #[inline(always)]
    pub(super) fn scanning<T>(
        &mut self,
        site: Option<SiteId>,
        parts: &mut Parts,
        scan: impl FnOnce(&mut Scanner) -> T,
    ) -> T {
        let (first_free_local, Parts { language, heap, lexer, vm, output, .. }) =
            (self.top(), parts);
        let mut around =
            Around { outlook: self.outlook(language), site, vm, output, first_free_local };
        scan(&mut lexer.scanner(language, heap, &mut around))
    }

    /// Lends out what a trial needs. Also gives the error, if the source could not be read on.
    pub(super) fn on_trial<T>(
        &mut self,
        parts: &mut Parts,
        work: impl FnOnce(Outlook, &mut Tokens, &mut Repairs) -> T,
    ) -> (T, Option<Diagnostic>) {
        let Parts { language, lexer, heap, vm, output, .. } = parts;
        let (dialect, first_free_local) = (&**language, self.top());
        let mut tokens =
            Tokens { dialect, lexer, heap, vm, output, first_free_local, failure: None };
        let outlook = Outlook { code: &mut self.code, stack: &mut self.stack, dialect };
        (work(outlook, &mut tokens, &mut self.repairs), tokens.failure)
    }

    /// Lexes further tokens until they choose a branch. They are lexed again when their turn comes.
    pub(super) fn look_further(&mut self, first_site: SiteId, parts: &mut Parts) -> Parsed<NodeId> {
        let (mut key, mut site) = (self.code.sites[first_site as usize].key.clone(), first_site);
        let mut tokens = vec![parts.lexer.reader.ahead, self.peeked];
        let branch = loop {
            let last = tokens[tokens.len() - 1];
            key.state =
                match parts.language.analysis.after(key.point.node, key.state, last.terminal) {
                    Some(Next::State(state)) => state,
                    Some(Next::Branch(branch)) => break branch,
                    None => break self.likeliest_branch(&key, &parts.language),
                };
            key.peeked.push(last.terminal);
            site = self.code.site_of(key.clone());
            tokens.push(self.token_at(site, Some(last.end), parts)?);
        };
        Ok(self.vet_peeked(site, &tokens, parts).unwrap_or(branch))
    }

    /// No branch fits the last token. One that may switch the language before it has a chance;
    /// otherwise the parser goes as far as it can.
    #[cold]
    fn likeliest_branch(
        &mut self,
        SiteKey { point, peeked, .. }: &SiteKey,
        dialect: &Dialect,
    ) -> NodeId {
        let (empty, outlook) = (dialect.analysis.empty_branch(point.node), self.outlook(dialect));
        let best = dialect.forest.branches(point.node).max_by_key(|&branch| {
            let prospect = outlook.prospect(*point, Some(branch), peeked);
            (prospect.is_open && prospect.fitting > 0, prospect.fitting, Some(branch) != empty)
        });
        best.unwrap_or(point.node)
    }

    /// Notes the first of these tokens that does not fit the actual stack. The last is the site's.
    /// If the run goes on after errors, it then gives the branch that gets nearest to that token.
    pub(super) fn vet_peeked(
        &mut self,
        site: SiteId,
        tokens: &[Token],
        parts: &Parts,
    ) -> Option<NodeId> {
        let key = self.code.sites[site as usize].key.clone();
        let is_known = self.misfit(parts).is_some();
        let mut outlook = self.outlook(&parts.language);
        if (is_known && !parts.goes_on()) || outlook.can_come(site, tokens.last()?.terminal) {
            return None;
        }
        let terminals = Vec::from_iter(tokens.iter().map(|it| it.terminal));
        let Prospect { fitting, next: expected, is_open } =
            outlook.prospect(key.point, None, &terminals);
        let &token = tokens.get(fitting).filter(|_| fitting > 0 && !is_open)?;
        if !is_known {
            self.text.misfit = Some(Misfit { token, expected, after: tokens[fitting - 1].end });
        }
        parts.goes_on().then(|| self.likeliest_branch(&key, &parts.language))
    }

    pub(super) fn misfit(&self, parts: &Parts) -> Option<&Misfit> {
        self.text.misfit.as_ref().filter(|misfit| misfit.token.start >= parts.lexer.reader.cursor())
    }
}
