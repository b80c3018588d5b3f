//! The floor: the least that any method has to do for an insertion.
//!
//! One thread appends each hyperedge to flat arrays, and adds its weight to a dense counter for each
//! of its pairs. It merges no duplicates, gives out no ids and cannot delete.

use hypersparsify_engine::{Hypergraph, MAX_PAIRS, Vertex};

use crate::race::Apply;
use crate::settings::timed;
use crate::workload::Workload;

/// Above this many pairs, they share 2^24 counters by a hash, and collisions are ignored.
const COUNTER_BITS: u32 = 24;

#[derive(Default)]
struct Floor {
    vertices: usize,
    ends: Vec<[u32; 2]>,
    pins: Vec<Vertex>,
    weights: Vec<f64>,
    totals: Vec<f64>,
}

impl Floor {
    fn new(vertices: usize) -> Self {
        let mut totals = vec![0.0; vertices.saturating_mul(vertices).min(1 << COUNTER_BITS)];
        // Untouched, the page faults of a large table would make the floor several times higher.
        std::hint::black_box(&mut totals).fill(0.0);
        Self {
            vertices,
            totals,
            ..Self::default()
        }
    }

    fn insert(&mut self, batch: &Hypergraph) {
        let n = self.vertices;
        if n <= 1 << (COUNTER_BITS / 2) {
            self.insert_at(batch, |u, v| u as usize * n + v as usize);
        } else {
            self.insert_at(batch, |u, v| {
                let pair = u64::from(u) << 32 | u64::from(v);
                (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - COUNTER_BITS)) as usize
            });
        }
    }

    fn insert_at(&mut self, batch: &Hypergraph, counter: impl Fn(Vertex, Vertex) -> usize) {
        let totals = self.totals.as_mut_slice();
        for edge in batch.iter() {
            self.pins.extend_from_slice(edge.tail);
            let middle = self.pins.len() as u32;
            self.pins.extend_from_slice(edge.head);
            self.ends.push([middle, self.pins.len() as u32]);
            self.weights.push(edge.weight);
            // The engine does not index these either.
            if edge.tail.len() * edge.head.len() > MAX_PAIRS {
                continue;
            }
            for &u in edge.tail {
                for &v in edge.head.iter().filter(|&&v| v != u) {
                    totals[counter(u, v)] += edge.weight;
                }
            }
        }
    }
}

/// Takes the insertions of each batch.
pub(crate) fn apply(workload: &Workload) -> Apply {
    let mut floor = Floor::new(workload.vertices);
    Box::new(move |batch| {
        let ((), seconds) = timed(|| floor.insert(batch.insertions));
        std::hint::black_box(&floor);
        Ok(seconds)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pair_is_counted_once() {
        let mut batch = Hypergraph::new();
        batch.push(&[0, 1], &[1, 2], 2.0).unwrap();
        batch.push(&[0], &[2], 0.5).unwrap();
        let (mut dense, mut hashed) = (Floor::new(3), Floor::new(1_000_000));
        dense.insert(&batch);
        hashed.insert(&batch);
        assert_eq!(dense.totals, [0.0, 2.0, 2.5, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0]);
        assert_eq!(
            (dense.pins, dense.ends),
            (vec![0, 1, 1, 2, 0, 2], vec![[2, 4], [5, 6]])
        );
        assert_eq!(hashed.totals.iter().sum::<f64>(), 6.5);
    }
}
