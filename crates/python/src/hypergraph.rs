//! A hypergraph that never changes, with a label for each vertex.

use hypersparsify_engine::{Error, Hypergraph, Vertex};
use hypersparsify_formats::Dataset;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTraverseError, PyVisit};

use crate::error::OrRaise;
use crate::labels::Labels;
use crate::threads::Threads;
use crate::{arrays, files, source};

pub(crate) type Edge<'py> = (Bound<'py, PyTuple>, Bound<'py, PyTuple>, f64);

pub(crate) enum Content {
    Plain(Hypergraph),
    /// With the ids, times and attributes of a file, which writing gives back.
    File(Box<Dataset>),
}

#[pyclass(frozen, name = "Hypergraph", module = "hypersparsify._native")]
pub(crate) struct Labelled {
    pub(crate) content: Content,
    /// The labels, by vertex number.
    #[pyo3(get)]
    pub(crate) vertices: Py<PyTuple>,
}

impl Labelled {
    pub(crate) fn edges(&self) -> &Hypergraph {
        match &self.content {
            Content::Plain(edges) => edges,
            Content::File(dataset) => dataset.hypergraph(),
        }
    }

    /// Takes from `labels` just what `edges` needs, and keeps the order of vertices and hyperedges.
    pub(crate) fn excerpt(py: Python<'_>, edges: &Hypergraph, labels: &Labels) -> PyResult<Self> {
        let (vertices, edges) = py.detach(|| {
            let vertices = used(edges);
            let rank = |vertex| vertices.partition_point(|&other| other < vertex) as Vertex;
            let edges = renumber(edges, rank);
            (vertices, edges)
        });
        Ok(Self {
            content: Content::Plain(edges.or_raise()?),
            vertices: labels.tuple(py, &vertices)?.unbind(),
        })
    }
}

#[pymethods]
impl Labelled {
    /// Numbers the labels in `first`, then those of `source`, then those in `last`.
    #[new]
    fn new(
        source: &Bound<'_, PyAny>,
        first: &Bound<'_, PyTuple>,
        last: &Bound<'_, PyTuple>,
        threads: Threads,
    ) -> PyResult<Self> {
        let intern = |labels: &mut Labels, all: &Bound<'_, PyTuple>| {
            let mut all = all.iter();
            all.try_for_each(|label| labels.intern(&label).map(drop))
        };
        let mut labels = Labels::new(source.py());
        intern(&mut labels, first)?;
        let edges = source::encode(source, &mut labels, threads)?;
        intern(&mut labels, last)?;
        Ok(Self {
            content: Content::Plain(edges),
            vertices: labels.all(source.py())?.unbind(),
        })
    }

    fn __len__(&self) -> usize {
        self.edges().len()
    }

    fn edge<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Edge<'py>> {
        if index >= self.edges().len() {
            return Err(PyIndexError::new_err("no such hyperedge"));
        }
        let (edge, labels) = (self.edges().edge(index), self.vertices.bind(py));
        let side = |side: &[Vertex]| {
            let side = side.iter().map(|&vertex| labels.get_item(vertex as usize));
            PyTuple::new(py, side.collect::<PyResult<Vec<_>>>()?)
        };
        Ok((side(edge.tail)?, side(edge.head)?, edge.weight))
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        arrays::decode(py, self.edges())
    }

    /// The ids that the file gave its hyperedges, if any.
    fn ids<'py>(&self, py: Python<'py>) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
        let Content::File(dataset) = &self.content else {
            return Ok(None);
        };
        let id = |index| Some(files::object(py, dataset.id(index)?));
        let ids: Option<Vec<_>> = (0..self.edges().len()).map(id).collect();
        ids.map(|ids| ids.into_iter().collect()).transpose()
    }

    /// The vertices whose values can change the energy.
    fn relevant(&self, py: Python<'_>) -> Vec<Vertex> {
        py.detach(|| {
            let edges = self.edges().iter().filter(|edge| edge.weight > 0.0);
            let edges = edges.filter(|edge| edge.tail.len() > 1 || edge.tail != edge.head);
            distinct(edges.flat_map(|edge| [edge.tail, edge.head]))
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.vertices)
    }
}

fn distinct<'a>(sides: impl Iterator<Item = &'a [Vertex]>) -> Vec<Vertex> {
    let mut seen = foldhash::HashSet::default();
    let vertices = sides.flatten().copied();
    vertices.filter(|&vertex| seen.insert(vertex)).collect()
}

/// The vertices in the order in which a file of these hyperedges would number them.
pub(crate) fn first_appearances(edges: &Hypergraph) -> Vec<Vertex> {
    distinct(edges.iter().flat_map(|edge| [edge.tail, edge.head]))
}

/// The vertices, ascending. This costs the pins, however high the numbers are.
pub(crate) fn used(edges: &Hypergraph) -> Vec<Vertex> {
    let mut vertices = first_appearances(edges);
    vertices.sort_unstable();
    vertices
}

pub(crate) fn renumber(
    edges: &Hypergraph,
    number: impl Fn(Vertex) -> Vertex,
) -> Result<Hypergraph, Error> {
    let (mut result, mut sides) = (Hypergraph::new(), [Vec::new(), Vec::new()]);
    for edge in edges.iter() {
        for (new, old) in sides.iter_mut().zip([edge.tail, edge.head]) {
            new.clear();
            new.extend(old.iter().map(|&vertex| number(vertex)));
        }
        result.push(&sides[0], &sides[1], edge.weight)?;
    }
    Ok(result)
}
