//! Hard orders of deletion for any hypergraph. None of them looks at a coin or at the sparsifier.

use std::cmp::Reverse;

use anyhow::{Context, Result};
use clap::ValueEnum;
use hypersparsify_engine::{Hyperedge, Hypergraph, MAX_WEIGHT, Vertex};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The new vertices of a middle layer.
const LAYER: Vertex = 16;

/// How much heavier a step through the layer is than the hyperedge that it bypasses.
const DETOUR: f64 = 8.0;

/// How often the same hyperedges are deleted.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Order {
    /// The heavier half, from the heaviest down
    Heaviest,
    /// Every hyperedge of the vertex that has the most
    Hub,
    /// Both steps of every two-step route from the busiest tail vertex to the busiest head vertex
    Routes,
    /// An added layer of vertices with heavy detours, which the routes of all pairs run through
    Layer,
    /// The heaviest sixteenth, deleted and inserted again over and over
    Churn,
}

/// Hyperedges by their index in the input. Each round but the last puts back what it deleted.
pub(super) type Rounds = Vec<Vec<usize>>;

impl Order {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Heaviest => "heaviest first",
            Self::Hub => "a hub",
            Self::Routes => "one pair's routes",
            Self::Layer => "a middle layer",
            Self::Churn => "the same, over and over",
        }
    }

    /// The hyperedges to start from, and what to delete of them.
    pub(super) fn script(self, mut input: Hypergraph) -> Result<(Hypergraph, Rounds)> {
        let len = input.len();
        let matching = |wanted: &dyn Fn(Hyperedge<'_>) -> bool| {
            (0..len).filter(|&at| wanted(input.edge(at))).collect()
        };
        let rounds = match self {
            Self::Heaviest => vec![heaviest(&input, len / 2)],
            Self::Churn => vec![heaviest(&input, len.div_ceil(2 * ROUNDS)); ROUNDS],
            Self::Hub => {
                let hub = busiest(
                    input
                        .iter()
                        .flat_map(|edge| edge.tail.iter().chain(edge.head)),
                    None,
                );
                vec![matching(&|edge| {
                    edge.tail.contains(&hub) || edge.head.contains(&hub)
                })]
            }
            Self::Routes => {
                let u = busiest(input.iter().flat_map(|edge| edge.tail), None);
                let v = busiest(input.iter().flat_map(|edge| edge.head), Some(u));
                vec![matching(&|edge| {
                    edge.tail.contains(&u) != edge.head.contains(&v)
                })]
            }
            Self::Layer => {
                input.append(&detours(&input)?);
                vec![(len..input.len()).collect()]
            }
        };
        Ok((input, rounds))
    }
}

/// Rounds of the given sizes, each of different hyperedges at random.
pub(super) fn random(len: usize, sizes: impl IntoIterator<Item = usize>, seed: u64) -> Rounds {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    sizes
        .into_iter()
        .map(|size| rand::seq::index::sample(&mut rng, len, size.min(len)).into_vec())
        .collect()
}

fn heaviest(input: &Hypergraph, count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..input.len()).collect();
    order.sort_by_cached_key(|&at| Reverse(input.edge(at).weight.to_bits()));
    order.truncate(count);
    order
}

fn busiest<'a>(pins: impl Iterator<Item = &'a Vertex>, except: Option<Vertex>) -> Vertex {
    let mut pins: Vec<Vertex> = pins
        .copied()
        .filter(|&vertex| Some(vertex) != except)
        .collect();
    pins.sort_unstable();
    pins.chunk_by(Vertex::eq)
        .max_by_key(|run| run.len())
        .map_or(0, |run| run[0])
}

/// For every second hyperedge, one from its tail to a new vertex, and one from there to its head.
fn detours(input: &Hypergraph) -> Result<Hypergraph> {
    let end = Vertex::try_from(input.vertex_bound() + LAYER as usize)
        .context("no vertex numbers are left for a layer")?;
    let mut detours = Hypergraph::new();
    for (edge, middle) in input.iter().step_by(2).zip((end - LAYER..end).cycle()) {
        let weight = (DETOUR * edge.weight).min(MAX_WEIGHT);
        detours.push(edge.tail, &[middle], weight)?;
        detours.push(&[middle], edge.head, weight)?;
    }
    Ok(detours)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_order_deletes_what_it_names() {
        let mut input = Hypergraph::new();
        for (tail, head, weight) in [
            (0, 1, 1.0),
            (0, 2, 5.0),
            (0, 3, 2.0),
            (2, 1, 9.0),
            (3, 1, 1.0),
            (4, 0, 3.0),
        ] {
            input.push(&[tail], &[head], weight).unwrap();
        }
        let rounds = |order: Order| order.script(input.clone()).unwrap().1;
        assert_eq!(rounds(Order::Heaviest), [[3, 1, 5]]);
        assert_eq!(rounds(Order::Hub), [[0, 1, 2, 5]]);
        assert_eq!(rounds(Order::Routes), [[1, 2, 3, 4]]);
        assert_eq!(rounds(Order::Churn), [[3]; ROUNDS]);
        assert_eq!(rounds(Order::Layer), [[6, 7, 8, 9, 10, 11]]);
        let (layered, _) = Order::Layer.script(input).unwrap();
        assert_eq!(
            layered.edge(7),
            Hyperedge {
                tail: &[5],
                head: &[1],
                weight: 8.0
            }
        );
    }
}
