use std::fs;

use extra::{Notice, Options};
use fastrand::Rng;

use super::{LATEX, MARKUP, assert_cases, cases, jumble, real_pages, translate};
use crate::support::Folder;
use crate::tex::{compile, compile_in, inspect, joined, parts};

const CASES: &str = include_str!("../../data/wiki/latex.txt");
const FORMULAS: &str = include_str!("../../data/wiki/formulas.txt");

/// The document and the warnings.
fn translate_with(options: &Options, page: &str) -> (String, Vec<String>) {
    let (mut latex, mut warnings) = (Vec::new(), Vec::new());
    let outcome = LATEX.translate_with(options, page.as_bytes(), &mut latex, |notice| {
        if let Notice::Diagnostic(warning) = notice {
            warnings.push(warning.message().to_owned());
        }
    });
    outcome.unwrap();
    (String::from_utf8(latex).unwrap(), warnings)
}

#[track_caller]
fn compile_together(pages: impl IntoIterator<Item = String>) {
    compile(&joined(pages.into_iter().map(|page| translate(&LATEX, &page))));
}

fn printed(page: &str) -> String {
    inspect(&compile(&translate(&LATEX, page)), "pdftotext", ["page.pdf", "-"])
}

#[test]
fn every_case_gives_its_latex() {
    assert_cases(CASES, |page| {
        parts(&translate(&LATEX, page)).1.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
    });
}

#[test]
fn random_markup_never_becomes_a_command() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..200 {
        let formula = jumble(&mut rng, FORMULAS, 6);
        let page = format!("{}<math>{formula}</math>", jumble(&mut rng, MARKUP, 40));
        let latex = translate(&LATEX, &page);
        for command in ["\\input", "\\def", "\\write", "\\csname", "{document}", "^^"] {
            assert!(!parts(&latex).1.contains(command), "{page:?}\n{}", parts(&latex).1);
        }
    }
}

#[test]
fn one_warning_lists_the_scripts_that_dejavu_lacks() {
    let (_, warnings) = translate_with(&Options::new(), "Ж Ω Ա ש 漢字 हिन्दी かな [[ko:한글]]");
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].starts_with("DejaVu lacks CJK and Devanagari characters"), "{warnings:?}");
}

#[test]
fn a_language_gets_its_hyphenation_and_its_quotation_marks() {
    let (latex, _) = translate_with(&Options::new().set("lang", "de"), "\"a\"");
    let (preamble, body) = parts(&latex);
    assert!(preamble.contains(r"\l@ngerman") && body.contains("„a“"), "{latex}");
}

#[test]
fn a_named_font_ends_the_warnings() {
    let options = Options::new().set("font", "Noto Serif CJK JP").set("title", "100% A");
    let (latex, warnings) = translate_with(&options, "漢字");
    assert!(warnings.is_empty(), "{warnings:?}");
    assert!(latex.contains(r"\wiki@font{Noto Serif CJK JP}"));
    assert!(latex.contains(r"\wikititle{100\% A}"));
}

#[test]
#[ignore = "needs xelatex"]
fn every_case_compiles() {
    let all = [CASES, include_str!("../../data/wiki/xml.txt")].into_iter().flat_map(cases);
    compile_together(all.map(|(page, _)| page));
}

#[test]
#[ignore = "needs xelatex"]
fn random_markup_compiles() {
    let mut rng = Rng::with_seed(7);
    compile_together((0..500).map(|_| jumble(&mut rng, MARKUP, 60)));
}

#[test]
#[ignore = "needs xelatex"]
fn random_formulas_compile() {
    let mut rng = Rng::with_seed(8);
    let formulas =
        (0..10_000).map(|_| format!("<math>{}</math>\n\n", jumble(&mut rng, FORMULAS, 7)));
    compile_together([formulas.collect()]);
}

#[test]
#[ignore = "needs xelatex"]
fn every_allowed_math_command_exists() {
    let maps = include_str!("../../../examples/wiki2tex/latex-math.lng").split("[Patterns]").next();
    let names = maps.unwrap().split(|next: char| !next.is_ascii_alphabetic());
    let uses = |name| format!("<math>\\{name}{{a}}{{b}}</math> <math>\\big\\{name}</math>\n\n");
    compile_together([names.filter(|name| !name.is_empty()).map(uses).collect()]);
}

