//! The format of the partitioner hMETIS: undirected, with vertices from 1 and whole weights.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::Plan;

/// Starts the comments that give a vertex number its label, when the labels are not those numbers.
const LABEL_COMMENT: &str = "% hypersparsify label ";
