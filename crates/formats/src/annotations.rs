//! What a file says beyond the hypergraph, kept so that HIF can be written back whole.

use std::collections::BTreeMap;

use compact_str::CompactString;
use hypersparsify_engine::Vertex;

/// JSON text, exactly as it was read.
pub(crate) type Json = Box<str>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Annotations {
    pub(crate) network_type: Option<&'static str>,
    pub(crate) metadata: Option<Json>,
    pub(crate) vertices: BTreeMap<Vertex, Note>,
    /// By hyperedge. It may end early.
    pub(crate) edges: Vec<EdgeNote>,
    /// Hyperedges that the energy cannot use, and that the hypergraph therefore lacks.
    pub(crate) unusable: Vec<Unusable>,
    /// Why the times among the attributes did not become the hyperedges' times.
    pub(crate) unreadable_times: Option<String>,
}

/// The weight and the attributes of a vertex or an incidence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Note {
    pub(crate) weight: Option<CompactString>,
    pub(crate) attrs: Option<Json>,
}

impl Note {
    pub(crate) fn is_empty(&self) -> bool {
        self.weight.is_none() && self.attrs.is_none()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeNote {
    pub(crate) attrs: Option<Json>,
    /// All of its incidences, if any of them says more than its tail and head do.
    pub(crate) incidences: Box<[Incidence]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Incidence {
    pub(crate) vertex: Vertex,
    pub(crate) side: Option<Side>,
    pub(crate) note: Note,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Tail,
    Head,
}

impl Side {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Tail => "tail",
            Self::Head => "head",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Unusable {
    /// The key of its id.
    pub(crate) id: CompactString,
    pub(crate) note: Note,
    pub(crate) incidences: Box<[Incidence]>,
}

impl Annotations {
    /// Whether anything would be lost in a format that holds only hyperedges.
    pub(crate) fn has_attributes(&self) -> bool {
        self.metadata.is_some()
            || self.vertices.values().any(|note| note.attrs.is_some())
            || self
                .edges
                .iter()
                .any(|edge| edge.attrs.is_some() || !edge.incidences.is_empty())
    }
}
