//! A bound on n that follows the live hypergraph.

use std::collections::HashSet;
use std::ops::Range;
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
    /// Exactly the vertices of the live hyperedges, all of which are in this set.
    pub(crate) fn exact(&self, store: &Store) -> Self {
        let packed = memory::zeroed(self.packed.len());
        let mut vertices = Self {
            packed,
            ..Self::default()
        };
        let mark = |slots: Range<usize>| {
            let used = slots
                .map(|slot| slot as Slot)
                .filter(|&slot| store.in_use(slot));
            used.map(|slot| store.edge(slot))
                .fold((0, 0), |(count, bound), edge| {
                    let new = vertices.mark(edge.tail) + vertices.mark(edge.head);
                    (
                        count + new,
                        if new > 0 {
                            bound_of(edge.tail).max(bound_of(edge.head)).max(bound)
                        } else {
                            bound
                        },
                    )
                })
        };
        (vertices.count, vertices.bound) = par::reduce(store.slots(), par::GRAIN, mark, |a, b| {
            (a.0 + b.0, a.1.max(b.1))
        });
        vertices
    }

    /// Adds vertices, which may repeat.
    #[inline]
    pub(crate) fn add(&mut self, pins: &[Vertex]) {
        let grain = 8 * par::GRAIN;
        self.bound = self.bound.max(par::reduce(
            pins.len(),
            grain,
            |range| bound_of(&pins[range]),
            usize::max,
        ));
        if self.count < self.bound {
            let last_packed = |range: Range<usize>| {
                pins[range]
                    .iter()
                    .map(|&pin| pin as usize)
                    .filter(|&pin| pin < PACKED)
                    .max()
            };
            let packed = match self.bound {
                ..=PACKED => self.bound,
                _ => par::reduce(pins.len(), grain, last_packed, Option::max)
                    .map_or(0, |last| last + 1),
            };
            par::grow(&mut self.packed, packed.div_ceil(64));
            self.count += par::reduce(
                pins.len(),
                grain,
                |range| self.mark(&pins[range]),
                |a, b| a + b,
            );
        }
    }

    /// Returns how many were new.
    #[inline]
    fn mark(&self, pins: &[Vertex]) -> usize {
        let is_new = |&&vertex: &&Vertex| match vertex as usize {
            packed @ ..PACKED => bits::assign(&self.packed, packed, true),
            _ => self.scattered.lock().insert(vertex),
        };
        pins.iter().filter(is_new).count()
    }

    pub(crate) fn bytes(&self) -> usize {
        memory::bytes(&self.packed) + self.scattered.lock().len() * size_of::<Vertex>()
    }
}

#[inline]
pub(crate) fn bound_of(pins: &[Vertex]) -> usize {
    pins.iter()
        .copied()
        .max()
        .map_or(0, |last| last as usize + 1)
}
