//! A regex as it is written, apart from the named patterns that it uses.
//!
//! Reading a regex costs about a thousand machine instructions for each character, and spelling
//! out the patterns can make it ten times as long. So each pattern is read once for all its uses.

use std::sync::Arc;

use regex_syntax::ast::{self, Ast, Flag, FlagsItemKind};

use super::regex_crate::{parse, translate};
use crate::matching::Regex;

/// A group, so that it can be found again, and not an empty one, which would be simplified.
const STAND_IN: &str = "(x)";

#[derive(Debug)]
pub(super) struct Outline<Part> {
    text: String,
    /// Each with the offset of its stand-in.
    parts: Vec<(usize, Part)>,
}

/// The flags that are in force, as far as they could change what a part means.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Flags {
    None,
    OnlyForDot,
    Others,
}

impl<Part> Outline<Part> {
    pub fn new() -> Self {
        Self { text: String::new(), parts: Vec::new() }
    }

    pub fn add_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn add_part(&mut self, part: Part) {
        self.parts.push((self.text.len(), part));
        self.text.push_str(STAND_IN);
    }

    /// `read` gives a part's text and regex. Nothing if one does not mean here what it means alone.
    pub fn regex(&self, read: fn(&Part) -> (&str, &Arc<Regex>)) -> Option<Regex> {
        let (tree, mut groups) = (parse(&self.text).ok()?, Vec::new());
        list_groups(&tree, &mut Flags::None, &mut groups);
        let part = |(offset, part): &(usize, Part)| {
            let &(_, index, flags) = groups.iter().find(|group| group.0 == *offset)?;
            let (text, regex) = read(part);
            let harmless = if text.contains('.') { Flags::None } else { Flags::OnlyForDot };
            (flags <= harmless).then(|| (index, regex.clone()))
        };
        let parts = self.parts.iter().map(part).collect::<Option<_>>()?;
        Some(Regex { hir: translate(&self.text, &tree).ok()?, parts })
    }
}

impl Flags {
    fn add(&mut self, flags: &ast::Flags) {
        let is_for_dot = |item: &ast::FlagsItem| {
            item.kind == FlagsItemKind::Flag(Flag::DotMatchesNewLine) && *self != Self::Others
        };
        *self = if flags.items.iter().all(is_for_dot) { Self::OnlyForDot } else { Self::Others };
    }
}

/// Adds the offset, the index and the flags of each capturing group.
fn list_groups(tree: &Ast, flags: &mut Flags, groups: &mut Vec<(usize, u32, Flags)>) {
    match tree {
        Ast::Flags(set) => flags.add(&set.flags),
        Ast::Group(group) => {
            let mut inner = *flags;
            group.flags().filter(|own| !own.items.is_empty()).inspect(|own| inner.add(own));
            groups.extend(group.capture_index().map(|it| (group.span.start.offset, it, inner)));
            list_groups(&group.ast, &mut inner, groups);
        }
        Ast::Repetition(repetition) => list_groups(&repetition.ast, flags, groups),
        Ast::Concat(all) => all.asts.iter().for_each(|it| list_groups(it, flags, groups)),
        Ast::Alternation(all) => all.asts.iter().for_each(|it| list_groups(it, flags, groups)),
        _ => {}
    }
}
