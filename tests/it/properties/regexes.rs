//! Random regexes match as the `regex` crate finds in the whole text, wherever the window ends.

use std::ops::Range;

use fastrand::Rng;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind};

use super::{agreed, load, pick, seeds};
use crate::cases::Way;

const WAYS: [Way; 3] = [Way::Plain, Way::Scanner, Way::Trickle];
const CHARACTERS: [&str; 14] =
    ["a", "a", "b", "é", "É", "ж", "1", "٣", "_", " ", " ", "\n", "—", "😀"];
const CLASSES: [&str; 13] =
    ["a", "b", "é", " ", r"\n", ".", r"\w", r"\W", r"\d", r"\s", "[^a]", "[a-é]", "(?i:é)"];
const ANCHORS: [&str; 8] = ["^", "$", r"\b", r"\b", r"\B", r"\b{start}", r"\b{end}", r"(?-u:\b)"];

fn regex(rng: &mut Rng, depth: u8, is_lazy: bool) -> String {
    let part = |rng: &mut Rng| {
        let atom = match rng.u8(..8) {
            0 | 1 => return pick(rng, &ANCHORS).to_owned(),
            2 if depth > 0 => format!("({})", regex(rng, depth - 1, is_lazy)),
            3 if depth > 0 => {
                format!("({}|{})", regex(rng, depth - 1, is_lazy), regex(rng, depth - 1, is_lazy))
            }
            _ => pick(rng, &CLASSES).to_owned(),
        };
        let lazy = if is_lazy { "*?" } else { "*" };
        atom + pick(rng, &["", "", "", "+", "?", "*", lazy, "{1,2}"])
    };
    let mut parts: Vec<_> = (0..rng.usize(..3)).map(|_| part(rng)).collect();
    // So that it cannot match the empty text.
    parts.insert(rng.usize(..=parts.len()), pick(rng, &CLASSES).to_owned());
    parts.concat()
}

fn text(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..most)).map(|_| pick(rng, pieces)).collect()
}

fn compiled(pattern: &str, kind: MatchKind) -> Regex {
    let config = Regex::config().match_kind(kind).dfa(false).hybrid(false).auto_prefilter(false);
    let mut builder = Regex::builder();
    builder.syntax(syntax::Config::new().multi_line(true)).configure(config).build(pattern).unwrap()
}

fn from(text: &str, at: usize) -> Input<'_> {
    Input::new(text).range(at..).anchored(Anchored::Yes)
}

/// The first group, in the most preferred way for the pattern to match just this range.
fn first_group<'a>(
    pattern: &str,
    preferred: &Regex,
    text: &'a str,
    range: Range<usize>,
) -> &'a str {
    let mut groups = preferred.create_captures();
    preferred.search_captures(&from(text, range.start), &mut groups);
    if groups.get_match().unwrap().end() != range.end {
        let rest = text[range.end..].chars().count();
        let exact =
            compiled(&format!(r"(?:{pattern})(?s:.){{{rest}}}\z"), MatchKind::LeftmostFirst);
        groups = exact.create_captures();
        exact.search_captures(&from(text, range.start), &mut groups);
    }
    groups.get_group(1).map_or("", |span| &text[span.range()])
}

/// What `token` writes at each place where it finds one, and a dot for each other character.
fn scanned(text: &str, mut token: impl FnMut(usize) -> Option<(usize, String)>) -> String {
    let (mut at, mut target) = (0, String::new());
    while let Some(next) = text[at..].chars().next() {
        let (end, written) = token(at).unwrap_or((at + next.len_utf8(), ".".into()));
        (at, target) = (end, target + &written);
    }
    target
}

fn one_token(definition: &str, template: &str) -> String {
    format!(
        "[Language]\nSkipWhiteChars = No\n[Tokens]\nt = {definition}\nother = /(?s)./\n\
         [Rules]\nS = (x:t `{template}` | other `.`)*"
    )
}

