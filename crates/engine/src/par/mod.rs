//! The fork-join loops that all parallel work of an update goes through.
//!
//! Results come back in index order, and none depends on the thread count. Only the loops that take chunks *in turn* leave
//! it to their callers to restore an order. A loop of one chunk runs on the calling thread, without the pool. Each loop
//! charges one step an item to [`cost`]; a body with an inner loop charges that itself.

mod concat;
pub(crate) mod cost;
mod distribute;
mod fill;
mod filter;
mod grain;
mod group;
mod loops;
mod merge;
mod pool;
mod prefix;
pub(crate) mod profile;
mod reduce;
mod scatter;
mod sort;
mod spread;

pub(crate) use concat::{assemble, concat, concat_parts};
pub(crate) use distribute::sorted;
pub(crate) use fill::{append, append_at, extend, grow, map_chunks, tabulate, with_room};
pub(crate) use filter::{collect, filter_map, select};
pub(crate) use grain::{
    FEW_THREADS, FINEST, GRAIN, coarse, coarsest, enter_for, fine, has_idle_threads,
};
pub(crate) use group::group;
pub(crate) use loops::{chunks, chunks_mut, map_chunks_mut, map_segments_mut, segments_mut};
pub(crate) use merge::merge;
pub(crate) use pool::{Scope, alone, apart, enter, is_entered, join, join_if, threads};
pub(crate) use prefix::offsets;
pub(crate) use reduce::{float_sums, fold_in_turn, reduce, reduce_coarsely, reduce_in_turn, sum};
pub(crate) use scatter::{assign, update_sorted};
pub(crate) use sort::{distinct, map_runs, merge_sort_by_key, run_starts};
