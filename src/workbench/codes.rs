//! The workbench's error codes. `docs/workbench.md` explains each.

use crate::diagnostic::Code;

pub const BAD_RULE: Code = Code("E601");
pub const BAD_YACC: Code = Code("E602");
pub const BAD_SYMBOL: Code = Code("E603");
pub const NO_RULES: Code = Code("E604");
pub const CONFLICT: Code = Code("E605");
pub const EMPTY_LANGUAGE: Code = Code("E606");
pub const BAD_TABLE: Code = Code("E607");
pub const INCONSISTENT: Code = Code("E608");
pub const LOOP: Code = Code("E609");

pub const NO_RULE_FOR: Code = Code("W601");
pub const LIKELY_SLIP: Code = Code("W602");
pub const UNUSED_ROW: Code = Code("W603");
