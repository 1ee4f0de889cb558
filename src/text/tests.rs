use std::io::{self, Read};

use super::*;

/// Gives `step` bytes a read, with an interruption before each.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
    interrupted: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupted = !self.interrupted;
        if self.interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let length = self.step.min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}

/// The text and the code of the error after it, which no size of read may change.
fn decode(bytes: &[u8], encoding: Option<&str>, locale: Option<&str>) -> String {
    let results = [usize::MAX, 1, 2, 3, 7].map(|step| {
        let reader = Trickle { bytes, step, interrupted: false };
        let mut decoder = Decoder::new(Box::new(reader), encoding, locale).unwrap();
        let mut text = String::new();
        loop {
            match decoder.read_into(&mut text) {
                Ok(true) => {}
                Ok(false) => return text,
                Err(fault) => return format!("{text}<{}>", fault.code()),
            }
        }
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results[0].clone()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn marks_and_newlines_vanish_in_every_unicode_form() {
    let saved = "\u{feff}žluť\r\n\r\n𝄞\rb\r\r\n\n\u{feff}\r";
    let forms = [saved.into(), utf16(saved, u16::to_le_bytes), utf16(saved, u16::to_be_bytes)];
    for bytes in forms {
        for named in [None, Some("windows-1250")] {
            assert_eq!(decode(&bytes, named, None), "žluť\n\n𝄞\nb\n\n\n\u{feff}\n");
        }
    }
    assert_eq!(decode(b"", None, Some("czech")), "");
    assert_eq!(decode(b"\xEF\xBB\xBF", None, None), "");
}

#[test]
fn characters_and_newlines_may_straddle_chunks() {
    let saved = "€𝄞\r\n".repeat(20_000);
    assert_eq!(decode_file("a", saved.as_bytes(), None).unwrap(), saved.replace('\r', ""));
}

#[test]
fn good_text_comes_before_the_error() {
    assert_eq!(decode(b"ab\r\nc\xE8d", None, None), "ab\nc<E003>");
    assert_eq!(decode(b"ab\xE2\x82", None, None), "ab<E003>");
    assert_eq!(decode(b"\xFF\xFEa\0\0\xD8b\0", None, None), "a<E003>");
    assert_eq!(decode(b"\xFF\xFEa\0b", None, None), "a<E003>");
    assert_eq!(decode(b"a\x82", Some("shift_jis"), None), "a<E003>");
    assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0", None, None), "<E003>");
}

#[test]
fn the_first_non_ascii_word_chooses_the_code_page() {
    for locale in ["czech", "cs_CZ.UTF-8", "Czech_Czech Republic.1250"].map(Some) {
        assert_eq!(decode(b"a \xDA\x9Easn\xFD den", None, locale), "a Úžasný den");
        assert_eq!(decode(b"k\xE1 ", None, locale), "ká ");
        assert_eq!(decode(b"k\xE1", None, locale), "ká");
        assert_eq!(decode("a Úžasný".as_bytes(), None, locale), "a Úžasný");
        assert_eq!(decode(b"\xC5\xBE \xE8a", None, locale), "ž <E003>");
    }
    assert_eq!(decode_file_in_locale("a", b"\xE4\xE0", "ru_RU").unwrap(), "да");
    assert_eq!(decode(b"\xE8a", None, Some("C")), "<E003>");
}

#[test]
fn an_error_gives_the_place_the_likely_encoding_and_the_flag() {
    let (bytes, ..) = encoding_rs::WINDOWS_1250.encode("a\nPříliš žluťoučký kůň úpěl ďábelské ódy");
    let fault = decode_file("a.lng", &bytes, None).unwrap_err().to_string();
    for part in ["a.lng:2:2", "0xF8", "--lang-encoding windows-1250"] {
        assert!(fault.contains(part), "{fault}");
    }
}

#[test]
fn utf16_without_a_mark_is_named() {
    let bytes = utf16("1+2;\n", u16::to_be_bytes);
    let fault = decode_file("a", &bytes, None).unwrap_err().to_string();
    assert!(fault.contains("--lang-encoding utf-16be"), "{fault}");
    assert_eq!(decode(&bytes, Some("UTF16BE"), None), "1+2;\n");
    assert_eq!(decode(b"one\0two\0", None, None), "one\0two\0");
}

#[test]
fn a_misspelt_encoding_gets_a_suggestion() {
    let fault = decode_file("a", b"", Some("widnows-1250")).unwrap_err();
    assert!(fault.to_string().contains("did you mean `windows-1250`?"), "{fault}");
}

#[test]
#[cfg(unix)]
fn folders_and_endless_files_are_refused() {
    let message = |path| read_file(Path::new(path), None).unwrap_err().message().to_owned();
    assert_eq!(message("src"), "cannot read `src`: it is a folder, not a file");
    assert_eq!(message("/dev/zero"), "`/dev/zero` is over the limit of 64 MiB");
}
