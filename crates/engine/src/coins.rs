//! The randomness of a hyperedge: a function of the seed, its tail and its head.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::Vertex;

/// The deepest level. A hyperedge reaches it with a chance of 2^-32.
pub(crate) const MAX_LEVEL: u8 = 32;

/// A seeded hash of hyperedges.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Coins {
    keys: [u64; 2],
    /// For the order of pairs, which shares nothing else with the coins.
    order: u64,
}

impl Coins {
    pub(crate) fn new(seed: u64) -> Self {
        let mut rng = SplitMix64::seed_from_u64(seed);
        Self {
            keys: [rng.next_u64(), rng.next_u64()],
            order: rng.next_u64(),
        }
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn with_coins_of(self, other: Self) -> Self {
        Self {
            keys: other.keys,
            ..self
        }
    }

    /// The turn of a pair, given by its key, in a pseudo-random order. No two pairs have the same.
    #[inline]
    pub(crate) fn turn(self, pair: u64) -> u64 {
        mix(pair ^ self.order)
    }

    /// 64 random bits.
    #[inline(always)]
    pub(crate) fn bits(self, tail: &[Vertex], head: &[Vertex]) -> u64 {
        mix(self.hash(tail, head) ^ self.keys[1])
    }

    /// A hash that is good enough for a table, but not for a coin.
    #[inline(always)]
    pub(crate) fn hash(self, tail: &[Vertex], head: &[Vertex]) -> u64 {
        absorb(absorb(self.keys[0], tail), head)
    }

    /// How many fair coins in a row the hyperedge wins: the number of samplings that it survives.
    #[inline]
    pub(crate) fn wins(self, tail: &[Vertex], head: &[Vertex]) -> u8 {
        (self.bits(tail, head) as u32).trailing_zeros() as u8
    }
}

/// An index below `len` for a key. It involves no seed, so it says nothing of any coin.
#[inline]
pub(crate) fn index_for(key: u64, len: usize) -> usize {
    ((u128::from(fold(fold(key))) * len as u128) >> 64) as usize
}

/// Hashes a side into the state.
#[inline(always)]
fn absorb(state: u64, side: &[Vertex]) -> u64 {
    let two = |state: u64, a: Vertex, b: Vertex| fold(state ^ (u64::from(a) << 32 | u64::from(b)));
    // A side ascends, so a word whose upper half is not the smaller can only end one.
    let end = |state: u64, last: Option<Vertex>| {
        last.map_or(fold(state), |last| two(state, Vertex::MAX, last))
    };
    // The compiler prepares a loop for long sides, which doubles the instructions on short ones.
    match *side {
        [a] => end(state, Some(a)),
        [a, b] => end(two(state, a, b), None),
        [a, b, c] => end(two(state, a, b), Some(c)),
        [a, b, c, d] => end(two(two(state, a, b), c, d), None),
        [a, b, c, d, e] => end(two(two(state, a, b), c, d), Some(e)),
        _ => {
            let (twos, rest) = side.as_chunks::<2>();
            let state = twos.iter().fold(state, |state, &[a, b]| two(state, a, b));
            end(state, rest.first().copied())
        }
    }
}

/// The two halves of a full product, xored: every input bit reaches every output bit.
#[inline]
fn fold(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

/// The first output of [`SplitMix64`] for this seed. The crate's own takes a call, which costs more than the mixing.
#[inline(always)]
fn mix(seed: u64) -> u64 {
    let round = |word: u64, shift: u32, factor: u64| (word ^ word >> shift).wrapping_mul(factor);
    let word = round(
        seed.wrapping_add(0x9E37_79B9_7F4A_7C15),
        30,
        0xBF58_476D_1CE4_E5B9,
    );
    round(round(word, 27, 0x94D0_49BB_1331_11EB), 31, 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mixing_agrees_with_the_generator() {
        for seed in [0, 1, 0xDEAD_BEEF, u64::MAX] {
            assert_eq!(mix(seed), SplitMix64::seed_from_u64(seed).next_u64());
        }
    }
}
