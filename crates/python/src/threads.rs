//! Where work runs: never under the interpreter lock, and never on threads that `fork` left behind.

use std::num::NonZeroUsize;
use std::process;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// A number of threads, or one for each core.
pub(crate) type Threads = Option<NonZeroUsize>;

/// The process that Rayon's global pool belongs to.
static IMPORTER: OnceLock<u32> = OnceLock::new();

/// The other pools, by process and size. None is dropped, since a child cannot wake its parent's.
static POOLS: Mutex<Vec<(u32, Threads, Arc<ThreadPool>)>> = Mutex::new(Vec::new());

pub(crate) fn note_process() {
    IMPORTER.get_or_init(process::id);
}

/// Runs `work` with the interpreter lock released, and its parallel parts on `threads` threads.
pub(crate) fn run<R: Send>(
    py: Python<'_>,
    threads: Threads,
    work: impl FnOnce() -> R + Send,
) -> PyResult<R> {
    let process = process::id();
    if threads.is_none() && IMPORTER.get() == Some(&process) {
        return Ok(py.detach(work));
    }
    let pool = pool(process, threads)?;
    Ok(py.detach(|| pool.install(work)))
}

/// Called under the interpreter lock, so `os.fork` never copies `POOLS` in a locked state.
fn pool(process: u32, threads: Threads) -> PyResult<Arc<ThreadPool>> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let mut known = pools.iter();
    if let Some((.., pool)) = known.find(|pool| (pool.0, pool.1) == (process, threads)) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, NonZeroUsize::get))
        .build()
        .map(Arc::new)
        .map_err(|cause| PyRuntimeError::new_err(format!("cannot start the threads: {cause}")))?;
    pools.push((process, threads, pool.clone()));
    Ok(pool)
}
