//! Plain rules, as textbooks write them: `E -> E + T | T`, or `S->aSb|<epsilon>`.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Faults, check_name, no_rules, slips};
use crate::diagnostic::{Diagnostic, Span, Text, lookalike, quote};
use crate::grammar::{Cfg, Symbol, Terminal};
use crate::workbench::grammar::Origin;
use crate::workbench::{Grammar, Notation, codes};

const ARROWS: [&str; 3] = ["->", "→", "::="];
const EMPTY_WORDS: [&str; 3] = ["eps", "ε", "<epsilon>"];

/// A stretch of a line between spaces and bars.
#[derive(Debug, Clone)]
pub(in crate::workbench) struct Piece {
    pub span: Span,
    /// What is between the quotes, if it has any.
    quoted: Option<String>,
}

impl Piece {
    pub fn text(&self) -> &str {
        self.quoted.as_deref().unwrap_or_else(|| self.span.as_str())
    }

    /// The text, unless it was in quotes.
    pub fn bare(&self) -> Option<&str> {
        self.quoted.is_none().then(|| self.span.as_str())
    }
}

/// A left side and the pieces after its arrow, bars included.
struct Line {
    left: Span,
    right: Vec<Piece>,
    /// The arrow or the opening bar: the place of an empty first alternative.
    opener: Span,
}

/// Adds the rules on these lines to a grammar that has none.
pub(in crate::workbench) fn read(
    mut grammar: Grammar,
    text: &Arc<Text>,
    lines: impl Iterator<Item = Span>,
    notation: Option<Notation>,
    faults: &mut Faults,
) -> Grammar {
    let mut rules = Vec::new();
    let mut left = None;
    for line in lines {
        // The continuations of a bad line have no left side, and that is not their fault.
        if left.is_none() && faults.has_errors() && line.as_str().starts_with('|') {
            continue;
        }
        match read_line(&line, &mut left) {
            Ok(line) => rules.push(line),
            Err(error) => faults.add(error),
        }
    }
    let guessed = notation.is_none();
    let notation = notation.unwrap_or_else(|| guess_notation(&rules));

    grammar.origin = Origin::Plain { notation, guessed };
    let lefts: Vec<_> = rules.iter().map(|line| grammar.nonterminal(line.left.as_str())).collect();
    if guessed && notation == Notation::Compact {
        slips::warn_of_mixture(rules.iter().map(|line| &line.right[..]), &grammar, faults);
    }
    let mut warned = HashSet::default();
    for (line, &left) in rules.iter().zip(&lefts) {
        slips::warn(&line.right, &grammar, faults);
        let mut openers = line.right.iter().filter(|piece| is_bar(piece)).map(|bar| &bar.span);
        let mut opener = &line.opener;
        for pieces in line.right.split(is_bar) {
            let span = match pieces {
                [] => opener.clone(),
                [first, ..] => {
                    text.span(first.span.range.start..pieces[pieces.len() - 1].span.range.end)
                }
            };
            let mut right = Vec::new();
            for piece in pieces {
                let symbols = match notation {
                    Notation::Spaced => vec![piece.clone()],
                    Notation::Compact => characters(piece, &grammar),
                };
                for symbol in &symbols {
                    right.extend(resolve(symbol, &mut grammar, &mut warned, faults));
                }
            }
            grammar.rule(left, right, span);
            opener = openers.next().unwrap_or(opener);
        }
    }
    match lefts.first() {
        Some(&start) => grammar.cfg.set_start(start),
        None if faults.has_errors() => {}
        None => faults.add(no_rules(text, "S -> a S b | eps")),
    }
    grammar
}

/// line = left arrow pieces | "|" pieces
fn read_line(line: &Span, above: &mut Option<Span>) -> Result<Line, Diagnostic> {
    let content = line.as_str();
    let opener = if content.starts_with('|') {
        0..1
    } else {
        let arrows = ARROWS.iter().filter_map(|arrow| Some((content.find(arrow)?, arrow.len())));
        let (at, length) = arrows.min().ok_or_else(|| no_arrow(line))?;
        *above = Some(left_side(line.part(0..content[..at].trim_end().len()))?);
        at..at + length
    };
    let Some(left) = above.clone() else {
        return Err(bad_rule(
            "this line starts with `|`, but no rule is above it",
            line.part(0..1),
        ));
    };
    let right = pieces(&line.part(opener.end..content.len()))?;
    if let Some(arrow) = right.iter().find(|piece| piece.bare().is_some_and(is_arrow)) {
        let help = format!("give each rule its own line, or write `'{}'`", arrow.text());
        return Err(bad_rule("a second arrow in one rule", arrow.span.clone()).help(help));
    }
    Ok(Line { left, right, opener: line.part(opener) })
}

