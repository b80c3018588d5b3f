//! Numbers on a geometric grid, in 16 bits.

use bytemuck::Zeroable;

/// The top 16 bits of a float that is not negative: 16 steps to each doubling, ordered like the floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Zeroable)]
pub(super) struct Grade(pub(super) u16);

impl Grade {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const MAX: Self = Self(u16::MAX);

    /// The largest grade that is at most `value`.
    #[inline]
    pub(super) fn floor(value: f64) -> Self {
        Self((value.to_bits() >> 48) as u16)
    }

    #[inline]
    pub(super) fn value(self) -> f64 {
        f64::from_bits(u64::from(self.0) << 48)
    }

    /// The grade of half the value.
    #[inline]
    pub(super) fn half(self) -> Self {
        Self(self.0.saturating_sub(16))
    }
}
