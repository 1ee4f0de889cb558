//! A language file as a plain grammar: its rules without actions and output.
//!
//! Each group becomes a nonterminal, whose rules are numbered after the author's own. Groups with
//! the same structure share one, or a bottom-up method would have to tell them apart.

use foldhash::{HashMap, HashSet};
use smol_str::{SmolStr, format_smolstr};

use super::{Faults, levels};
use crate::Limit;
use crate::diagnostic::{Diagnostic, Span, Text, codes};
use crate::grammar::{Nonterminal, RuleId, Symbol, Terminal};
use crate::language::{Dialect, NodeId};
use crate::matching::is_word_character;
use crate::notation::file::{self, File, Opener};
use crate::notation::{Definition, Kind, Repeat};
use crate::workbench::grammar::Origin;
use crate::workbench::link::Link;
use crate::workbench::precedence::Operand;
use crate::workbench::{Grammar, Options};

pub(super) fn read(file: &File, opener: Opener, options: &Options, faults: &mut Faults) -> Grammar {
    let (mut contents, limits) = (file::read(file, opener, &options.limits), &options.limits);
    // The rule trees must start there too.
    contents.definitions.extend(options.start.as_ref().map(|start| {
        let [key, value] = ["StartingSymbol", start].map(|it| Text::new("--start", it).whole());
        Definition::Setting { key, value }
    }));
    let mut found = contents.errors;
    let mut dialect = None;
    if !found.iter().any(|error| error.is(codes::INCLUDE) || error.is(codes::ENCODING)) {
        let (loaded, more) = Dialect::load(contents.definitions, !found.is_empty(), limits);
        // Whether it is kind is a verdict here, and actions are of no concern.
        found.extend(more.into_iter().filter(|fault| fault.is_error() && !is_verdict(fault)));
        dialect = Some(loaded).filter(|_| found.is_empty());
    }
    for fault in found {
        faults.add(if fault.place().is_some() { fault } else { fault.at(file.text.span(0..0)) });
    }
    dialect.map(convert).unwrap_or_default()
}

fn is_verdict(fault: &Diagnostic) -> bool {
    let codes = [codes::CONFLICT, codes::LEFT_RECURSION, codes::EMPTY_BRANCH];
    fault.is_over(Limit::Analysis.flag()) || codes.into_iter().any(|code| fault.is(code))
}

/// A right side with the grammar's nonterminals, and still with the dialect's terminals.
type Right = Vec<Symbol>;

struct Draft {
    left: Nonterminal,
    right: Right,
    span: Span,
    end: NodeId,
}

/// What makes two groups the same.
#[derive(PartialEq, Eq, Hash)]
struct Structure {
    mark: &'static str,
    greedy: bool,
    rights: Vec<Right>,
    operands: Vec<Option<Operand>>,
}

struct Converter<'a> {
    dialect: &'a Dialect,
    grammar: Grammar,
    symbols: HashMap<Symbol, Symbol>,
    /// The nonterminal of each kind of group, and where its rules begin among the `helpers`.
    groups: HashMap<Structure, (Nonterminal, usize)>,
    /// The nonterminal of each kind of `x ++ s`, by its parts.
    lists: HashMap<(bool, Vec<Right>), Nonterminal>,
    group_counts: HashMap<SmolStr, usize>,
    helpers: Vec<Draft>,
    /// The ends of groups' alternatives, each with its rule among the `helpers`.
    helper_ends: Vec<(NodeId, usize)>,
}

