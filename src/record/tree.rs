//! The parse tree of a source, as `--tree json` writes it.

use serde::{Deserialize, Serialize};

use super::{Includes, NamedText};
use crate::{Error, Limits, Options, TreeFormat};

/// The page could not draw a larger one.
const LARGEST_TREE: usize = 1 << 20;

/// A language and a source for it.
#[derive(Debug, Serialize, Deserialize)]
pub struct TreeRequest {
    language: NamedText,
    source: NamedText,
}

/// The tree as JSON.
///
/// # Errors
///
/// The language does not load, the run stops early, or the tree is too large.
pub fn tree(request: &TreeRequest, includes: &Includes, limits: &Limits) -> Result<String, Error> {
    let language = includes.load(&request.language, limits)?;
    let options = Options::new().limits(*limits).tree(TreeFormat::Json);
    let mut tree = std::io::Cursor::new(vec![0; LARGEST_TREE].into_boxed_slice());
    language.translate_with(&options, request.source.text.as_bytes(), &mut tree, |_| {})?;
    Ok(String::from_utf8_lossy(&tree.get_ref()[..tree.position() as usize]).into_owned())
}
