//! W, out and in for each tracked pair, without drift.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. Integer sums are exact and do not depend on their order. Each band of weights in
//! use has its own sums.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::band::from_units;
use crate::{memory, par};

/// W, out, in and the number of hyperedges. Aligned, so that they share a cache line.
#[derive(Zeroable)]
#[repr(align(32))]
pub(super) struct Sums(pub(super) [AtomicI64; 4]);

/// The totals of one pair, each a little below the true one.
#[derive(Clone, Copy, Default)]
pub(super) struct PairTotals {
    /// W(u, v).
    pub(super) weight: f64,
    /// out(u, v) and in(u, v).
    pub(super) steps: [f64; 2],
}

#[derive(Default)]
pub(super) struct Totals {
    pub(super) pairs: usize,
    /// The bands in use. The sums of the i-th start at `i * pairs`.
    pub(super) bands: Vec<u8>,
    pub(super) sums: Vec<Sums>,
}

impl Totals {
    #[inline]
    pub(super) fn get(&self, pair: usize) -> PairTotals {
        let mut totals = [0.0; 3];
        for (index, &band) in self.bands.iter().enumerate() {
            for (total, sum) in totals
                .iter_mut()
                .zip(&self.sums[index * self.pairs + pair].0)
            {
                *total += from_units(sum.load(Relaxed), band);
            }
        }
        PairTotals {
            weight: totals[0],
            steps: [totals[1], totals[2]],
        }
    }

    /// The number of hyperedges with this pair.
    #[inline]
    pub(super) fn count(&self, pair: usize) -> usize {
        (0..self.bands.len())
            .map(|index| self.sums[index * self.pairs + pair].0[3].load(Relaxed) as usize)
            .sum()
    }

    /// Whether no hyperedge has this pair.
    #[inline]
    pub(super) fn is_empty(&self, pair: usize) -> bool {
        self.count(pair) == 0
    }

    fn uses_band(&self, index: usize) -> bool {
        let sums = &self.sums[index * self.pairs..][..self.pairs];
        par::sum(self.pairs, |pair| {
            usize::from(sums[pair].0[0].load(Relaxed) != 0)
        }) > 0
    }

    /// Drops the bands that have gone empty.
    pub(super) fn release_bands(&mut self) {
        if !(0..self.bands.len()).all(|index| self.uses_band(index)) {
            *self = self.renumbered(self.pairs, Some);
        }
    }

    /// The same totals for a table of so many `pairs`, without the bands that have gone empty.
    pub(super) fn renumbered(
        &self,
        pairs: usize,
        old_number: impl Fn(usize) -> Option<usize> + Sync,
    ) -> Self {
        let mut new = Self {
            pairs,
            ..Self::default()
        };
        for index in (0..self.bands.len()).filter(|&index| self.uses_band(index)) {
            let old = |pair: usize| {
                old_number(pair).map_or([0; 4], |old| values(&self.sums[index * self.pairs + old]))
            };
            new.bands.push(self.bands[index]);
            par::extend(&mut new.sums, pairs, |pair| {
                Sums(old(pair).map(AtomicI64::new))
            });
        }
        new
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.sums)
    }
}

#[inline]
pub(super) fn values(sums: &Sums) -> [i64; 4] {
    sums.0.each_ref().map(|sum| sum.load(Relaxed))
}
