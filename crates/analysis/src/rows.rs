//! Many short lists in one buffer.

use std::ops::{Index, Range};

use crate::prefetch::prefetch;

pub(crate) struct Rows<T> {
    starts: Vec<usize>,
    pub(crate) items: Vec<T>,
}

impl<T: Copy + Default> Rows<T> {
    pub(crate) fn new() -> Self {
        let (starts, items) = (vec![0], Vec::new());
        Self { starts, items }
    }

    /// Sorts `(row, item)` entries into `rows` rows by counting, and keeps their order.
    pub(crate) fn group(rows: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; rows + 2];
        entries.clone().for_each(|(row, _)| starts[row + 2] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut items = vec![T::default(); starts[rows + 1]];
        entries.for_each(|(row, item)| {
            items[starts[row + 1]] = item;
            starts[row + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub(crate) fn push(&mut self, row: &[T]) {
        self.items.extend_from_slice(row);
        self.starts.push(self.items.len());
    }

    /// Where a row lies in `items`.
    #[inline]
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// Starts to load where a row lies.
    #[inline]
    pub(crate) fn prefetch_span(&self, row: usize) {
        prefetch(self.starts.as_ptr(), row);
    }

    /// Starts to load the first items of a row.
    #[inline]
    pub(crate) fn prefetch_items(&self, row: usize) {
        prefetch(self.items.as_ptr(), self.starts[row]);
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.starts[row]..self.starts[row + 1]]
    }
}
