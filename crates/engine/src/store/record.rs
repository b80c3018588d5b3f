//! The distinct hyperedges, in one flat array of records.
//!
//! A record is a [`Header`] and room for some pins, so that reading a hyperedge is one cache miss. All records have
//! the same room, their [*width*](super::width). A larger hyperedge is *spilled*: its pins are in a separate buffer,
//! after the lengths of its sides, and its record says where. The pins of an undirected hyperedge are stored once.

use bytemuck::{Pod, Zeroable};

use super::slot::Slot;
use super::sum::Sum;
use crate::{Hyperedge, Vertex, memory, par};

/// The words of a header.
const HEADER: usize = size_of::<Header>() / size_of::<u64>();

/// The `stored` pins of a spilled hyperedge. No record is that wide.
const SPILLED: u16 = u16::MAX;

/// What a spilled hyperedge takes beside its pins.
pub(super) const LENGTHS: usize = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// Of all ids that name the hyperedge.
    pub(super) weight: Sum,
    /// How many live ids name it. 0 means a free slot.
    pub(super) copies: u32,
    /// The pins of the tail, and all that are in the record. The two are equal for an undirected hyperedge.
    tail: u16,
    stored: u16,
}

/// How many pins of a hyperedge are stored.
#[inline(always)]
pub(super) fn stored_pins(edge: Hyperedge<'_>) -> usize {
    edge.tail.len() + edge.head_if_directed().len()
}

/// The room that a hyperedge takes in the spill buffer, if records have this width.
#[inline(always)]
pub(super) fn spill_len(edge: Hyperedge<'_>, width: usize) -> usize {
    match stored_pins(edge) {
        pins if pins > width => LENGTHS + pins,
        _ => 0,
    }
}

/// Appends a hyperedge to a spill buffer.
#[inline]
pub(super) fn spill(edge: Hyperedge<'_>, buffer: &mut Vec<Vertex>) {
    let head = edge.head_if_directed();
    buffer.extend([edge.tail.len() as u32, head.len() as u32]);
    buffer.extend_from_slice(edge.tail);
    buffer.extend_from_slice(head);
}

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) header: &'a Header,
    room: &'a [u64],
}

impl<'a> Record<'a> {
    #[inline(always)]
    fn new(words: &'a [u64]) -> Self {
        let (header, room) = words.split_first_chunk::<HEADER>().expect("a whole record");
        Self {
            header: bytemuck::cast_ref(header),
            room,
        }
    }

    /// The hyperedge, with its summed weight.
    #[inline(always)]
    pub(super) fn edge(self, spill: &'a [Vertex]) -> Hyperedge<'a> {
        let inline = bytemuck::cast_slice(self.room).get(..self.header.stored.into());
        let (tail, head) = match inline {
            Some(pins) => pins.split_at(self.header.tail.into()),
            None => {
                let spilled = self.spilled(spill);
                spilled[LENGTHS..].split_at(spilled[0] as usize)
            }
        };
        Hyperedge {
            tail,
            head: if head.is_empty() { tail } else { head },
            weight: self.header.weight.value,
        }
    }

    /// Where its part of the spill buffer starts, if it has one.
    #[inline(always)]
    pub(super) fn start_in_spill(self) -> Option<usize> {
        (self.header.stored == SPILLED).then(|| self.room[0] as usize)
    }

    /// Its part of the spill buffer.
    #[inline(always)]
    pub(super) fn spilled(self, spill: &'a [Vertex]) -> &'a [Vertex] {
        self.start_in_spill().map_or(&[], |start| {
            let own = &spill[start..];
            &own[..LENGTHS + own[0] as usize + own[1] as usize]
        })
    }

    /// Starts loading the spilled pins, without a branch on whether there are any.
    #[inline(always)]
    pub(super) fn prefetch_pins(self, spill: &[Vertex]) {
        let start = self.room[0] as usize * usize::from(self.header.stored == SPILLED);
        memory::prefetch(spill, start);
        // A typical spilled hyperedge ends about here, which may be in the next cache line.
        memory::prefetch(spill, start + LENGTHS + 9);
    }
}

pub(super) struct RecordMut<'a> {
    pub(super) header: &'a mut Header,
    room: &'a mut [u64],
}

impl<'a> RecordMut<'a> {
    #[inline(always)]
    pub(super) fn new(words: &'a mut [u64]) -> Self {
        let (header, room) = words
            .split_first_chunk_mut::<HEADER>()
            .expect("a whole record");
        Self {
            header: bytemuck::cast_mut(header),
            room,
        }
    }

    #[inline(always)]
    pub(super) fn read(&self) -> Record<'_> {
        Record {
            header: self.header,
            room: self.room,
        }
    }

    /// Turns a free slot into that of a hyperedge with one id. The rest is as in [`set_sides`](Self::set_sides).
    #[inline(always)]
    pub(super) fn fill(&mut self, edge: Hyperedge<'_>, next_spilled: &mut usize) {
        (self.header.weight, self.header.copies) = (Sum::of(edge.weight), 1);
        self.set_sides(edge, next_spilled);
    }

