//! The tracked vertices, in an order that puts well-connected ones first.
//!
//! A vertex's *rank* is its position in that order, and indexes all that the method knows of it. (It has
//! nothing to do with the size r of a hyperedge.) Any order is safe.
//! It stays fixed between two rebuilds, except that new vertices join at its end.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use hashbrown::HashTable;

use super::directions::{Directions, each_crossed};
use crate::atomics::clone_with_atomics;
use crate::hypergraph::bound_of;
use crate::{Hyperedge, Vertex, memory, par};

pub(in crate::conductance) type Rank = u32;

/// Stands for the rank of a vertex that is not tracked, which comes after all others.
pub(in crate::conductance) const NONE: Rank = Rank::MAX;

/// The hash of a vertex or a rank in a table. It has no seed, so tables iterate alike in every run.
#[inline(always)]
pub(in crate::conductance) fn hash(number: u32) -> u64 {
    let product = u64::from(number).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ product >> 32
}

#[derive(Default)]
pub(in crate::conductance) struct Ranks {
    vertices: Vec<Vertex>,
    /// The rank of each small vertex number.
    direct: Vec<AtomicU32>,
    /// The ranks of the others, so that no vertex number costs much memory.
    scattered: HashTable<(Vertex, Rank)>,
    /// One more than the largest tracked vertex.
    end: usize,
}

clone_with_atomics!(Ranks { vertices, scattered, end; direct });

impl Ranks {
    pub(in crate::conductance) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[cfg(feature = "unstable")]
    pub(in crate::conductance) fn vertex(&self, rank: Rank) -> Vertex {
        self.vertices[rank as usize]
    }

    /// Whether all vertices below `bound` are sure to be tracked.
    #[inline]
    pub(in crate::conductance) fn has_all_below(&self, bound: usize) -> bool {
        self.end == self.len() && bound <= self.end
    }

    /// The rank of a vertex, or [`NONE`].
    #[inline(always)]
    pub(in crate::conductance) fn of(&self, vertex: Vertex) -> Rank {
        self.lookup()(vertex)
    }

    /// [`of`](Self::of) for a loop, which can then keep the table in registers.
    #[inline(always)]
    pub(in crate::conductance) fn lookup(&self) -> impl Fn(Vertex) -> Rank + Copy {
        let direct = &self.direct[..];
        move |vertex| match direct.get(vertex as usize) {
            Some(rank) => rank.load(Relaxed),
            None if self.scattered.is_empty() => NONE,
            None => self.scattered_rank(vertex),
        }
    }

    #[cold]
    fn scattered_rank(&self, vertex: Vertex) -> Rank {
        let found = self.scattered.find(hash(vertex), |entry| entry.0 == vertex);
        found.map_or(NONE, |entry| entry.1)
    }

    /// Visits the rank of each tracked vertex whose cut a hyperedge crosses, with the directions in which it does.
    #[inline(always)]
    pub(in crate::conductance) fn each(
        &self,
        edge: Hyperedge<'_>,
        mut visit: impl FnMut(Rank, Directions),
    ) {
        let rank_of = self.lookup();
        each_crossed(
            edge,
            #[inline(always)]
            |vertices, directions| {
                for rank in vertices.iter().map(|&vertex| rank_of(vertex)) {
                    if rank != NONE {
                        visit(rank, directions);
                    }
                }
            },
        );
    }

    /// A test of whether a vertex has one of these ranks.
    #[inline(always)]
    pub(in crate::conductance) fn among(
        &self,
        ranks: RangeInclusive<Rank>,
    ) -> impl Fn(Vertex) -> bool + Copy {
        let (rank_of, (first, last)) = (self.lookup(), ranks.into_inner());
        move |vertex| rank_of(vertex).wrapping_sub(first) <= last - first
    }

    /// [`lookup`](Self::lookup) without any call, if no rank is in the hash table.
    #[inline(always)]
    pub(super) fn direct_lookup(&self) -> Option<impl Fn(Vertex) -> Rank + Copy> {
        let direct = &self.direct[..];
        let rank_of = move |vertex| {
            direct
                .get(vertex as usize)
                .map_or(NONE, |rank| rank.load(Relaxed))
        };
        self.scattered.is_empty().then_some(rank_of)
    }

    /// Appends untracked vertices. The hypergraph has `count` vertices, all below `bound`.
    pub(super) fn extend(&mut self, vertices: &[Vertex], count: usize, bound: usize) {
        let mut first = self.len();
        par::extend(&mut self.vertices, vertices.len(), |at| vertices[at]);
        let end = |range: Range<usize>| bound_of(&vertices[range]);
        self.end = (self.end).max(par::reduce(vertices.len(), par::GRAIN, end, usize::max));
        let (old, small) = (self.direct.len(), bound.min(4 * count + 1024));
        if small > old && !vertices.is_empty() {
            // Some scattered vertices may have become small, so all are filed again.
            if !self.scattered.is_empty() {
                (first, self.scattered) = Default::default();
            }
            par::extend(&mut self.direct, small.max(2 * old) - old, |_| {
                AtomicU32::new(NONE)
            });
        }
        let large = par::filter_map(self.len() - first, |at| {
            let entry = (self.vertices[first + at], (first + at) as Rank);
            let cell = self.direct.get(entry.0 as usize);
            cell.inspect(|cell| cell.store(entry.1, Relaxed));
            cell.is_none().then_some(entry)
        });
        par::cost::steps(large.len());
        for entry in large {
            self.scattered
                .insert_unique(hash(entry.0), entry, |entry| hash(entry.0));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.vertices)
            + memory::bytes(&self.direct)
            + self.scattered.allocation_size()
    }
}

/// Writes the ranks of a side with the best one first, and returns the best two.
#[inline(always)]
pub(super) fn best_first(
    rank_of: impl Fn(Vertex) -> Rank,
    side: &[Vertex],
    ranks: &mut [Rank],
) -> [Rank; 2] {
    let (mut best, mut second) = (rank_of(side[0]), NONE);
    for (cell, &vertex) in ranks[1..].iter_mut().zip(&side[1..]) {
        let rank = rank_of(vertex);
        (best, *cell) = (best.min(rank), best.max(rank));
        second = second.min(*cell);
    }
    ranks[0] = best;
    [best, second]
}
