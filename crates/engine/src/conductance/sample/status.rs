//! What the sample knows of each hyperedge, in 32 bits.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::atomics::clone_with_atomics;
use crate::store::Slot;
use crate::{memory, par};

/// The top bit is set for a sampled hyperedge.
const SAMPLED: u32 = 1 << 31;

/// The statuses come in whole blocks of so many.
const BLOCK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::conductance) enum Status {
    /// The slot has no hyperedge with any energy.
    Absent,
    /// Its chance is 1, and it is kept at its own weight.
    Certain,
    /// The same, but only because its threshold was rounded down, or was lower before. That depends on the seed, so the schedule
    /// must not count it as certain.
    Spared,
    /// Its coin kept it. Its unbiased weight is its rounded threshold.
    Sampled { threshold: f64 },
    /// Its coin dropped it, and would until its chance has grown by the `headroom`, a factor of at least 1.
    Dropped { headroom: f32 },
}

impl Status {
    /// The value cut to the 21 bits of precision that a status holds of a threshold.
    #[inline]
    pub(super) fn rounded(value: f64) -> f64 {
        f64::from_bits(value.to_bits() >> 32 << 32)
    }

    #[inline]
    pub(in crate::conductance) fn is_sampled(self) -> bool {
        matches!(self, Self::Sampled { .. })
    }

    /// Whether a hyperedge with this status could have had another one under another seed.
    #[inline]
    pub(in crate::conductance) fn is_uncertain(self) -> bool {
        !matches!(self, Self::Absent | Self::Certain)
    }
}

/// A status as it is stored. A headroom is its own bits, and a threshold its upper half with the top bit set.
/// Nothing that works on this form branches.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Packed(u32);

impl Packed {
    pub(super) const ABSENT: Self = Self(0);
    pub(super) const CERTAIN: Self = Self(1);
    pub(super) const SPARED: Self = Self(2);

    #[inline(always)]
    pub(super) fn sampled(threshold: f64) -> Self {
        Self(SAMPLED | (threshold.to_bits() >> 32) as u32)
    }

    /// With a headroom that is safely below this one, whatever thresholds and floats have rounded.
    #[inline(always)]
    pub(super) fn dropped(headroom: f64) -> Self {
        let headroom = (headroom * (1.0 - 1e-5)) as f32;
        Self(headroom.clamp(1.0, f32::MAX).to_bits())
    }

    #[inline(always)]
    pub(super) fn is_sampled(self) -> bool {
        self.0 >= SAMPLED
    }

    #[inline(always)]
    pub(super) fn is_uncertain(self) -> bool {
        self.0 > Self::CERTAIN.0
    }

    /// Whether the hyperedge is in the sparsifier.
    #[inline(always)]
    pub(super) fn is_kept(self) -> bool {
        (self != Self::ABSENT) & (self.0 as i32 <= Self::SPARED.0 as i32)
    }

    /// Of a sampled hyperedge.
    #[inline(always)]
    pub(super) fn threshold(self) -> f64 {
        f64::from_bits(u64::from(self.0 & !SAMPLED) << 32)
    }

    /// Of two statuses of one hyperedge at one weight, the one for the lower threshold.
    ///
    /// Keeping to that adds no bias, since a dropped hyperedge stays dropped at the lower threshold too.
    #[inline(always)]
    pub(super) fn or_likelier(self, old: Self) -> Self {
        let rarity = |status: Self| {
            let if_kept = select_unpredictable(status.is_sampled(), status.0, 0);
            select_unpredictable(status.is_kept(), if_kept, u32::MAX)
        };
        let lasting = select_unpredictable(old == Self::CERTAIN, Self::SPARED, old);
        let is_new = (rarity(self) <= rarity(old)) | (self == Self::ABSENT);
        select_unpredictable(is_new, self, lasting)
    }

    #[inline(always)]
    pub(super) fn status(self) -> Status {
        match self {
            Self::ABSENT => Status::Absent,
            Self::CERTAIN => Status::Certain,
            Self::SPARED => Status::Spared,
            Self(SAMPLED..) => Status::Sampled {
                threshold: self.threshold(),
            },
            Self(bits) => Status::Dropped {
                headroom: f32::from_bits(bits),
            },
        }
    }
}

