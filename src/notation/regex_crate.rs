//! The two steps in which `regex-syntax` reads a regex, with our settings.

use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{self, Hir};

pub(super) fn parse(text: &str) -> Result<Ast, Box<ast::Error>> {
    Ok(ast::parse::ParserBuilder::new().nest_limit(64).build().parse(text)?)
}

pub(super) fn translate(text: &str, tree: &Ast) -> Result<Hir, Box<hir::Error>> {
    Ok(hir::translate::TranslatorBuilder::new().multi_line(true).build().translate(text, tree)?)
}
