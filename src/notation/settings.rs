//! The keys of `[Language]`.

use smol_str::SmolStr;

use super::code::Escape;
use super::cursor::{literal_escape, unquote};
use super::habits::name_lookalike;
use crate::diagnostic::{Diagnostic, Span, codes, quote};

/// A kind of token that the lexer recognises by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Special {
    Identifier,
    Integer,
    Real,
    String,
    Character,
    Eof,
    Newline,
    Space,
    Tab,
}

impl Special {
    pub const ALL: [Self; 9] = {
        use Special::*;
        [Identifier, Integer, Real, String, Character, Eof, Newline, Space, Tab]
    };

    pub fn has_value(self) -> bool {
        self as usize <= Self::Character as usize
    }

    /// The setting that names its terminal.
    pub fn key(self) -> &'static str {
        NAME_KEYS[self as usize]
    }
}

const NAME_KEYS: [&str; 9] = [
    "IdName",
    "IntName",
    "RealName",
    "StrName",
    "CharName",
    "EofName",
    "NewLineName",
    "SpaceName",
    "TabName",
];
const USE_KEYS: [&str; 5] = ["UseIds", "UseInts", "UseReals", "UseStrings", "UseChars"];
/// The original allocated its tables once. We accept their sizes and need none.
const TABLE_SIZES: [&str; 14] = [
    "Terminals",
    "Nonterminals",
    "OutTerms",
    "Actions",
    "Productions",
    "Keywords",
    "SymbNodes",
    "SemInsts",
    "Edges",
    "Views",
    "Nodes",
    "SemStackSize",
    "LangStackSize",
    "CallStackSize",
];
/// What is settled before a source is read.
const FIXED_KEYS: [&str; 10] = [
    "Include",
    "Passes",
    "RecordStart",
    "RecordEnd",
    "Header",
    "Record",
    "Footer",
    "Totals",
    "Survey",
    "SurveyFile",
];
const MAX_LOOKAHEAD: usize = 8;

/// Declares each plain setting once: its key, field, type, default and reader.
macro_rules! settings {
    ($($key:literal $field:ident: $type:ty = $default:expr, $read:ident;)*) => {
        #[derive(Debug, Clone)]
        pub(crate) struct Settings {
            $(pub $field: $type,)*
            /// By [`Special`]: the terminal's name, and whether that kind of token is on.
            pub special_names: [Option<Span>; 9],
            pub special_used: [bool; 5],
            pub short_notation: bool,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self {
                    $($field: $default.into(),)*
                    special_names: Default::default(),
                    special_used: [false; 5],
                    short_notation: false,
                }
            }
        }

        const PLAIN_KEYS: &[&str] = &[$($key),*];

        impl Settings {
            fn assign_plain(&mut self, key: &str, value: &Span) -> Result<(), Diagnostic> {
                $(if key == $key { self.$field = $read(value)?; })*
                Ok(())
            }

            /// Every setting with its value, as a language file would spell them.
            pub fn entries(&self) -> Vec<(&'static str, String)> {
                let names = NAME_KEYS.into_iter().zip(self.special_names.iter().map(Spell::spell));
                let used = USE_KEYS.into_iter().zip(self.special_used.iter().map(Spell::spell));
                [$(($key, self.$field.spell())),*].into_iter().chain(names).chain(used).collect()
            }
        }
    };
}