#[test]
fn a_token_is_the_longest_match_and_has_its_groups() {
    for mut rng in seeds(60) {
        let is_lazy = rng.u8(..4) == 0;
        let pattern = regex(&mut rng, 2, is_lazy);
        let preferred = compiled(&pattern, MatchKind::LeftmostFirst);
        let kind = if pattern.contains("*?") { MatchKind::LeftmostFirst } else { MatchKind::All };
        let (longest, has_group) = (compiled(&pattern, kind), preferred.captures_len() > 1);
        let template = if has_group { "[${x}|${x.1}]" } else { "[${x}|]" };
        let file = one_token(&format!("/{pattern}/"), template);
        let language = load(&file).unwrap_or_else(|error| panic!("{file}\n{error}"));
        for _ in 0..4 {
            let source = text(&mut rng, &CHARACTERS, 30);
            let wanted = scanned(&source, |at| {
                let end = longest.search(&from(&source, at))?.end();
                let group = first_group(&pattern, &preferred, &source, at..end);
                Some((end, format!("[{}|{group}]", &source[at..end])))
            });
            let outcome = agreed(&WAYS, &language, &file, &source);
            assert_eq!(outcome.target, Some(wanted), "/{pattern}/ on {source:?}");
        }
    }
}

/// Such runs are passed over in blocks, by as many of the class's ranges as there is room for.
#[test]
fn a_long_run_of_a_class_ends_where_the_class_does() {
    let all: Vec<_> = (' '..='~').chain("\t\néж—😀".chars()).collect();
    for mut rng in seeds(40) {
        let gaps = rng.usize(1..12);
        let (inside, outside): (Vec<char>, Vec<_>) =
            all.iter().partition(|_| rng.usize(..128) >= gaps);
        let listed = outside.iter().map(|&it| format!(r"\x{{{:x}}}", u32::from(it)));
        let pattern = format!(r"[^\x00{}]+", listed.collect::<String>());
        let file = one_token(&format!("/{pattern}/"), "[${x|length}]");
        let language = load(&file).unwrap();
        for _ in 0..4 {
            let mut next = |_| {
                let from = if rng.u8(..25) == 0 { &all } else { &inside };
                pick(&mut rng, from)
            };
            let source: String = (0..300).map(&mut next).collect();
            let wanted = scanned(&source, |at| {
                let run = source[at..].split(&outside[..]).next().filter(|run| !run.is_empty())?;
                Some((at + run.len(), format!("[{}]", run.chars().count())))
            });
            let outcome = agreed(&WAYS, &language, &file, &source);
            assert_eq!(outcome.target, Some(wanted), "/{pattern}/ on {source:?}");
        }
    }
}

#[test]
fn a_match_may_be_longer_than_the_window() {
    let file = one_token(r"/(?s)\bbegin.*end\b/", "${x|length}");
    let language = load(&file).unwrap();
    for mut rng in seeds(2) {
        let filler = pick(&mut rng, &["x", "é"]).repeat(rng.usize(60_000..140_000));
        let token = format!("begin é end {filler} end");
        let outcome = agreed(&WAYS, &language, &file, &format!("ébegin {token} endé"));
        assert_eq!(outcome.target, Some(format!(".......{}.....", token.chars().count())));
    }
}

