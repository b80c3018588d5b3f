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
        self.records = par::tabulate(used.len(), |new| {
            new_slots[used[new] as usize].store(new as Slot, Relaxed);
            self.records[used[new] as usize]
        });
        let new_slot = |old: Slot| new_slots[old as usize].load(Relaxed);
        self.table.rehash(used.len(), used.len() * 2 + 16, new_slot);
        self.ledger.renumber(new_slot);
        self.long_sums.renumber(new_slot);
        self.free = Vec::new();
        self.pack_spill();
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
        let pieces = par::map_chunks_mut(&mut self.records, par::GRAIN, |_, records| {
            let mut by_stretch: [Vec<u16>; STRETCHES] = Default::default();
            for (at, record) in (0..).zip(records) {
                if record.copies == 0 {
                    *record = bytemuck::Zeroable::zeroed();
                } else if let Some(start) = record.start_in_spill() {
                    by_stretch[start / stretch].push(at);
                }
            }
            by_stretch
        });
        let mut end = 0;
        for number in 0..self.spill.len().div_ceil(stretch) {
            let copies = par::map_chunks(pieces.len(), 1, |piece| {
                let (records, mut pins) = (&self.records[piece.start * par::GRAIN..], Vec::new());
                for &at in &pieces[piece.start][number] {
                    pins.extend_from_slice(records[usize::from(at)].spilled_pins(&self.spill));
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
            par::chunks_mut(&mut self.records, par::GRAIN, |first, records| {
                let mut next = end + starts[first / par::GRAIN];
                for &at in &pieces[first / par::GRAIN][number] {
                    let record = &mut records[usize::from(at)];
                    let len = record.spilled_pins(&self.spill).len();
                    record.move_to(next);
                    next += len;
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