settings! {
    "Name" name: SmolStr = "DefaultName", text;
    "StartingSymbol" start: Option<Span> = None, optional_name;
    "Lookahead" lookahead: usize = 1usize, lookahead;
    "Extended" extended: bool = false, flag;
    "AllAheads" all_aheads: bool = false, flag;
    "SkipWhiteChars" skip_white: bool = true, flag;
    "DecimalPoint" decimal_point: char = '.', character;
    "StrDelim" string_delimiter: char = '"', character;
    "CharDelim" character_delimiter: char = '\'', character;
    "OutStrDelim" out_string_delimiter: Option<char> = '"', optional_character;
    "OutCharDelim" out_character_delimiter: Option<char> = '\'', optional_character;
    "CommentStart1" comment_start1: SmolStr = "", text;
    "CommentEnd1" comment_end1: SmolStr = "", text;
    "CommentStart2" comment_start2: SmolStr = "", text;
    "CommentEnd2" comment_end2: SmolStr = "", text;
    "CommentLine" comment_line: SmolStr = "", text;
    "CaseSensitive" case_sensitive: bool = false, flag;
    "UnderlineChar" underline: bool = false, flag;
    "UseLocale" use_locale: bool = false, flag;
    "Locale" locale: SmolStr = "C", text;
    "PermExtensible" perm_extensible: bool = false, flag;
    "LocExtensible" loc_extensible: bool = false, flag;
    "ErrorRecovery" error_recovery: bool = false, flag;
    "PutBadChar" put_bad_char: bool = true, flag;
    "IgnoreValues" ignore_values: bool = false, flag;
    "IgnoreActions" ignore_actions: bool = false, flag;
    "IgnoreOutTerms" ignore_out_terms: bool = false, flag;
    "Contextual" contextual: bool = false, flag;
    "Escape" escape: Escape = Escape::None, escape;
    "Reserved" reserved: Vec<Span> = [], words;
    "Passes" passes: Vec<Span> = [], words;
    "Echo" echo: Option<Span> = None, optional_name;
    "RecordStart" record_start: Quoted = Quoted::default(), quoted;
    "RecordEnd" record_end: Quoted = Quoted::default(), quoted;
    "Header" header: Option<Span> = None, optional_name;
    "Record" record: Option<Span> = None, optional_name;
    "Footer" footer: Option<Span> = None, optional_name;
    "Totals" totals: Vec<Span> = [], words;
    "Survey" survey: Option<Span> = None, optional_name;
    "SurveyFile" survey_file: Option<Span> = None, optional_name;
}

/// A text that is written as a literal is.
#[derive(Debug, Clone, Default)]
pub(crate) struct Quoted(pub SmolStr);

impl Settings {
    pub fn use_short_notation(&mut self) {
        self.short_notation = true;
        self.case_sensitive = true;
        self.contextual = true;
        (self.perm_extensible, self.loc_extensible) = (true, true);
    }

    pub fn assign(
        &mut self,
        key: &Span,
        value: &Span,
        at_run_time: bool,
    ) -> Result<(), Diagnostic> {
        let mut keys =
            [PLAIN_KEYS, &NAME_KEYS, &USE_KEYS, &TABLE_SIZES, &["Extensible", "Include"]]
                .into_iter()
                .flatten()
                .copied();
        let all_keys = keys.clone();
        let Some(name) = keys.find(|known| known.eq_ignore_ascii_case(key.as_str())) else {
            let message = format!("unknown setting {}", quote(key.as_str()));
            let start = key.as_str().to_lowercase();
            let longer = all_keys.clone().find(|known| known.to_lowercase().starts_with(&start));
            let error = error(message, key).suggest(key.as_str(), all_keys);
            return Err(longer
                .iter()
                .fold(error, |error, key| error.or_help(format!("did you mean `{key}`?"))));
        };
        let index_in = |keys: &[&str]| keys.iter().position(|&known| known == name);
        let is_size = index_in(&TABLE_SIZES).is_some();
        if at_run_time && (is_size || FIXED_KEYS.contains(&name)) {
            return Err(error(format!("`{name}` cannot be changed at run time"), key));
        } else if is_size && !value.as_str().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(wrong_value("a number", value));
        } else if let Some(index) = index_in(&NAME_KEYS) {
            self.special_names[index] = optional_name(value)?;
            if let Some(used) = self.special_used.get_mut(index) {
                *used = !value.range.is_empty();
            }
        } else if let Some(index) = index_in(&USE_KEYS) {
            self.special_used[index] = flag(value)?;
        } else if name == "Extensible" {
            self.perm_extensible = flag(value)?;
            self.loc_extensible = self.perm_extensible;
        }
        self.assign_plain(name, value)?;
        let unquoted = value.as_str().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        match unquoted.filter(|it| name.starts_with("Comment") && !it.is_empty() && *it != "\"") {
            Some(meant) => Err(Diagnostic::new(codes::SLIP, "the quotes are part of this value")
                .at(value)
                .help(format!("write `{name} = {meant}`"))),
            None => Ok(()),
        }
    }

    /// The locale that makes every Unicode letter a letter, if one is in force.
    pub fn active_locale(&self) -> Option<&str> {
        (self.use_locale && self.locale != "C").then_some(&self.locale)
    }

    pub fn uses(&self, special: Special) -> bool {
        match special {
            Special::Eof => true,
            Special::Newline | Special::Space | Special::Tab => !self.skip_white,
            valued => self.special_used[valued as usize],
        }
    }

    pub fn lookahead_range() -> std::ops::RangeInclusive<usize> {
        1..=MAX_LOOKAHEAD
    }
}

