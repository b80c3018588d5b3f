//! The fast path for what most large files hold: small integers between single spaces.

use crate::label::SMALL;

/// Appends the run of small integers that starts at `at`, or one space later. Returns its end.
#[inline]
pub(super) fn small_integers(bytes: &[u8], mut at: usize, codes: &mut Vec<u32>) -> usize {
    at += usize::from(bytes[at] == b' ');
    while let Some(&chunk) = bytes[at..].first_chunk::<8>() {
        // Eight bytes at once: a branch for each digit is mispredicted once a label.
        let digits = u64::from_le_bytes(chunk) ^ 0x3030_3030_3030_3030;
        let others = (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080;
        let length = others.trailing_zeros() as usize / 8;
        if !(1..8).contains(&length) {
            break;
        }
        let ones = digits << (64 - 8 * length);
        let tens = (ones.wrapping_mul(10) + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let hundreds = (tens.wrapping_mul(100) + (tens >> 16)) & 0x0000_ffff_0000_ffff;
        let number = (hundreds as u32) * 10_000 + (hundreds >> 32) as u32;
        if !(LEAST[length]..SMALL).contains(&number) {
            break;
        }
        // A branch, so that the next load need not wait for this byte.
        if bytes[at + length] != b' ' {
            if bytes[at + length] == b'\n' {
                codes.push(number);
                at += length;
            }
            break;
        }
        codes.push(number);
        at += length + 1;
    }
    at
}

/// The least number of each length that has no leading zero.
const LEAST: [u32; 8] = [0, 0, 10, 100, 1000, 10_000, 100_000, 1_000_000];
