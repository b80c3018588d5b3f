//! The time and the counted work of the coreset method, step by step. Without the feature `unstable`, this
//! compiles to nothing.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use parking_lot::Mutex;

use super::cost;

/// A part of an update. While they are profiled, no two of them overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "unstable"), allow(unreachable_pub))]
pub enum Step {
    /// Storing the batch, with duplicates merged.
    Store,
    /// Putting the hyperedges of a new bucket in the order of their weights.
    Order,
    /// Claim A.1.1: splitting hyperedges into pairs, and grouping those into the lists E(u, v).
    Lists,
    /// Claim A.1.2: sorting each list.
    Sort,
    /// Claim A.1.3: claiming the coresets.
    Claim,
    /// Claim A.1.4: sampling the rest.
    Sample,
    /// Claims A.1.5 and A.2.2: deleting, and replacing level by level.
    Replace,
}

/// The seconds and the counted work of each [`Step`], by its number.
type Totals = [(f64, u64); Step::Replace as usize + 1];

static IS_ON: AtomicBool = AtomicBool::new(false);
static TOTALS: Mutex<Totals> = Mutex::new([(0.0, 0); _]);

/// Runs `task`, and adds up the steps of all sparsifiers of the process meanwhile. They have work only under
/// [`measure`](cost::measure).
#[cfg(feature = "unstable")]
pub fn profile<R>(task: impl FnOnce() -> R) -> (R, Totals) {
    IS_ON.store(true, Relaxed);
    let result = task();
    IS_ON.store(false, Relaxed);
    (result, std::mem::take(&mut *TOTALS.lock()))
}

/// Whether steps are being timed, and so must run one after the other.
#[inline]
pub(crate) fn is_on() -> bool {
    cfg!(feature = "unstable") && IS_ON.load(Relaxed)
}

/// Runs `task` as a part of this step.
#[inline]
pub(crate) fn step<R>(step: Step, task: impl FnOnce() -> R) -> R {
    let start = is_on().then(|| (Instant::now(), cost::work()));
    let result = task();
    if let Some((time, work)) = start {
        let total = &mut TOTALS.lock()[step as usize];
        *total = (
            total.0 + time.elapsed().as_secs_f64(),
            total.1 + cost::work() - work,
        );
    }
    result
}
