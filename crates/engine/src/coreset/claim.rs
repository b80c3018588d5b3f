//! Claim A.1.3: pairs claim their heaviest free hyperedges, all at once.
//!
//! Each hyperedge has one atomic [`Word`], and a pair claims it with `fetch_min`. An earlier pair
//! thereby displaces a later one, which claims again in the next round. Every pair ranks hyperedges
//! by weight and every hyperedge ranks pairs by their order, so there is one stable outcome: that of
//! the sequential loop in Algorithm 1, whatever the schedule.
//!
//! A cursor passes an entry once, so a level's claims take O(m r^2) work over the life of a bucket.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use crate::pairs::{Cursor, PairLists};
use crate::par;

/// Who holds a hyperedge. A smaller word wins: dead, then by level, settled before tentative, then
/// by the order of pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Zeroable)]
pub(super) struct Word(pub(super) u64);

impl Word {
    pub(super) const DEAD: Self = Self(0);
    pub(super) const FREE: Self = Self(u64::MAX);
    const TENTATIVE: u64 = 1 << 32;
    const NOBODY: u32 = u32::MAX;

    /// Held by the pair at position `owner` of its level.
    pub(super) fn owned(level: usize, owner: u32) -> Self {
        Self((level as u64 + 1) << 33 | u64::from(owner))
    }

    /// Kept at this level for no pair that could replace it.
    pub(super) fn unowned(level: usize) -> Self {
        Self::owned(level, Self::NOBODY)
    }

    /// The level at which the hyperedge is in the sparsifier.
    #[inline]
    pub(super) fn level(self) -> Option<usize> {
        (self != Self::DEAD && self != Self::FREE).then(|| (self.0 >> 33) as usize - 1)
    }

    /// [`level`](Self::level), or 255 for a free word.
    #[inline]
    pub(super) fn level_byte(self) -> u8 {
        (self.0 >> 33).wrapping_sub(1).min(255) as u8
    }

    /// How many levels come before the one that holds it: none if it is dead, and all if it is free.
    #[inline]
    pub(super) fn levels_before(self) -> u64 {
        (self.0 >> 33).saturating_sub(1)
    }

    #[inline]
    pub(super) fn owner(self) -> Option<u32> {
        (self != Self::DEAD && self.0 as u32 != Self::NOBODY).then_some(self.0 as u32)
    }
}

/// The pairs that take part in one level, in order, and how far each has walked its list.
pub(super) struct Level {
    pub(super) lambda: u32,
    pub(super) lists: Vec<u32>,
    pub(super) cursors: Vec<AtomicU64>,
    /// The hyperedges that each pair has yet to claim. Zero between updates.
    pub(super) wants: Vec<AtomicU32>,
    /// The rank from which the lists lack hyperedges of this level. A pair that gets there keeps its wants.
    pub(super) horizon: Option<u32>,
}

impl Level {
    /// Notes that a pair is one hyperedge short. Returns it to the first caller only.
    #[inline]
    pub(super) fn lose(&self, owner: u32) -> Option<u32> {
        (self.wants[owner as usize].fetch_add(1, Relaxed) == 0).then_some(owner)
    }

    /// The pairs that are short, because they reached the horizon.
    pub(super) fn wanting(&self) -> Vec<u32> {
        par::select(self.wants.len(), |owner| {
            (owner as u32, self.wants[owner].load(Relaxed) > 0)
        })
    }
}

/// One level's view of a bucket.
pub(super) struct Claiming<'a> {
    pub(super) lists: &'a PairLists,
    pub(super) level: &'a Level,
    /// Counted from 0, where the paper counts from 1.
    pub(super) number: usize,
    /// For each rank, a bound on the number of levels that can take it. In a build, one more than its wins.
    pub(super) reach: &'a [u8],
    pub(super) words: &'a [AtomicU64],
}

/// A rank that joined a coreset, and its word until then.
pub(super) type Capture = (u32, Word);

impl Claiming<'_> {
    /// Gives each of these distinct owners the hyperedges that it wants, as far as its list has them.
    /// Also returns whether one of them reached the horizon.
    pub(super) fn run(&self, mut owners: Vec<u32>) -> (Vec<Capture>, bool) {
        let starved = AtomicBool::new(false);
        let mut captures = Vec::new();
        let mut rounds = 0;
        while !owners.is_empty() {
            let wants = par::tabulate(owners.len(), |at| {
                (
                    owners[at],
                    self.level.wants[owners[at] as usize].swap(0, Relaxed),
                )
            });
            // At level i, a list has one eligible entry in 2^i, and most of those are taken.
            let steps = (8 * wants[wants.len() / 2].1 as usize) << self.number.min(12);
            let grain =
                par::fine(wants.len(), (4 * par::GRAIN).div_ceil(steps)).max(wants.len() / 256);

            let (captured, displaced): (Vec<_>, Vec<_>) =
                par::map_chunks(wants.len(), grain, |range| {
                    let (mut captured, mut displaced) = (Vec::new(), Vec::new());
                    for &(owner, count) in &wants[range] {
                        let short = self.claim(owner, count, &mut captured, &mut displaced);
                        if short > 0 && self.level.horizon.is_some() {
                            self.level.wants[owner as usize].fetch_add(short, Relaxed);
                            starved.store(true, Relaxed);
                        }
                    }
                    (captured, displaced)
                })
                .into_iter()
                .unzip();
            captures.extend(captured);
            owners = par::concat(&displaced);
            rounds += 1;
        }
        par::cost::rounds(rounds);
        let captures: Vec<Capture> = par::concat(&captures);
        par::chunks(captures.len(), par::GRAIN, |range| {
            for &(rank, _) in &captures[range] {
                let word = &self.words[rank as usize];
                word.store(word.load(Relaxed) & !Word::TENTATIVE, Relaxed);
            }
        });
        (captures, starved.into_inner())
    }

    /// Returns how many the owner is still short.
    fn claim(
        &self,
        owner: u32,
        mut count: u32,
        captured: &mut Vec<Capture>,
        displaced: &mut Vec<u32>,
    ) -> u32 {
        let horizon = self.level.horizon.unwrap_or(u32::MAX);
        let mine = Word::owned(self.number, owner).0 | Word::TENTATIVE;
        let (reach, words, number) = (self.reach, self.words, self.number as u8);
        let eligible = |rank: u32| reach[rank as usize] > number;
        let available = |rank: u32| words[rank as usize].load(Relaxed) > mine;
        let take = |rank: u32| {
            if rank >= horizon {
                return ControlFlow::Break(());
            }
            let before = Word(words[rank as usize].fetch_min(mine, Relaxed));
            if before.0 > mine {
                match before.level() == Some(self.number) {
                    true => displaced.extend(self.level.lose(before.0 as u32)),
                    false => captured.push((rank, before)),
                }
                count -= 1;
            }
            if count == 0 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let cursor = &self.level.cursors[owner as usize];
        let list = self.level.lists[owner as usize] as usize;
        let after = self.lists.walk(
            list,
            Cursor::from_bits(cursor.load(Relaxed)),
            (eligible, available),
            take,
        );
        cursor.store(after.to_bits(), Relaxed);
        count
    }
}
