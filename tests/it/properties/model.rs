//! Random translation grammars, and their text in both notations.

use fastrand::Rng;

use super::pick;

/// Two keywords, a symbol and an integer, which the grammars call `n`.
pub const TERMINALS: [&str; 4] = ["a", "b", "+", "7"];
pub const NONTERMINALS: usize = 3;

/// Programs that each add one to `@count` and write it, by different shortcuts of the engine.
const COUNTERS: [&str; 3] = [
    "inc @count; put @count",
    "push @count; push 1; pop r0; add s0, r0; pop r1; put r1; copy @count, r1",
    r#"call "count""#,
];

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Terminal(usize),
    Nonterminal(usize),
    /// The mark is `?`, `*`, `+` or nothing.
    Group(Vec<Vec<Item>>, &'static str),
    /// Writes a digit, and then these labels in brackets.
    Write(usize, Vec<usize>),
    Count(usize),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Item {
    pub label: Option<usize>,
    pub kind: Kind,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    pub head: usize,
    pub items: Vec<Item>,
}

/// What the rules may hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Style {
    /// Terminals and nonterminals alone.
    Bare,
    /// Actions and output too: all that a classic production can say.
    Classic,
    /// Groups and labels too.
    Short,
}

struct Maker<'a> {
    rng: &'a mut Rng,
    style: Style,
    labels: usize,
}

impl Maker<'_> {
    fn items(&mut self, depth: usize) -> Vec<Item> {
        let length = pick(self.rng, &[0, 1, 1, 2, 2, 3, 3, 4]);
        (0..length).map(|index| self.item(depth, index == 0)).collect()
    }

    fn item(&mut self, depth: usize, is_first: bool) -> Item {
        let is_effect =
            self.style != Style::Bare && self.rng.u8(..if is_first { 12 } else { 4 }) == 0;
        let kind = match self.rng.u8(..10) {
            roll if is_effect && roll < 3 => Kind::Count(self.rng.usize(..COUNTERS.len())),
            _ if is_effect => self.write(),
            0..2 if self.style == Style::Short && depth < 2 => {
                let mark = pick(self.rng, &["", "?", "*", "+"]);
                let count = if mark.is_empty() { 2 } else { self.rng.usize(1..=2) };
                Kind::Group((0..count).map(|_| self.items(depth + 1)).collect(), mark)
            }
            2..5 => Kind::Nonterminal(self.rng.usize(..NONTERMINALS)),
            _ => Kind::Terminal(self.rng.usize(..TERMINALS.len())),
        };
        Item { label: if is_effect { None } else { self.label() }, kind }
    }

    fn label(&mut self) -> Option<usize> {
        (self.style == Style::Short && self.rng.bool()).then(|| {
            self.labels += 1;
            self.labels - 1
        })
    }

    fn write(&mut self) -> Kind {
        Kind::Write(
            self.rng.usize(..10),
            (0..self.labels).filter(|_| self.rng.u8(..4) > 0).collect(),
        )
    }
}

impl Rule {
    pub fn random(rng: &mut Rng, head: usize, style: Style) -> Self {
        let (mut maker, mut items) = (Maker { rng, style, labels: 0 }, Vec::new());
        if maker.rng.u8(..5) == 0 {
            items.push(Item { label: maker.label(), kind: Kind::Nonterminal(head) });
        }
        items.extend(maker.items(0));
        if style != Style::Bare && maker.rng.u8(..4) > 0 {
            items.push(Item { label: None, kind: maker.write() });
        }
        Self { head, items }
    }

    pub fn is_left_recursive(&self) -> bool {
        self.items.first().is_some_and(|first| first.kind == Kind::Nonterminal(self.head))
    }

    /// As a line of `[Rules]`, or without its labels, templates and actions.
    pub fn short(&self, in_full: bool) -> String {
        format!("N{} = {}", self.head, sequence(&self.items, in_full))
    }

    pub fn classic(&self) -> String {
        let symbols = self.items.iter().map(|item| match item.kind {
            Kind::Terminal(3) => "(n)".to_owned(),
            Kind::Terminal(terminal) => format!("(t{terminal})"),
            Kind::Nonterminal(nonterminal) => format!("[N{nonterminal}]"),
            Kind::Write(digit, _) => format!("<{digit}>"),
            _ => "{count}".to_owned(),
        });
        format!("N{} ::= {}", self.head, symbols.collect::<String>())
    }
}

fn sequence(items: &[Item], in_full: bool) -> String {
    let show = |item: &Item| {
        let label = item.label.filter(|_| in_full).map(|label| format!("x{label}:"));
        let text = match &item.kind {
            Kind::Terminal(3) => "n".to_owned(),
            Kind::Terminal(terminal) => format!("\"{}\"", TERMINALS[*terminal]),
            Kind::Nonterminal(nonterminal) => format!("N{nonterminal}"),
            Kind::Group(alternatives, mark) => {
                let inner: Vec<_> = alternatives.iter().map(|it| sequence(it, in_full)).collect();
                format!("({}){mark}", inner.join("| "))
            }
            _ if !in_full => return String::new(),
            Kind::Write(digit, labels) => {
                let values: String = labels.iter().map(|it| format!("[${{x{it}}}]")).collect();
                format!("`{digit}{values}`")
            }
            Kind::Count(variant) => format!("{{ {} }}", COUNTERS[*variant]),
        };
        format!("{}{text} ", label.unwrap_or_default())
    };
    items.iter().map(show).collect()
}

