//! A batch of updates to the store, in parallel: O(k r + k log k) work and O(log^2 k) depth.
//!
//! The updates of one slot are summed by one task, so many copies of one hyperedge add to the depth.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::ledger::Entry;
use super::record::Record;
use super::table::{Probe, Table};
use super::{Delta, Slot, Store, same_sides};
use crate::memory::{self, AHEAD};
use crate::par::{self, GRAIN};
use crate::{EdgeId, Error, Hypergraph};

/// Marks a table value as an item of the running batch, which has no slot yet.
const PENDING: u32 = 1 << 31;

/// One id joining or leaving a slot.
#[derive(Clone, Copy, Zeroable)]
struct Term {
    weight: f64,
    slot: Slot,
    /// The item that fills a new slot, [`JOINS`] or [`LEAVES`].
    role: u32,
}

const JOINS: u32 = u32::MAX;
const LEAVES: u32 = u32::MAX - 1;

/// Where the table sent one insertion.
#[derive(Clone, Copy, Zeroable)]
struct Lookup {
    tag: u32,
    /// A slot, or [`PENDING`] and the item that won the place in the table.
    value: u32,
    /// That place, for the winner.
    position: u32,
}

/// Ids that are live and distinct.
pub(crate) struct Deletions {
    sorted: Vec<EdgeId>,
    terms: Vec<Term>,
}

impl Store {
    /// Checks a batch of deletions, changing nothing.
    pub(crate) fn check_deletions(&self, ids: &[EdgeId]) -> Result<Deletions, Error> {
        let mut sorted = par::tabulate(ids.len(), |item| ids[item]);
        if par::sum(ids.len(), |item| {
            usize::from(item > 0 && ids[item - 1] > ids[item])
        }) > 0
        {
            par::sort_unstable_by_key(&mut sorted, |&id| id);
        }
        let terms = par::filter_map(ids.len(), |item| {
            let Entry { weight, slot } = self.ledger.get(sorted[item])?;
            let first = item == 0 || sorted[item - 1] != sorted[item];
            first.then_some(Term {
                weight: -weight,
                slot,
                role: LEAVES,
            })
        });
        if terms.len() < ids.len() {
            let mut seen = HashSet::new();
            for (item, &id) in ids.iter().enumerate() {
                self.ledger.get(id).ok_or(Error::UnknownId { item, id })?;
                seen.insert(id)
                    .then_some(())
                    .ok_or(Error::RepeatedId { item, id })?;
            }
        }
        Ok(Deletions { sorted, terms })
    }

    /// Applies a checked batch under the next ids. Returns one delta a slot, in the order of slots.
    pub(crate) fn apply(&mut self, insertions: &Hypergraph, deletions: Deletions) -> Vec<Delta> {
        let terms = self.intern(insertions);
        self.ledger.remove_sorted(&deletions.sorted);
        self.ledger.extend(terms.len(), |item| Entry {
            weight: terms[item].weight,
            slot: terms[item].slot,
        });
        let terms = match (terms.is_empty(), deletions.terms.is_empty()) {
            (true, _) => deletions.terms,
            (_, true) => terms,
            _ => par::concat(&[terms, deletions.terms]),
        };
        self.add_terms(insertions, terms)
    }

    /// Fills an empty store with hyperedges under the given ascending ids.
    pub(crate) fn restore(
        &mut self,
        ids: &[EdgeId],
        edges: &Hypergraph,
        next_id: EdgeId,
    ) -> Vec<Delta> {
        let terms = self.intern(edges);
        for (id, term) in ids.iter().zip(&terms) {
            self.ledger.next_id = id.0;
            self.ledger.push(Entry {
                weight: term.weight,
                slot: term.slot,
            });
        }
        self.ledger.next_id = next_id.0;
        self.add_terms(edges, terms)
    }

