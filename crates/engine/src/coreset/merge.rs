//! Add of Algorithm 5: when buckets are merged, and their rebuilding as one.
//!
//! A hyperedge is rebuilt when its bucket grows by half, O(log m) times, or when half of an older
//! bucket has been deleted, which pays for all younger ones. These sizes stand for the paper's
//! counter t. None of them depends on a coin.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::decremental::{Lost, replace_all};
use super::fully_dynamic::{Coreset, pack};
use super::member::Member;
use super::spectral_sparsify::Bucket;
use super::word::Word;
use crate::context::Context;
use crate::kept::Kept;
use crate::memory::{self, AHEAD, Spares};
use crate::par::profile::{Step, step};
use crate::par::{self, GRAIN};
use crate::store::Delta;

/// The least ratio of a bucket's size to the next one's.
const GROWTH: usize = 2;

impl Coreset {
    /// The buffer may always hold as many hyperedges as could not shrink at all. Beyond that, it holds at most an
    /// eighth of the hypergraph, and at most twice the size of a first coreset. A bucket of that size would keep about
    /// as many, so buffering them costs little size.
    #[inline]
    fn buffer_limit(&self, waiting: usize) -> usize {
        let lambda = self.plan.rule.lambda(waiting, waiting) as usize;
        let first_coreset = self
            .buckets
            .first()
            .map_or(0, |bucket| bucket.first_coreset);
        lambda
            .min(2 * self.live + 64)
            .max((2 * first_coreset).min(self.live / 8))
    }

    /// The number of the first bucket to rebuild with so many `fresh` hyperedges, unless those can wait in the buffer.
    /// A `stale` bucket is rebuilt with all younger ones, and with as many older ones as the invariant asks for.
    #[inline]
    pub(super) fn first_to_merge(&self, fresh: usize, stale: Option<usize>) -> Option<usize> {
        let waiting = self.buffer.members.len() + fresh;
        let is_full = || (waiting > self.buffer_limit(waiting)).then_some(self.buckets.len());
        let mut from = self.outdated.then_some(0).or(stale).or_else(is_full)?;
        while from > 0
            && self.buckets[from - 1].members.len() < GROWTH * self.size_from(from, fresh)
        {
            from -= 1;
        }
        Some(from)
    }

    /// The live hyperedges of the buckets from `from` on and of the buffer, with `fresh` more.
    fn size_from(&self, from: usize, fresh: usize) -> usize {
        let buckets = self.buckets[from..].iter().chain([&self.buffer]);
        fresh + buckets.map(|bucket| bucket.live).sum::<usize>()
    }

    /// Rebuilds `fresh`, the buffer and the buckets from `from` on as one. The older buckets meanwhile replace what they
    /// have `lost`.
    pub(super) fn merge(
        &mut self,
        context: Context<'_>,
        (fresh, lost): (&[Member], &[Lost]),
        from: usize,
        kept: &mut Kept,
    ) {
        par::grow(&mut self.locations, context.store.slots());
        let size = self.size_from(from, fresh.len());
        let mut sources: Vec<Bucket> = self.buckets.drain(from..).rev().collect();
        sources.iter_mut().for_each(Bucket::forget_levels);
        let buffer = std::mem::take(&mut self.buffer);
        self.outdated = false;
        let setting = (context, self.plan.strategy);
        let mut replace = || {
            step(Step::Replace, || {
                replace_all(&mut self.buckets, lost, setting)
            })
        };
        if size == 0 {
            return kept.set_all(&replace());
        }
        let mut promoted = Vec::new();
        let build = || {
            let members = step(Step::Order, || {
                heaviest_first(fresh, buffer, &sources, &mut self.spares.0, size)
            });
            let (members_done, words_done): (Vec<_>, Vec<_>) = sources
                .into_iter()
                .map(|bucket| (bucket.members, bucket.words))
                .unzip();
            self.spares
                .0
                .keep(members_done.into_iter(), 3 * self.live / 2);
            self.spares
                .1
                .keep(words_done.into_iter(), 3 * self.live / 2);
            let words = self.spares.1.take(size);
            Bucket::build(members, words, &mut self.plan, context, |members| {
                promoted = replace();
                locate(members, from, &self.locations);
            })
        };
        let bucket = par::enter_for(size, build);
        kept.set_all(&promoted);
        let changed = par::map_chunks(size, par::fine(size, 2 * GRAIN), |ranks| {
            let (mut moved, mut len) = (vec![0; ranks.len()], 0);
            for rank in ranks {
                moved[len] = rank;
                len += usize::from(bucket.word(rank).level_byte() != bucket.members[rank].was_at);
            }
            let change = |&rank: &usize| {
                let member = &bucket.members[rank];
                let [before, after] = [member.was_at, bucket.word(rank).level_byte()]
                    .map(|level| member.weight_at(level));
                Delta::new(member.slot, before, after)
            };
            kept.write(
                moved[..len]
                    .iter()
                    .map(change)
                    .collect::<Vec<_>>()
                    .as_slice(),
            )
        });
        kept.commit(changed);
        self.buckets.push(bucket);
    }
}

/// Notes where the members of the bucket with this number are.
fn locate(members: &[Member], number: usize, locations: &[AtomicU64]) {
    par::chunks(members.len(), 2 * GRAIN, |ranks| {
        for rank in ranks {
            if let Some(later) = members.get(rank + AHEAD) {
                memory::prefetch(locations, later.slot as usize);
            }
            locations[members[rank].slot as usize].store(pack(number, rank), Relaxed);
        }
    });
}

/// The live members of all sources, which come newest first. That breaks ties: among equal weights the
/// coresets then hold what a sliding window deletes last.
fn heaviest_first(
    fresh: &[Member],
    buffer: Bucket,
    sources: &[Bucket],
    spares: &mut Spares<Member>,
    size: usize,
) -> Vec<Member> {
    let live = par::select(buffer.members.len(), |rank| {
        (rank as u32, buffer.word(rank) != Word::DEAD)
    });
    let newest = par::tabulate(fresh.len() + live.len(), |at| {
        match at.checked_sub(fresh.len()) {
            None => fresh[at],
            Some(at) => Member {
                was_at: 0,
                ..buffer.members[live[at] as usize]
            },
        }
    });
    drop((buffer, live));
    let newest = par::sorted(newest, Member::order);
    if sources.is_empty() {
        return newest;
    }
    let older = sources.iter().map(|bucket| &bucket.members[..]);
    let runs: Vec<&[Member]> = [&newest[..]].into_iter().chain(older).collect();
    let source = |run: usize| run.checked_sub(1).map(|at| &sources[at]);
    let count = |run: usize, ranks: Range<usize>| match source(run) {
        Some(bucket) if bucket.live < bucket.members.len() => bucket.words[ranks]
            .iter()
            .filter(|word| word.load(Relaxed) != Word::DEAD.0)
            .count(),
        _ => ranks.len(),
    };
    let copy = |run: usize, ranks: Range<usize>, members: &mut Vec<Member>| {
        let mut len = members.len();
        members.extend_from_slice(&runs[run][ranks.clone()]);
        let Some(bucket) = source(run) else { return };
        // The processor cannot predict whether a member is dead, so this does not branch on it.
        for (&member, word) in runs[run][ranks.clone()].iter().zip(&bucket.words[ranks]) {
            let word = Word(word.load(Relaxed));
            members[len] = Member {
                was_at: word.level_byte(),
                ..member
            };
            len += usize::from(word != Word::DEAD);
        }
        members.truncate(len);
    };
    par::merge(spares.take(size), &runs, Member::order, count, copy)
}
