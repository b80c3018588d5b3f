//! Any set of pairs, numbered in lexicographic order.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::{Vertex, bits, coins, memory, pairs, par};

/// The most bits for each pair of the set at which they take no more room than a hash table.
const BITS: usize = 128;

pub(super) struct PairSet {
    pub(super) keys: Vec<u64>,
    places: Places,
    /// A bit for each vertex of a pair, modulo a power of two. On sparse input most lookups end here.
    ends: Vec<AtomicU64>,
}

/// Where the number of a key is.
enum Places {
    /// A bit for each pair of the vertices below `side`. Each word comes with the number of bits before it.
    Ranked { side: usize, words: Vec<(u64, u32)> },
    /// A hash table of keys and their numbers. No pair has the key 0.
    Hashed(Vec<(AtomicU64, AtomicU32)>),
}

impl PairSet {
    /// `keys` must ascend.
    pub(super) fn new(keys: Vec<u64>) -> Self {
        let ends = memory::zeroed((keys.len() / 8).next_power_of_two());
        let mark = |numbers: std::ops::Range<usize>| {
            let vertices = keys[numbers].iter().flat_map(|&key| pairs::ends(key));
            vertices.fold(0, |side: usize, vertex| {
                bits::assign(&ends, bit(&ends, vertex), true);
                side.max(vertex as usize + 1)
            })
        };
        let side = par::reduce(keys.len(), par::GRAIN, mark, usize::max);
        let places = match side.saturating_mul(side) <= BITS * keys.len() {
            true => ranked(&keys, side),
            false => hashed(&keys),
        };
        Self { keys, places, ends }
    }

    #[inline]
    pub(super) fn may_have(&self, vertex: Vertex) -> bool {
        bits::contains(&self.ends, bit(&self.ends, vertex))
    }

    /// Whether lookups miss the cache, so that a [`prefetch`](Self::prefetch) pays.
    #[inline]
    pub(super) fn is_large(&self) -> bool {
        matches!(&self.places, Places::Hashed(places) if places.len() > 1 << 15)
    }

    #[inline]
    pub(super) fn prefetch(&self, key: u64) {
        if let Places::Hashed(places) = &self.places {
            memory::prefetch(places, coins::place(key, places.len()));
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, key: u64) -> Option<usize> {
        match &self.places {
            Places::Ranked { side, words } => {
                let [u, v] = pairs::ends(key);
                let at = pairs::in_square(*side, u, v)?;
                let (word, before) = words[at / 64];
                let up_to = word << (63 - at % 64);
                (up_to >> 63 == 1).then(|| before as usize + up_to.count_ones() as usize - 1)
            }
            Places::Hashed(places) => {
                let mut place = coins::place(key, places.len());
                loop {
                    match places[place].0.load(Relaxed) {
                        0 => return None,
                        found if found == key => {
                            return Some(places[place].1.load(Relaxed) as usize);
                        }
                        _ => place = after(place, places.len()),
                    }
                }
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let places = match &self.places {
            Places::Ranked { words, .. } => memory::bytes(words),
            Places::Hashed(places) => memory::bytes(places),
        };
        memory::bytes(&self.keys) + places + memory::bytes(&self.ends)
    }
}

fn ranked(keys: &[u64], side: usize) -> Places {
    let at = |key: &u64| {
        let [u, v] = pairs::ends(*key);
        u as usize * side + v as usize
    };
    let words = par::collect(
        (side * side).div_ceil(64),
        par::GRAIN / 8,
        |range, words| {
            let mut number = keys.partition_point(|key| at(key) < 64 * range.start);
            for word in range {
                let inside = keys[number..]
                    .iter()
                    .map(at)
                    .take_while(|at| at / 64 == word);
                let bits = inside.fold(0u64, |bits, at| bits | 1 << (at % 64));
                par::cost::steps(bits.count_ones() as usize);
                words.push((bits, number as u32));
                number += bits.count_ones() as usize;
            }
        },
    );
    Places::Ranked { side, words }
}

fn hashed(keys: &[u64]) -> Places {
    let places: Vec<(AtomicU64, AtomicU32)> = memory::zeroed(2 * keys.len() + 1);
    par::chunks(keys.len(), par::GRAIN, |numbers| {
        for number in numbers {
            if let Some(&later) = keys.get(number + memory::AHEAD) {
                memory::prefetch(&places, coins::place(later, places.len()));
            }
            let mut place = coins::place(keys[number], places.len());
            while places[place]
                .0
                .compare_exchange(0, keys[number], Relaxed, Relaxed)
                .is_err()
            {
                place = after(place, places.len());
            }
            places[place].1.store(number as u32, Relaxed);
        }
    });
    Places::Hashed(places)
}

#[inline]
fn bit(ends: &[AtomicU64], vertex: Vertex) -> usize {
    vertex as usize & (64 * ends.len() - 1)
}

#[inline]
fn after(place: usize, len: usize) -> usize {
    if place + 1 == len { 0 } else { place + 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_and_hashes_give_each_pair_its_position() {
        for stride in [1, 100_000] {
            let all = (0..90 * 90).map(|at| pairs::key(at / 90 * stride, at % 90 * stride));
            let keys: Vec<u64> = all.clone().skip(1).filter(|key| key % 7 < 2).collect();
            let set = PairSet::new(keys.clone());
            assert_eq!(matches!(set.places, Places::Ranked { .. }), stride == 1);
            for key in all.chain([u64::MAX]) {
                assert_eq!(set.find(key), keys.binary_search(&key).ok());
            }
        }
    }
}
