//! The lists for small n, by counting.
//!
//! Each task takes one stretch of ranks and sorts its entries into a table of all lists. Counting
//! keeps the order of ranks, so the lists come out sorted, and a task stays within its own cache.

use std::ops::Range;

use super::{Block, Listed, Numbering, PairLists, Ranked};
use crate::store::{Slot, Store};
use crate::{Hyperedge, Vertex, memory, par};

/// The most entries in a block, unless the table asks for more.
const BLOCK: usize = 1 << 17;

/// The fewest entries in a block for each place of its table.
const FILL: usize = 8;

/// Whether the tables are small beside the entries, and a large one still leaves several tasks.
pub(super) fn pays(side: usize, entries: usize) -> bool {
    let table = side.saturating_mul(side);
    table <= entries / if table <= BLOCK { 2 } else { 4 * FILL } && table <= u32::MAX as usize
}

pub(super) fn build<T: Sync>(edges: &Ranked<'_, T, impl Fn(&T) -> Slot + Sync>) -> PairLists {
    let side = edges.side;
    let blocks = blocks(
        edges.items.len(),
        edges.entries,
        side * side,
        |range, mut tally| {
            let visit =
                |_: &T, edge: Hyperedge<'_>| tally.add(edge, |u, v| Some(u * side as u32 + v));
            edges
                .store
                .visit(&edges.items[range.clone()], &edges.slot, visit);
            tally.sort(range.map(|rank| rank as u32))
        },
    );
    PairLists {
        numbering: Numbering::Square { side },
        blocks,
    }
}

impl PairLists {
    /// The `listed` lists, of the hyperedges with these ascending ranks only.
    pub(crate) fn of_ranks(
        store: &Store,
        ranks: &[u32],
        slot: impl Fn(u32) -> Slot + Sync,
        listed: Listed<'_>,
    ) -> Self {
        let lists = listed.keys.len();
        let list = |u: Vertex, v: Vertex| {
            Some(listed.numbers[u as usize * listed.side + v as usize])
                .filter(|&list| (list as usize) < lists)
        };
        let blocks = blocks(ranks.len(), listed.entries, lists, |range, mut tally| {
            let ranks = &ranks[range];
            store.visit(ranks, |&rank| slot(rank), |_, edge| tally.add(edge, list));
            tally.sort(ranks.iter().copied())
        });
        Self {
            numbering: Numbering::Keys(listed.keys),
            blocks,
        }
    }
}

/// Cuts `len` hyperedges into stretches, and has `block` sort each.
fn blocks(
    len: usize,
    entries: usize,
    lists: usize,
    block: impl Fn(Range<usize>, Tally) -> Block + Sync,
) -> Vec<Block> {
    let size = (entries / 64)
        .clamp(BLOCK / 8, par::largest(BLOCK))
        .max(FILL * lists);
    let blocks = entries.div_ceil(size).max(1);
    par::map_chunks(len, len.div_ceil(blocks).max(1), |range| {
        let tally = Tally {
            lists: Vec::with_capacity(entries / blocks + entries / blocks / 8),
            ends: Vec::with_capacity(range.len()),
            starts: vec![0; lists + 2],
        };
        block(range, tally)
    })
}

/// The entries of one block, in the order of ranks.
struct Tally {
    lists: Vec<u32>,
    ends: Vec<usize>,
    /// Counts, shifted by two so that filling leaves the starts behind.
    starts: Vec<usize>,
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, edge: Hyperedge<'_>, list: impl Fn(Vertex, Vertex) -> Option<u32>) {
        super::each(edge.tail, edge.head, |u, v| {
            if let Some(list) = list(u, v) {
                self.starts[list as usize + 2] += 1;
                self.lists.push(list);
            }
        });
        self.ends.push(self.lists.len());
    }

    /// `added` are the ranks of the hyperedges that were added.
    fn sort(self, added: impl Iterator<Item = u32>) -> Block {
        let Self {
            lists,
            ends,
            mut starts,
        } = self;
        for list in 1..starts.len() {
            starts[list] += starts[list - 1];
        }
        let (mut ranks, mut done) = (memory::zeroed(lists.len()), 0);
        let mut last = 0;
        for (rank, end) in added.zip(ends) {
            for &list in &lists[done..end] {
                let next = &mut starts[list as usize + 1];
                ranks[*next] = rank;
                *next += 1;
            }
            (done, last) = (end, rank);
        }
        par::cost::steps(2 * lists.len() + starts.len());
        Block {
            starts,
            ranks,
            last,
        }
    }
}
