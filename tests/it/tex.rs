//! Sets LaTeX, and looks at the PDF.

use crate::support::{Folder, Run};

/// The preamble, and what is inside the `document` environment.
pub fn parts(latex: &str) -> (&str, &str) {
    latex.strip_suffix("\\end{document}\n").unwrap().split_once("\\begin{document}").unwrap()
}

/// One document, with the preamble of the first. Starting TeX once for all saves minutes.
pub fn joined(documents: impl IntoIterator<Item = String>) -> String {
    let documents = Vec::from_iter(documents);
    let bodies = Vec::from_iter(documents.iter().map(|latex| parts(latex).1)).join("\n\n");
    format!("{}\\begin{{document}}{bodies}\\end{{document}}", parts(&documents[0]).0)
}

/// Gives the folder, with `page.pdf` and `page.log`.
#[track_caller]
pub fn compile_in(folder: Folder, latex: &str) -> Folder {
    let folder = folder.with("page.tex", latex);
    let mut xelatex = folder.command("xelatex");
    let run = xelatex.args(["-halt-on-error", "-interaction=nonstopmode", "page.tex"]).output();
    let run = run.unwrap();
    let said = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success(), "{}", said.find("\n!").map_or(&*said, |at| &said[at..]));
    folder
}

#[track_caller]
pub fn compile(latex: &str) -> Folder {
    compile_in(Folder::new(), latex)
}

/// What one of Poppler's programs prints.
#[track_caller]
pub fn inspect<const N: usize>(folder: &Folder, program: &str, arguments: [&str; N]) -> String {
    Run::from(folder.command(program).args(arguments).output().unwrap()).exits(0).stdout
}
