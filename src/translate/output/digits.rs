//! Spells an integer, eight digits at a time and with no branch on how many of those there are.
//! `itoa` branches on that, which slows a source of many numbers measurably.

/// The most that is written: a sign, and three words.
const ROOM: usize = 25;
const WORD: u64 = 100_000_000;
const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);

/// Gives the length. It may write beyond that.
#[inline]
pub(super) fn write(number: i64, room: &mut [u8; ROOM]) -> usize {
    let magnitude = number.unsigned_abs();
    let (first, rest): (_, &[_]) = match magnitude {
        ..WORD => (magnitude, &[]),
        _ if magnitude < WORD * WORD => (magnitude / WORD, &[magnitude % WORD]),
        _ => (magnitude / (WORD * WORD), &[magnitude / WORD % WORD, magnitude % WORD]),
    };
    let (mut at, first) = (usize::from(number < 0), eight_digits(first));
    let leading_zeros = (first | 1 << 56).trailing_zeros() as usize / 8;
    room[0] = b'-';
    room[at..at + 8].copy_from_slice(&((first | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    at += 8 - leading_zeros;
    for &word in rest {
        room[at..at + 8].copy_from_slice(&(eight_digits(word) | ZEROS).to_le_bytes());
        at += 8;
    }
    at
}

/// One in each byte, from the low end. Each step halves all the parts at once, by a multiplication
/// that divides them by 100 or by 10.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    #[test]
    fn spells_as_display_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let powers = (0..19).flat_map(|power| [10_i64.pow(power) - 1, 10_i64.pow(power)]);
        let scattered = (0..20_000).map(|_| random.i64(..) >> random.u32(..64));
        for number in (-20_000..20_000).chain(powers).chain(scattered).chain([i64::MIN, i64::MAX]) {
            let mut room = [0; _];
            let length = super::write(number, &mut room);
            assert_eq!(&room[..length], number.to_string().as_bytes());
        }
    }
}
