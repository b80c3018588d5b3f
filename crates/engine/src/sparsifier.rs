//! The one public structure, and its updates.

use crate::changes::{self, Changes};
use crate::coins::Coins;
use crate::context::Context;
use crate::hypergraph::check;
use crate::kept::Kept;
use crate::memory::Pages;
use crate::method::Sampler;
use crate::par::profile::{Step, step};
use crate::store::{Delta, Store};
use crate::vertices::Vertices;
use crate::{
    Config, Defect, EdgeId, EdgeIds, Error, Hyperedge, Hypergraph, MAX_WEIGHT, Vertex, par,
};

/// Whether a batch is not worth waking the pool for. It starts on the calling thread, and meets the pool
/// only for a large step. The more threads there are, the sooner they make up for the wait.
fn is_small(updates: usize) -> bool {
    updates < par::GRAIN / 4 || updates < 4 * par::GRAIN / par::threads()
}

/// A directed hypergraph under updates, and a small reweighted subset of it with about the same energy.
///
/// The same config and the same calls give the same results at any thread count. The error bound
/// assumes that the updates do not depend on the sparsifier or the seed.
///
/// Should an update ever panic, later updates return an error and reads panic, so that nobody sees half a state.
///
/// ```
/// use hypersparsify_engine::{Config, Family, Generator, Method, Sparsifier};
///
/// let batch = Generator::new(Family::Uniform, 16, 3, 3)?.edges(0..50_000);
/// let mut sparsifier = Sparsifier::new(Config::new(Method::Coreset))?;
/// let ids: Vec<_> = sparsifier.insert_batch(&batch)?.collect();
/// sparsifier.delete_batch(&ids[..1000])?;
/// assert!(sparsifier.sparsifier().len() < 25_000);
/// # Ok::<(), hypersparsify_engine::Error>(())
/// ```
#[derive(Clone)]
pub struct Sparsifier {
    pub(crate) config: Config,
    pub(crate) store: Store,
    pub(crate) sampler: Sampler,
    pub(crate) kept: Kept,
    pub(crate) vertices: Vertices,
    pub(crate) coins: Coins,
    /// The last update's changes, if it renumbered the slots that the journal names.
    pub(crate) renumbered: Option<Changes>,
    /// Deletions since `vertices` was exact.
    turnover: usize,
    /// Whether an update has begun and not ended. Between calls, that means that it panicked.
    is_torn: bool,
    /// Sorts the sides of a single insertion.
    scratch: Hypergraph,
}

impl Sparsifier {
    /// An empty hypergraph.
    ///
    /// # Errors
    /// A setting outside its range, or a guarantee that belongs to the other method.
    pub fn new(config: Config) -> Result<Self, Error> {
        config.check()?;
        let coins = Coins::new(config.seed);
        Ok(Self {
            store: Store::new(),
            sampler: Sampler::new(&config, 0),
            kept: Kept::default(),
            vertices: Vertices::default(),
            coins,
            renumbered: None,
            turnover: 0,
            is_torn: false,
            scratch: Hypergraph::new(),
            config,
        })
    }

    /// Inserts all of `batch`, or nothing.
    ///
    /// # Errors
    /// A weight above [`MAX_WEIGHT`], or 2^31 live hyperedges.
    pub fn insert_batch(&mut self, batch: &Hypergraph) -> Result<EdgeIds, Error> {
        self.apply(batch, &[])
    }

    /// Deletes all of `ids`, or nothing.
    ///
    /// ```
    /// # use hypersparsify_engine::*;
    /// let mut sparsifier = Sparsifier::new(Config::default())?;
    /// let batch = Generator::new(Family::Uniform, 16, 2, 2)?.edges(0..100);
    /// let ids: Vec<EdgeId> = sparsifier.insert_batch(&batch)?.collect();
    /// sparsifier.delete_batch(&ids[..60])?;
    /// assert!(sparsifier.delete_batch(&ids[50..]).is_err());
    /// assert_eq!(sparsifier.len(), 40);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// An id that is not live, or that occurs twice.
    pub fn delete_batch(&mut self, ids: &[EdgeId]) -> Result<(), Error> {
        self.apply(&Hypergraph::new(), ids).map(drop)
    }

