//! How the lists E(u, v) are held, and walked from a cursor that only moves forward.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::store::{Slot, Store};
use crate::{Vertex, bits, memory, par};

/// The cursor of a walk that has reached the end of its list. Others count the entries that it has passed.
pub(crate) const END: u32 = u32::MAX;

/// A pair as one number, in lexicographic order.
#[inline]
pub(crate) fn key(u: Vertex, v: Vertex) -> u64 {
    u64::from(u) << 32 | u64::from(v)
}

/// What the lists need to know of a hyperedge.
#[derive(Clone, Copy)]
pub(crate) struct Listed {
    pub(crate) slot: Slot,
    pub(crate) rank: u32,
    /// |tail| * |head|.
    pub(crate) pairs: u16,
    /// The last level that it can reach.
    pub(crate) wins: u8,
}

/// Hyperedges to index, by ascending rank.
pub(crate) struct Ranked<'a> {
    pub(crate) store: &'a Store,
    pub(crate) items: &'a [Listed],
    /// The sum of their pairs.
    pub(crate) entries: usize,
    /// Bounds on their ranks and on their vertices.
    pub(crate) ranks: usize,
    pub(crate) vertex_bound: usize,
}

impl Ranked<'_> {
    /// The bits of an entry that its rank leaves free, up to 5.
    #[inline]
    pub(super) fn spare_bits(&self) -> u32 {
        (self.ranks as u32).leading_zeros().min(5)
    }

    /// An entry has the rank in its high bits, and in its low bits the number of wins, capped at what fits. A walk can
    /// then skip most entries without looking them up.
    #[inline]
    pub(super) fn entry(&self, item: &Listed) -> u32 {
        let bits = self.spare_bits();
        item.rank << bits | u32::from(item.wins).min((1 << bits) - 1)
    }
}

/// How lists are numbered.
#[derive(Clone)]
pub(super) enum Numbering {
    /// The pair (u, v) has the list `u * vertex_bound + v`.
    Square { vertex_bound: usize },
    /// The [`key`] of each list.
    Keys(Vec<u64>),
}

impl Default for Numbering {
    fn default() -> Self {
        Self::Keys(Vec::new())
    }
}

/// All lists E(u, v), end to end.
#[derive(Clone, Default)]
pub(crate) struct PairLists {
    pub(super) numbering: Numbering,
    pub(super) starts: Vec<usize>,
    pub(super) entries: Vec<u32>,
    pub(super) spare_bits: u32,
}

impl PairLists {
    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The [`key`] of a list's pair.
    #[inline]
    pub(crate) fn key_of(&self, list: usize) -> u64 {
        match &self.numbering {
            Numbering::Square { vertex_bound } => key(
                (list / vertex_bound) as Vertex,
                (list % vertex_bound) as Vertex,
            ),
            Numbering::Keys(keys) => keys[list],
        }
    }

    /// The list of a pair. One without any hyperedge may get a number beyond the lists.
    pub(crate) fn find(&self, key: u64) -> u32 {
        match &self.numbering {
            &Numbering::Square { vertex_bound } => {
                match [key >> 32, key & 0xFFFF_FFFF].map(|end| end as usize) {
                    [u, v] if u < vertex_bound && v < vertex_bound => (u * vertex_bound + v) as u32,
                    _ => self.len() as u32,
                }
            }
            Numbering::Keys(keys) => keys.binary_search(&key).unwrap_or(keys.len()) as u32,
        }
    }

    /// Whether it is the list of some (u, u), which is no pair.
    #[inline]
    fn is_loop(&self, list: usize) -> bool {
        matches!(self.numbering, Numbering::Square { vertex_bound } if list.is_multiple_of(vertex_bound + 1))
    }

    #[inline]
    fn list(&self, list: usize) -> &[u32] {
        match self.starts.get(list..list + 2) {
            Some(ends) => &self.entries[ends[0]..ends[1]],
            None => &[],
        }
    }

    /// The lists with more than `short` entries, ascending. The ranks in the others are flagged.
    pub(crate) fn longer_than(&self, short: usize, in_short: &[AtomicBool]) -> Vec<u32> {
        par::collect(
            self.len(),
            (4 * par::GRAIN).div_ceil(short),
            |lists, long| {
                for list in lists.filter(|&list| !self.is_loop(list)) {
                    let entries = self.list(list);
                    if entries.len() > short {
                        long.push(list as u32);
                        continue;
                    }
                    par::cost::steps(entries.len());
                    for entry in entries {
                        in_short[(entry >> self.spare_bits) as usize].store(true, Relaxed);
                    }
                }
            },
        )
    }

    /// Whether every pair of vertices has more than `short` entries, and at least half the mean.
    pub(crate) fn is_even(&self, short: usize) -> bool {
        let least = short.max(self.entries.len() / self.len().max(1) / 2);
        let is_rare = |list: usize| !self.is_loop(list) && self.list(list).len() <= least;
        matches!(self.numbering, Numbering::Square { .. })
            && par::sum(self.len(), |list| usize::from(is_rare(list))) == 0
    }

