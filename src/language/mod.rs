//! What definitions build: rule trees, lookahead, token tables and programs, and their changes.
//!
//! Loading a file is one big change to an empty [`Dialect`], so there is one way to build a language.

mod analysis;
mod change;
mod checks;
mod describe;
mod dump;
mod edge;
mod expand;
mod export;
mod forest;
mod graft;
mod journal;
mod labels;
mod lexicon;
mod link;
mod lower;
mod names;
mod programs;
mod records;
mod returns;
mod setup;
mod slips;
mod stack;

use std::sync::Arc;

use smol_str::SmolStr;

pub(crate) use self::analysis::{Analysis, Choice, Explorer, Fault, Next, Position, TerminalSet};
pub(crate) use self::checks::{FRESH, NOW};
pub(crate) use self::describe::Spellings;
pub(crate) use self::edge::{
    Edge, FIRST_ITEM_SLOT, Floor, Group, HEAD_SLOT, ITEM_SLOTS, OPERATOR_SLOT,
};
pub(crate) use self::export::{Drawing, DrawnNode};
pub(crate) use self::forest::{Forest, NodeId};
pub(crate) use self::graft::Graft;
use self::journal::{Map, Single, journal};
pub(crate) use self::labels::{Item, Label};
pub(crate) use self::lexicon::{Lexicon, Literal, Prefix, TokenPattern};
pub(crate) use self::names::Names;
pub(crate) use self::programs::{Entries, FirstValues, Programs};
pub(crate) use self::records::{Records, Total};
pub(crate) use self::setup::Setup;
pub(crate) use self::stack::LanguageStack;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;
use crate::notation::{Definition, Kind, Rule, Settings, Shape};
use crate::value::Functions;

/// What the lexer gives for text that is no token.
pub(crate) const UNKNOWN: Terminal = Terminal(1);

/// A language as it stands at one point of a source.
#[derive(Debug, Clone)]
pub(crate) struct Dialect {
    terminals: Names,
    nonterminals: Names,
    out_terms: Names,
    actions: Names,
    setup: Single<Arc<Setup>>,
    /// The nonterminals that a whole text is read as, which the end of input can follow.
    entries: Map<Nonterminal, ()>,
    shapes: Map<u32, Shape>,
    /// What messages call a nonterminal or a token, by its name.
    descriptions: Map<(Kind, SmolStr), SmolStr>,
    /// The rules with parameters, by their name.
    generic_rules: Map<SmolStr, Vec<Arc<Rule>>>,
    /// By the name of the nonterminal made for it: each use of such a rule.
    instances: Map<SmolStr, Arc<expand::Instance>>,
    /// The size of the regexes in force.
    regex_bytes: Single<usize>,
    pub forest: Forest,
    pub lexicon: Lexicon,
    pub programs: Programs,
    /// Derived from the rest. It has a journal of its own, which `stack` drives.
    pub analysis: Analysis,
}

journal!(Dialect: terminals, nonterminals, out_terms, actions, setup, entries, shapes, descriptions, generic_rules, instances, regex_bytes, forest, lexicon, programs);

impl Dialect {
    /// Builds a language, and gives every error and warning. `incomplete` says that some lines
    /// could not be read, so that whatever is merely missing is no news.
    pub fn load(
        definitions: Vec<Definition>,
        incomplete: bool,
        limits: &Limits,
    ) -> (Self, Vec<Diagnostic>) {
        Self::load_with(Functions::default(), definitions, incomplete, limits)
    }

