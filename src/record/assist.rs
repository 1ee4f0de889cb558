//! Colours and completions for the page's editors, from the code behind `extra lsp`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Includes, NamedText};
use crate::diagnostic::Text;
use crate::editor::language::{self, Family};
use crate::editor::{Colour, Colours, Completions, Lines, Source, Unit};
use crate::notation::file::File;
use crate::{Error, Limits, Options};

/// A text in one of the page's editors, and what is wanted of it.
#[derive(Debug, Serialize, Deserialize)]
pub struct AssistRequest {
    language: NamedText,
    edited: Edited,
    /// In UTF-16 units. With a cursor the answer is completions, and else colours.
    cursor: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Edited {
    /// The name of the language file, or of one that it includes.
    File(String),
    Source(NamedText),
}

/// The colours or the completions as JSON. `serve/page/types.js` has the shapes.
///
/// # Errors
///
/// The text is a source, and the language does not load.
pub fn assist(
    request: &AssistRequest,
    includes: &Includes,
    limits: &Limits,
) -> Result<String, Error> {
    let answer = match &request.edited {
        Edited::File(name) => {
            let opener = &|from: &File, name: &Path| includes.open(from, name);
            let roots = [request.language.file()];
            let whole = (roots[0].text.name != *name).then(|| Family::new(&roots[0], &[], opener));
            let member = whole.as_ref().and_then(|whole| whole.member_named(name));
            let file = member.map_or(&roots[0], |member| &member.file);
            let page = Offsets::new(&file.text.content);
            match request.cursor {
                Some(at) => {
                    page.completions(language::completions(file, page.byte(at), &roots, opener))
                }
                None => page.colours(Family::new(file, &roots, opener).colours()),
            }
        }
        Edited::Source(NamedText { name, text }) => {
            let (language, text) =
                (includes.load(&request.language, limits)?, Text::new(name, text));
            let source = Source::new(&language, &text, Options::new().limits(*limits));
            let page = Offsets::new(&text.content);
            match request.cursor {
                Some(at) => page.completions(source.completions(page.byte(at))),
                None => page.colours(source.colours()),
            }
        }
    };
    Ok(answer.to_string())
}

/// Converts to and from a browser's offsets, which are the columns of the text as one line.
struct Offsets(Lines);

impl Offsets {
    fn new(text: &str) -> Self {
        Self(Lines::new(&Text::new("", text.replace('\n', " ")), Unit::Utf16))
    }

    fn byte(&self, units: usize) -> usize {
        self.0.offset(0, units)
    }

    fn units(&self, byte: usize) -> usize {
        self.0.position(byte).1
    }

    fn colours(&self, colours: Colours) -> Value {
        let marks = colours.into_iter().map(|(range, colour)| {
            json!([self.units(range.start), self.units(range.end), Colour::NAMES[colour as usize]])
        });
        marks.collect()
    }

    fn completions(&self, Completions { typed, choices }: Completions) -> Value {
        let choices = choices.into_iter().map(|choice| {
            let colour = Colour::NAMES[choice.colour as usize];
            json!({ "text": choice.text, "colour": colour, "detail": choice.detail })
        });
        json!({ "start": self.units(typed.start), "choices": Value::from_iter(choices) })
    }
}
