//! W, out and in for each tracked pair, without drift.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. Integer sums are exact and do not depend on their order. To span all floats, each
//! *band* of 20 doublings has its own unit and its own 64-bit sums: 12 bits of precision, 20 of range
//! and 31 for the count. Weights from 2^-6 to 2^14 share one band.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::table::PairTable;
use crate::par::{self, GRAIN};
use crate::store::{Delta, Store};
use crate::{Hyperedge, bits, memory};

/// W, out and in. The fourth is padding, so that adding takes whole vectors.
type Sums = [AtomicI64; 4];

/// The most that rounding takes from W, as a share of it. It may take more from out and in.
pub(super) const PRECISION: f64 = 1.0 / 4096.0;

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
            let root = unit_root(band);
            for (total, sum) in totals.iter_mut().zip(&self.sums[index * self.pairs + pair]) {
                *total += sum.load(Relaxed) as f64 * root * root;
            }
        }
        PairTotals {
            weight: totals[0],
            steps: [totals[1], totals[2]],
        }
    }

    /// Whether no hyperedge has this pair.
    #[inline]
    pub(super) fn is_empty(&self, pair: usize) -> bool {
        (0..self.bands.len())
            .all(|index| self.sums[index * self.pairs + pair][0].load(Relaxed) == 0)
    }

    /// The same totals under new numbers, without the bands that have gone empty.
    pub(super) fn renumbered(&self, old_numbers: &[Option<u32>]) -> Self {
        let mut new = Self {
            pairs: old_numbers.len(),
            ..Self::default()
        };
        for (&band, sums) in self.bands.iter().zip(self.sums.chunks(self.pairs.max(1))) {
            if par::sum(sums.len(), |pair| {
                usize::from(sums[pair][0].load(Relaxed) != 0)
            }) > 0
            {
                new.bands.push(band);
                par::extend(&mut new.sums, new.pairs, |pair| {
                    old_numbers[pair]
                        .map_or([0; 4], |old| values(&sums[old as usize]))
                        .map(AtomicI64::new)
                });
            }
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
                    for (sum, &term) in sums[place].iter().zip(&additions[addition][..3]) {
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

/// The band that holds the weight 1, at 2^18 units.
const CENTRE: u8 = 54;

#[inline]
fn band_of(weight: f64) -> u8 {
    // Subnormal floats have no exponent field to go by, so they are scaled up first.
    let exponent = ((weight * 2f64.powi(60)).to_bits() >> 52) + 3;
    (exponent / 20) as u8
}

#[inline]
fn bands_of(delta: &Delta) -> u128 {
    u128::from(delta.before > 0.0) << band_of(delta.before)
        | u128::from(delta.after > 0.0) << band_of(delta.after)
}

/// The square root of a band's unit. The unit itself may be too small for a float.
#[inline]
fn unit_root(band: u8) -> f64 {
    f64::from_bits((1023 + 10 * u64::from(band) - 10 * u64::from(CENTRE) - 9) << 52)
}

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
            let inverse = f64::from_bits((2046 << 52) - unit_root(band).to_bits());

            let units = (weight * inverse * inverse).copysign(sign);
            let start = bands.iter().position(|&open| open == band).unwrap_or(0) * pairs;
            visit(Term {
                sums: [
                    units as i64,
                    (units / heads) as i64,
                    (units / tails) as i64,
                    0,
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
