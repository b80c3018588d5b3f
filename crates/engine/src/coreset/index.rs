//! The lists that replace deleted hyperedges, for a bucket that was [scanned](super::scan).
//!
//! They are built when [passes](super::refill) have become too dear, which in most buckets is
//! never. At first they stop at a *horizon* for each level, well beyond what deleting a random half
//! needs. If a pair gets there, they are built once more, in full. None of this changes the result.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::claim::{Claiming, Level, Word};
use super::refill;
use super::scan::Fill;
use super::spectral_sparsify::Member;
use crate::pairs::{self, Listed, PairLists};
use crate::store::Store;
use crate::{Vertex, memory, par};

/// A level's horizon, over the last rank that filled it.
const REACH: usize = 3;

/// What replacing deleted hyperedges needs.
pub(super) struct Index {
    pub(super) lists: PairLists,
    pub(super) reach: Vec<u8>,
    pub(super) levels: Vec<Level>,
}

impl Index {
    pub(super) fn claiming<'a>(&'a self, number: usize, words: &'a [AtomicU64]) -> Claiming<'a> {
        Claiming {
            lists: &self.lists,
            level: &self.levels[number],
            number,
            reach: &self.reach,
            words,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let level = |level: &Level| 2 * memory::bytes(&level.lists) + memory::bytes(&level.cursors);
        self.lists.bytes() + self.reach.len() + self.levels.iter().map(level).sum::<usize>()
    }
}

/// What a scan leaves behind. Only a pair that filled a level can have a replacement there.
pub(super) struct Outline {
    pub(super) side: usize,
    pub(super) lambda: u32,
    /// By level. Sorted by pair before the first replacement. In an index, a position is an owner.
    pub(super) fills: Vec<Vec<Fill>>,
}

impl Outline {
    /// Builds the lists up to the horizons, and changes the owners in `words` to those of the index.
    pub(super) fn index(&self, store: &Store, members: &[Member], words: &[AtomicU64]) -> Index {
        let reach = par::tabulate(members.len(), |rank| {
            refill::reach(&members[rank], &words[rank])
        });
        let mut horizon = 0;
        let mut levels = Vec::new();
        for fills in &self.fills {
            let last =
                |range: Range<usize>| fills[range].iter().map(|fill| fill.1 as usize + 1).max();
            let last = par::reduce(fills.len(), par::GRAIN, last, Option::max).unwrap_or(0);
            horizon = (REACH * last).max(horizon);

            levels.push(Level {
                lambda: self.lambda,
                lists: Vec::new(),
                cursors: Vec::new(),
                wants: memory::zeroed(fills.len()),
                horizon: (horizon < members.len()).then_some(horizon as u32),
            });
        }
        par::chunks(words.len(), par::GRAIN, |ranks| {
            for word in &words[ranks] {
                let old = Word(word.load(Relaxed));
                if old.owner().is_some() {
                    word.store(self.translate(old).0, Relaxed);
                }
            }
        });
        Index {
            lists: self.list(store, members, words, &mut levels),
            reach,
            levels,
        }
    }

    /// A word of the scan, as the index has it.
    #[inline]
    pub(super) fn translate(&self, word: Word) -> Word {
        let (Some(level), Some(pair)) = (word.level(), word.owner()) else {
            return word;
        };
        match self.fills[level].binary_search_by_key(&pair, |fill| fill.0) {
            Ok(owner) => Word::owned(level, owner as u32),
            Err(_) => Word::unowned(level),
        }
    }

    /// The lists up to the horizons of `levels`, whose cursors go to where the scan filled them.
    pub(super) fn list(
        &self,
        store: &Store,
        members: &[Member],
        words: &[AtomicU64],
        levels: &mut [Level],
    ) -> PairLists {
        // By reach. Nothing that is dead or in the first coreset can be a replacement.
        let mut horizons = [u32::MAX; 256];
        horizons[0] = 0;
        for (horizon, level) in horizons[1..].iter_mut().zip(&*levels) {
            *horizon = level.horizon.unwrap_or(u32::MAX);
        }
        let ranks = par::select(members.len(), |rank| {
            let reach = refill::reach(&members[rank], &words[rank]);
            (rank as u32, (rank as u32) < horizons[usize::from(reach)])
        });
        let first = &self.fills[0];
        let mut numbers = par::tabulate(self.side * self.side, |_| first.len() as u32);
        let numbered = par::tabulate(first.len(), |list| (first[list].0 as usize, list as u32));
        par::assign(&mut numbers, &numbered);
        let listed = Listed {
            keys: par::tabulate(first.len(), |list| self.key(first[list].0)),
            side: self.side,
            numbers: &numbers,
            entries: par::sum(ranks.len(), |at| members[ranks[at] as usize].pairs.into()),
        };
        let lists = PairLists::of_ranks(store, &ranks, |rank| members[rank as usize].slot, listed);
        for (level, fills) in levels.iter_mut().zip(&self.fills) {
            level.lists = par::tabulate(fills.len(), |owner| numbers[fills[owner].0 as usize]);
            level.cursors = par::tabulate(fills.len(), |owner| {
                let cursor = lists.after(level.lists[owner] as usize, fills[owner].1);
                AtomicU64::new(cursor.to_bits())
            });
        }
        lists
    }

    /// The [`pairs::key`] of a pair's number.
    pub(super) fn key(&self, pair: u32) -> u64 {
        pairs::key(pair / self.side as Vertex, pair % self.side as Vertex)
    }

    pub(super) fn bytes(&self) -> usize {
        self.fills.iter().map(|fills| memory::bytes(fills)).sum()
    }
}
