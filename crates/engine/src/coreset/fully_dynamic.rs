//! Algorithm 5, for batches (Theorem 1.2): geometric buckets, each decremental.
//!
//! Invariant: each bucket was built at least twice as large as the next, and at least half of it is
//! live. So there are O(log m) buckets for the *live* m, and their memory is O(m r^2).
//!
//! Insertions first wait in a buffer that keeps them all, while it is too small to shrink much.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::decremental::{Lost, replace_all};
use super::member::Member;
use super::rule::Rule;
use super::spectral_sparsify::{Bucket, Plan};
use super::word::Word;
use crate::CoresetStrategy;
use crate::atomics::clone_with_atomics;
use crate::context::Context;
use crate::kept::Kept;
use crate::memory::{self, AHEAD, Spares};
use crate::par::profile::{Step, step};
use crate::par::{self, GRAIN};
use crate::store::{Delta, Slot};

/// With fewer than 2^31 hyperedges, there are fewer buckets than this. It is the buffer's number.
pub(super) const BUFFER: usize = 32;

pub(crate) struct Coreset {
    pub(super) plan: Plan,
    /// Oldest first: the paper's H_i from the largest i down.
    pub(super) buckets: Vec<Bucket>,
    pub(super) buffer: Bucket,
    /// For each slot, its bucket and its rank there.
    pub(super) locations: Vec<AtomicU64>,
    pub(super) live: usize,
    pub(super) spares: (Spares<Member>, Spares<AtomicU64>),
    /// Whether some bucket was built for a smaller λ than the rule's.
    pub(super) outdated: bool,
}

clone_with_atomics!(Coreset { plan, buckets, buffer, live, spares, outdated; locations });

impl Coreset {
    pub(crate) fn new(rule: Rule, strategy: CoresetStrategy) -> Self {
        let (buckets, buffer, locations) = Default::default();
        Self {
            plan: Plan {
                rule,
                strategy,
                seems_even: false,
                builds: 0,
                scans: 0,
            },
            buckets,
            buffer,
            locations,
            live: 0,
            spares: Default::default(),
            outdated: false,
        }
    }

    /// Forgets all hyperedges.
    pub(crate) fn clear(&mut self, rule: Rule) {
        *self = Self {
            plan: Plan { rule, ..self.plan },
            ..Self::new(rule, self.plan.strategy)
        };
    }

    /// Takes effect with the next update.
    pub(crate) fn set_rule(&mut self, rule: Rule) {
        self.plan.rule = rule;
        if let Rule::Fixed(lambda) = rule {
            self.outdated = self
                .buckets
                .iter()
                .filter_map(|bucket| bucket.levels.first())
                .any(|level| level.lambda < lambda);
        }
    }

    /// Applies one delta or none, without the pool unless that ends in a rebuild.
    #[inline]
    pub(crate) fn update_one(
        &mut self,
        context: Context<'_>,
        delta: Option<Delta>,
        kept: &mut Kept,
    ) {
        let mut stale = None;
        if let Some(Delta { slot, before, .. }) = delta
            && before > 0.0
        {
            let (number, rank) = self.location(slot);
            self.live -= 1;
            let bucket = self.buckets.get_mut(number).unwrap_or(&mut self.buffer);
            let word = bucket.kill(rank);
            bucket.live -= 1;
            kept.set(slot, 0.0);
            if word.owner().is_some() {
                kept.set_all(&par::alone(|| {
                    bucket.replace(vec![word], (context, self.plan.strategy))
                }));
            }
            stale = (number != BUFFER && is_stale(bucket)).then_some(number);
        }
        let fresh = delta.and_then(|delta| member(context, delta));
        self.live += fresh.as_slice().len();
        match self.first_to_merge(fresh.as_slice().len(), stale) {
            Some(from) => self.merge(context, (fresh.as_slice(), &[]), from, kept),
            None => self.add_to_buffer(context, fresh.as_slice(), kept),
        }
    }

    pub(crate) fn update(&mut self, context: Context<'_>, deltas: &[Delta], kept: &mut Kept) {
        let lost = step(Step::Replace, || self.delete(deltas, kept));
        let fresh = par::filter_map(deltas.len(), |at| member(context, deltas[at]));
        self.live += fresh.len();
        let stale = self.buckets.iter().position(is_stale);
        if let Some(from) = self.first_to_merge(fresh.len(), stale) {
            return self.merge(context, (&fresh, &lost), from, kept);
        }
        step(Step::Replace, || {
            let setting = (context, self.plan.strategy);
            kept.set_all(&replace_all(&mut self.buckets, &lost, setting));
        });
        self.add_to_buffer(context, &fresh, kept);
    }

