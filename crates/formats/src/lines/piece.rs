//! The lines that one task has parsed, in flat buffers.

use crate::index::Tag;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grammar {
    /// `.edges`, for its hyperedges alone.
    Edges,
    /// `.edges`, as a stream of insertions.
    Insertions,
    Updates,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Insert,
    Delete,
    Commit,
}

/// One update of a stream.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) kind: Kind,
    /// Lines before it in its piece.
    pub(crate) line: u32,
    /// A hash of its text, by which a resumed replay knows its input.
    pub(crate) digest: u32,
    /// The tag of its id, if it has one.
    pub(crate) tag: Tag,
    /// Where the key of that id ends among those of its piece.
    pub(crate) id_end: u32,
}

#[derive(Default)]
pub(crate) struct Piece {
    pub(crate) first_line: u64,
    pub(crate) lines: u32,
    pub(crate) codes: Vec<u32>,
    /// Where each tail and head ends in `codes`. An undirected hyperedge has no head of its own.
    pub(crate) ends: Vec<[u32; 2]>,
    pub(crate) weights: Vec<f64>,
    /// By hyperedge, or empty.
    pub(crate) times: Vec<i128>,
    pub(crate) steps: Vec<Step>,
    /// The keys of the steps' ids, one after the other.
    pub(crate) ids: String,
}

impl Piece {
    /// The key of a step's id, which is empty if it has none.
    #[inline]
    pub(crate) fn id(&self, step: usize) -> &str {
        let start = step
            .checked_sub(1)
            .map_or(0, |last| self.steps[last].id_end);
        &self.ids[start as usize..self.steps[step].id_end as usize]
    }

    /// The codes of a hyperedge, and how many of them are its tail.
    #[inline]
    pub(crate) fn pins(&self, edge: usize) -> (&[u32], usize) {
        let (start, [middle, end]) = (self.start_of(edge), self.ends[edge]);
        (&self.codes[start..end as usize], middle as usize - start)
    }

    /// Where a hyperedge's codes start.
    #[inline]
    pub(crate) fn start_of(&self, edge: usize) -> usize {
        edge.checked_sub(1)
            .map_or(0, |last| self.ends[last][1] as usize)
    }

    /// The tail and the head in what [`pins`](Self::pins) gave.
    #[inline]
    pub(crate) fn sides(pins: &[u32], tail: usize) -> (&[u32], &[u32]) {
        if tail == pins.len() {
            (pins, pins)
        } else {
            pins.split_at(tail)
        }
    }
}