fn left_side(left: Span) -> Result<Span, Diagnostic> {
    check_name(&left)?;
    let name = left.as_str();
    let message = if name.is_empty() {
        "this rule has no left side"
    } else if name.contains(char::is_whitespace) || name.contains('|') {
        let error = bad_rule("the left side of a rule must be one nonterminal", left);
        return Err(error.help("join the words of a name with `_`, and leave out rule numbers"));
    } else if name.starts_with(['\'', '"']) {
        "a symbol in quotes is a terminal, and cannot have rules"
    } else if matches!(name, "ε" | "<epsilon>" | "$") {
        "this name is reserved, and cannot have rules"
    } else {
        return Ok(left);
    };
    Err(bad_rule(message, left))
}

fn no_arrow(line: &Span) -> Diagnostic {
    let error = bad_rule("this line is not a rule: it has no arrow", line.clone())
        .help("write `A -> b C`; `|` starts a further alternative and `#` a comment");
    let before_tip = line.as_str().split_once('>').and_then(|(before, _)| before.chars().last());
    match before_tip.and_then(lookalike) {
        Some((name, plain)) => error.note(format!("{name} stands before `>`; write {plain}")),
        None if line.as_str().contains(':') => error.note("a yacc file has `%%` before its rules"),
        None => error,
    }
}

/// Cuts text at spaces, and around bars and quoted symbols. A quote is doubled to stand for itself.
pub(in crate::workbench) fn pieces(span: &Span) -> Result<Vec<Piece>, Diagnostic> {
    let content = span.as_str();
    let mut pieces = Vec::new();
    let mut rest = content.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = content.len() - rest.len();
        let here = |length| span.part(start..start + length);
        let (length, quoted) = match first {
            '|' => (1, None),
            '\'' | '"' => match unquote(rest, first) {
                Some((length, text)) if !text.is_empty() => (length, Some(text)),
                Some((length, _)) => {
                    return Err(bad_rule("a terminal cannot be empty", here(length))
                        .help("write `eps` for the empty word"));
                }
                None => {
                    return Err(bad_rule("this quote is never closed", here(1))
                        .help("for the quote itself, write `\"'\"` or `'\"'`"));
                }
            },
            _ => match lookalike(first) {
                Some((name, plain)) if first != '−' => {
                    return Err(bad_rule(format!("this is {name}"), here(first.len_utf8()))
                        .help(format!("write {plain} in its place, or put it in plain quotes")));
                }
                _ => {
                    (rest.find(|c: char| c.is_whitespace() || c == '|').unwrap_or(rest.len()), None)
                }
            },
        };
        check_name(&here(length))?;
        pieces.push(Piece { span: here(length), quoted });
        rest = rest[length..].trim_start();
    }
    Ok(pieces)
}

/// The length and the content of the quoted symbol that `text` starts with.
fn unquote(text: &str, quote: char) -> Option<(usize, String)> {
    let (mut at, mut content) = (1, String::new());
    loop {
        let length = text[at..].find(quote)?;
        content += &text[at..at + length];
        at += length + 1;
        if !text[at..].starts_with(quote) {
            return Some((at, content));
        }
        content.push(quote);
        at += 1;
    }
}

/// Compact, if each left side is a capital and one of those stands inside a word. A capital may have
/// primes, as in `E->TE'`, if no alternative has a space in it.
fn guess_notation(rules: &[Line]) -> Notation {
    let is_unspaced = |line: &Line| line.right.split(is_bar).all(|pieces| pieces.len() < 2);
    let primes: &[char] = if rules.iter().all(is_unspaced) { &['\''] } else { &[] };
    let is_letter = |name: &str| name.trim_end_matches(primes).chars().count() == 1;
    let mut lefts = rules.iter().map(|line| line.left.as_str());
    let letters: HashSet<_> = lefts.clone().filter_map(|name| name.chars().next()).collect();
    if !lefts.all(|name| is_letter(name) && name.starts_with(char::is_uppercase)) {
        return Notation::Spaced;
    }
    let mut words = rules.iter().flat_map(|line| &line.right).filter_map(Piece::bare);
    match words.any(|word| !is_letter(word) && word.contains(|c| letters.contains(&c))) {
        true => Notation::Compact,
        false => Notation::Spaced,
    }
}

