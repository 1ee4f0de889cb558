//! Finds an encoding by its name or by a locale, and explains bytes that do not fit one.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::damage::{Utf8Evidence, legacy_encoding};
use crate::diagnostic::{Diagnostic, codes, quote};

/// Names to suggest. Every other label of the WHATWG Encoding Standard works too.
const COMMON_LABELS: &str = "utf-8 utf-16le utf-16be windows-874 windows-1250 windows-1251 \
    windows-1252 windows-1253 windows-1254 windows-1255 windows-1256 windows-1257 windows-1258 \
    cp1250 cp1251 cp1252 cp866 latin1 latin2 iso-8859-1 iso-8859-2 iso-8859-5 iso-8859-7 \
    iso-8859-15 koi8-r koi8-u macintosh shift_jis euc-jp iso-2022-jp gbk gb18030 big5 euc-kr";

/// Each Windows code page, with its languages as POSIX and as Windows name them.
const CODE_PAGES: &[(&str, &str)] = &[
    (
        "windows-1250",
        "cs czech csy sk slovak sky pl polish plk hu hungarian hun sl slovenian slovene hr \
         croatian bs bosnian ro romanian sq albanian",
    ),
    (
        "windows-1251",
        "ru russian rus uk ukrainian be belarusian bg bulgarian mk macedonian sr serbian kk kazakh",
    ),
    (
        "windows-1252",
        "en english american de german deutsch deu fr french fra es spanish it italian pt \
         portuguese nl dutch da danish sv swedish no nb nn norwegian fi finnish is icelandic ca \
         catalan eu basque gl galician ga irish fo faroese af afrikaans id indonesian ms malay",
    ),
    ("windows-1253", "el greek"),
    ("windows-1254", "tr turkish az azeri"),
    ("windows-1255", "he hebrew"),
    ("windows-1256", "ar arabic fa persian farsi ur urdu"),
    ("windows-1257", "et estonian lv latvian lt lithuanian"),
    ("windows-1258", "vi vietnamese"),
    ("windows-874", "th thai"),
    ("shift_jis", "ja japanese jpn"),
    ("big5", "zh_tw zh_hk chinese_traditional cht"),
    ("gbk", "zh chinese chs"),
    ("euc-kr", "ko korean kor"),
];

/// The encoding that a user named.
pub(super) fn by_label(label: &str) -> Result<&'static Encoding, Diagnostic> {
    let bare = |label: &str| label.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let respelt = || match bare(label).as_str() {
        "utf16" => Some("utf-16"),
        wanted => COMMON_LABELS.split(' ').find(|known| bare(known) == wanted),
    };
    exactly(label).or_else(|| exactly(respelt()?)).ok_or_else(|| {
        Diagnostic::new(codes::BAD_OPTION, format!("unknown encoding {}", quote(label)))
            .note("encodings have names such as `utf-16le`, `windows-1250` and `iso-8859-2`")
            .suggest(label, COMMON_LABELS.split(' '))
    })
}

fn exactly(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// The Windows code page of a locale such as `czech` or `cs_CZ.UTF-8`.
pub(super) fn of_locale(locale: &str) -> Option<&'static Encoding> {
    let locale = locale.to_ascii_lowercase().replace('-', "_");
    let names_it = |language: &str| {
        let rest = locale.strip_prefix(language);
        rest.is_some_and(|rest| !rest.starts_with(|next: char| next.is_ascii_alphabetic()))
    };
    exactly(CODE_PAGES.iter().find(|(_, languages)| languages.split(' ').any(names_it))?.0)
}

/// UTF-32's little-endian mark starts like UTF-16's, and would be misread in silence.
pub(super) fn refuse_utf32(head: &[u8]) -> Result<(), Diagnostic> {
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        let message = "the text is in UTF-32, which is not supported";
        return Err(Diagnostic::new(codes::ENCODING, message).help("save it as UTF-8"));
    }
    Ok(())
}

/// Alphabetic text in UTF-16 is often valid UTF-8, with a control character in every other byte.
pub(super) fn refuse_unmarked_utf16(head: &[u8], flag: &str) -> Result<(), Diagnostic> {
    let (units, _) = head[..head.len().min(1024)].as_chunks::<2>();
    for (encoding, high) in [(UTF_16LE, 1), (UTF_16BE, 0)] {
        let is_letter = |unit: &&[u8; 2]| unit[high] < b'\t' && unit[1 - high] >= b'\t';
        let letters = units.iter().filter(is_letter).count();
        if letters >= 2 && 3 * letters > 2 * units.len() {
            let name = encoding.name();
            let message = format!("the text looks like {name} with no byte-order mark");
            return Err(Diagnostic::new(codes::ENCODING, message).help(advice(encoding, flag)));
        }
    }
    Ok(())
}

/// Bytes that the expected encoding cannot decode.
pub(super) struct Misfit<'a> {
    pub bytes: &'a [u8],
    pub expected: &'static Encoding,
    /// Whether a byte-order mark has named that encoding, so that no flag can change it.
    pub is_marked: bool,
    /// The text around the bytes.
    pub sample: &'a [u8],
    /// Of the sample, and of all the text before it.
    pub utf8: Utf8Evidence,
}

impl Misfit<'_> {
    pub fn explain(&self, flag: &str) -> Diagnostic {
        let Self { expected, utf8, .. } = *self;
        let spelt: Vec<_> = self.bytes.iter().map(|byte| format!("0x{byte:02X}")).collect();
        let subject = match spelt.as_slice() {
            [] => "a character is cut short, and is".to_owned(),
            [byte] => format!("the byte {byte} is"),
            bytes => format!("the bytes {} are", bytes.join(" ")),
        };
        let name = expected.name();
        let fault = Diagnostic::new(codes::ENCODING, format!("{subject} not valid {name}"));

        let likely = if self.is_marked || expected == UTF_16LE || expected == UTF_16BE {
            expected
        } else if utf8.is_likely() {
            UTF_8
        } else {
            legacy_encoding(self.sample)
        };
        if likely != expected {
            let note = format!("the likely encoding is {}", likely.name());
            return fault.note(note).help(advice(likely, flag));
        }
        let fault = fault
            .note(format!("the text is {name} with a damaged byte"))
            .help("type the character here again, or take a sound copy of the file");
        if self.is_marked || expected == UTF_8 && utf8.is_sure() {
            return fault;
        }
        fault.help(format!("if the text is not {name} after all, `{flag} NAME` names its encoding"))
    }
}

fn advice(likely: &'static Encoding, flag: &str) -> String {
    let other_way = if likely == UTF_8 { "" } else { ", or save the file as UTF-8" };
    format!("pass `{flag} {}`{other_way}", likely.name().to_lowercase())
}
