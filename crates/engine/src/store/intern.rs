//! Finds or makes the slot of each insertion of a batch, in parallel.
//!
//! Equal new hyperedges race for one position in the table. Whichever wins, the earliest of them gets the
//! next slot, so the numbers do not depend on the schedule.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::table::Probe;
use super::term::{JOINS, Term};
use super::{Slot, Store, same_sides};
use crate::Hypergraph;
use crate::memory::AHEAD;
use crate::par::{self, GRAIN};

/// Flags a table value as an item of the running batch, which has no slot yet.
const PENDING: u32 = 1 << 31;

/// Where the table sent one insertion.
#[derive(Clone, Copy, Zeroable)]
struct Lookup {
    tag: u32,
    /// A slot, or [`PENDING`] and the item that won the position in the table.
    value: u32,
    /// That position, for the winner.
    position: u32,
}

impl Store {
    /// One term for each insertion, in the order of the batch.
    pub(super) fn intern(&mut self, batch: &Hypergraph) -> Vec<Term> {
        self.adapt_width(batch.len(), |item| batch.edge(item));
        self.sweep_spill();
        self.table.reserve(self.distinct(), batch.len());
        // For each winner: first the earliest item equal to it, then its slot.
        let notes = par::tabulate(batch.len(), |item| AtomicU32::new(item as u32));
        let lookups = self.look_up(batch, &notes);
        let winner = |item: usize| {
            lookups[item]
                .value
                .checked_sub(PENDING)
                .map(|item| item as usize)
        };
        let firsts: Vec<(u32, u32)> = par::filter_map(batch.len(), |item| {
            let winner = winner(item)?;
            (notes[winner].load(Relaxed) == item as u32).then_some((item as u32, winner as u32))
        });

        let reused = &self.free[self.free.len().saturating_sub(firsts.len())..];
        let new_slot = |rank: usize| match reused.get(rank) {
            Some(&slot) => slot,
            None => (self.records.len() + rank - reused.len()) as Slot,
        };
        let fills = par::tabulate(batch.len(), |_| AtomicU32::new(0));
        par::chunks(firsts.len(), GRAIN, |range| {
            for rank in range {
                if let Some(&(_, later)) = firsts.get(rank + AHEAD) {
                    self.table
                        .prefetch_position(lookups[later as usize].position as usize);
                }
                let (item, winner) = firsts[rank];
                let Lookup { tag, position, .. } = lookups[winner as usize];
                self.table.set(position as usize, tag, new_slot(rank));
                notes[winner as usize].store(new_slot(rank), Relaxed);
                fills[item as usize].store(1, Relaxed);
            }
        });
        let (still_free, slots) = (
            self.free.len() - reused.len(),
            self.slots() + firsts.len() - reused.len(),
        );
        self.free.truncate(still_free);
        self.records.grow(slots);

        par::tabulate(batch.len(), |item| Term {
            weight: batch.weights()[item],
            slot: winner(item).map_or(lookups[item].value, |winner| notes[winner].load(Relaxed)),
            role: if fills[item].load(Relaxed) == 1 {
                item as u32
            } else {
                JOINS
            },
        })
    }

    fn look_up(&self, batch: &Hypergraph, earliest: &[AtomicU32]) -> Vec<Lookup> {
        let mut lookups = par::tabulate(batch.len(), |_| Lookup::zeroed());
        par::chunks_mut(
            &mut lookups,
            par::fine(batch.len(), GRAIN / 2),
            |start, lookups| {
                for (item, lookup) in (start..).zip(lookups.iter_mut()) {
                    let edge = batch.edge(item);
                    lookup.tag = self.tag(edge.tail, edge.head);
                    par::cost::steps(edge.tail.len() + edge.head.len());
                }
                lookups
                    .iter()
                    .take(AHEAD)
                    .for_each(|lookup| self.table.prefetch(lookup.tag));
                for offset in 0..lookups.len() {
                    if let Some(later) = lookups.get(offset + AHEAD) {
                        self.table.prefetch(later.tag);
                    }
                    // The table entry of a later insertion is in the cache by now. It names the record that this
                    // insertion will be compared with, so start loading that too.
                    if let Some(later) = lookups.get(offset + AHEAD / 2)
                        && let Some(slot) = self.table.peek(later.tag)
                    {
                        self.records.prefetch(slot);
                    }
                    let (item, lookup) = (start + offset, &mut lookups[offset]);
                    let equal = |value: u32| match value.checked_sub(PENDING) {
                        Some(other) => same_sides(batch.edge(other as usize), batch.edge(item)),
                        None => same_sides(self.edge(value), batch.edge(item)),
                    };
                    lookup.value = PENDING + item as u32;
                    match self.table.find_or_claim(lookup.tag, lookup.value, equal) {
                        Probe::Claimed(position) => lookup.position = position as u32,
                        Probe::Found(value) => {
                            lookup.value = value;
                            if let Some(winner) = value.checked_sub(PENDING)
                                && earliest[winner as usize].load(Relaxed) > item as u32
                            {
                                earliest[winner as usize].fetch_min(item as u32, Relaxed);
                            }
                        }
                    }
                }
            },
        );
        lookups
    }
}
