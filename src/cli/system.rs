//! What differs between operating systems' files.

pub use platform::*;

#[cfg(unix)]
mod platform {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::fd::{AsFd, AsRawFd};
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, linkat};
    use xattr::FileExt;

    /// The same for every name of a regular file. Devices and pipes have none, since reading and
    /// writing one at once does no harm.
    #[derive(PartialEq, Eq, Hash)]
    pub struct FileId(u64, u64);

    impl FileId {
        pub fn of_path(path: &Path) -> Option<Self> {
            Self::new(&fs::metadata(path).ok()?)
        }

        pub fn of_stream(stream: impl AsFd) -> Option<Self> {
            Self::new(&File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
        }

        fn new(metadata: &Metadata) -> Option<Self> {
            metadata.is_file().then(|| Self(metadata.dev(), metadata.ino()))
        }
    }

    /// Makes `new` fit to take the place of `old`: same owner, permissions and attributes.
    pub fn imitate(old: &File, new: &File) -> io::Result<()> {
        let metadata = old.metadata()?;
        if metadata.nlink() > 1 {
            return Err(io::ErrorKind::TooManyLinks.into());
        }
        fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
        // The new file may have attributes that the old one lacks, such as its folder's default ACL.
        for name in [old, new].iter().flat_map(|file| file.list_xattr()).flatten() {
            match (old.get_xattr(&name)?, new.get_xattr(&name)?) {
                (wanted, found) if wanted == found => {}
                (Some(wanted), _) => new.set_xattr(&name, &wanted)?,
                (None, _) => new.remove_xattr(&name)?,
            }
        }
        new.set_permissions(metadata.permissions())
    }

    /// Gives a file that never had a name its first one. Only Linux can.
    pub fn name_file(file: &File, path: &Path) -> io::Result<()> {
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::File;
    use std::io;
    use std::path::{Path, PathBuf};

    #[derive(PartialEq, Eq, Hash)]
    pub struct FileId(PathBuf);

    impl FileId {
        pub fn of_path(path: &Path) -> Option<Self> {
            path.canonicalize().ok().filter(|path| path.is_file()).map(Self)
        }

        pub fn of_stream<T>(_: T) -> Option<Self> {
            None
        }
    }

    pub fn imitate(old: &File, new: &File) -> io::Result<()> {
        new.set_permissions(old.metadata()?.permissions())
    }

    pub fn name_file(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
