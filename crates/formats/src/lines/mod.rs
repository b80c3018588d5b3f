//! The line formats `.edges` and `.updates`, parsed and written in parallel.
//!
//! A block of lines is cut into pieces, which threads parse into *codes*. A thread knows nothing
//! of the other pieces, so one sequential pass then turns the codes into vertex numbers by first appearance.

mod block;
mod classes;
mod codes;
mod digits;
mod ids;
mod lexer;
mod piece;
mod read;
mod word;
mod write;

pub(crate) use block::Block;
pub(crate) use classes::read_classes;
pub(crate) use codes::{Coder, Numbering};
pub use ids::{live_id, unknown_id};
pub(crate) use piece::{Grammar, Kind, Piece, Step};
pub use read::presort;
pub(crate) use read::{push_sorted, read_edges, read_updates};
pub(crate) use write::{push_hyperedge, spellings, write_edges, write_updates};
