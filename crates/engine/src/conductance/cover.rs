//! A few vertices that all of some pairs start or end at.
//!
//! Deletions around one vertex lower the thresholds of its pairs only. A pass then has to decide again
//! only the hyperedges at that vertex, and it recognises those without looking up any pair.

use super::watch::Query;
use crate::store::{Slot, Store};
use crate::{Vertex, par};

/// Vertices share these places, which only lets more hyperedges through.
const PLACES: usize = 1024;

/// The places of the chosen tail vertices, and of the chosen head vertices.
pub(super) struct Cover([[bool; PLACES]; 2]);

impl Cover {
    /// `None` if that takes more than a sixteenth of the vertices.
    pub(super) fn of(queries: &[Query], vertices: usize) -> Option<Self> {
        if queries.len() > par::GRAIN {
            return None;
        }
        par::cost::steps(2 * queries.len());
        let places = queries.iter().map(|query| query.pair.map(place));
        let mut degrees = [[0u16; PLACES]; 2];
        for [u, v] in places.clone() {
            degrees[0][u] += 1;
            degrees[1][v] += 1;
        }
        let (mut cover, mut size) = ([[false; PLACES]; 2], 0);
        for ends in places {
            let side = usize::from(degrees[1][ends[1]] > degrees[0][ends[0]]);
            size += usize::from(!std::mem::replace(&mut cover[side][ends[side]], true));
        }
        (16 * size <= vertices.min(PLACES)).then_some(Self(cover))
    }

    /// Those of the slots that may have one of the pairs.
    pub(super) fn filter(&self, store: &Store, slots: &[Slot]) -> Vec<Slot> {
        let meets = |side: usize, vertices: &[Vertex]| {
            vertices.iter().any(|&vertex| self.0[side][place(vertex)])
        };
        par::collect(slots.len(), par::GRAIN, |range, found| {
            store.visit(
                &slots[range],
                |&slot| slot,
                |&slot, edge| {
                    par::cost::steps(edge.tail.len() + edge.head.len());
                    if meets(0, edge.tail) || meets(1, edge.head) {
                        found.push(slot);
                    }
                },
            );
        })
    }
}

#[inline]
fn place(vertex: Vertex) -> usize {
    vertex as usize % PLACES
}
