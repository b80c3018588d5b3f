//! The fast path for what most large files hold: small integers between single spaces.
//!
//! It takes a quarter to two fifths off the time to read such a file.

use lexical_parse_integer::FromLexical;

use crate::label::SMALL;

/// Appends the run of small integers that starts at `at`, or one space later. Returns its end.
/// `bytes` ends with `\n`.
#[inline(always)]
pub(super) fn small_integers(bytes: &[u8], mut at: usize, codes: &mut Vec<u32>) -> usize {
    at += usize::from(bytes[at] == b' ');
    while bytes[at].is_ascii_digit()
        && let Ok((number @ ..SMALL, length)) = u32::from_lexical_partial(&bytes[at..])
        // With a leading zero it is a text.
        && (bytes[at] != b'0' || length == 1)
        && let after @ (b' ' | b'\n') = bytes[at + length]
    {
        codes.push(number);
        at += length;
        if after == b'\n' {
            break;
        }
        at += 1;
    }
    at
}
