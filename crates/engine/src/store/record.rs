//! One distinct hyperedge, in 48 bytes.

use bytemuck::Zeroable;

use super::sum::Sum;
use crate::{Hyperedge, Vertex, memory};

/// Vertices that fit in the record itself, so that reading a small hyperedge is one cache miss.
pub(super) const INLINE: usize = 6;

/// A tail and a head, with the summed weight of all ids that name them.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Record {
    pub(super) weight: Sum,
    /// The pins; or, if they are spilled, the halves of their start and then the three bounds.
    words: [u32; INLINE],
    /// A byte each for the end of the tail, and the start and end of the head. An undirected hyperedge is stored
    /// once. 0 if the pins are spilled. It is one word because reading bytes that were just written singly stalls the
    /// processor.
    bounds: u32,
    /// How many live ids name it. 0 means a free slot.
    pub(super) copies: u32,
}

impl Record {
    /// The pins that a hyperedge needs in the spill buffer.
    #[inline]
    pub(super) fn spilled(edge: Hyperedge<'_>) -> [&[Vertex]; 2] {
        let Hyperedge { tail, head, .. } = edge;
        if tail.len() + head.len() <= INLINE {
            return [&[], &[]];
        }
        match (edge.is_undirected(), tail.len() <= INLINE) {
            (true, true) => [&[], &[]],
            (true, false) => [tail, &[]],
            (false, _) => [tail, head],
        }
    }

    /// Becomes a record of weight 0. What [`spilled`](Self::spilled) returns must be at `spill_start`.
    ///
    /// It writes straight into the record: copying one that was just put together stalls the processor.
    #[inline(always)]
    pub(super) fn reset(&mut self, edge: Hyperedge<'_>, spill_start: usize) {
        let Hyperedge { tail, head, .. } = edge;
        let once = tail.len() + head.len() > INLINE && edge.is_undirected();
        let head_start = if once { 0 } else { tail.len() };
        let bounds = [tail.len(), head_start, head_start + head.len()];
        *self = Self::zeroed();
        if bounds[2] <= INLINE {
            each_of(tail, |at, vertex| self.words[at] = vertex);
            each_of(head, |at, vertex| self.words[head_start + at] = vertex);
            self.bounds = (bounds[0] | bounds[1] << 8 | bounds[2] << 16) as u32;
        } else {
            self.words[2..5].copy_from_slice(&bounds.map(|bound| bound as u32));
            self.move_to(spill_start);
        }
    }

    /// The tail and the head.
    #[inline(always)]
    pub(super) fn sides<'a>(&'a self, spill: &'a [Vertex]) -> (&'a [Vertex], &'a [Vertex]) {
        let (pins, bounds) = if self.bounds == 0 {
            let [.., tail_end, head_start, head_end, _] = self.words.map(|word| word as usize);
            (self.spilled_pins(spill), [tail_end, head_start, head_end])
        } else {
            (
                &self.words[..],
                [0, 8, 16].map(|shift| usize::from((self.bounds >> shift) as u8)),
            )
        };
        (&pins[..bounds[0]], &pins[bounds[1]..bounds[2]])
    }

    /// This record's part of the spill buffer.
    #[inline]
    pub(super) fn spilled_pins<'a>(&self, spill: &'a [Vertex]) -> &'a [Vertex] {
        if self.bounds != 0 {
            return &[];
        }
        let start = self.spill_start();
        &spill[start..start + self.words[4] as usize]
    }

    /// Where that part starts, if it has one.
    #[inline]
    pub(super) fn start_in_spill(&self) -> Option<usize> {
        (self.bounds == 0).then(|| self.spill_start())
    }

    /// Starts loading the spilled pins.
    #[inline(always)]
    pub(super) fn prefetch_pins(&self, spill: &[Vertex]) {
        let start = if self.bounds == 0 {
            self.spill_start()
        } else {
            0
        };
        memory::prefetch(spill, start);
        memory::prefetch(spill, start + 12);
    }

    #[inline(always)]
    fn spill_start(&self) -> usize {
        (u64::from(self.words[1]) << 32 | u64::from(self.words[0])) as usize
    }

    /// Points at a new copy of the spilled pins, if there are any.
    pub(super) fn move_to(&mut self, spill_start: usize) {
        if self.bounds == 0 {
            self.words[0] = spill_start as u32;
            self.words[1] = (spill_start as u64 >> 32) as u32;
        }
    }
}

/// Visits the positions and vertices of a side. Small sides are unrolled by hand, because the compiler prepares its
/// loop for long ones, and that is several times slower on them.
#[inline(always)]
fn each_of(side: &[Vertex], mut visit: impl FnMut(usize, Vertex)) {
    match *side {
        [a] => visit(0, a),
        [a, b] => {
            visit(0, a);
            visit(1, b);
        }
        [a, b, c] => {
            visit(0, a);
            visit(1, b);
            visit(2, c);
        }
        _ => side.iter().enumerate().for_each(|(at, &v)| visit(at, v)),
    }
}