    /// Inserts and deletes as one update, or does nothing. `deletions` are ids from earlier updates.
    ///
    /// ```
    /// # use hypersparsify_engine::*;
    /// let mut sparsifier = Sparsifier::new(Config::default())?;
    /// let old = sparsifier.insert(&[0], &[1], 1.0)?;
    /// let new = sparsifier.apply(&Hypergraph::try_from_iter([([1], [2], 1.0)])?, &[old])?;
    /// assert_eq!((new.len(), sparsifier.contains(old), sparsifier.changes().len()), (1, false, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`insert_batch`](Self::insert_batch) and [`delete_batch`](Self::delete_batch).
    pub fn apply(
        &mut self,
        insertions: &Hypergraph,
        deletions: &[EdgeId],
    ) -> Result<EdgeIds, Error> {
        let first = self.store.next_id();
        self.updating(|this| match (insertions.len(), deletions) {
            (0, &[id]) => this.delete_one(id),
            (1, []) => this.insert_one(insertions.edge(0)),
            (len, _) if is_small(len + deletions.len()) => this.apply_batch(insertions, deletions),
            _ => par::enter(|| this.apply_large(insertions, deletions)),
        })?;
        Ok(EdgeIds(first..self.store.next_id()))
    }

    /// Inserts one hyperedge. Each side is a set, in any order.
    ///
    /// # Errors
    /// An empty side, or a weight that is negative, NaN or above [`MAX_WEIGHT`].
    pub fn insert(
        &mut self,
        tail: &[Vertex],
        head: &[Vertex],
        weight: f64,
    ) -> Result<EdgeId, Error> {
        let id = EdgeId(self.store.next_id());
        check(0, tail, head, weight)?;
        if [tail, head]
            .iter()
            .all(|side| side.is_sorted_by(|a, b| a < b))
        {
            let weight = weight + 0.0;
            self.updating(|this| this.insert_one(Hyperedge { tail, head, weight }))?;
        } else {
            let mut scratch = std::mem::take(&mut self.scratch);
            scratch.clear();
            scratch.push_valid(tail, head, weight);
            self.updating(|this| this.insert_one(scratch.edge(0)))?;
            self.scratch = scratch;
        }
        Ok(id)
    }

    /// Deletes one hyperedge.
    ///
    /// # Errors
    /// An id that is not live.
    pub fn delete(&mut self, id: EdgeId) -> Result<(), Error> {
        self.updating(|this| this.delete_one(id))
    }

    /// Changes the weight of one hyperedge, which keeps its id.
    ///
    /// ```
    /// # use hypersparsify_engine::*;
    /// let mut sparsifier = Sparsifier::new(Config::default())?;
    /// let id = sparsifier.insert(&[1, 0], &[2], 1.0)?;
    /// sparsifier.set_weight(id, 4.0)?;
    /// assert_eq!(sparsifier.get(id), Some(Hyperedge { tail: &[0, 1], head: &[2], weight: 4.0 }));
    /// sparsifier.delete(id)?;
    /// assert!(sparsifier.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// An id that is not live, or a weight that [`insert`](Self::insert) would refuse.
    pub fn set_weight(&mut self, id: EdgeId, weight: f64) -> Result<(), Error> {
        self.updating(|this| {
            let edge = this.store.get(id).ok_or(Error::UnknownId { item: 0, id })?;
            check(0, edge.tail, edge.head, weight)?;
            check_size(0, weight)?;
            let delta = this.store.set_weight(id, weight + 0.0)?;
            this.update_one(delta, 0);
            Ok(())
        })
    }

    /// Runs an update on the configured pool, unless an earlier one panicked.
    #[inline]
    fn updating(
        &mut self,
        update: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.is_torn {
            return Err(Error::torn());
        }
        let _scope = self.scope();
        self.is_torn = true;
        let result = update(self);
        self.is_torn = false;
        result
    }

    #[inline]
    fn delete_one(&mut self, id: EdgeId) -> Result<(), Error> {
        let delta = self.store.delete(id)?;
        self.update_one(delta, 1);
        Ok(())
    }

    #[inline]
    fn insert_one(&mut self, edge: Hyperedge<'_>) -> Result<(), Error> {
        check_size(0, edge.weight)?;
        self.store.check_room(1)?;
        self.add_vertices(edge.tail);
        self.add_vertices(edge.head);
        let delta = self.store.insert(edge);
        self.update_one(delta, 0);
        Ok(())
    }

    /// Applies a batch, and meanwhile has the memory mapped that a next one like it will need.
    fn apply_large(&mut self, insertions: &Hypergraph, ids: &[EdgeId]) -> Result<(), Error> {
        let growth = self.store.expected_growth(insertions.len());
        let pages = [
            self.store.pages_ahead(growth),
            self.kept.pages_ahead(growth),
            self.sampler.pages_ahead(growth),
        ];
        par::join_if(
            !pages.iter().all(Pages::is_empty),
            || self.apply_batch(insertions, ids),
            || pages.iter().for_each(Pages::make_ready),
        )
        .0
    }

