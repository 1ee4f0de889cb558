//! Labels, lookahead and places stay right while the window moves over a long source.

use fastrand::Rng;

use super::{agreed, load, pick, seeds};
use crate::cases::{Way, code_and_place};

const LANGUAGE: &str = r#"
[Language]
Lookahead = 2
CommentStart1 = (*
CommentEnd1 = *)
[Tokens]
call   = /[a-zé]+/ before /\s*!/
name   = /[a-zé]+/
braces = /\{/ balanced /\}/
[Rules]
Items = (Set | Spelt | Block | x:braces `${x|length};` | x:call "!" `${x}!`)*
Set   = a:name "=" b:name `${b}=${a};`
Spelt = name ":" all:name* "." `${all|length};`
Block = "<" tag:name inner:Items ">" `<${tag}>${inner}</${tag}>`
"#;

/// Lets the source switch languages, so that the skipped text is kept to be lexed again.
const SWITCH: &str =
    r#"Block = "@" { locdef; defrule `Block = "%" \`%\``; locuse } Items "@@" { locend }"#;

struct Writer<'a> {
    rng: &'a mut Rng,
    source: String,
    target: String,
}

impl Writer<'_> {
    /// Mostly short, and now and then longer than the window.
    fn length(&mut self) -> usize {
        if self.rng.u16(..700) == 0 { self.rng.usize(..90_000) } else { self.rng.usize(1..8) }
    }

    fn gap(&mut self) -> String {
        let filler = pick(self.rng, &[" ", "\n", "\t"]).repeat(self.length() + 1);
        if self.rng.u8(..5) == 0 { format!("(*é{filler}*)") } else { filler }
    }

    fn name(&mut self) -> String {
        format!("{}z", pick(self.rng, &["a", "b", "é"]).repeat(self.length() / 2))
    }

    fn items(&mut self, count: usize, switches: bool) {
        for _ in 0..count {
            let (a, b, gap) = (self.name(), self.name(), self.gap());
            let (source, target) = match self.rng.u8(..12) {
                0..2 => {
                    let all = format!("{a}{gap}{b}");
                    (format!("x: {all} ."), format!("{};", all.chars().count()))
                }
                2 => (format!("{{{a}{{}}}}"), format!("{};", a.chars().count() + 4)),
                3 => (format!("{a} !"), format!("{a}!")),
                4 if count > 1 => {
                    self.source += &format!("<{a}{gap}");
                    self.target += &format!("<{a}>");
                    self.items(count / 40, switches);
                    (">".to_owned(), format!("</{a}>"))
                }
                5 if switches => (format!("@{gap}% @@"), "%".to_owned()),
                _ => (format!("{a}{gap}={b}"), format!("{b}={a};")),
            };
            let gap = self.gap();
            self.source.extend([source, gap]);
            self.target += &target;
        }
    }
}

#[test]
fn a_long_source_translates_and_its_last_error_has_its_place() {
    for mut rng in seeds(2) {
        let switches = rng.get_seed() % 2 == 0;
        let text = format!("{LANGUAGE}{}", if switches { SWITCH } else { "" });
        let language = load(&text).unwrap();
        let mut writer = Writer { rng: &mut rng, source: String::new(), target: String::new() };
        while writer.source.len() < 200_000 {
            writer.items(200, switches);
        }
        let Writer { mut source, target, .. } = writer;
        let outcome = agreed(&[Way::Plain, Way::Scanner, Way::Trickle], &language, &text, &source);
        assert!(outcome.target == Some(target), "{:?}", outcome.reported);

        source += "x ";
        let column = source.rsplit('\n').next().unwrap().chars().count() + 1;
        let place = format!("E303 {}:{column}", source.split('\n').count());
        let outcome = Way::Plain.run(&language, &(source + "."));
        assert_eq!(code_and_place(&outcome.reported[0]), place);
    }
}
