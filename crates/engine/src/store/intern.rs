//! Gives the new hyperedges of a batch their slots and their records, in parallel.
//!
//! They take the slots that were freed last, and then new ones. Those go in ascending order to the hyperedges, in the
//! order of their earliest insertions. So the numbers do not depend on the schedule, and each piece of the batch writes
//! to a stretch of the records that is its own.

use std::ops::Range;

use super::lookup::{Lookups, Role};
use super::record::{self, spill_len};
use super::term::Term;
use super::{Delta, Slot, Store};
use crate::memory::{self, AHEAD};
use crate::{Hypergraph, par};

/// A batch whose new hyperedges are in the store, with their whole weights.
pub(super) struct Interned {
    pub(super) lookups: Lookups,
    /// The deltas of the new hyperedges, in pieces, in the order of the batch.
    pub(super) deltas: Vec<Vec<Delta>>,
    /// What the other insertions have yet to add to their slots.
    pub(super) terms: Vec<Term>,
}

/// The items of one task, by their [`Role`].
#[derive(Default)]
struct Piece {
    firsts: Vec<u32>,
    repeats: Vec<u32>,
    known: Vec<u32>,
    /// Whether one of the firsts has repeats, here or in a later piece.
    is_repeated: bool,
    /// The room that the firsts take in the spill buffer.
    spilled: usize,
}

impl Piece {
    /// For records of this width.
    fn of(lookups: &Lookups, batch: &Hypergraph, items: Range<usize>, width: usize) -> Self {
        let mut piece = Self::default();
        piece.firsts.reserve(items.len());
        for item in items.clone() {
            match lookups.role(item) {
                Role::Known => piece.known.push(item as u32),
                Role::Repeat => piece.repeats.push(item as u32),
                Role::First { has_repeats } => {
                    piece.firsts.push(item as u32);
                    piece.is_repeated |= has_repeats;
                }
            }
        }
        if batch.most_pins(items) > width {
            let edges = piece.firsts.iter().map(|&item| batch.edge(item as usize));
            piece.spilled = edges.map(|edge| spill_len(edge, width)).sum();
        }
        piece
    }
}

impl Store {
    pub(super) fn intern(&mut self, batch: &Hypergraph) -> Interned {
        self.adapt_width(batch.len(), |item| batch.edge(item));
        self.sweep_spill();
        self.table.reserve(self.distinct(), batch.len());
        let lookups = Lookups::of(self, batch);
        let grain = par::fine(batch.len(), par::GRAIN);
        let pieces = par::map_chunks(batch.len(), grain, |items| {
            Piece::of(&lookups, batch, items, self.records.width())
        });
        let starts = par::offsets(pieces.len(), |piece| pieces[piece].firsts.len());
        let slots = self.take_slots(starts[pieces.len()]);
        let slots_of = |piece: usize| &slots[starts[piece]..starts[piece + 1]];

        let spill_starts = self.spill_new(batch, &pieces);
        let end = self.slots() as Slot;
        let borders = par::tabulate(starts.len(), |piece| {
            *slots.get(starts[piece]).unwrap_or(&end)
        });
        let mut deltas = self
            .records
            .map_stretches_mut(&borders, |piece, mut records| {
                let (firsts, slots) = (&pieces[piece].firsts, slots_of(piece));
                par::cost::steps(2 * firsts.len());
                lookups.assign(&self.table, firsts, slots);
                let (mut deltas, mut next) =
                    (Vec::with_capacity(firsts.len()), spill_starts[piece]);
                for (at, (&item, &slot)) in firsts.iter().zip(slots).enumerate() {
                    slots
                        .get(at + AHEAD)
                        .inspect(|&&later| records.prefetch(later));
                    let edge = batch.edge(item as usize);
                    records.get_mut(slot).fill(edge, &mut next);
                    if let Some(delta) = Delta::of(slot, 0.0, edge) {
                        deltas.push(delta);
                    }
                }
                deltas
            });

        let terms = |items: Vec<u32>| {
            par::tabulate(items.len(), |at| {
                let item = items[at] as usize;
                Term::joining(lookups.slot(item), batch.weights()[item])
            })
        };
        let repeats = terms(par::concat_parts(&pieces, |piece| &piece.repeats));
        if !repeats.is_empty() {
            self.add_terms(repeats);
            par::chunks_mut(&mut deltas, 1, |piece, deltas| {
                if pieces[piece].is_repeated {
                    par::cost::steps(slots_of(piece).len());
                    let delta = |&slot: &Slot| Delta::of(slot, 0.0, self.edge(slot));
                    deltas[0] = slots_of(piece).iter().filter_map(delta).collect();
                }
            });
        }
        Interned {
            terms: terms(par::concat_parts(&pieces, |piece| &piece.known)),
            lookups,
            deltas,
        }
    }

    /// So many free slots, ascending.
    fn take_slots(&mut self, count: usize) -> Vec<Slot> {
        let (staying, end) = (self.free.len().saturating_sub(count), self.slots());
        let reused = par::concat(&[&self.free[staying..]]);
        let mut slots = par::sorted(reused, |&slot| slot.into());
        let more = count - slots.len();
        par::extend(&mut slots, more, |at| (end + at) as Slot);
        self.free.truncate(staying);
        self.records.grow(end + more);
        self.growth = more;
        slots
    }

    /// Copies the new hyperedges that fit in no record to the spill buffer. Returns where those of each piece start.
    fn spill_new(&mut self, batch: &Hypergraph, pieces: &[Piece]) -> Vec<usize> {
        let (end, width) = (self.spill.len(), self.records.width());
        let starts = par::offsets(pieces.len(), |piece| pieces[piece].spilled);
        if starts[pieces.len()] > 0 {
            memory::reserve_lasting(&mut self.spill, starts[pieces.len()]);
            self.spill = par::assemble(std::mem::take(&mut self.spill), &starts, |piece| {
                let Piece {
                    firsts, spilled, ..
                } = &pieces[piece];
                let mut pins = Vec::with_capacity(*spilled);
                par::cost::steps(firsts.len() + spilled);
                let edges = firsts.iter().map(|&item| batch.edge(item as usize));
                for edge in edges.filter(|&edge| spill_len(edge, width) > 0) {
                    record::spill(edge, &mut pins);
                }
                pins
            });
        }
        par::tabulate(pieces.len(), |piece| end + starts[piece])
    }
}
