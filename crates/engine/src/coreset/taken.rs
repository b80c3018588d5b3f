//! Each thread's own note of the hyperedges that are taken, for the first round of each level of a build.
//!
//! A pair looks at several taken hyperedges for each one that it claims. If it read their atomic words, nearly every
//! read would fetch a cache line that another thread has just written. So on few threads, each has a set of bits, and
//! reads a word only to claim it. The threads take chunks of pairs in the order of the pairs. After each chunk a thread
//! publishes the ranks that it has tried, and copies what the others have published into its set.
//!
//! Invariant: a rank in a set is held by an earlier level, or by an earlier pair than any that its thread has yet to
//! serve. A set may lack taken ranks. The claim on such a rank just fails, so the result is the same.
//!
//! On the uniform workload, the sets save 7% of the time on one thread, and 9% on two.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::par;

/// The sets of all threads, and the ranks that each has published over all levels so far.
pub(super) struct TakenSets {
    sets: Vec<Taken>,
    published: Vec<Published>,
}

/// It is aligned, like [`Taken`], so that two threads' do not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Published(Mutex<Vec<u32>>);

/// The set of one thread.
#[repr(align(128))]
pub(super) struct Taken {
    bits: Vec<u64>,
    /// The ranks that it has tried and not yet published.
    tried: Vec<u32>,
    /// How many of the ranks that each thread has published it has copied.
    copied: [usize; par::FEW_THREADS],
}

impl TakenSets {
    /// Empty sets for ranks below `ranks`. `None` on many threads, where copying all claims into each set costs too much.
    ///
    /// Also `None` while the steps of several threads are counted. A count lets later pairs claim first, as the worst
    /// schedule would, and the sets cannot follow that order.
    pub(super) fn new(ranks: usize) -> Option<Self> {
        let threads = par::threads();
        let most = if par::cost::counting() {
            1
        } else {
            par::FEW_THREADS
        };
        let empty = |_| Taken {
            bits: vec![0; ranks.div_ceil(64)],
            tried: Vec::new(),
            copied: [0; _],
        };
        (threads <= most).then(|| Self {
            sets: (0..threads).map(empty).collect(),
            published: (0..threads).map(|_| Published::default()).collect(),
        })
    }

    /// Calls `body` with short chunks of the `len` pairs of a new level, in their order. Each thread gives it a state, and
    /// its set. One thread takes part for each `grain` of pairs.
    pub(super) fn serve<S: Default + Send>(
        &mut self,
        len: usize,
        grain: usize,
        body: impl Fn(&mut S, Range<usize>, &mut Taken) + Sync,
    ) -> Vec<S> {
        // A chunk costs no fork, and the shorter it is, the sooner other threads know of its claims.
        let (next, chunk) = (AtomicUsize::new(0), grain.div_ceil(8));
        let threads = self.sets.len().min(len.div_ceil(grain));
        par::map_chunks_mut(&mut self.sets[..threads], 1, |thread, sets| {
            let (mut state, taken) = (S::default(), &mut sets[0]);
            loop {
                // Copying comes first. Once this thread has its chunk, another could publish a later one.
                taken.exchange(thread, &self.published);
                let start = next.fetch_add(chunk, Relaxed);
                if start >= len {
                    return state;
                }
                body(&mut state, start..len.min(start + chunk), taken);
            }
        })
    }
}

impl Taken {
    #[inline(always)]
    pub(super) fn contains(&self, rank: u32) -> bool {
        self.bits[rank as usize / 64] >> (rank % 64) & 1 == 1
    }

    /// Notes ranks that a pair tries to claim. Each will be held by that pair, or by an earlier one.
    #[inline(always)]
    pub(super) fn note_tried(&mut self, ranks: &[u32]) {
        insert(&mut self.bits, ranks);
        self.tried.extend_from_slice(ranks);
    }

    /// Publishes as the thread with the number `own`, and copies from those others that it need not wait for.
    fn exchange(&mut self, own: usize, published: &[Published]) {
        for (thread, Published(ranks)) in published.iter().enumerate() {
            if thread == own {
                ranks.lock().append(&mut self.tried);
            } else if let Some(ranks) = ranks.try_lock() {
                let new = &ranks[self.copied[thread]..];
                par::cost::steps(new.len());
                insert(&mut self.bits, new);
                self.copied[thread] = ranks.len();
            }
        }
    }
}

#[inline(always)]
fn insert(bits: &mut [u64], ranks: &[u32]) {
    for &rank in ranks {
        bits[rank as usize / 64] |= 1 << (rank % 64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pair number `i` of a level tries the rank `first + i`, so a set must lack the ranks from the thread's chunk on.
    #[test]
    fn sets_hold_only_ranks_of_earlier_pairs_and_learn_all_that_were_published() {
        const PAIRS: usize = 3000;
        for threads in [1, 2, par::FEW_THREADS] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| {
                let mut sets = TakenSets::new(2 * PAIRS).unwrap();
                for first in [0, PAIRS] {
                    let claim = |served: &mut Vec<usize>,
                                 pairs: Range<usize>,
                                 taken: &mut Taken| {
                        let mut later = first + pairs.start..2 * PAIRS;
                        assert!(!later.any(|rank| taken.contains(rank as u32)));
                        let ranks: Vec<u32> = pairs.clone().map(|at| (first + at) as u32).collect();
                        taken.note_tried(&ranks);
                        served.extend(pairs);
                    };
                    let mut served = sets.serve(PAIRS, 56, claim).concat();
                    served.sort_unstable();
                    assert!(served.into_iter().eq(0..PAIRS));
                    for (thread, taken) in sets.sets.iter_mut().enumerate() {
                        taken.exchange(thread, &sets.published);
                        assert!((0..first + PAIRS).all(|rank| taken.contains(rank as u32)));
                    }
                }
            });
        }
    }
}
