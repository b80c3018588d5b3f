//! Algorithm 1, Coreset-And-Sample: one level of a bucket, in parallel (Claims A.1.3 and A.1.4).
//!
//! Every pair claims λ hyperedges for the coreset C. Of the rest, those that win their next coin
//! form the sample S. Doubling is implicit: a hyperedge kept at level i weighs 2^i times as much.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::claim::{Claiming, Level, Word};
use crate::pairs::Cursor;
use crate::{memory, par};

impl Level {
    /// The first level, with every pair at the start of its list.
    pub(super) fn first(lambda: u32, lists: Vec<u32>) -> Self {
        let cursors = par::tabulate(lists.len(), |_| AtomicU64::new(Cursor::START.to_bits()));
        Self {
            lambda,
            wants: memory::zeroed(lists.len()),
            lists,
            cursors,
            horizon: None,
        }
    }

    /// The level after this one. Whatever a cursor has passed is kept or was dropped, so each pair
    /// goes on from where it stopped, and one that reached its end is out.
    pub(super) fn next(&self, lambda: u32) -> Self {
        let open = par::filter_map(self.lists.len(), |owner| {
            let cursor = self.cursors[owner].load(Relaxed);
            (cursor != Cursor::END.to_bits()).then_some((self.lists[owner], cursor))
        });
        Self {
            lambda,
            wants: memory::zeroed(open.len()),
            lists: par::tabulate(open.len(), |owner| open[owner].0),
            cursors: par::tabulate(open.len(), |owner| AtomicU64::new(open[owner].1)),
            horizon: None,
        }
    }
}

impl Claiming<'_> {
    /// Computes C, and returns its size.
    pub(super) fn coreset(&self) -> usize {
        let owners = par::tabulate(self.level.lists.len(), |owner| {
            self.level.wants[owner].store(self.level.lambda, Relaxed);
            owner as u32
        });
        self.run(owners).0.len()
    }

    /// Lets the pairs with at most λ hyperedges claim, last in the order of pairs, and returns how
    /// many they took. They take all that is free and never have a replacement, so they need no list.
    pub(super) fn keep_short_lists(&self, in_short: &[AtomicBool]) -> usize {
        par::sum(in_short.len(), |rank| {
            let taken =
                in_short[rank].load(Relaxed) && self.words[rank].load(Relaxed) == Word::FREE.0;
            if taken {
                self.words[rank].store(Word::unowned(self.number).0, Relaxed);
            }
            usize::from(taken)
        })
    }

    /// Computes S from the `len` ranks that entered this level.
    pub(super) fn sample(&self, len: usize, rank: impl Fn(usize) -> u32 + Sync) -> Vec<u32> {
        par::select(len, |at| {
            let rank = rank(at);
            let won = usize::from(self.reach[rank as usize]) > self.number + 1;
            (
                rank,
                won & (self.words[rank as usize].load(Relaxed) == Word::FREE.0),
            )
        })
    }
}