    /// The cursor that has passed the ranks below `passed`, or [`END`] for that.
    pub(crate) fn cursor_at(&self, list: usize, passed: u32) -> u32 {
        let is_passed = |entry: &u32| entry >> self.spare_bits < passed;
        match passed {
            END => END,
            _ => self.list(list).partition_point(is_passed) as u32,
        }
    }

    /// The reverse of [`cursor_at`](Self::cursor_at).
    pub(crate) fn ranks_passed(&self, list: usize, cursor: u32) -> u32 {
        match cursor {
            0 | END => cursor,
            _ => (self.list(list)[cursor as usize - 1] >> self.spare_bits) + 1,
        }
    }

    /// Claim A.1.2: across lists in parallel, and each by a parallel merge sort.
    pub(crate) fn sort_each(&mut self) {
        let grain = par::fine(self.entries.len(), 8 * par::GRAIN);
        par::segments_mut(&mut self.entries, &self.starts, grain, |_, list| {
            par::merge_sort_by_key(list, |&entry| entry);
        });
    }

    /// Whether a walk at this level leaves out all ranks that cannot reach it.
    #[inline]
    pub(crate) fn tells_wins_up_to(&self, level: usize) -> bool {
        level < 1 << self.spare_bits
    }

    /// Starts loading what a walk from this cursor reads first.
    #[inline]
    pub(crate) fn prefetch(&self, (list, from): (usize, u32)) {
        for line in 0..3 {
            memory::prefetch(&self.entries, self.starts[list] + from as usize + 16 * line);
        }
    }

    /// Offers `take` the `available` ranks from the cursor on, until it breaks. Returns the cursor after the last
    /// rank offered, or [`END`]. Ranks that cannot reach `level` are left out, as far as their entries tell.
    ///
    /// It goes through so many entries `alone`. After that it looks ahead in parallel, four times as far each time, so
    /// that a long run of useless entries adds only its logarithm to the depth.
    #[inline(always)]
    pub(crate) fn walk(
        &self,
        (list, from): (usize, u32),
        (level, alone): (usize, usize),
        available: impl Fn(u32) -> bool + Sync,
        mut take: impl FnMut(u32) -> ControlFlow<()>,
    ) -> u32 {
        let Some(rest) = self.list(list).get(from as usize..) else {
            return END;
        };
        let (shift, wins) = (self.spare_bits, (1 << self.spare_bits) - 1);
        let least = level.min(wins as usize) as i32;
        let reaches = move |entry: u32| (entry & wins) as i32 >= least;
        let (near, far) = rest.split_at(rest.len().min(alone));
        for (number, entries) in near.chunks(32).enumerate() {
            par::cost::steps(entries.len());
            // The processor cannot predict these tests, and the second misses the cache. So many of them run at once,
            // without a branch.
            let mask = match <&[u32; 32]>::try_from(entries) {
                Ok(entries) => mask_of(entries, reaches),
                Err(_) => mask_of(entries, reaches),
            };
            let mask = bits::ones(mask.into(), 0).fold(0, |mask, at| {
                mask | u64::from(available(entries[at] >> shift)) << at
            });
            if let Some(at) = bits::ones(mask, 0).find(|&at| take(entries[at] >> shift).is_break())
            {
                return from + (32 * number + at + 1) as u32;
            }
        }
        if far.is_empty() {
            return END;
        }
        let wanted = |at: usize| reaches(far[at]) && available(far[at] >> shift);
        match leap(far.len(), alone, &wanted, &mut |at| take(far[at] >> shift)) {
            Some(at) => from + (near.len() + at + 1) as u32,
            None => END,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let keys = match &self.numbering {
            Numbering::Square { .. } => 0,
            Numbering::Keys(keys) => memory::bytes(keys),
        };
        keys + memory::bytes(&self.starts) + memory::bytes(&self.entries)
    }
}

#[inline(always)]
fn mask_of(entries: &[u32], test: impl Fn(u32) -> bool) -> u32 {
    let entries = entries.iter().enumerate();
    entries.fold(0, |mask, (at, &entry)| mask | u32::from(test(entry)) << at)
}

/// The first of the `wanted` positions below `len` at which `take` breaks.
fn leap(
    len: usize,
    alone: usize,
    wanted: &(impl Fn(usize) -> bool + Sync),
    take: &mut impl FnMut(usize) -> ControlFlow<()>,
) -> Option<usize> {
    let (mut start, mut reach, grain) = (0, 4 * alone, alone.min(par::GRAIN));
    while start < len {
        let look = |range: Range<usize>| -> Vec<usize> {
            range
                .map(|at| start + at)
                .filter(|&at| wanted(at))
                .collect()
        };
        let join = |mut found: Vec<usize>, more: Vec<usize>| {
            par::append_at(&mut found, more, grain);
            found
        };
        let found = par::enter(|| par::reduce_coarsely(reach.min(len - start), grain, look, join));
        let stop = found.iter().position(|&at| take(at).is_break());
        par::cost::steps(stop.unwrap_or(found.len()));
        if let Some(stop) = stop {
            return Some(found[stop]);
        }
        (start, reach) = (start + reach, 4 * reach);
    }
    None
}
