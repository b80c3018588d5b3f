//! How many pins fit in a record. No result depends on it.
//!
//! The width follows the input, as judged by a few hyperedges. On dota2, with ten pins each, records of that width
//! take a fifth less memory in all than those of six pins and a spill buffer.

use super::record::{self, LENGTHS, Records, spill_len, stored_pins};
use super::{Slot, Store};
use crate::{Hyperedge, coins, par};

/// The least width has room to say where a hyperedge is spilled. With the greatest, a record is about two cache lines.
pub(super) const LEAST: usize = 2;
const MOST: usize = 24;

/// The hyperedges that are probed.
const PROBES: usize = 128;

/// A spilled hyperedge takes a second cache miss, which counts as the room of so many pins.
const MISS: usize = 4;

/// Records are laid out anew only if that saves the room of so many pins for each.
const WORTH: usize = 1;

impl Store {
    /// Adapts the width to the live hyperedges and `count` incoming ones, once enough have come to pay for a new
    /// layout. In a growing hypergraph that is at each doubling.
    #[inline]
    pub(super) fn adapt_width<'a>(&mut self, count: usize, edge: impl Fn(usize) -> Hyperedge<'a>) {
        self.arrivals += count;
        if 2 * self.arrivals <= self.slots() + self.spill.len() / MOST {
            return;
        }
        self.arrivals = 0;
        let all = self.slots() + count;
        par::cost::steps(PROBES.min(all) * (1 + MOST / 2));
        let probes = (0..PROBES.min(all)).map(|number| coins::index_for(number as u64, all));
        let sizes = probes.filter_map(|at| match at.checked_sub(self.slots()) {
            Some(item) => Some(stored_pins(edge(item))),
            None => (self.in_use(at as Slot)).then(|| stored_pins(self.edge(at as Slot))),
        });
        if let Some(width) = better_width(&sizes.collect::<Vec<_>>(), self.records.width()) {
            self.lay_out(width, self.slots(), &|slot| slot);
        }
    }

    /// Replaces the records by `len` of this width, and the spill buffer by one without garbage.
    /// `source` gives the old slot of each.
    pub(super) fn lay_out(
        &mut self,
        width: usize,
        len: usize,
        source: &(dyn Fn(Slot) -> Slot + Sync),
    ) {
        let live = |slot: Slot| {
            let old = self.records.get(source(slot));
            (old.header.copies > 0).then(|| (old.header, old.edge(&self.spill)))
        };
        let edges = |piece: usize| {
            let slots = piece * par::GRAIN..len.min((piece + 1) * par::GRAIN);
            par::cost::steps(slots.len());
            slots.filter_map(|slot| Some(live(slot as Slot)?.1))
        };
        let sizes = par::map_chunks(len.div_ceil(par::GRAIN), 1, |piece| {
            let sizes = edges(piece.start).map(|edge| spill_len(edge, width));
            sizes.sum::<usize>()
        });
        let starts = par::offsets(sizes.len(), |piece| sizes[piece]);
        let spill = par::assemble(Vec::new(), &starts, |piece| {
            let mut pins = Vec::with_capacity(sizes[piece]);
            par::cost::steps(sizes[piece]);
            for edge in edges(piece).filter(|&edge| spill_len(edge, width) > 0) {
                record::spill(edge, &mut pins);
            }
            pins
        });
        let mut records = Records::new(width, len);
        records.map_chunks_mut(par::GRAIN, |first, mut window| {
            let mut next = starts[first as usize / par::GRAIN];
            for (slot, mut record) in (first..).zip(window.iter_mut()) {
                if let Some((header, edge)) = live(slot) {
                    *record.header = *header;
                    record.set_sides(edge, &mut next);
                }
            }
        });
        (self.records, self.spill, self.garbage) = (records, spill, 0);
    }
}

/// The best width for hyperedges with so many stored pins, if it is clearly better than the `present` one.
fn better_width(sizes: &[usize], present: usize) -> Option<usize> {
    let room = |width: usize| {
        let spilled = sizes.iter().filter(|&&size| size > width);
        width * sizes.len() + spilled.map(|size| size + LENGTHS + MISS).sum::<usize>()
    };
    let best = (LEAST..=MOST).step_by(2).min_by_key(|&width| room(width))?;
    (room(best) + WORTH * sizes.len() < room(present)).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{EdgeId, Hypergraph, Vertex};

    #[test]
    fn the_width_follows_a_hypergraph_that_only_grows() {
        let mut store = Store::new();
        let insert = |store: &mut Store, first: Vertex, size: Vertex| {
            let [tail, head] =
                [first, first + size].map(|start| Vec::from_iter(start..start + size));
            store.insert(Hyperedge {
                tail: &tail,
                head: &head,
                weight: 1.0,
            });
        };
        insert(&mut store, 0, 12);
        assert_eq!(store.records.width(), 24);
        (1..100).for_each(|first| insert(&mut store, first, 1));
        assert_eq!(store.records.width(), 2);
        assert!(store.edge(0).head.iter().copied().eq(12..24));
    }

    #[test]
    fn hyperedges_survive_each_change_of_width() {
        let (mut store, mut live, mut widths) = (Store::new(), Vec::new(), Vec::new());
        // The sides of one phase have one size, but every tenth hyperedge is wide. Every third is undirected.
        for (phase, size) in [1, 5, 40, 3].into_iter().enumerate() {
            for step in 0..12 {
                let mut batch = Hypergraph::new();
                for item in 0..1000 {
                    let first = ((phase * 12 + step) * 1000 + item) as Vertex;
                    let size = if item % 10 == 0 { 30 } else { size };
                    let side = |start: Vertex| Vec::from_iter(start..start + size);
                    let head = side(first + 50 * Vertex::from(item % 3 > 0));
                    batch.push(&side(first), &head, 1.0 + item as f64).unwrap();
                }
                let first = store.next_id();
                let oldest = (live.len() == 3).then(|| live.remove(0));
                let ids = oldest.map_or(0..0, |(first, _)| first..first + 1000);
                let deletions = store.check_deletions(&Vec::from_iter(ids.map(EdgeId)));
                store.apply(&batch, deletions.unwrap());
                live.push((first, batch));
                let expected = live.iter().flat_map(|(_, batch)| batch.iter());
                assert!(store.iter().map(|(_, edge)| edge).eq(expected));
            }
            widths.push(store.records.width());
        }
        assert_eq!(widths, [2, 10, 2, 6]);
    }
}
