//! The pairs that take part in one level of a bucket, and how far each has got.
//!
//! A pair with a long list is known by its turn in the bucket's order of pairs, and is then called an *owner*.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::atomics::clone_with_atomics;
use crate::pairs::END;
use crate::{memory, par};

/// The horizon of a level whose lists are complete.
pub(super) const NO_HORIZON: u32 = u32::MAX;

/// Each owner has a *seat*, which indexes the three vectors.
pub(super) struct Level {
    pub(super) lambda: u32,
    /// Ascending.
    pub(super) owners: Vec<u32>,
    /// The entries of its list that each has passed, or [`END`]. While the bucket has no lists, the ranks that it has passed.
    pub(super) cursors: Vec<AtomicU32>,
    /// The hyperedges that each has yet to claim. Zero between updates.
    pub(super) wants: Vec<AtomicU32>,
    /// The rank from which the lists lack hyperedges of this level. An owner that gets there keeps its wants.
    pub(super) horizon: u32,
}

clone_with_atomics!(Level { lambda, owners, horizon; cursors, wants });

impl Level {
    /// `len` ascending owners, each with its cursor.
    pub(super) fn new(
        lambda: u32,
        horizon: u32,
        len: usize,
        seat: impl Fn(usize) -> (u32, u32) + Sync,
    ) -> Self {
        Self {
            lambda,
            owners: par::tabulate(len, |at| seat(at).0),
            cursors: par::tabulate(len, |at| AtomicU32::new(seat(at).1)),
            wants: memory::zeroed(len),
            horizon,
        }
    }

    /// The level after this one. Whatever a cursor has passed is kept or was dropped, so each owner
    /// goes on from where it stopped, and one that reached its end is out.
    pub(super) fn next(&self, lambda: u32, horizon: u32) -> Self {
        let open = par::filter_map(self.owners.len(), |seat| {
            let cursor = self.cursors[seat].load(Relaxed);
            (cursor != END).then_some((self.owners[seat], cursor))
        });
        Self::new(lambda, horizon, open.len(), |seat| open[seat])
    }

    /// `None` for an owner that can have no replacement here.
    #[inline]
    pub(super) fn seat(&self, owner: u32) -> Option<u32> {
        match self.owners.get(owner as usize) == Some(&owner) {
            true => Some(owner),
            false => self
                .owners
                .binary_search(&owner)
                .ok()
                .map(|seat| seat as u32),
        }
    }

    /// Notes that an owner is one hyperedge short. Returns its seat to the first caller only.
    #[inline]
    pub(super) fn lose(&self, owner: u32) -> Option<u32> {
        self.seat(owner)
            .filter(|&seat| self.wants[seat as usize].fetch_add(1, Relaxed) == 0)
    }

    /// Between updates: whether an owner has taken all that it can.
    #[inline]
    pub(super) fn is_exhausted(&self, owner: u32) -> bool {
        self.seat(owner)
            .is_none_or(|seat| self.cursors[seat as usize].load(Relaxed) == END)
    }

    /// Moves the wants of distinct seats next to them, in tasks of so many.
    pub(super) fn take_wants(&self, seats: &mut [(u32, u32)], grain: usize) {
        par::chunks_mut(seats, grain, |_, seats| {
            for (seat, wants) in seats {
                *wants = self.wants[*seat as usize].swap(0, Relaxed);
            }
        });
    }

    /// The seats that are short.
    pub(super) fn wanting(&self) -> Vec<u32> {
        par::select(self.wants.len(), |seat| {
            (seat as u32, self.wants[seat].load(Relaxed) > 0)
        })
    }

    pub(super) fn bytes(&self) -> usize {
        3 * memory::bytes(&self.owners)
    }
}
