//! The files named on the command line, which are the only ones that the server reads.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use extra::record::{self, Includes};
use extra::{Bundled, Error};
use serde::Serialize;
use serde_json::{Value, json};

/// What the page opens on.
#[derive(Default)]
pub struct Start(Mutex<Files>);

#[derive(Default)]
struct Files {
    main: Option<File>,
    source: Option<File>,
}

#[derive(Serialize)]
struct File {
    name: String,
    text: String,
    is_language: bool,
    #[serde(skip)]
    includes: Includes,
    /// Its path and encoding, unless it is bundled.
    #[serde(skip)]
    origin: Option<(PathBuf, Option<String>)>,
}

impl File {
    fn open(path: &Path, encoding: Option<&str>, is_source: bool) -> Result<Self, Error> {
        let name = path.to_string_lossy().into_owned();
        let (text, includes) = match is_source {
            true => (record::read(path, encoding)?, None),
            false => record::read_with_includes(path, encoding)?,
        };
        let origin = Some((path.into(), encoding.map(String::from)));
        let is_language = includes.is_some();
        Ok(Self { name, text, is_language, includes: includes.unwrap_or_default(), origin })
    }

    fn bundled(name: String, text: &str, is_language: bool) -> Self {
        Self { name, text: text.into(), is_language, includes: Includes::default(), origin: None }
    }

    /// Takes up what another editor has saved. A pipe, or a file that has gone, stays as it was.
    fn refresh(&mut self, is_source: bool) {
        if let Some((path, encoding)) = self.origin.as_ref().filter(|origin| origin.0.is_file())
            && let Ok(fresh) = Self::open(path, encoding.as_deref(), is_source)
        {
            *self = fresh;
        }
    }
}

impl Start {
    /// Opens on a language file or a grammar.
    pub fn on_file(path: &Path, encoding: Option<&str>) -> Result<Self, Error> {
        let main = Some(File::open(path, encoding, false)?);
        Ok(Self(Mutex::new(Files { main, source: None })))
    }

    /// Opens on a bundled language and its sample.
    pub fn on_bundled(bundled: Bundled) -> Self {
        let main = Some(File::bundled(format!("{}.lng", bundled.name()), bundled.text(), true));
        let source = Some(File::bundled("source.txt".into(), bundled.sample(), false));
        Self(Mutex::new(Files { main, source }))
    }

    pub fn with_source(self, path: &Path, encoding: Option<&str>) -> Result<Self, Error> {
        self.files().source = Some(File::open(path, encoding, true)?);
        Ok(self)
    }

    pub(super) fn includes(&self) -> Includes {
        self.files().main.as_ref().map(|main| main.includes.clone()).unwrap_or_default()
    }

    /// The files as they are now, and the examples.
    pub(super) fn describe(&self) -> Value {
        let files = &mut *self.files();
        files.main.iter_mut().for_each(|file| file.refresh(false));
        files.source.iter_mut().for_each(|file| file.refresh(true));
        let examples = extra::bundled().map(|bundled| {
            json!({
                "name": bundled.name(),
                "summary": bundled.summary(),
                "text": bundled.text(),
                "sample": bundled.sample(),
            })
        });
        json!({ "file": files.main, "source": files.source, "examples": examples.collect::<Value>() })
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
