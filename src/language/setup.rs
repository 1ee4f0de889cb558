//! The settings, with the names in them resolved.

use super::link::Forward;
use super::{Dialect, Records};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::{Kind, Settings, Special};

/// The parameters of the echo template: the token's kind, its text, and the text skipped before it.
const ECHO_PARAMETERS: usize = 3;

#[derive(Debug, Clone, Default)]
pub(crate) struct Setup {
    pub settings: Settings,
    /// Each reads what the one before it wrote. The last is the starting symbol, or the rule of a record.
    pub passes: Vec<Nonterminal>,
    pub reserved: Vec<Terminal>,
    pub echo: Option<usize>,
    pub records: Records,
    specials: [Option<Terminal>; 9],
}

impl Setup {
    #[inline]
    pub fn terminal(&self, special: Special) -> Option<Terminal> {
        self.specials[special as usize]
    }

    /// The terminal of a kind of token that is switched on.
    pub fn active(&self, special: Special) -> Option<Terminal> {
        self.terminal(special).filter(|_| self.settings.uses(special))
    }

    #[inline]
    pub fn eof(&self) -> Terminal {
        self.terminal(Special::Eof).unwrap_or(Terminal::END)
    }

    pub fn special(&self, terminal: Terminal) -> Option<Special> {
        Special::ALL.into_iter().find(|&special| self.terminal(special) == Some(terminal))
    }

    pub(super) fn new(
        settings: Settings,
        dialect: &mut Dialect,
        forward: &mut Forward,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut setup = Self::default();
        for (terminal, name) in setup.specials.iter_mut().zip(&settings.special_names) {
            let Some(name) = name else { continue };
            if settings.short_notation {
                dialect.terminals.imply(name);
            }
            *terminal = dialect
                .resolve(Kind::Terminal, name)
                .map_err(|error| errors.push(error))
                .ok()
                .map(Terminal);
        }
        for name in
            settings.passes.iter().chain(settings.record.as_ref().or(settings.start.as_ref()))
        {
            match dialect.resolve(Kind::Nonterminal, name) {
                Ok(id) => {
                    setup.passes.push(Nonterminal(id));
                    dialect.add_entry(Nonterminal(id));
                }
                Err(error) => errors.push(error),
            }
        }
        setup.records = Records::new(&settings, dialect, errors);
        if let Some(name) = &settings.echo {
            let id = dialect.programs.template_names.intern(name.as_str());
            forward.templates.push((name.clone(), id, ECHO_PARAMETERS));
            setup.echo = Some(id);
        }
        Self { settings, ..setup }
    }

    /// A reserved word that no rule uses is a literal all the same.
    pub(super) fn reserve(&mut self, dialect: &mut Dialect) -> Result<(), Diagnostic> {
        let reserve = |word: &Span| {
            let text = word.as_str();
            let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            let named =
                dialect.terminals.get(text).filter(|_| dialect.lexicon.literal(text).is_none());
            named.map_or_else(
                || dialect.literal(unquoted.unwrap_or(text), word),
                |id| Ok(Terminal(id)),
            )
        };
        self.reserved = self.settings.reserved.iter().map(reserve).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// What is missing from the settings, if anything. `place` is where to say so.
    pub(super) fn gaps(&self) -> Vec<Diagnostic> {
        let settings = &self.settings;
        let mut gaps = Vec::new();
        if settings.start.is_none() {
            gaps.push(
                Diagnostic::new(codes::NO_START, "the language has no starting symbol").help(
                    "write a rule under `[Rules]`, or `StartingSymbol = Name` under `[Language]`",
                ),
            );
        }
        let comments = [
            (&settings.comment_start1, &settings.comment_end1),
            (&settings.comment_start2, &settings.comment_end2),
        ];
        for (number, (start, end)) in (1..).zip(comments) {
            if !start.is_empty() && end.is_empty() {
                let message = format!("`CommentStart{number}` needs a `CommentEnd{number}`");
                gaps.push(
                    Diagnostic::new(codes::SETTING, message)
                        .help("`CommentLine` runs to the end of the line"),
                );
            }
        }
        gaps
    }
}
