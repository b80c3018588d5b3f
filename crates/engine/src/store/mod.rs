//! The live hypergraph, with duplicates merged.
//!
//! Each distinct tail and head has a *slot*, and each id points to one. Slots are handed out in the
//! order of the batch, so their numbers do not depend on the schedule. A slot that an update frees
//! stays readable until the next update.

mod batch;
mod compact;
mod delta;
mod intern;
mod ledger;
mod lookup;
mod record;
mod slot;
mod sum;
mod table;
mod term;
mod width;

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use crate::coins::Coins;
use crate::{EdgeId, Error, Hyperedge, Vertex, memory, par};
pub(crate) use delta::Delta;
use ledger::{Entry, Ledger};
use record::Records;
use slot::MAX_LIVE;
pub(crate) use slot::Slot;
use sum::LongSums;
use table::{Probe, Table};

/// The hyperedges that a [visit](Store::visit) starts to load at once.
const BLOCK: usize = memory::AHEAD / 3;

#[derive(Clone)]
pub(crate) struct Store {
    records: Records,
    /// The pins of hyperedges too large for a record.
    spill: Vec<Vertex>,
    /// How much of `spill` belongs to freed slots.
    garbage: usize,
    /// The insertions since the width of the records was last judged.
    arrivals: usize,
    /// The slots that the last batch added.
    growth: usize,
    free: Vec<Slot>,
    long_sums: LongSums,
    table: Table,
    ledger: Ledger,
    /// Its key is secret, so that nobody can prepare hyperedges that collide. No result depends on it.
    hasher: Coins,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self {
            records: Records::new(width::LEAST, 0),
            spill: Vec::new(),
            garbage: 0,
            arrivals: 0,
            growth: 0,
            free: Vec::new(),
            long_sums: LongSums::default(),
            table: Table::default(),
            ledger: Ledger::default(),
            hasher: Coins::new(RandomState::new().hash_one(0)),
        }
    }

    /// The number of live ids.
    pub(crate) fn live(&self) -> usize {
        self.ledger.live
    }

    /// The number of slots in use.
    pub(crate) fn distinct(&self) -> usize {
        self.records.len() - self.free.len()
    }

    /// A bound on all slots.
    pub(crate) fn slots(&self) -> usize {
        self.records.len()
    }

    /// The slots that a batch will add, if it is like the last one.
    pub(crate) fn expected_growth(&self, insertions: usize) -> usize {
        self.growth.min(insertions.saturating_sub(self.free.len()))
    }

    pub(crate) fn pages_ahead(&self, growth: usize) -> memory::Pages {
        self.records.pages_ahead(growth)
    }

    pub(crate) fn next_id(&self) -> u64 {
        self.ledger.next_id
    }

    pub(crate) fn in_use(&self, slot: Slot) -> bool {
        self.records.get(slot).header.copies > 0
    }

    /// The hyperedge in a slot, with its summed weight.
    #[inline(always)]
    pub(crate) fn edge(&self, slot: Slot) -> Hyperedge<'_> {
        self.records.get(slot).edge(&self.spill)
    }

    /// Visits the hyperedges in the slots of `items`, loading each a little ahead.
    #[inline(always)]
    pub(crate) fn visit<'a, T>(
        &'a self,
        items: &[T],
        slot: impl Fn(&T) -> Slot,
        mut body: impl FnMut(&T, Hyperedge<'a>),
    ) {
        let ahead = |start: usize, len: usize| {
            let rest = items.get(start..).unwrap_or_default();
            rest[..len.min(rest.len())].iter().map(&slot)
        };
        ahead(0, 2 * BLOCK).for_each(|slot| self.records.prefetch(slot));
        for (number, block) in items.chunks(BLOCK).enumerate() {
            ahead((number + 2) * BLOCK, BLOCK).for_each(|slot| self.records.prefetch(slot));
            // The records of the next block are in the cache by now, and say where their pins are.
            if !self.spill.is_empty() {
                for slot in ahead((number + 1) * BLOCK, BLOCK) {
                    self.records.get(slot).prefetch_pins(&self.spill);
                }
            }
            for item in block {
                body(item, self.edge(slot(item)));
            }
        }
    }

    /// The hyperedge of one id, with that id's weight.
    pub(crate) fn get(&self, id: EdgeId) -> Option<Hyperedge<'_>> {
        self.ledger.get(id).map(|entry| self.resolve(entry))
    }

    /// All live ids, ascending, and their hyperedges.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (EdgeId, Hyperedge<'_>)> {
        self.ledger
            .iter()
            .map(|(id, entry)| (id, self.resolve(entry)))
    }

    fn resolve(&self, entry: Entry) -> Hyperedge<'_> {
        Hyperedge {
            weight: entry.weight,
            ..self.edge(entry.slot)
        }
    }

    /// All hyperedges that have energy, as if just inserted.
    pub(crate) fn as_insertions(&self) -> Vec<Delta> {
        self.insertions_in(0..self.slots())
    }

    /// The same for some slots.
    pub(crate) fn insertions_in(&self, slots: Range<usize>) -> Vec<Delta> {
        par::filter_map(slots.len(), |at| {
            let slot = (slots.start + at) as Slot;
            Delta::of(slot, 0.0, self.edge(slot))
        })
    }

    #[inline]
    pub(crate) fn check_room(&self, incoming: usize) -> Result<(), Error> {
        if self.live() + incoming <= MAX_LIVE {
            return Ok(());
        }
        let problem = format!("would bring the live hyperedges above the limit of {MAX_LIVE}");
        Err(Error::argument("the batch", problem))
    }

    /// Inserts one hyperedge under the next id.
    #[inline]
    pub(crate) fn insert(&mut self, edge: Hyperedge<'_>) -> Option<Delta> {
        self.adapt_width(1, |_| edge);
        self.sweep_spill();
        self.table.reserve(self.distinct(), 1);
        let tag = self.tag(edge.tail, edge.head);
        let vacant = self
            .free
            .last()
            .copied()
            .unwrap_or(self.records.len() as Slot);
        let slot = match self
            .table
            .find_or_claim(tag, vacant, |slot| same_sides(self.edge(slot), edge))
        {
            Probe::Found(slot) => slot,
            Probe::Claimed(_) => {
                if self.free.pop().is_none() {
                    self.records.grow(self.slots() + 1);
                }
                let record = &mut self.records.get_mut(vacant);
                record.set_sides(edge, &mut self.spill.len());
                if record.read().start_in_spill().is_some() {
                    record::spill(edge, &mut self.spill);
                }
                vacant
            }
        };
        self.ledger.push(Entry {
            weight: edge.weight,
            slot,
        });
        self.records.get_mut(slot).header.copies += 1;
        self.add_weight(slot, [edge.weight])
    }

    /// Deletes one id.
    #[inline]
    pub(crate) fn delete(&mut self, id: EdgeId) -> Result<Option<Delta>, Error> {
        let Entry { weight, slot } = self
            .ledger
            .get(id)
            .ok_or(Error::UnknownId { item: 0, id })?;
        self.ledger.remove(id);
        let record = self.records.get_mut(slot);
        record.header.copies -= 1;
        if record.header.copies == 0 {
            self.garbage += record.read().spilled(&self.spill).len();
            let edge = self.edge(slot);
            self.table.remove(self.tag(edge.tail, edge.head), slot);
            self.free.push(slot);
        }
        Ok(self.add_weight(slot, [-weight]))
    }

    /// Changes the weight of one id.
    pub(crate) fn set_weight(&mut self, id: EdgeId, weight: f64) -> Result<Option<Delta>, Error> {
        let old = self
            .ledger
            .get(id)
            .ok_or(Error::UnknownId { item: 0, id })?;
        self.ledger.set_weight(id, weight);
        Ok(self.add_weight(old.slot, [-old.weight, weight]))
    }

    #[inline]
    fn add_weight<const N: usize>(&mut self, slot: Slot, terms: [f64; N]) -> Option<Delta> {
        let weight = &mut self.records.get_mut(slot).header.weight;
        let before = weight.value;
        for term in terms {
            weight.add(term, slot, &self.long_sums);
        }
        Delta::of(slot, before, self.edge(slot))
    }

    #[inline]
    fn tag(&self, tail: &[Vertex], head: &[Vertex]) -> u32 {
        Table::tag(self.hasher.hash(tail, head))
    }

    pub(crate) fn bytes(&self) -> usize {
        let flat = self.records.bytes() + memory::bytes(&self.spill) + memory::bytes(&self.free);
        flat + self.table.bytes() + self.ledger.bytes()
    }
}

#[inline]
fn same_sides(a: Hyperedge<'_>, b: Hyperedge<'_>) -> bool {
    // For a few vertices, a loop is faster than the call that comparing slices makes.
    let same =
        |a: &[Vertex], b: &[Vertex]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b);
    same(a.tail, b.tail) && same(a.head, b.head)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_stores_hash_differently() {
        let tags = |store: Store| [1, 2, 3].map(|head| store.tag(&[0], &[head]));
        assert_ne!(tags(Store::new()), tags(Store::new()));
    }
}
