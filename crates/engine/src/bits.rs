//! Words as sets of bits.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The members that word number `index` of a bit set holds, ascending.
#[inline]
pub(crate) fn ones(mut word: u64, index: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(index * 64 + bit)
    })
}

#[inline]
pub(crate) fn contains(set: &[AtomicU64], member: usize) -> bool {
    set[member / 64].load(Relaxed) >> (member % 64) & 1 == 1
}

/// Adds or removes a member. Of all threads that do the same, one gets `true`.
#[inline]
pub(crate) fn assign(set: &[AtomicU64], member: usize, present: bool) -> bool {
    let (word, bit) = (&set[member / 64], 1 << (member % 64));
    contains(set, member) != present
        && match present {
            true => word.fetch_or(bit, Relaxed) & bit == 0,
            false => word.fetch_and(!bit, Relaxed) & bit != 0,
        }
}