#[test]
fn a_search_finds_what_the_regex_crate_does() {
    for mut rng in seeds(40) {
        let pattern = regex(&mut rng, 2, true) + pick(&mut rng, &["", "", "|", r"|\b"]);
        let reference = compiled(&pattern, MatchKind::LeftmostFirst);
        let file = one_token("/(?s).+/", &format!(r#"${{x|replace(/{pattern}/, "[$0|$1]")}}"#));
        let language = load(&file).unwrap_or_else(|error| panic!("{file}\n{error}"));
        for _ in 0..4 {
            let source = text(&mut rng, &CHARACTERS, 30) + "a";
            let (mut wanted, mut copied) = (String::new(), 0);
            for groups in reference.captures_iter(&source) {
                let whole = groups.get_match().unwrap();
                wanted += &source[std::mem::replace(&mut copied, whole.end())..whole.start()];
                groups.interpolate_string_into(&source, "[$0|$1]", &mut wanted);
            }
            wanted += &source[copied..];
            assert_eq!(language.translate_str(&source).unwrap(), wanted, "/{pattern}/ {source:?}");
        }
    }
}

#[test]
fn a_literal_ignores_case_as_the_regex_crate_does() {
    // None of them folds to two, as `ß` does, which the `regex` crate would not follow.
    const LETTERS: [&str; 14] =
        ["σ", "ς", "Σ", "k", "K", "\u{212a}", "s", "ſ", "S", "ǅ", "ǆ", "Ǆ", "é", "É"];
    for mut rng in seeds(30) {
        let letters: Vec<_> = LETTERS.into_iter().skip(rng.usize(..11)).take(4).collect();
        let word = text(&mut rng, &letters, 3) + pick(&mut rng, &letters);
        let reference = compiled(&format!(r"(?i){word}\+"), MatchKind::LeftmostFirst);
        let file = format!(
            "[Language]\nCaseSensitive = No\n[Tokens]\nother = /./\n\
             [Rules]\nS = (\"{word}+\" `!` | other `.`)*"
        );
        let source = text(&mut rng, &[&letters[..], &["+"]].concat(), 200);
        let wanted =
            scanned(&source, |at| Some((reference.search(&from(&source, at))?.end(), "!".into())));
        let outcome = agreed(&WAYS, &load(&file).unwrap(), &file, &source);
        assert_eq!(outcome.target, Some(wanted), "{word} on {source}");
    }
}

/// Where the closer of `<tag:` ends, by reading on from `at` and remembering nothing.
fn closer_end(text: &str, mut at: usize, tag: &str, words: &str) -> Option<usize> {
    let (opener, closer, mut depth) = (format!("<{tag}:"), format!(":{tag}>"), 1);
    let nests = words.starts_with("balanced") || words.starts_with("opens");
    while depth > 0 {
        let rest = &text[at..];
        at += if words.contains("ignoring") && rest.starts_with("!:") {
            2
        } else if rest.starts_with(&closer) {
            depth -= 1;
            closer.len()
        } else if words.contains("unless") && rest.starts_with("!!!") {
            return None;
        } else if nests && rest.starts_with(&opener) {
            depth += 1;
            opener.len()
        } else {
            rest.chars().next()?.len_utf8()
        };
    }
    Some(at)
}

#[test]
fn a_closer_is_found_as_by_a_plain_search() {
    let opener = compiled("<([aé]*):", MatchKind::LeftmostFirst);
    for mut rng in seeds(24) {
        let word = pick(&mut rng, &["until", "balanced", "opens", "closed-by"]);
        let more = pick(&mut rng, &["", "", "ignoring /!:/", "unless /!!!/"]);
        let words = format!(r"{word} /:\1>/ {more}");
        let file = one_token(&format!("/<([aé]*):/ {words}"), "[${x|length}]");
        let phrase = |rng: &mut Rng| match (text(rng, &["a", "é"], 5), rng.u8(..6)) {
            (tag, 0..3) => format!("<{tag}:"),
            (tag, 3) => format!(":{tag}>"),
            _ => text(rng, &["!", ":", ">", "a", "é"], 6),
        };
        let source: String = (0..rng.usize(..250)).map(|_| phrase(&mut rng)).collect();
        let wanted = scanned(&source, |at| {
            let opened = opener.search(&from(&source, at))?.end();
            let closed = closer_end(&source, opened, &source[at + 1..opened - 1], &words)?;
            let end = if matches!(word, "until" | "balanced") { closed } else { opened };
            Some((end, format!("[{}]", source[at..end].chars().count())))
        });
        let outcome = agreed(&WAYS, &load(&file).unwrap(), &file, &source);
        assert_eq!(outcome.target, Some(wanted), "{words} on {source}");
    }
}