    /// Takes the sides of a hyperedge. If that must be [spilled](spill), it is at `next_spilled`, which moves past it.
    #[inline(always)]
    pub(super) fn set_sides(&mut self, edge: Hyperedge<'_>, next_spilled: &mut usize) {
        let stored = stored_pins(edge);
        let Some(pins) = bytemuck::cast_slice_mut(self.room).get_mut(..stored) else {
            self.move_to(*next_spilled);
            *next_spilled += LENGTHS + stored;
            return;
        };
        let (tail, head) = pins.split_at_mut(edge.tail.len());
        copy_few(tail, edge.tail);
        copy_few(head, &edge.head[..head.len()]);
        (self.header.tail, self.header.stored) = (edge.tail.len() as u16, stored as u16);
    }

    /// Points at a hyperedge in the spill buffer.
    #[inline(always)]
    pub(super) fn move_to(&mut self, spill_start: usize) {
        (self.header.stored, self.room[0]) = (SPILLED, spill_start as u64);
    }
}

/// Copies a short side as two parts that may overlap. That takes less than a call or a loop.
#[inline(always)]
fn copy_few(target: &mut [Vertex], side: &[Vertex]) {
    #[inline(always)]
    fn ends<const N: usize>(target: &mut [Vertex], side: &[Vertex]) {
        for start in [0, side.len() - N] {
            let part: [Vertex; N] = std::array::from_fn(|at| side[start + at]);
            (0..N).for_each(|at| target[start + at] = part[at]);
        }
    }
    match side.len() {
        0 => {}
        1 => target[0] = side[0],
        2..=4 => ends::<2>(target, side),
        5..=8 => ends::<4>(target, side),
        _ => target.copy_from_slice(side),
    }
}

#[derive(Clone)]
pub(super) struct Records {
    words: Vec<u64>,
    /// The words of one record, and the number of records.
    stride: usize,
    len: usize,
}

impl Records {
    /// So many free slots. The width must be even.
    pub(super) fn new(width: usize, len: usize) -> Self {
        let mut records = Self {
            words: Vec::new(),
            stride: HEADER + width / 2,
            len: 0,
        };
        records.grow(len);
        records
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The pins that fit in a record.
    #[inline]
    pub(super) fn width(&self) -> usize {
        2 * (self.stride - HEADER)
    }

    /// Adds free slots up to `len`.
    #[inline]
    pub(super) fn grow(&mut self, len: usize) {
        self.len = self.len.max(len);
        par::grow(&mut self.words, len * self.stride);
    }

    pub(super) fn pages_ahead(&self, more: usize) -> memory::Pages {
        memory::Pages::ahead_of(&self.words, more * self.stride)
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Record<'_> {
        Record::new(&self.words[slot as usize * self.stride..][..self.stride])
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, slot: Slot) -> RecordMut<'_> {
        RecordMut::new(&mut self.words[slot as usize * self.stride..][..self.stride])
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch(&self.words, slot as usize * self.stride, self.stride);
    }

    /// The result of `body` for each chunk of `grain` records, which it gets with the first slot.
    pub(super) fn map_chunks_mut<R: Send>(
        &mut self,
        grain: usize,
        body: impl Fn(Slot, Window<'_>) -> R + Sync,
    ) -> Vec<R> {
        let stride = self.stride;
        par::map_chunks_mut(&mut self.words, grain * stride, |start, words| {
            let first = (start / stride) as Slot;
            body(first, Window::new(first, words, stride))
        })
    }

    /// The result of `body` for each stretch between two ascending `borders`, which it gets with its number. The body
    /// charges its own cost.
    pub(super) fn map_stretches_mut<R: Send>(
        &mut self,
        borders: &[Slot],
        body: impl Fn(usize, Window<'_>) -> R + Sync,
    ) -> Vec<R> {
        let stride = self.stride;
        let starts = par::tabulate(borders.len(), |at| borders[at] as usize * stride);
        par::map_segments_mut(&mut self.words[starts[0]..], &starts, |number, words| {
            body(number, Window::new(borders[number], words, stride))
        })
    }

    /// [`par::update_sorted`] for updates that ascend by slot.
    pub(super) fn update_sorted<U: Sync, R: Send>(
        &mut self,
        updates: &[U],
        slot: impl Fn(&U) -> Slot + Sync,
        body: impl Fn(Window<'_>, &[U]) -> R + Sync,
    ) -> Vec<R> {
        let stride = self.stride;
        let index = |update: &U| slot(update) as usize * stride;
        par::update_sorted(&mut self.words, updates, index, |words, updates| {
            let (start, words) = words.into_parts();
            body(
                Window::new((start / stride) as Slot, words, stride),
                updates,
            )
        })
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.words)
    }
}

/// The records that one task may write.
pub(super) struct Window<'a> {
    first: Slot,
    words: &'a mut [u64],
    stride: usize,
}

impl<'a> Window<'a> {
    fn new(first: Slot, words: &'a mut [u64], stride: usize) -> Self {
        Self {
            first,
            words,
            stride,
        }
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, slot: Slot) -> RecordMut<'_> {
        RecordMut::new(&mut self.words[(slot - self.first) as usize * self.stride..][..self.stride])
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = RecordMut<'_>> {
        self.words.chunks_exact_mut(self.stride).map(RecordMut::new)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: Slot) {
        let start = (slot - self.first) as usize * self.stride;
        prefetch(self.words, start, self.stride);
    }
}

/// Starts loading both ends of a record.
#[inline(always)]
fn prefetch(words: &[u64], start: usize, stride: usize) {
    memory::prefetch(words, start);
    memory::prefetch(words, start + stride - 1);
}
