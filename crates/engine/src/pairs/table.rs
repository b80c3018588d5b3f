//! Grouping entries for small n: a counting sort, with a counter for every pair.

use std::ops::Range;

use super::lists::{Numbering, PairLists, Ranked};
use super::split;
use crate::{memory, par};

/// The most counters. Beyond that a task's table leaves its cache, and sorting by keys is as fast.
const MOST_PAIRS: usize = 1 << 16;

/// Whether the table is small, also beside the entries.
pub(super) fn pays(vertex_bound: usize, entries: usize) -> bool {
    vertex_bound.saturating_mul(vertex_bound) <= MOST_PAIRS.min(entries / 2)
}

pub(super) fn build(edges: &Ranked<'_>) -> PairLists {
    let (vertex_bound, items) = (edges.vertex_bound, edges.items);
    let least =
        (2 * vertex_bound * vertex_bound).max(2 * par::GRAIN) * items.len() / edges.entries + 1;
    let grain = par::coarse(items.len(), least);
    let enumerate = |range: Range<usize>| {
        let items = &items[range];
        let mut lists =
            memory::zeroed::<u16>(items.iter().map(|item| usize::from(item.pairs)).sum());
        let mut rest = &mut lists[..];
        edges.store.visit(
            items,
            |item| item.slot,
            #[inline(always)]
            |item, edge| {
                let cells;
                (cells, rest) = std::mem::take(&mut rest).split_at_mut(item.pairs.into());
                split::product(edge.tail, edge.head, cells, |u, v| {
                    (u * vertex_bound as u32 + v) as u16
                });
            },
        );
        lists
    };
    let (lists, room) = par::with_room(edges.entries, || {
        par::map_chunks(items.len(), grain, enumerate)
    });
    let (entries, starts) = par::group(room, &lists, vertex_bound * vertex_bound, |chunk| {
        let items = items[chunk * grain..].iter().take(grain);
        items.map(|item| (edges.entry(item), item.pairs.into()))
    });
    PairLists {
        numbering: Numbering::Square { vertex_bound },
        starts,
        entries,
        spare_bits: edges.spare_bits(),
    }
}
