//! The entries of each section.

use std::ops::Range;

use super::walk::Walk;
use super::words::Standing::{Declaration, Definition, Use};
use super::words::{Role, Section, Space, Topic};
use crate::editor::answers::Colour;
use crate::notation::words::{self, Token};
use crate::notation::{Settings, Special};

impl<'a> Walk<'a> {
    pub fn sections(&mut self) {
        let mut name = String::new();
        let mut rule = Rule::default();
        self.skip_blank();
        while !self.rest().is_empty() {
            match name.as_str() {
                _ if self.at_section_end() => name = self.header().to_ascii_lowercase(),
                "language" => self.setting(),
                "terminals" => self.declaration(Space::Terminal),
                "nonterminals" => self.declaration(Space::Nonterminal),
                "outterms" => self.declaration(Space::OutTerm),
                "actions" => self.declaration(Space::Action),
                "productions" => self.production(),
                "keywords" | "symbols" => self.shape(Space::Terminal),
                "outshapes" => self.shape(Space::OutTerm),
                "instructions" => self.program_line(),
                "patterns" => self.token(Space::Pattern),
                "tokens" => self.token(Space::Terminal),
                "rules" => self.rule_part(&mut rule),
                "templates" => self.template_part(),
                "variables" => self.variable(),
                "maps" => self.map(),
                _ => _ = self.pass_line(),
            }
            self.skip_blank();
        }
    }

