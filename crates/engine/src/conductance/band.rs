//! Weights as integers.
//!
//! To span all floats, each *band* of 20 doublings has its own unit. A sum of 64 bits then has 12 of
//! precision, 20 of range and 31 for the count. Weights from 2^-6 to 2^14 share one band.

use crate::store::Delta;

/// The most that rounding takes from W, as a share of it. It may take more from out and in.
pub(super) const PRECISION: f64 = 1.0 / 4096.0;

/// The band that holds the weight 1, at 2^18 units.
const CENTRE: u8 = 54;

#[inline]
pub(super) fn band_of(weight: f64) -> u8 {
    // Subnormal floats have no exponent field to go by, so they are scaled up first.
    let exponent = ((weight * 2f64.powi(60)).to_bits() >> 52) + 3;
    (exponent / 20) as u8
}

/// A bit for the band of each weight of the delta.
#[inline]
pub(super) fn bands_of(delta: &Delta) -> u128 {
    u128::from(delta.before > 0.0) << band_of(delta.before)
        | u128::from(delta.after > 0.0) << band_of(delta.after)
}

/// The square root of a band's unit. The unit itself may be too small for a float.
#[inline]
fn unit_root(band: u8) -> f64 {
    f64::from_bits((1023 + 10 * u64::from(band) - 10 * u64::from(CENTRE) - 9) << 52)
}

/// The weight in the units of its band, rounded down.
#[inline]
pub(super) fn to_units(weight: f64, band: u8) -> u32 {
    let inverse = f64::from_bits((2046 << 52) - unit_root(band).to_bits());
    (weight * inverse * inverse) as u32
}

#[inline]
pub(super) fn from_units(units: i64, band: u8) -> f64 {
    units as f64 * unit_root(band) * unit_root(band)
}