/// The one-character symbols of a piece. A nonterminal keeps its primes, and quotes still work.
fn characters(piece: &Piece, grammar: &Grammar) -> Vec<Piece> {
    let Some(word) = piece.bare().filter(|&word| word != "eps") else { return vec![piece.clone()] };
    let mut symbols = Vec::new();
    let mut at = 0;
    while let Some(first) = word[at..].chars().next() {
        let rest = &word[at..];
        let primed = rest.len() - rest[first.len_utf8()..].trim_start_matches('\'').len();
        let in_quotes = matches!(first, '\'' | '"').then(|| unquote(rest, first)).flatten();
        let in_quotes = in_quotes.filter(|(_, text)| !text.is_empty());
        let (length, quoted) = match in_quotes {
            Some((length, text)) => (length, Some(text)),
            None if rest.starts_with("<epsilon>") => ("<epsilon>".len(), None),
            None if grammar.find_nonterminal(&rest[..primed]).is_some() => (primed, None),
            None => (first.len_utf8(), None),
        };
        symbols.push(Piece { span: piece.span.part(at..at + length), quoted });
        at += length;
    }
    symbols
}

/// The symbol that a piece names, or nothing for the empty word.
fn resolve(
    piece: &Piece,
    grammar: &mut Grammar,
    warned: &mut HashSet<Terminal>,
    faults: &mut Faults,
) -> Option<Symbol> {
    let Some(name) = piece.bare() else { return Some(grammar.terminal(piece.text()).into()) };
    if let Some(nonterminal) = grammar.find_nonterminal(name) {
        return Some(nonterminal.into());
    } else if EMPTY_WORDS.contains(&name) {
        return None;
    }
    let terminal = grammar.terminal(name);
    if !warned.insert(terminal) {
        return Some(terminal.into());
    }
    if let Some(warning) = slips::glued(piece, grammar) {
        faults.add(warning);
    } else if name.starts_with(char::is_uppercase) {
        let message = format!("{} has no rule, so it is a terminal", quote(name));
        let warning = Diagnostic::new(codes::NO_RULE_FOR, message).at(&piece.span);
        // Looking for a near name costs a pass over all of them, so only the first few get one.
        let near = grammar.cfg.nonterminals().take_while(|_| faults.warnings.len() < 20);
        let warning = warning.suggest(name, near.map(|known| grammar.cfg.name(known)));
        faults.add(warning.help(format!("write `'{name}'` if that is meant")));
    }
    Some(terminal.into())
}

/// A right side as [`read`] takes it back, whatever notation it guesses. `cfg` may have more
/// nonterminals than `grammar`.
pub(in crate::workbench) fn spell(grammar: &Grammar, cfg: &Cfg, right: &[Symbol]) -> String {
    let spell = |&symbol: &Symbol| {
        let name = cfg.name(symbol);
        let Some(text) = symbol.terminal().and_then(|it| grammar.texts.get(&it)) else {
            return name.to_owned();
        };
        let is_plain = name == text
            && is_one_piece(text)
            && !text.contains(char::is_uppercase)
            && !EMPTY_WORDS.contains(&name);
        if is_plain { name.into() } else { enquote(text) }
    };
    if right.is_empty() {
        "ε".into()
    } else {
        right.iter().map(spell).collect::<Vec<_>>().join(" ")
    }
}

/// Whether `text` means itself without quotes, anywhere on a line.
pub(in crate::workbench) fn is_one_piece(text: &str) -> bool {
    let is_special = |c: char| c.is_whitespace() || "|#'\"⊥".contains(c) || lookalike(c).is_some();
    !text.contains(is_special) && !is_arrow(text)
}

pub(in crate::workbench) fn enquote(text: &str) -> String {
    match text.contains('\'') {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => format!("'{text}'"),
    }
}

pub(in crate::workbench) fn is_arrow(text: &str) -> bool {
    ARROWS.contains(&text)
}

pub(super) fn is_bar(piece: &Piece) -> bool {
    piece.bare() == Some("|")
}

fn bad_rule(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_RULE, message).at(span)
}
