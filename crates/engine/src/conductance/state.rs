//! What the method knows of each hyperedge, in 48 bits.

use std::sync::atomic::{AtomicU16, AtomicU32, Ordering::Relaxed};

use super::grade::Grade;
use crate::store::Slot;
use crate::{bits, memory, par};

/// How much a hyperedge depends on the thresholds. Only the split of `Near` from `Far` depends on a coin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tier {
    /// No hyperedge of the method.
    Absent,
    /// One of its pairs is not tracked, so it is kept as it is.
    Loose,
    /// It is at least as heavy as its threshold, so it is kept as it is.
    Sure,
    /// It is in the sample, or would be if its threshold halved.
    Near,
    /// It is further than that from the sample.
    Far,
}

/// A tier (3 bits), an epoch (13 bits) and the growth that the hyperedge has caused in that epoch
/// (the top 16 bits of an `f32`).
#[derive(Clone, Copy)]
pub(super) struct State(u32);

impl State {
    pub(super) const ABSENT: Self = Self(0);

    #[inline]
    pub(super) fn new(tier: Tier, epoch: u32, growth: f64) -> Self {
        Self((growth as f32).to_bits() & 0xffff_0000 | (epoch & 0x1fff) << 3 | tier as u32)
    }

    #[inline]
    pub(super) fn tier(self) -> Tier {
        match self.0 & 7 {
            0 => Tier::Absent,
            1 => Tier::Loose,
            2 => Tier::Sure,
            3 => Tier::Near,
            _ => Tier::Far,
        }
    }

    #[inline]
    pub(super) fn with_tier(self, tier: Tier) -> Self {
        Self(self.0 & !7 | tier as u32)
    }

    #[inline]
    pub(super) fn growth(self, epoch: u32) -> f64 {
        let current = (self.0 >> 3 ^ epoch) & 0x1fff == 0;
        f32::from_bits(if current { self.0 & 0xffff_0000 } else { 0 }).into()
    }
}

#[derive(Default)]
pub(super) struct States {
    states: Vec<AtomicU32>,
    /// The key of each near or far hyperedge, so that a pass can skip most of them unread.
    keys: Vec<AtomicU16>,
}

impl States {
    #[inline]
    pub(super) fn grow(&mut self, slots: usize) {
        if slots > self.states.len() {
            par::grow(&mut self.states, slots.next_multiple_of(64));
            par::grow(&mut self.keys, slots.next_multiple_of(64));
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        memory::prefetch(&self.states, slot as usize);
    }

    #[inline]
    pub(super) fn get(&self, slot: Slot) -> State {
        State(self.states[slot as usize].load(Relaxed))
    }

    #[inline]
    pub(super) fn set(&self, slot: Slot, state: State) {
        self.states[slot as usize].store(state.0, Relaxed);
    }

    #[inline]
    pub(super) fn key(&self, slot: Slot) -> Grade {
        Grade(self.keys[slot as usize].load(Relaxed))
    }

    #[inline]
    pub(super) fn set_key(&self, slot: Slot, key: Grade) {
        self.keys[slot as usize].store(key.0, Relaxed);
    }

    /// The loose, sure and near slots, ascending.
    pub(super) fn close(&self) -> Vec<Slot> {
        let (groups, _) = self.states.as_chunks::<16>();
        par::collect(groups.len(), par::GRAIN, |range, slots| {
            par::cost::steps(4 * range.len());
            for (first, group) in (16 * range.start..).step_by(16).zip(&groups[range]) {
                // Those are the tiers 1 to 3.
                let is_close = |state: &AtomicU32| state.load(Relaxed) & 3;
                if group.iter().map(is_close).fold(0, |any, bits| any | bits) != 0 {
                    let mask = group
                        .iter()
                        .rev()
                        .fold(0, |mask, state| mask << 1 | u64::from(is_close(state) != 0));
                    slots.extend(bits::ones(mask, 0).map(|at| (first + at) as Slot));
                }
            }
        })
    }

    /// Those of the slots whose tier is `wanted`.
    pub(super) fn among(&self, slots: &[Slot], wanted: impl Fn(Tier) -> bool + Sync) -> Vec<Slot> {
        par::select(slots.len(), |at| {
            (slots[at], wanted(self.get(slots[at]).tier()))
        })
    }

    /// The slots that are `wanted`, ascending.
    pub(super) fn slots(&self, wanted: impl Fn(Tier, Grade) -> bool + Sync) -> Vec<Slot> {
        par::select(self.states.len(), |slot| {
            (
                slot as Slot,
                wanted(self.get(slot as Slot).tier(), self.key(slot as Slot)),
            )
        })
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.states) + memory::bytes(&self.keys)
    }
}
