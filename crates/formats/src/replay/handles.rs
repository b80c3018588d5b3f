//! The engine's ids for the entries of a [`Roster`](super::Roster), as their bits.
//!
//! An entry has a meaningless handle until its batch is applied.

use std::collections::VecDeque;

/// What a deleted entry has, for as long as a live one is before it.
const HOLE: u64 = u64::MAX;

pub(super) enum Handles {
    /// All entries are live, and their handles count up from `first`. A stream that deletes only its oldest hyperedges
    /// stays in this form, which saves 8 bytes for each. A list never turns back into it.
    Counted {
        first: u64,
        len: usize,
    },
    Listed(VecDeque<u64>),
}

impl Default for Handles {
    fn default() -> Self {
        Self::Counted { first: 0, len: 0 }
    }
}

impl Handles {
    /// The entries, holes included.
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Counted { len, .. } => *len,
            Self::Listed(list) => list.len(),
        }
    }

    /// The handle at a position, if a live entry is there.
    #[inline]
    pub(super) fn get(&self, at: usize) -> Option<u64> {
        match self {
            Self::Counted { first, len } => (at < *len).then(|| first + at as u64),
            Self::Listed(list) => list.get(at).copied().filter(|&handle| handle != HOLE),
        }
    }

    /// Adds so many entries at the back.
    #[inline]
    pub(super) fn push(&mut self, count: usize) {
        match self {
            Self::Counted { len, .. } => *len += count,
            Self::Listed(list) => (0..count).for_each(|_| list.push_back(0)),
        }
    }

    /// Deletes a live entry. Holes at the front then leave. Returns its handle, and the number of those.
    #[inline]
    pub(super) fn take(&mut self, at: usize) -> (u64, usize) {
        if let (Self::Counted { first, len }, 0) = (&mut *self, at) {
            (*first, *len) = (*first + 1, *len - 1);
            return (*first - 1, 1);
        }
        let list = self.list();
        let (handle, len) = (std::mem::replace(&mut list[at], HOLE), list.len());
        while list.pop_front_if(|first| *first == HOLE).is_some() {}
        (handle, len - list.len())
    }

    /// Gives the live entries from the position `from` on their handles.
    pub(super) fn settle(&mut self, mut from: usize, handles: impl Iterator<Item = u64>) {
        let mut handles = handles.peekable();
        if let Self::Counted { first, .. } = self {
            if from == 0 {
                *first = handles.peek().copied().unwrap_or(0);
            }
            while handles.next_if_eq(&(*first + from as u64)).is_some() {
                from += 1;
            }
        }
        if handles.peek().is_some() {
            let live = self.list().range_mut(from..).filter(|old| **old != HOLE);
            live.zip(handles).for_each(|(old, new)| *old = new);
        }
    }

    /// Its list, into which it turns if it has none.
    #[inline]
    fn list(&mut self) -> &mut VecDeque<u64> {
        match self {
            Self::Listed(list) => list,
            &mut Self::Counted { first, len } => self.become_list(first..first + len as u64),
        }
    }

    #[cold]
    fn become_list(&mut self, handles: std::ops::Range<u64>) -> &mut VecDeque<u64> {
        *self = Self::Listed(handles.collect());
        self.list()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all(handles: &Handles) -> Vec<Option<u64>> {
        (0..handles.len()).map(|at| handles.get(at)).collect()
    }

    #[test]
    fn a_window_needs_no_list_even_if_it_is_shorter_than_a_batch() {
        let mut handles = Handles::default();
        handles.push(2);
        handles.settle(0, 7..9);
        handles.push(3);
        assert_eq!([handles.take(0), handles.take(0)], [(7, 1), (8, 1)]);
        handles.take(0);
        handles.settle(0, 9..11);
        handles.push(1);
        handles.settle(2, 11..12);
        assert_eq!(all(&handles), [Some(9), Some(10), Some(11)]);
        assert!(matches!(handles, Handles::Counted { .. }) && handles.get(3).is_none());
    }

    #[test]
    fn a_hole_or_a_gap_keeps_all_other_handles() {
        let mut handles = Handles::default();
        handles.push(2);
        handles.settle(0, 4..6);
        handles.push(3);
        handles.take(3);
        handles.settle(2, 6..8);
        assert_eq!(handles.take(1), (5, 0));
        assert_eq!(handles.take(0), (4, 2));
        assert_eq!(all(&handles), [Some(6), None, Some(7)]);

        let mut resumed = Handles::default();
        resumed.push(4);
        resumed.settle(0, [3, 4, 9, 10].into_iter());
        assert_eq!(all(&resumed), [3, 4, 9, 10].map(Some));
    }
}
