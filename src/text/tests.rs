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

const JAPANESE: &str = "吾輩は猫である。名前はまだ無い。どこで生れたかとんと見当がつかぬ。";

fn with_byte(bytes: &[u8], at: usize, byte: u8) -> Vec<u8> {
    [&bytes[..at], &[byte], &bytes[at..]].concat()
}

fn explained(bytes: &[u8], encoding: Option<&str>) -> String {
    decode_file("a", bytes, encoding).unwrap_err().to_string()
}

#[track_caller]
fn assert_damaged(bytes: &[u8], encoding: Option<&str>, name: &str) {
    let fault = explained(bytes, encoding);
    assert!(fault.contains(&format!("the text is {name} with a damaged byte")), "{fault}");
    assert!(!fault.contains("likely") && !fault.contains("pass `"), "{fault}");
}

#[test]
fn utf8_with_a_byte_added_or_lost_is_called_damaged() {
    for text in [JAPANESE, "Příliš žluťoučký kůň", "Съешь же ещё", "a 😀 b 😀 c 😀", "né à côté"]
    {
        let bytes = text.as_bytes();
        for at in 0..bytes.len() {
            assert_damaged(&with_byte(bytes, at, 0xFF), None, "UTF-8");
            if !bytes[at].is_ascii() {
                assert_damaged(&[&bytes[..at], &bytes[at + 1..]].concat(), None, "UTF-8");
            }
        }
    }
    assert_damaged(&[JAPANESE.as_bytes(), &[0xFF; 500]].concat(), Some("utf-8"), "UTF-8");
}

#[test]
fn the_evidence_for_utf8_may_be_in_another_chunk() {
    let gap = b"plain text\n".repeat(7000);
    assert_damaged(&[JAPANESE.as_bytes(), &gap, b"\xFF"].concat(), None, "UTF-8");
    assert_damaged(&[b"\xFF", &gap[..], JAPANESE.as_bytes()].concat(), None, "UTF-8");
}

#[test]
fn no_flag_is_advised_that_a_mark_would_overrule() {
    for (bytes, name) in
        [(&b"\xEF\xBB\xBFcaf\xE9 "[..], "UTF-8"), (b"\xFF\xFE\0\xD8a\0", "UTF-16LE")]
    {
        assert_damaged(bytes, None, name);
        assert!(!explained(bytes, None).contains("--lang-encoding"));
    }
}

#[test]
fn other_encodings_are_named_whether_sound_or_damaged() {
    use encoding_rs::*;
    for (encoding, text) in [
        (SHIFT_JIS, JAPANESE),
        (EUC_JP, JAPANESE),
        (GBK, "这是一个简单的中文句子，我们用它来测试文件的编码是否正确。"),
        (BIG5, "這是一個簡單的中文句子，我們用它來測試檔案的編碼是否正確。"),
        (EUC_KR, "이것은 파일의 인코딩을 시험하기 위한 간단한 한국어 문장입니다."),
        (WINDOWS_1251, "Съешь же ещё этих мягких французских булок, да выпей чаю"),
        (IBM866, "Съешь же ещё этих мягких французских булок, да выпей чаю"),
        (WINDOWS_1253, "Αυτή είναι μια απλή πρόταση για τη δοκιμή της κωδικοποίησης"),
        (WINDOWS_1252, "Voilà un café très apprécié à côté de l'hôtel"),
    ] {
        let (bytes, name) = (encoding.encode(text).0, encoding.name());
        let advice = format!("pass `--lang-encoding {}`", name.to_lowercase());
        assert!(explained(&bytes, None).contains(&advice), "{}", explained(&bytes, None));
        if !encoding.is_single_byte() {
            let damaged = [&bytes[..], b" \x81 ", &bytes].concat();
            assert!(explained(&damaged, None).contains(&advice), "{}", explained(&damaged, None));
            assert_damaged(&damaged, Some(name), name);
        }
    }
    let damaged = with_byte(JAPANESE.as_bytes(), 9, 0xFF);
    assert!(explained(&damaged, Some("shift_jis")).contains("pass `--lang-encoding utf-8`"));
}

#[test]
fn a_locale_does_not_garble_damaged_utf8() {
    let damaged = with_byte("a žluťoučký kůň\n".as_bytes(), 5, 0xFF);
    assert_eq!(decode(&damaged, None, Some("czech")), "a žl<E003>");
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
