//! What the method knows of each hyperedge, in 32 bits.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::store::Slot;
use crate::{memory, par};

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
pub(super) struct States(Vec<AtomicU32>);

impl States {
    #[inline]
    pub(super) fn grow(&mut self, slots: usize) {
        if slots > self.0.len() {
            par::grow(&mut self.0, slots.next_multiple_of(64));
        }
    }

    #[inline]
    pub(super) fn get(&self, slot: Slot) -> State {
        State(self.0[slot as usize].load(Relaxed))
    }

    #[inline]
    pub(super) fn set(&self, slot: Slot, state: State) {
        self.0[slot as usize].store(state.0, Relaxed);
    }

    /// The slots whose tier is `wanted`, ascending.
    pub(super) fn slots(&self, wanted: impl Fn(Tier) -> bool + Sync) -> Vec<Slot> {
        par::collect(self.0.len(), 8 * par::GRAIN, |range, slots| {
            slots.extend(
                range
                    .map(|slot| slot as Slot)
                    .filter(|&slot| wanted(self.get(slot).tier())),
            );
        })
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.0)
    }
}
