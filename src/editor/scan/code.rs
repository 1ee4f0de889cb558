//! Actions, expressions and templates.

use std::ops::Range;

use super::walk::Walk;
use super::words::{Role, Space, Standing, Topic};
use crate::editor::answers::Colour;
use crate::matching::is_word_character;
use crate::notation::words::{self, Token};

/// Deeper than the reader allows. Past it an opener is passed over, so that the stack holds.
const DEEPEST: usize = 64;

impl Walk<'_> {
    fn nested(&mut self, inner: impl FnOnce(&mut Self)) {
        self.depth += 1;
        if self.depth <= DEEPEST {
            inner(self);
        }
        self.depth -= 1;
    }

    /// Moves to the next line's first token, unless that seems to belong to no open bracket.
    fn go_to_next_line(&mut self) -> bool {
        let line_end = self.pass().start;
        if self.is_wary && self.at_something_else() {
            self.at = line_end;
            return false;
        }
        true
    }

    /// At `{`.
    pub fn block(&mut self) {
        self.pass();
        self.nested(|walk| {
            while !walk.pass_if("}") {
                match walk.ahead(0).1 {
                    ";" => _ = walk.pass(),
                    "\n" if walk.go_to_next_line() => {
                        // The reader, too, takes this for the next rule.
                        let is_rule = walk.rest().starts_with(char::is_uppercase);
                        walk.lacks_a_closer |= is_rule && walk.at_name_before("=");
                        if walk.ahead(0).1 == ";" {
                            let comment = walk.pass_line();
                            walk.add(comment, Role::Plain(Colour::Comment));
                        }
                    }
                    next if next == "\n" || next.is_empty() || walk.at_section_end() => {
                        return walk.lacks_a_closer = true;
                    }
                    _ => walk.statement(),
                }
            }
        });
    }

    /// A jump label, a statement or an instruction, up to its end or through its block.
    pub fn statement(&mut self) {
        let ((token, mut word), next) = (self.ahead(0), self.ahead(1).1);
        let is_known = || word == "else" || words::instructions().any(|known| known == word);
        if self.at_name_before(":") {
            self.take(self.name(Space::JumpLabel, Standing::Definition));
            self.pass();
            return;
        } else if token != Token::Name || next == "=" || matches!(next, "[" | "(") && !is_known() {
            word = "";
        } else {
            self.take(Role::Own(Topic::Instruction));
            if word == "else" {
                return;
            } else if word == "let" && self.pass_if("[") {
                while self.ahead(0).0 == Token::Name {
                    self.take_label();
                    self.pass_if(",");
                }
            } else if word == "let" && self.at_name_before("=")
                || word == "for" && self.ahead(0).0 == Token::Name
            {
                self.take_label();
            }
        }
        let (mut open_brackets, mut goes_on) = (0usize, false);
        loop {
            let text = self.ahead(0).1;
            match text {
                "{" => return self.block(),
                "\n" if (goes_on || open_brackets > 0) && self.go_to_next_line() => continue,
                "" | "\n" | ";" | "}" => return,
                "(" | "[" => open_brackets += 1,
                ")" | "]" => open_brackets = open_brackets.saturating_sub(1),
                _ => {}
            }
            goes_on = matches!(text, "," | "=" | "?" | ":" | "at") || words::is_operator(text);
            self.operand(word);
        }
    }

    /// One token of an operand of `instruction`, with the name that it may be the sign of.
    pub fn operand(&mut self, instruction: &str) {
        let (token, text) = self.ahead(0);
        let has_name = self.ahead(1).0 == Token::Name;
        let defines = instruction.starts_with("def") || instruction.starts_with("undef");
        match (token, text) {
            (Token::Template, _) => self.template(defines),
            (Token::String, _) => self.string(instruction, defines),
            (Token::Character, _) => _ = self.take(Role::Plain(Colour::String)),
            (Token::Regex, _) => self.regex(),
            (Token::Integer | Token::Real, _) => _ = self.take(Role::Plain(Colour::Number)),
            (Token::Name, name) => self.operand_name(name, instruction),
            (Token::Unknown, _) if text.starts_with(['"', '/']) => {
                let colour = if text.starts_with('/') { Colour::Regex } else { Colour::String };
                let unclosed = self.pass_line();
                self.add(unclosed, Role::Plain(colour));
            }
            _ => {
                self.pass();
                match text {
                    "@" if has_name => self.take_use(Space::Variable),
                    "." if has_name => _ = self.take(Role::Plain(Colour::Setting)),
                    "%" if has_name => _ = self.take(Role::Own(Topic::Directive)),
                    "|" if has_name => self.filter(),
                    "$" if self.pass_if("{") => self.embedded(),
                    _ => {}
                }
            }
        }
    }

    fn filter(&mut self) {
        let name = self.take(Role::Own(Topic::Filter));
        if &self.text[name] == "as" && self.ahead(0).1 == "(" && self.ahead(1).0 == Token::Name {
            self.pass();
            self.take_use(Space::Nonterminal);
        }
    }

    fn operand_name(&mut self, name: &str, instruction: &str) {
        let next = self.ahead(1).1;
        let before = self.words.last().map_or("", |word| &self.text[word.range.clone()]);
        let is_label = self.labels.contains(name);
        let space = match name.as_bytes() {
            _ if !is_label && (matches!(name, "not" | "at") || words::is_operator(name)) => {
                self.take(Role::Plain(Colour::Keyword));
                return;
            }
            _ if next == "(" => Space::Template,
            [b'r' | b's', b'0'..=b'2'] | [b'g', b'0'..=b'3'] if !is_label => {
                self.take(Role::Plain(Colour::Variable));
                return;
            }
            _ if words::jumps(instruction) && matches!(next, "" | "\n" | ";" | "}") => {
                Space::JumpLabel
            }
            _ if is_label => Space::Label,
            _ if next == "[" || before == "in" || (next, self.ahead(2).1) == ("|", "keys") => {
                Space::Map
            }
            _ if instruction.starts_with("map") && before == instruction => Space::Map,
            _ if matches!(instruction, "macro" | "hole") => Space::Nonterminal,
            _ => Space::Label,
        };
        self.take_use(space);
    }

    fn string(&mut self, instruction: &str, defines: bool) {
        let range = self.pass();
        let inner = range.start + 1..range.end - 1;
        self.add(range.start..inner.start, Role::Plain(Colour::String));
        match instruction {
            "call" => self.add(inner.clone(), self.name(Space::Action, Standing::Use)),
            "translate" | "macro" | "hole" => self.fixed_text(inner.clone(), true),
            _ => self.fixed_text(inner.clone(), defines),
        }
        self.add(inner.end..range.end, Role::Plain(Colour::String));
    }

    /// If the text is notation, a word that is neither quoted nor a label `mentions` a symbol.
    fn fixed_text(&mut self, range: Range<usize>, mentions: bool) {
        let (text, mut done, mut start) = (&self.text[range.clone()], 0, 0);
        let is_gap = |character| !is_word_character(character) && character != '-';
        for piece in text.split_inclusive(is_gap).filter(|_| mentions) {
            let word = piece.trim_end_matches(is_gap);
            if word.starts_with(char::is_alphabetic)
                && !piece.ends_with(['"', '\\', ':'])
                && !text[..start].ends_with(['"', '\\', '$', '%'])
            {
                self.add(range.start + done..range.start + start, Role::Plain(Colour::String));
                done = start + word.len();
                let role = self.name(Space::Symbol, Standing::Mention);
                self.add(range.start + start..range.start + done, role);
            }
            start += piece.len();
        }
        self.add(range.start + done..range.end, Role::Plain(Colour::String));
    }

    fn regex(&mut self) {
        let range = self.pass();
        let mut done = range.start;
        while let Some(found) = self.text[done..range.end].find("(?&") {
            let start = done + found + "(?&".len();
            let is_gap = |character| !is_word_character(character) && character != '-';
            self.add(done..start, Role::Plain(Colour::Regex));
            done = start + self.text[start..range.end].find(is_gap).unwrap_or_default();
            self.add(start..done, self.name(Space::Pattern, Standing::Use));
        }
        self.add(done..range.end, Role::Plain(Colour::Regex));
    }

    /// At its opener.
    fn template(&mut self, defines: bool) {
        let opener = self.take(Role::Plain(Colour::String));
        let is_raw = opener.len() > 1;
        self.nested(|walk| {
            let mut start = walk.at;
            while let Some(character) = walk.rest().chars().next() {
                let at = walk.at;
                walk.at += character.len_utf8();
                match character {
                    '\\' if !is_raw => {
                        walk.at += walk.rest().chars().next().map_or(0, char::len_utf8)
                    }
                    '`' => {
                        walk.fixed_text(start..at, defines);
                        return walk.add(at..walk.at, Role::Plain(Colour::String));
                    }
                    '$' if walk.rest().starts_with('{') => {
                        walk.fixed_text(start..at, defines);
                        walk.at += 1;
                        walk.embedded();
                        start = walk.at;
                    }
                    '\n' if walk.is_wary && walk.at_something_else() => {
                        walk.at = at;
                        break;
                    }
                    _ => {}
                }
            }
            walk.fixed_text(start..walk.at, defines);
            walk.lacks_a_closer = true;
        });
    }

    /// After `${`.
    fn embedded(&mut self) {
        self.nested(|walk| {
            while !walk.pass_if("}") {
                match walk.ahead(0).1 {
                    "\n" if walk.go_to_next_line() => {}
                    "" | "\n" => return walk.lacks_a_closer = true,
                    _ => walk.operand(""),
                }
            }
        });
    }
}
