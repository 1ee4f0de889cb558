//! Runs regexes and literals over text, for the lexer and for the filters.
//!
//! A pattern becomes an [`Nfa`] over characters, which is cheap to make however large its classes
//! are. Any set of them is run as one [`Automaton`] over bytes, whose states are made as the text
//! needs them. The `regex` crate's own lazy DFA would not do: it gives up at a `\b` beside a letter
//! outside ASCII, and its fallback cannot wait for more input.

mod automaton;
mod bytes;
mod characters;
mod nfa;
mod row;
mod runner;
mod search;
mod stop;
mod subset;
mod verdict;
mod walk;

pub(crate) use self::automaton::{Automaton, Overflow};
pub(crate) use self::bytes::ByteSet;
pub(crate) use self::characters::{
    LEADS, character_at, character_before, count_characters, find, folded, is_continuation,
    is_word_character, lossy,
};
pub(crate) use self::nfa::{Nfa, Regex};
pub(crate) use self::runner::Runner;
pub(crate) use self::search::Searcher;
pub(crate) use self::stop::{Start, Stop};
pub(crate) use self::subset::Lexeme;
pub(crate) use self::verdict::Verdict;
pub(crate) use self::walk::{Notes, Walk, Window};
