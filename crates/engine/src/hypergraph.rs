//! Hyperedges in flat buffers: the form of every batch and of every result.

use crate::{Defect, Error, par};

/// A vertex. Any value works, and numbers packed from 0 are the fastest.
pub type Vertex = u32;

/// One more than the largest of these vertices, or 0 if there are none.
#[inline]
pub(crate) fn bound_of(pins: &[Vertex]) -> usize {
    pins.iter()
        .copied()
        .max()
        .map_or(0, |last| last as usize + 1)
}

/// A view of one hyperedge. Each side is non-empty and strictly ascending.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hyperedge<'a> {
    /// The vertices that it leaves.
    pub tail: &'a [Vertex],
    /// The vertices that it enters. Equal to `tail` if it is undirected.
    pub head: &'a [Vertex],
    /// Finite and not negative.
    pub weight: f64,
}

impl<'a> Hyperedge<'a> {
    /// The head, or nothing if that only repeats the tail.
    #[inline(always)]
    pub(crate) fn head_if_directed(&self) -> &'a [Vertex] {
        if self.is_undirected() { &[] } else { self.head }
    }

    #[inline(always)]
    pub(crate) fn is_undirected(&self) -> bool {
        // The store holds an undirected hyperedge once. For a few vertices, a loop is faster than `==`.
        std::ptr::eq(self.tail, self.head)
            || self.tail.first() == self.head.first() && self.tail.iter().eq(self.head)
    }
}

/// A list of weighted, directed hyperedges, which may repeat.
///
/// ```
/// let mut hypergraph = hypersparsify_engine::Hypergraph::new();
/// hypergraph.push(&[4, 1, 4], &[2], 2.5)?;
/// assert_eq!(hypergraph.edge(0).tail, [1, 4]);
/// # Ok::<(), hypersparsify_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hypergraph {
    /// Where each tail and each head ends in `pins`.
    ends: Vec<[usize; 2]>,
    pins: Vec<Vertex>,
    weights: Vec<f64>,
}

impl Hypergraph {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Copies compressed rows, in parallel: hyperedge `i` has the tail
    /// `tails[tail_offsets[i]..tail_offsets[i + 1]]`, and likewise its head.
    ///
    /// ```
    /// # use hypersparsify_engine::*;
    /// let hypergraph = Hypergraph::from_arrays(&[0, 2, 3], &[0, 1, 2], &[0, 1, 2], &[2, 0], &[1.0, 2.5])?;
    /// assert_eq!(hypergraph.edge(1), Hyperedge { tail: &[2], head: &[0], weight: 2.5 });
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Offsets that do not fit the arrays, and whatever [`push`](Self::push) refuses.
    pub fn from_arrays(
        tail_offsets: &[usize],
        tails: &[Vertex],
        head_offsets: &[usize],
        heads: &[Vertex],
        weights: &[f64],
    ) -> Result<Self, Error> {
        check_offsets("tail_offsets", tail_offsets, weights.len(), tails.len())?;
        check_offsets("head_offsets", head_offsets, weights.len(), heads.len())?;
        let tail = |item: usize| &tails[tail_offsets[item]..tail_offsets[item + 1]];
        let head = |item: usize| &heads[head_offsets[item]..head_offsets[item + 1]];
        let check_all = |mut range: std::ops::Range<usize>| {
            range.try_for_each(|item| check(item, tail(item), head(item), weights[item]))
        };
        par::reduce(weights.len(), PIECE, check_all, Result::and)?;
        Ok(Self::build(weights.len(), |item, piece| {
            piece.push_valid(tail(item), head(item), weights[item]);
        }))
    }

    /// Appends a hyperedge. Each side is a set: it is sorted, and repeats are dropped.
    ///
    /// # Errors
    /// An empty side, or a weight that is negative, NaN or infinite.
    #[inline]
    pub fn push(&mut self, tail: &[Vertex], head: &[Vertex], weight: f64) -> Result<(), Error> {
        check(self.len(), tail, head, weight)?;
        self.push_valid(tail, head, weight);
        Ok(())
    }

    /// Appends all hyperedges of `other`.
    pub fn append(&mut self, other: &Self) {
        let base = self.pins.len();
        let shifted = other.ends.iter().map(|ends| ends.map(|end| end + base));
        self.ends.extend(shifted);
        self.pins.extend_from_slice(&other.pins);
        self.weights.extend_from_slice(&other.weights);
    }

    /// Removes all hyperedges and keeps the buffers.
    pub fn clear(&mut self) {
        self.ends.clear();
        self.pins.clear();
        self.weights.clear();
    }

