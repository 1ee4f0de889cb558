//! Plain rules, as textbooks print them: `E -> E + T | T`, `S->aSb|ε` or `1) <S> → (b<A>)`.

use std::sync::Arc;

use foldhash::HashSet;

use super::pieces::{Piece, bad_rule, bracketed, opens_name, pieces};
use super::symbols::Unit;
use super::{Faults, check_name, no_rules, slips};
use crate::diagnostic::{Diagnostic, Span, Text, lookalike, quote};
use crate::grammar::{Cfg, Symbol, Terminal};
use crate::workbench::grammar::Origin;
use crate::workbench::{Grammar, Notation, codes};

const ARROWS: [&str; 3] = ["->", "→", "::="];
const EMPTY_WORDS: [&str; 3] = ["eps", "ε", "<epsilon>"];

struct Line {
    number: Option<Span>,
    left: Span,
    /// The arrow or the opening bar: the place of an empty first alternative.
    opener: Span,
    right: Span,
}

/// Adds the rules on these lines to a grammar that has none.
pub(in crate::workbench) fn read(
    mut grammar: Grammar,
    text: &Arc<Text>,
    lines: impl Iterator<Item = Span>,
    notation: Option<Notation>,
    faults: &mut Faults,
) -> Grammar {
    let lines = read_lines(&lines.collect::<Vec<_>>(), faults);
    let lefts: Vec<_> = lines.iter().map(|line| grammar.nonterminal(line.left.as_str())).collect();
    grammar.has_brackets = lines.iter().any(|line| bracketed(line.left.as_str()).is_some());
    let right = |line| right_side(line, &grammar).map_err(|error| faults.add(error)).ok();
    let rights: Vec<_> = lines.iter().map(right).map(Option::unwrap_or_default).collect();
    let rights: Vec<_> = rights.iter().map(Vec::as_slice).collect();

    let unit = Unit::new(&rights, &grammar, notation);
    grammar.origin = Origin::Plain { notation: unit.notation(), guessed: notation.is_none() };
    if notation.is_none() {
        slips::warn_of_guess(unit, &rights, &grammar, faults);
    }
    let mut warned = HashSet::default();
    for ((line, &left), right) in lines.iter().zip(&lefts).zip(rights) {
        slips::warn(right, &grammar, faults);
        let bars = right.iter().filter(|piece| piece.is_bar()).map(|bar| &bar.span);
        let openers = std::iter::once(&line.opener).chain(bars);
        for (pieces, opener) in right.split(Piece::is_bar).zip(openers) {
            let span = match pieces.first().zip(pieces.last()) {
                Some((first, last)) => text.span(first.span.range.start..last.span.range.end),
                None => opener.clone(),
            };
            let symbols: Vec<_> = pieces.iter().flat_map(|it| unit.cut(it, &grammar)).collect();
            let symbols =
                symbols.iter().filter_map(|it| resolve(it, &mut grammar, &mut warned, faults));
            let symbols = symbols.collect();
            grammar.rule(left, symbols, span);
        }
    }
    if let Some((label, number)) =
        misnumbered(lines.iter().flat_map(|it| &it.number), &grammar).next()
    {
        faults.add(slips::misnumbered(label, number));
    }
    slips::warn_of_duplicates(&grammar, faults);
    match lefts.first() {
        Some(&start) => grammar.cfg.set_start(start),
        None if faults.has_errors() => {}
        None => faults.add(no_rules(text, "S -> a S b | eps")),
    }
    grammar
}

/// Whether a line starts a plain rule, and could be no comment or directive of another notation.
pub(super) fn is_rule(line: &Span) -> bool {
    !line.as_str().starts_with([';', '%', '/']) && read_line(line, None, &mut None).is_ok()
}

