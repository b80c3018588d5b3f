//! Walking a list from a cursor that only moves forward.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::PairLists;
use crate::{bits, memory, par};

/// Entries that a walk skips alone. After that it looks ahead in parallel, twice as far each time,
/// so that a long run of useless entries adds only its logarithm to the depth.
const ALONE: usize = par::GRAIN / 2;

/// Blocks in one task of a look ahead.
const BLOCKS: usize = 16;

/// A position in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
pub(crate) struct Cursor {
    block: u32,
    offset: u32,
}

impl Cursor {
    pub(crate) const START: Self = Self::at(0, 0);
    pub(crate) const END: Self = Self::at(u32::MAX as usize, 0);

    const fn at(block: usize, offset: usize) -> Self {
        Self {
            block: block as u32,
            offset: offset as u32,
        }
    }

    pub(crate) fn to_bits(self) -> u64 {
        u64::from(self.block) << 32 | u64::from(self.offset)
    }

    pub(crate) fn from_bits(bits: u64) -> Self {
        Self {
            block: (bits >> 32) as u32,
            offset: bits as u32,
        }
    }
}

impl PairLists {
    /// The position in a list after all ranks up to `rank`.
    pub(crate) fn after(&self, list: usize, rank: u32) -> Cursor {
        match self.blocks.partition_point(|block| block.last <= rank) {
            block if block == self.blocks.len() => Cursor::END,
            block => {
                let ranks = self.segment(block, list);
                Cursor::at(block, ranks.partition_point(|&other| other <= rank))
            }
        }
    }

    /// Offers `take` the ranks from `from` on that pass both tests, until it breaks. Returns the
    /// position after the last rank offered, or [`Cursor::END`]. The cheaper test comes first.
    #[inline]
    pub(crate) fn walk(
        &self,
        list: usize,
        from: Cursor,
        (eligible, available): (impl Fn(u32) -> bool + Sync, impl Fn(u32) -> bool + Sync),
        mut take: impl FnMut(u32) -> ControlFlow<()>,
    ) -> Cursor {
        let (mut offset, mut walked) = (from.offset as usize, 0);
        for block in from.block as usize..self.blocks.len() {
            self.prefetch_after(block, list);
            let rest = &self.segment(block, list)[offset..];
            let allowed = &rest[..rest.len().min(ALONE - walked)];
            for (index, ranks) in allowed.chunks(32).enumerate() {
                par::cost::steps(ranks.len());
                // The tests are as good as coins and miss the cache, so many run at once, without a branch.
                let mask = ranks
                    .iter()
                    .rev()
                    .fold(0, |mask, &rank| mask << 1 | u64::from(eligible(rank)));
                let mask = bits::ones(mask, 0)
                    .fold(0, |mask, at| mask | u64::from(available(ranks[at])) << at);
                if let Some(stop) = bits::ones(mask, 0).find(|&at| take(ranks[at]).is_break()) {
                    return Cursor::at(block, offset + 32 * index + stop + 1);
                }
            }
            if allowed.len() < rest.len() {
                let wanted = |rank: u32| eligible(rank) && available(rank);
                return self.leap(
                    list,
                    Cursor::at(block, offset + allowed.len()),
                    &wanted,
                    &mut take,
                );
            }
            (offset, walked) = (0, walked + rest.len());
        }
        Cursor::END
    }

    /// Each segment of a list is somewhere else in memory, and so is the word that says where.
    #[inline]
    fn prefetch_after(&self, block: usize, list: usize) {
        if let Some(far) = self.blocks.get(block + 4) {
            memory::prefetch(&far.starts, list);
        }
        if let Some(near) = self.blocks.get(block + 2) {
            (0..3).for_each(|line| memory::prefetch(&near.ranks, near.starts[list] + 16 * line));
        }
    }

    #[cold]
    fn leap(
        &self,
        list: usize,
        mut from: Cursor,
        wanted: &(impl Fn(u32) -> bool + Sync),
        take: &mut impl FnMut(u32) -> ControlFlow<()>,
    ) -> Cursor {
        let search = |block: usize, offset: usize, ranks: &[u32]| {
            par::filter_map(ranks.len(), |at| {
                wanted(ranks[at]).then(|| (ranks[at], Cursor::at(block, offset + at + 1)))
            })
        };
        let mut reach = 1;
        while (from.block as usize) < self.blocks.len() {
            let (block, offset) = (from.block as usize, from.offset as usize);
            let rest = &self.segment(block, list)[offset..];
            let found = if rest.len() > reach * ALONE {
                from = Cursor::at(block, offset + reach * ALONE);
                search(block, offset, &rest[..reach * ALONE])
            } else {
                let blocks = (reach * BLOCKS).min(self.blocks.len() - block);
                from = Cursor::at(block + blocks, 0);
                par::collect(blocks, BLOCKS, |range, found| {
                    for next in range {
                        found.extend(match next {
                            0 => search(block, offset, rest),
                            _ => search(block + next, 0, self.segment(block + next, list)),
                        });
                    }
                })
            };
            par::cost::steps(found.len());
            if let Some(&(_, after)) = found.iter().find(|(rank, _)| take(*rank).is_break()) {
                return after;
            }
            reach *= 2;
        }
        Cursor::END
    }
}
