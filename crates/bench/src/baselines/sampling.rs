//! Independent sampling that ignores the structure.

use anyhow::Result;
use hypersparsify_engine::Hypergraph;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy)]
pub(crate) enum Sampling {
    Uniform,
    ByWeight,
}

impl Sampling {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform sampling",
            Self::ByWeight => "sampling by weight",
        }
    }

    /// Keeps `share` of the hyperedges on average, each at its weight over its chance.
    pub(crate) fn sample(self, full: &Hypergraph, share: f64, seed: u64) -> Result<Hypergraph> {
        let scores: Vec<f64> = match self {
            Self::Uniform => vec![1.0; full.len()],
            Self::ByWeight => full.iter().map(|edge| edge.weight).collect(),
        };
        let rate = rate(scores.clone(), share * full.len() as f64);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut sample = Hypergraph::new();
        for (edge, score) in full.iter().zip(scores) {
            let chance = (rate * score).min(1.0);
            if score > 0.0 && rng.random::<f64>() < chance {
                sample.push(edge.tail, edge.head, edge.weight / chance)?;
            }
        }
        Ok(sample)
    }
}

/// The c for which min(1, c * score) sums to `size`: what the sure ones cannot use goes to the others.
fn rate(mut scores: Vec<f64>, size: f64) -> f64 {
    scores.sort_unstable_by(f64::total_cmp);
    let mut lighter = 0.0;
    let rates = scores.iter().enumerate().map(|(at, score)| {
        lighter += score;
        (size - (scores.len() - at - 1) as f64) / lighter
    });
    // Each guess at who is sure overcounts the size, so its rate is too low unless it is right.
    rates.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use hypersparsify_engine::{Family, Generator};

    use super::*;

    #[test]
    fn sure_hyperedges_leave_their_budget_to_the_others() {
        assert_eq!(rate(vec![1.0, 1e6, 1.0, 2.0], 2.0), 0.25);
    }

    #[test]
    fn samples_have_the_size_and_the_weight_expected() {
        let full = Generator::new(Family::Uniform, 64, 3, 3)
            .unwrap()
            .edges(0..40_000);
        let weight =
            |hypergraph: &Hypergraph| hypergraph.iter().map(|edge| edge.weight).sum::<f64>();
        for sampling in [Sampling::Uniform, Sampling::ByWeight] {
            let sample = sampling.sample(&full, 0.25, 1).unwrap();
            assert!(sample.len().abs_diff(10_000) < 400);
            assert!((weight(&sample) / weight(&full) - 1.0).abs() < 0.04);
        }
    }
}