#[test]
#[ignore = "needs xelatex"]
fn what_is_too_deep_or_too_large_for_tex_compiles() {
    let nested = |opener: &str, closer: &str| opener.repeat(300) + "a" + &closer.repeat(300);
    compile_together([
        nested("*", ""),
        nested(":", ""),
        nested("{|\n|\n", "\n|}"),
        nested("{{a|", "}}"),
        nested("<blockquote><center><small>", ""),
        nested("[[File:A.png|thumb|", "]]"),
        format!("<math>{}</math>", nested("\\boldsymbol{", "}")),
        format!("<math>{}</math>", "a+".repeat(4000)),
        format!("{{|\n|{}\n|}}", "a||".repeat(500)),
        format!("{{|\n|{}\n|}}", "a<br>".repeat(3000)),
        "#a\n".repeat(300),
        format!("[[{}|b]] ", "a".repeat(200)).repeat(1500),
    ]);
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn special_characters_print_as_themselves() {
    let text = r#"\input{x} 50% $a_b^c$ #1 &~ <|> "q" 'q' `q` -- Ж Ω"#;
    assert_eq!(printed(&format!("<nowiki>{text}</nowiki>")).lines().next(), Some(text));
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn every_paragraph_of_a_quotation_is_indented() {
    let page = "Before\n<blockquote>\nFirst\n\nSecond\n</blockquote>\nAfter";
    let words =
        inspect(&compile(&translate(&LATEX, page)), "pdftotext", ["-bbox", "page.pdf", "-"]);
    let [before, first, second, after] = ["Before", "First", "Second", "After"].map(|word| {
        let line = words.lines().find(|line| line.contains(&format!(">{word}<"))).unwrap();
        line.split('"').nth(1).unwrap().parse::<f64>().unwrap()
    });
    assert!(before == after && first == second && first > before + 10.0, "{words}");
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn no_note_or_tall_cell_is_lost() {
    let lines = "line<br>".repeat(150);
    let printed = printed(&format!(
        "==a<ref>heading</ref>==\n{{|\n|+b<ref>caption</ref>\n|{lines}last<ref>cell</ref>\n|\n\
         {{|\n|c<ref>inner</ref>\n|}}\n|}}\nd<ref name=e/>\n\
         <references><ref name=e>listed</ref></references>"
    ));
    for word in ["heading", "caption", "last", "cell", "inner", "listed"] {
        assert!(printed.contains(word), "no {word} in {printed}");
    }
    assert_eq!(printed.matches("line").count(), 150);
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn a_long_table_repeats_its_header_and_has_each_note_on_its_rows_page() {
    let rows: String =
        (1..=90).map(|row| format!("|-\n|row{row}.<ref>note{row}.</ref>||b\n")).collect();
    let printed = printed(&format!("{{|\n!Header!!b\n{rows}|}}"));
    let pages: Vec<_> = printed.trim_end().split('\u{c}').collect();
    assert!(pages.len() > 1 && pages.iter().all(|page| page.contains("Header")), "{printed}");
    for row in 1..=90 {
        let page = pages.iter().find(|page| page.contains(&format!("row{row}."))).unwrap();
        assert!(page.contains(&format!("note{row}.")), "{row}: {page}");
    }
}

#[test]
#[ignore = "needs xelatex and poppler"]
fn a_file_is_found_under_any_spelling_of_its_name() {
    let names = [
        ("Gull Rock.png", "Gull_Rock.png"),
        ("gull__Rock.png#top", "Gull_Rock.png"),
        ("Two_words.png", "Two words.png"),
        ("A.Png", "A.Png"),
        ("Éb.jPeG", "éb.jPeG"),
        ("(R&D) 5% ~+!.v2.png", "(R&D)_5%_~+!.v2.png"),
    ];
    let pdf = fs::read(compile(&translate(&LATEX, "inside")).path("page.pdf")).unwrap();
    let mut folder = Folder::new().with("C.Pdf", pdf).with("Broken.png", "<html>");
    let mut page = "[[File:C.Pdf|thumb]] [[File:Broken.png]] [[File:Absent.png]]".to_owned();
    for (in_page, on_disk) in names {
        folder = folder.with(on_disk, include_bytes!("../../data/wiki/square.png"));
        page += &format!(" [[File:{in_page}]]");
    }
    let folder = compile_in(folder, &translate(&LATEX, &page));
    let images = inspect(&folder, "pdfimages", ["-list", "page.pdf"]);
    assert_eq!(images.matches(" rgb ").count(), names.len(), "{images}");
    let text = inspect(&folder, "pdftotext", ["page.pdf", "-"]);
    assert!(["inside", "Broken.png", "Absent.png"].iter().all(|it| text.contains(it)), "{text}");
}

#[test]
#[ignore = "needs xelatex and poppler"]
fn an_address_reaches_the_pdf_as_it_is() {
    let addresses = ["http://[::1]/a$b", "http://a.org/~b_c)((d'--e?f=%20&g,,h#i", "mailto:a@b.c"];
    let places = |to| format!("[{to} a]<ref>[{to} b]</ref>\n{{|\n|[{to} c]\n|}}\n");
    let folder = compile(&translate(&LATEX, &addresses.map(places).concat()));
    let links = inspect(&folder, "pdfinfo", ["-url", "page.pdf"]);
    for address in addresses {
        assert_eq!(links.matches(&format!(" {address}\n")).count(), 3, "{address} in\n{links}");
    }
}

#[test]
#[ignore = "needs ../shared and xelatex"]
fn real_pages_compile_and_fit_the_page() {
    const VISIBLE_POINTS: f64 = 20.0;
    for path in real_pages() {
        let latex = translate(&LATEX, &fs::read_to_string(&path).unwrap());
        assert!(!parts(&latex).1.contains("\\wikisource"), "{} has refused math", path.display());
        let log = fs::read(compile(&latex).path("page.log")).unwrap();
        for line in
            String::from_utf8_lossy(&log).lines().filter(|line| line.starts_with("Overfull"))
        {
            let excess = line.split(['(', 'p']).nth(1).unwrap().parse::<f64>().unwrap();
            assert!(excess < VISIBLE_POINTS, "{}: {line}", path.display());
        }
    }
}
