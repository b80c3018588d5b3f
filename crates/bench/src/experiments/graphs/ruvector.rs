//! Calls to the crate `ruvector-sparsifier`. It takes no seed, so its results differ from run to run.

use anyhow::Result;
use ruvector_sparsifier::{AdaptiveGeoSpar, SparseGraph, SparsifierConfig};

use super::Edge;
use crate::settings::timed;

/// Its defaults, at this ε. Without audits it is faster, and never rebuilds.
fn config(epsilon: f64, audits: bool) -> SparsifierConfig {
    let defaults = SparsifierConfig::default();
    let audit_interval = if audits {
        defaults.audit_interval
    } else {
        usize::MAX
    };
    SparsifierConfig {
        epsilon,
        audit_interval,
        ..defaults
    }
}

/// Fills a window and slides it, one update at a time, since the crate has no batches.
/// Returns the nanoseconds per update, and the last sparsifier.
pub(super) fn stream(
    edges: &[Edge],
    window: usize,
    epsilon: f64,
    audits: bool,
) -> Result<(f64, Vec<Edge>)> {
    let mut sparsifier = AdaptiveGeoSpar::new(config(epsilon, audits));
    let (played, seconds) = timed(|| -> Result<()> {
        for (at, &(u, v, weight)) in edges[..2 * window].iter().enumerate() {
            sparsifier.handle_insert(u, v, weight)?;
            if let Some((u, v, _)) = at.checked_sub(window).map(|oldest| edges[oldest]) {
                sparsifier.handle_delete(u, v)?;
            }
        }
        Ok(())
    });
    played?;
    Ok((
        1e9 * seconds / (3 * window) as f64,
        sparsifier.sparsifier_graph().edges().collect(),
    ))
}

/// A static build that aims at `budget` edges for each vertex.
pub(super) fn build(edges: &[Edge], epsilon: f64, budget: usize) -> Result<Vec<Edge>> {
    let config = SparsifierConfig {
        edge_budget_factor: budget,
        ..config(epsilon, true)
    };
    let sparsifier = AdaptiveGeoSpar::build(&SparseGraph::from_edges(edges), config)?;
    Ok(sparsifier.sparsifier_graph().edges().collect())
}
