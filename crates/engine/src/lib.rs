//! Parallel batch-dynamic spectral sparsifiers of directed hypergraphs.

mod config;
mod error;
mod generate;
mod hypergraph;
mod id;

pub use config::{Config, Guarantee, Method};
pub use error::{Defect, Error};
pub use generate::{Family, Generator};
pub use hypergraph::{Hyperedge, Hypergraph, Vertex};
pub use id::{EdgeId, EdgeIds};

/// The largest weight that a sparsifier accepts. Sums and reweighting then stay finite.
pub const MAX_WEIGHT: f64 = 1e280;
