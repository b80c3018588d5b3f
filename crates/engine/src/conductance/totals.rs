//! W, out and in for each tracked pair, without drift.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. Integer sums are exact and do not depend on their order. To span all floats, each
//! *band* of 20 doublings has its own unit and its own 64-bit sums: 12 bits of precision, 20 of range
//! and 31 for the count. Weights from 2^-6 to 2^14 share one band.

use bytemuck::Zeroable;

use super::table::PairTable;
use crate::par::{self, GRAIN};
use crate::store::{Delta, Store};
use crate::{Hyperedge, Vertex, bits, memory};

/// W, out and in. The fourth is padding, so that adding takes whole vectors.
type Sums = [i64; 4];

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
#[derive(Clone, Copy, Zeroable)]
struct Term {
    sums: Sums,
    start: usize,
}

impl Totals {
    #[inline]
    pub(super) fn get(&self, pair: usize) -> PairTotals {
        let mut totals = [0.0; 3];
        for (index, &band) in self.bands.iter().enumerate() {
            let root = unit_root(band);
            for (total, &sum) in totals.iter_mut().zip(&self.sums[index * self.pairs + pair]) {
                *total += sum as f64 * root * root;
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
        (0..self.bands.len()).all(|index| self.sums[index * self.pairs + pair][0] == 0)
    }

    /// The same totals under new numbers, without the bands that have gone empty.
    pub(super) fn renumbered(&self, old_numbers: &[Option<u32>]) -> Self {
        let mut new = Self {
            pairs: old_numbers.len(),
            ..Self::default()
        };
        for (&band, sums) in self.bands.iter().zip(self.sums.chunks(self.pairs.max(1))) {
            if par::sum(sums.len(), |pair| usize::from(sums[pair][0] != 0)) > 0 {
                new.bands.push(band);
                par::extend(&mut new.sums, new.pairs, |pair| {
                    old_numbers[pair].map_or([0; 4], |old| sums[old as usize])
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
            table.each(edge.tail, edge.head, |pair| {
                add(&mut self.sums[term.start + pair], &term.sums)
            });
        });
    }

    /// Applies deltas to the pairs that `each` visits, in parallel.
    pub(super) fn add_all(
        &mut self,
        store: &Store,
        deltas: &[Delta],
        entries: usize,
        each: &impl PairSource,
    ) {
        if self.pairs == 0 {
            return;
        }
        let bands = |range: std::ops::Range<usize>| {
            deltas[range]
                .iter()
                .fold(0, |bands, delta| bands | bands_of(delta))
        };
        self.open_bands(par::reduce(deltas.len(), 4 * GRAIN, bands, |a, b| a | b));
        let Self { pairs, bands, sums } = self;
        let add_to = |sums: &mut [Sums], deltas: &[Delta]| {
            store.visit(
                deltas,
                |delta| delta.slot,
                |delta, edge| {
                    par::cost::steps(delta.pairs.into());
                    terms(bands, *pairs, delta, edge, |term| {
                        each.each(edge.tail, edge.head, |pair| {
                            add(&mut sums[term.start + pair], &term.sums)
                        });
                    });
                },
            );
        };
        if entries <= 4 * GRAIN {
            add_to(sums, deltas);
        } else if entries >= 8 * sums.len() && sums.len() <= PRIVATE {
            // Few pairs: each task sums into a table of its own.
            let task = (entries / 4)
                .clamp(4 * sums.len(), 32 * sums.len())
                .max(4 * GRAIN);
            let partial = |range: std::ops::Range<usize>| {
                let mut partial = memory::zeroed(sums.len());
                add_to(&mut partial, &deltas[range]);
                partial
            };
            let total = par::reduce(
                deltas.len(),
                (task * deltas.len()).div_ceil(entries),
                partial,
                |mut a, b| {
                    add_tables(&mut a, &b);
                    a
                },
            );
            add_tables(sums, &total);
        } else {
            // Many pairs: entries are grouped by pair, a bounded number at a time.
            for deltas in deltas.chunks((GROUPED.max(sums.len()) * deltas.len()).div_ceil(entries))
            {
                self.add_grouped(store, deltas, each);
            }
        }
    }

    fn add_grouped(&mut self, store: &Store, deltas: &[Delta], each: &impl PairSource) {
        let pieces = par::map_chunks(deltas.len(), GRAIN / 4, |range| {
            let (piece, mut all, mut entries) = (range.start / (GRAIN / 4), Vec::new(), Vec::new());
            store.visit(
                &deltas[range],
                |delta| delta.slot,
                |delta, edge| {
                    par::cost::steps(delta.pairs.into());
                    terms(&self.bands, self.pairs, delta, edge, |term| {
                        let name = (piece * GRAIN + all.len()) as u64;
                        each.each(edge.tail, edge.head, |pair| {
                            entries.push((term.start + pair, name))
                        });
                        all.push(term.sums);
                    });
                },
            );
            (all, entries)
        });
        let mut entries = par::concat(&pieces.iter().map(|piece| &piece.1).collect::<Vec<_>>());
        par::sort_unstable_by_key(&mut entries, |entry| entry.0);
        par::update_sorted(
            &mut self.sums,
            &entries,
            |entry| entry.0,
            |mut sums, entries| {
                for &(place, name) in entries {
                    add(
                        &mut sums[place],
                        &pieces[name as usize / GRAIN].0[name as usize % GRAIN],
                    );
                }
            },
        );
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

/// The pairs of a hyperedge that an addition is for.
pub(super) trait PairSource: Sync {
    fn each(&self, tail: &[Vertex], head: &[Vertex], visit: impl FnMut(usize));
}

impl PairSource for PairTable {
    #[inline(always)]
    fn each(&self, tail: &[Vertex], head: &[Vertex], visit: impl FnMut(usize)) {
        PairTable::each(self, tail, head, visit);
    }
}

/// The most sums that a task copies.
const PRIVATE: usize = 1 << 18;

/// The most entries that are grouped at once, unless there are more pairs.
const GROUPED: usize = 1 << 22;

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

#[inline(always)]
fn add(sums: &mut Sums, term: &Sums) {
    *sums = std::array::from_fn(|at| sums[at].wrapping_add(term[at]));
}

fn add_tables(sums: &mut [Sums], terms: &[Sums]) {
    par::chunks_mut(sums, 4 * GRAIN, |start, sums| {
        sums.iter_mut()
            .zip(&terms[start..])
            .for_each(|(sums, term)| add(sums, term));
    });
}
