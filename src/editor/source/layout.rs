//! Colours and folds, from the tokens and rules that read the source.

use std::ops::Range;

use super::Source;
use super::watch::{Round, Sight};
use crate::editor::answers::{Colour, Colours};
use crate::grammar::Terminal;
use crate::language::{Dialect, UNKNOWN};
use crate::matching::is_word_character;
use crate::notation::{Conversion, Kind, Special};
use crate::translate::observe::Step;

/// What the name of a token says of it, where nothing else does.
const NAMED: [(&str, Colour); 14] = [
    ("comment", Colour::Comment),
    ("string", Colour::String),
    ("quoted", Colour::String),
    ("url", Colour::String),
    ("regex", Colour::Regex),
    ("number", Colour::Number),
    ("keyword", Colour::Keyword),
    ("heading", Colour::Keyword),
    ("operator", Colour::Operator),
    ("type", Colour::Rule),
    ("key", Colour::Setting),
    ("variable", Colour::Variable),
    ("ident", Colour::Variable),
    ("name", Colour::Variable),
];

impl Source<'_> {
    /// Where two passes colour the same text, the later one knows better.
    pub fn colours(&self) -> Colours {
        let text = self.text.content.as_str();
        let mut painted = vec![None; text.len()];
        let mut gaps = Gaps::default();
        self.watch(&mut std::io::sink(), |sight| {
            if let Some(comment) = gaps.comment_before(sight, text) {
                painted[comment].fill(Some(Colour::Comment));
            }
            if let Some(range) = sight.token() {
                let terminal = sight.run.last_token().terminal;
                if let Some(colour) =
                    self.colour(sight.run.dialect(), terminal, &text[range.clone()])
                {
                    painted[range].fill(Some(colour));
                }
            }
            true
        });
        let mut start = 0;
        let stretches = painted.chunk_by(|a, b| a == b).filter_map(|stretch| {
            start += stretch.len();
            Some((start - stretch.len()..start, stretch[0]?))
        });
        stretches.collect()
    }

    pub(super) fn colour(
        &self,
        dialect: &Dialect,
        terminal: Terminal,
        text: &str,
    ) -> Option<Colour> {
        let is_sign = !text.contains(is_word_character) && !text.trim().is_empty();
        let conversion = dialect.lexicon.pattern(terminal).map(|it| it.rule.conversion);
        Some(match (conversion, dialect.setup().special(terminal)) {
            _ if terminal == UNKNOWN || text.trim().is_empty() => return None,
            (Some(Conversion::Integer | Conversion::Real), _)
            | (_, Some(Special::Integer | Special::Real)) => Colour::Number,
            (Some(Conversion::String), _) | (_, Some(Special::String | Special::Character)) => {
                Colour::String
            }
            (_, Some(_)) => Colour::Variable,
            (Some(_), _) if dialect.terminal_name(terminal) == "id" => Colour::Variable,
            (Some(Conversion::None), _) => {
                let name = dialect.terminal_name(terminal).to_lowercase();
                let is_quoted =
                    |mark| text.len() > 1 && text.starts_with(mark) && text.ends_with(mark);
                match NAMED.iter().find(|(part, _)| name.contains(part)) {
                    Some(&(_, colour)) => colour,
                    None if is_quoted('"') || is_quoted('\'') => Colour::String,
                    None if text.starts_with(|it: char| it.is_ascii_digit())
                        && text.parse::<f64>().is_ok() =>
                    {
                        Colour::Number
                    }
                    None => return is_sign.then_some(Colour::Operator),
                }
            }
            _ if terminal.index() >= self.language.basis.dialect.names(Kind::Terminal).len() => {
                Colour::Macro
            }
            _ if is_sign => Colour::Operator,
            _ => Colour::Keyword,
        })
    }

    /// The stretches that an editor may fold, in order. The line of a closing token stays outside.
    pub fn folds(&self) -> Vec<Range<usize>> {
        let text = self.text.content.as_str();
        let (mut folds, mut gaps) = (Vec::new(), Gaps::default());
        let (mut open, mut last) = (Vec::<OpenRule>::new(), 0..0);
        self.watch(&mut std::io::sink(), |sight| {
            folds.extend(gaps.comment_before(sight, text));
            match sight.event.step {
                Step::Entered => {
                    open.push(OpenRule { before: last.clone(), ..OpenRule::default() })
                }
                Step::Left => folds.extend(open.pop().and_then(|rule| rule.fold(&last, text))),
                Step::Recurred => {
                    folds.extend(open.pop().and_then(|rule| rule.fold(&last, text)));
                    open.push(OpenRule { is_tail: true, ..OpenRule::default() });
                }
                _ => {}
            }
            if let (Some(token), Some(rule)) = (sight.token(), open.last_mut()) {
                if Round::of(sight.forest(), sight.event.node) == Round::Outside {
                    rule.is_led_by_own |= !rule.is_tail && rule.before == last;
                    rule.first.get_or_insert(token.end - text[token.clone()].trim_start().len());
                    rule.last = token.clone();
                }
                last = token;
            }
            true
        });
        folds.retain(|fold| text.get(fold.clone()).is_some_and(|it| it.contains('\n')));
        folds.sort_by_key(|fold| (fold.start, std::cmp::Reverse(fold.end)));
        folds
    }
}

