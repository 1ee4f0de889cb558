//! What can come at the end of an unfinished source, for an editor.

use super::lexer::Input;
use super::parser::Coming;
use super::run::{Audience, Run};
use super::{Basis, Options};

impl Basis {
    /// Reads `before` by one pass, repairing its errors, and tells what could come next under the
    /// syntax then in force. Nothing if an error that cannot be repaired comes first.
    #[cfg_attr(not(feature = "lsp"), allow(dead_code, reason = "only an editor asks"))]
    pub fn coming_after(&self, before: &str, pass: usize, options: &Options) -> Option<Coming> {
        let (options, mut coming) = (&options.clone().keep_going(true), None);
        let basis = &self.with_variables(options).ok()?;
        let run = Run { basis, options, passes: self.dialect.setup().passes.get(pass..=pass)? };
        let (target, notify) = (&mut std::io::sink(), &mut |_: super::Notice| {});
        let text = before.strip_prefix('\u{feff}').unwrap_or(before).replace("\r\n", "\n");
        let input =
            |heap: &mut super::values::Heap| Input::of_value(options.name(), heap.string(&text));
        // The source is unfinished, so it is no news that the run fails.
        let _ =
            run.read_noting(input, Audience::new(target, notify), Some(&mut coming), |_, _| Ok(()));
        coming
    }
}

#[cfg(test)]
mod tests {
    use crate::notation::Kind;
    use crate::{Loader, Options};

    const LANGUAGE: &str = r#"
[Language]
Lookahead = 2
[Tokens]
name = /[a-z]+/
word = /'[a-z]+'/ string
[Rules]
Program   = Statement*
Statement = "say" Value ";" | "{" { scopebegin } Statement* "}" { scopeend }
          | name "=" Value ";" | Call ";"
          | "macro" { macro Statement } (w:word { literal w })+ "=>" body:Statement { endmacro body }
Call      = name "(" ")"
Value     = name | word
"#;

    fn coming(before: &str) -> String {
        let language = Loader::new().text("test.lng", LANGUAGE).unwrap();
        let coming = language.basis.coming_after(before, 0, &Options::new()).unwrap();
        let dialect = &coming.dialect;
        let phrases =
            coming.phrases.iter().map(|it| dialect.names(Kind::Nonterminal).name(it.0).into());
        let mut words = dialect.show_terminals(coming.terminals.iter());
        words.sort();
        words.extend(phrases);
        words.join(" ")
    }

    #[test]
    fn what_can_come_follows_the_stack_the_macros_and_the_repairs() {
        assert_eq!(coming("say "), "name word Value");
        assert_eq!(coming("x "), "`(` `=`");
        let in_block = "`hi` `macro` `say` `{` `}` name Statement";
        assert_eq!(coming("{ macro 'hi' => say a; "), in_block);
        assert_eq!(coming("say say; { macro 'hi' => say a;\r\nsay = ;\r\n"), in_block);
        let outside = "`macro` `say` `{` name the end of input Statement";
        assert_eq!(coming("{ macro 'hi' => say a; }"), outside);
    }
}
