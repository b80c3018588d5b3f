//! Buffers that are kept for reuse. Without them, the coreset method took 14% longer on a window of 4 million hyperedges.

use super::{LARGE, bytes, grow_to};

/// Large vectors that are done with, for reuse: fresh memory costs a page fault, and is zeroed first.
pub(crate) struct Spares<T>(Vec<Vec<T>>);

/// A clone starts with none, as they hold nothing.
impl<T> Clone for Spares<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Spares<T> {
    /// Keeps the buffers of `retired`, and of all it has the latest with room for `limit` items together.
    pub(crate) fn keep(&mut self, retired: impl Iterator<Item = Vec<T>>, limit: usize) {
        self.0.extend(retired.filter(|items| bytes(items) >= LARGE));
        while self.0.iter().map(Vec::capacity).sum::<usize>() > limit {
            self.0.remove(0);
        }
    }

    /// An empty vector with room for `len` items.
    pub(crate) fn take(&mut self, len: usize) -> Vec<T> {
        let near = |items: &Vec<T>| (len / 2..=len + len / 2).contains(&items.capacity());
        let mut items = match self.0.iter().position(near) {
            Some(at) => self.0.remove(at),
            None => Vec::new(),
        };
        items.clear();
        grow_to(&mut items, len);
        items
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|items| bytes(items)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spares_are_reused_if_they_fit_and_stay_within_their_limit() {
        let mut spares = Spares::default();
        spares.keep(
            [vec![1u8; 100], vec![1; 2 * LARGE], vec![1; LARGE]].into_iter(),
            4 * LARGE,
        );
        assert!(spares.take(100).is_empty() && spares.bytes() == 3 * LARGE);
        assert!(spares.take(LARGE).is_empty() && spares.bytes() == 2 * LARGE);
        spares.keep([].into_iter(), LARGE);
        assert_eq!(spares.bytes(), 0);
    }
}
