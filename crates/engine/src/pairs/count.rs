//! The lists for small n, by counting.
//!
//! Each task takes one stretch of ranks and sorts its entries into a table of all n^2 pairs. Counting
//! keeps the order of ranks, so the lists come out sorted, and a task stays within its own cache.

use super::{Block, Numbering, PairLists, Ranked};
use crate::store::Slot;
use crate::{memory, par};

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
    let (side, len) = (edges.side, edges.items.len());
    let blocks = edges.entries.div_ceil(
        (edges.entries / 64)
            .clamp(BLOCK / 8, BLOCK)
            .max(FILL * side * side),
    );
    let blocks = par::map_chunks(len, len.div_ceil(blocks), |range| {
        let mut lists = Vec::with_capacity(edges.entries / blocks + edges.entries / blocks / 8);
        let mut ends = Vec::with_capacity(range.len());
        // Counts are shifted by two, so that filling leaves the starts behind.
        let mut starts = vec![0; side * side + 2];
        edges
            .store
            .visit(&edges.items[range.clone()], &edges.slot, |_, edge| {
                super::each(edge.tail, edge.head, |u, v| {
                    let list = u * side as u32 + v;
                    starts[list as usize + 2] += 1;
                    lists.push(list);
                });
                ends.push(lists.len());
            });
        for list in 1..starts.len() {
            starts[list] += starts[list - 1];
        }
        let (mut ranks, mut done) = (memory::zeroed(lists.len()), 0);
        for (rank, end) in range.zip(ends) {
            for &list in &lists[done..end] {
                let next = &mut starts[list as usize + 1];
                ranks[*next] = rank as u32;
                *next += 1;
            }
            done = end;
        }
        par::cost::steps(2 * lists.len() + starts.len());
        Block { starts, ranks }
    });
    PairLists {
        numbering: Numbering::Square { side },
        blocks,
    }
}
