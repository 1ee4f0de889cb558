//! The dump of `-d` and `pragma-dump`: settings, symbols, rule trees, lookahead sets and programs.

use std::fmt::{Result, Write};

use super::{Dialect, Edge, NodeId, TerminalSet};
use crate::bytecode::{Instruction, Program};
use crate::diagnostic::quote;
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::Kind;

/// Past this depth a tree's lines are indented no further.
const DEEPEST_INDENT: usize = 40;

impl Dialect {
    pub fn dump(&self) -> String {
        let mut text = String::new();
        let sections = [
            Self::dump_settings,
            Self::dump_symbols,
            Self::dump_trees,
            Self::dump_programs,
            Self::dump_code,
        ];
        // Writing to a string cannot fail.
        let _ = sections.iter().try_for_each(|section| section(self, &mut text));
        text
    }

    fn dump_settings(&self, text: &mut String) -> Result {
        writeln!(text, "Settings")?;
        let entries = self.settings().entries();
        entries
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .try_for_each(|(key, value)| writeln!(text, "  {key} = {value}"))
    }

    fn dump_symbols(&self, text: &mut String) -> Result {
        let mut literals: Vec<_> = self.lexicon.literals().collect();
        literals.sort_by_key(|literal| (literal.terminal, &literal.text));
        writeln!(text, "\nTerminals")?;
        for id in (2..self.terminals.len() as u32).filter(|&id| self.terminals.is_defined(id)) {
            let terminal = Terminal(id);
            let own =
                literals[literals.partition_point(|literal| literal.terminal < terminal)..].iter();
            let shapes = own
                .take_while(|literal| literal.terminal == terminal)
                .map(|literal| quote(&literal.text));
            let pattern =
                self.lexicon.pattern(terminal).map(|it| it.rule.pattern.span.as_str().to_owned());
            let special =
                self.setup.special(terminal).map(|special| format!("({})", special.key()));
            let forms: Vec<_> = shapes.chain(pattern).chain(special).collect();
            writeln!(text, "  {} = {}", self.terminals.name(id), forms.join(" "))?;
        }
        for (id, name) in self.names(Kind::OutTerm).defined() {
            let heading = if self.out_terms.defined().next() == Some((id, name)) {
                "\nOutput terminals\n"
            } else {
                ""
            };
            writeln!(text, "{heading}  {name} = {:?}", self.shape(id).map_or("", |shape| shape))?;
        }
        Ok(())
    }

    fn dump_trees(&self, text: &mut String) -> Result {
        writeln!(text, "\nRule trees")?;
        for id in (1..self.nonterminals.len() as u32).filter(|&id| self.nonterminals.is_defined(id))
        {
            let (nonterminal, trees) = (Nonterminal(id), self.forest.trees(Nonterminal(id)));
            let within = match trees.site {
                Some(site) if !self.forest.is_live(site) => continue,
                Some(site) => format!(" in {}", self.rule_name(site)),
                None => String::new(),
            };
            let empty = if self.analysis.is_nullable(nonterminal) { ", or nothing" } else { "" };
            writeln!(text, "  {}{within}", self.nonterminal_name(nonterminal))?;
            writeln!(
                text,
                "    FIRST: {}{empty}",
                self.show_choice(self.analysis.first(nonterminal))
            )?;
            writeln!(text, "    FOLLOW: {}", self.show_choice(self.analysis.follow(nonterminal)))?;
            for (root, title) in [(trees.head, "rules"), (trees.tail, "left-recursive tails")] {
                if self.forest.is_live(root) {
                    writeln!(text, "    {title}:")?;
                    self.dump_tree(text, root)?;
                }
            }
        }
        Ok(())
    }

    /// One line for each stretch between forks, with the lookahead that chooses it.
    fn dump_tree(&self, text: &mut String, root: NodeId) -> Result {
        let forest = &self.forest;
        let mut pending: Vec<_> = forest.children(root).map(|child| (child, 0)).collect();
        while let Some((first, depth)) = pending.pop() {
            let stretch = std::iter::successors(Some(first), |&node| {
                forest.children(node).next().filter(|_| !forest.is_fork(node))
            });
            let nodes: Vec<_> = stretch.collect();
            let edges: Vec<_> = nodes.iter().map(|&node| self.show_edge(node)).collect();
            write!(text, "      {}{}", "  ".repeat(depth.min(DEEPEST_INDENT)), edges.join(" "))?;
            if forest[first].parent.is_some_and(|parent| forest.is_fork(parent)) {
                let mut lookahead = TerminalSet::default();
                if self.analysis.first_in(self, vec![first], &mut lookahead) {
                    lookahead.absorb(self.analysis.follow(forest[first].owner));
                }
                write!(text, "    on {}", self.show_choice(&lookahead))?;
            }
            writeln!(text)?;
            pending.extend(
                nodes
                    .last()
                    .into_iter()
                    .flat_map(|&last| forest.children(last))
                    .map(|child| (child, depth + 1)),
            );
        }
        Ok(())
    }

    fn dump_programs(&self, text: &mut String) -> Result {
        let starts =
            self.actions.defined().filter_map(|(id, name)| Some((self.programs.start(id)?, name)));
        let mut starts: Vec<_> = starts.collect();
        starts.sort_by_key(|&(start, _)| std::cmp::Reverse(start));
        for program in self.programs.stream() {
            for (line, (_, span)) in program.lines.iter().enumerate() {
                let (index, code) = (
                    program.first_line() + line,
                    program.start_of(line)..program.start_of(line + 1),
                );
                if index == 0 {
                    writeln!(text, "\nPrograms")?;
                }
                while let Some((_, name)) = starts.pop_if(|(start, _)| *start == index) {
                    writeln!(text, "  #{name}")?;
                }
                let is_blank = program.code[code.clone()].iter().all(|&it| it == Instruction::Nop);
                writeln!(text, "  {index:>5}  {}", if is_blank { "nop" } else { span.as_str() })?;
                program.list(code, &self.programs, text)?;
            }
        }
        Ok(())
    }

    /// The bytecode of the guards, the named templates, and the rules' templates and actions.
    fn dump_code(&self, text: &mut String) -> Result {
        let guards = self.lexicon.patterns().flat_map(|token| {
            token
                .conditions
                .iter()
                .map(|it| (format!("the guard of {}", token.rule.name.as_str()), &**it))
        });
        let templates = (0..self.programs.template_names.entries.len())
            .filter_map(|id| self.programs.template(id));
        let templates =
            templates.map(|it| (format!("the template {}", it.name.as_str()), &*it.body));
        let effects = self.forest.live_nodes().filter_map(|node| match &self.forest[node].edge {
            Edge::Effect(program) => {
                Some((format!("in {}: {}", self.rule_name(node), self.show_edge(node)), &**program))
            }
            _ => None,
        });
        let programs: Vec<(String, &Program)> = guards.chain(templates).chain(effects).collect();
        for (index, (title, program)) in programs.into_iter().enumerate() {
            writeln!(text, "{}  {title}", if index == 0 { "\nCode\n" } else { "" })?;
            program.list(0..program.code.len(), &self.programs, text)?;
        }
        Ok(())
    }
}
