//! What can come at a cursor, under the syntax in force there.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Source;
use super::definition::rule_through;
use crate::diagnostic::{Text, clip};
use crate::editor::answers::{Choice, Colour, Completions};
use crate::grammar::Terminal;
use crate::language::{Dialect, Edge, NodeId};
use crate::matching::is_word_character;
use crate::translate::observe::Step;

const LONGEST_DETAIL: usize = 80;

/// What has been read before a cursor.
struct Start {
    /// The last pass whose text ends as the source does, and that text.
    pass: usize,
    text: Arc<Text>,
    /// Where its last token ends in the source.
    end: usize,
    /// The names that the source has used, each with its terminal.
    names: HashSet<(Terminal, String)>,
}

impl Source<'_> {
    pub fn completions(&self, offset: usize) -> Completions {
        let before = &self.text.content[..offset];
        let word = before.trim_end_matches(is_word_character).len();
        // A sign may belong to the word, as in `$part` or `\begin`, or be a token before it.
        let sign = before[..word].chars().next_back().filter(|it| !it.is_whitespace());
        let with_sign = sign.map(|sign| word - sign.len_utf8()).and_then(|start| {
            let (mut choices, sign) = (self.choices_after(start), &before[start..word]);
            choices.retain(|choice| {
                choice.text.strip_prefix(sign).is_some_and(|it| it.starts_with(is_word_character))
            });
            (!choices.is_empty()).then_some(Completions { typed: start..offset, choices })
        });
        with_sign.unwrap_or_else(|| Completions {
            typed: word..offset,
            choices: self.choices_after(word),
        })
    }

    fn choices_after(&self, end: usize) -> Vec<Choice> {
        let text = Text::new(self.text.name.clone(), &self.text.content[..end]);
        let start = Source { text: &text, options: self.options.clone(), ..*self }.start();
        if self.is_in_comment(&text.content[start.end..]) {
            return Vec::new();
        }
        let coming =
            self.language.basis.coming_after(&start.text.content, start.pass, &self.options);
        let Some(coming) = coming else { return Vec::new() };

        let (dialect, mut choices) = (&coming.dialect, BTreeMap::new());
        let mut offer = |text: &str, colour, detail: &str| {
            let detail = clip(&Vec::from_iter(detail.split_whitespace()).join(" "), LONGEST_DETAIL);
            choices.insert(text.to_owned(), Choice { text: text.to_owned(), colour, detail });
        };
        for (terminal, name) in start.names.iter().filter(|it| coming.terminals.contains(it.0)) {
            offer(name, Colour::Variable, dialect.terminal_name(*terminal));
        }
        let readers = readers(dialect);
        for literal in
            dialect.lexicon.literals().filter(|it| coming.terminals.contains(it.terminal))
        {
            if let Some(colour) = self.colour(dialect, literal.terminal, &literal.text) {
                let reader = readers.get(&literal.terminal).filter(|_| colour == Colour::Macro);
                let pattern = reader.and_then(|&node| rule_through(&dialect.forest, node));
                offer(&literal.text, colour, pattern.as_ref().map_or("", |it| it.as_str()));
            }
        }
        choices.into_values().collect()
    }

    /// This source is all that stands before the cursor.
    fn start(&self) -> Start {
        let (text, records) =
            (self.text.content.as_str(), &self.language.basis.dialect.setup().records);
        if records.cuts_source {
            // A record that lacks its end is never read, so there is nothing to watch.
            let find = |mark: &str| text.rfind(mark).filter(|_| !mark.is_empty());
            let start =
                find(&records.start).max(find(&records.end).map(|at| at + records.end.len()));
            let record = Text::new(self.text.name.clone(), &text[start.unwrap_or(0)..]);
            return Start { pass: 0, text: record, end: text.len(), names: HashSet::default() };
        }
        // For each pass: where its last token ends, unless that is not in the source.
        let (mut ends, mut names) = (BTreeMap::new(), HashSet::default());
        let passes = self.watch(&mut io::sink(), |sight| {
            let is_read = sight.event.step == Step::Consumed && !sight.event.range.is_empty();
            if let Some(token) = sight.token() {
                ends.insert(sight.pass, token.end);
                let (terminal, word) = (sight.run.last_token().terminal, &text[token]);
                if self.colour(sight.run.dialect(), terminal, word) == Some(Colour::Variable) {
                    names.insert((terminal, word));
                }
            } else if is_read && sight.pass > 0 {
                ends.remove(&sight.pass);
            }
            true
        });
        let names = names.into_iter().map(|(terminal, word)| (terminal, word.to_owned())).collect();
        let mut later = ends.iter().rev().filter(|&(_, &end)| end >= text.trim_end().len());
        match later.find_map(|(&pass, &end)| Some((pass, passes.text(pass)?.clone(), end))) {
            Some((pass, text, end)) => Start { pass, text, end, names },
            None => Start {
                pass: 0,
                text: self.text.clone(),
                end: ends.get(&0).copied().unwrap_or(0),
                names,
            },
        }
    }

    /// Or in a string that is still open, or in other text that is no token.
    fn is_in_comment(&self, after_last_token: &str) -> bool {
        let settings = self.language.basis.dialect.settings();
        let line = after_last_token.rsplit('\n').next().unwrap_or_default().trim();
        let closers = [&settings.comment_end1, &settings.comment_end2];
        !line.is_empty() && !closers.iter().any(|it| !it.is_empty() && line.ends_with(it.as_str()))
    }
}

/// For each terminal, the newest node that reads it.
fn readers(dialect: &Dialect) -> HashMap<Terminal, NodeId> {
    let read = |node| match dialect.forest[node].edge {
        Edge::Terminal { terminal, .. } => Some((terminal, node)),
        _ => None,
    };
    dialect.forest.live_nodes().filter_map(read).collect()
}
