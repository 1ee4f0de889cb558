//! What differs between operating systems.

pub use platform::*;

#[cfg(unix)]
mod platform {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::fd::{AsFd, AsRawFd};
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, LazyLock, Mutex, PoisonError};

    use rustix::fs::{AtFlags, CWD, linkat};
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::{flag, low_level};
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
        for name in old.list_xattr().into_iter().flatten() {
            new.set_xattr(&name, &old.get_xattr(&name)?.unwrap_or_default())?;
        }
        new.set_permissions(metadata.permissions())
    }

    /// Gives a file that never had a name its first one. Only Linux can.
    pub fn name_file(file: &File, path: &Path) -> io::Result<()> {
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Turns a write past `ulimit -f` from a core dump into an error.
    pub fn survive_file_size_limit() {
        let _ = flag::register(SIGXFSZ, Arc::default());
    }

    /// Runs `work`, and lets Ctrl-C or `kill` take effect only after it.
    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        struct Gate {
            open: Arc<AtomicBool>,
            waiting: Arc<AtomicUsize>,
        }
        static GATE: LazyLock<Mutex<Gate>> = LazyLock::new(|| {
            let gate = Gate { open: Arc::new(true.into()), waiting: Arc::default() };
            for signal in [SIGINT, SIGTERM] {
                // If the first fails the signal keeps its usual effect, which is safe enough.
                let _ =
                    flag::register_conditional_default(signal, gate.open.clone()).and_then(|_| {
                        flag::register_usize(signal, gate.waiting.clone(), signal as usize)
                    });
            }
            Mutex::new(gate)
        });
        let gate = GATE.lock().unwrap_or_else(PoisonError::into_inner);
        gate.open.store(false, SeqCst);
        let result = work();
        gate.open.store(true, SeqCst);
        if let signal @ 1.. = gate.waiting.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal as i32);
        }
        result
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

    pub fn survive_file_size_limit() {}

    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