    fn header(&mut self) -> &'a str {
        let start = self.at;
        let length = self.rest().find([']', '\n', ';']).unwrap_or(self.rest().len());
        let name = self.trim(start + 1..start + length);
        self.at += self.rest().find(['\n', ';']).unwrap_or(self.rest().len());
        self.add(name.clone(), Role::Own(Topic::Section));
        self.sections.push(Section { name: name.clone(), range: start..start, entries: vec![] });
        &self.text[name]
    }

    /// The two sides of the line. With no `separator` the right one is empty.
    fn pair(&mut self, separator: &str) -> [Range<usize>; 2] {
        let line = self.pass_line();
        match self.text[line.clone()].find(separator).map(|at| line.start + at) {
            Some(at) => [line.start..at, at + separator.len()..line.end].map(|it| self.trim(it)),
            None => [line.clone(), line.end..line.end],
        }
    }

    fn setting(&mut self) {
        let [key, mut value] = self.pair("=");
        self.add(key.clone(), Role::Own(Topic::Setting));
        let key = self.text[key].to_ascii_lowercase();
        let space = match key.as_str() {
            "include" => {
                let (file, variables) = words::split_include(&self.text[value.clone()]);
                self.add(value.start..value.start + file.len(), self.name(Space::File, Use));
                value.start = value.end - variables.len();
                Space::Variable
            }
            _ if Special::ALL.iter().any(|it| it.key().eq_ignore_ascii_case(&key)) => {
                return self.add(value, self.name(Space::Terminal, Declaration));
            }
            "startingsymbol" | "passes" | "header" | "record" | "footer" | "survey" => {
                Space::Nonterminal
            }
            "echo" => Space::Template,
            "totals" => Space::Map,
            "surveyfile" => Space::Variable,
            _ => {
                let defaults = Settings::default().entries();
                let default = defaults.iter().find(|it| it.0.eq_ignore_ascii_case(&key));
                let colour = match default.map(|it| it.1.as_str()) {
                    Some("Yes" | "No") => Colour::Keyword,
                    _ if self.text[value.clone()].parse::<u64>().is_ok() => Colour::Number,
                    _ => Colour::String,
                };
                return self.add(value, Role::Plain(colour));
            }
        };
        let mut start = value.start;
        for word in self.text[value].split([' ', '\t']) {
            let (sign, space) =
                if word.starts_with('@') { (1, Space::Variable) } else { (0, space) };
            self.add(start + sign..start + word.len(), self.name(space, Use));
            start += word.len() + 1;
        }
    }

    fn declaration(&mut self, space: Space) {
        let name = self.pass_line();
        self.begin_entry(name, space, Declaration);
    }

    fn shape(&mut self, space: Space) {
        let [name, shape] = self.pair("=");
        self.begin_entry(name, space, Definition);
        self.add(shape, Role::Plain(Colour::String));
    }

    fn production(&mut self) {
        let [head, mut rest] = self.pair("::=");
        self.begin_entry(head, Space::Nonterminal, Definition);
        while let Some(opener) = self.text[rest.clone()].find(['(', '[', '<', '{']) {
            let start = rest.start + opener + 1;
            let space = match self.text.as_bytes()[start - 1] {
                b'(' => Space::Terminal,
                b'[' => Space::Nonterminal,
                b'<' => Space::OutTerm,
                _ => Space::Action,
            };
            let length = self.text[start..rest.end].find(|it| "()[]<>{}".contains(it));
            rest.start = length.map_or(rest.end, |length| start + length);
            self.add(self.trim(start..rest.start), self.name(space, Use));
        }
    }

    fn program_line(&mut self) {
        if self.pass_if("#") {
            let name = self.pass_line();
            self.begin_entry(name, Space::Action, Definition);
        } else if !self.pass_if("}") {
            self.statement();
        }
    }

    /// Takes the name that starts a line, if one does.
    fn head(&mut self, space: Space) {
        if self.ahead(0).0 == Token::Name {
            let name = self.pass();
            self.begin_entry(name, space, Definition);
        }
    }

    fn token(&mut self, space: Space) {
        self.head(space);
        let mut in_guard = false;
        while let (token, text) = self.ahead(0)
            && !matches!(text, "" | "\n" | ";")
        {
            if token == Token::Name && (!in_guard || words::TOKEN_WORDS.contains(&text)) {
                self.take(Role::Own(Topic::TokenWord));
                in_guard = text == "if";
            } else {
                self.operand("");
            }
        }
    }

    /// The head of a rule, or one token of it, or one template or action.
    fn rule_part(&mut self, rule: &mut Rule<'a>) {
        match self.ahead(0) {
            (Token::Name, _) if self.at_rule() => {
                *rule = Rule::default();
                self.head(Space::Nonterminal);
                while self.pass_if("[") || self.pass_if(",") {
                    let name = self.take(self.name(Space::Parameter, Definition));
                    rule.parameters.push(&self.text[name]);
                }
            }
            (Token::Name, _) if self.at_name_before(":") => self.take_label(),
            (Token::Name, name) if rule.parameters.contains(&name) => {
                self.take_use(Space::Parameter)
            }
            (Token::Name, _) => self.take_use(Space::Symbol),
            (_, "<") => {
                let start = self.pass().end;
                self.at += self.rest().find(['>', '\n']).unwrap_or(self.rest().len());
                self.add(self.trim(start..self.at), self.name(Space::OutTerm, Use));
            }
            (_, "{") => self.block(),
            (_, mark @ ("(" | ")" | "|" | "?" | "*" | "+")) => {
                self.take(Role::Plain(Colour::Operator));
                match mark {
                    "(" => rule.open_groups += 1,
                    ")" => rule.open_groups = rule.open_groups.saturating_sub(1),
                    "|" if rule.open_groups == 0 => self.begin_scope(),
                    _ => {}
                }
            }
            _ => self.operand(""),
        }
    }

    /// `name ("[" name ++ "," "]")? literal? "="`
    fn at_rule(&self) -> bool {
        let mut ahead = Walk::new(self.text, false);
        ahead.at = self.at;
        ahead.pass();
        if ahead.rest().starts_with('[') {
            ahead.pass();
            while matches!(ahead.ahead(0), (Token::Name, _) | (_, ",")) {
                ahead.pass();
            }
            ahead.pass_if("]");
        }
        if ahead.ahead(0).0 == Token::String && self.starts_line() {
            ahead.pass();
            ahead.pass_if("\n");
        }
        ahead.pass_if("=")
    }

    fn template_part(&mut self) {
        match self.ahead(0) {
            (Token::Name, _) => {
                self.head(Space::Template);
                while self.pass_if("(") || self.pass_if(",") {
                    if self.ahead(0).0 == Token::Name {
                        self.take_label();
                    }
                }
            }
            (_, "{") => self.block(),
            _ => self.operand(""),
        }
    }

    fn variable(&mut self) {
        self.pass_if("@");
        self.head(Space::Variable);
        self.value();
    }

    fn map(&mut self) {
        self.head(Space::Map);
        if self.pass_if("[") {
            while matches!(self.ahead(0).0, Token::Name | Token::Integer | Token::String) {
                self.take(Role::Plain(Colour::String));
                self.skip_blank();
            }
            if !self.pass_if("]") {
                return;
            }
        }
        self.value();
    }

    /// The rest of the line, after any `=`.
    fn value(&mut self) {
        self.pass_if("=");
        match self.ahead(0) {
            (Token::String, _) => _ = self.take(Role::Plain(Colour::String)),
            (_, ";") => {}
            (token, _) => {
                let colour = if token == Token::Integer { Colour::Number } else { Colour::String };
                let value = self.pass_line();
                self.add(value, Role::Plain(colour));
            }
        }
    }
}

/// The rule that is being scanned.
#[derive(Default)]
struct Rule<'a> {
    parameters: Vec<&'a str>,
    open_groups: usize,
}
