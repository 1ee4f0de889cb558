//! Yacc and Bison files: their rules, tokens and precedence. The rest is about code, and is dropped.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use logos::Logos;
use smol_str::{SmolStr, format_smolstr};

use super::yacc_tokens::{Flaw, Token, literal_text};
use super::{Faults, check_name, no_rules};
use crate::diagnostic::{Diagnostic, Span, Text, lookalike, quote};
use crate::grammar::{Symbol, Terminal};
use crate::workbench::precedence::{Associativity, Precedence};
use crate::workbench::{Grammar, codes};

/// The directives that have no bearing on the grammar. `%expect` is one: it hides no conflict here.
const IGNORED: &str = "code debug define defines destructor error-verbose expect expect-rr \
    file-prefix fixed-output-files glr-parser header ident initial-action language lex-param \
    locations name-prefix no-lines nondeterministic-parser output param parse-param printer \
    pure-parser require skeleton token-table type union verbose yacc";

/// A symbol where it is written. See [`mention`] for its key.
#[derive(Debug, Clone)]
struct Mention {
    key: SmolStr,
    span: Span,
}

struct Rule {
    left: Mention,
    right: Vec<Mention>,
    precedence_of: Option<Mention>,
    span: Span,
}

/// What a file declares, before any name is looked up.
#[derive(Default)]
struct Declared {
    tokens: HashSet<SmolStr>,
    nonterminals: Vec<Mention>,
    /// The token that each string is an alias of.
    aliases: HashMap<SmolStr, SmolStr>,
    /// The tokens that have an alias.
    aliased: HashSet<SmolStr>,
    end_of_input: Option<SmolStr>,
    precedence: Vec<(Mention, Precedence)>,
    only_stated_precedence: bool,
    starts: Vec<Mention>,
    rules: Vec<Rule>,
}

pub(super) fn read(text: &Arc<Text>, faults: &mut Faults) -> Grammar {
    let tokens = tokens(text, faults);
    let mut parser = Parser {
        text,
        tokens,
        at: 0,
        levels: 0,
        actions: 0,
        declared: Declared::default(),
        faults,
    };
    parser.file();
    let mut declared = parser.declared;
    if declared.rules.is_empty() && !faults.has_errors() {
        faults.add(no_rules(text, "list: %empty | list ITEM ;"));
    }
    if faults.has_errors() {
        return Grammar::default();
    }
    declared.add_implied_tokens();
    declared.join_starts();
    declared.resolve(faults)
}

/// The tokens up to the second `%%`.
fn tokens(text: &Arc<Text>, faults: &mut Faults) -> Vec<(Token, Span)> {
    let (mut tokens, mut separators) = (Vec::new(), 0);
    for (token, range) in Token::lexer(&text.content).spanned() {
        let span = text.span(range.start..text.content.ceil_char_boundary(range.end));
        match token {
            Ok(Token::Separator) if separators == 1 => break,
            Ok(token) => {
                separators += usize::from(token == Token::Separator);
                if let (Token::Name | Token::Literal, Err(error)) = (token, check_name(&span)) {
                    faults.add(error);
                }
                tokens.push((token, span));
            }
            Err(Flaw::Unclosed(what)) => {
                faults.add(bad(format!("this {what} is never closed"), &span.part(0..1)));
            }
            Err(Flaw::Stray) => {
                let first = span.as_str().chars().next().unwrap_or_default();
                let message = match lookalike(first) {
                    Some((name, plain)) => format!("this is {name}; write {plain} in its place"),
                    None if matches!(first, '\'' | '"') => "this quote is never closed".into(),
                    None => format!("unexpected {}", quote(span.as_str())),
                };
                faults.add(bad(message, &span));
            }
        }
    }
    tokens
}

struct Parser<'a> {
    text: &'a Arc<Text>,
    tokens: Vec<(Token, Span)>,
    at: usize,
    /// How many precedence levels, and how many mid-rule actions, there have been.
    levels: usize,
    actions: usize,
    declared: Declared,
    faults: &'a mut Faults,
}

