//! A batch of updates to the store, in parallel: O(k r + k log k) work and O(log^2 k) depth.

use std::collections::HashSet;

use super::ledger::Entry;
use super::record::{self, spill_len};
use super::table::Table;
use super::term::{JOINS, LEAVES, Term, add_run, run_at};
use super::{Delta, Store};
use crate::memory::AHEAD;
use crate::par::{self, GRAIN};
use crate::{EdgeId, Error, Hypergraph};

/// Ids that are live and distinct.
pub(crate) struct Deletions {
    sorted: Vec<EdgeId>,
    terms: Vec<Term>,
}

/// The items of a batch whose pins one task copies to the spill buffer.
const SPILL_PIECE: usize = GRAIN / 4;

/// Where the items of a batch have their pins in the spill buffer.
#[derive(Default)]
struct SpillStarts {
    /// The former end of the buffer, how far from there each piece starts, and how far from that each of its items.
    end: usize,
    bases: Vec<usize>,
    offsets: Vec<Vec<usize>>,
}

impl SpillStarts {
    #[inline]
    fn of(&self, item: usize) -> usize {
        let piece = item / SPILL_PIECE;
        self.end + self.bases[piece] + self.offsets[piece][item % SPILL_PIECE]
    }
}

impl Store {
    /// Checks a batch of deletions, changing nothing.
    pub(crate) fn check_deletions(&self, ids: &[EdgeId]) -> Result<Deletions, Error> {
        let mut sorted = par::tabulate(ids.len(), |item| ids[item]);
        if par::sum(ids.len(), |item| {
            usize::from(item > 0 && ids[item - 1] > ids[item])
        }) > 0
        {
            sorted = par::sorted(sorted, |id| id.0);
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
        par::cost::steps(ids.len());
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

    /// Copies the pins of large new hyperedges to the spill buffer.
    fn spill_new(&mut self, batch: &Hypergraph, terms: &[Term]) -> SpillStarts {
        let width = self.records.width();
        if batch.most_pins() <= width {
            return SpillStarts::default();
        }
        let offsets = par::map_chunks(batch.len(), SPILL_PIECE, |items| {
            let mut offsets = Vec::with_capacity(items.len() + 1);
            offsets.push(0);
            offsets.extend(items.scan(0, |end, item| {
                if terms[item].role != JOINS {
                    *end += spill_len(batch.edge(item), width);
                }
                Some(*end)
            }));
            offsets
        });
        let size = |piece: usize| offsets[piece][offsets[piece].len() - 1];
        let (end, bases) = (self.spill.len(), par::offsets(offsets.len(), size));
        self.spill = par::assemble(std::mem::take(&mut self.spill), &bases, |piece| {
            let mut pins = Vec::with_capacity(size(piece));
            par::cost::steps(SPILL_PIECE + size(piece));
            for (item, ends) in (piece * SPILL_PIECE..).zip(offsets[piece].windows(2)) {
                if ends[1] > ends[0] {
                    record::spill(batch.edge(item), &mut pins);
                }
            }
            pins
        });
        SpillStarts {
            end,
            bases,
            offsets,
        }
    }

    /// Sums the terms, of which the batch's come first, into their records, and frees empty slots.
    fn add_terms(&mut self, batch: &Hypergraph, terms: Vec<Term>) -> Vec<Delta> {
        let spill_starts = self.spill_new(batch, &terms);
        // Stable, so the term that fills a slot stays its first.
        let terms = par::sorted(terms, |term| term.slot.into());
        let Self {
            records,
            spill,
            long_sums,
            table,
            hasher,
            ..
        } = self;
        let pieces = records.update_sorted(
            &terms,
            |term| term.slot,
            |mut records, terms| {
                let mut deltas = Vec::with_capacity(terms.len());
                let (mut freed, mut tags, mut garbage, mut done) = (Vec::new(), Vec::new(), 0, 0);
                while done < terms.len() {
                    let run = run_at(terms, done);
                    done += run.len();
                    if let Some(later) = terms.get(done + AHEAD) {
                        records.prefetch(later.slot);
                    }
                    let Term { slot, role, .. } = run[0];
                    let mut record = records.get_mut(slot);
                    if role < LEAVES {
                        let edge = batch.edge(role as usize);
                        record.set_sides(edge, || spill_starts.of(role as usize));
                    }
                    let before = record.header.weight.value;
                    add_run(record.header, run, long_sums);
                    let edge = record.read().edge(spill);
                    if let Some(delta) = Delta::of(slot, before, edge) {
                        deltas.push(delta);
                    }
                    if record.header.copies == 0 {
                        par::cost::steps(edge.tail.len() + edge.head.len());
                        tags.push(Table::tag(hasher.hash(edge.tail, edge.head)));
                        freed.push(slot);
                        garbage += record.read().spilled(spill).len();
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
        let freed = par::concat_parts(&pieces, |piece| &piece.1);
        par::extend(&mut self.free, freed.len(), |index| freed[index]);
        self.table.trim(self.distinct());
        self.garbage += par::sum(pieces.len(), |piece| pieces[piece].2);
        par::concat_parts(&pieces, |piece| &piece.0)
    }
}
