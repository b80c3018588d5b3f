//! Slides a window over a generated stream, and mirrors the sparsifier from its changes.
//!
//! `cargo run --release -p hypersparsify-engine --example batches`

use std::collections::{BTreeMap, VecDeque};

use hypersparsify_engine::{Config, EdgeId, Error, Family, Generator, Method, Sparsifier, Vertex};

const BATCH: u64 = 50_000;
const WINDOW: usize = 300_000;

fn main() -> Result<(), Error> {
    let stream = Generator::new(Family::Uniform, 32, 3, 3)?;
    let mut sparsifier = Sparsifier::new(Config::new(Method::Coreset).epsilon(0.5))?;
    let mut window: VecDeque<EdgeId> = VecDeque::new();
    let mut mirror: BTreeMap<(Vec<Vertex>, Vec<Vertex>), f64> = BTreeMap::new();

    for step in 0..10 {
        let insertions = stream.edges(step * BATCH..(step + 1) * BATCH);
        let excess = (window.len() + insertions.len()).saturating_sub(WINDOW);
        let deletions: Vec<EdgeId> = window.drain(..excess).collect();
        window.extend(sparsifier.apply(&insertions, &deletions)?);

        let changes = sparsifier.changes();
        for change in changes.iter() {
            let sides = (change.tail.to_vec(), change.head.to_vec());
            if change.after > 0.0 {
                mirror.insert(sides, change.after);
            } else {
                mirror.remove(&sides);
            }
        }
        println!(
            "{} live, {} kept, {} changes",
            window.len(),
            mirror.len(),
            changes.len()
        );
    }

    let kept = sparsifier.sparsifier();
    assert!(kept.iter().map(|edge| edge.weight).eq(mirror.into_values()));
    Ok(())
}
