//! One step of a vertex u: out(u, y) and in(u, y) for one middle y.
//!
//! The *two-way step* is s(u, y) = min(out(u, y), in(u, y)). The other layers see its *peak*, from which it may
//! fall by [`DRIFT`] unnoticed. A larger fall is reported, and starts a new peak.

use super::ranks::{NONE, Rank};
use super::sums::to_weights;
use super::terms::Amount;
use crate::conductance::constants::DRIFT;

/// A middle, and the peak of the two-way step to it.
#[derive(Clone, Copy, Default)]
pub(in crate::conductance) struct TwoWay {
    pub(in crate::conductance) middle: Rank,
    /// The 24 bits of the peak that follow its sign.
    bits: u32,
}

impl TwoWay {
    #[inline(always)]
    pub(in crate::conductance) fn peak(self) -> f64 {
        f64::from_bits(u64::from(self.bits) << 39)
    }

    #[inline(always)]
    pub(super) fn is_zero(self) -> bool {
        self.bits == 0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    units: [i64; 2],
    /// [`NONE`] if the step weighs nothing.
    pub(super) middle: Rank,
    /// The band of the units in the lowest byte. Above it, the 24 bits of the peak that follow its sign.
    packed: u32,
}

impl Step {
    pub(super) const VACANT: Self = Self {
        units: [0; 2],
        middle: NONE,
        packed: 0,
    };

    #[inline(always)]
    pub(super) fn is_vacant(&self) -> bool {
        self.middle == NONE
    }

    #[inline(always)]
    pub(super) fn two_way(&self) -> TwoWay {
        TwoWay {
            middle: self.middle,
            bits: self.packed >> 8,
        }
    }

    #[inline(always)]
    pub(super) fn peak(&self) -> f64 {
        self.two_way().peak()
    }

    /// Its weights, out and in, within its own band.
    #[inline(always)]
    pub(super) fn weights(&self) -> [f64; 2] {
        to_weights(self.packed as u8, self.units)
    }

    /// Its own band, with the units of it.
    pub(super) fn band(&self) -> (u8, [i64; 2]) {
        (self.packed as u8, self.units)
    }

    /// Adds an amount, unless the step holds another band. Once it is added, here or elsewhere, [`settle`](Self::settle) must follow.
    #[inline(always)]
    pub(super) fn try_add(&mut self, amount: Amount) -> bool {
        self.packed =
            std::hint::select_unpredictable(self.is_vacant(), amount.band.into(), self.packed);
        let fits = self.packed as u8 == amount.band;
        if fits {
            self.units = [0, 1].map(|direction| self.units[direction] + amount.units[direction]);
        }
        fits
    }

    /// Follows new weights, in all bands together. If the peak fell, returns from what and to what.
    #[inline(always)]
    pub(super) fn settle(&mut self, middle: Rank, [out, into]: [f64; 2]) -> Option<[f64; 2]> {
        self.middle = std::hint::select_unpredictable(out + into == 0.0, NONE, middle);
        let (now, before) = (if out < into { out } else { into }, self.peak());
        let has_fallen = now < (1.0 - DRIFT) * before;
        let peak = if now > before { now } else { before };
        let peak = if has_fallen { now } else { peak };
        // This rounds down.
        self.packed = ((peak.to_bits() >> 39) as u32) << 8 | self.packed & 0xFF;
        has_fallen.then(|| [before, self.peak()])
    }
}