/// A rule's own tokens are those that it reads itself, outside any repetition. It folds if it
/// starts with one, as `if` does, or has two that enclose its end, as a call has.
#[derive(Default)]
struct OpenRule {
    /// The last token before the rule.
    before: Range<usize>,
    is_tail: bool,
    is_led_by_own: bool,
    first: Option<usize>,
    last: Range<usize>,
}

impl OpenRule {
    /// `last` is the last token that was read.
    fn fold(&self, last: &Range<usize>, text: &str) -> Option<Range<usize>> {
        let first = self.first?;
        let is_closed = self.last == *last && first < last.start;
        let before = text[..last.start].trim_end_matches([' ', '\t']);
        let end = match before.strip_suffix('\n').filter(|_| last.len() <= LONGEST_CLOSER) {
            Some(above) => above.len(),
            None => text[..last.end].trim_end().len(),
        };
        (self.is_led_by_own || is_closed).then_some(first..end)
    }
}

/// A token up to this long that ends a rule and starts a line is taken for its closer: `}`, `end`.
const LONGEST_CLOSER: usize = 3;

/// Finds the comments. The lexer tells nothing of them, but they are what lies between tokens.
#[derive(Default)]
struct Gaps {
    /// Where the latest token ends in the source, if it is there. A repair may have dropped tokens.
    end: Option<usize>,
}

impl Gaps {
    fn comment_before(&mut self, sight: &Sight, text: &str) -> Option<Range<usize>> {
        let is_outermost = || sight.run.returns().nth(1).is_none();
        let next = match sight.event.step {
            Step::Entered if is_outermost() => {
                self.end = sight.in_source(0..0).map(|start| start.start);
                return None;
            }
            Step::Consumed if sight.event.range.is_empty() => return None,
            // A string that an action has had translated comes between two tokens.
            Step::Consumed if sight.pass == 0 && sight.token().is_none() => return None,
            Step::Consumed => sight.token(),
            Step::Left if is_outermost() => {
                sight.run.next_token().and_then(|end| sight.in_source(end.range()))
            }
            _ => return None,
        };
        let start = std::mem::replace(&mut self.end, next.as_ref().map(|it| it.end))?;
        let gap = text.get(start..next?.start)?;
        let start = start + (gap.len() - gap.trim_start().len());
        let is_comment = starts_comment(sight.run.dialect(), gap.trim());
        is_comment.then(|| start..start + gap.trim().len())
    }
}

/// Whether the lexer would skip the start of this text.
fn starts_comment(dialect: &Dialect, text: &str) -> bool {
    let settings = dialect.settings();
    let openers = [&settings.comment_line, &settings.comment_start1, &settings.comment_start2];
    let mut skipped = dialect.lexicon.patterns().filter(|it| it.rule.skip);
    text.bytes().next().is_some_and(|first| {
        openers.iter().any(|opener| !opener.is_empty() && text.starts_with(opener.as_str()))
            || skipped.any(|it| it.rule.pattern.nfa().first_bytes.contains(first))
    })
}