impl Parser<'_> {
    /// file = declaration* "%%" (rules | declaration)*
    fn file(&mut self) {
        let mut in_rules = false;
        while let Some(token) = self.peek() {
            let result = match token {
                Token::Name if self.at_rule() && !in_rules => {
                    in_rules = true;
                    Err(bad("a rule before `%%`", &self.here())
                        .help("a line with `%%` separates the declarations from the rules"))
                }
                Token::Name if self.at_rule() => self.rules(),
                Token::Directive => self.declaration(),
                Token::Separator | Token::Prologue | Token::Semicolon => {
                    in_rules |= token == Token::Separator;
                    self.take();
                    Ok(())
                }
                _ if in_rules => Err(self.expected("a rule, as in `name: …`")),
                _ => Err(self.expected("a declaration or `%%`")),
            };
            if let Err(error) = result {
                self.faults.add(error);
                let in_rule = |token| in_rules && token != Token::Semicolon;
                while self.argument().is_some()
                    || !self.at_rule() && self.peek().is_some_and(in_rule)
                {
                    self.take();
                }
            }
        }
    }

    /// declaration = directive argument*
    fn declaration(&mut self) -> Result<(), Diagnostic> {
        let directive = self.take();
        let name = directive.as_str()[1..].replace('_', "-");
        match name.as_str() {
            "token" | "term" => self.token_list(None),
            "left" => self.token_list(Some(Associativity::Left)),
            "right" => self.token_list(Some(Associativity::Right)),
            "nonassoc" | "binary" => self.token_list(Some(Associativity::Forbidden)),
            "precedence" => self.token_list(Some(Associativity::Unstated)),
            "start" => loop {
                let start = self.symbol("a start symbol")?;
                self.declared.starts.push(start);
                if self.argument().is_none() {
                    break;
                }
            },
            "default-prec" => self.declared.only_stated_precedence = false,
            "no-default-prec" => self.declared.only_stated_precedence = true,
            _ if name == "nterm" || IGNORED.split(' ').any(|known| known == name) => {
                while let Some(token) = self.argument() {
                    let argument = self.take();
                    if name == "nterm" && token == Token::Name {
                        self.declared.nonterminals.push(mention(argument));
                    }
                }
            }
            _ => {
                let known = ["token", "left", "right", "nonassoc", "precedence", "start", "nterm"];
                let message = format!("unknown directive {}", quote(directive.as_str()));
                let known = known.into_iter().chain(IGNORED.split(' '));
                return Err(bad(message, &directive).suggest(&name, known));
            }
        }
        Ok(())
    }

    /// tokens = (tag | name number? alias? | literal)*
    fn token_list(&mut self, associativity: Option<Associativity>) {
        self.levels += 1;
        let mut latest: Option<SmolStr> = None;
        while let Some(token) = self.argument() {
            let mut span = self.take();
            match token {
                Token::Number if span.as_str().trim_matches(['0', 'x', 'X']).is_empty() => {
                    self.declared.end_of_input = latest.clone()
                }
                Token::Number | Token::Tag => {}
                Token::Name | Token::Literal | Token::TranslatedLiteral => {
                    if token == Token::TranslatedLiteral {
                        span = span.part("_(".len()..span.range.len() - ")".len());
                    }
                    let symbol = mention(span);
                    if let Some(associativity) = associativity {
                        let precedence = Precedence { level: self.levels, associativity };
                        self.declared.precedence.push((symbol.clone(), precedence));
                    } else if let Some(named) = latest.take_if(|_| symbol.key.starts_with('"')) {
                        self.declared.alias(symbol.key, named);
                        continue;
                    }
                    self.declared.tokens.insert(symbol.key.clone());
                    latest = Some(symbol.key);
                }
                _ => self.faults.add(bad("expected the name of a token", &span)),
            }
        }
    }

    /// rules = name ":" alternative (";"* "|" alternative)*
    fn rules(&mut self) -> Result<(), Diagnostic> {
        let left = mention(self.take());
        self.declared.nonterminals.push(left.clone());
        loop {
            let opener = self.take();
            self.alternative(&left, opener)?;
            while self.peek() == Some(Token::Semicolon) {
                self.take();
            }
            if self.peek() != Some(Token::Bar) {
                return Ok(());
            }
        }
    }

    /// alternative = (symbol | tag? code | "%empty" | "%prec" symbol | directive argument)*
    fn alternative(&mut self, left: &Mention, opener: Span) -> Result<(), Diagnostic> {
        let (mut right, mut precedence_of) = (Vec::new(), None);
        let (mut action, mut empty) = (None, None);
        while let Some(token) = self.peek().filter(|_| !self.at_rule()) {
            match token {
                Token::Name | Token::Literal | Token::Code => {
                    right.extend(action.take().map(|action| self.mid_rule_action(action)));
                    match token {
                        Token::Code => action = Some(self.take()),
                        _ => right.push(mention(self.take())),
                    }
                }
                Token::Tag | Token::Equals => drop(self.take()),
                Token::Directive => match self.here().as_str() {
                    "%empty" => empty = Some(self.take()),
                    "%prec" => {
                        self.take();
                        precedence_of = Some(self.symbol("a token after `%prec`")?);
                    }
                    "%dprec" | "%merge" | "%expect" | "%expect-rr" => self.at += 2,
                    _ => break,
                },
                Token::Bar | Token::Semicolon => break,
                _ => return Err(self.expected("a symbol, an action, `|` or `;`")),
            }
        }
        let span = match (right.first().zip(right.last()), empty) {
            (Some(_), Some(empty)) => return Err(bad("`%empty` in a rule with symbols", &empty)),
            (Some((first, last)), None) => {
                self.text.span(first.span.range.start..last.span.range.end)
            }
            (None, empty) => empty.unwrap_or(opener),
        };
        self.declared.rules.push(Rule { left: left.clone(), right, precedence_of, span });
        Ok(())
    }

    /// As in Bison, the action becomes an empty rule that is numbered just before the one it is in.
    fn mid_rule_action(&mut self, span: Span) -> Mention {
        self.actions += 1;
        let left = Mention { key: format_smolstr!("$@{}", self.actions), span: span.clone() };
        let rule = Rule { left: left.clone(), right: Vec::new(), precedence_of: None, span };
        self.declared.nonterminals.push(left.clone());
        self.declared.rules.push(rule);
        left
    }

    fn symbol(&mut self, what: &str) -> Result<Mention, Diagnostic> {
        match self.argument() {
            Some(Token::Name | Token::Literal) => Ok(mention(self.take())),
            _ => Err(self.expected(what)),
        }
    }

    /// The next token, if it can go on with a declaration.
    fn argument(&self) -> Option<Token> {
        let ends = [Token::Directive, Token::Separator, Token::Prologue, Token::Semicolon];
        self.peek().filter(|token| !ends.contains(token) && !self.at_rule())
    }

    fn at_rule(&self) -> bool {
        matches!(self.tokens.get(self.at..), Some([(Token::Name, _), (Token::Colon, _), ..]))
    }

    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.at).map(|&(token, _)| token)
    }

    fn here(&self) -> Span {
        let token = self.tokens.get(self.at).or(self.tokens.last());
        token.map_or_else(|| self.text.whole(), |(_, span)| span.clone())
    }

    fn take(&mut self) -> Span {
        let span = self.here();
        self.at += 1;
        span
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = self.peek().map_or("the end".into(), |_| quote(self.here().as_str()));
        bad(format!("expected {what}, found {found}"), &self.here())
    }
}

