//! One-shot sparsification, energies, the error search and the solvers, all by vertex number.

use hypersparsify_analysis::{self as analysis, Search, Stopping};
use hypersparsify_engine::{Config, Error, Hypergraph, Sparsifier, Vertex};
use hypersparsify_formats as formats;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::hypergraph::{Content, Labelled, first_appearances, renumber};
use crate::settings::Settings;
use crate::threads::{Threads, run};

/// `keep` reports an error that `sparsify` does not return, so its search may as well be idle.
const IDLE_EFFORT: f64 = 1e-9;

/// Returns the sparsifier, and why it misses `keep` if it does. An `effort` asks for `fit`.
#[pyfunction]
pub(crate) fn sparsify(
    py: Python<'_>,
    full: &Labelled,
    settings: &Settings,
    keep: Option<f64>,
    effort: Option<f64>,
    threads: Threads,
) -> PyResult<(Labelled, Option<String>)> {
    let (content, miss) = run(py, threads, || {
        let build = |edges: &Hypergraph| build(edges, &settings.0, keep, effort);
        let (sparse, miss) = in_file_order(full.edges(), build)?;
        let content = match &full.content {
            Content::Plain(_) => Content::Plain(sparse),
            Content::File(file) => Content::File(file.clone().with_sparsifier(sparse)?.into()),
        };
        Ok::<_, formats::Error>((content, miss))
    })?
    .or_raise()?;
    let vertices = full.vertices.clone_ref(py);
    Ok((Labelled { content, vertices }, miss))
}

type Built = Result<(Hypergraph, Option<String>), Error>;

fn build(full: &Hypergraph, config: &Config, keep: Option<f64>, effort: Option<f64>) -> Built {
    let search = Search::default().seed(config.seed);
    let tuned = match (keep, effort) {
        (Some(share), _) => {
            let search = search.effort(IDLE_EFFORT).certify(false);
            analysis::keep(full, config, share, &search)?
        }
        (None, Some(effort)) => analysis::fit(full, config, &search.effort(effort))?,
        (None, None) => {
            let mut sparsifier = Sparsifier::new(config.clone())?;
            sparsifier.insert_batch(full)?;
            return Ok((sparsifier.sparsifier(), None));
        }
    };
    Ok((tuned.sparsifier, tuned.miss.map(|miss| miss.to_string())))
}

/// Builds under the numbers that the command would give `edges`. Only an earlier result has others.
fn in_file_order(edges: &Hypergraph, build: impl Fn(&Hypergraph) -> Built) -> Built {
    let order = first_appearances(edges);
    if order.iter().zip(0..).all(|(&old, new)| old == new) {
        return build(edges);
    }
    let mut numbers = vec![0; edges.vertex_bound()];
    for (&old, new) in order.iter().zip(0..) {
        numbers[old as usize] = new;
    }
    let (sparse, miss) = build(&renumber(edges, |old| numbers[old as usize])?)?;
    Ok((renumber(&sparse, |new| order[new as usize])?, miss))
}

#[pyfunction]
pub(crate) fn energy(hypergraph: &Labelled, x: PyReadonlyArray1<'_, f64>) -> PyResult<f64> {
    let (py, x) = (x.py(), x.as_slice()?);
    run(py, None, || analysis::energy(hypergraph.edges(), x))?.or_raise()
}

#[pyfunction]
pub(crate) fn cut(py: Python<'_>, hypergraph: &Labelled, side: Vec<Vertex>) -> PyResult<f64> {
    run(py, None, || analysis::cut(hypergraph.edges(), &side))
}

/// The two bounds, the witness's entries, and its two energies.
type Verified = (f64, Option<f64>, Vec<(Vertex, f64)>, f64, f64);

#[pyfunction]
pub(crate) fn verify(
    py: Python<'_>,
    full: &Labelled,
    sparse: &Labelled,
    effort: f64,
    seed: u64,
    certify: bool,
    threads: Threads,
) -> PyResult<Verified> {
    let search = Search::default().effort(effort).seed(seed).certify(certify);
    let verify = || analysis::verify(full.edges(), sparse.edges(), &search);
    let found = run(py, threads, verify)?.or_raise()?;
    let x = found.witness;
    Ok((found.lower, found.upper, x.values, x.full, x.sparse))
}

/// The scores, labels, objective, gap, iterations, and whether they converged.
type Propagated = (Vec<Vec<f64>>, Vec<Option<u32>>, f64, f64, usize, bool);

#[pyfunction]
pub(crate) fn propagate_labels(
    py: Python<'_>,
    hypergraph: &Labelled,
    fixed: Vec<(Vertex, u32)>,
    tolerance: f64,
    max_iterations: usize,
    threads: Threads,
) -> PyResult<Propagated> {
    let stopping = Stopping::default().tolerance(tolerance);
    let stopping = stopping.max_iterations(max_iterations);
    let solve = || analysis::propagate_labels(hypergraph.edges(), &fixed, &stopping);
    let found = run(py, threads, solve)?.or_raise()?;
    Ok((
        found.scores,
        found.labels,
        found.objective,
        found.gap,
        found.iterations,
        found.converged,
    ))
}

#[pyfunction]
pub(crate) fn min_cut(
    py: Python<'_>,
    hypergraph: &Labelled,
    sources: Vec<Vertex>,
    sinks: Vec<Vertex>,
) -> PyResult<(f64, Vec<Vertex>)> {
    let solve = || analysis::min_cut(hypergraph.edges(), &sources, &sinks);
    let found = run(py, None, solve)?.or_raise()?;
    Ok((found.weight, found.source_side))
}
