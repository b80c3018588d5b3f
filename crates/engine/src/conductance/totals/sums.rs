//! Sums of weights that do not drift, and do not depend on the order of adding.
//!
//! A weight is rounded down to an integer once, and a deletion subtracts the very integer that the
//! insertion added. To span all floats, each *band* of 20 doublings has its own unit. A sum of 64 bits then
//! has 12 of precision, 20 of range and 31 for the count. Weights from 2^-6 to 2^14 share one band.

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
