//! What a program that embeds a language uses.

mod control;
mod trees;
mod values;

use extra::{Language, Loader};

fn language(text: &str) -> Language {
    Loader::new().text("test.lng", text).unwrap()
}
