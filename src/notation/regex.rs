//! Reads regexes, and `[Patterns]`: named parts, which later regexes use as `(?&name)`.

use std::sync::Arc;

use regex_syntax::ast::{self, Ast, ClassSetItem, ErrorKind};
use regex_syntax::hir::Hir;

use super::cursor::{Cursor, Regexes, Token};
use super::pattern::{Outline, Pattern};
use super::regex_crate;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::limits::Limit;

const LONGEST: usize = 128 << 10;
/// Each use doubles the text if a part names the one before it twice.
const LONGEST_EXPANDED: usize = 64 << 10;
/// The bytes that the table of a class such as `\w` takes.
const CLASS_COST: usize = 8 << 10;
/// Folding the case of a class visits each of its characters. This many take as long as a byte of
/// table, so that the default limit allows for about a second.
const FOLDED_PER_BYTE: usize = 4;

/// `name "=" regex`
pub(super) fn section(cursor: &mut Cursor, errors: &mut Vec<Diagnostic>) {
    cursor.entries(
        errors,
        |_| true,
        |cursor| {
            let name = cursor.take(Token::Name, "a pattern, as in `name = /regex/`")?;
            cursor.expect("=")?;
            let outcome = pattern(cursor);
            // A bad part is defined too, so that its uses raise no more errors.
            let stand_in = || Pattern::trusted(".".into(), name.clone()).into();
            let part = outcome.as_ref().map_or_else(|_| stand_in(), Arc::clone);
            cursor.regexes.fragments.borrow_mut().insert(name.as_str().into(), part);
            outcome.and_then(|_| cursor.end_line())
        },
    );
}

/// `"/" regex "/"`
pub(super) fn pattern(cursor: &mut Cursor) -> Result<Arc<Pattern>, Diagnostic> {
    rewritten(cursor, |_| None)
}

/// The same, with a change to its text before that is read.
pub(super) fn rewritten(
    cursor: &mut Cursor,
    rewrite: impl FnOnce(&str) -> Option<String>,
) -> Result<Arc<Pattern>, Diagnostic> {
    let span = cursor.take(Token::Regex, "a regex between slashes")?;
    let inner = span.part(1..span.range.len() - 1);
    if inner.range.len() > LONGEST {
        let message = format!("this regex is longer than the limit of {LONGEST} bytes");
        return Err(Diagnostic::new(codes::REGEX, message).at(span));
    }
    let (spelt, outline) = expand(&inner, cursor.regexes)?;
    let rewritten = rewrite(&spelt);
    let (outline, text) = (outline.filter(|_| rewritten.is_none()), rewritten.unwrap_or(spelt));
    if cursor.is_trusted {
        return Ok(Pattern::trusted(text, span).with_outline(outline).into());
    }
    let (hir, cost) = read(&text, &inner, cursor.regexes)?;
    Ok(Pattern::checked(text, span, hir, cost).into())
}

/// `text` is `inner` with its patterns spelt out. Also gives the bytes that its classes take.
fn read(text: &str, inner: &Span, regexes: &Regexes) -> Result<(Hir, usize), Diagnostic> {
    let bad = |cause: &dyn std::fmt::Display, at: &ast::Span| {
        let is_as_written = text == inner.as_str();
        Diagnostic::new(codes::REGEX, format!("bad regex: {cause}")).at(match is_as_written {
            true => inner.part(at.start.offset..at.end.offset),
            false => inner.clone(),
        })
    };
    let tree = regex_crate::parse(text).map_err(|error| {
        hint(error.kind()).into_iter().fold(bad(error.kind(), error.span()), Diagnostic::help)
    })?;
    let Ok(ClassCost { tables, folding, .. }) = ast::visit(&tree, ClassCost::default());
    let Some(left) = regexes.allowance.get().checked_sub(tables + folding) else {
        let error = regexes.limits.exceeded(Limit::RegexSize, "the size of the regexes up to here");
        return Err(error
            .at(inner)
            .note(r"a Unicode class such as `\w` is large, above all under `(?i)`"));
    };
    regexes.allowance.set(left);
    let hir =
        regex_crate::translate(text, &tree).map_err(|error| bad(error.kind(), error.span()))?;
    Ok((hir, tables))
}