    fn apply_batch(&mut self, insertions: &Hypergraph, ids: &[EdgeId]) -> Result<(), Error> {
        self.check_insertions(insertions)?;
        let deltas = step(Step::Store, || {
            let deletions = self.store.check_deletions(ids)?;
            self.add_vertices(insertions.pins());
            Ok::<_, Error>(self.store.apply(insertions, deletions))
        })?;
        self.update(ids.len(), |sampler, context, kept| {
            sampler.update(context, deltas, kept)
        });
        Ok(())
    }

    pub(crate) fn check_insertions(&self, batch: &Hypergraph) -> Result<(), Error> {
        self.store.check_room(batch.len())?;
        let check = |mut range: std::ops::Range<usize>| {
            range.try_for_each(|item| check_size(item, batch.weights()[item]))
        };
        par::reduce(batch.len(), 8 * par::GRAIN, check, Result::and)
    }

    #[inline]
    pub(crate) fn add_vertices(&mut self, pins: &[Vertex]) {
        let before = self.vertices.count;
        self.vertices.add(pins);
        if self.vertices.count != before {
            self.sampler.set_vertices(&self.config, self.vertices.count);
        }
    }

    #[inline]
    fn update_one(&mut self, delta: Option<Delta>, deleted: usize) {
        self.update(deleted, |sampler, context, kept| {
            sampler.update_one(context, delta, kept)
        });
    }

    /// Lets the method follow an update of the store, then gives memory back if it is time to.
    #[inline]
    pub(crate) fn update(
        &mut self,
        deleted: usize,
        follow: impl FnOnce(&mut Sampler, Context<'_>, &mut Kept),
    ) {
        self.renumbered = None;
        self.kept.begin(self.sampler.slots_in(&self.store));
        let context = Context {
            store: &self.store,
            coins: self.coins,
            vertices: &self.vertices,
        };
        follow(&mut self.sampler, context, &mut self.kept);
        self.turnover += deleted;
        if self.store.is_sparse() {
            par::enter_for(self.store.slots(), || self.shrink());
        } else if self.turnover > 2 * self.store.slots() + par::GRAIN {
            (self.vertices, self.turnover) = (self.vertices.exact(&self.store), 0);
            self.sampler.set_vertices(&self.config, self.vertices.count);
        }
    }

    /// Starts afresh from the live hyperedges. Three deletions for each of them have paid for it.
    #[cold]
    fn shrink(&mut self) {
        let before = changes::listed(&self.store, &changes::undone(&self.kept));
        self.store.compact();
        (self.vertices, self.turnover) = (self.vertices.exact(&self.store), 0);
        self.sampler.clear(&self.config, self.vertices.count);
        self.kept = Kept::default();
        self.kept.begin(self.sampler.slots_in(&self.store));
        let context = Context {
            store: &self.store,
            coins: self.coins,
            vertices: &self.vertices,
        };
        self.sampler
            .update(context, self.store.as_insertions(), &mut self.kept);
        self.renumbered = Some(Changes::between(&before, &self.listed()));
    }

    /// Panics if an update has.
    #[inline]
    pub(crate) fn assert_whole(&self) {
        assert!(!self.is_torn, "{}", Error::torn());
    }

    /// Sends forks to the configured pool. Panics if an update has.
    #[inline]
    pub(crate) fn scope(&self) -> par::Scope {
        self.assert_whole();
        par::Scope::new(self.config.pool.clone())
    }
}

#[inline]
fn check_size(item: usize, weight: f64) -> Result<(), Error> {
    match weight <= MAX_WEIGHT {
        true => Ok(()),
        false => Err(Error::Hyperedge {
            item,
            cause: Defect::HugeWeight(weight),
        }),
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::Method;

    #[test]
    fn nothing_works_after_a_panic_inside_an_update() {
        let mut sparsifier = Sparsifier::new(Config::new(Method::Coreset)).unwrap();
        let id = sparsifier.insert(&[0], &[1], 1.0).unwrap();
        catch_unwind(AssertUnwindSafe(|| {
            sparsifier.updating(|_| panic!("a bug"))
        }))
        .unwrap_err();
        assert_eq!(sparsifier.delete(id), Err(Error::torn()));
        let reads: [&dyn Fn(); 4] = [
            &|| drop(sparsifier.sparsifier()),
            &|| drop(sparsifier.snapshot()),
            &|| _ = sparsifier.kept(),
            &|| _ = sparsifier.get(id),
        ];
        for read in reads {
            catch_unwind(AssertUnwindSafe(read)).unwrap_err();
        }
    }
}
