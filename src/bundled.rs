//! The language files of `examples/`, which `build.rs` puts in the binary.

static FILES: &[Bundled] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));
static FIRST_RELEASE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/first_release.rs"));

/// A language that comes with the crate.
#[derive(Debug, Clone, Copy)]
pub struct Bundled {
    file_name: &'static str,
    /// False for a file that is only there to be included.
    is_language: bool,
    text: &'static str,
    sample: Option<&'static str>,
}

impl Bundled {
    /// The name that loads it, such as `wiki2xml`.
    pub fn name(&self) -> &'static str {
        self.file_name.trim_end_matches(".lng")
    }

    /// The language file.
    pub fn text(&self) -> &'static str {
        self.text
    }

    /// What it does, in one line: the file's first comment.
    pub fn summary(&self) -> &'static str {
        let comment = self.text.lines().find_map(|line| line.trim_start().strip_prefix(';'));
        comment.unwrap_or_default().trim()
    }

    /// A source that it translates; empty if it comes with none.
    pub fn sample(&self) -> &'static str {
        self.sample.unwrap_or_default()
    }
}

/// Every bundled language, in the order of their names.
pub fn bundled() -> impl Iterator<Item = Bundled> {
    FILES.iter().copied().filter(|file| file.is_language)
}

/// Any bundled language file by its bare name, such as `wiki.lng`, be it only for `Include`.
pub fn file(file_name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.file_name == file_name).map(Bundled::text)
}

/// That file as the first release had it.
pub(crate) fn first_release(file_name: &str) -> Option<&'static str> {
    FIRST_RELEASE.iter().find(|file| file.0 == file_name).map(|file| file.1)
}