fn convert(dialect: Dialect) -> Grammar {
    let forest = &dialect.forest;
    let (grammar, symbols, groups, lists, group_counts, helpers, helper_ends) = Default::default();
    let mut converter = Converter {
        dialect: &dialect,
        grammar,
        symbols,
        groups,
        lists,
        group_counts,
        helpers,
        helper_ends,
    };
    for (nonterminal, name) in dialect.named_nonterminals() {
        let own =
            converter.fresh(name.replace(|c: char| c.is_whitespace() || c == '|', "_").into());
        converter.symbols.insert(nonterminal.into(), own.into());
    }
    let (mut drafts, mut rules) = (Vec::new(), HashMap::default());
    for (end, rule) in forest.live_nodes().filter_map(|end| Some((end, forest.rule(end)?))) {
        let left = converter.nonterminal(rule.head);
        let (right, span) = (converter.right(end), rule.body.span.clone());
        drafts.push(Draft { left, right, span, end });
        rules.insert(end, RuleId(drafts.len() as u32));
    }
    let number = |index| RuleId((drafts.len() + index + 1) as u32);
    rules.extend(converter.helper_ends.iter().map(|&(end, index)| (end, number(index))));
    drafts.append(&mut converter.helpers);

    converter.add_terminals(&drafts);
    let start = dialect.setup().passes.last().map(|&start| converter.nonterminal(start));
    let Converter { mut grammar, symbols, .. } = converter;
    let mut ends = Vec::new();
    for Draft { left, right, span, end } in drafts {
        let own = |symbol: Symbol| symbol.terminal().map_or(symbol, |_| symbols[&symbol]);
        ends.push((grammar.rule(left, right.into_iter().map(own).collect(), span), end));
    }
    grammar.precedence = levels::precedences(&dialect, &symbols, &ends);
    start.inspect(|&start| grammar.cfg.set_start(start));
    grammar.origin = Origin::Language(Box::new(Link::new(dialect, symbols, rules)));
    grammar
}

