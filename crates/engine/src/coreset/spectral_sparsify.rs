//! Algorithm 2, Spectral-Sparsify: all levels of one bucket. Also Initialize of Algorithms 3 and 4.
//!
//! The sparsifier is C_1 ∪ ... ∪ C_last ∪ S_last. Work is O(m r^2 log m), and depth O(log^2 m) times
//! the claiming rounds. All levels share one set of lists E(u, v).
//!
//! Invariant: at each level, for each hyperedge passed on to sampling and each of its pairs, that
//! pair owns λ live coreset hyperedges at least as heavy, and no hyperedge has two owners.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::claim::{Claiming, Level, Word};
use super::rule::Rule;
use crate::method::Context;
use crate::pairs::{PairLists, Ranked, Sifted};
use crate::store::Slot;
use crate::{memory, par};

/// A hyperedge on its way into a bucket.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Member {
    pub(super) weight: f64,
    pub(super) slot: Slot,
    pub(super) pairs: u16,
    /// How many samplings it survives.
    pub(super) wins: u8,
    /// Its level in the sparsifier when its bucket was built, or [`Member::DROPPED`].
    pub(super) was_at: u8,
}

impl Member {
    pub(super) const DROPPED: u8 = u8::MAX;

    /// Its weight in the sparsifier under this word.
    #[inline]
    pub(super) fn scaled(&self, word: Word) -> (Slot, f64) {
        (
            self.slot,
            word.level()
                .map_or(0.0, |level| self.weight * (1u64 << level) as f64),
        )
    }
}

/// What replacing deleted hyperedges needs.
pub(super) struct Index {
    pub(super) lists: PairLists,
    pub(super) wins: Vec<u8>,
    pub(super) levels: Vec<Level>,
}

/// A set of hyperedges with its own sparsifier. Ranks index `members` and `words`.
#[derive(Default)]
pub(super) struct Bucket {
    /// Heaviest first, if there is an index.
    pub(super) members: Vec<Member>,
    pub(super) words: Vec<AtomicU64>,
    pub(super) live: usize,
    /// |C_1| when it was built. It depends on no coin.
    pub(super) first_coreset: usize,
    /// `None` if every member is kept as it is.
    pub(super) index: Option<Index>,
}

impl Bucket {
    /// Sparsifies `members`. Of equal weights, the earlier counts as heavier.
    pub(super) fn build(mut members: Vec<Member>, rule: Rule, context: Context<'_>) -> Self {
        let m = members.len();
        let lambda = rule.lambda(m, m);
        if m <= lambda as usize || !rule.goes_on(m, 0, m) {
            let words = par::tabulate(m, |_| AtomicU64::new(Word::unowned(0).0));
            return Self {
                members,
                words,
                live: m,
                first_coreset: m,
                index: None,
            };
        }
        par::sort_by_key(&mut members, |member| !member.weight.to_bits());
        let ranked = Ranked {
            store: context.store,
            items: &members,
            slot: |member: &Member| member.slot,
            entries: par::sum(m, |rank| members[rank].pairs.into()),
            side: context.vertices.bound,
        };
        let Sifted {
            lists,
            long,
            in_short,
        } = PairLists::build(&ranked, lambda as usize);
        let words = par::tabulate(m, |_| AtomicU64::new(Word::FREE.0));
        let wins = par::tabulate(m, |rank| members[rank].wins);
        let mut index = Index {
            lists,
            wins,
            levels: vec![Level::first(lambda, long)],
        };

        let first = index.claiming(0, &words);
        let first_coreset = first.coreset() + first.keep_short_lists(&in_short);
        let mut sample = first.sample(m, |rank| rank as u32);
        while rule.goes_on(m, index.levels.len(), sample.len()) {
            let number = index.levels.len();
            index
                .levels
                .push(index.levels[number - 1].next(rule.lambda(m, sample.len())));
            let level = index.claiming(number, &words);
            level.coreset();
            sample = level.sample(sample.len(), |at| sample[at]);
        }
        let last = Word::unowned(index.levels.len());
        par::chunks(sample.len(), par::GRAIN, |range| {
            sample[range]
                .iter()
                .for_each(|&rank| words[rank as usize].store(last.0, Relaxed));
        });
        Self {
            members,
            words,
            live: m,
            first_coreset,
            index: (first_coreset < m).then_some(index),
        }
    }

    #[inline]
    pub(super) fn word(&self, rank: usize) -> Word {
        Word(self.words[rank].load(Relaxed))
    }

    pub(super) fn levels(&self) -> &[Level] {
        self.index.as_ref().map_or(&[], |index| &index.levels)
    }

    pub(super) fn bytes(&self) -> usize {
        let level = |level: &Level| 2 * memory::bytes(&level.lists) + memory::bytes(&level.cursors);
        let lists = self
            .index
            .as_ref()
            .map_or(0, |index| index.lists.bytes() + index.wins.len());
        let flat = memory::bytes(&self.members) + memory::bytes(&self.words);
        flat + lists + self.levels().iter().map(level).sum::<usize>()
    }
}

impl Index {
    pub(super) fn claiming<'a>(&'a self, number: usize, words: &'a [AtomicU64]) -> Claiming<'a> {
        Claiming {
            lists: &self.lists,
            level: &self.levels[number],
            number,
            wins: &self.wins,
            words,
        }
    }
}