fn hint(cause: &ErrorKind) -> Option<&'static str> {
    use ErrorKind::*;
    Some(match cause {
        UnsupportedLookAround => "use the guard `before /…/`, `not-before /…/` or `after /…/`",
        UnsupportedBackreference => {
            r"only a closer can repeat a group of its opener, as in `/<(\w+)>/ until /<\/\1>/`"
        }
        RepetitionMissing
        | RepetitionCountUnclosed
        | RepetitionCountInvalid
        | RepetitionCountDecimalEmpty
        | ClassUnclosed
        | GroupUnclosed
        | GroupUnopened => "to match the character itself, put a `\\` before it",
        _ => return None,
    })
}

/// What building a regex's classes would cost, in bytes, found without building any.
#[derive(Default)]
struct ClassCost {
    tables: usize,
    folding: usize,
    /// A `(?i)` is taken to last to the end of the regex.
    folds_case: bool,
    /// The characters in the bracketed class being visited, and how deep its brackets nest.
    characters: usize,
    depth: usize,
}

impl ClassCost {
    const ALL_CHARACTERS: usize = char::MAX as usize;
    const WORD_CHARACTERS: usize = 150_000;

    fn note_flags(&mut self, flags: &ast::Flags) {
        self.folds_case |= flags.flag_state(ast::Flag::CaseInsensitive) == Some(true);
    }

    fn fold(&mut self, characters: usize) {
        self.folding += usize::from(self.folds_case) * characters / FOLDED_PER_BYTE;
    }

    /// Gives about how many characters it has.
    fn perl(&mut self, class: &ast::ClassPerl) -> usize {
        let is_word = class.kind == ast::ClassPerlKind::Word;
        self.tables += if is_word { CLASS_COST } else { CLASS_COST / 8 };
        match class.negated {
            true => Self::ALL_CHARACTERS,
            false => usize::from(is_word) * Self::WORD_CHARACTERS,
        }
    }
}

