//! Reads a closer, which may repeat groups of its opener: `/\]\1\]/`.
//!
//! No automaton can match that, so the regex is cut at each `\1`. The lexer matches the pieces in
//! turn, and compares the text between them with the opener's.

use std::sync::Arc;

use regex_syntax::hir::{Class, Hir, HirKind};

use super::cursor::Cursor;
use super::definition::Repeated;
use super::pattern::Pattern;
use super::regex;
use crate::diagnostic::{Diagnostic, Span, codes};

/// While the regex is read, each `\1` is a group whose name starts so. It holds a letter, which
/// shows whether `(?i)` is in force there.
const STAND_IN: &str = "repeated.group.";

/// The piece up to the first `\1`, and the rest.
pub(super) fn read(
    cursor: &mut Cursor,
    opener: &Pattern,
) -> Result<(Arc<Pattern>, Vec<Repeated>), Diagnostic> {
    let mut uses = Vec::new();
    let whole = regex::rewritten(cursor, |text| Some(with_stand_ins(text, &mut uses)))?;
    if uses.is_empty() {
        return Ok((whole, Vec::new()));
    }
    let parts = match whole.hir().kind() {
        HirKind::Concat(parts) => parts.as_slice(),
        _ => std::slice::from_ref(whole.hir()),
    };
    let foldings: Vec<_> = parts.iter().filter_map(stand_in_folds_case).collect();
    if foldings.len() != uses.len() {
        let message = r"`\1` cannot stand in brackets, beside a `|`, or under `?`, `*` or `+`";
        return Err(Diagnostic::new(codes::REGEX, message)
            .at(&whole.span)
            .help(r"put the choices before or after it, as in `/\n\1(;|\n)/`"));
    }
    let mut pieces = parts.split(|part| stand_in_folds_case(part).is_some()).map(|piece| {
        let hir = Hir::concat(piece.to_vec());
        Arc::new(Pattern::checked(hir.to_string(), whole.span.clone(), hir, 0))
    });
    let first = pieces.next().unwrap_or_else(|| whole.clone());
    let repeats = uses.into_iter().zip(foldings).zip(pieces).map(|((group, folds_case), then)| {
        let regex = opener.group_regex(group).ok_or_else(|| no_such_group(group, &whole.span))?;
        let mut alphabet = Box::new([false; 256]);
        mark_bytes(regex, &mut alphabet);
        for letter in (b'a'..=b'z').filter(|_| folds_case) {
            let cases = [letter, letter.to_ascii_uppercase()].map(usize::from);
            let is_marked = cases.iter().any(|&case| alphabet[case]);
            cases.into_iter().for_each(|case| alphabet[case] = is_marked);
        }
        let longest = regex.properties().maximum_len().unwrap_or(usize::MAX);
        Ok(Repeated { group, folds_case, alphabet, longest, then })
    });
    Ok((first, repeats.collect::<Result<_, Diagnostic>>()?))
}

fn no_such_group(group: usize, closer: &Span) -> Diagnostic {
    Diagnostic::new(codes::REGEX, format!("the opener has no group {group} for `\\{group}`"))
        .at(closer)
        .help(r"put round brackets around the part to repeat, as in `/\[(=*)\[/ until /\]\1\]/`")
}

/// Also adds the number of each group that is repeated to `uses`.
fn with_stand_ins(text: &str, uses: &mut Vec<usize>) -> String {
    let (mut rewritten, mut rest) = (String::new(), text.chars());
    while let Some(character) = rest.next() {
        match (character == '\\').then(|| rest.next()).flatten() {
            Some(digit @ '1'..='9') => {
                rewritten += &format!("(?<{STAND_IN}{}>a)", uses.len());
                uses.push(digit as usize - '0' as usize);
            }
            escaped => rewritten.extend([character].into_iter().chain(escaped)),
        }
    }
    rewritten
}

/// Nothing if it is no stand-in.
fn stand_in_folds_case(part: &Hir) -> Option<bool> {
    let HirKind::Capture(group) = part.kind() else { return None };
    let folds_case = matches!(group.sub.kind(), HirKind::Class(_));
    group.name.as_ref()?.starts_with(STAND_IN).then_some(folds_case)
}

/// Marks at least the bytes that a match can hold.
fn mark_bytes(regex: &Hir, marks: &mut [bool; 256]) {
    let mut mark = |first: usize, last: usize| {
        marks[first.min(0x80)..=if last < 0x80 { last } else { 0xFF }].fill(true);
    };
    match regex.kind() {
        HirKind::Literal(text) => text.0.iter().for_each(|&it| mark(it.into(), it.into())),
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().for_each(|range| mark(range.start().into(), range.end().into()));
        }
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().for_each(|range| mark(range.start() as usize, range.end() as usize));
        }
        other => other.subs().iter().for_each(|part| mark_bytes(part, marks)),
    }
}
