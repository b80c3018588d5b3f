//! The live hyperedges of a replay, oldest first, with the ids that the stream calls them by.
//!
//! An entry's *serial* is its position plus `first`, and stays as entries leave at the front. A
//! deletion in the middle leaves a hole, and the holes are closed once they outnumber the entries.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use compact_str::CompactString;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use hypersparsify_engine::EdgeId;

use crate::Label;

const HOLE: u64 = u64::MAX;

#[derive(Default)]
pub(super) struct Roster {
    /// The bits of each entry's engine id, once its batch is applied.
    handles: VecDeque<u64>,
    /// Keys of the stream's ids, and times. Each is as long as `handles`, or else empty.
    names: VecDeque<CompactString>,
    times: VecDeque<i128>,
    serials: HashTable<u64>,
    hasher: RandomState,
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

    /// Adds an entry, unless `name` is live. An empty name is none.
    #[inline]
    pub(super) fn push(&mut self, name: &str, time: Option<i128>) -> bool {
        if !name.is_empty() {
            self.names
                .resize(self.handles.len(), CompactString::default());
            let name_of = |serial: &u64| self.names[(serial - self.first) as usize].as_str();
            let rehash = |serial: &u64| self.hasher.hash_one(name_of(serial));
            match self.serials.entry(
                self.hasher.hash_one(name),
                |serial| name_of(serial) == name,
                rehash,
            ) {
                Entry::Occupied(_) => return false,
                Entry::Vacant(slot) => slot.insert(self.first + self.handles.len() as u64),
            };
        }
        if !name.is_empty() || !self.names.is_empty() {
            self.names.push_back(name.into());
        }
        self.times.extend(time);
        self.handles.push_back(0);
        self.live += 1;
        true
    }

    #[inline]
    pub(super) fn remove(&mut self, name: &str) -> Option<Removed> {
        let same = |serial: &u64| self.names[(serial - self.first) as usize] == name;
        let (serial, _) = self
            .serials
            .find_entry(self.hasher.hash_one(name), same)
            .ok()?
            .remove();
        Some(self.take(serial))
    }

    #[inline]
    pub(super) fn remove_oldest(&mut self) -> Option<Removed> {
        if let Some(name) = self.names.front().filter(|name| !name.is_empty()) {
            self.expired = true;
            self.serials
                .find_entry(self.hasher.hash_one(name.as_str()), |&serial| {
                    serial == self.first
                })
                .ok()?
                .remove();
        }
        (self.live > 0).then(|| self.take(self.first))
    }

    /// Makes a hole, and drops those at the front, so that the first entry is always live.
    #[inline]
    fn take(&mut self, serial: u64) -> Removed {
        let handle = std::mem::replace(&mut self.handles[(serial - self.first) as usize], HOLE);
        self.live -= 1;
        while self.handles.front() == Some(&HOLE) {
            self.handles.pop_front();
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
        let batch = self
            .handles
            .range_mut(self.pending.saturating_sub(self.first) as usize..);
        batch
            .filter(|handle| **handle != HOLE)
            .zip(ids)
            .for_each(|(handle, id)| *handle = id.to_bits());
        self.pending = self.first + self.handles.len() as u64;
        if self.handles.len() > 2 * self.live + 1024 {
            let mut closed = Self {
                expired: self.expired,
                ..Self::default()
            };
            for (_, name, time) in self.entries() {
                closed.push(name, time);
            }
            closed.handles = self.entries().map(|(handle, ..)| handle).collect();
            closed.pending = closed.live as u64;
            *self = closed;
        }
    }

    /// The live entries, oldest first, which is also the order of their engine ids.
    pub(super) fn entries(&self) -> impl Iterator<Item = (u64, &str, Option<i128>)> {
        let live = self
            .handles
            .iter()
            .enumerate()
            .filter(|(_, handle)| **handle != HOLE);
        live.map(|(at, &handle)| {
            (
                handle,
                self.names.get(at).map_or("", CompactString::as_str),
                self.times.get(at).copied(),
            )
        })
    }
}

pub(crate) fn unknown_id(key: &str) -> String {
    format!(
        "the id {} is unknown or already deleted",
        Label::from_key(key)
    )
}

pub(crate) fn live_id(key: &str) -> String {
    format!(
        "the id {} is already live; delete it before inserting it again",
        Label::from_key(key)
    )
}
