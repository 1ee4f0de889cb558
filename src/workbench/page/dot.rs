//! A directed graph in Graphviz's dot notation.

use std::fmt::Write;

pub(in crate::workbench) struct Dot(String);

impl Dot {
    /// `settings` and the `style` of a node or edge are dot; labels are plain text.
    pub fn new(settings: &str) -> Self {
        Self(format!("digraph {{\n  {settings};\n"))
    }

    /// One line is centred, and several are set flush left.
    pub fn node(&mut self, id: usize, lines: &[impl AsRef<str>], style: &str) {
        let end = if lines.len() > 1 { "\\l" } else { "" };
        let label: String = lines.iter().map(|line| escape(line.as_ref()) + end).collect();
        self.statement(format_args!("n{id}"), &label, style);
    }

    pub fn edge(&mut self, from: usize, to: usize, label: &str, style: &str) {
        self.statement(format_args!("n{from} -> n{to}"), &escape(label), style);
    }

    pub fn finish(self) -> String {
        self.0 + "}\n"
    }

    fn statement(&mut self, subject: std::fmt::Arguments<'_>, label: &str, style: &str) {
        let comma = if style.is_empty() { "" } else { ", " };
        let _ = writeln!(self.0, "  {subject} [label=\"{label}\"{comma}{style}];");
    }
}

/// Graphviz reads HTML entities even in a plain label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
