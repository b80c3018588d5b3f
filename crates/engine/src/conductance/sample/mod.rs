//! The fourth layer: deciding each hyperedge by its threshold τ and its coin.
//!
//! A hyperedge of weight w is *certain* if w >= τ, and keeps its weight. Otherwise τ is rounded, and it is
//! *sampled*, at that weight, if its [`coin`] is at most w / τ, or else *dropped*. The coin never changes, so a
//! small change of τ brings in or drops few hyperedges. A sampled one whose rounded τ stays the same keeps the
//! weight that balancing gave it.

mod coin;
mod decisions;
mod incidence;
mod sieve;
mod status;

pub(super) use coin::judge;
pub(super) use decisions::Chances;
pub(super) use sieve::is_light;
pub(super) use status::{Status, Statuses};

use super::constants::{GLANCES, MOST_SHARED_RISE, SHARED_DIVISOR, WIDE_QUESTION};
use super::floats::greater;
use super::totals::{Rank, Ranks, Rise, Totals};
use crate::context::Context;
use crate::kept::Kept;
use crate::par::{self, GRAIN};
use crate::store::{Delta, Slot, Store};
use crate::{Hyperedge, Vertex};
use decisions::{Block, Decisions, Setting};
use incidence::Incidence;

#[derive(Clone, Default)]
pub(super) struct Sample {
    statuses: Statuses,
    uncertain: Incidence,
    sampled: Incidence,
    certain: usize,
    sampled_count: usize,
}

impl Sample {
    #[inline]
    pub(super) fn statuses(&self) -> &Statuses {
        &self.statuses
    }

    /// The number of certain hyperedges.
    #[inline]
    pub(super) fn certain(&self) -> usize {
        self.certain
    }

    /// Starts so many updates, on a store of so many slots.
    #[inline]
    pub(super) fn begin(&mut self, updates: usize, slots: usize) {
        self.statuses.grow(slots);
        self.uncertain.earn(updates, slots);
    }

    /// Notes that all ranks have changed.
    pub(super) fn forget_ranks(&mut self) {
        self.uncertain.forget();
        self.sampled.forget();
    }

    /// The hyperedges, ascending, that must be decided again after these rises, which ascend by vertex. There
    /// may be some more, for which that changes nothing.
    pub(super) fn upset_by(&mut self, store: &Store, totals: &Totals, rises: &[Rise]) -> Vec<Slot> {
        if rises.is_empty() {
            return Vec::new();
        }
        let ranks = totals.ranks();
        let greatest = |range: std::ops::Range<usize>| {
            rises[range].iter().map(|rise| rise.1).fold(1.0, f64::max)
        };
        let greatest = par::reduce(rises.len(), GRAIN, greatest, f64::max);
        // A small rise is charged to the headrooms of all hyperedges, whatever their vertices. That is safe, and spares
        // reading the pins of most of them.
        let is_shared = greatest <= MOST_SHARED_RISE
            && SHARED_DIVISOR * self.sampled_count < store.distinct().saturating_sub(self.certain);
        if self.uncertain.prefers_a_pass() || is_wide(store, totals, rises.len(), |at| rises[at].0)
        {
            let read = if is_shared {
                self.statuses.upset_by(greatest)
            } else {
                self.statuses.slots(Status::is_uncertain)
            };
            self.uncertain.pay(read.len() + store.slots() / GLANCES);
            return match is_shared {
                true => read,
                false => upset_among(store, ranks, &self.statuses, rises, &read),
            };
        }
        let statuses = &self.statuses;
        let all = || statuses.slots(Status::is_uncertain);
        let belongs = |slot: Slot| statuses.get(slot).is_uncertain();
        let lists = self.uncertain.lists(store, ranks, &belongs, &all);
        par::distinct(par::collect(rises.len(), 16, |range, upset| {
            for &(vertex, factor) in &rises[range] {
                let list = &lists[vertex as usize];
                upset.extend(par::select(list.len(), |at| {
                    (list[at], statuses.is_upset_by(list[at], factor))
                }));
            }
        }))
    }

    /// The sampled hyperedges at these vertices, ascending, and perhaps other sampled ones.
    pub(super) fn sampled_at(
        &mut self,
        store: &Store,
        totals: &Totals,
        kept: &Kept,
        vertices: &[Rank],
    ) -> Vec<Slot> {
        let belongs = |slot: Slot| self.statuses.get(slot).is_sampled();
        let those_of =
            |slots: &[Slot]| par::select(slots.len(), |at| (slots[at], belongs(slots[at])));
        let all = || those_of(&kept.slots());
        if is_wide(store, totals, vertices.len(), |at| vertices[at]) {
            return all();
        }
        if self.sampled.prefers_a_pass() {
            let all = all();
            self.sampled.pay(all.len() + kept.len() / 8);
            return all;
        }
        let lists = self.sampled.lists(store, totals.ranks(), &belongs, &all);
        let lists = par::tabulate(vertices.len(), |at| &lists[vertices[at] as usize]);
        par::distinct(those_of(&par::concat(&lists)))
    }

