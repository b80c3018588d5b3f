//! Finds the slot of a tail and head: a lock-free hash table with linear probing.
//!
//! An entry is a 32-bit tag of the hash and a 32-bit value. The tag also gives the home position,
//! so growing reads no hyperedge and writes nearly in order. Claims may run beside claims and
//! removals beside removals, but not the two together.
//!
//! Unlike `hashbrown`, it can load an entry ahead of its use. With a shard of that for each of 2 threads, a window of
//! 4 million entries took 86 ns an update, against 27 ns here. At 50,000 entries the two were level.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::atomics::clone_with_atomics;
use crate::{memory, par};

const EMPTY: u64 = 0;
const REMOVED: u64 = 1;

/// A table moves to a new one in at most so many parts, of at least so many entries.
const REHASH_PARTS: usize = 4;
const LEAST_PART: usize = 1 << 20;

/// The result of [`Table::find_or_claim`].
pub(super) enum Probe {
    /// The value stored for an equal hyperedge.
    Found(u32),
    /// The position that now holds the given value.
    Claimed(usize),
}

#[derive(Default)]
pub(super) struct Table {
    entries: Vec<AtomicU64>,
    /// At least the number of entries that are not empty.
    used: usize,
}

clone_with_atomics!(Table { used; entries });

impl Table {
    /// The tag of a hash. It is never 0, so no entry looks empty or removed.
    #[inline]
    pub(super) fn tag(hash: u64) -> u32 {
        ((hash >> 32) as u32).max(1)
    }

    #[inline]
    fn home(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.entries.len() as u64) >> 32) as usize
    }

    #[inline]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.entries.len() {
            0
        } else {
            position + 1
        }
    }

    /// Starts loading the positions that a search for the tag is likely to see. It often runs into a second cache line.
    #[inline]
    pub(super) fn prefetch(&self, tag: u32) {
        memory::prefetch(&self.entries, self.home(tag));
        memory::prefetch(&self.entries, self.home(tag) + 7);
    }

    /// The value at the tag's home, if it has that tag.
    #[inline]
    pub(super) fn peek(&self, tag: u32) -> Option<u32> {
        let entry = self.entries[self.home(tag)].load(Relaxed);
        ((entry >> 32) as u32 == tag).then_some(entry as u32)
    }

    #[inline]
    pub(super) fn prefetch_position(&self, position: usize) {
        memory::prefetch(&self.entries, position);
    }

    /// Makes room for `incoming` claims beside the `live` entries.
    #[inline]
    pub(super) fn reserve(&mut self, live: usize, incoming: usize) {
        if (self.used + incoming) * 4 > self.entries.len() * 3 {
            let len = ((live + incoming) * 5 / 2 + 16).min(u32::MAX as usize);
            if (live + incoming) * 5 > self.entries.len() * 3 || self.entries.len() > 2 * len {
                self.rehash(live, len, |value| value);
            } else {
                self.sweep(live);
            }
        }
        self.used += incoming;
    }

    /// Clears the tombstones that removals have left, without a second table.
    fn sweep(&mut self, live: usize) {
        // No search crosses an empty position, so the stretches between some of them are independent.
        let (len, entries) = (self.entries.len(), &self.entries);
        let empty_from = |start: usize| {
            let distance =
                (start..).position(|position| entries[position % len].load(Relaxed) == EMPTY);
            start + distance.expect("a quarter of the table is empty")
        };
        let borders = par::map_chunks(len, 4 * par::GRAIN, |positions| empty_from(positions.start));
        par::chunks(borders.len(), 1, |stretches| {
            for stretch in stretches {
                let end = borders
                    .get(stretch + 1)
                    .copied()
                    .unwrap_or(borders[0] + len);
                // This charges about the length of the stretch. Its true length depends on the secret key of the hash,
                // and a count must not.
                par::cost::steps(len.min(4 * par::GRAIN));
                let (mut movers, mut count) = (vec![EMPTY; end - borders[stretch]], 0);
                for position in borders[stretch]..end {
                    let position = if position < len {
                        position
                    } else {
                        position - len
                    };
                    let entry = entries[position].load(Relaxed);
                    let stays = (entry > REMOVED) & (self.home((entry >> 32) as u32) == position);
                    entries[position].store(entry * u64::from(stays), Relaxed);
                    movers[count] = entry;
                    count += usize::from((entry > REMOVED) & !stays);
                }
                for &entry in &movers[..count] {
                    let mut position = self.home((entry >> 32) as u32);
                    while entries[position].load(Relaxed) != EMPTY {
                        position = self.after(position);
                    }
                    entries[position].store(entry, Relaxed);
                }
            }
        });
        self.used = live;
    }

    /// Gives back the room that was reserved for a batch of mostly duplicates.
    pub(super) fn trim(&mut self, live: usize) {
        if self.entries.len() > 16 * live + 4096 {
            self.rehash(live, live * 5 / 2 + 16, |value| value);
        }
    }

    /// Moves the `live` entries to a table of `len` positions, changing their values.
    pub(super) fn rehash(&mut self, live: usize, len: usize, value: impl Fn(u32) -> u32 + Sync) {
        let mut old = std::mem::replace(&mut self.entries, memory::untouched(len));
        memory::ask_for_huge_pages(&self.entries);
        // Both tables are in the order of the tags, and a large one takes memory only once it is written to. So
        // freeing the old one part by part, from its end, spares holding both.
        let part = old.len().div_ceil(REHASH_PARTS).max(LEAST_PART);
        while !old.is_empty() {
            let start = old.len().saturating_sub(part);
            par::chunks(old.len() - start, 4 * par::GRAIN, |range| {
                for entry in &old[start..][range] {
                    let entry = entry.load(Relaxed);
                    if entry > REMOVED {
                        self.insert_distinct((entry >> 32) as u32, value(entry as u32));
                    }
                }
            });
            old.truncate(start);
            old.shrink_to_fit();
        }
        self.used = live;
    }

    /// Stores an entry in a table without tombstones. It does not read before it writes: a new page that is read first is
    /// mapped twice, and the second time interrupts all other threads.
    #[inline]
    fn insert_distinct(&self, tag: u32, value: u32) {
        let mut position = self.home(tag);
        let entry = pack(tag, value);
        while (self.entries[position].compare_exchange(EMPTY, entry, Relaxed, Relaxed)).is_err() {
            position = self.after(position);
        }
    }

    /// Finds a value with this tag that `equal` accepts, or else stores `value`.
    ///
    /// Of several threads that bring equal hyperedges, exactly one stores its value: all of them try
    /// the same positions in the same order, and a position never becomes free meanwhile.
    #[inline]
    pub(super) fn find_or_claim(&self, tag: u32, value: u32, equal: impl Fn(u32) -> bool) -> Probe {
        let mut position = self.home(tag);
        loop {
            let entry = self.entries[position].load(Relaxed);
            if entry == EMPTY {
                return self.claim(tag, value, equal);
            }
            if (entry >> 32) as u32 == tag && equal(entry as u32) {
                return Probe::Found(entry as u32);
            }
            position = self.after(position);
        }
    }

    #[inline]
    fn claim(&self, tag: u32, value: u32, equal: impl Fn(u32) -> bool) -> Probe {
        let mut position = self.home(tag);
        loop {
            let cell = &self.entries[position];
            let mut entry = cell.load(Relaxed);
            if entry <= REMOVED {
                match cell.compare_exchange(entry, pack(tag, value), Relaxed, Relaxed) {
                    Ok(_) => return Probe::Claimed(position),
                    Err(rival) => entry = rival,
                }
            }
            if (entry >> 32) as u32 == tag && equal(entry as u32) {
                return Probe::Found(entry as u32);
            }
            position = self.after(position);
        }
    }

    /// Replaces the value at a claimed position.
    #[inline]
    pub(super) fn set(&self, position: usize, tag: u32, value: u32) {
        self.entries[position].store(pack(tag, value), Relaxed);
    }

    /// Removes an entry that is there.
    #[inline]
    pub(super) fn remove(&self, tag: u32, value: u32) {
        let mut position = self.home(tag);
        while self.entries[position].load(Relaxed) != pack(tag, value) {
            position = self.after(position);
        }
        // No search passes through here if the next position is empty.
        let last = self.entries[self.after(position)].load(Relaxed) == EMPTY;
        self.entries[position].store(if last { EMPTY } else { REMOVED }, Relaxed);
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.entries)
    }
}

