//! What one `def…` or `undef…` instruction says, read by the code that reads a language file.

use super::Asked;
use crate::diagnostic::{Diagnostic, Span};
use crate::notation::{self, Definition, Kind, Opcode, Removal, classic};
use crate::translate::parser::Parts;
use crate::translate::{values, vm};

/// `texts` are the instruction's values.
pub(super) fn read(
    asked: &Asked,
    texts: &[Span],
    parts: &Parts,
) -> Result<Vec<Definition>, Vec<Diagnostic>> {
    let (Some(first), Some(last), limits) = (texts.first(), texts.last(), &parts.limits) else {
        return Ok(Vec::new());
    };
    let name = || classic::name(first.clone()).map_err(|error| vec![error]);
    let production = || classic::production(first.clone()).map_err(|error| vec![error]);
    let word = || classic::plain_shape(last.trim());
    let shape = || match asked.values[texts.len() - 1].kind() {
        values::Kind::Identifier => classic::plain_shape(last.clone()),
        _ => classic::coded_shape(last.clone()),
    };
    let definition = match asked.opcode {
        Opcode::DefIns => return notation::parse_lines(first, limits),
        Opcode::DefRule => return notation::parse_rules(first, limits),
        Opcode::DefToken => return notation::parse_tokens(first, limits),
        Opcode::DefTemplate => return notation::parse_templates(first, limits),
        Opcode::DefName(kind) => Definition::Name(kind, name()?),
        Opcode::DefProd => Definition::Production(production()?),
        Opcode::DefKwd => Definition::Keyword { terminal: name()?, shape: word() },
        Opcode::DefSymb => Definition::Symbol { terminal: name()?, shape: shape() },
        Opcode::DefOutShp => Definition::OutShape { name: name()?, shape: shape() },
        Opcode::SetLang => Definition::Setting { key: first.trim(), value: last.trim() },
        Opcode::DefTermKwd => {
            return Ok(vec![
                Definition::Name(Kind::Terminal, name()?),
                Definition::Keyword { terminal: name()?, shape: word() },
            ]);
        }
        Opcode::UndefRule => {
            let remove = |definition| match definition {
                Definition::Rule(rule) => Definition::Remove(Removal::Rule(rule)),
                other => other,
            };
            return Ok(notation::parse_rules(first, limits)?.into_iter().map(remove).collect());
        }
        Opcode::UndefName(kind) => Definition::Remove(Removal::Name(kind, name()?)),
        Opcode::UndefProd => Definition::Remove(Removal::Production(production()?)),
        Opcode::UndefKwd => Definition::Remove(Removal::Keyword(word())),
        Opcode::UndefSymb => Definition::Remove(Removal::Symbol(shape())),
        Opcode::UndefOutShp => Definition::Remove(Removal::OutShape(name()?)),
        Opcode::UndefToken => Definition::Remove(Removal::Token(name()?)),
        _ => {
            let index = vm::integer(asked.values[0], &parts.heap).map_err(|error| vec![error])?;
            Definition::Remove(Removal::Instruction(index, first.clone()))
        }
    };
    Ok(vec![definition])
}