    /// Settles the updates that the [`sieve`] can, given that no threshold is below `floor`. Returns the others, and
    /// the sum of `term` over the [light](is_light) ones.
    pub(super) fn sift(
        &mut self,
        context: Context<'_>,
        (deltas, floor): (&[Delta], f64),
        term: impl Fn(&Delta) -> u64 + Sync,
    ) -> (Vec<Delta>, u64) {
        let pieces = par::map_chunks(deltas.len(), par::fine(deltas.len(), GRAIN), |range| {
            sieve::sift(context, &self.statuses, (&deltas[range], floor), &term)
        });
        if self.uncertain.has_lists() {
            (self.uncertain).admit(par::concat_parts(&pieces, |piece| &piece.dropped));
        }
        let sum = |range: std::ops::Range<usize>| pieces[range].iter().map(|piece| piece.sum).sum();
        (
            par::concat_parts(&pieces, |piece| &piece.rest),
            par::reduce(pieces.len(), GRAIN, sum, |a: u64, b| a + b),
        )
    }

    /// Decides the hyperedges of `items`, which are distinct, and writes the outcome to `kept`.
    ///
    /// `threshold` is asked for each that is live, and gives τ and a number to add to the [sum](Decisions::sum).
    #[inline]
    pub(super) fn decide<T: Sync>(
        &mut self,
        context: Context<'_>,
        (items, slot): (&[T], impl Fn(&T) -> Slot + Sync),
        threshold: impl Fn(&T, Hyperedge<'_>) -> (f64, u64) + Sync,
        chances: Chances,
        kept: &mut Kept,
    ) -> Decisions {
        let setting = Setting {
            statuses: &self.statuses,
            kept,
            chances,
            lists_uncertain: self.uncertain.has_lists(),
        };
        let task = |range: std::ops::Range<usize>| {
            let (mut block, mut sum) = (Block::new(setting), 0);
            context.store.visit(
                &items[range],
                &slot,
                #[inline(always)]
                |item, edge| {
                    if edge.weight == 0.0 {
                        return block.push(slot(item), 0, [0.0; 2]);
                    }
                    let (threshold, term) = threshold(item, edge);
                    sum += term;
                    let bits = match edge.weight < threshold {
                        true => context.coins.bits(edge.tail, edge.head),
                        false => 0,
                    };
                    block.push(slot(item), bits, [edge.weight, threshold]);
                },
            );
            block.finish(sum)
        };
        let grain = par::fine(items.len(), GRAIN);
        let mut decisions = match items.len() <= grain {
            true => {
                par::cost::steps(items.len());
                task(0..items.len())
            }
            false => Decisions::joined(&par::map_chunks(items.len(), grain, task)),
        };
        self.sampled_count = self
            .sampled_count
            .saturating_add_signed(decisions.more_sampled);
        self.certain = self.certain.saturating_add_signed(decisions.more_certain);
        self.uncertain
            .admit(std::mem::take(&mut decisions.newly_uncertain));
        self.sampled
            .earn(decisions.newly_sampled.len(), context.store.slots());
        self.sampled
            .admit(std::mem::take(&mut decisions.newly_sampled));
        kept.move_all(&decisions.moves);
        decisions
    }

    pub(super) fn bytes(&self) -> usize {
        self.statuses.bytes() + self.uncertain.bytes() + self.sampled.bytes()
    }
}

/// Whether so many vertices have a part in so many hyperedges that a pass over all is faster than their lists.
fn is_wide(
    store: &Store,
    totals: &Totals,
    count: usize,
    vertex: impl Fn(usize) -> Rank + Sync,
) -> bool {
    WIDE_QUESTION * count >= totals.ranks().len()
        && 2 * par::sum(count, |at| totals.vertex(vertex(at)).count) > store.distinct()
}

/// Those of the slots that the rises upset, found by reading each.
fn upset_among(
    store: &Store,
    ranks: &Ranks,
    statuses: &Statuses,
    rises: &[Rise],
    slots: &[Slot],
) -> Vec<Slot> {
    let mut factors = par::tabulate(ranks.len(), |_| 1.0);
    par::assign(
        &mut factors,
        &par::tabulate(rises.len(), |at| (rises[at].0 as usize, rises[at].1)),
    );
    let (rank_of, factors) = (ranks.lookup(), &factors[..]);
    let greatest = move |factor: f64, &vertex: &Vertex| {
        greater(
            *factors.get(rank_of(vertex) as usize).unwrap_or(&1.0),
            factor,
        )
    };
    par::collect(slots.len(), GRAIN, |range, upset| {
        // The processor cannot predict which are upset, so this does not branch on it.
        upset.resize(range.len(), 0);
        let (found, mut len) = (&mut upset[..], 0);
        store.visit(
            &slots[range],
            |&slot| slot,
            #[inline(always)]
            |&slot, edge| {
                let head = edge.head_if_directed();
                par::cost::steps(edge.tail.len() + head.len());
                let factor = head
                    .iter()
                    .fold(edge.tail.iter().fold(1.0, greatest), greatest);
                found[len] = slot;
                len += usize::from(statuses.is_upset_alone(slot, factor));
            },
        );
        upset.truncate(len);
    })
}
