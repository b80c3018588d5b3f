//! Finds the hyperedges of one tier that a pair's lower threshold concerns.
//!
//! A hyperedge's *key*, its weight over its coin, does not depend on any threshold, and it is in the
//! sample when the key is above the threshold. So lists E(u, v) sorted by key hold the answer as one
//! stretch. Most streams rarely ask, so the lists are built only when passes over the whole tier have
//! used up what the updates have paid for. From then on they grow in geometric segments, until half of
//! their entries may be stale. None of this changes the result.

use bytemuck::Zeroable;

use super::grade::Grade;

use super::state::{States, Tier};
use crate::method::Context;
use crate::pairs::{self, PairLists, Ranked};
use crate::store::Slot;
use crate::{Vertex, memory, par};

/// Newcomers that are all reported, rather than indexed.
const FEW: usize = 64;

/// The hyperedges of a pair whose keys are in a range.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Query {
    pub(super) pair: [Vertex; 2],
    /// The least key, and the first that is too large.
    pub(super) keys: [Grade; 2],
}

#[derive(Clone, Copy, Zeroable)]
struct Item {
    slot: Slot,
    key: Grade,
    pairs: u16,
}

/// Lists of some hyperedges, by falling key. They may since have changed or left the tier.
struct Segment {
    items: Vec<Item>,
    lists: PairLists,
}

impl Segment {
    fn build(context: Context<'_>, states: &States, slots: &[Slot]) -> Self {
        let items = par::collect(slots.len(), par::GRAIN, |range, items| {
            context.store.visit(
                &slots[range],
                |&slot| slot,
                |&slot, edge| {
                    let key = states.key(slot);
                    items.push(Item {
                        slot,
                        key,
                        pairs: pairs::count(edge.tail, edge.head),
                    });
                },
            );
        });
        let items = par::sorted(items, |item| (!item.key.0).into());
        let ranked = Ranked {
            store: context.store,
            items: &items,
            slot: |item: &Item| item.slot,
            entries: par::sum(items.len(), |rank| items[rank].pairs.into()),
            side: context.vertices.bound,
        };
        let lists = PairLists::build(&ranked, 0).lists;
        Self { items, lists }
    }

    fn answer(&self, query: &Query, slots: &mut Vec<Slot>) {
        let Some(list) = self.lists.find(query.pair) else {
            return;
        };
        let [first, end] = [query.keys[1], query.keys[0]]
            .map(|key| self.items.partition_point(|item| item.key >= key) as u32);
        for ranks in self.lists.segments(list) {
            let ranks = &ranks[ranks.partition_point(|&rank| rank < first)
                ..ranks.partition_point(|&rank| rank < end)];
            par::extend(slots, ranks.len(), |at| self.items[ranks[at] as usize].slot);
        }
    }
}

pub(super) struct Watch {
    tier: Tier,
    /// Oldest first, each at least twice the next. Empty until they are needed.
    segments: Vec<Segment>,
    /// Who has joined since the last segment was built.
    newcomers: Vec<Slot>,
    /// The size of the tier when it was last listed, and how many have joined since.
    listed: usize,
    joined: usize,
    /// How many more may join before the segments are dropped.
    room: usize,
    /// The hyperedges that passes may still visit: six for each update, about what keeping lists costs.
    credit: usize,
}

impl Watch {
    pub(super) fn new(tier: Tier) -> Self {
        Self {
            tier,
            segments: Vec::new(),
            newcomers: Vec::new(),
            listed: 0,
            joined: 0,
            room: 0,
            credit: 0,
        }
    }

    #[inline]
    pub(super) fn earn(&mut self, updates: usize, slots: usize) {
        self.credit = (self.credit + 6 * updates).min(4 * slots);
    }

    #[inline]
    pub(super) fn has_lists(&self) -> bool {
        !self.segments.is_empty()
    }

    /// Notes that `count` hyperedges joined the tier or changed their key. `slots` must name them if
    /// there are lists.
    #[inline]
    pub(super) fn admit(&mut self, count: usize, slots: &[Slot]) {
        self.joined += count;
        if self.has_lists() && count > self.room {
            (self.segments, self.newcomers) = Default::default();
        } else if self.has_lists() {
            self.room -= count;
            par::extend(&mut self.newcomers, slots.len(), |at| slots[at]);
        }
    }

    /// Notes the size of the tier, as a pass over it found it.
    pub(super) fn recount(&mut self, size: usize) {
        (self.listed, self.joined) = (size, 0);
    }

    /// All members with keys from `least` up, if a pass over the tier is paid for, or if the queries
    /// are so `broad` that they cover much of it anyway.
    pub(super) fn pass(
        &mut self,
        states: &States,
        slots: usize,
        least: Grade,
        broad: bool,
    ) -> Option<Vec<Slot>> {
        let glance = slots / 32;
        let free = broad && glance <= self.listed + self.joined;
        if !free && self.has_lists() {
            return None;
        }
        let members = states.slots(|tier, key| (tier == self.tier) & (key >= least));
        if least == Grade::ZERO {
            self.recount(members.len());
        }
        if !free {
            self.credit = self.credit.checked_sub(members.len() + glance)?;
        }
        Some(members)
    }

    /// Members of the tier, ascending, that include all answers to the queries.
    pub(super) fn search(
        &mut self,
        context: Context<'_>,
        states: &States,
        queries: &[Query],
    ) -> Vec<Slot> {
        let members = |slots: Vec<Slot>| {
            par::distinct(par::filter_map(slots.len(), |at| {
                (states.get(slots[at]).tier() == self.tier).then_some(slots[at])
            }))
        };
        if !self.has_lists() {
            let members = states.slots(|tier, _| tier == self.tier);
            self.room = members.len() + context.store.slots() / 32 + FEW;
            self.segments
                .push(Segment::build(context, states, &members));
        } else if self.newcomers.len() > FEW {
            let mut slots = std::mem::take(&mut self.newcomers);
            while let Some(last) = self
                .segments
                .pop_if(|last| last.items.len() < 2 * slots.len())
            {
                par::extend(&mut slots, last.items.len(), |at| last.items[at].slot);
            }
            self.segments
                .push(Segment::build(context, states, &members(slots)));
        }
        let mut found = par::collect(queries.len(), 16, |range, found| {
            for query in &queries[range] {
                self.segments
                    .iter()
                    .for_each(|segment| segment.answer(query, found));
            }
        });
        found.extend(&self.newcomers);
        members(found)
    }

    pub(super) fn bytes(&self) -> usize {
        let segments = self
            .segments
            .iter()
            .map(|segment| memory::bytes(&segment.items) + segment.lists.bytes());
        memory::bytes(&self.newcomers) + segments.sum::<usize>()
    }
}