impl Converter<'_> {
    fn fresh(&mut self, mut name: SmolStr) -> Nonterminal {
        while self.grammar.find_nonterminal(&name).is_some() {
            name = format_smolstr!("{name}'");
        }
        self.grammar.nonterminal(&name)
    }

    /// The grammar's nonterminal for one of the dialect's.
    fn nonterminal(&mut self, theirs: Nonterminal) -> Nonterminal {
        if let Some(&Symbol::Nonterminal(own)) = self.symbols.get(&theirs.into()) {
            return own;
        }
        let own = self.group(theirs);
        self.symbols.insert(theirs.into(), own.into());
        own
    }

    /// The symbols on the way to `end`. A group's own nonterminal at their start is left out.
    fn right(&mut self, end: NodeId) -> Right {
        let forest = &self.dialect.forest;
        let is_round =
            forest.group(forest[end].owner).is_some() && forest.is_tail_root(forest.root_of(end));
        self.row(&self.dialect.symbols_before(end)[usize::from(is_round)..])
    }

    fn row(&mut self, symbols: &[Symbol]) -> Right {
        let own =
            |&it: &Symbol| it.nonterminal().map_or(it, |inner| self.nonterminal(inner).into());
        symbols.iter().map(own).collect()
    }

    /// `x ++ s` is `L -> x H` with `H -> s L | ε`. So `L` needs its name before its rules are known,
    /// and gets it by what stands on the way from `L` back to `L`.
    fn list(&mut self, helper: Nonterminal, greedy: bool) -> Nonterminal {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let (mut parts, mut inner) = (Vec::new(), Some(helper));
        while let Some(end) = inner.and_then(|it| forest.ends(forest.trees(it).head).min()) {
            let mut symbols = dialect.symbols_before(end);
            inner = symbols.pop().and_then(Symbol::nonterminal).filter(|&it| it != helper);
            parts.push(self.row(&symbols));
        }
        let key = (greedy, parts);
        let own = self.lists.get(&key).copied().unwrap_or_else(|| {
            let rule = dialect.rule_name(forest.trees(helper).head);
            let name = self.group_name(rule, &key.1[..1], Repeat::Separated);
            self.fresh(name)
        });
        self.lists.insert(key, own);
        self.symbols.insert(helper.into(), own.into());
        own
    }

    /// `x?` is `H -> x | ε`, `x*` is `H -> H x | ε`, and `x+` is `H -> x | H x`.
    fn group(&mut self, helper: Nonterminal) -> Nonterminal {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let trees = forest.trees(helper);
        let repeat = forest.group(helper).map_or(Repeat::Once, |group| group.repeat);
        let greedy = forest.group(helper).is_some_and(|group| group.greedy);
        let list = (repeat == Repeat::Separated).then(|| self.list(helper, greedy));
        let mut ends: Vec<_> = forest.ends(trees.head).collect();
        ends.extend(forest.ends(trees.tail).filter(|_| repeat == Repeat::Any));
        ends.sort_unstable();
        let rights: Vec<_> = ends.iter().map(|&end| self.right(end)).collect();
        let operands = ends.iter().map(|&end| levels::operand(forest, end)).collect();
        let key = Structure { mark: repeat.mark(), greedy, rights, operands };
        let (left, first) = self.groups.get(&key).copied().unwrap_or_else(|| {
            let left = list.unwrap_or_else(|| {
                let name = self.group_name(dialect.rule_name(trees.head), &key.rights, repeat);
                self.fresh(name)
            });
            let first = self.helpers.len();
            for again in
                [false, true].into_iter().take(1 + usize::from(repeat == Repeat::AtLeastOnce))
            {
                for (&end, right) in ends.iter().zip(&key.rights) {
                    let recurs = again || forest.is_tail_root(forest.root_of(end));
                    let right = recurs.then_some(left.into()).into_iter().chain(right.clone());
                    let draft = |span: &Span| Draft {
                        left,
                        right: right.collect(),
                        span: span.clone(),
                        end,
                    };
                    self.helpers.extend(forest[end].span.as_ref().map(draft));
                }
            }
            self.groups.insert(key, (left, first));
            (left, first)
        });
        self.helper_ends.extend(ends.into_iter().zip(first..));
        left
    }

    /// `Item*` for one named symbol, and otherwise `Rule.1*`, after the rule that has it first.
    fn group_name(&mut self, rule: &str, rights: &[Right], repeat: Repeat) -> SmolStr {
        let mut symbols = rights.iter().flatten();
        let only = symbols.next().filter(|_| symbols.next().is_none() && repeat != Repeat::Once);
        let name = only.map(|&only| match only {
            Symbol::Terminal(terminal) => self.dialect.terminal_name(terminal),
            Symbol::Nonterminal(own) => self.grammar.cfg.name(own),
        });
        if let Some(name) = name.filter(|name| name.chars().all(is_word_character)) {
            return format_smolstr!("{name}{}", repeat.mark());
        }
        let count = self.group_counts.entry(rule.into()).or_default();
        *count += 1;
        format_smolstr!("{}.{count}{}", rule.replace(' ', "_"), repeat.mark())
    }

    /// A literal goes by its text. A named terminal can also be written as any of its shapes.
    fn add_terminals(&mut self, drafts: &[Draft]) {
        let (dialect, grammar) = (self.dialect, &mut self.grammar);
        let eof = dialect.setup().eof();
        let symbols = drafts.iter().flat_map(|draft| &draft.right);
        let mut used =
            Vec::from_iter(symbols.filter_map(|it| it.terminal()).collect::<HashSet<_>>());
        used.sort_unstable();
        if used.contains(&eof) {
            grammar.name_end(if eof == Terminal::END { "eof" } else { dialect.terminal_name(eof) });
        }
        self.symbols.insert(eof.into(), Terminal::END.into());
        let (spellings, names) = (dialect.spellings(), dialect.names(Kind::Terminal));
        for terminal in used.into_iter().filter(|&terminal| terminal != eof) {
            let name = dialect.terminal_name(terminal);
            let is_free =
                |text: &&str| names.get(text).is_none() && grammar.find_terminal(text).is_none();
            let text = spellings
                .get(&terminal)
                .copied()
                .filter(|_| names.get(name).is_none())
                .filter(is_free);
            self.symbols.insert(terminal.into(), grammar.terminal(text.unwrap_or(name)).into());
        }
        for literal in dialect.lexicon.literals() {
            if let Some(&Symbol::Terminal(own)) = self.symbols.get(&literal.terminal.into()) {
                grammar.alias(&literal.text, own);
            }
        }
    }
}
