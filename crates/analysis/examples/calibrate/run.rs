//! One run: draw an input, sparsify it, delete from it, and search for the error.

use hypersparsify_analysis::{Search, verify};
use hypersparsify_engine::{EdgeId, Error, Sparsifier};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::layout::{Density, Layout};
use crate::plan::Row;

/// Deletions come in batches of this share of what is live.
const BATCH: f64 = 0.12;

pub(crate) struct Outcome {
    pub(crate) layout: Layout,
    pub(crate) distinct: usize,
    /// The share of them that was kept.
    pub(crate) kept: f64,
    pub(crate) error: f64,
}

pub(crate) fn run(row: Row, layout: Layout, seed: u64, effort: f64) -> Result<Outcome, Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let per_pair = match layout.density {
        Density::Owned(count) => count * f64::from(layout.ranks[0] * layout.ranks[1]),
        Density::Shared(count) => count,
    };
    let alternate = rng.random();
    let mut input = layout.draw(&mut rng, |rng| row.family.weight(alternate, per_pair, rng))?;
    let mut sparsifier = Sparsifier::new(row.config(layout.vertices())?.seed(rng.random()))?;
    let ids: Vec<EdgeId> = sparsifier.insert_batch(&input)?.collect();

    let weights: Vec<f64> = input.iter().map(|edge| edge.weight).collect();
    let doomed = row.family.deletions(&weights, &mut rng);
    let doomed: Vec<EdgeId> = doomed.into_iter().map(|at| ids[at]).collect();
    let mut done = 0;
    while done < doomed.len() {
        let len = (BATCH * (ids.len() - done) as f64).ceil() as usize;
        let end = doomed.len().min(done + len);
        sparsifier.delete_batch(&doomed[done..end])?;
        done = end;
    }
    if done > 0 {
        input = sparsifier.hypergraph();
    }

    let (sparse, distinct) = (sparsifier.sparsifier(), sparsifier.stats().distinct);
    drop(sparsifier);
    let search = Search::default().effort(effort).seed(rng.random());
    Ok(Outcome {
        layout,
        distinct,
        kept: sparse.len() as f64 / distinct as f64,
        error: verify(&input, &sparse, &search.certify(layout.vertices() <= 12))?.lower,
    })
}
