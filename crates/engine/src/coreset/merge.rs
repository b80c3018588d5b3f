//! Add of Algorithm 5: when buckets are merged, and their rebuilding as one.
//!
//! A hyperedge is rebuilt when its bucket grows by half, O(log m) times, or when half of an older
//! bucket has been deleted, which pays for all younger ones. These sizes take the place of the paper's
//! counter t. None of them depends on a coin.

use std::sync::atomic::Ordering::Relaxed;

use super::claim::Word;
use super::fully_dynamic::{Coreset, pack};
use super::spectral_sparsify::{Bucket, Member};
use crate::kept::Kept;
use crate::memory::{self, AHEAD};
use crate::method::Context;
use crate::par::{self, GRAIN};

/// The least ratio of a bucket's size to the next one's.
const GROWTH: usize = 2;

impl Coreset {
    /// The buffer may hold what cannot shrink at all. Beyond that it holds at most two first coresets,
    /// about what a bucket of that size would keep, and at most an eighth of the hypergraph.
    #[inline]
    pub(super) fn buffer_limit(&self, waiting: usize) -> usize {
        let lambda = self.rule.lambda(waiting, waiting) as usize;
        let first_coreset = self
            .buckets
            .first()
            .map_or(0, |bucket| bucket.first_coreset);
        lambda
            .min(2 * self.live + 64)
            .max((2 * first_coreset).min(self.live / 8))
    }

    /// Rebuilds `fresh`, the buffer and the buckets from `from` on as one, with as many older buckets
    /// as the invariant asks for.
    pub(super) fn merge(
        &mut self,
        context: Context<'_>,
        fresh: &[Member],
        mut from: usize,
        kept: &mut Kept,
    ) {
        let younger: usize = self.buckets[from..].iter().map(|bucket| bucket.live).sum();
        let mut size = fresh.len() + self.buffer.live + younger;
        while from > 0 && self.buckets[from - 1].members.len() < GROWTH * size {
            from -= 1;
            size += self.buckets[from].live;
        }
        // Newest first: among equal weights the coresets then hold what a sliding window deletes last.
        let mut members = Vec::new();
        memory::reserve(&mut members, size);
        par::extend(&mut members, fresh.len(), |at| fresh[at]);
        for bucket in [std::mem::take(&mut self.buffer)]
            .into_iter()
            .chain(self.buckets.drain(from..).rev())
        {
            append_live(&mut members, bucket);
        }
        self.outdated = false;
        if members.is_empty() {
            return;
        }
        let build = || Bucket::build(members, self.rule, context);
        let bucket = if size > GRAIN {
            par::enter(build)
        } else {
            build()
        };
        let changed = par::collect(size, GRAIN, |range, changed| {
            for rank in range {
                if let Some(later) = bucket.members.get(rank + AHEAD) {
                    memory::prefetch(&self.places, later.slot as usize);
                }
                let (member, word) = (bucket.members[rank], bucket.word(rank));
                self.places[member.slot as usize].store(pack(from, rank), Relaxed);
                if level_byte(word) != member.was_at {
                    changed.push(member.scaled(word));
                }
            }
        });
        kept.set_all(&changed);
        self.buckets.push(bucket);
    }
}

fn append_live(members: &mut Vec<Member>, mut bucket: Bucket) {
    bucket.index = None;
    let current = |rank: usize| Member {
        was_at: level_byte(bucket.word(rank)),
        ..bucket.members[rank]
    };
    if bucket.live == bucket.members.len() {
        return par::extend(members, bucket.live, current);
    }
    let ranks = par::filter_map(bucket.members.len(), |rank| {
        (bucket.word(rank) != Word::DEAD).then_some(rank as u32)
    });
    par::extend(members, ranks.len(), |at| current(ranks[at] as usize));
}

#[inline]
fn level_byte(word: Word) -> u8 {
    word.level().map_or(Member::DROPPED, |level| level as u8)
}
