//! Adding deltas to the [`totals`](super::totals) of their pairs.
//!
//! Integer sums do not depend on their order, so a batch takes whichever way is fastest: in place on one
//! thread, through a private table for each task, or by atomic additions.

use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::band::{band_of, bands_of, to_units};
use super::numbered::Numbered;
use super::table::PairTable;
use super::totals::{Sums, Totals, values};
use crate::par::{self, GRAIN};
use crate::store::Delta;
use crate::{Hyperedge, bits, memory};

/// What one delta adds to each of its pairs, in the band that starts at `start`.
#[derive(Clone, Copy)]
struct Term {
    sums: [i64; 4],
    start: usize,
}

/// The entries that are looked up and added at once, within the fastest caches.
const PIECE: usize = 2 * GRAIN;

/// A term, and the pairs that it goes to.
type Addition<'a> = (Term, &'a [u32]);

impl Totals {
    /// Applies one delta to its tracked pairs.
    #[inline]
    pub(super) fn add_one(&mut self, table: &PairTable, delta: &Delta, edge: Hyperedge<'_>) {
        self.open_bands(bands_of(delta));
        terms(&self.bands, self.pairs, delta, shares(edge), |term| {
            table.each(edge, |pair| {
                add(&mut self.sums[term.start + pair], term.sums)
            });
        });
    }

    /// Applies deltas with `entries` pairs in all. `look_up` gives the pairs to add a piece of them to,
    /// and `then` goes on with those. Returns its results in order.
    pub(super) fn add_all<R: Send>(
        &mut self,
        (deltas, entries): (&[Delta], usize),
        look_up: impl Fn(&[Delta]) -> Numbered + Sync,
        then: impl Fn(&[Delta], Numbered) -> R + Sync,
    ) -> Vec<R> {
        let bands = |range: Range<usize>| {
            deltas[range]
                .iter()
                .fold(0, |bands, delta| bands | bands_of(delta))
        };
        if self.pairs > 0 {
            self.open_bands(par::reduce(deltas.len(), 4 * GRAIN, bands, |a, b| a | b));
        }
        let Self { pairs, bands, sums } = self;
        let piece = |deltas: &[Delta], add: &mut dyn FnMut(&[Addition<'_>])| {
            let numbered = look_up(deltas);
            let mut additions = Vec::with_capacity(deltas.len());
            for (delta, (row, own)) in deltas.iter().zip(numbered.iter()) {
                if !own.is_empty() {
                    terms(bands, *pairs, delta, row.shares, |term| {
                        additions.push((term, own))
                    });
                }
            }
            par::cost::steps(deltas.len() + numbered.pairs.len());
            add(&additions);
            then(deltas, numbered)
        };
        let grain = |task: usize| (task * deltas.len()).div_ceil(entries.max(1)).max(1);
        let add_to = |sums: &mut [Sums], range: Range<usize>| {
            let pieces = deltas[range].chunks(grain(PIECE));
            pieces
                .map(|deltas| piece(deltas, &mut |additions| kernel(sums, additions)))
                .collect::<Vec<R>>()
        };
        if entries <= par::fine(entries, 8 * GRAIN) || par::threads() == 1 {
            add_to(sums, 0..deltas.len())
        } else if entries >= 8 * sums.len() && (1..=PRIVATE).contains(&sums.len()) {
            // Few pairs: each task sums into a table of its own.
            let partial = |range: Range<usize>| {
                let mut partial: Vec<_> = (0..sums.len()).map(|_| Sums::zeroed()).collect();
                par::cost::steps(partial.len());
                (add_to(&mut partial, range), partial)
            };
            let task = (entries / (8 * par::threads().min(32)))
                .clamp(sums.len(), par::largest(32) * sums.len())
                .max(PIECE);
            let (results, total) =
                par::reduce_coarsely(deltas.len(), grain(task), partial, |mut a, b| {
                    a.0.extend(b.0);
                    add_tables(&mut a.1, &b.1);
                    a
                });
            add_tables(sums, &total);
            results
        } else {
            // Many pairs: tasks seldom meet at one, so atomic additions are cheap.
            par::map_chunks(deltas.len(), grain(PIECE), |range| {
                piece(&deltas[range], &mut |additions| {
                    add_atomically(sums, additions)
                })
            })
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
}

/// The most sums that stay in the cache.
const CACHED: usize = 1 << 14;

/// The most sums that a task copies.
const PRIVATE: usize = 1 << 18;

/// Among how many vertices a step out of one, and a step into one, shares the hyperedge's weight.
#[inline(always)]
pub(super) fn shares(edge: Hyperedge<'_>) -> [u16; 2] {
    // Counting the vertex itself, where it is on both sides, only makes a share smaller.
    let undirected = edge.tail[0] == edge.head[0] && edge.tail.iter().eq(edge.head);
    [edge.head, edge.tail].map(|side| side.len() as u16 - u16::from(undirected))
}

#[inline(always)]
fn terms(bands: &[u8], pairs: usize, delta: &Delta, shares: [u16; 2], mut visit: impl FnMut(Term)) {
    let [heads, tails] = shares.map(u32::from);
    for (weight, sign) in [(delta.before, -1), (delta.after, 1)] {
        if weight > 0.0 {
            let band = band_of(weight);

            let units = to_units(weight, band);
            let out = units / heads;
            let into = if tails == heads { out } else { units / tails };
            let start = bands.iter().position(|&open| open == band).unwrap_or(0) * pairs;
            visit(Term {
                sums: [units, out, into, 1].map(|sum| sign * i64::from(sum)),
                start,
            });
        }
    }
}

#[inline(always)]
fn add(sums: &mut Sums, term: [i64; 4]) {
    // All loads before all stores, which lets the compiler use vectors.
    let old = sums.0.each_mut().map(|sum| *sum.get_mut());
    *sums = Sums(std::array::from_fn(|at| {
        AtomicI64::new(old[at].wrapping_add(term[at]))
    }));
}

/// One vector addition for each pair. The version for the processor is picked at run time.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn kernel(sums: &mut [Sums], additions: &[Addition]) {
    let scattered = sums.len() > CACHED;
    for (at, (term, pairs)) in additions.iter().enumerate() {
        if scattered {
            prefetch(sums, additions, at);
        }
        let (sums, term) = (&mut sums[term.start..], term.sums);
        for &pair in *pairs {
            add(&mut sums[pair as usize], term);
        }
    }
}

fn add_atomically(sums: &[Sums], additions: &[Addition<'_>]) {
    for (at, (term, pairs)) in additions.iter().enumerate() {
        prefetch(sums, additions, at);
        for &pair in *pairs {
            for (sum, term) in sums[term.start + pair as usize].0.iter().zip(term.sums) {
                sum.fetch_add(term, Relaxed);
            }
        }
    }
}

#[inline(always)]
fn prefetch(sums: &[Sums], additions: &[Addition<'_>], at: usize) {
    if let Some((term, pairs)) = additions.get(at + 4) {
        pairs
            .iter()
            .for_each(|&pair| memory::prefetch(sums, term.start + pair as usize));
    }
}

fn add_tables(sums: &mut [Sums], terms: &[Sums]) {
    par::chunks_mut(sums, par::fine(sums.len(), GRAIN), |start, sums| {
        sums.iter_mut()
            .zip(&terms[start..])
            .for_each(|(sums, term)| add(sums, values(term)));
    });
}
