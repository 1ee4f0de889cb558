//! What the notation's own words mean. The tables of the manual say so, and are not written twice.

use super::scan::Topic;

const PAGES: [&str; 6] = [
    include_str!("../../docs/actions.md"),
    include_str!("../../docs/instructions.md"),
    include_str!("../../docs/macros.md"),
    include_str!("../../docs/rules.md"),
    include_str!("../../docs/language-file.md"),
    include_str!("../../docs/records.md"),
];

/// A row of a table, under its headings.
pub(super) struct Row {
    headings: Vec<String>,
    cells: Vec<String>,
}

impl Row {
    pub fn markdown(&self) -> String {
        let (last, cells) = (self.cells.len() - 1, self.headings.iter().zip(&self.cells));
        let cells = cells.enumerate().filter(|(_, (_, cell))| !cell.is_empty());
        let paragraphs = cells.map(|(column, (heading, cell))| match column {
            _ if column == 0 || (column == last && heading != "remove") => cell.clone(),
            _ => format!("{heading}: {cell}"),
        });
        Vec::from_iter(paragraphs).join("\n\n")
    }

    /// The meaning as plain text.
    pub fn summary(&self) -> String {
        let meaning =
            if self.headings[0] == "what" { self.cells.first() } else { self.cells.last() };
        meaning.map(|cell| cell.replace(['`', '*'], "")).unwrap_or_default()
    }

    /// The first column in which the word is the subject of a piece of code.
    fn column_of(&self, word: &str) -> Option<usize> {
        let names_it = |code: &str| {
            let mut words = code.split(|it: char| !it.is_alphanumeric() && it != '-');
            words.find(|it| !it.is_empty()).is_some_and(|first| first.eq_ignore_ascii_case(word))
        };
        self.cells.iter().position(|cell| cell.split('`').skip(1).step_by(2).any(names_it))
    }
}

/// The rows about one topic.
pub(super) struct Manual(Vec<Row>);

impl Manual {
    pub fn on(topic: Topic) -> Self {
        let mut rows = Vec::new();
        for page in PAGES {
            let lines = Vec::from_iter(page.lines());
            for table in lines.split(|line| !line.starts_with('|')) {
                let [header, _ruled, body @ ..] = table else { continue };
                let headings = cells(header);
                if is_about(&headings, topic) {
                    let row = |line: &&str| Row { headings: headings.clone(), cells: cells(line) };
                    rows.extend(body.iter().map(row));
                }
            }
        }
        Self(rows)
    }

    /// Of the rows that name the word, the first of those with the fewest other words beside it.
    pub fn row(&self, word: &str) -> Option<&Row> {
        let rank = |row: &Row| {
            let column = row.column_of(word)?;
            Some((column, row.cells.last()?.is_empty(), row.cells[column].matches('`').count()))
        };
        let ranked = self.0.iter().filter_map(|row| Some((rank(row)?, row)));
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, row)| row)
    }
}

fn is_about(headings: &[String], topic: Topic) -> bool {
    let has = |heading: &str| headings.iter().any(|it| it.starts_with(heading));
    match topic {
        Topic::Section => has("section"),
        Topic::Setting => has("setting") || has("default"),
        Topic::TokenWord => has("word") || has("openers"),
        Topic::Directive => has("grouping") || has("item"),
        Topic::Instruction => {
            has("statement") || has("effect") && has("instruction") || has("add") || has("also")
        }
        Topic::Filter => has("filter"),
    }
}

/// A line's cells, with each link cut down to its text.
fn cells(line: &str) -> Vec<String> {
    const BAR: &str = "\0";
    let line = line.replace("\\|", BAR);
    let inner = line.trim().trim_start_matches('|').strip_suffix('|').unwrap_or_default();
    inner.split('|').map(|cell| without_links(cell.trim()).replace(BAR, "|")).collect()
}

fn without_links(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("](")
        && let Some((_target, rest)) = after.split_once(')')
    {
        // The link's text may be code with brackets of its own.
        let opener = before.strip_suffix('`').and_then(|it| it.rfind("[`")).or(before.rfind('['));
        let (outside, inside) = before.split_at(opener.unwrap_or(before.len()));
        plain.extend([outside, inside.strip_prefix('[').unwrap_or(inside)]);
        text = rest;
    }
    plain + text
}