    /// Finds the slot of each insertion. The first of equal new hyperedges takes a new one.
    fn intern(&mut self, batch: &Hypergraph) -> Vec<Term> {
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
        let fills = memory::zeroed::<AtomicU32>(batch.len());
        par::chunks(firsts.len(), GRAIN, |range| {
            for rank in range {
                if let Some(&(_, later)) = firsts.get(rank + AHEAD) {
                    self.table.prefetch(lookups[later as usize].tag);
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
        par::grow(&mut self.records, slots);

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
        let mut lookups = memory::zeroed::<Lookup>(batch.len());
        par::chunks_mut(
            &mut lookups,
            par::fine(batch.len(), GRAIN / 2),
            |start, lookups| {
                for (item, lookup) in (start..).zip(lookups.iter_mut()) {
                    let edge = batch.edge(item);
                    lookup.tag = self.tag(edge.tail, edge.head);
                    par::cost::steps(edge.tail.len() + edge.head.len());
                }
                for offset in 0..lookups.len() {
                    if let Some(later) = lookups.get(offset + AHEAD) {
                        self.table.prefetch(later.tag);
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
                            if let Some(winner) = value.checked_sub(PENDING) {
                                earliest[winner as usize].fetch_min(item as u32, Relaxed);
                            }
                        }
                    }
                }
            },
        );
        lookups
    }

    /// Copies the pins of large new hyperedges to the spill buffer. Returns their starts by item.
    fn spill_new(&mut self, batch: &Hypergraph, terms: &[Term]) -> Vec<usize> {
        let pins = |item: usize| match terms[item].role {
            JOINS => [&[][..]; 2],
            _ => Record::spilled(batch.edge(item).tail, batch.edge(item).head),
        };
        let pieces = par::map_chunks(batch.len(), GRAIN, |range| {
            let mut piece = Vec::new();
            range
                .flat_map(pins)
                .for_each(|pins| piece.extend_from_slice(pins));
            piece
        });
        let offsets = par::prefix_sums(pieces.iter().map(Vec::len));
        if offsets[pieces.len()] == 0 {
            return Vec::new();
        }
        let mut starts = memory::zeroed(batch.len());
        par::chunks_mut(&mut starts, GRAIN, |first, starts| {
            let mut next = self.spill.len() + offsets[first / GRAIN];
            for (item, start) in (first..).zip(starts) {
                *start = next;
                next += pins(item).iter().map(|pins| pins.len()).sum::<usize>();
            }
        });
        let added = par::concat(&pieces);
        par::extend(&mut self.spill, added.len(), |pin| added[pin]);
        starts
    }

    /// Sums the terms, of which the batch's come first, into their records, and frees empty slots.
    fn add_terms(&mut self, batch: &Hypergraph, mut terms: Vec<Term>) -> Vec<Delta> {
        let spill_starts = self.spill_new(batch, &terms);
        // Stable, so the term that fills a slot stays its first.
        par::sort_by_key(&mut terms, |term| term.slot);
        let Self {
            records,
            spill,
            long_sums,
            table,
            hasher,
            ..
        } = self;
        let pieces = par::update_sorted(
            records,
            &terms,
            |term| term.slot as usize,
            |mut records, terms| {
                let mut deltas = Vec::with_capacity(terms.len());
                let (mut freed, mut tags, mut garbage, mut done) = (Vec::new(), Vec::new(), 0, 0);
                for run in terms.chunk_by(|a, b| a.slot == b.slot) {
                    done += run.len();
                    if let Some(later) = terms.get(done + AHEAD) {
                        records.prefetch(later.slot as usize);
                    }
                    let Term { slot, role, .. } = run[0];
                    let record = &mut records[slot as usize];
                    if role < LEAVES {
                        let edge = batch.edge(role as usize);
                        let start = spill_starts.get(role as usize).copied().unwrap_or(0);
                        *record = Record::new(edge.tail, edge.head, start);
                    }
                    let before = record.weight.value;
                    for term in run {
                        record.weight.add(term.weight, slot, long_sums);
                        record.copies = if term.role == LEAVES {
                            record.copies - 1
                        } else {
                            record.copies + 1
                        };
                    }
                    deltas.extend(Delta::of(slot, before, record, spill));
                    if record.copies == 0 {
                        let (tail, head) = record.sides(spill);
                        par::cost::steps(tail.len() + head.len());
                        tags.push(Table::tag(hasher.bits(tail, head)));
                        freed.push(slot);
                        garbage += record.spilled_pins(spill).len();
                    }
                }
                for (index, &slot) in freed.iter().enumerate() {
                    tags.get(index + AHEAD).inspect(|&&tag| table.prefetch(tag));
                    table.remove(tags[index], slot);
                }
                (deltas, freed, garbage)
            },
        );
        drop(terms);
        let freed = par::concat(&pieces.iter().map(|piece| &piece.1).collect::<Vec<_>>());
        par::extend(&mut self.free, freed.len(), |index| freed[index]);
        self.garbage += pieces.iter().map(|piece| piece.2).sum::<usize>();
        par::concat(&pieces.iter().map(|piece| &piece.0).collect::<Vec<_>>())
    }
}
