//! The live hyperedges of a replay, oldest first, with the ids that the stream calls them by.
//!
//! An entry's *serial* is its position plus `first`, and stays as entries leave at the front. A
//! deletion in the middle leaves a hole, and the holes are closed once they outnumber the entries.

use std::collections::VecDeque;

use compact_str::CompactString;
use hypersparsify_engine::EdgeId;

use super::handles::Handles;
use super::names::{Name, Names};
use crate::index::GROUP;
use crate::lines::Step;

/// The entries, holes included, that [`Names`] can tell apart.
const MOST_ENTRIES: usize = u32::MAX as usize;

#[derive(Default)]
pub(super) struct Roster {
    handles: Handles,
    names: Names,
    /// As long as `handles`, or else empty.
    times: VecDeque<i128>,
    first: u64,
    /// The serial of the first entry of the batch in the making.
    pending: u64,
    live: usize,
    /// Whether a window has deleted a hyperedge that the stream may still name.
    pub(super) expired: bool,
}

pub(super) enum Removed {
    Applied(EdgeId),
    /// Its position among the insertions of the batch in the making.
    Pending(usize),
}

impl Roster {
    pub(super) fn len(&self) -> usize {
        self.live
    }

    pub(super) fn is_full(&self) -> bool {
        self.handles.len() >= MOST_ENTRIES
    }

    /// How many entries it can [take at once](Self::push_nameless). It takes none while some have ids or times.
    #[inline]
    pub(super) fn room_for_nameless(&self) -> usize {
        match matches!(self.names, Names::Absent) && self.times.is_empty() {
            true => MOST_ENTRIES.saturating_sub(self.handles.len()),
            false => 0,
        }
    }

    /// Adds so many entries without ids or times.
    pub(super) fn push_nameless(&mut self, count: usize) {
        self.handles.push(count);
        self.live += count;
    }

    /// To be called before each update, with the steps from it on. Prefetches for a group at a time.
    #[inline]
    pub(super) fn prefetch(&self, ahead: &[Step]) {
        if ahead.len().is_multiple_of(GROUP) {
            self.names.prefetch(&ahead[..GROUP]);
        }
    }

    /// Adds an entry, unless `name` is live.
    #[inline(always)]
    pub(super) fn push(&mut self, name: Name<'_>, time: Option<i128>) -> bool {
        let is_live = |at| self.handles.get(at).is_some();
        if !self.names.push(name, self.handles.len(), is_live) {
            return false;
        }
        if let Some(time) = time {
            self.times.push_back(time);
        }
        self.handles.push(1);
        self.live += 1;
        true
    }

    #[inline]
    pub(super) fn remove(&mut self, name: Name<'_>) -> Option<Removed> {
        let is_live = |at| self.handles.get(at).is_some();
        let at = self.names.remove(name, is_live)?;
        Some(self.take(self.first + at as u64))
    }

    #[inline]
    pub(super) fn remove_oldest(&mut self) -> Option<Removed> {
        (self.live > 0).then(|| {
            self.expired |= self.names.remove_first();
            self.take(self.first)
        })
    }

    /// Makes a hole, and drops those at the front, so that the first entry is always live.
    #[inline(always)]
    fn take(&mut self, serial: u64) -> Removed {
        let (handle, left) = self.handles.take((serial - self.first) as usize);
        self.live -= 1;
        for _ in 0..left {
            self.names.pop_front();
            self.times.pop_front();
            self.first += 1;
        }
        match serial.checked_sub(self.pending) {
            Some(position) => Removed::Pending(position as usize),
            None => Removed::Applied(EdgeId::from_bits(handle)),
        }
    }

    pub(super) fn oldest_time(&self) -> Option<i128> {
        self.times.front().copied()
    }

    pub(super) fn latest_time(&self) -> Option<i128> {
        self.times.back().copied()
    }

    /// Ends a batch. `ids` are the engine's, for the entries of the batch that are still live.
    pub(super) fn settle(&mut self, ids: impl Iterator<Item = EdgeId>) {
        let from = self.pending.saturating_sub(self.first) as usize;
        self.handles.settle(from, ids.map(EdgeId::to_bits));
        self.pending = self.first + self.handles.len() as u64;
        if self.handles.len() > 2 * self.live + 1024 {
            let mut closed = Self {
                expired: self.expired,
                ..Self::default()
            };
            for (_, name, time) in self.entries() {
                closed.push(name.as_str().into(), time);
            }
            closed
                .handles
                .settle(0, self.entries().map(|(handle, ..)| handle));
            closed.pending = closed.live as u64;
            *self = closed;
        }
    }

    /// The live entries, oldest first, which is also the order of their engine ids.
    pub(super) fn entries(&self) -> impl Iterator<Item = (u64, CompactString, Option<i128>)> {
        (0..self.handles.len()).filter_map(|at| {
            Some((
                self.handles.get(at)?,
                self.names.key(at),
                self.times.get(at).copied(),
            ))
        })
    }
}
