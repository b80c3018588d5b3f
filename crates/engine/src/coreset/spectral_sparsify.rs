//! Algorithm 2, Spectral-Sparsify: all levels of one bucket. Also Initialize of Algorithms 3 and 4.
//!
//! The sparsifier is C_1 ∪ ... ∪ C_last ∪ S_last. Work is O(m r^2 log m), and depth O(log^2 m) times
//! the claiming rounds. All levels share one set of lists E(u, v).
//!
//! Invariant: at each level, for each hyperedge passed on to sampling and each of its pairs, that
//! pair owns λ live coreset hyperedges at least as heavy, and no hyperedge has two owners.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::claim::{Level, Word};
use super::index::{Index, Outline};
use super::piece::Source;
use super::refill::Passes;
use super::rule::Rule;
use super::scan::{self, Scan};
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

    /// Ascends as the weight falls.
    #[inline]
    pub(super) fn order(&self) -> u64 {
        !self.weight.to_bits()
    }

    /// Its weight in the sparsifier at a level, which may be [`DROPPED`](Self::DROPPED).
    #[inline]
    pub(super) fn weight_at(&self, level: u8) -> f64 {
        self.weight * (i64::from(level != Self::DROPPED) << (level % 64)) as f64
    }

    /// Its weight in the sparsifier under this word.
    #[inline]
    pub(super) fn scaled(&self, word: Word) -> (Slot, f64) {
        (self.slot, self.weight_at(word.level_byte()))
    }
}

/// A set of hyperedges with its own sparsifier. Ranks index `members` and `words`.
#[derive(Default)]
pub(super) struct Bucket {
    /// Heaviest first, except in the buffer.
    pub(super) members: Vec<Member>,
    pub(super) words: Vec<AtomicU64>,
    pub(super) live: usize,
    /// |C_1| when it was built. It depends on no coin.
    pub(super) first_coreset: usize,
    /// The number of levels. 0 if every member is kept as it is.
    pub(super) levels: usize,
    /// `None` if it has no levels, or was scanned and has not needed lists yet.
    pub(super) index: Option<Index>,
    /// `Some` if it has levels and was scanned.
    pub(super) outline: Option<Outline>,
    /// `Some` from its first replacement until it has an index.
    pub(super) passes: Option<Passes>,
}

impl Bucket {
    /// Sparsifies `members`, which come heaviest first. `words` is an empty buffer.
    pub(super) fn build(
        members: Vec<Member>,
        mut words: Vec<AtomicU64>,
        rule: Rule,
        context: Context<'_>,
    ) -> Self {
        let m = members.len();
        let shrinks = m > rule.lambda(m, m) as usize && rule.goes_on(m, 0, m);
        let word = if shrinks {
            Word::FREE
        } else {
            Word::unowned(0)
        };
        par::extend(&mut words, m, |_| AtomicU64::new(word.0));
        let mut bucket = Self {
            words,
            members,
            live: m,
            first_coreset: m,
            ..Self::default()
        };
        if shrinks {
            let entries = par::sum(m, |rank| bucket.members[rank].pairs.into());
            match rule {
                Rule::Fixed(lambda) if scan::pays(context.vertices.bound, entries) => {
                    bucket.scan(lambda, entries, context)
                }
                _ => bucket.claim(rule, entries, context),
            }
        }
        if bucket.first_coreset == m {
            (bucket.levels, bucket.index, bucket.outline) = (0, None, None);
        }
        bucket
    }

    fn scan(&mut self, lambda: u32, entries: usize, context: Context<'_>) {
        let side = context.vertices.bound;
        let Scan {
            fills,
            first_coreset,
            ..
        } = Scan::run(
            Source {
                store: context.store,
                members: &self.members,
                side,
            },
            entries,
            lambda,
            &self.words,
        );
        (self.first_coreset, self.levels) = (first_coreset, fills.len());
        self.outline = Some(Outline {
            side,
            lambda,
            fills,
        });
    }

    fn claim(&mut self, rule: Rule, entries: usize, context: Context<'_>) {
        let Self { members, words, .. } = &*self;
        let m = members.len();
        let lambda = rule.lambda(m, m);
        let ranked = Ranked {
            store: context.store,
            items: members,
            slot: |member: &Member| member.slot,
            entries,
            side: context.vertices.bound,
        };
        let Sifted {
            lists,
            long,
            in_short,
        } = PairLists::build(&ranked, lambda as usize);

        let reach = par::tabulate(m, |rank| members[rank].wins + 1);
        let mut index = Index {
            lists,
            reach,
            levels: vec![Level::first(lambda, long)],
        };

        let first = index.claiming(0, words);
        let first_coreset = first.coreset() + first.keep_short_lists(&in_short);
        let mut sample = first.sample(m, |rank| rank as u32);
        while rule.goes_on(m, index.levels.len(), sample.len()) {
            let number = index.levels.len();
            index
                .levels
                .push(index.levels[number - 1].next(rule.lambda(m, sample.len())));
            let level = index.claiming(number, words);
            level.coreset();
            sample = level.sample(sample.len(), |at| sample[at]);
        }
        let last = Word::unowned(index.levels.len());
        par::chunks(sample.len(), par::GRAIN, |range| {
            sample[range]
                .iter()
                .for_each(|&rank| words[rank as usize].store(last.0, Relaxed));
        });
        (self.first_coreset, self.levels) = (first_coreset, index.levels.len());
        self.index = Some(index);
    }

    #[inline]
    pub(super) fn word(&self, rank: usize) -> Word {
        Word(self.words[rank].load(Relaxed))
    }

    /// The λ that a level was built for.
    pub(super) fn lambda(&self, level: usize) -> Option<u32> {
        match &self.index {
            Some(index) => Some(index.levels[level].lambda),
            None => Some(self.outline.as_ref()?.lambda),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let flat = memory::bytes(&self.members) + memory::bytes(&self.words);
        flat + self.index.as_ref().map_or(0, Index::bytes)
            + self.outline.as_ref().map_or(0, Outline::bytes)
            + self.passes.as_ref().map_or(0, Passes::bytes)
    }
}
