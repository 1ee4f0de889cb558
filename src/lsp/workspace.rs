//! The open texts, the files around them, and the language. Each job gets a copy, which is cheap.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

use lsp_types::Uri;
use tempfile::TempDir;

use super::{Cancel, Lang, Setup, uri};
use crate::diagnostic::{Diagnostic, Text, codes, quote};
use crate::editor::language::Family;
use crate::editor::{Source, Unit};
use crate::notation::file::{File, Location};
use crate::{Language, Loader, bundled_file};

/// How many language files of one folder are asked whether they include the edited one.
const MOST_NEIGHBOURS: usize = 200;

/// An open text.
#[derive(Clone)]
pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    /// Named by its path. It has `\n` for every newline and no byte-order mark, as the translator
    /// would read it, which moves no line and no column but those just after the mark.
    pub file: File,
    pub has_mark: bool,
    pub is_language: bool,
}

/// What came of loading the sources' language.
pub(super) struct Loaded {
    /// While the file has errors, this is the last version that had none.
    pub language: Option<Language>,
    pub error: Option<Diagnostic>,
}

#[derive(Clone)]
pub(super) struct Workspace {
    pub documents: BTreeMap<String, Document>,
    pub unit: Unit,
    loaded: Arc<OnceLock<Loaded>>,
    shared: Arc<Shared>,
}