#[derive(Debug, Clone)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    pub k: usize,
    pub extended: bool,
    /// It is written in `[Productions]`.
    pub classic: bool,
}

impl Grammar {
    /// Every nonterminal derives some word.
    pub fn random(rng: &mut Rng, style: Style) -> Self {
        let classic = style == Style::Classic || (style == Style::Bare && rng.bool());
        loop {
            let mut grammar =
                Self { rules: Vec::new(), k: rng.usize(1..=3), extended: false, classic };
            for head in 0..NONTERMINALS {
                for _ in 0..pick(rng, &[1, 2, 2, 3]) {
                    grammar.add(Rule::random(rng, head, style));
                }
            }
            if grammar.is_productive() {
                return grammar;
            }
        }
    }

    /// Adds a rule unless one has the same terminals and nonterminals.
    pub fn add(&mut self, rule: Rule) -> bool {
        let is_new = self.rules.iter().all(|other| other.short(false) != rule.short(false));
        self.rules.extend(is_new.then_some(rule));
        is_new
    }

    fn is_productive(&self) -> bool {
        fn derives(items: &[Item], known: &[bool]) -> bool {
            items.iter().all(|item| match &item.kind {
                Kind::Nonterminal(nonterminal) => known[*nonterminal],
                Kind::Group(inner, _) => inner.iter().all(|items| derives(items, known)),
                _ => true,
            })
        }
        let mut known = [false; NONTERMINALS];
        for rule in self.rules.iter().cycle().take(NONTERMINALS * self.rules.len()) {
            known[rule.head] |= derives(&rule.items, &known);
        }
        known == [true; NONTERMINALS]
    }

    pub fn spell(&self, rule: &Rule) -> String {
        if self.classic { rule.classic() } else { rule.short(true) }
    }

    pub fn text(&self) -> String {
        let rules: Vec<_> = self.rules.iter().map(|rule| self.spell(rule)).collect();
        let lines = |line: fn(usize) -> String| (0..10).map(line).collect::<Vec<_>>().join("\n");
        format!(
            "[Language]\nStartingSymbol = N0\nLookahead = {}\nExtended = {}\nIntName = n\n\
             [Terminals]\nt0\nt1\nt2\nn\n[Keywords]\nt0 = a\nt1 = b\n[Symbols]\nt2 = +\n\
             [Nonterminals]\nN0\nN1\nN2\n[OutTerms]\n{}\n[OutShapes]\n{}\n\
             [Actions]\ncount\n[Instructions]\n#count\ninc @count\nput @count\nreturn\n[{}]\n{}\n",
            self.k,
            self.extended,
            lines(|digit| digit.to_string()),
            lines(|digit| format!("{digit} = {digit}")),
            if self.classic { "Productions" } else { "Rules" },
            rules.join("\n"),
        )
    }

    /// A word of the language or the start of one, which is then often damaged.
    pub fn word(&self, rng: &mut Rng) -> Vec<usize> {
        const LONGEST: usize = 12;
        let start = Kind::Nonterminal(0);
        let (mut word, mut pending) = (Vec::new(), vec![&start]);
        for _ in 0..5 * LONGEST {
            let Some(kind) = pending.pop().filter(|_| word.len() < LONGEST) else { break };
            let (choices, rounds): (Vec<_>, _) = match kind {
                Kind::Terminal(terminal) => {
                    word.push(*terminal);
                    continue;
                }
                Kind::Nonterminal(head) => {
                    let rules = self.rules.iter().filter(|rule| rule.head == *head);
                    (rules.map(|rule| &rule.items).collect(), 1)
                }
                Kind::Group(inner, mark) => {
                    let (least, most) = rounds(mark);
                    (inner.iter().collect(), rng.usize(least..=most.min(3)))
                }
                _ => continue,
            };
            for items in (0..rounds).filter_map(|_| rng.choice(&choices)) {
                pending.extend(items.iter().rev().map(|item| &item.kind));
            }
        }
        let (at, terminal) = (rng.usize(..=word.len()), rng.usize(..TERMINALS.len()));
        match rng.u8(..6) {
            0 => word.insert(at, terminal),
            1 => word.truncate(at),
            2 if at < word.len() => word[at] = terminal,
            _ => {}
        }
        word
    }
}

/// The least and the most times that a group is gone through.
pub fn rounds(mark: &str) -> (usize, usize) {
    match mark {
        "?" => (0, 1),
        "*" => (0, usize::MAX),
        "+" => (1, usize::MAX),
        _ => (1, 1),
    }
}

/// Token `i` stands in column `2 * i + 1`.
pub fn source(word: &[usize]) -> String {
    word.iter().map(|&terminal| TERMINALS[terminal]).collect::<Vec<_>>().join(" ")
}