#[inline]
fn pack(tag: u32, value: u32) -> u64 {
    u64::from(tag) << 32 | u64::from(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_that_moves_in_parts_loses_no_entry() {
        let tag = |value: u32| Table::tag(u64::from(value).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let mut table = Table::default();
        table.reserve(0, LEAST_PART);
        for value in 0..100_000 {
            table.find_or_claim(tag(value), value, |_| false);
        }
        table.rehash(100_000, 250_000, |value| value + 1);
        let finds = |value: u32| table.find_or_claim(tag(value), 0, |other| other == value + 1);
        assert!((0..100_000).all(|value| matches!(finds(value), Probe::Found(_))));
    }

    #[test]
    fn a_sweep_keeps_every_entry_reachable_and_no_tombstone() {
        let mut table = Table::default();
        table.reserve(0, 20_000);
        // Every tenth has the last position as its home, so that a long run wraps around.
        let tag = |value: u32| {
            Table::tag(
                u64::from(value).wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    | if value < 3000 && value.is_multiple_of(10) {
                        u64::MAX
                    } else {
                        0
                    },
            )
        };
        let is_new = |table: &Table, value: u32| {
            matches!(
                table.find_or_claim(tag(value), value, |other| other == value),
                Probe::Claimed(_)
            )
        };
        assert!((0..20_000).all(|value| is_new(&table, value)));
        (0..20_000)
            .step_by(3)
            .for_each(|value| table.remove(tag(value), value));
        let has_tombstones = |table: &Table| {
            table
                .entries
                .iter()
                .any(|entry| entry.load(Relaxed) == REMOVED)
        };
        assert!(has_tombstones(&table));
        table.sweep(13_333);
        assert!(!has_tombstones(&table));
        assert!((0..20_000).all(|value| is_new(&table, value) == (value % 3 == 0)));
    }
}
