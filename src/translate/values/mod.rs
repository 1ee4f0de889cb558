//! The values that a run works on, and the heap that their texts and lists lie in.
//!
//! A [`Value`] is two words and is copied freely. A text is a range of the heap, and so is the
//! lexer's window on the source: a token, a slice or a regex group costs no copy and no count.
//! What is no longer needed is [collected](collect) now and then.

mod class;
mod collect;
mod freeze;
mod heap;
mod value;

pub(crate) use self::class::Class;
pub(crate) use self::collect::{Live, Roots};
pub(crate) use self::freeze::Freezer;
pub(crate) use self::heap::{BLOCK, Heap, copy_block};
pub(crate) use self::value::{Kind, Marks, Value};
