//! Tells a text with a few damaged bytes from one in another encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, DecoderResult, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS};

/// Counts the bytes of a text that are not ASCII, as they read in UTF-8.
#[derive(Clone, Copy, Default)]
pub(super) struct Utf8Evidence {
    good: usize,
    bad: usize,
    /// The good bytes since the last bad one.
    streak: usize,
}

impl Utf8Evidence {
    /// No other encoding comes by so many good bytes in a row by chance.
    const PROOF: usize = 32;

    pub fn of(bytes: &[u8]) -> Self {
        let mut evidence = Self::default();
        evidence.add(bytes);
        evidence
    }

    pub fn add(&mut self, bytes: &[u8]) {
        if self.is_proof() || bytes.is_ascii() {
            return;
        }
        for piece in bytes.utf8_chunks() {
            self.add_sound(piece.valid());
            if self.is_proof() {
                return;
            } else if !piece.invalid().is_empty() {
                self.bad += piece.invalid().len();
                self.streak = 0;
            }
        }
    }

    /// The same for bytes that are known to be UTF-8.
    pub fn add_sound(&mut self, text: &str) {
        for part in text.as_bytes().chunks(1024).filter(|part| !part.is_ascii()) {
            if self.is_proof() {
                return;
            }
            let good = part.iter().filter(|byte| !byte.is_ascii()).count();
            (self.good, self.streak) = (self.good + good, self.streak + good);
        }
    }

    fn is_proof(self) -> bool {
        self.streak >= Self::PROOF
    }

    pub fn is_likely(self) -> bool {
        self.is_proof() || 2 * self.good >= 3 * self.bad.max(1)
    }

    /// A short word in a code page may look like UTF-8, but several hardly do.
    pub fn is_sure(self) -> bool {
        self.is_proof() || self.good >= 4 * self.bad.max(2)
    }
}

/// The likely encoding of `sample`, which is not UTF-8.
pub(super) fn legacy_encoding(sample: &[u8]) -> &'static Encoding {
    // One bad byte makes the detector rule an encoding out, and fall back on one that has none.
    let fits_once_mended = |&encoding: &&'static Encoding| {
        mended(encoding, sample).is_some_and(|mended| guess(&mended) == encoding)
    };
    let first_guess = guess(sample);
    let mut multibyte = [SHIFT_JIS, EUC_JP, EUC_KR, BIG5, GBK].into_iter();
    multibyte.find(fits_once_mended).unwrap_or(first_guess)
}

fn guess(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// `sample` without what `encoding` cannot decode, if there is some and it is rare.
fn mended(encoding: &'static Encoding, sample: &[u8]) -> Option<Vec<u8>> {
    const BYTES_FOR_EACH_FAULT: usize = 16;
    let mut allowed = sample.iter().filter(|byte| !byte.is_ascii()).count() / BYTES_FOR_EACH_FAULT;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut kept, mut rest, mut room) = (Vec::new(), sample, [0; 1024]);
    while !rest.is_empty() {
        let (result, read, _) = decoder.decode_to_utf8_without_replacement(rest, &mut room, false);
        kept.extend_from_slice(&rest[..read]);
        rest = &rest[read..];
        if let DecoderResult::Malformed(length, after) = result {
            allowed = allowed.checked_sub(1)?;
            let end = kept.len().saturating_sub(after.into());
            kept.drain(end.saturating_sub(length.into())..end);
        }
    }
    (kept.len() < sample.len()).then_some(kept)
}
