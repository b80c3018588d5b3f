//! Claim A.1.2: the lists for any n. Entries are grouped by pair, and each list is sorted in parallel.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::{Block, Numbering, PairLists, Ranked, split};
use crate::store::Slot;
use crate::{coins, memory, par};

#[derive(Clone, Copy, Zeroable)]
#[repr(C, packed(4))]
struct Entry {
    key: u64,
    rank: u32,
}

/// Counts pairs with collisions, so never too low. On sparse input it shows nearly every list to be
/// short, at a fraction of the cost of sorting it.
struct Sketch {
    counters: Vec<AtomicU32>,
    threshold: u32,
}

impl Sketch {
    /// Collisions alone fill a counter to a quarter of the threshold.
    fn new(entries: usize, threshold: usize) -> Option<Self> {
        (threshold >= 4).then(|| Self {
            counters: memory::zeroed(entries / (threshold / 4).min(8) + 1),
            threshold: threshold.min(u32::MAX as usize / 2) as u32,
        })
    }

    #[inline]
    fn position(&self, key: u64) -> usize {
        coins::place(key, self.counters.len())
    }

    #[inline]
    fn is_short(&self, key: u64) -> bool {
        self.counters[self.position(key)].load(Relaxed) <= self.threshold
    }

    /// Visits entries, loading their counters a little ahead.
    #[inline]
    fn visit(&self, entries: &[Entry], mut body: impl FnMut(Entry)) {
        par::cost::steps(entries.len());
        for (index, &entry) in entries.iter().enumerate() {
            if let Some(later) = entries.get(index + memory::AHEAD) {
                memory::prefetch(&self.counters, self.position(later.key));
            }
            body(entry);
        }
    }
}

pub(super) fn build<T: Sync>(
    edges: &Ranked<'_, T, impl Fn(&T) -> Slot + Sync>,
    threshold: usize,
    in_short: &[AtomicBool],
) -> PairLists {
    let len = edges.items.len();
    let grain = (8 * par::GRAIN * len / edges.entries.max(1)).max(1);
    let enumerate = |range: Range<usize>| {
        let (mut entries, mut keys, mut rank) = (
            Vec::with_capacity(edges.entries.min(9 * par::GRAIN)),
            Vec::new(),
            range.start as u32,
        );
        edges
            .store
            .visit(&edges.items[range], &edges.slot, |_, edge| {
                split::product(edge.tail, edge.head, &mut keys);
                let pairs = keys.iter().filter(|&&key| split::is_pair(key));
                entries.extend(pairs.map(|&key| Entry { key, rank }));
                rank += 1;
            });
        par::cost::steps(entries.len());
        entries
    };
    let mut entries = match Sketch::new(edges.entries, threshold) {
        None => par::concat(&par::map_chunks(len, grain, enumerate)),
        Some(sketch) => {
            par::chunks(len, grain, |range| {
                sketch.visit(&enumerate(range), |entry| {
                    if sketch.is_short(entry.key) {
                        sketch.counters[sketch.position(entry.key)].fetch_add(1, Relaxed);
                    }
                });
            });
            par::collect(len, grain, |range, rest| {
                sketch.visit(&enumerate(range), |entry| {
                    match sketch.is_short(entry.key) {
                        true => in_short[entry.rank as usize].store(true, Relaxed),
                        false => rest.push(entry),
                    }
                });
            })
        }
    };
    par::sort_unstable_by_key(&mut entries, |entry| entry.key);
    let starts = par::run_starts(entries.len(), |at| entries[at].key);
    let keys = par::tabulate(starts.len() - 1, |list| entries[starts[list]].key);
    let mut ranks = par::tabulate(entries.len(), |at| entries[at].rank);
    drop(entries);
    // Across lists in parallel, and a long one by `par_sort`.
    par::segments_mut(&mut ranks, &starts, par::GRAIN, |_, list| {
        par::sort_unstable_by_key(list, |&rank| rank);
    });
    PairLists {
        numbering: Numbering::Keys(keys),
        blocks: vec![Block {
            starts,
            ranks,
            last: u32::MAX,
        }],
    }
}
