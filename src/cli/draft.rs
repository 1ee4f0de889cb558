//! The future content of a regular file, and how it takes that file's place.
//!
//! A draft has no name, so no crash or signal can leave it behind.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;

use super::paths::folder_of;
use super::signals::uninterrupted;
use super::system;

pub struct Draft {
    pub file: File,
    path: PathBuf,
    /// What is at `path` now, open for writing.
    old: Option<File>,
}

impl Draft {
    pub fn new(path: PathBuf, old: Option<File>) -> io::Result<Self> {
        let file = match tempfile::tempfile_in(folder_of(&path)) {
            // A file may be writable in a folder that is not.
            Err(_) if old.is_some() => tempfile::tempfile(),
            beside => beside,
        }?;
        Ok(Self { file, path, old })
    }

    pub fn publish(&self) -> io::Result<()> {
        let Some(old) = &self.old else {
            // This fails if another file has come meanwhile.
            if system::name_file(&self.file, &self.path).is_ok() {
                return Ok(());
            }
            self.save_if_replacing(&self.file)?;
            return uninterrupted(|| self.rename());
        };
        if system::imitate(old, &self.file).is_ok() {
            save(&self.file)?;
            if uninterrupted(|| self.rename()).is_ok() {
                return Ok(());
            }
        }
        // It has other names, an owner that we cannot give, or a fixed place in its folder.
        uninterrupted(|| self.overwrite(old))?;
        save(old)
    }

    /// A power cut must not leave an empty file in place of a full one. Where there was none,
    /// nothing can be lost, and the disk is not waited for.
    fn save_if_replacing(&self, new: &File) -> io::Result<()> {
        if self.path.exists() { save(new) } else { Ok(()) }
    }

    /// Swaps the old file for the new in one step.
    fn rename(&self) -> io::Result<()> {
        let folder = folder_of(&self.path);
        let mut builder = tempfile::Builder::new();
        builder.prefix(".extra-");
        if let Ok(named) = builder.make_in(folder, |path| system::name_file(&self.file, path)) {
            return Ok(named.persist(&self.path)?);
        }
        let copy = builder.make_in(folder, |path| File::create_new(path))?;
        self.old.iter().try_for_each(|old| system::imitate(old, copy.as_file()))?;
        self.copy_to(copy.as_file(), 0..u64::MAX)?;
        self.save_if_replacing(copy.as_file())?;
        copy.persist(&self.path)?;
        Ok(())
    }

    /// Copies into the old file. It grows first, so that a full disk finds it still whole.
    fn overwrite(&self, old: &File) -> io::Result<()> {
        let old_length = old.metadata()?.len();
        let length = self.file.metadata()?.len();
        if let Err(error) = self.copy_to(old, old_length..length) {
            return old.set_len(old_length).and(Err(error));
        }
        self.copy_to(old, 0..old_length)?;
        old.set_len(length)
    }

    fn copy_to(&self, mut other: &File, range: Range<u64>) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(range.start))?;
        other.seek(SeekFrom::Start(range.start))?;
        let mut part = (&self.file).take(range.end.saturating_sub(range.start));
        io::copy(&mut part, &mut other).map(drop)
    }
}

/// Waits until the file is on the disk, if its file system can tell.
fn save(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
