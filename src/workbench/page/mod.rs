//! A document of headings, paragraphs, listings and tables, written as text, Markdown or LaTeX.
//!
//! Everything given to a [`Page`] is plain text, and is escaped here.

mod dot;
mod latex;

use unicode_width::UnicodeWidthStr;

pub(super) use self::dot::Dot;
use crate::grammar::Algorithm;
use crate::workbench::Format;

/// A cell wider than this does not widen its column.
const WIDEST_COLUMN: usize = 100;

/// Whether a table is small enough to read as a grid. Larger ones are listed cell by filled cell.
pub(super) fn fits_grid(rows: usize, columns: usize) -> bool {
    rows <= 500 && columns <= 48
}

pub(super) struct Page {
    format: Format,
    out: String,
}

impl Page {
    pub fn new(format: Format) -> Self {
        let out = if format == Format::Latex { latex::PREAMBLE.into() } else { String::new() };
        Self { format, out }
    }

    pub fn finish(mut self) -> String {
        self.out.truncate(self.out.trim_end().len());
        self.out + if self.format == Format::Latex { "\n\n\\end{document}\n" } else { "\n" }
    }

    pub fn heading(&mut self, text: &str) {
        let (before, after) = match self.format {
            Format::Markdown => ("## ", "\n\n"),
            Format::Latex => ("\\section*{", "}\n\n"),
            _ => ("", "\n"),
        };
        self.out.extend([before, &self.escape(text), after]);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.out.extend([&self.escape(text), "\n\n"]);
    }

    /// Lines that keep their layout. `write` appends them, each with its newline.
    pub fn lines(&mut self, write: impl FnOnce(&mut String)) {
        if self.format == Format::Text {
            write(&mut self.out);
            return self.out.push('\n');
        }
        let mut lines = String::new();
        write(&mut lines);
        if self.format == Format::Latex {
            return latex::listing(&lines, &mut self.out);
        }
        let longest_run = lines.split(|c| c != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest_run + 1));
        self.out.extend([&fence, "text\n", &lines, &fence, "\n\n"]);
    }

    /// A table whose cells may be long. As text, rows that are too wide get a line for each cell.
    pub fn table(&mut self, header: &[impl AsRef<str>], rows: Vec<Vec<String>>) {
        let is_wide = |row: &Vec<String>| {
            row.iter()
                .rev()
                .skip(1)
                .any(|cell| cell.len() > WIDEST_COLUMN && cell.width() > WIDEST_COLUMN)
        };
        if self.format != Format::Text || !rows.iter().any(is_wide) {
            return self.grid(header, rows);
        }
        let width = header.iter().map(|name| name.as_ref().width()).max().unwrap_or(0);
        for row in rows {
            self.out.extend(["  ", &row[0], "\n"]);
            for (name, cell) in header.iter().zip(&row).skip(1).filter(|(_, cell)| !cell.is_empty())
            {
                self.out.extend([&format!("    {:width$}  ", name.as_ref()), cell, "\n"]);
            }
        }
        self.out.push('\n');
    }

    pub fn grid(&mut self, header: &[impl AsRef<str>], rows: Vec<Vec<String>>) {
        let header: Vec<_> = header.iter().map(|name| name.as_ref().to_owned()).collect();
        match self.format {
            Format::Latex => latex::table(&header, &rows, &mut self.out),
            Format::Markdown => {
                let ruled = vec!["---".to_owned(); header.len()];
                for row in [&header, &ruled].into_iter().chain(&rows) {
                    row.iter().for_each(|cell| self.out.extend(["| ", &markdown(cell), " "]));
                    self.out += "|\n";
                }
            }
            _ => align(&header, &rows, "  ", &mut self.out),
        }
        self.out.push('\n');
    }

    pub fn pseudocode(&mut self, algorithm: &Algorithm) {
        self.heading(&format!("Steps: {}", algorithm.title));
        self.lines(|out| {
            for (number, line) in (1..).zip(algorithm.pseudocode) {
                out.extend([&format!("  {number}  "), *line, "\n"]);
            }
        });
    }

    fn escape(&self, text: &str) -> String {
        match self.format {
            Format::Markdown => markdown(text),
            Format::Latex => latex::escape(text),
            _ => text.into(),
        }
    }
}

/// Appends the rows with their columns lined up. A header with no text is left out.
pub(super) fn align(header: &[String], rows: &[Vec<String>], indent: &str, out: &mut String) {
    let header = Some(header).filter(|header| header.iter().any(|name| !name.is_empty()));
    let rows = header.into_iter().chain(rows.iter().map(Vec::as_slice));
    let mut widths = Vec::new();
    for row in rows.clone() {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().clamp(*width, WIDEST_COLUMN);
        }
    }
    for row in rows {
        *out += indent;
        for (cell, width) in row.iter().zip(&widths) {
            *out += cell;
            out.extend(std::iter::repeat_n(' ', 2 + width.saturating_sub(cell.width())));
        }
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
}

fn markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if "\\`*_[]<|&~$^@#".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
