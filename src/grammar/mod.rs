//! Plain context-free grammars and the sets computed from them.
//!
//! A [`Cfg`] has no actions, output or tokens. Every algorithm here works from scratch, keeps its
//! stack on the heap, and can tell [`Steps`] what it does. Those that can explode take a [`Budget`].

mod budget;
mod cfg;
mod components;
mod first;
mod follow;
mod recursion;
mod shortest;
mod steps;
mod textbook_follow;
mod useful;
mod words;
mod worklist;

pub(crate) use budget::Budget;
pub(crate) use cfg::{Cfg, Nonterminal, RuleId, Symbol, Terminal};
pub(crate) use components::components;
pub(crate) use first::First;
pub(crate) use follow::Follow;
pub(crate) use recursion::{Recursion, RecursionKind, cycles, left_recursion};
pub(crate) use shortest::Shortest;
pub(crate) use steps::{Algorithm, Step, Steps, Working};
pub(crate) use textbook_follow::tell_textbook_follow;
pub(crate) use useful::{Marks, nullable, productive, reachable};
pub(crate) use words::{Word, WordSet, Words};
pub(crate) use worklist::Worklist;
