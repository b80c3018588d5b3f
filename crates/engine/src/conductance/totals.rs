//! W, out and in for each tracked pair, without drift.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. Integer sums are exact and do not depend on their order. Each band of weights in
//! use has its own sums.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::band::{band_of, bands_of, from_units, to_units};
use super::table::PairTable;
use crate::par::{self, GRAIN};
use crate::store::{Delta, Store};
use crate::{Hyperedge, bits, memory};

/// W, out, in and the number of hyperedges.
type Sums = [AtomicI64; 4];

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
    pairs: usize,
    /// The bands in use. The sums of the i-th start at `i * pairs`.
    bands: Vec<u8>,
    sums: Vec<Sums>,
}

/// What one delta adds to each of its pairs, in the band that starts at `start`.
#[derive(Clone, Copy)]
struct Term {
    sums: [i64; 4],
    start: usize,
}

impl Totals {
    #[inline]
    pub(super) fn get(&self, pair: usize) -> PairTotals {
        let mut totals = [0.0; 3];
        for (index, &band) in self.bands.iter().enumerate() {
            for (total, sum) in totals.iter_mut().zip(&self.sums[index * self.pairs + pair]) {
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
            .map(|index| self.sums[index * self.pairs + pair][3].load(Relaxed) as usize)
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
            usize::from(sums[pair][0].load(Relaxed) != 0)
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
            par::extend(&mut new.sums, pairs, |pair| old(pair).map(AtomicI64::new));
        }
        new
    }

    /// Applies one delta to its tracked pairs.
    #[inline]
    pub(super) fn add_one(&mut self, table: &PairTable, delta: &Delta, edge: Hyperedge<'_>) {
        self.open_bands(bands_of(delta));
        terms(&self.bands, self.pairs, delta, edge, |term| {
            table.each(edge, |pair| {
                add(&mut self.sums[term.start + pair], term.sums)
            });
        });
    }

    /// Applies deltas with `entries` pairs in all to those of their tracked pairs that are `wanted`.
    pub(super) fn add_all(
        &mut self,
        store: &Store,
        table: &PairTable,
        deltas: &[Delta],
        entries: usize,
        wanted: impl Fn(usize) -> bool + Sync,
    ) {
        if self.pairs == 0 {
            return;
        }
        let bands = |range: Range<usize>| {
            deltas[range]
                .iter()
                .fold(0, |bands, delta| bands | bands_of(delta))
        };
        self.open_bands(par::reduce(deltas.len(), 4 * GRAIN, bands, |a, b| a | b));
        let Self { pairs, bands, sums } = self;
        let add_to = |sums: &mut [Sums], range: Range<usize>| {
            table.visit(
                store,
                &deltas[range],
                |delta| delta.slot,
                |delta, edge| {
                    par::cost::steps(delta.pairs.into());
                    terms(bands, *pairs, delta, edge, |term| {
                        table.each(edge, |pair| {
                            if wanted(pair) {
                                add(&mut sums[term.start + pair], term.sums);
                            }
                        });
                    });
                },
            );
        };
        let grain = |task: usize| (task * deltas.len()).div_ceil(entries);
        if entries <= 8 * GRAIN {
            add_to(sums, 0..deltas.len());
        } else if entries >= 8 * sums.len() && sums.len() <= PRIVATE {
            // Few pairs: each task sums into a table of its own.
            let partial = |range: Range<usize>| {
                let mut partial = memory::zeroed(sums.len());
                add_to(&mut partial, range);
                partial
            };
            let task = (entries / 32)
                .clamp(4 * sums.len(), 32 * sums.len())
                .max(4 * GRAIN);
            let total = par::reduce_coarsely(deltas.len(), grain(task), partial, |mut a, b| {
                add_tables(&mut a, &b);
                a
            });
            add_tables(sums, &total);
        } else {
            // Many pairs: tasks seldom meet at one, so atomic additions are cheap.
            par::chunks(deltas.len(), grain(2 * GRAIN), |range| {
                let (mut additions, mut places) = (Vec::new(), Vec::new());
                table.visit(
                    store,
                    &deltas[range],
                    |delta| delta.slot,
                    |delta, edge| {
                        par::cost::steps(2 * usize::from(delta.pairs));
                        terms(bands, *pairs, delta, edge, |term| {
                            table.each(edge, |pair| {
                                places.extend(
                                    wanted(pair).then_some((term.start + pair, additions.len())),
                                )
                            });
                            additions.push(term.sums);
                        });
                    },
                );
                for (at, &(place, addition)) in places.iter().enumerate() {
                    places
                        .get(at + memory::AHEAD)
                        .inspect(|later| memory::prefetch(sums, later.0));
                    for (sum, &term) in sums[place].iter().zip(&additions[addition]) {
                        sum.fetch_add(term, Relaxed);
                    }
                }
            });
        }
    }

    #[inline]
    fn open_bands(&mut self, wanted: u128) {
        for band in bits::ones(wanted as u64, 0).chain(bits::ones((wanted >> 64) as u64, 1)) {
            if !self.bands.contains(&(band as u8)) {
                self.bands.push(band as u8);
                par::grow(&mut self.sums, self.bands.len() * self.pairs);
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.sums)
    }
}

/// The most sums that a task copies.
const PRIVATE: usize = 1 << 18;

#[inline(always)]
fn terms(
    bands: &[u8],
    pairs: usize,
    delta: &Delta,
    edge: Hyperedge<'_>,
    mut visit: impl FnMut(Term),
) {
    // Counting the vertex itself, where it is on both sides, only makes a share smaller.
    let undirected = usize::from(edge.tail[0] == edge.head[0] && edge.tail == edge.head);
    let [heads, tails] = [edge.head, edge.tail].map(|side| (side.len() - undirected) as i32 as f64);
    for (weight, sign) in [(delta.before, -1.0), (delta.after, 1.0)] {
        if weight > 0.0 {
            let band = band_of(weight);

            let units = to_units(weight, band).copysign(sign);
            let start = bands.iter().position(|&open| open == band).unwrap_or(0) * pairs;
            visit(Term {
                sums: [
                    units as i64,
                    (units / heads) as i64,
                    (units / tails) as i64,
                    sign as i64,
                ],
                start,
            });
        }
    }
}

#[inline]
fn values(sums: &Sums) -> [i64; 4] {
    sums.each_ref().map(|sum| sum.load(Relaxed))
}

#[inline(always)]
fn add(sums: &mut Sums, term: [i64; 4]) {
    for (sum, term) in sums.iter_mut().map(AtomicI64::get_mut).zip(term) {
        *sum = sum.wrapping_add(term);
    }
}

fn add_tables(sums: &mut [Sums], terms: &[Sums]) {
    par::chunks_mut(sums, GRAIN, |start, sums| {
        sums.iter_mut()
            .zip(&terms[start..])
            .for_each(|(sums, term)| add(sums, values(term)));
    });
}
