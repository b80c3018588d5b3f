//! Which threads run a fork.
//!
//! An update only notes its pool in a thread-local. The first real fork moves onto that pool, so an
//! update that never forks never meets another thread.

use std::cell::Cell;
use std::sync::Arc;

use rayon::ThreadPool;

use super::cost;

thread_local! {
    static PENDING: Cell<Option<Arc<ThreadPool>>> = const { Cell::new(None) };
}

/// Sends this thread's forks to a pool until it is dropped.
pub(crate) struct Scope(Option<Arc<ThreadPool>>);

impl Scope {
    #[inline]
    pub(crate) fn new(pool: Option<Arc<ThreadPool>>) -> Self {
        Self(PENDING.replace(pool))
    }
}

impl Drop for Scope {
    #[inline]
    fn drop(&mut self) {
        PENDING.set(self.0.take());
    }
}

/// Runs `work` on a thread of the pool. Wrapping many forks in one call saves a hand-over for each.
pub(crate) fn enter<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if cost::counting() {
        return work();
    }
    let scope = Scope::new(None);
    match &scope.0 {
        Some(pool) => pool.install(work),
        None if rayon::current_thread_index().is_some() => work(),
        None => rayon::scope(|_| work()),
    }
}

/// Runs two tasks, in parallel if a thread is free.
pub(crate) fn join<A: Send, B: Send>(
    left: impl FnOnce() -> A + Send,
    right: impl FnOnce() -> B + Send,
) -> (A, B) {
    if cost::counting() {
        return cost::fork(left, right);
    }
    enter(|| rayon::join(left, right))
}
