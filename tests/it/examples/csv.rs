//! `csv2tex`. The forms of CSV, and the notation for tables, are in `tests/data/csv/forms.txt`.

use std::sync::LazyLock;

use extra::{Language, Loader, Notice, Options};
use fastrand::Rng;

use super::latex::printed;
use super::load;

static CSV: LazyLock<Language> = LazyLock::new(|| load("csv2tex"));

/// The document, unless the run failed, and the errors and warnings.
fn translate(options: &Options, source: impl AsRef<[u8]>) -> (Option<String>, Vec<String>) {
    let (mut latex, mut messages) = (Vec::new(), Vec::new());
    let outcome = CSV.translate_with(options, source.as_ref(), &mut latex, |notice| {
        if let Notice::Diagnostic(diagnostic) = notice {
            messages.push(diagnostic.message().to_owned());
        }
    });
    messages.extend(outcome.as_ref().err().map(ToString::to_string));
    (outcome.ok().map(|_| String::from_utf8(latex).unwrap()), messages)
}

#[track_caller]
fn document(source: impl AsRef<[u8]>) -> String {
    let (latex, messages) = translate(&Options::new(), source);
    assert_eq!(messages, [""; 0]);
    latex.unwrap()
}

/// The rows and notes of a document, in the notation of the cases.
fn table(latex: &str) -> String {
    let shown = |line: &str| match line.strip_prefix(r"{\raggedright\noindent ") {
        Some(note) => Some(format!("‹{}›", note.strip_suffix(r"\par}")?)),
        None => Some(line.strip_suffix(r" \\")?.replace(" & ", "¦")),
    };
    let rows: Vec<_> = latex.lines().filter_map(shown).collect();
    let commands = [
        (r"\bfseries ", "*"),
        (r"\newline{}", "↵"),
        (r"\textquotedbl{}", "\""),
        (r"\textquotesingle{}", "'"),
    ];
    commands.iter().fold(rows.join("⏎"), |text, (command, sign)| text.replace(command, sign))
}

fn is_as_wanted(case: &str, wanted: &str) -> Result<(), String> {
    let (options, source) = match case.strip_prefix('[').and_then(|it| it.split_once("] ")) {
        Some((setting, source)) => {
            let (name, value) = setting.split_once('=').unwrap();
            (Options::new().set(name, value), source)
        }
        None => (Options::new(), case),
    };
    let source = source.replace('⏎', "\n").replace('⇥', "\t").replace('␣', " ");
    let (latex, messages) = translate(&options, source);
    let got = latex.as_deref().map_or("✗".to_owned(), table);
    let is_right = match (wanted.strip_prefix("✗ "), wanted.split_once(" ⚠ ")) {
        (Some(error), _) => got == "✗" && messages.iter().any(|it| it.contains(error)),
        (_, Some((rows, warning))) => {
            got == rows && messages.len() == 1 && messages[0].contains(warning)
        }
        _ => got == wanted && messages.is_empty(),
    };
    if is_right {
        Ok(())
    } else {
        Err(format!("{case}\nwanted {wanted}\n   got {got} {messages:?}"))
    }
}

#[test]
fn every_form_gives_its_table() {
    let lines = include_str!("../../data/csv/forms.txt").lines().skip(1);
    let cases: Vec<_> = lines.filter_map(|line| line.split_once(" ⟶")).collect();
    assert!(cases.len() > 90);
    let failure = |(case, wanted): &(&str, &str)| is_as_wanted(case, wanted.trim()).err();
    let failures: Vec<_> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let source = "sep=;\nÉ;b\n\"c\nd\";1,5\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for end in ["\n", "\r\n", "\r"] {
        let marked = format!("\u{feff}{}", source.replace('\n', end));
        for bytes in [utf16(&marked), format!("{marked}\x1a").into(), marked.into()] {
            assert_eq!(table(&document(bytes)), "*É¦*b⏎c↵d¦1,5");
        }
    }
}

/// A record as a spreadsheet saves it.
fn saved(cells: &[&str], separator: char, quotes_all: bool) -> String {
    let quoted = |cell: &&str| {
        if quotes_all || cell.contains([separator, '"', '\n']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            (*cell).to_owned()
        }
    };
    cells.iter().map(quoted).collect::<Vec<_>>().join(&separator.to_string()) + "\r\n"
}

