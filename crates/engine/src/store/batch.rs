//! A batch of updates to the store, in parallel: O(k r + k log k) work and O(log^2 k) depth.

use std::collections::HashSet;

use super::intern::Interned;
use super::ledger::Entry;
use super::table::Table;
use super::term::{Term, add_run, run_at};
use super::{Delta, Store};
use crate::memory::AHEAD;
use crate::{EdgeId, Error, Hypergraph, par};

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
            sorted = par::sorted(sorted, |id| id.0);
        }
        let terms = par::filter_map(ids.len(), |item| {
            let Entry { weight, slot } = self.ledger.get(sorted[item])?;
            let first = item == 0 || sorted[item - 1] != sorted[item];
            first.then_some(Term::leaving(slot, weight))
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

    /// Applies a checked batch under the next ids. Returns one delta a slot: those of the new hyperedges in the order
    /// of the batch, and then the others by slot.
    pub(crate) fn apply(&mut self, insertions: &Hypergraph, deletions: Deletions) -> Vec<Delta> {
        let Interned {
            lookups,
            mut deltas,
            mut terms,
        } = self.intern(insertions);
        self.ledger.remove_sorted(&deletions.sorted);
        self.ledger.extend(insertions.len(), |item| Entry {
            weight: insertions.weights()[item],
            slot: lookups.slot(item),
        });
        drop(lookups);
        par::append(&mut terms, deletions.terms);
        let old = self.add_terms(terms);
        par::cost::steps(old.len() / 16);
        deltas.extend(old);
        self.table.trim(self.distinct());
        par::concat(&deltas)
    }

    /// Fills an empty store with hyperedges under the given ascending ids.
    pub(crate) fn restore(
        &mut self,
        ids: &[EdgeId],
        edges: &Hypergraph,
        next_id: EdgeId,
    ) -> Vec<Delta> {
        let Interned {
            lookups, deltas, ..
        } = self.intern(edges);
        par::cost::steps(ids.len());
        for (item, (id, &weight)) in ids.iter().zip(edges.weights()).enumerate() {
            self.ledger.next_id = id.0;
            let slot = lookups.slot(item);
            self.ledger.push(Entry { weight, slot });
        }
        self.ledger.next_id = next_id.0;
        self.table.trim(self.distinct());
        par::concat(&deltas)
    }

    /// Sums the terms into their records, and frees empty slots. Returns the deltas in pieces, by slot.
    pub(super) fn add_terms(&mut self, terms: Vec<Term>) -> Vec<Vec<Delta>> {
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
                    let slot = run[0].slot;
                    let record = records.get_mut(slot);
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
        self.garbage += par::sum(pieces.len(), |piece| pieces[piece].2);
        par::cost::steps(pieces.len() / 16);
        pieces.into_iter().map(|piece| piece.0).collect()
    }
}