fn read_lines(lines: &[Span], faults: &mut Faults) -> Vec<Line> {
    let rights = lines.iter().map(Span::as_str).map(|it| arrow(it).map_or(it, |at| &it[at.end..]));
    let words: HashSet<_> = rights.flat_map(|right| right.split([' ', '\t', '|'])).collect();
    let (mut read, mut left) = (Vec::new(), None);
    for line in lines {
        // A name may look like a number and a name, as `1.a` does. Its use on a right side tells.
        let before_arrow = arrow(line.as_str()).map(|at| line.as_str()[..at.start].trim_end());
        let (number, line) = match numbered(line) {
            Some((number, rest)) if !before_arrow.is_some_and(|name| words.contains(name)) => {
                (Some(number), rest)
            }
            _ => (None, line.clone()),
        };
        // The continuations of a bad line have no left side, and that is not their fault.
        if left.is_none() && faults.has_errors() && line.as_str().starts_with('|') {
            continue;
        }
        read.extend(read_line(&line, number, &mut left).map_err(|error| faults.add(error)));
    }
    read
}

/// The number of a line that starts as `1)`, `1:`, `1.`, `(1)` or `1 ` does, and the rest of it.
pub(in crate::workbench) fn numbered(line: &Span) -> Option<(Span, Span)> {
    let content = line.as_str();
    let digits = content.strip_prefix('(').unwrap_or(content);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = after.strip_prefix([')', ':', '.', ' ', '\t'])?.trim_start();
    let offset = |tail: &str| content.len() - tail.len();
    let has_left_side = arrow(content).is_none_or(|at| at.start > offset(rest));
    let is_decimal =
        rest.len() + 1 == after.len() && rest.starts_with(|c: char| c.is_ascii_digit());
    (after.len() < digits.len() && has_left_side && !is_decimal && !rest.is_empty())
        .then(|| (line.part(offset(digits)..offset(after)), line.part(offset(rest)..content.len())))
}

/// The labels that differ from the number of the rule after them, each with that number.
pub(in crate::workbench) fn misnumbered<'a>(
    labels: impl Iterator<Item = &'a Span>,
    grammar: &Grammar,
) -> impl Iterator<Item = (&'a Span, usize)> {
    let rules: Vec<_> = grammar.cfg.rules().filter_map(|rule| grammar.span(rule)).collect();
    labels.filter_map(move |label| {
        let number = 1 + rules.partition_point(|rule| rule.range.start < label.range.start);
        (label.as_str().parse() != Ok(number)).then_some((label, number))
    })
}

fn arrow(line: &str) -> Option<std::ops::Range<usize>> {
    let found = ARROWS.iter().filter_map(|arrow| Some((line.find(arrow)?, arrow.len())));
    found.min().map(|(at, length)| at..at + length)
}

/// line = left arrow right | "|" right
fn read_line(
    line: &Span,
    number: Option<Span>,
    above: &mut Option<Span>,
) -> Result<Line, Diagnostic> {
    let content = line.as_str();
    let opener = if content.starts_with('|') {
        0..1
    } else {
        let arrow = arrow(content).ok_or_else(|| no_arrow(line))?;
        *above = Some(left_side(line.part(0..content[..arrow.start].trim_end().len()))?);
        arrow
    };
    let Some(left) = above.clone() else {
        return Err(bad_rule(
            "this line starts with `|`, but no rule is above it",
            line.part(0..1),
        ));
    };
    Ok(Line {
        number,
        left,
        right: line.part(opener.end..content.len()),
        opener: line.part(opener),
    })
}

fn right_side(line: &Line, grammar: &Grammar) -> Result<Vec<Piece>, Diagnostic> {
    let right = pieces(&line.right, |_| grammar.has_brackets)?;
    if let Some(arrow) = right.iter().find(|piece| piece.bare().is_some_and(is_arrow)) {
        let help = format!("give each rule its own line, or write `'{}'`", arrow.text());
        return Err(bad_rule("a second arrow in one rule", arrow.span.clone()).help(help));
    }
    Ok(right)
}

fn left_side(left: Span) -> Result<Span, Diagnostic> {
    check_name(&left)?;
    let name = left.as_str();
    let outside_brackets = &name[bracketed(name).map_or(0, str::len)..];
    let message = if name.is_empty() {
        "this rule has no left side"
    } else if outside_brackets.contains(|c: char| c.is_whitespace() || c == '|') {
        let error = bad_rule("the left side of a rule must be one nonterminal", left);
        return Err(error.help("a name of several words goes in brackets: `<two words>`"));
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
    } else if name.starts_with(char::is_uppercase)
        || grammar.has_brackets && bracketed(name) == Some(name)
    {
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
            && !opens_name(text)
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
