//! `[Patterns]`: named parts of regexes, which later regexes use as `(?&name)`.

use std::borrow::Cow;
use std::cell::RefCell;

use super::Pattern;
use super::cursor::{Cursor, Token};
use crate::diagnostic::{Diagnostic, Span, codes, quote};

/// Each use doubles the text if a part names the one before it twice.
const LONGEST: usize = 64 << 10;

/// The parts defined so far, each with those inside it spelt out.
pub(super) type Fragments = RefCell<foldhash::HashMap<String, String>>;

/// `name "=" regex`
pub(super) fn section(cursor: &mut Cursor, errors: &mut Vec<Diagnostic>) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            let name = cursor.take(Token::Name, "a pattern, as in `name = /regex/`")?;
            cursor.expect("=")?;
            let outcome = Pattern::parse(cursor).and_then(|pattern| {
                let inner = pattern.span.part(1..pattern.span.range.len() - 1);
                expand(&inner, cursor.fragments).map(Cow::into_owned)
            });
            // A bad part is defined too, so that its uses raise no more errors.
            let text = outcome.as_deref().unwrap_or(".").to_owned();
            cursor.fragments.map(|known| known.borrow_mut().insert(name.as_str().into(), text));
            outcome.and_then(|_| cursor.end_line())
        },
    );
}

/// The text of a regex, with each `(?&name)` spelt out.
pub(super) fn expand<'a>(
    regex: &'a Span,
    fragments: Option<&Fragments>,
) -> Result<Cow<'a, str>, Diagnostic> {
    let text = regex.as_str();
    let (mut expanded, mut copied) = (String::new(), 0);
    for (at, opener) in text.match_indices("(?&") {
        let backslashes = text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count();
        let start = at + opener.len();
        let name =
            text[start..].split(|next: char| !next.is_alphanumeric() && !"-_".contains(next));
        let name = name.take(1).collect::<String>();
        let end = start + name.len();
        if backslashes % 2 == 1 || name.is_empty() || !text[end..].starts_with(')') {
            continue;
        }
        let known = fragments.map(RefCell::borrow);
        let part = known.as_ref().and_then(|known| known.get(&name)).ok_or_else(|| {
            Diagnostic::new(codes::REGEX, format!("unknown pattern {}", quote(&name)))
                .at(regex.part(start..end))
                .suggest(&name, known.iter().flat_map(|known| known.keys().map(String::as_str)))
                .note(
                    "a pattern is defined under `[Patterns]`, above its use or in an included file",
                )
        })?;
        expanded.extend([&text[copied..at], "(?:", part, ")"]);
        copied = end + 1;
        if expanded.len() > LONGEST {
            let message =
                format!("its patterns make this regex longer than the limit of {LONGEST} bytes");
            return Err(Diagnostic::new(codes::REGEX, message).at(regex));
        }
    }
    Ok(if copied == 0 { text.into() } else { (expanded + &text[copied..]).into() })
}
