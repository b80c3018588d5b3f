//! Gives memory back. Each pass costs a constant for each deletion since the last.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Slot, Store};
use crate::{memory, par};

/// Below this many slots or pins, nothing is worth giving back.
const SMALL: usize = 1024;

/// The spill buffer is packed in at most so many stretches, of at least so many pins.
const STRETCHES: usize = 8;
const LEAST_STRETCH: usize = 1 << 16;

impl Store {
    /// Whether three quarters of the slots are free, and enough to pay for a pass over the ids.
    #[inline]
    pub(crate) fn is_sparse(&self) -> bool {
        self.slots() > SMALL && self.distinct() * 4 < self.slots() && self.live() / 8 < self.slots()
    }

    /// Renumbers the slots in use from 0, in their order.
    pub(crate) fn compact(&mut self) {
        let used = par::filter_map(self.slots(), |slot| {
            self.in_use(slot as Slot).then_some(slot as Slot)
        });
        let new_slots = memory::zeroed::<AtomicU32>(self.slots());
        par::chunks(used.len(), par::GRAIN, |range| {
            range.for_each(|new| new_slots[used[new] as usize].store(new as Slot, Relaxed));
        });
        self.lay_out(self.records.width(), used.len(), &|new| used[new as usize]);
        let new_slot = |old: Slot| new_slots[old as usize].load(Relaxed);
        self.table.rehash(used.len(), used.len() * 2 + 16, new_slot);
        self.ledger.renumber(new_slot);
        self.long_sums.renumber(new_slot);
        self.free = Vec::new();
    }

    /// Drops the pins of freed slots once they are a quarter of all and pay for a pass over the slots.
    #[inline]
    pub(super) fn sweep_spill(&mut self) {
        if self.garbage > SMALL && self.garbage * 4 > self.spill.len() + self.slots() {
            self.pack_spill();
        }
    }

    /// Moves the live pins to the start of the spill buffer, one stretch of it after the other. So only the pins of one
    /// stretch are ever held twice.
    fn pack_spill(&mut self) {
        let stretch = self.spill.len().div_ceil(STRETCHES).max(LEAST_STRETCH);
        let pieces = self.records.map_chunks_mut(par::GRAIN, |_, mut records| {
            let mut by_stretch: [Vec<u16>; STRETCHES] = Default::default();
            for (at, record) in (0..).zip(records.iter_mut()) {
                if record.header.copies == 0 {
                    *record.header = bytemuck::Zeroable::zeroed();
                } else if let Some(start) = record.read().start_in_spill() {
                    by_stretch[start / stretch].push(at);
                }
            }
            by_stretch
        });
        let mut end = 0;
        for number in 0..self.spill.len().div_ceil(stretch) {
            let copies = par::map_chunks(pieces.len(), 1, |piece| {
                let (first, mut pins) = ((piece.start * par::GRAIN) as Slot, Vec::new());
                for &at in &pieces[piece.start][number] {
                    pins.extend_from_slice(
                        self.records
                            .get(first + Slot::from(at))
                            .spilled(&self.spill),
                    );
                }
                par::cost::steps(pins.len());
                pins
            });
            // The copies reach no further than their originals did, so they overwrite nothing of a later stretch.
            let starts = par::offsets(copies.len(), |piece| copies[piece].len());
            let target = &mut self.spill[end..][..starts[copies.len()]];
            par::segments_mut(target, &starts, 8 * par::GRAIN, |piece, pins| {
                par::cost::steps(pins.len() / 8);
                pins.copy_from_slice(&copies[piece]);
            });
            self.records
                .map_chunks_mut(par::GRAIN, |first, mut records| {
                    let piece = first as usize / par::GRAIN;
                    let mut next = end + starts[piece];
                    for &at in &pieces[piece][number] {
                        let mut record = records.get_mut(first + Slot::from(at));
                        record.move_to(next);
                        next += record.read().spilled(&self.spill).len();
                    }
                });
            end += starts[copies.len()];
        }
        self.spill.truncate(end);
        if self.spill.capacity() > 4 * end {
            self.spill.shrink_to(2 * end);
        }
        self.garbage = 0;
    }
}
