//! Looks up all insertions of a batch in the table, in parallel.
//!
//! Equal new hyperedges race for one position in the table, and any of them may be the *winner*. What is read from
//! here afterwards does not depend on which one was.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::table::{Probe, Table};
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
    /// A slot, or [`PENDING`] and the winner.
    value: u32,
    /// For a winner, its position in the table.
    position: u32,
}

/// What an insertion is to its hyperedge.
pub(super) enum Role {
    /// The hyperedge has a slot already.
    Known,
    /// It is the earliest in the batch of a new hyperedge.
    First { has_repeats: bool },
    /// It is a later one.
    Repeat,
}

pub(super) struct Lookups {
    items: Vec<Lookup>,
    /// For each winner: at first the complement of the earliest item that lost to it, or 0. Later its slot.
    notes: Vec<AtomicU32>,
}

impl Lookups {
    /// The table must have room for the batch.
    pub(super) fn of(store: &Store, batch: &Hypergraph) -> Self {
        let mut items = par::tabulate(batch.len(), |_| Lookup::zeroed());
        let notes = par::tabulate(batch.len(), |_| AtomicU32::new(0));
        let grain = par::fine(batch.len(), GRAIN / 2);
        par::chunks_mut(&mut items, grain, |start, lookups| {
            for (lookup, edge) in lookups.iter_mut().zip(batch.edges_from(start)) {
                lookup.tag = store.tag(edge.tail, edge.head);
                par::cost::steps(edge.tail.len() + edge.head.len());
            }
            look_up(store, batch, (start, lookups), &notes);
        });
        Self { items, notes }
    }

    /// Only until the first slot is [assigned](Self::assign).
    #[inline(always)]
    pub(super) fn role(&self, item: usize) -> Role {
        let Some(winner) = self.items[item].value.checked_sub(PENDING) else {
            return Role::Known;
        };
        // If items 7, 3 and 9 are equal and 7 won, its note is !3. With no loser, `!note` is above every item.
        let note = self.notes[winner as usize].load(Relaxed);
        match winner.min(!note) as usize == item {
            true => Role::First {
                has_repeats: note != 0,
            },
            false => Role::Repeat,
        }
    }

    /// Gives the new hyperedges of these first items their slots, here and in the table.
    #[inline]
    pub(super) fn assign(&self, table: &Table, firsts: &[u32], slots: &[Slot]) {
        let winner = |item: u32| (self.items[item as usize].value - PENDING) as usize;
        for (at, (&item, &slot)) in firsts.iter().zip(slots).enumerate() {
            if let Some(&later) = firsts.get(at + AHEAD) {
                table.prefetch_position(self.items[later as usize].position as usize);
            }
            let Lookup { tag, position, .. } = self.items[winner(item)];
            table.set(position as usize, tag, slot);
            self.notes[winner(item)].store(slot, Relaxed);
        }
    }

    /// Only once all slots are assigned.
    #[inline(always)]
    pub(super) fn slot(&self, item: usize) -> Slot {
        let value = self.items[item].value;
        let winner = value.checked_sub(PENDING);
        winner.map_or(value, |winner| self.notes[winner as usize].load(Relaxed))
    }
}

/// Fills in the lookups of the items from `start` on, which have their tags.
fn look_up(
    store: &Store,
    batch: &Hypergraph,
    (start, lookups): (usize, &mut [Lookup]),
    notes: &[AtomicU32],
) {
    let table = &store.table;
    for lookup in lookups.iter().take(AHEAD) {
        table.prefetch(lookup.tag);
    }
    for offset in 0..lookups.len() {
        if let Some(later) = lookups.get(offset + AHEAD) {
            table.prefetch(later.tag);
        }
        // The table entry of a later insertion is in the cache by now. It names the record that this
        // insertion will be compared with, so start loading that too.
        if let Some(later) = lookups.get(offset + AHEAD / 2)
            && let Some(slot) = table.peek(later.tag)
        {
            store.records.prefetch(slot);
        }
        let (item, lookup) = (start + offset, &mut lookups[offset]);
        let equal = move |value: u32| is_equal(store, batch, item, value);
        lookup.value = PENDING + item as u32;
        match table.find_or_claim(lookup.tag, lookup.value, equal) {
            Probe::Claimed(position) => lookup.position = position as u32,
            Probe::Found(value) => {
                lookup.value = value;
                if let Some(note) = value
                    .checked_sub(PENDING)
                    .map(|winner| &notes[winner as usize])
                    && note.load(Relaxed) < !(item as u32)
                {
                    note.fetch_max(!(item as u32), Relaxed);
                }
            }
        }
    }
}

/// Whether an item of the batch has the sides that a value of the table stands for.
#[inline]
fn is_equal(store: &Store, batch: &Hypergraph, item: usize, value: u32) -> bool {
    let other = match value.checked_sub(PENDING) {
        Some(other) => batch.edge(other as usize),
        None => store.edge(value),
    };
    same_sides(other, batch.edge(item))
}