#[test]
fn random_sheets_read_back_with_no_warning() {
    const NAMES: [&str; 4] = ["Name", "Unit price", "Size, mm", "Id"];
    const VALUES: [&str; 9] =
        ["12", "1,5", "2.25", "Smith, J", "3\" bore", "a; b", "x\ny", "2024-01-02", "New York"];
    let mut rng = Rng::with_seed(11);
    for _ in 0..60 {
        let (separator, quotes_all) = (rng.choice([',', ';', '\t', '|']).unwrap(), rng.bool());
        let (columns, has_title, has_note) = (rng.usize(2..6), rng.bool(), rng.bool());
        let (mut source, mut wanted) = (String::new(), Vec::new());
        let padded = |text| saved(&[vec![text], vec![""; columns - 1]].concat(), separator, false);
        if has_title {
            source += &(padded("Stock, May") + &padded(""));
            wanted.push("‹Stock, May›".to_owned());
        }
        for row in 0..rng.usize(4..8) {
            let (texts, mark) = if row == 0 { (&NAMES[..], "*") } else { (&VALUES[..], "") };
            let cells: Vec<_> = (0..columns).map(|_| *rng.choice(texts).unwrap()).collect();
            source += &saved(&cells, separator, quotes_all);
            wanted.push(format!("{mark}{}", cells.join(&format!("¦{mark}")).replace('\n', "↵")));
        }
        if has_note {
            source += &(padded("") + &padded("All net"));
            wanted.push("‹All net›".to_owned());
        }
        assert_eq!(table(&document(&source)), wanted.join("⏎"), "{source}");
    }
}

#[test]
fn a_late_row_may_add_columns() {
    let latex = document(format!("a,b\n{}1,2,last\n", "1,2\n".repeat(1500)));
    assert!(latex.contains(r"\begin{longtable}{L{4}L{4}L{7}}") && latex.contains("1 & 2 & last"));
}

#[test]
fn a_table_wider_than_the_page_goes_on_with_numbered_rows() {
    let [a, b] = ["a", "b"].map(|letter| letter.repeat(50));
    let source = format!("{a},{b},c\n1,2,3\n4,,\n5,6,7");
    let latex = translate(&Options::new().set("page-width", "210"), source).0.unwrap();
    assert_eq!(table(&latex), format!("¦*{a}⏎1¦1⏎2¦4⏎3¦5⏎¦*{b}¦*c⏎1¦2¦3⏎3¦6¦7"));
    assert!(latex.contains("paperwidth=210mm") && latex.contains("Columns 2–3"));
}

#[test]
fn text_never_becomes_a_command() {
    let command = r"\input{x}%";
    for text in [command.to_owned(), command.repeat(200), format!("✓ {command} ").repeat(200)] {
        let wide = vec![command; 200].join(",");
        for rest in ["a", &wide] {
            let latex = document(format!("{text}\n\n{text},{rest}\n{text},{rest}\n\n{text}"));
            let body = latex.split_once(r"\begin{document}").unwrap().1;
            assert!(!body.contains(r"\inp") && !body.contains("}%\\"), "{body}");
        }
    }
}

#[test]
fn an_including_file_keeps_its_templates_and_gains_the_notes() {
    let language = r#"[Language]
Include = csv2tex.lng
[Variables]
separator = dot
[Maps]
characters[dot] = .
[Templates]
preamble() = ``
cell(text) = `${@lines < 100 ? measure(text)}${@columns ? `${@column}:`}${text|upper}`
begin(head) = { call "lay-out" } `\\begin{longtable}{${@layout|raw}} ${@columns} ${@letters}\n${head}\n`
"#;
    let latex = Loader::new().text("own.lng", language).unwrap().translate_str("T\na.b\nc.d&e");
    let wanted =
        "{\\raggedright\\noindent T\\par}\n\\begin{longtable}{L{4}L{6}} 2 10\nA & B\n1:C & 2:D\\&E";
    assert!(latex.as_ref().unwrap().starts_with(wanted), "{latex:?}");
}

#[test]
#[ignore = "needs TeX"]
fn a_wide_or_long_table_loses_nothing() {
    for (columns, rows) in [(300, 3), (1500, 70), (3, 2000)] {
        let record = |field| vec![field; columns].join(",") + "\n";
        let text = printed(&document(record("head") + &record("cell").repeat(rows)));
        assert_eq!(text.matches("cell").count(), columns * rows);
    }
}

#[test]
#[ignore = "needs TeX"]
fn long_text_loses_nothing() {
    for long in
        ["quiz ".repeat(600), "quiz ".repeat(45_000), "q".repeat(225_000), "q\n".repeat(999)]
    {
        let source = format!("\"{long}\"\n\n\"{long}\",b\n\"{long}\",\"{long}\"\nend,1\n");
        let text = printed(&document(source));
        assert_eq!(text.matches('q').count(), 4 * long.matches('q').count());
        assert!(text.contains("end"));
    }
}

#[test]
#[ignore = "needs TeX"]
fn broad_letters_and_other_scripts_fit_their_columns() {
    let words = ["W", "m", "Щ", "@", "★"].map(|letter| [9, 29, 79, 200].map(|n| letter.repeat(n)));
    let record = words.concat().join(",") + "\n";
    let text = printed(&document(record.repeat(2))).replace("Column", "");
    for letter in ['W', 'm', 'Щ', '@', '★'] {
        assert_eq!(text.matches(letter).count(), 2 * record.matches(letter).count(), "{letter}");
    }
}
