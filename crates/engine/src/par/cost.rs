//! Work and depth, counted along the fork-join structure of the code that really runs.
//!
//! Sequential steps add to both. A fork adds the work of its two branches, and the larger depth.
//! While counting, one thread runs everything, right branch first: for the claiming rounds that is
//! the worst schedule. Without the feature `unstable`, all of this compiles to nothing.

use std::cell::Cell;

/// What a computation cost, in steps: one hyperedge, pair entry or comparison handled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "unstable"), allow(unreachable_pub))]
pub struct Cost {
    /// All steps.
    pub work: u64,
    /// The longest chain of dependent steps.
    pub depth: u64,
    /// The most claiming rounds that one level needed.
    pub rounds: u64,
}

thread_local! {
    static METER: Cell<Option<Cost>> = const { Cell::new(None) };
    static THREADS: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Runs `task` on this thread and counts what the sparsifiers in it do on a pool without limit.
#[cfg(feature = "unstable")]
pub fn measure<R>(task: impl FnOnce() -> R) -> (R, Cost) {
    metered(task)
}

/// As [`measure`], for the code that runs on a pool of so many threads.
#[cfg(feature = "unstable")]
pub fn measure_on<R>(threads: usize, task: impl FnOnce() -> R) -> (R, Cost) {
    let outer = THREADS.replace(threads);
    let counted = metered(task);
    THREADS.set(outer);
    counted
}

/// The size of the pool that is being counted for.
pub(super) fn threads() -> Option<usize> {
    counting().then(|| THREADS.get())
}

fn metered<R>(task: impl FnOnce() -> R) -> (R, Cost) {
    let outer = METER.replace(Some(Cost::default()));
    let result = task();
    (result, METER.replace(outer).unwrap_or_default())
}

#[inline]
pub(crate) fn counting() -> bool {
    cfg!(feature = "unstable") && METER.get().is_some()
}

#[inline]
fn add(work: u64, depth: u64, rounds: u64) {
    if counting() {
        METER.set(METER.get().map(|cost| Cost {
            work: cost.work + work,
            depth: cost.depth + depth,
            rounds: cost.rounds.max(rounds),
        }));
    }
}

/// Charges a sequential loop.
#[inline]
pub(crate) fn steps(count: usize) {
    add(count as u64, count as u64, 0);
}

/// Notes that a level took this many claiming rounds.
pub(crate) fn rounds(count: u64) {
    add(0, 0, count);
}

/// Charges a library's sort: len log len work; a sequential sort of `grain` items, then log^2 len.
pub(super) fn sort(len: usize, grain: usize) {
    let leaf = len.min(grain);
    let merges = if len > grain { log2(len).pow(2) } else { 0 };
    add(
        (len * log2(len)) as u64,
        (leaf * log2(leaf) + merges) as u64,
        0,
    );
}

fn log2(len: usize) -> usize {
    len.next_power_of_two().ilog2() as usize
}

pub(super) fn fork(left: impl FnOnce(), right: impl FnOnce()) {
    let (right, left) = (metered(right).1, metered(left).1);
    let rounds = left.rounds.max(right.rounds);
    add(
        1 + left.work + right.work,
        1 + left.depth.max(right.depth),
        rounds,
    );
}
