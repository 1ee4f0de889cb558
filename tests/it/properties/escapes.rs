//! Any text, written through an escape by any route, reads back as it was. A macro changes nothing.

use extra::Language;
use fastrand::Rng;

use super::{load, pick, seeds};

const PIECES: [&str; 36] = [
    "a", "b", "é", "ß", "😀", " ", "\t", "\n", "&", "&amp;", "<", ">", "]]>", "'", "\"", "\\", "%",
    "%41", "+", ",", ",", "-", "-", "!", "?", "`", "$", "$x", "${1+1}", "{", "}", "#", "^", "~",
    "ø\u{80}", "\u{2028}",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..8)).map(|_| pick(rng, &PIECES)).collect()
}

/// A way to write the text between `«` and `»`, and what it does to the text.
type Route = (&'static str, fn(&str) -> String);

const ROUTES: [Route; 7] = [
    ("x:text `${x}`", str::to_owned),
    ("x:text { for c in x|split(\"\") { emit c } }", str::to_owned),
    ("x:Text `${x}`", str::to_owned),
    ("x:Text `${x|upper}`", str::to_uppercase),
    ("x:Text `${x|slice(1, 4)}`", |text| text.chars().skip(1).take(3).collect()),
    ("x:text `${same(x)}`", str::to_owned),
    ("x:text `${[x, x]|join(\"\")}`", |text| text.repeat(2)),
];

/// Each route between this fixed text must give what `read` turns back into the text.
fn check(escape: &str, [before, after]: [&str; 2], read: impl Fn(&str) -> Option<String>) {
    for (route, change) in ROUTES {
        let language = load(&format!(
            "[Language]\nEscape = {escape}\n[Tokens]\nraw = /«(?<inner>[^»]*)»/\n\
             [Templates]\nsame(x) = `${{x}}`\n\
             [Rules]\nS = `{before}` {route} `{after}`\n\
             Text = x:text `${{x}}`\ntext = x:raw {{ return x.inner }}"
        ))
        .unwrap();
        for mut rng in seeds(40) {
            let text = text(&mut rng);
            let target = language.translate_str(&format!("«{text}»")).unwrap();
            assert_eq!(read(&target), Some(change(&text)), "{route} wrote {target:?}");
        }
    }
}

#[test]
fn xml_content() {
    check("xml", ["<a>", "</a>"], |target| {
        let document = roxmltree::Document::parse(target).ok()?;
        Some(document.root_element().text().unwrap_or_default().to_owned())
    });
}

#[test]
fn xml_attributes() {
    for around in [["<a t='", "'/>"], ["<a t=\"", "\"/>"]] {
        check("xml", around, |target| {
            let document = roxmltree::Document::parse(target).ok()?;
            let element = Some(document.root_element()).filter(|it| it.attributes().len() == 1)?;
            Some(element.attribute("t")?.to_owned())
        });
    }
}

#[test]
fn json_strings() {
    check("json", ["\"", "\""], |target| serde_json::from_str(target).ok());
}

#[test]
fn latex_forms_no_ligature_across_values() {
    let language = load(
        "[Language]\nEscape = latex\nSkipWhiteChars = No\n[Tokens]\nc = /./\n\
         [Rules]\nS = (x:c `${x}` | \"#\" x:One `${x}`)*\nOne = x:c `${x}`",
    )
    .unwrap();
    for mut rng in seeds(100) {
        let pieces = [",", "#,", "-", "#-", "!", "?", "`", "'", "<", ">", "a"];
        let source: String = (0..12).map(|_| pick(&mut rng, &pieces)).collect();
        let target = language.translate_str(&source).unwrap();
        let ligatures = [",,", "--", "!`", "?`", "``", "''", "<<", ">>"];
        assert!(!ligatures.iter().any(|it| target.contains(it)), "{source} gave {target}");
        let count = |text: &str| text.matches([',', '-']).count();
        assert_eq!(count(&target), count(&source), "{source} gave {target}");
    }
}

fn with_macros(escape: &str) -> Language {
    load(&format!(
        r#"
[Language]
Escape = {escape}
[Tokens]
name = /[a-z]+/
kind = /[A-Z][a-z]*/
raw  = /«(?<inner>[^»]*)»/
[Rules]
Program   = Statement*
Statement = "say" `<p>` Text `</p>`
          | "tag" `<a t='` v:Value `${{v}}` Text `'/>`
          | "loud" t:Text `${{t|upper}}`
          | "cut" t:Text `${{t|slice(1)|trim}}`
          | "indent" s:Statement `${{s|replace(/\n/, "\n  ")}}`
          | "address" v:Value `${{v|url}}`
          | "{{" {{ scopebegin }} Statement* "}}" {{ scopeend }}
          | "macro" {{ macro Statement }} Part+ "=>" body:Statement {{ endmacro body }}
Part      = w:raw {{ literal w.inner }} | x:name ":" k:kind {{ hole x, k }}
Text      = s:raw `${{s.inner}}`
Value     = s:raw {{ return s.inner }}
"#
    ))
    .unwrap()
}

/// Some statements, in which `$t` is a text and `$v` a value.
fn body(rng: &mut Rng, depth: u8) -> String {
    let or_text = |rng: &mut Rng, hole: &str| match rng.bool() {
        true => hole.to_owned(),
        false => format!("«{}»", text(rng)),
    };
    let statement = |rng: &mut Rng| match rng.u8(..7) {
        0 => format!("tag {} {}", or_text(rng, "$v"), or_text(rng, "$t")),
        1 => format!("address {}", or_text(rng, "$v")),
        2 if depth > 0 => format!("indent {}", body(rng, depth - 1)),
        _ => format!("{} {}", pick(rng, &["say", "loud", "cut"]), or_text(rng, "$t")),
    };
    format!("{{ {} }}", Vec::from_iter((0..rng.usize(..4)).map(|_| statement(rng))).join(" "))
}

#[test]
fn a_macro_writes_what_its_body_would_in_its_place() {
    for escape in ["none", "xml", "json", "latex", "url"] {
        let language = with_macros(escape);
        for mut rng in seeds(40) {
            let body = body(&mut rng, 2);
            let [t, v] = [(); 2].map(|()| format!("«{}»", text(&mut rng)));
            let wanted = language.translate_str(&body.replace("$t", &t).replace("$v", &v)).unwrap();
            let inner = format!("macro «m» t:Text v:Value => {body}");
            for source in [
                format!("{inner} m {t} {v}"),
                format!("{inner} macro «n» v:Value t:Text => m $t $v n {v} {t}"),
                format!("macro «n» t:Text => {{ {inner} m $t {v} }} n {t}"),
            ] {
                let target = language.translate_str(&source);
                assert_eq!(target.unwrap(), wanted, "under {escape}: {source}");
            }
        }
    }
}

#[test]
fn a_filter_that_waits_for_a_hole_forms_no_ligature_with_the_text_before_it() {
    let source = "macro «m» t:Text => { loud «a,» indent loud $t } m «, b»";
    assert_eq!(with_macros("latex").translate_str(source).unwrap(), "A,{}, B");
}