impl Declared {
    /// As in Bison, the first alias of a token counts, and the first token of an alias. The
    /// built-in tokens have theirs already.
    fn alias(&mut self, string: SmolStr, token: SmolStr) {
        let is_built_in = matches!(token.as_str(), "error" | "YYUNDEF");
        if !is_built_in && !self.aliases.contains_key(&string) && self.aliased.insert(token.clone())
        {
            self.aliases.insert(string, token);
        }
    }

    /// `%prec` declares its token.
    fn add_implied_tokens(&mut self) {
        let nonterminals: HashSet<_> = self.nonterminals.iter().map(|it| &it.key).collect();
        let stated = self.rules.iter().filter_map(|rule| Some(&rule.precedence_of.as_ref()?.key));
        self.tokens.extend(stated.filter(|key| !nonterminals.contains(key)).cloned());
    }

    /// Several start symbols become one. As in Bison, a token in front tells which is meant.
    fn join_starts(&mut self) {
        let mut seen = HashSet::default();
        self.starts.retain(|start| seen.insert(start.key.clone()));
        let [first, _, ..] = &self.starts[..] else { return };
        let left = Mention { key: "$accept".into(), span: first.span.clone() };
        self.nonterminals.push(left.clone());
        for start in std::mem::replace(&mut self.starts, vec![left.clone()]) {
            let (key, span) = (format_smolstr!("YY_PARSE_{}", start.key), start.span.clone());
            self.tokens.insert(key.clone());
            let right = vec![Mention { key, span: span.clone() }, start];
            self.rules.push(Rule { left: left.clone(), right, precedence_of: None, span });
        }
    }

