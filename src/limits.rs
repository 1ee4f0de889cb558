//! Bounds on what a language file or a source may cost.

use crate::diagnostic::{Diagnostic, codes};

/// A resource that has a bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Entries on the parser's stack.
    Depth,
    /// Instructions in one action, calls included.
    Instructions,
    /// Bytes in one token, string or held capture.
    ValueSize,
    /// Entries on the semantic stack, in the value queue, in the maps, or on the `call` stack.
    Values,
    /// Local changes in force at once.
    Changes,
    /// Steps spent on telling branches apart by lookahead.
    Analysis,
    /// Bytes in one compiled regex, or in the lexer's automaton.
    RegexSize,
    /// Named templates and translations of strings running inside one another.
    Nesting,
    /// Bytes of text in all values together.
    HeldText,
    /// Bytes that a compressed source unpacks to for each of its own, beyond the first 128 MiB.
    Unpacking,
    /// The work of a whole run: all its instructions, and one for each byte that it reads. By
    /// default there is no bound.
    Work,
    /// Bytes in the target. By default there is no bound.
    Output,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Limit] = &[
        Self::Depth,
        Self::Instructions,
        Self::ValueSize,
        Self::Values,
        Self::Changes,
        Self::Analysis,
        Self::RegexSize,
        Self::Nesting,
        Self::HeldText,
        Self::Unpacking,
        Self::Work,
        Self::Output,
    ];

    /// The flag, the default and the unit.
    fn row(self) -> (&'static str, usize, &'static str) {
        match self {
            Self::Depth => ("max-depth", 10_000_000, "entries"),
            Self::Instructions => ("max-instructions", 100_000_000, "instructions"),
            Self::ValueSize => ("max-value-size", 256 << 20, "bytes"),
            Self::Values => ("max-values", 10_000_000, "entries"),
            Self::Changes => ("max-changes", 100_000, "changes"),
            Self::Analysis => ("max-analysis", 20_000_000, "steps"),
            Self::RegexSize => ("max-regex-size", 64 << 20, "bytes"),
            Self::Nesting => ("max-nesting", 1000, "levels"),
            Self::HeldText => ("max-held-text", 640 << 20, "bytes"),
            Self::Unpacking => ("max-unpacking", 500, "times its size"),
            Self::Work => ("max-work", usize::MAX, "steps"),
            Self::Output => ("max-output", usize::MAX, "bytes"),
        }
    }

    /// The long command-line flag that sets it, without the dashes.
    pub fn flag(self) -> &'static str {
        self.row().0
    }

    /// What it counts, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::Depth => "Entries on the parser's stack",
            Self::Instructions => "Instructions in one action, calls included",
            Self::ValueSize => "Bytes in one token, string or held capture",
            Self::Values => "Entries on the semantic stack, value queue, maps or call stack",
            Self::Changes => "Local changes in force at once",
            Self::Analysis => "Steps spent on lookahead sets, or on one method's tables",
            Self::RegexSize => "Bytes in one compiled regex, or in the lexer's automaton",
            Self::Nesting => "Named templates and translations of strings inside one another",
            Self::HeldText => "Bytes of text in all values together",
            Self::Unpacking => "Bytes that a compressed source unpacks to for each of its own",
            Self::Work => "Instructions in a whole run, and one for each byte that it reads",
            Self::Output => "Bytes in the target",
        }
    }
}

/// A value for each [`Limit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([usize; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].row().1))
    }
}

impl Limits {
    /// The bound on `limit`.
    #[inline]
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    /// Raises or lowers the bound on `limit`.
    pub fn set(&mut self, limit: Limit, value: usize) {
        self.0[limit as usize] = value;
    }

    /// Refuses an `amount` above the bound; `what` names the thing that grew.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize, what: &str) -> Result<(), Diagnostic> {
        if amount > self.get(limit) { Err(self.exceeded(limit, what)) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn exceeded(&self, limit: Limit, what: &str) -> Diagnostic {
        let ((flag, _, unit), value) = (limit.row(), self.get(limit));
        let mebibytes = match unit {
            "bytes" if value >= 1 << 20 => format!(" ({} MiB)", value >> 20),
            _ => String::new(),
        };
        Diagnostic::new(
            codes::LIMIT,
            format!("{what} is over the limit of {value} {unit}{mebibytes}"),
        )
        .over(flag)
        .help(format!("`--{flag} N` raises the limit"))
    }
}
