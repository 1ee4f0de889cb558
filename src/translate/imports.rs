//! `import`: finds a file, and has the lexer read it as part of the source.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::lexer::Import;
use super::options::{Options, Resolver};
use super::parser::Parts;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::limits::Limit;
use crate::text::{self, Gaps};

/// Two files that each import the next twice make a long source of very few.
const MOST_IMPORTS: usize = 10_000;
/// An import moves all the text that is held around it, such as the rest of the importing file.
const MOST_GIBIBYTES_MOVED: u64 = 3;

/// What a run may import, and how much it has.
pub(super) struct Imports<'a> {
    options: &'a Options,
    bytes: usize,
    bytes_moved: u64,
}

/// A file that may be imported.
struct Found {
    name: String,
    /// The same for every way to name the file.
    identity: String,
    is_source: bool,
    bytes: Vec<u8>,
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::new(codes::IMPORT, message).for_users()
}

impl<'a> Imports<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, bytes: 0, bytes_moved: 0 }
    }

    pub fn import(
        &mut self,
        path: &str,
        is_in_main_text: bool,
        parts: &mut Parts,
    ) -> Result<(), Diagnostic> {
        let (lexer, shown) = (&parts.lexer, quote(path));
        let (input, last) = (&lexer.reader.input, lexer.reader.last);
        let (importer, place) = (input.import_at(last.start), lexer.last_place(&parts.heap));
        let Found { name, identity, is_source, bytes } = match &self.options.resolver {
            Some(resolver) => resolve(resolver.closure(), place.file(), path, lexer.source_name())?,
            None => self.read(place.file(), path, lexer.source_name())?,
        };
        let open = std::iter::successors(importer, |&index| input.imports()[index].from.1);
        if is_source || open.into_iter().any(|index| input.imports()[index].identity == identity) {
            return Err(
                refusal(format!("{shown} imports itself")).note("imports may not form a cycle")
            );
        } else if input.imports().len() >= MOST_IMPORTS {
            return Err(Diagnostic::new(
                codes::LIMIT,
                format!("there are more imports than the limit of {MOST_IMPORTS}"),
            ));
        }
        let encoding = self.options.encoding.as_deref().filter(|_| self.options.resolver.is_none());
        let gaps = Rc::<Gaps>::default();
        let mut content = text::decode_import(&name, &bytes, encoding, gaps.clone())?;
        // Its last token must not run on into the text after it.
        content.extend((!content.ends_with('\n')).then_some('\n'));
        self.bytes += content.len();
        parts.limits.check(Limit::ValueSize, self.bytes, "the text of all imports")?;
        let moved = input.bytes(0..usize::MAX, &parts.heap).len();
        self.bytes_moved += moved as u64;
        if self.bytes_moved > MOST_GIBIBYTES_MOVED << 30 {
            let message = format!(
                "the imports have moved more text than the limit of {MOST_GIBIBYTES_MOVED} GiB"
            );
            return Err(Diagnostic::new(codes::LIMIT, message)
                .help("put the imports of a long file in the source, or in a short file"));
        }
        parts.vm.meter.handle(moved)?;
        parts.vm.meter.settle(content.len())?;
        let import =
            Import { name: name.into(), identity: identity.into(), from: (place, importer) };
        parts.lexer.import(import, &content, &mut parts.heap);
        if let Some(teller) = parts.teller.as_mut().filter(|_| is_in_main_text) {
            teller.add_file(gaps);
        }
        Ok(())
    }

    fn read(&self, importer: &str, path: &str, source: &str) -> Result<Found, Diagnostic> {
        let (name, real) = self.find(Path::new(importer), path)?;
        let bytes =
            text::read_bytes(&real).map_err(|_| refusal(format!("cannot read {}", quote(path))))?;
        let is_source = Path::new(source).canonicalize().is_ok_and(|source| source == real);
        let [name, identity] = [name, real].map(|path| path.to_string_lossy().into_owned());
        Ok(Found { name, identity, is_source, bytes })
    }

    /// The file's name, and its path with all links resolved.
    fn find(&self, importer: &Path, path: &str) -> Result<(PathBuf, PathBuf), Diagnostic> {
        let (shown, folders) = (quote(path), &self.options.import_folders);
        if folders.is_empty() {
            return Err(refusal(format!("cannot import {shown}: no imports are allowed here")));
        }
        let allowed: Vec<_> =
            folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
        let beside = importer.with_file_name("").join(path);
        let mut candidates =
            [beside].into_iter().chain(folders.iter().map(|folder| folder.join(path)));
        let found = candidates.find_map(|name| {
            let real = name.canonicalize().ok().filter(|real| real.is_file())?;
            allowed.iter().any(|folder| real.starts_with(folder)).then_some((name, real))
        });
        // The message is the same for a file that exists elsewhere, so that a source learns nothing of it.
        found.ok_or_else(|| {
            refusal(format!("cannot import {shown}: there is no such file under the folders that may be imported from"))
                .help("a path counts from the importing file; `-I DIR` allows another folder")
        })
    }
}

fn resolve(
    resolver: &Resolver,
    importer: &str,
    path: &str,
    source: &str,
) -> Result<Found, Diagnostic> {
    let (name, text) = resolver(importer, path)
        .map_err(|cause| refusal(format!("cannot import {}: {cause}", quote(path))))?;
    Ok(Found { identity: name.clone(), is_source: name == source, name, bytes: text.into_bytes() })
}
