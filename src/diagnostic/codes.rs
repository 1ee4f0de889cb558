//! The translator's error codes. `docs/errors.md` explains each; the workbench has `E6…` and `W6…`.

use super::Code;

// Files and calls.
pub const READ: Code = Code("E001");
pub const WRITE: Code = Code("E002");
pub const ENCODING: Code = Code("E003");
pub const BAD_OPTION: Code = Code("E004");
pub const LIMIT: Code = Code("E005");
pub const ARCHIVE: Code = Code("E006");

// The notation of a language file, or of a definition made at run time.
pub const SECTION: Code = Code("E101");
pub const SETTING: Code = Code("E102");
pub const NOTATION: Code = Code("E103");
pub const INSTRUCTION: Code = Code("E104");
pub const REGEX: Code = Code("E105");
pub const TEMPLATE: Code = Code("E106");
pub const INCLUDE: Code = Code("E107");

// What the definitions mean together.
pub const UNDEFINED: Code = Code("E201");
pub const DUPLICATE: Code = Code("E202");
pub const NO_START: Code = Code("E203");
pub const CONFLICT: Code = Code("E204");
pub const LEFT_RECURSION: Code = Code("E205");
pub const EMPTY_BRANCH: Code = Code("E206");
pub const STILL_USED: Code = Code("E207");
pub const RETURN: Code = Code("E208");

// The source.
pub const UNKNOWN_CHARACTER: Code = Code("E301");
pub const BAD_TOKEN: Code = Code("E302");
pub const SYNTAX: Code = Code("E303");
pub const EMPTY_NONTERMINAL: Code = Code("E304");
pub const NO_PROGRESS: Code = Code("E305");
pub const RECORD: Code = Code("E310");

// Actions.
pub const TYPE: Code = Code("E401");
pub const NO_VALUE: Code = Code("E402");
pub const ARITHMETIC: Code = Code("E403");
pub const JUMP: Code = Code("E404");
pub const EXEC: Code = Code("E405");
pub const RAISED: Code = Code("E406");
pub const CHANGE_ORDER: Code = Code("E407");
pub const RULE_IN_USE: Code = Code("E408");
pub const OUTPUT_GONE: Code = Code("E409");
pub const MACRO: Code = Code("E410");
pub const IMPORT: Code = Code("E411");
pub const INDEX: Code = Code("E412");

pub const NO_RETURN: Code = Code("W101");
pub const NO_PROGRAM: Code = Code("W102");
pub const NO_SHAPE: Code = Code("W103");
pub const NEVER_MATCHES: Code = Code("W104");
pub const SLIP: Code = Code("W105");
pub const OUTDATED: Code = Code("W106");
pub const UNREACHABLE: Code = Code("W201");
pub const RAISED_WARNING: Code = Code("W401");
pub const CHANGE_LEFT_OPEN: Code = Code("W402");
