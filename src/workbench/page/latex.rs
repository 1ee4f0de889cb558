//! The LaTeX form of a page. It needs only standard packages, and any of the usual engines.

use unicode_width::UnicodeWidthStr;

pub(super) const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,array,iftex,longtable}
\ifPDFTeX\usepackage[T1]{fontenc}\fi
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\LTleft}{0pt}
\begin{document}

";

/// About how many characters fit on a line, and how many of them the gap between columns takes.
const LINE: usize = 90;
const GAP: usize = 3;

/// Lines of a listing are broken after about this many bytes, since TeX reads a line whole.
const LONGEST_SOURCE_LINE: usize = 500;

/// The signs that reports use, which text fonts lack.
fn sign(character: char) -> Option<&'static str> {
    Some(match character {
        'ε' => r"$\varepsilon$",
        'α' => r"$\alpha$",
        'β' => r"$\beta$",
        'γ' => r"$\gamma$",
        'ω' => r"$\omega$",
        '•' => r"$\bullet$",
        '·' => r"$\cdot$",
        '∪' => r"$\cup$",
        '∇' => r"$\nabla$",
        '→' => r"$\rightarrow$",
        '↻' => r"$\circlearrowright$",
        '…' => r"\dots{}",
        '│' | '├' | '└' => r"\textbar{}",
        '─' => "-{}",
        _ => return None,
    })
}

pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut line_start = 0;
    for character in text.replace(" -> ", " → ").chars() {
        match character {
            _ if let Some(sign) = sign(character) => escaped += sign,
            ' ' if escaped.len() - line_start > LONGEST_SOURCE_LINE => {
                escaped.push('\n');
                line_start = escaped.len();
            }
            '\\' => escaped += r"\textbackslash{}",
            '^' => escaped += r"\textasciicircum{}",
            '~' => escaped += r"\textasciitilde{}",
            '<' => escaped += r"\textless{}",
            '>' => escaped += r"\textgreater{}",
            '|' => escaped += r"\textbar{}",
            '"' => escaped += r"\textquotedbl{}",
            '\'' => escaped += r"\textquotesingle{}",
            '`' => escaped += r"\textasciigrave{}",
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            // These could be read as arguments of the `\\` before them, or join in a ligature.
            '[' | ']' | '*' | '-' => escaped.extend(['{', character, '}']),
            _ => escaped.push(character),
        }
    }
    escaped
}

pub(super) fn listing(lines: &str, out: &mut String) {
    *out += "{\\ttfamily\\small\\raggedright\\setlength{\\parskip}{0pt}\n";
    for line in lines.lines() {
        let text = line.trim_start_matches(' ');
        let indent = "~".repeat(line.len() - text.len());
        out.extend([
            "\\hangindent=4em\\strut ",
            &indent,
            &escape(text).replace("  ", " ~"),
            "\\par\n",
        ]);
    }
    *out += "}\n\n";
}

/// Long cells wrap. Columns that still do not fit go to a further table, with the first repeated.
pub(super) fn table(header: &[String], rows: &[Vec<String>], out: &mut String) {
    let rows = || std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let natural = |column: usize| rows().map(|row| row[column].width()).max().unwrap_or(0);
    let natural: Vec<_> = (0..header.len()).map(natural).collect();
    let total = |most: usize| natural.iter().map(|&width| width.min(most) + GAP).sum::<usize>();
    let most = (14..=LINE).rev().find(|&most| total(most) <= LINE).unwrap_or(14);
    let mut rest = 1..header.len();
    while !rest.is_empty() {
        let mut columns = vec![0];
        let width = |columns: &[usize]| {
            columns.iter().map(|&at| natural[at].min(most) + GAP).sum::<usize>()
        };
        while !rest.is_empty()
            && (columns.len() == 1 || width(&columns) + width(&[rest.start]) <= LINE)
        {
            columns.extend(rest.next());
        }
        *out += "\\begin{longtable}{";
        for &column in &columns {
            *out += &match natural[column] > most {
                true => format!(">{{\\raggedright\\arraybackslash}}p{{{}em}}", most.div_ceil(2)),
                false => "l".into(),
            };
        }
        *out += "}\n";
        for (index, row) in rows().enumerate() {
            let cells: Vec<_> = columns.iter().map(|&column| escape(&row[column])).collect();
            if index > 0 {
                out.extend([&cells.join(" & "), " \\\\\n"]);
            } else if row.iter().any(|name| !name.is_empty()) {
                out.extend([&cells.join(" & "), " \\\\ \\hline \\endhead\n"]);
            }
        }
        *out += "\\end{longtable}\n";
    }
}
