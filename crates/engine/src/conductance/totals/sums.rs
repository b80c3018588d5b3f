//! Sums of weights that do not drift, and do not depend on the order of adding.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. To span all floats, each *band* of 20 doublings has its own unit. A sum of 64 bits then
//! has 12 of precision, 20 of range and 31 for the count. Weights from 2^-6 to 2^14 share one band.

use std::hint::select_unpredictable;

/// The band that holds the weight 1, at 2^18 units.
const CENTRE: u64 = 54;

/// The doublings in a band. A unit of the next band is worth 2^BAND_BITS units.
pub(super) const BAND_BITS: u32 = 20;

/// A positive weight in the units of its band. Rounding takes under 1 part in 4,096.
#[inline(always)]
pub(super) fn to_units(weight: f64) -> (u8, i64) {
    let (mut bits, mut scale) = (weight.to_bits(), 63);
    if bits >> 52 == 0 {
        // Subnormal floats have no exponent field to go by, so they are scaled up first.
        std::hint::cold_path();
        (bits, scale) = ((weight * 2f64.powi(60)).to_bits(), 3);
    }
    let exponent = (bits >> 52) as u32 + scale;
    // The lightest weight of a band has 2^12 units, and each further doubling keeps one more bit of the mantissa.
    let units = (bits << 11 | 1 << 63) >> (51 - exponent % BAND_BITS);
    ((exponent / BAND_BITS) as u8, units as i64)
}

/// One band, for a loop that turns many of its weights into units.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub(super) number: u8,
    /// The exponent field of its lightest weight. For a band with subnormal weights, one that no weight reaches.
    start: u32,
}

impl Band {
    pub(super) fn new(number: u8) -> Self {
        let start = (u32::from(number) * BAND_BITS).checked_sub(63);
        Self {
            number,
            start: start.unwrap_or(1 << 12),
        }
    }

    /// The units that [`to_units`] gives, or 0 for the weight 0. `None` for a weight of another band.
    #[inline(always)]
    pub(super) fn units(self, weight: f64) -> Option<i64> {
        let bits = weight.to_bits();
        let doublings = ((bits >> 52) as u32).wrapping_sub(self.start);
        // The processor cannot predict which weights are 0, so this does not branch on it.
        let (doublings, top) = select_unpredictable(bits == 0, (0, 0), (doublings, 1 << 63));
        (doublings < BAND_BITS).then(|| ((bits << 11 | top) >> (51 - doublings)) as i64)
    }
}

/// What so many units of a band weigh.
#[inline(always)]
pub(super) fn to_weights(band: u8, units: [i64; 2]) -> [f64; 2] {
    let root = unit_root(band);
    [units[0] as f64 * root * root, units[1] as f64 * root * root]
}

/// The square root of a band's unit. The unit itself may be too small for a float.
#[inline]
fn unit_root(band: u8) -> f64 {
    f64::from_bits((1023 + 10 * u64::from(band) - 10 * CENTRE - 9) << 52)
}

/// Two sums, one for each direction. Nearly always they have one band, and further ones form a list.
#[derive(Clone, Default)]
pub(in crate::conductance) struct Sums {
    units: [i64; 2],
    band: u8,
    further: Option<Box<Sums>>,
}

impl Sums {
    /// What is subtracted must have been added before.
    #[inline]
    pub(in crate::conductance) fn add(&mut self, band: u8, units: [i64; 2]) {
        if self.is_empty() {
            self.band = band;
        }
        if self.band == band {
            self.units = [self.units[0] + units[0], self.units[1] + units[1]];
        } else {
            self.add_further(band, units);
        }
        if self.further.is_some() && self.is_empty() {
            *self = self.further.take().map_or_else(Self::default, |next| *next);
        }
    }

    #[cold]
    fn add_further(&mut self, band: u8, units: [i64; 2]) {
        self.further.get_or_insert_default().add(band, units);
        self.further.take_if(|further| further.is_empty());
    }

    #[inline]
    pub(in crate::conductance) fn is_empty(&self) -> bool {
        self.units == [0; 2]
    }

    /// Each band with its units.
    pub(super) fn bands(&self) -> impl Iterator<Item = (u8, [i64; 2])> {
        let all = std::iter::successors(Some(self), |sums| sums.further.as_deref());
        all.filter(|sums| !sums.is_empty())
            .map(|sums| (sums.band, sums.units))
    }

    #[inline]
    pub(in crate::conductance) fn values(&self) -> [f64; 2] {
        let own = |sums: &Self| to_weights(sums.band, sums.units);
        let (mut values, mut further) = (own(self), &self.further);
        while let Some(next) = further {
            let [out, into] = own(next);
            (values, further) = ([values[0] + out, values[1] + into], &next.further);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_gives_the_units_of_its_own_weights_and_of_no_other() {
        for power in -1074..1000 {
            for weight in [1.0, 1.999].map(|factor| factor * f64::from(power).exp2()) {
                let (own, units) = to_units(weight);
                let accepting =
                    (0..110).filter_map(|band| Some((band, Band::new(band).units(weight)?)));
                assert!(accepting.eq((own > 3).then_some((own, units))), "{weight}");
                assert_eq!(Band::new(own).units(0.0), Some(0));
            }
        }
    }

    #[test]
    fn what_remains_is_exact_whatever_came_and_went() {
        let weights = [1e280, 3.0, 5e-324, 1e-7, 0.75, 1e18];
        for survivor in weights {
            let mut sums = Sums::default();
            let mut add = |weight: f64, sign: i64| {
                let (band, units) = to_units(weight);
                sums.add(band, [sign * units, 0]);
            };
            weights.iter().for_each(|&weight| add(weight, 1));
            let others = weights.iter().filter(|&&weight| weight != survivor);
            others.for_each(|&weight| add(weight, -1));
            let [left, other] = sums.values();
            assert!(left <= survivor && left >= survivor * (1.0 - 1.0 / 4096.0));
            assert!(other == 0.0 && sums.further.is_none());
        }
    }
}
