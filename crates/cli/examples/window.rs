//! Times a window over a file: `window FILE BATCH_SIZE`. The first half fills it, the second slides in, and then it is
//! emptied. Prints the nanoseconds per update for filling and sliding, and for emptying.
//!
//! `scripts/bench --against` also builds this in an earlier commit, so it uses only what the first release has.

use std::collections::VecDeque;
use std::error::Error;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use hypersparsify_engine::{Config, EdgeId, Hypergraph, Method, Sparsifier};
use hypersparsify_formats::{ReadOptions, read};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, size] = &arguments[..] else {
        return Err("usage: window FILE BATCH_SIZE".into());
    };
    let size = size.parse::<std::num::NonZeroUsize>()?.get();
    let (all, _) = read(Path::new(path), &ReadOptions::default())?.into_parts();
    let window = all.len() / 2;
    let mut sparsifier = Sparsifier::new(Config::new(Method::Conductance))?;
    let (mut live, mut batch) = (VecDeque::<EdgeId>::new(), Hypergraph::new());
    let mut nanos = |inserted: Range<usize>, deleted: usize| -> Result<f64, Box<dyn Error>> {
        batch.clear();
        for edge in inserted.map(|at| all.edge(at)) {
            batch.push(edge.tail, edge.head, edge.weight)?;
        }
        let oldest: Vec<EdgeId> = live.drain(..deleted).collect();
        let start = Instant::now();
        let ids = sparsifier.apply(&batch, &oldest)?;
        let spent = start.elapsed().as_nanos() as f64;
        live.extend(ids);
        Ok(spent)
    };
    let mut spent = [0.0; 3];
    for (phase, spent) in spent.iter_mut().enumerate() {
        for start in (0..window).step_by(size) {
            let end = window.min(start + size);
            *spent += match phase {
                0 => nanos(start..end, 0)?,
                1 => nanos(window + start..window + end, end - start)?,
                _ => nanos(0..0, end - start)?,
            };
        }
    }
    let [filling, sliding, emptying] = spent.map(|spent| spent / window.max(1) as f64);
    Ok(writeln!(
        std::io::stdout(),
        "{} {emptying}",
        (filling + sliding) / 3.0
    )?)
}
