//! A stable sort by a key of 64 bits, by parallel distribution on its leading bits.
//!
//! The items are [grouped](super::group) into buckets by those bits. A large bucket is distributed again, on further bits. So the work is linear and
//! the depth is O(log len) for each of at most 16 rounds, and usually of one or two.

use std::ops::Range;

use super::fill::map_chunks;
use super::grain::{GRAIN, coarse, fine};
use super::group::{grouped_by_counts, tally};
use super::loops::{chunks_mut, segments_mut};
use super::pool::is_entered;
use super::reduce::reduce;
use super::{cost, spread};

/// The most items that one task sorts.
const LEAF: usize = 2 * GRAIN;

/// The fewest and the most bits of a digit.
const BITS: [u32; 2] = [4, 11];

/// The items, sorted stably.
pub(crate) fn sorted<T: Copy + Send + Sync>(
    mut items: Vec<T>,
    key: impl Fn(&T) -> u64 + Sync,
) -> Vec<T> {
    if items.len() <= if is_entered() { LEAF } else { 8 * LEAF } {
        spread::sort(&mut items, key);
        return items;
    }
    distributed(&items, &key).unwrap_or(items)
}

/// `None` if the items are in order already.
fn distributed<T: Copy + Send + Sync>(
    items: &[T],
    key: &(impl Fn(&T) -> u64 + Sync),
) -> Option<Vec<T>> {
    let survey = |range: Range<usize>| {
        let first = key(&items[range.start.saturating_sub(1)]);
        let (mut least, mut most, mut last, mut ascends) = (first, first, first, true);
        for key in items[range].iter().map(key) {
            (least, most, last, ascends) =
                (least.min(key), most.max(key), key, ascends & (last <= key));
        }
        (least, most, ascends)
    };
    let (least, most, ascends) = reduce(items.len(), 8 * GRAIN, survey, |a, b| {
        (a.0.min(b.0), a.1.max(b.1), a.2 & b.2)
    });
    if ascends {
        return None;
    }
    let differing = (most - least).ilog2() + 1;
    let bits = match differing <= BITS[1] {
        true => differing,
        false => (items.len() / (LEAF / 4)).ilog2().clamp(BITS[0], BITS[1]),
    };
    let shift = differing - bits;
    let digit = |item: &T| ((key(item) - least) >> shift) as usize;
    let (mut sorted, starts) = by_digit(items, ((most - least) >> shift) as usize + 1, digit);
    if shift > 0 {
        segments_mut(&mut sorted, &starts, LEAF, |_, bucket| {
            if bucket.len() <= LEAF {
                spread::sort(bucket, key);
            } else if let Some(sorted) = distributed(bucket, key) {
                chunks_mut(bucket, fine(sorted.len(), 4 * GRAIN), |start, chunk| {
                    chunk.copy_from_slice(&sorted[start..][..chunk.len()]);
                });
            }
        });
    }
    Some(sorted)
}

/// The items in the order of their digits, and where each digit starts.
fn by_digit<T: Copy + Send + Sync>(
    items: &[T],
    digits: usize,
    digit: impl Fn(&T) -> usize + Sync,
) -> (Vec<T>, Vec<usize>) {
    let grain = coarse(items.len(), GRAIN.max(2 * digits));
    let chunk = |number: usize| &items[number * grain..items.len().min((number + 1) * grain)];
    let counts = map_chunks(items.len(), grain, |range| {
        tally(items[range].iter().map(&digit), digits)
    });
    grouped_by_counts(Vec::new(), &counts, digits, |number, cells| {
        cost::steps(chunk(number).len());
        chunk(number)
            .iter()
            .for_each(|item| cells.push(digit(item), *item));
    })
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::par::enter;

    #[test]
    fn sorting_is_stable_at_any_size_skew_and_number_of_ties() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        for len in [0, 1, 300, 4097, 40_000, 300_000] {
            for (keys, skew) in [(1, 1), (3, 1), (100_000, 1), (u64::MAX, 1), (u64::MAX, 64)] {
                let mut key = || random.random_range(0..keys) >> random.random_range(0..skew);
                let items: Vec<(u64, usize)> = (0..len).map(|index| (key(), index)).collect();
                let mut expected = items.clone();
                expected.sort_unstable();
                assert!(enter(|| sorted(items, |item| item.0)) == expected);
            }
        }
    }
}