    /// The number of hyperedges.
    #[inline]
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there is no hyperedge.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The hyperedge at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`len`](Self::len), as a slice does.
    #[inline(always)]
    pub fn edge(&self, index: usize) -> Hyperedge<'_> {
        let start = self.start_of(index);
        let [middle, end] = self.ends[index];
        Hyperedge {
            tail: &self.pins[start..middle],
            head: &self.pins[middle..end],
            weight: self.weights[index],
        }
    }

    /// The hyperedges, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Hyperedge<'_>> + Clone {
        (0..self.len()).map(|index| self.edge(index))
    }

    /// One more than the largest vertex, or 0: the length of a vector indexed by vertex.
    pub fn vertex_bound(&self) -> usize {
        bound_of(&self.pins)
    }

    /// The hyperedges from `index` on.
    #[inline(always)]
    pub(crate) fn edges_from(&self, index: usize) -> impl Iterator<Item = Hyperedge<'_>> {
        let mut start = self.start_of(index);
        let each = self.ends[index..].iter().zip(&self.weights[index..]);
        each.map(move |(&[middle, end], &weight)| {
            let (tail, head) = (&self.pins[start..middle], &self.pins[middle..end]);
            start = end;
            Hyperedge { tail, head, weight }
        })
    }

    /// The most pins that one of these hyperedges has, on both sides together.
    #[inline]
    pub(crate) fn most_pins(&self, indices: std::ops::Range<usize>) -> usize {
        let start = self.start_of(indices.start);
        let longer =
            |(most, start): (usize, usize), ends: &[usize; 2]| (most.max(ends[1] - start), ends[1]);
        self.ends[indices].iter().fold((0, start), longer).0
    }

    #[inline(always)]
    fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |last| self.ends[last][1])
    }

    #[inline]
    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline]
    pub(crate) fn pins(&self) -> &[Vertex] {
        &self.pins
    }

    /// Builds `len` hyperedges in parallel. `fill` pushes the one at an index.
    pub(crate) fn build(len: usize, fill: impl Fn(usize, &mut Self) + Sync) -> Self {
        let pieces = par::map_chunks(len, PIECE, |mut range| {
            let mut piece = Self::new();
            piece.ends.reserve_exact(range.len());
            piece.weights.reserve_exact(range.len());
            range
                .next()
                .into_iter()
                .for_each(|first| fill(first, &mut piece));
            piece.pins.reserve(piece.pins.len().min(16) * range.len());
            range.for_each(|item| fill(item, &mut piece));
            piece
        });
        let bases = par::offsets(pieces.len(), |piece| pieces[piece].pins.len());
        let ends = |item: usize| {
            pieces[item / PIECE].ends[item % PIECE].map(|end| end + bases[item / PIECE])
        };
        Self {
            ends: par::tabulate(len, ends),
            pins: par::concat_parts(&pieces, |piece| &piece.pins),
            weights: par::tabulate(len, |item| pieces[item / PIECE].weights[item % PIECE]),
        }
    }

    /// [`push`](Self::push) for a hyperedge that has passed [`check`].
    #[inline]
    pub(crate) fn push_valid(&mut self, tail: &[Vertex], head: &[Vertex], weight: f64) {
        let ends = [self.push_side(tail), self.push_side(head)];
        self.ends.push(ends);
        // Adding zero turns -0.0 into 0.0.
        self.weights.push(weight + 0.0);
    }

    #[inline(always)]
    fn push_side(&mut self, side: &[Vertex]) -> usize {
        let (start, mut last, mut ascends) = (self.pins.len(), -1, true);
        // For a few vertices, one loop is faster than a call to copy them and a loop to check them.
        self.pins.extend(side.iter().map(|&vertex| {
            (last, ascends) = (vertex.into(), ascends & (last < i64::from(vertex)));
            vertex
        }));
        if !ascends {
            self.make_a_set_from(start);
        }
        self.pins.len()
    }

    /// Sorts the pins from `start` on, and drops their repeats.
    fn make_a_set_from(&mut self, start: usize) {
        let added = &mut self.pins[start..];
        added.sort_unstable();
        let mut distinct = 1;
        for next in 1..added.len() {
            added[distinct] = added[next];
            distinct += usize::from(added[distinct] != added[distinct - 1]);
        }
        self.pins.truncate(start + distinct);
    }
}

/// Hyperedges that one task builds.
const PIECE: usize = 2048;

#[inline]
pub(crate) fn check(
    item: usize,
    tail: &[Vertex],
    head: &[Vertex],
    weight: f64,
) -> Result<(), Error> {
    let cause = if tail.is_empty() {
        Defect::EmptyTail
    } else if head.is_empty() {
        Defect::EmptyHead
    } else if !weight.is_finite() {
        Defect::NonFiniteWeight(weight)
    } else if weight < 0.0 {
        Defect::NegativeWeight(weight)
    } else {
        return Ok(());
    };
    Err(Error::Hyperedge { item, cause })
}

fn check_offsets(
    name: &'static str,
    offsets: &[usize],
    edges: usize,
    pins: usize,
) -> Result<(), Error> {
    let problem = if offsets.len() != edges + 1 {
        format!(
            "must have {} entries for {edges} weights, but has {}",
            edges + 1,
            offsets.len()
        )
    } else if let Some(item) = offsets.windows(2).position(|ends| ends[0] > ends[1]) {
        format!("must not decrease, but does at hyperedge {item}")
    } else if offsets[0] != 0 || offsets[edges] != pins {
        format!(
            "must run from 0 to {pins}, but runs from {} to {}",
            offsets[0], offsets[edges]
        )
    } else {
        return Ok(());
    };
    Err(Error::argument(name, problem))
}