    /// With a program's functions, which take the place of templates of their names.
    pub fn load_with(
        functions: Functions,
        mut definitions: Vec<Definition>,
        incomplete: bool,
        limits: &Limits,
    ) -> (Self, Vec<Diagnostic>) {
        definitions.retain(|definition| {
            !matches!(definition, Definition::Template(it) if functions.contains_key(it.name.as_str()))
        });
        let mut dialect = Self {
            terminals: Names::new(Kind::Terminal),
            nonterminals: Names::new(Kind::Nonterminal),
            out_terms: Names::new(Kind::OutTerm),
            actions: Names::new(Kind::Action),
            setup: Single::default(),
            descriptions: Map::default(),
            generic_rules: Map::default(),
            instances: Map::default(),
            regex_bytes: Single::default(),
            entries: Map::default(),
            shapes: Map::default(),
            forest: Forest::new(),
            lexicon: Lexicon::default(),
            programs: Programs::default(),
            analysis: Analysis::default(),
        };
        dialect.programs.functions = functions;
        dialect.terminals.anonymous("the end of input".into());
        dialect.terminals.anonymous("an unknown token".into());
        // Its first root is `NodeId::BOTTOM`.
        dialect.nonterminals.anonymous("the text".into());
        let mut applied = change::apply(&mut dialect, definitions, false, limits);
        let incomplete = (incomplete || applied.lost_rules) && !dialect.settings().error_recovery;
        applied
            .diagnostics
            .extend(dialect.totals().filter_map(Result::err).filter(|_| !incomplete));
        let faults;
        (dialect.analysis, faults) = Analysis::new(&dialect, limits);
        applied.diagnostics.extend(faults);
        if incomplete {
            let missing = [codes::EMPTY_BRANCH, codes::NO_START, codes::SLIP];
            applied.diagnostics.retain(|fault| !missing.iter().any(|&code| fault.is(code)));
        }
        (dialect, applied.diagnostics)
    }

    #[inline]
    pub fn setup(&self) -> &Arc<Setup> {
        &self.setup
    }

    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.setup.settings
    }

    /// Whether the first kind of token that applies wins, as in the original, and not the longest.
    pub fn lexes_in_order(&self) -> bool {
        let settings = self.settings();
        !settings.contextual && !settings.short_notation && self.lexicon.patterns().next().is_none()
    }

    pub fn names(&self, kind: Kind) -> &Names {
        [&self.terminals, &self.nonterminals, &self.out_terms, &self.actions][kind as usize]
    }

    fn names_mut(&mut self, kind: Kind) -> &mut Names {
        match kind {
            Kind::Terminal => &mut self.terminals,
            Kind::Nonterminal => &mut self.nonterminals,
            Kind::OutTerm => &mut self.out_terms,
            Kind::Action => &mut self.actions,
        }
    }

    pub fn shape(&self, out_term: u32) -> Option<&SmolStr> {
        self.shapes.get(&out_term).map(|shape| &shape.text)
    }

    /// The words that the author gave a nonterminal or a token.
    pub fn description(&self, kind: Kind, id: u32) -> Option<&str> {
        self.descriptions.get(&(kind, self.names(kind).name(id).into())).map(SmolStr::as_str)
    }

    fn returns_by_name(&self, name: &Span) -> bool {
        self.nonterminals
            .get(name.as_str())
            .is_some_and(|id| self.forest.trees(Nonterminal(id)).returns)
    }

    /// Like [`Names::resolve`], and the error tells if the name is of another kind.
    fn resolve(&self, kind: Kind, name: &Span) -> Result<u32, Diagnostic> {
        self.names(kind).resolve(name).map_err(|error| {
            let mut kinds =
                [Kind::Terminal, Kind::Nonterminal, Kind::OutTerm, Kind::Action].into_iter();
            match kinds.find(|&other| self.names(other).get(name.as_str()).is_some()) {
                Some(other) => {
                    error.note(format!("that name is listed in `[{}]`", other.section()))
                }
                None => error.label(format!("not listed in `[{}]`", kind.section())),
            }
        })
    }

    /// The terminal spelt `text`, which is made if there is none.
    fn literal(&mut self, text: &str, span: &Span) -> Result<Terminal, Diagnostic> {
        if let Some(terminal) = self.lexicon.literal(text) {
            return Ok(terminal);
        }
        let terminal = Terminal(self.terminals.anonymous(smol_str::format_smolstr!("{text:?}")));
        let shape = Shape { text: text.into(), span: span.clone() };
        match lexicon::is_word(text) {
            true => self.lexicon.add_keyword(terminal, &shape)?,
            false => self.lexicon.add_symbol(terminal, &shape, true)?,
        }
        Ok(terminal)
    }

    /// Whether the lookahead allows for a whole text being read as this nonterminal.
    pub fn is_entry(&self, nonterminal: Nonterminal) -> bool {
        self.entries.contains_key(&nonterminal)
    }

    fn add_entry(&mut self, nonterminal: Nonterminal) {
        if !self.entries.contains_key(&nonterminal) {
            self.entries.insert(nonterminal, ());
        }
    }
}
