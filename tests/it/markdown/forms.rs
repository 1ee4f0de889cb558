//! Markup that a document defines.

use super::{HTML, LATEX, XML, cases, check_file, translate};
use crate::support::Folder;

#[test]
fn every_case_gives_its_html() {
    check_file(&HTML, include_str!("../../data/markdown/forms.txt"));
}

#[test]
fn a_bad_definition_is_an_error_at_its_place() {
    for (document, wanted) in cases(include_str!("../../data/markdown/errors.txt")) {
        let (wanted_place, words) = wanted.split_once(' ').unwrap_or((&wanted, ""));
        for language in [&HTML, &XML, &LATEX] {
            let error = language.translate_str(&document).expect_err(&document);
            let (place, shown) = (error.diagnostics()[0].place().unwrap(), error.to_string());
            assert_eq!(format!("{}:{}", place.line(), place.column()), wanted_place, "{shown}");
            assert!(shown.contains(words) && !shown.contains(".lng"), "{shown}");
        }
    }
}

#[test]
fn one_definition_serves_all_targets() {
    let document = "<!-- markup inline \"^\" t \"^\" => <sup>*$t*</sup> -->\nx^2^";
    assert!(translate(&HTML, document).contains("x<sup><em>2</em></sup>"));
    assert!(translate(&XML, document).contains("x<sup><i>2</i></sup>"));
    assert!(translate(&LATEX, document).contains("\\itshape \\textsuperscript{2}"));
}

#[test]
fn a_block_that_is_never_closed_ends_with_its_container_and_a_warning() {
    let document = "<!-- markup block \"%%\" b \"%%\" => $b -->\n> %%\n> a\n\nb\n";
    Folder::new()
        .pipe("-q md2html", document)
        .exits(0)
        .prints("<blockquote>\n<p>a</p>\n</blockquote>\n<p>b</p>\n")
        .says("never closed by `%%`")
        .says(":2:3");
}

#[test]
fn imported_forms_have_the_scope_of_the_import() {
    Folder::new()
        .with("book/a.md", "# A\n<!-- markup import \"style/house.md\" -->\n@ (c)\n# B\n@ (c)\n")
        .with("book/style/house.md", "<!-- markup\ninline \"@\" => at\nimport \"more.txt\"\n-->")
        .with("book/style/more.txt", "inline \"(c)\" => ©")
        .extra("-q md2html book/a.md")
        .exits(0)
        .prints("<h1>A</h1>\n<p>at ©</p>\n<h1>B</h1>\n<p>@ (c)</p>\n");
}

#[test]
fn a_clash_with_an_imported_form_shows_both_files() {
    Folder::new()
        .with("a.md", "<!-- markup\nimport \"house.txt\"\ninline \"@\" => mine\n-->\n")
        .with("house.txt", "\ninline \"@\" => theirs\n")
        .extra("-q md2html a.md")
        .exits(1)
        .says("a.md:3:8")
        .says("house.txt:2:8");
}

#[test]
fn an_import_stays_under_the_documents_folder() {
    Folder::new()
        .with("book/a.md", "<!-- markup import \"../outside.txt\" -->\n@\n")
        .with("outside.txt", "inline \"@\" => outside")
        .extra("-q md2html book/a.md")
        .exits(1)
        .says("cannot import");
}