impl ast::Visitor for ClassCost {
    type Output = Self;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<Self, Self::Err> {
        Ok(self)
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Self::Err> {
        match tree {
            Ast::Flags(set) => self.note_flags(&set.flags),
            Ast::Group(group) => group.flags().into_iter().for_each(|it| self.note_flags(it)),
            Ast::ClassPerl(class) => _ = self.perl(class),
            Ast::ClassUnicode(_) => {
                self.tables += CLASS_COST;
                self.fold(Self::WORD_CHARACTERS);
            }
            Ast::ClassBracketed(_) => (self.characters, self.depth) = (0, 1),
            _ => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, tree: &Ast) -> Result<(), Self::Err> {
        if let Ast::ClassBracketed(_) = tree {
            self.fold(self.characters.min(Self::ALL_CHARACTERS) * self.depth);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        self.characters += match item {
            ClassSetItem::Perl(class) => self.perl(class),
            ClassSetItem::Range(range) => (range.end.c as usize).abs_diff(range.start.c as usize),
            ClassSetItem::Ascii(class) if class.negated => Self::ALL_CHARACTERS,
            ClassSetItem::Unicode(class) => {
                self.tables += CLASS_COST;
                self.fold(Self::WORD_CHARACTERS);
                if class.is_negated() { Self::ALL_CHARACTERS } else { Self::WORD_CHARACTERS }
            }
            // Each pair of brackets is folded by itself.
            ClassSetItem::Bracketed(inner) => {
                self.depth += 1;
                usize::from(inner.negated) * Self::ALL_CHARACTERS
            }
            _ => 0,
        };
        Ok(())
    }

    fn visit_class_set_binary_op_pre(
        &mut self,
        _: &ast::ClassSetBinaryOp,
    ) -> Result<(), Self::Err> {
        self.depth += 1;
        Ok(())
    }
}

/// The text of a regex with each `(?&name)` spelt out, and its outline if there is any such.
fn expand(regex: &Span, regexes: &Regexes) -> Result<(String, Option<Outline>), Diagnostic> {
    let text = regex.as_str();
    let (mut expanded, mut outline, mut copied) = (String::new(), Outline::new(), 0);
    for (at, opener) in text.match_indices("(?&") {
        let backslashes = text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count();
        let start = at + opener.len();
        let ends_name = |next: char| !next.is_alphanumeric() && !matches!(next, '-' | '_');
        let name = text[start..].split(ends_name).next().unwrap_or_default();
        let end = start + name.len();
        if backslashes % 2 == 1 || name.is_empty() || !text[end..].starts_with(')') {
            continue;
        }
        let known = regexes.fragments.borrow();
        let part = known.get(name).ok_or_else(|| {
            Diagnostic::new(codes::REGEX, format!("unknown pattern {}", quote(name)))
                .at(regex.part(start..end))
                .suggest(name, known.keys().map(String::as_str))
                .note(
                    "a pattern is defined under `[Patterns]`, above its use or in an included file",
                )
        })?;
        expanded.extend([&text[copied..at], "(?:", &part.text, ")"]);
        outline.add_text(&text[copied..at]);
        outline.add_part(part.clone());
        copied = end + 1;
        if expanded.len() > LONGEST_EXPANDED {
            let message = format!(
                "its patterns make this regex longer than the limit of {LONGEST_EXPANDED} bytes"
            );
            return Err(Diagnostic::new(codes::REGEX, message).at(regex));
        }
    }
    let outline = (copied > 0).then(|| {
        outline.add_text(&text[copied..]);
        outline
    });
    Ok((expanded + &text[copied..], outline))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Text;
    use crate::limits::Limits;
    use crate::matching::{Notes, Searcher};

    const PATTERNS: &str = "maybe = /a?/\nany = /b./\nword = /\\b(a|(?&any))/\nlazy = /a*?/\n";
    const PIECES: &str =
        "(?&maybe) (?&maybe)* (?&any) (?&word)+ (?&lazy) [(?&any)] (?s) (?i) (?U) (?i:a) (b) \\A |";

    fn read(regex: &str, is_trusted: bool) -> Arc<Pattern> {
        let regexes = Regexes::new(&Limits::default());
        let [patterns, regex] = [PATTERNS, regex].map(|text| Text::new("", text).whole());
        let cursor = |span| {
            let mut cursor = Cursor::new(span, &regexes);
            cursor.is_trusted = is_trusted;
            cursor
        };
        section(&mut cursor(&patterns), &mut Vec::new());
        pattern(&mut cursor(&regex)).unwrap()
    }

    #[test]
    fn a_regex_in_parts_matches_as_if_they_were_spelt_out() {
        let (mut rng, mut searcher) = (fastrand::Rng::with_seed(1), Searcher::new(1 << 30));
        let pieces = Vec::from_iter(PIECES.split(' '));
        for _ in 0..500 {
            let regex = String::from_iter((0..4).map(|_| pieces[rng.usize(..pieces.len())]));
            let both = [true, false].map(|is_trusted| read(&format!("/{regex}/"), is_trusted));
            assert_eq!(both[0].group_count(), both[1].group_count(), "{regex}");
            for _ in 0..20 {
                let text = Vec::from_iter((0..6).map(|_| b"aaAbbB \n"[rng.usize(..8)]));
                let [in_parts, whole] = both.each_ref().map(|it| {
                    searcher.find(it.nfa(), &text, 0, &mut Notes::default(), usize::MAX).ok()
                });
                assert_eq!(in_parts, whole, "{regex} in {:?}", text.escape_ascii().to_string());
            }
        }
    }
}
