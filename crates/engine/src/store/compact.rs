//! Gives memory back. Each pass costs a constant for each deletion since the last.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Slot, Store};
use crate::{memory, par};

/// Below this many slots or pins, nothing is worth giving back.
const SMALL: usize = 1024;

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

    fn pack_spill(&mut self) {
        let pins = |chunk: usize| {
            let records = self.records[chunk * par::GRAIN..].iter().take(par::GRAIN);
            par::cost::steps(records.len());
            records
                .filter(|record| record.copies > 0)
                .map(|record| record.spilled_pins(&self.spill))
        };
        let sizes = par::map_chunks(self.slots().div_ceil(par::GRAIN), 1, |chunk| {
            pins(chunk.start).map(<[_]>::len).sum()
        });
        let offsets = par::offsets(sizes.len(), |chunk| sizes[chunk]);
        let packed = par::assemble(Vec::new(), &offsets, |chunk| {
            let mut piece = Vec::with_capacity(sizes[chunk]);
            pins(chunk).for_each(|pins| piece.extend_from_slice(pins));
            piece
        });
        par::chunks_mut(&mut self.records, par::GRAIN, |first, records| {
            let mut next = offsets[first / par::GRAIN];
            for record in records {
                if record.copies == 0 {
                    *record = bytemuck::Zeroable::zeroed();
                } else {
                    let len = record.spilled_pins(&self.spill).len();
                    record.move_to(next);
                    next += len;
                }
            }
        });
        self.spill = packed;
        self.garbage = 0;
    }
}
