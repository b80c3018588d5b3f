//! Two hypergraphs as one, in which each distinct hyperedge has two weights.
//!
//! Vertices are renumbered from 0. Hyperedges that never have energy are left out.

use hypersparsify_engine::{Error, Hyperedge, Hypergraph};
use rayon::prelude::*;

use crate::numbering::Numbering;
use crate::refusal;
use crate::rows::Rows;

/// A quantity in the full hypergraph and in the sparse one, in that order.
pub(crate) type Both = [f64; 2];

pub(crate) const TAIL: usize = 0;
pub(crate) const HEAD: usize = 1;

/// The largest total weight. It leaves room for sums that count a hyperedge many times.
const MAX_TOTAL: f64 = 1e304;

pub(crate) struct Overlay {
    pub(crate) numbering: Numbering,
    /// The given weights, times a power of two that moves them away from underflow.
    pub(crate) weights: Vec<Both>,
    /// Row `2 * edge + side`: the vertices on that side.
    pins: Rows<u32>,
    /// Row `2 * vertex + side`: the hyperedges that have the vertex on that side.
    incident: Rows<u32>,
}

impl Overlay {
    pub(crate) fn new(full: &Hypergraph, sparse: &Hypergraph) -> Result<Self, Error> {
        let (mut pins, mut weights) = merge(full, sparse);
        rescale(&mut weights)?;
        let numbering = Numbering::new(&pins.items, 0);
        let renumber = |pin: &mut u32| *pin = numbering.index(*pin).unwrap_or_default();
        pins.items.iter_mut().for_each(renumber);
        let entries = (0..pins.len()).flat_map(|row| {
            let entry = move |&vertex: &u32| (2 * vertex as usize + row % 2, (row / 2) as u32);
            pins[row].iter().map(entry)
        });
        let incident = Rows::group(2 * numbering.vertices.len(), entries);
        Ok(Self {
            numbering,
            weights,
            pins,
            incident,
        })
    }

    pub(crate) fn vertices(&self) -> usize {
        self.numbering.vertices.len()
    }

    pub(crate) fn edges(&self) -> std::ops::Range<u32> {
        0..self.weights.len() as u32
    }

    /// The number of pins: the work of one pass.
    pub(crate) fn size(&self) -> usize {
        self.pins.items.len()
    }

    #[inline]
    pub(crate) fn side(&self, edge: u32, side: usize) -> &[u32] {
        &self.pins[2 * edge as usize + side]
    }

    #[inline]
    pub(crate) fn incident(&self, vertex: u32, side: usize) -> &[u32] {
        &self.incident[2 * vertex as usize + side]
    }

    pub(crate) fn degree(&self, vertex: u32) -> usize {
        self.incident(vertex, TAIL).len() + self.incident(vertex, HEAD).len()
    }
}

/// Adds `factor * term` to `sum`.
#[inline]
pub(crate) fn add(sum: &mut Both, factor: f64, term: Both) {
    sum[0] += factor * term[0];
    sum[1] += factor * term[1];
}

/// The distinct hyperedges, in an order that keeps those with the same first vertex together.
fn merge(full: &Hypergraph, sparse: &Hypergraph) -> (Rows<u32>, Vec<Both>) {
    let edge = |item: usize| match item.checked_sub(full.len()) {
        None => full.edge(item),
        Some(item) => sparse.edge(item),
    };
    let sides = |item: usize| (edge(item).tail, edge(item).head);
    let mut order: Vec<(u64, usize)> = (0..full.len() + sparse.len())
        .into_par_iter()
        .filter(|&item| has_energy(edge(item)))
        .map(|item| (sort_key(edge(item)), item))
        .collect();
    order.par_sort_unstable();
    let (mut pins, mut weights) = (Rows::new(), Vec::new());
    for alike in order.chunk_by_mut(|a, b| a.0 == b.0) {
        alike.sort_by_key(|&(_, item)| sides(item));
        for copies in alike.chunk_by(|a, b| sides(a.1) == sides(b.1)) {
            let (tail, head) = sides(copies[0].1);
            pins.push(tail);
            pins.push(head);
            let mut weight = [0.0; 2];
            for &(_, item) in copies {
                weight[usize::from(item >= full.len())] += edge(item).weight;
            }
            weights.push(weight);
        }
    }
    (pins, weights)
}

fn has_energy(edge: Hyperedge<'_>) -> bool {
    edge.weight > 0.0 && (edge.tail.len() > 1 || edge.tail != edge.head)
}

fn sort_key(edge: Hyperedge<'_>) -> u64 {
    let mix = |hash: u64, &pin: &u32| {
        (hash.rotate_left(23) ^ u64::from(pin)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let hash = (edge.tail.iter().chain(edge.head)).fold(edge.tail.len() as u64, mix);
    u64::from(edge.tail[0]) << 32 | hash >> 32
}

/// Centres the exponents on 0, which changes no ratio and rounds nothing.
fn rescale(weights: &mut [Both]) -> Result<(), Error> {
    let positive = weights.as_flattened().iter().filter(|&&w| w > 0.0);
    let (least, total) = positive.fold((f64::MAX, 0.0), |(least, total), &weight| {
        (least.min(weight), total + weight)
    });
    if total > MAX_TOTAL {
        let problem = format!("must sum to at most {MAX_TOTAL:e}, but sum to {total:e}");
        return Err(refusal("weights", problem));
    }
    if total > 0.0 {
        let centre = -(least.log2() + total.log2()) / 2.0;
        let exponent = centre.min(MAX_TOTAL.log2() - total.log2()).min(1000.0);
        let scale = 2f64.powi(exponent as i32);
        let weights = weights.as_flattened_mut();
        weights.iter_mut().for_each(|weight| *weight *= scale);
    }
    Ok(())
}
