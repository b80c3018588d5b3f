//! Seeded inputs, and plain definitions to compare with.

use hypersparsify_engine::Hypergraph;
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub(crate) fn hypergraph(edges: &[(&[u32], &[u32], f64)]) -> Hypergraph {
    let mut hypergraph = Hypergraph::new();
    for (tail, head, weight) in edges {
        hypergraph.push(tail, head, *weight).unwrap();
    }
    hypergraph
}

/// Sides of 1 to 4 vertices. By seed: free (sides may overlap), undirected, bipartite or clustered.
/// Weights span `orders` orders of magnitude below 10^(orders / 2).
pub(crate) fn random(seed: u64, n: u32, m: usize, orders: f64) -> Hypergraph {
    let mut rng = rng(seed);
    let widest = rng.random_range(1..=4);
    let mut hypergraph = Hypergraph::new();
    for _ in 0..m {
        let halves = [0..n / 2, n / 2..n];
        let ranges = match seed % 4 {
            2 => halves,
            3 if rng.random_bool(0.9) => {
                let half = &halves[rng.random_range(0..2)];
                [half.clone(), half.clone()]
            }
            _ => [0..n, 0..n],
        };
        let [tail, head] = ranges.map(|range| {
            let size = rng.random_range(1..=widest) + usize::from(seed % 4 == 1);
            range.choose_multiple(&mut rng, size)
        });
        let head = if seed % 4 == 1 { &tail } else { &head };
        let weight =
            rng.random_range(1.0..2.0) * 10f64.powf(orders * rng.random_range(-0.51..0.48));
        hypergraph.push(&tail, head, weight).unwrap();
    }
    hypergraph
}

/// Each weight times `factor(its position)`. A factor of 0 drops the hyperedge.
pub(crate) fn reweighted(full: &Hypergraph, mut factor: impl FnMut(usize) -> f64) -> Hypergraph {
    let mut sparse = Hypergraph::new();
    for (index, edge) in full.iter().enumerate() {
        let weight = edge.weight * factor(index);
        if weight > 0.0 {
            sparse.push(edge.tail, edge.head, weight).unwrap();
        }
    }
    sparse
}

pub(crate) fn sampled(full: &Hypergraph, share: f64, seed: u64) -> Hypergraph {
    let mut rng = rng(!seed);
    reweighted(full, |_| f64::from(rng.random_bool(share)) / share)
}

/// A small input, and a sample of it or a copy with noisy weights.
pub(crate) fn small_pair(seed: u64, largest: u32) -> (u32, Hypergraph, Hypergraph) {
    let mut rng = rng(seed ^ 0xABCD);
    let n = rng.random_range(largest / 2..=largest);
    let orders = [0.0, 0.0, 3.0, 12.0, 580.0][(seed % 5) as usize];
    let full = random(seed, n, rng.random_range(10..300), orders);
    let sparse = match seed % 3 {
        0 => reweighted(&full, |_| rng.random_range(0.5..1.5)),
        _ => sampled(&full, rng.random_range(0.4..0.9), seed),
    };
    (n, full, sparse)
}

/// The tail and the head of each hyperedge as bit sets, and its weight.
pub(crate) fn masks(hypergraph: &Hypergraph) -> Vec<(u32, u32, f64)> {
    let mask = |side: &[u32]| side.iter().map(|v| 1 << v).sum();
    let edges = hypergraph.iter();
    edges
        .map(|e| (mask(e.tail), mask(e.head), e.weight))
        .collect()
}

/// The weight of the hyperedges whose tail meets `a` and whose head meets `b`.
pub(crate) fn between(masks: &[(u32, u32, f64)], a: u32, b: u32) -> f64 {
    let crossing = masks.iter().filter(|e| e.0 & a != 0 && e.1 & b != 0);
    crossing.map(|e| e.2).sum()
}

/// The highest error over all cuts.
pub(crate) fn worst_cut(n: u32, full: &Hypergraph, sparse: &Hypergraph) -> f64 {
    let (full, sparse) = (masks(full), masks(sparse));
    let error = |set: u32| match (between(&full, set, !set), between(&sparse, set, !set)) {
        (0.0, 0.0) => 0.0,
        (0.0, _) => f64::INFINITY,
        (full, sparse) => (full / sparse.abs() - 1.0).abs(),
    };
    (0..1 << n).map(error).fold(0.0, f64::max)
}

pub(crate) fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build().unwrap().install(job)
}
