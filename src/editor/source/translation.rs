//! The translation of what is under a cursor.
//!
//! One run finds the phrases around the cursor, and a second looks at the output as each begins and ends.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::Range;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::Source;
use super::watch::{Round, Sight};
use crate::editor::answers::{Hover, code_block, code_span};
use crate::escape::holes::{self, Piece};
use crate::translate::observe::Step;

/// How many phrases around the cursor are tried in each pass.
const MOST_PHRASES: usize = 16;
const LARGEST_TARGET: usize = 16 << 20;

/// What a rule has read, or one round of a repetition in it.
struct Phrase {
    rule: SmolStr,
    pass: usize,
    /// The steps at which it begins and ends.
    steps: [usize; 2],
    range: Range<usize>,
    is_round: bool,
}

#[derive(Clone, Copy)]
struct Open {
    step: usize,
    /// How many tokens were read before it.
    tokens: usize,
}

impl Source<'_> {
    /// The smallest phrase at a cursor that writes or returns something, in the last pass that has one.
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let phrases = self.phrases_at(offset);
        let last = phrases.iter().map(|phrase| phrase.steps[1]).max()?;
        let target = RefCell::new(Vec::new());
        let (mut outputs, mut values) = (HashMap::default(), HashMap::default());
        self.watch(&mut SharedTarget(&target), |sight| {
            if phrases.iter().any(|phrase| phrase.steps.contains(&sight.index)) {
                outputs.insert(sight.index, (target.borrow().len(), sight.run.unsent_text()));
                values.insert(sight.index, sight.run.returned(sight.event));
            }
            sight.index < last
        });
        let outcome = |phrase: &Phrase| {
            let [before, after] = phrase.steps.map(|step| outputs.get(&step));
            let ((from, before), (to, after)) = before.zip(after)?;
            let after = [&target.borrow()[*from..*to], after].concat();
            // A capture that ends within the phrase may have taken what was written before it.
            let written = after.strip_prefix(&before[..]).map(readable).unwrap_or_default();
            let value = values[&phrase.steps[1]].as_ref().filter(|_| !phrase.is_round);
            let rule = code_span(&phrase.rule);
            let markdown = match value {
                _ if !written.trim().is_empty() => {
                    format!("{rule} writes\n\n{}", code_block(&written))
                }
                Some(value) => format!("{rule} returns\n\n{}", code_block(value)),
                None => return None,
            };
            Some(Hover { range: phrase.range.clone(), markdown })
        };
        phrases.chunk_by(|a, b| a.pass == b.pass).rev().flatten().find_map(outcome)
    }

    /// Pass by pass, from the inside out.
    fn phrases_at(&self, offset: usize) -> Vec<Phrase> {
        let (mut phrases, mut tokens) = (Vec::<Phrase>::new(), Vec::<Range<usize>>::new());
        // Each open rule, and its open round.
        let mut open: Vec<(Open, Option<Open>)> = Vec::new();
        let mut touched = None;
        self.watch(&mut io::sink(), |sight: &Sight| {
            let here = Open { step: sight.index, tokens: tokens.len() };
            let mut close = |phrase: Option<Open>, is_round, node| {
                let Some(phrase) = phrase.filter(|it| touched >= Some(it.tokens)) else { return };
                if phrases.iter().filter(|it| it.pass == sight.pass).count() < MOST_PHRASES {
                    phrases.push(Phrase {
                        rule: sight.run.dialect().rule_name(node).into(),
                        pass: sight.pass,
                        steps: [phrase.step, sight.index],
                        range: tokens[phrase.tokens].start..tokens[tokens.len() - 1].end,
                        is_round,
                    });
                }
            };
            if let (Some(node), Some((_, round))) = (sight.progress(), open.last_mut()) {
                match Round::of(sight.forest(), node) {
                    Round::Start => close(round.replace(here), true, node),
                    Round::Outside => close(round.take(), true, node),
                    Round::Within => {}
                }
            }
            if let (Step::Left | Step::Recurred, Some((rule, round))) =
                (sight.event.step, open.last_mut())
            {
                close(round.take(), true, sight.event.node);
                close(Some(*rule), false, sight.event.node);
            }
            match sight.event.step {
                Step::Entered => open.push((here, None)),
                Step::Left => drop(open.pop()),
                _ => {}
            }
            if let Some(token) = sight.token() {
                touched = token.contains(&offset).then_some(tokens.len()).or(touched);
                tokens.push(token);
            }
            true
        });
        phrases
    }
}

/// Output, with `…` for each part of a macro that is still to be filled in.
fn readable(output: &[u8]) -> String {
    let spell = |piece| match piece {
        Piece::Text(text) => text.to_string(),
        Piece::Mark(_) => "…".to_owned(),
    };
    holes::pieces(output).map(spell).collect()
}

struct SharedTarget<'a>(&'a RefCell<Vec<u8>>);

impl Write for SharedTarget<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut target = self.0.borrow_mut();
        if target.len() + bytes.len() > LARGEST_TARGET {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        target.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
