//! Hyperedges from and to NumPy's offset and index arrays.
//!
//! The interpreter is needed once for each integer that is new, never for each pin.

use foldhash::HashMap;
use hypersparsify_engine::{Hyperedge, Hypergraph, Vertex};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rayon::prelude::*;

use crate::error::OrRaise;
use crate::labels::Labels;
use crate::threads::{Threads, run};

const UNKNOWN: Vertex = Vertex::MAX;
/// Seen in this batch, and not yet numbered.
const NOTED: Vertex = Vertex::MAX - 1;
/// Integers below this are looked up in an array, of at most 32 MB.
const DENSE: i64 = 1 << 23;
/// Entries that one task converts.
const PIECE: usize = 1 << 16;

/// The vertices of integers.
#[derive(Default)]
pub(crate) struct Integers {
    dense: Vec<Vertex>,
    sparse: HashMap<i64, Vertex>,
}

impl Integers {
    #[inline]
    fn get(&self, integer: i64) -> Vertex {
        let dense = usize::try_from(integer).ok();
        let found = dense.and_then(|at| self.dense.get(at));
        *found
            .or_else(|| self.sparse.get(&integer))
            .unwrap_or(&UNKNOWN)
    }

    fn set(&mut self, integer: i64, vertex: Vertex) {
        if (0..DENSE).contains(&integer) {
            let at = integer as usize;
            self.dense.resize(self.dense.len().max(at + 1), UNKNOWN);
            self.dense[at] = vertex;
        } else {
            self.sparse.insert(integer, vertex);
        }
    }
}

type Indices<'py> = PyReadonlyArray1<'py, i64>;

/// The fields of `Arrays`, as `_arrays.py` has cast them.
#[derive(FromPyObject)]
pub(crate) struct Arrays<'py>(
    Indices<'py>,
    Indices<'py>,
    Indices<'py>,
    Indices<'py>,
    PyReadonlyArray1<'py, f64>,
    Option<Bound<'py, PyTuple>>,
);

impl Arrays<'_> {
    pub(crate) fn encode(&self, labels: &mut Labels, threads: Threads) -> PyResult<Hypergraph> {
        let Self(tail_offsets, tails, head_offsets, heads, weights, names) = self;
        let (py, weights) = (weights.py(), weights.as_slice()?);
        let offsets = [tail_offsets.as_slice()?, head_offsets.as_slice()?];
        let pins = [tails.as_slice()?, heads.as_slice()?];
        // Indices into `names` mean something in this batch alone.
        let mut integers = match names {
            Some(_) => Integers::default(),
            None => std::mem::take(&mut labels.integers),
        };
        let (offsets, unknown) = run(py, threads, || {
            let offsets = [
                unsigned("tail_offsets", offsets[0])?,
                unsigned("head_offsets", offsets[1])?,
            ];
            let unknown = note_unknown(&offsets, pins, &mut integers);
            PyResult::Ok((offsets, unknown))
        })??;
        for (item, integer) in unknown {
            let label = match names {
                Some(names) => name(names, item, integer)?,
                None => integer.into_pyobject(py)?.into_any(),
            };
            let vertex = labels.intern(&label);
            integers.set(integer, crate::source::at(py, item, vertex)?);
        }
        let edges = run(py, threads, || {
            let [tails, heads] = pins.map(|pins| convert(pins, |pin| integers.get(pin)));
            // Another thread may write to the arrays, so what is checked must be a copy.
            let weights = weights.to_vec();
            let sound = |pins: &[Vertex]| pins.iter().copied().max() < Some(NOTED);
            Hypergraph::from_arrays(&offsets[0], &tails, &offsets[1], &heads, &weights)
                .map(|edges| (sound(&tails) && sound(&heads)).then_some(edges))
        })?;
        if names.is_none() {
            labels.integers = integers;
        }
        let changed = || PyValueError::new_err("the arrays were changed while they were read");
        edges.or_raise()?.ok_or_else(changed)
    }
}

fn convert<T: Send>(values: &[i64], each: impl Fn(i64) -> T + Sync) -> Vec<T> {
    let values = values.par_iter().with_min_len(PIECE);
    values.map(|&value| each(value)).collect()
}

fn unsigned(name: &str, offsets: &[i64]) -> PyResult<Vec<usize>> {
    match offsets.iter().position(|&offset| offset < 0) {
        Some(at) => Err(PyValueError::new_err(format!(
            "{name} must not be negative, but is {} at entry {at}",
            offsets[at]
        ))),
        None => Ok(convert(offsets, |offset| offset as usize)),
    }
}

/// The integers with no vertex yet, in order of first appearance, each with its first hyperedge.
fn note_unknown(
    offsets: &[Vec<usize>; 2],
    pins: [&[i64]; 2],
    integers: &mut Integers,
) -> Vec<(usize, i64)> {
    let mut unknown = Vec::new();
    let rows = offsets[0].windows(2).zip(offsets[1].windows(2));
    for (item, (tail, head)) in rows.enumerate() {
        for (pins, ends) in [(pins[0], tail), (pins[1], head)] {
            // The engine reports offsets that do not fit.
            let Some(side) = pins.get(ends[0]..ends[1]) else {
                return unknown;
            };
            for &pin in side {
                if integers.get(pin) == UNKNOWN {
                    integers.set(pin, NOTED);
                    unknown.push((item, pin));
                }
            }
        }
    }
    unknown
}

fn name<'py>(names: &Bound<'py, PyTuple>, item: usize, index: i64) -> PyResult<Bound<'py, PyAny>> {
    match usize::try_from(index) {
        Ok(index) if index < names.len() => names.get_item(index),
        _ => Err(PyValueError::new_err(format!(
            "hyperedge {item}: the index {index} is outside the {} labels",
            names.len()
        ))),
    }
}

/// The offsets and vertex numbers of the tails, those of the heads, and the weights.
pub(crate) fn decode<'py>(py: Python<'py>, edges: &Hypergraph) -> PyResult<Bound<'py, PyTuple>> {
    let rows = |side: fn(Hyperedge<'_>) -> &[Vertex]| {
        let (mut offsets, mut pins) = (vec![0], Vec::new());
        for edge in edges.iter() {
            pins.extend(side(edge).iter().map(|&vertex| i64::from(vertex)));
            offsets.push(pins.len() as i64);
        }
        [offsets, pins]
    };
    let (tails, heads, weights) = py.detach(|| {
        let weights: Vec<f64> = edges.iter().map(|edge| edge.weight).collect();
        (rows(|edge| edge.tail), rows(|edge| edge.head), weights)
    });
    let [[a, b], [c, d]] = [tails, heads].map(|rows| rows.map(|array| array.into_pyarray(py)));
    (a, b, c, d, weights.into_pyarray(py)).into_pyobject(py)
}