    /// Flags the deleted hyperedges as dead, and takes them out of the sparsifier. Returns those that were in it.
    fn delete(&mut self, deltas: &[Delta], kept: &mut Kept) -> Vec<Lost> {
        let pieces = par::map_chunks(deltas.len(), par::fine(deltas.len(), GRAIN), |range| {
            let gone = deltas[range].iter().filter(|delta| delta.before > 0.0);
            let gone: Vec<_> = gone
                .map(|delta| (delta.slot, self.location(delta.slot)))
                .collect();
            let (mut counts, mut held) = ([0; BUFFER + 1], Vec::new());
            for (at, &(slot, (number, rank))) in gone.iter().enumerate() {
                if let Some(&(_, (number, rank))) = gone.get(at + AHEAD) {
                    memory::prefetch(&self.bucket(number).words, rank);
                }
                counts[number] += 1;
                let word = self.bucket(number).kill(rank);
                if word != Word::FREE {
                    held.push(Lost {
                        slot,
                        bucket: number as u32,
                        word,
                    });
                }
            }
            (counts, held)
        });
        for number in (0..self.buckets.len()).chain([BUFFER]) {
            let count = par::sum(pieces.len(), |piece| pieces[piece].0[number]);
            self.buckets
                .get_mut(number)
                .unwrap_or(&mut self.buffer)
                .live -= count;
            self.live -= count;
        }
        let lost = par::concat_parts(&pieces, |piece| &piece.1);
        kept.set_all(&par::tabulate(lost.len(), |at| (lost[at].slot, 0.0)));
        lost
    }

    #[inline]
    fn add_to_buffer(&mut self, context: Context<'_>, fresh: &[Member], kept: &mut Kept) {
        par::grow(&mut self.locations, context.store.slots());
        let Bucket {
            members,
            words,
            live,
            ..
        } = &mut self.buffer;
        let start = members.len();
        *live += fresh.len();
        par::extend(members, fresh.len(), |at| fresh[at]);
        par::extend(words, fresh.len(), |at| {
            self.locations[fresh[at].slot as usize].store(pack(BUFFER, start + at), Relaxed);
            AtomicU64::new(Word::unowned(0).0)
        });
        match fresh {
            [] => {}
            [only] => kept.set(only.slot, only.weight),
            _ => kept.set_all(&par::tabulate(fresh.len(), |at| {
                (fresh[at].slot, fresh[at].weight)
            })),
        }
    }

    #[inline]
    pub(super) fn location(&self, slot: Slot) -> (usize, usize) {
        let location = self.locations[slot as usize].load(Relaxed);
        ((location >> 32) as usize, location as u32 as usize)
    }

    #[inline]
    fn bucket(&self, number: usize) -> &Bucket {
        self.buckets.get(number).unwrap_or(&self.buffer)
    }

    pub(crate) fn pages_ahead(&self, growth: usize) -> memory::Pages {
        memory::Pages::ahead_of(&self.locations, growth)
    }

    pub(crate) fn describe(&self, stats: &mut crate::Stats) {
        stats.lambda = Some(self.plan.rule.lambda(self.live, self.live));
        (stats.builds, stats.scans) = (self.plan.builds, self.plan.scans);
        stats.levels = self
            .buckets
            .iter()
            .map(|bucket| bucket.levels.len())
            .max()
            .unwrap_or(0);
        stats.buckets = self.buckets.len() + usize::from(self.buffer.live > 0);
        let buckets = self.buckets.iter().chain([&self.buffer]);
        stats.bytes += self.spares.0.bytes() + self.spares.1.bytes();
        stats.bytes += memory::bytes(&self.locations) + buckets.map(Bucket::bytes).sum::<usize>();
    }
}

#[inline]
fn member(context: Context<'_>, delta: Delta) -> Option<Member> {
    (delta.after > 0.0).then(|| {
        let edge = context.store.edge(delta.slot);
        let wins = context.coins.wins(edge.tail, edge.head);
        Member {
            weight: delta.after,
            slot: delta.slot,
            pairs: delta.pairs,
            wins,
            was_at: Member::DROPPED,
        }
    })
}

#[inline]
fn is_stale(bucket: &Bucket) -> bool {
    2 * bucket.live < bucket.members.len()
}

#[inline]
pub(super) fn pack(number: usize, rank: usize) -> u64 {
    (number as u64) << 32 | rank as u64
}