struct Shared {
    setup: Setup,
    last_good: Mutex<Option<Language>>,
    /// The language files that were looked for on the disk, and how each was then.
    stamps: Mutex<BTreeMap<PathBuf, Stamp>>,
    /// Copies of the bundled files that an editor has been sent to.
    shelf: OnceLock<Option<TempDir>>,
}

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workspace {
    pub fn new(setup: Setup, unit: Unit) -> Self {
        let (last_good, stamps, shelf) = Default::default();
        let shared = Arc::new(Shared { setup, last_good, stamps, shelf });
        Self { documents: BTreeMap::new(), unit, loaded: Arc::default(), shared }
    }

    pub fn setup(&self) -> &Setup {
        &self.shared.setup
    }

    /// Opens a text, or gives it a new content.
    pub fn update(&mut self, uri: Uri, version: i32, content: &str) -> &Document {
        let path = uri::path_of(&uri);
        let name = path.as_ref().map_or(uri.as_str().into(), |path| path.to_string_lossy());
        let bare = content.strip_prefix('\u{feff}');
        let text =
            Text::new(name, bare.unwrap_or(content).replace("\r\n", "\n").replace('\r', "\n"));
        let file = File { text, location: path.as_deref().map_or(Location::Memory, Location::of) };
        let is_language = match &self.setup().language {
            Some(Lang::File(path)) if Location::of(path) == file.location => true,
            Some(_) => file.text.name.to_lowercase().ends_with(".lng"),
            None => true,
        };
        let key = uri.as_str().to_owned();
        let document = Document { uri, version, file, has_mark: bare.is_some(), is_language };
        self.documents.entry(key).insert_entry(document).into_mut()
    }

    /// A language file has changed.
    pub fn forget_language(&mut self) {
        self.loaded = Arc::default();
    }

    /// Whether another program has changed a language file since it was read.
    pub fn is_outdated(&self) -> bool {
        let mut stamps = lock(&self.shared.stamps);
        let is_outdated = stamps.iter().any(|(path, known)| stamp(path) != *known);
        if is_outdated {
            stamps.clear();
        }
        is_outdated
    }

    fn loader(&self) -> Loader {
        let loader = Loader::new().limits(self.setup().limits);
        self.setup().encoding.as_deref().into_iter().fold(loader, Loader::encoding)
    }

    /// The editor's text of a file, if it has one. Otherwise the file is watched from now on.
    fn unsaved(&self, path: &Path) -> Option<File> {
        let location = Location::of(path);
        let open = self.documents.values().find(|document| document.file.location == location);
        if open.is_none() {
            lock(&self.shared.stamps).entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
        open.map(|document| document.file.clone())
    }

    pub fn open(&self, path: &Path) -> Result<File, Diagnostic> {
        match self.unsaved(path) {
            Some(file) => Ok(file),
            // A pipe may never answer, and a device may be the editor's own channel.
            None if path.exists() && !path.is_file() => {
                let message = format!("{} is not a regular file", quote(&path.to_string_lossy()));
                Err(Diagnostic::new(codes::INCLUDE, message))
            }
            None => self.loader().open(path),
        }
    }

    pub fn include(&self, from: &File, name: &Path) -> Result<File, Diagnostic> {
        let path = from.beside(name);
        match from.location {
            Location::Disk(_) if self.unsaved(&path).is_some() || path.exists() => self.open(&path),
            _ => self.loader().include(from, name),
        }
    }

    pub fn load(&self, file: &File) -> Result<Language, crate::Error> {
        self.loader().load_with(file, &|from, name| self.include(from, name))
    }

    pub fn family(&self, file: &File, relatives: &[File]) -> Family {
        Family::new(file, relatives, &|from, name| self.include(from, name))
    }

    /// A language file among all that might include it: the open ones, the sources' language, and
    /// those in its folder and in the one above.
    pub fn neighbourhood(&self, file: &File) -> Family {
        let open = self.documents.values().filter(|it| it.is_language).map(|it| it.file.clone());
        let mut paths = Vec::new();
        if let Some(Lang::File(path)) = &self.setup().language {
            paths.push(path.clone());
        }
        if let Location::Disk(path) = &file.location {
            paths.extend(path.ancestors().skip(1).take(2).flat_map(language_files));
        }
        let mut others =
            Vec::from_iter(open.chain(paths.iter().filter_map(|it| self.open(it).ok())));
        others.retain(|other| other.text.content.to_ascii_lowercase().contains("include"));
        self.family(file, &others)
    }

    /// The sources' language. The first job that asks loads it, and the others wait for that.
    pub fn loaded(&self) -> &Loaded {
        self.loaded.get_or_init(|| {
            let first_error =
                |error: crate::Error| error.diagnostics().iter().find(|it| it.is_error()).cloned();
            let outcome = match &self.setup().language {
                Some(Lang::File(path)) => {
                    self.open(path).map_err(Some).and_then(|it| self.load(&it).map_err(first_error))
                }
                Some(Lang::Bundled(it)) => self.loader().bundled(it.name()).map_err(first_error),
                None => Err(None),
            };
            let mut last_good = lock(&self.shared.last_good);
            let error = outcome.map(|language| *last_good = Some(language)).err().flatten();
            Loaded { language: last_good.clone(), error }
        })
    }

    pub fn source<'a>(&'a self, document: &'a Document, cancel: &Cancel) -> Option<Source<'a>> {
        let mut options = self.setup().options.clone().cancel_flag(cancel.clone());
        if let (Location::Disk(_), name) = (&document.file.location, &document.file.text.name) {
            options = options.import_folder(Path::new(name.as_str()).with_file_name(""));
        }
        Some(Source::new(self.loaded().language.as_ref()?, &document.file.text, options))
    }

    pub fn document_named(&self, name: &str) -> Option<&Document> {
        self.documents.values().find(|document| document.file.text.name == name)
    }

    /// The file that a place names, if it is not open. A bundled one is first put on the disk.
    pub fn closed_file(&self, name: &str) -> Option<(Uri, Arc<Text>)> {
        let path = match bundled_file(name) {
            Some(content) => {
                let make = || tempfile::Builder::new().prefix("extra-bundled-").tempdir().ok();
                let path = self.shared.shelf.get_or_init(make).as_ref()?.path().join(name);
                if !path.exists() {
                    std::fs::write(&path, content).ok()?;
                }
                path
            }
            None => Path::new(name).canonicalize().ok().filter(|path| path.is_file())?,
        };
        Some((uri::uri_of(&path)?, self.loader().open(&path).ok()?.text))
    }
}

fn language_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths = Vec::from_iter(paths.filter(|it| it.extension().is_some_and(|it| it == "lng")));
    paths.sort();
    paths.truncate(MOST_NEIGHBOURS);
    paths
}
