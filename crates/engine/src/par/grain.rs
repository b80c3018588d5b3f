//! How many items a task gets. A loop splits until its chunks are no longer than this *grain*.

use super::pool::{enter, is_entered, threads};

/// Items in a task, for bodies of a few nanoseconds.
pub(crate) const GRAIN: usize = 2048;

/// The largest pool on which less work matters more than less depth.
pub(crate) const FEW_THREADS: usize = 8;

/// Items in a task of a step that is repeated so often that its depth matters, if [threads are idle](has_idle_threads).
pub(crate) const FINEST: usize = 16;

/// Whether this thread belongs to a large pool, which has a thread for each of so many tasks.
#[inline]
pub(crate) fn has_idle_threads(tasks: usize) -> bool {
    is_entered() && threads() > tasks.max(FEW_THREADS)
}

/// A grain near `grain` for `len` items. On the pool, where a fork is cheap, it goes down to give each thread 8
/// tasks: to a third on few threads, and otherwise to an eighth. Off the pool, a short loop stays whole. So a
/// result must not depend on these chunk borders.
#[inline]
pub(crate) fn fine(len: usize, grain: usize) -> usize {
    if len <= grain.div_ceil(8) {
        grain
    } else if is_entered() {
        match threads() {
            threads @ ..=FEW_THREADS => (len / (8 * threads)).clamp(grain.div_ceil(3), grain),
            threads => (len / 8 / threads).clamp(grain.div_ceil(8), grain),
        }
    } else if len <= 8 * grain {
        len
    } else {
        grain
    }
}

/// A grain of at least `least`, for tasks that are costly to set up. On few threads, each gets about four.
pub(crate) fn coarse(len: usize, least: usize) -> usize {
    if len <= least || !is_entered() && len <= 8 * least {
        return len.max(1);
    }
    match threads() {
        1 => len,
        threads @ ..=FEW_THREADS => len.div_ceil((len / least).min(4 * threads)),
        _ => least,
    }
}

/// The same for tasks whose results are as costly to combine. On few threads, each gets one.
pub(crate) fn coarsest(len: usize, least: usize) -> usize {
    coarse(len, least).max(match threads() {
        threads @ ..=FEW_THREADS => len.div_ceil(threads),
        _ => 1,
    })
}

/// [`enter`] if `work` has so many items that its loops will fork.
pub(crate) fn enter_for<R: Send>(items: usize, work: impl FnOnce() -> R + Send) -> R {
    if items > 2 * GRAIN {
        enter(work)
    } else {
        work()
    }
}
