//! A bound on n that follows the live hypergraph.

use std::collections::HashSet;
use std::sync::atomic::AtomicU64;

use parking_lot::Mutex;

use crate::store::{Slot, Store};
use crate::{Vertex, bits, memory, par};

/// Vertices below this are bits; the few above are hashed, so that no number costs much memory.
const PACKED: usize = 1 << 26;

/// A set of vertices that includes all live ones.
#[derive(Default)]
pub(crate) struct Vertices {
    packed: Vec<AtomicU64>,
    scattered: Mutex<HashSet<Vertex>>,
    pub(crate) count: usize,
    /// One more than the largest.
    pub(crate) bound: usize,
}

impl Vertices {
    /// Exactly the vertices of the live hyperedges.
    pub(crate) fn of(store: &Store) -> Self {
        let mut vertices = Self::default();
        vertices.add(store.slots(), |slot| match store.in_use(slot as Slot) {
            true => [store.edge(slot as Slot).tail, store.edge(slot as Slot).head],
            false => [&[]; 2],
        });
        vertices
    }

    /// Adds the ascending `sides` of `len` hyperedges.
    #[inline]
    pub(crate) fn add<'a>(
        &mut self,
        len: usize,
        sides: impl Fn(usize) -> [&'a [Vertex]; 2] + Sync,
    ) {
        let bound = |range: std::ops::Range<usize>| {
            let lasts = range.flat_map(&sides).filter_map(|side| side.last());
            lasts.max().map_or(0, |&last| last as usize + 1)
        };
        self.bound = self
            .bound
            .max(par::reduce(len, par::GRAIN, bound, usize::max));
        if self.count == self.bound {
            return;
        }
        par::grow(&mut self.packed, self.bound.min(PACKED).div_ceil(64));
        let is_new = |&&vertex: &&Vertex| match vertex as usize {
            packed @ ..PACKED => bits::assign(&self.packed, packed, true),
            _ => self.scattered.lock().insert(vertex),
        };
        self.count += par::sum(len, |item| {
            sides(item)
                .iter()
                .map(|side| side.iter().filter(is_new).count())
                .sum()
        });
    }

    pub(crate) fn bytes(&self) -> usize {
        memory::bytes(&self.packed) + self.scattered.lock().len() * size_of::<Vertex>()
    }
}