    fn resolve(&self, faults: &mut Faults) -> Grammar {
        let mut grammar = Grammar::default();
        for left in &self.nonterminals {
            if self.is_token(&left.key) {
                faults.add(misused(left, "is declared as a token, so it cannot have rules"));
            }
            grammar.nonterminal(&left.key);
        }
        let mut precedence = HashMap::default();
        for (token, level) in &self.precedence {
            if precedence.insert(self.canonical(&token.key), *level).is_some() {
                faults.add(misused(token, "is given a precedence twice"));
            }
        }
        let mut terminals = HashMap::default();
        let mut undefined = HashSet::default();
        for rule in &self.rules {
            let (mut right, mut last_token) = (Vec::<Symbol>::new(), None);
            for symbol in &rule.right {
                let key = self.canonical(&symbol.key);
                if let Some(nonterminal) = grammar.find_nonterminal(key) {
                    right.push(nonterminal.into());
                } else if self.is_token(key) {
                    let terminal = terminals.entry(key);
                    right.push(
                        (*terminal.or_insert_with(|| self.terminal(key, &mut grammar))).into(),
                    );
                    last_token = Some(key).filter(|_| !self.only_stated_precedence);
                } else if undefined.insert(key) {
                    let known =
                        self.nonterminals.iter().map(|known| &known.key).chain(&self.tokens);
                    let known = known.take_while(|_| undefined.len() <= 20).map(SmolStr::as_str);
                    let error = misused(symbol, "has no rules and is not declared by `%token`");
                    faults.add(error.suggest(key, known));
                }
            }
            let left = grammar.nonterminal(&rule.left.key);
            let id = grammar.rule(left, right, rule.span.clone());
            let stated = rule.precedence_of.as_ref();
            if let Some(stated) = stated.filter(|it| grammar.find_nonterminal(&it.key).is_some()) {
                faults.add(misused(stated, "is a nonterminal, but `%prec` needs a token"));
            }
            let deciding = stated.map(|token| self.canonical(&token.key)).or(last_token);
            grammar
                .precedence
                .of_rule
                .extend(deciding.and_then(|key| Some((id, *precedence.get(key)?))));
        }
        for (key, &terminal) in &terminals {
            grammar
                .precedence
                .of_terminal
                .extend(precedence.get(key).map(|&level| (terminal, level)));
        }
        for (alias, token) in &self.aliases {
            if let Some(&terminal) = terminals.get(token.as_str()) {
                grammar.alias(&literal_text(alias), terminal);
            }
        }
        let first_written =
            self.rules.iter().map(|rule| &rule.left).find(|it| !it.key.starts_with('$'));
        if let Some(start) = self.starts.first().or(first_written) {
            match grammar.find_nonterminal(&start.key) {
                Some(start) => grammar.cfg.set_start(start),
                None => faults.add(misused(start, "is the start symbol, but has no rules")),
            }
        }
        grammar
    }

    fn canonical<'a>(&'a self, key: &'a SmolStr) -> &'a str {
        self.aliases.get(key).unwrap_or(key)
    }

    fn is_token(&self, key: &str) -> bool {
        key.starts_with(['\'', '"'])
            || self.tokens.contains(key)
            || matches!(key, "error" | "YYEOF" | "YYUNDEF")
    }

    /// Adds a terminal. A literal goes by its bare text, unless another token does.
    fn terminal(&self, key: &str, grammar: &mut Grammar) -> Terminal {
        if key == self.end_of_input.as_deref().unwrap_or("YYEOF") {
            grammar.name_end(key);
        }
        let bare = match key.chars().next() {
            Some('"') => Some(literal_text(key)),
            Some('\'') => Some(key[1..key.len() - 1].to_owned()),
            _ => None,
        };
        let is_free = |bare: &&str| !self.is_token(bare) && !grammar.spellings.contains_key(*bare);
        let text = bare.as_deref().filter(|bare| !bare.is_empty()).filter(is_free).unwrap_or(key);
        grammar.terminal(text)
    }
}

/// Spellings that Bison takes for one symbol get one key: `'\x41'` is `'A'`, but `"\x41"` is not `"A"`.
fn mention(span: Span) -> Mention {
    let key = match span.as_str() {
        "YYerror" => "error".into(),
        character if character.starts_with('\'') => {
            format_smolstr!("'{}'", literal_text(character))
        }
        written => written.into(),
    };
    Mention { key, span }
}

fn bad(message: impl Into<String>, span: &Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_YACC, message).at(span)
}

fn misused(symbol: &Mention, fault: &str) -> Diagnostic {
    Diagnostic::new(codes::BAD_SYMBOL, format!("{} {fault}", quote(&symbol.key))).at(&symbol.span)
}
