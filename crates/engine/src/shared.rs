//! One sparsifier for several threads.

use std::sync::Arc;

use parking_lot::RwLock;

use crate::{EdgeId, EdgeIds, Error, Hypergraph, Sparsifier};

/// A handle that threads clone. Batches are applied one at a time, each in parallel, and a reader
/// sees the state between two of them. The lock is fair, so neither side starves.
///
/// Call it from ordinary threads, not from Rayon tasks: a Rayon worker that holds the lock may take up
/// another task that waits for it.
///
/// ```
/// # use hypersparsify_engine::*;
/// let shared = SharedSparsifier::new(Sparsifier::new(Config::new(Method::Coreset))?);
/// let batch = Generator::new(Family::Uniform, 16, 2, 2)?.edges(0..100);
/// std::thread::scope(|scope| {
///     scope.spawn(|| shared.apply(&batch, &[]));
///     scope.spawn(|| shared.read(|state| assert_eq!(state.stats().hyperedges % 100, 0)));
/// });
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SharedSparsifier(Arc<RwLock<Sparsifier>>);

impl SharedSparsifier {
    /// Shares `sparsifier`.
    pub fn new(sparsifier: Sparsifier) -> Self {
        Self(Arc::new(RwLock::new(sparsifier)))
    }

    /// [`Sparsifier::apply`], when it is this thread's turn.
    ///
    /// # Errors
    /// Those of [`Sparsifier::apply`].
    pub fn apply(&self, insertions: &Hypergraph, deletions: &[EdgeId]) -> Result<EdgeIds, Error> {
        self.write(|sparsifier| sparsifier.apply(insertions, deletions))
    }

    /// Runs `reader` on one consistent state, beside other readers.
    pub fn read<R>(&self, reader: impl FnOnce(&Sparsifier) -> R) -> R {
        reader(&self.0.read())
    }

    /// Runs `writer` alone: for single updates, or for an update together with its changes.
    pub fn write<R>(&self, writer: impl FnOnce(&mut Sparsifier) -> R) -> R {
        writer(&mut self.0.write())
    }
}
