//! The Hypergraph Interchange Format, and the JSON of Hypergraphx, which holds the same things.

mod document;
mod hypergraphx;
mod json;
mod read;
mod write;

pub(crate) use hypergraphx::read_hypergraphx;
pub(crate) use read::read;
pub(crate) use write::write;
