//! An estimate of the number of distinct hyperedges, from those whose hash falls into a small sample.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;
use hypersparsify_engine::Hyperedge;

/// One distinct hyperedge in this many is sampled, with all its copies.
const RARITY: usize = 256;

#[derive(Default)]
pub(super) struct DistinctCount {
    sampled: HashSet<u64>,
}

impl DistinctCount {
    /// The hash is fixed, so that a file always gives the same estimate. One written to mislead it
    /// is merged needlessly or not at all, and is read correctly either way.
    pub(super) fn add(&mut self, edge: Hyperedge<'_>) {
        let hash = FixedState::default().hash_one((edge.tail, edge.head));
        if (hash as usize).is_multiple_of(RARITY) {
            self.sampled.insert(hash);
        }
    }

    pub(super) fn estimate(&self) -> usize {
        RARITY * self.sampled.len()
    }
}
