//! The tokens that need no pattern, defined as patterns: white space, comments, words, numbers and strings.

use regex_syntax::escape as quoted;

use crate::escape;
use crate::notation::{Escape, Settings, Special};
use crate::translate::values::Class;

/// What a built-in pattern's match is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Special(Special),
    Skipped,
    Fault(Class),
}

pub(super) struct Builtin {
    pub outcome: Outcome,
    pub regex: String,
    /// Once it has matched, nothing of a later tier does.
    pub tier: u8,
}

/// The classic lexer takes the first kind of token that applies, so there each kind has a tier.
/// Elsewhere only the comments have: `--[[` rules out `--`, however long the line is.
const WHITE_TIER: u8 = 0;
pub(super) const COMMENT_TIERS: std::ops::Range<u8> = 1..4;
pub(super) const WORD_TIER: u8 = 4;
const NUMBER_TIER: u8 = 5;
const QUOTED_TIER: u8 = 6;
const WHITE_TOKEN_TIER: u8 = 7;
pub(super) const SYMBOL_TIER: u8 = 8;

/// Those that the settings call for, in the order that settles a tie.
pub(super) fn all(settings: &Settings, is_ordered: bool) -> Vec<Builtin> {
    let (mut all, mut faults) = (Vec::new(), Vec::new());
    let mut special = |kind, tier, regex: String, is_wanted: bool| {
        all.extend(is_wanted.then_some(Builtin { outcome: Outcome::Special(kind), regex, tier }));
    };
    let uses = |kind| settings.uses(kind);
    let letters = letters(settings);
    // The classic lexer reads a whole word or number even where it is no token.
    special(
        Special::Identifier,
        WORD_TIER,
        format!("[{letters}][{letters}0-9]*"),
        is_ordered || uses(Special::Identifier),
    );
    special(Special::Integer, NUMBER_TIER, "[0-9]+".into(), is_ordered || uses(Special::Integer));
    special(
        Special::Real,
        NUMBER_TIER,
        format!("[0-9]+{}[0-9]+", hex(settings.decimal_point)),
        uses(Special::Real),
    );

    let (string, character) = (hex(settings.string_delimiter), hex(settings.character_delimiter));
    let inside = |end: &str| format!(r"(?:[^\\{end}]|\\[\\{end}]|\\[^\\{end}])");
    let mut quoted = [
        (Special::String, format!("{string}{}*{string}", inside(&string))),
        (
            Special::Character,
            format!(r"{character}(?:[^\\{character}]|\\[\\{character}]){character}"),
        ),
    ];
    // If both have one delimiter, the classic lexer takes `'a'` for a character.
    quoted.rotate_left(usize::from(is_ordered));
    quoted.into_iter().for_each(|(kind, regex)| special(kind, QUOTED_TIER, regex, uses(kind)));
    let mut fault =
        |class, tier, regex| faults.push(Builtin { outcome: Outcome::Fault(class), regex, tier });
    if uses(Special::String) {
        fault(Class::Unclosed, QUOTED_TIER, string.clone());
    }
    if uses(Special::Character) && !(uses(Special::String) && string == character) {
        fault(Class::BadCharacter, QUOTED_TIER, format!("{character}{character}?"));
    }

    for (kind, regex) in [(Special::Newline, r"\n"), (Special::Space, " "), (Special::Tab, r"\t")] {
        special(kind, WHITE_TOKEN_TIER, regex.into(), uses(kind));
    }
    let mut skipped = |tier, regex| all.push(Builtin { outcome: Outcome::Skipped, regex, tier });
    if settings.skip_white {
        skipped(WHITE_TIER, r"[ \t\n]".into());
    }
    let mut comments = [
        (&settings.comment_start1, Some(&settings.comment_end1)),
        (&settings.comment_start2, Some(&settings.comment_end2)),
        (&settings.comment_line, None),
    ];
    comments.sort_by_key(|(start, _)| std::cmp::Reverse(start.len()));
    for (tier, (start, end)) in
        COMMENT_TIERS.zip(comments).filter(|(_, (start, _))| !start.is_empty())
    {
        let start = self::quoted(start);
        skipped(
            tier,
            end.map_or(format!("{start}.*"), |end| format!("{start}(?s:.*?){}", self::quoted(end))),
        );
        if end.is_some() {
            fault(Class::Unclosed, tier, start);
        }
    }
    all.append(&mut faults);
    all
}

/// The inside of the class of what a classic word starts with.
fn letters(settings: &Settings) -> String {
    let letters = if settings.active_locale().is_some() { r"\p{Alphabetic}" } else { "A-Za-z" };
    [letters, if settings.underline { "_" } else { "" }].concat()
}

/// Whether the classic lexer reads all of `text` as one word.
pub(super) fn is_classic_word(text: &str, settings: &Settings) -> bool {
    let is_letter = |next: char| {
        (next == '_' && settings.underline)
            || (next.is_alphabetic() && (next.is_ascii() || settings.active_locale().is_some()))
    };
    text.starts_with(is_letter) && text.chars().all(|next| is_letter(next) || next.is_ascii_digit())
}

fn hex(character: char) -> String {
    format!(r"\x{{{:x}}}", u32::from(character))
}

/// A regex for the tokens that can be written as they stand. A `string` loses its ends first.
pub(super) fn plain_text(escape: Escape, is_string: bool) -> String {
    let is_plain = |&byte: &u8| escape::is_plain(&[byte], escape) && !(is_string && byte == b'\\');
    let ascii: String = (0..128).filter(is_plain).map(|byte| hex(byte.into())).collect();
    // One lead byte stands for all that XML forbids.
    let class = format!(
        "[{ascii}{}]*",
        if escape == Escape::Url { "" } else { r"\x{80}-\x{efff}\x{10000}-\x{10ffff}" }
    );
    if is_string { format!(r"[\x00-\x7f]{class}[\x00-\x7f]") } else { class }
}