fn error(message: String, span: &Span) -> Diagnostic {
    name_lookalike(Diagnostic::new(codes::SETTING, message).at(span), span.as_str())
}

fn wrong_value(wanted: &str, value: &Span) -> Diagnostic {
    let found = if value.range.is_empty() { "nothing".to_owned() } else { quote(value.as_str()) };
    let error = error(format!("expected {wanted}, found {found}"), value);
    match value.as_str().contains(" ;") {
        true => error.help("in `[Language]` a comment needs a line of its own"),
        false => error,
    }
}

fn text(value: &Span) -> Result<SmolStr, Diagnostic> {
    Ok(value.as_str().into())
}

fn quoted(value: &Span) -> Result<Quoted, Diagnostic> {
    let text = value.as_str();
    let escape = |next, text: &mut String| literal_escape(next).map(|it| text.push(it)).is_some();
    let is_quoted = text.len() >= 2 && text.starts_with('"') && text.ends_with('"');
    match is_quoted.then(|| unquote(text, escape)) {
        Some(Ok(text)) => Ok(Quoted(text.into())),
        None if text.is_empty() => Ok(Quoted::default()),
        _ => Err(wrong_value("a text in double quotes", value)
            .or_help(r#"the escapes in it are `\"`, `\\`, `\n` and `\t`"#)),
    }
}

fn optional_name(value: &Span) -> Result<Option<Span>, Diagnostic> {
    (!value.range.is_empty()).then(|| super::classic::name(value.clone())).transpose()
}

fn words(value: &Span) -> Result<Vec<Span>, Diagnostic> {
    let mut start = 0;
    let pieces = value.as_str().split([' ', '\t']).map(|word| {
        start += word.len() + 1;
        value.part(start - word.len() - 1..start - 1)
    });
    Ok(pieces.filter(|word| !word.range.is_empty()).collect())
}

fn flag(value: &Span) -> Result<bool, Diagnostic> {
    match value.as_str().to_ascii_lowercase().as_str() {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err(wrong_value("`Yes` or `No`", value)),
    }
}

fn lookahead(value: &Span) -> Result<usize, Diagnostic> {
    let number = value.as_str().parse().ok().filter(|k| Settings::lookahead_range().contains(k));
    number.ok_or_else(|| wrong_value(&format!("a number from 1 to {MAX_LOOKAHEAD}"), value))
}

fn character(value: &Span) -> Result<char, Diagnostic> {
    value.as_str().parse().map_err(|_| wrong_value("one character", value))
}

fn optional_character(value: &Span) -> Result<Option<char>, Diagnostic> {
    (!value.range.is_empty()).then(|| character(value)).transpose()
}

fn escape(value: &Span) -> Result<Escape, Diagnostic> {
    Escape::named(&value.as_str().to_ascii_lowercase())
        .ok_or_else(|| wrong_value("`none`, `xml`, `latex`, `json` or `url`", value))
}

trait Spell {
    fn spell(&self) -> String;
}

macro_rules! spell {
    ($($type:ty => |$value:ident| $spelling:expr;)*) => {
        $(impl Spell for $type {
            fn spell(&self) -> String {
                let $value = self;
                $spelling.to_string()
            }
        })*
    };
}

spell! {
    bool => |flag| if *flag { "Yes" } else { "No" };
    usize => |number| number;
    char => |character| character;
    SmolStr => |text| text;
    Quoted => |text| if text.0.is_empty() { String::new() } else { format!("{:?}", text.0) };
    Escape => |escape| escape.name();
    Option<char> => |character| character.map(String::from).unwrap_or_default();
    Option<Span> => |name| name.as_ref().map_or("", Span::as_str);
    Vec<Span> => |words| words.iter().map(Span::as_str).collect::<Vec<_>>().join(" ");
}
