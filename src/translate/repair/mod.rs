//! What to say of a syntax error, and how to go on after it. Nothing here runs on a clean source.
//!
//! All of it works on the rule trees in force and on a copy of the parser's position, and runs no action.
//!
//! | file | job |
//! | --- | --- |
//! | `tokens`, `trial` | lex and parse some of the text on trial |
//! | `search` | the cheapest edit that lets the parse go on |
//! | `ending` | the shortest way to finish a text that ends too soon |
//! | `aftermath` | the edit in progress, and the syntax errors that may only follow from it |
//! | `damage` | the errors of actions that may only follow from earlier ones |
//! | `expected` | what can come, in few words |
//! | `opener` | the construct that was left open, and where it starts |

mod aftermath;
mod damage;
mod ending;
mod expected;
mod opener;
mod search;
mod tokens;
mod trial;

pub(crate) use self::aftermath::Aftermath;
use self::damage::Damage;
pub(crate) use self::damage::{Blame, LONGEST_NAME};
use self::ending::Endings;
pub(crate) use self::expected::{Expected, terminal_words};
pub(crate) use self::opener::Construct;
pub(crate) use self::search::{Edit, Effort, Fault, search};
pub(crate) use self::tokens::Tokens;
pub(crate) use self::trial::Trial;

/// Fuel is counted in the edges of rule trees that trials follow. A run starts with this much,
const FIRST_FUEL: usize = 16_000_000;
/// and gains this much for each byte that it reads, so that any number of errors takes linear time.
const FUEL_PER_BYTE: usize = 50;
/// One error may take a share of what is left, up to this much.
const MOST_FUEL: usize = 4_000_000;

/// What one run keeps from one repair to the next.
#[derive(Default)]
pub(crate) struct Repairs {
    pub endings: Endings,
    pub damage: Damage,
    /// The run must end, even though the error now on its way up is one that it could survive.
    pub has_given_up: bool,
    fuel_spent: usize,
}

impl Repairs {
    /// The fuel for an error at this offset.
    pub fn fuel(&self, offset: usize) -> usize {
        let earned = offset.saturating_mul(FUEL_PER_BYTE).saturating_add(FIRST_FUEL);
        (earned.saturating_sub(self.fuel_spent) / 4).min(MOST_FUEL)
    }

    pub fn spend(&mut self, fuel: usize) {
        self.fuel_spent += fuel;
    }
}