#[derive(Default)]
pub(in crate::conductance) struct Statuses(Vec<AtomicU32>);

clone_with_atomics!(Statuses { ; 0 });

impl Statuses {
    #[inline]
    pub(super) fn grow(&mut self, slots: usize) {
        if slots > self.0.len() {
            par::grow(&mut self.0, slots.next_multiple_of(4 * BLOCK));
        }
    }

    #[inline]
    pub(in crate::conductance) fn get(&self, slot: Slot) -> Status {
        self.packed(slot).status()
    }

    #[inline]
    pub(super) fn packed(&self, slot: Slot) -> Packed {
        Packed(self.0[slot as usize].load(Relaxed))
    }

    #[inline]
    pub(super) fn set(&self, slot: Slot, status: Packed) {
        self.0[slot as usize].store(status.0, Relaxed);
    }

    /// Notes that a hyperedge's chance may have grown by `factor`, and returns whether it must be decided
    /// again. One that is dropped by a wide margin only loses headroom. Several tasks may call this at once.
    #[inline]
    pub(super) fn is_upset_by(&self, slot: Slot, factor: f64) -> bool {
        let unspent =
            self.0[slot as usize].fetch_update(Relaxed, Relaxed, |bits| spent(bits, factor));
        unspent.is_err_and(|bits| Packed(bits).is_uncertain())
    }

    /// The same, if no other task has the slot. A factor of 1 changes nothing.
    #[inline(always)]
    pub(super) fn is_upset_alone(&self, slot: Slot, factor: f64) -> bool {
        let status = &self.0[slot as usize];
        let old = status.load(Relaxed);
        let (bits, is_upset) = charged(old, factor);
        status.store(select_unpredictable(factor > 1.0, bits, old), Relaxed);
        is_upset & (factor > 1.0)
    }

    /// The slots, ascending, that are upset if all chances may have grown by `factor`.
    pub(super) fn upset_by(&mut self, factor: f64) -> Vec<Slot> {
        let grain = par::fine(self.0.len(), 8 * par::GRAIN).next_multiple_of(BLOCK);
        par::concat(&par::map_chunks_mut(
            &mut self.0,
            grain,
            |start, statuses| {
                let mut upset = Vec::new();
                for (number, block) in statuses.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    // Without atomics or branches, the compiler handles several statuses in one instruction.
                    let mut flags = [0u8; BLOCK];
                    for (status, flag) in block.iter_mut().zip(&mut flags) {
                        let is_upset;
                        (*status.get_mut(), is_upset) = charged(*status.get_mut(), factor);
                        *flag = is_upset.into();
                    }
                    let mut flags = u128::from_le_bytes(flags);
                    while flags != 0 {
                        upset.push((start + number * BLOCK) as Slot + flags.trailing_zeros() / 8);
                        flags &= flags - 1;
                    }
                }
                upset
            },
        ))
    }

    /// The slots whose status is `wanted`, ascending.
    pub(in crate::conductance) fn slots(
        &self,
        wanted: impl Fn(Status) -> bool + Sync,
    ) -> Vec<Slot> {
        par::select(self.0.len(), |slot| {
            (slot as Slot, wanted(self.get(slot as Slot)))
        })
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.0)
    }
}

/// A status after its chance has grown by `factor`, and whether it must be decided again.
#[inline(always)]
fn charged(bits: u32, factor: f64) -> (u32, bool) {
    let left = spent(bits, factor);
    (
        select_unpredictable(left.is_some(), left.unwrap_or_default(), bits),
        left.is_none() & Packed(bits).is_uncertain(),
    )
}

/// The status of a dropped hyperedge that stays so when its chance has grown by `factor`.
#[inline(always)]
fn spent(bits: u32, factor: f64) -> Option<u32> {
    // Read as floats, the other statuses are tiny, negative or NaN.
    let left = f32::from_bits(bits) * ((1.0 - 1e-5) / factor) as f32;
    (left > 1.0).then_some(left.to_bits())
}
