//! The term of a single hyperedge, in half the bytes of a [`Term`]. A batch is sorted in this form.

use super::terms::{Amount, Term};

/// From the lowest bit: the least weight, the band, the two directions, the count plus one, and the signed units.
/// One hyperedge has fewer than 2^32 units, and the same number in each direction that it has any in.
#[derive(Clone, Copy)]
pub(super) struct PackedAmount(i64);

impl PackedAmount {
    #[inline(always)]
    pub(super) fn of(amount: Amount) -> Self {
        let [out, into] = amount.units;
        let directions = i64::from(out != 0) | i64::from(into != 0) << 1;
        let packed = Self(
            i64::from(amount.lightest)
                | i64::from(amount.band) << 16
                | directions << 24
                | i64::from(amount.count + 1) << 26
                | (out | into) << 28,
        );
        debug_assert!(packed.unpacked() == amount);
        packed
    }

    #[inline(always)]
    fn unpacked(self) -> Amount {
        Amount {
            units: [24, 25].map(|bit| (self.0 >> 28) * (self.0 >> bit & 1)),
            band: (self.0 >> 16) as u8,
            count: (self.0 >> 26 & 3) as i32 - 1,
            lightest: self.0 as u16,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct PackedTerm {
    pub(super) owner: u32,
    pub(super) column: u32,
    pub(super) amount: PackedAmount,
}

impl PackedTerm {
    #[inline(always)]
    pub(super) fn unpacked(&self) -> Term {
        Term {
            owner: self.owner,
            column: self.column,
            amount: self.amount.unpacked(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_WEIGHT;
    use crate::store::Delta;

    #[test]
    fn the_amounts_of_any_update_survive_packing() {
        // The third is the heaviest of its band, and the fourth the lightest of the next.
        let weights = [
            0.0,
            5e-324,
            16_384f64.next_down(),
            16_384.0,
            1.0,
            MAX_WEIGHT,
        ];
        for (before, after) in weights.into_iter().flat_map(|a| weights.map(|b| (a, b))) {
            Amount::each(&Delta::new(0, before, after), 1.0, |amount| {
                for directions in [[true, false], [false, true], [true; 2]] {
                    let amount = amount.toward(directions);
                    assert!(PackedAmount::of(amount).unpacked() == amount);
                }
            });
        }
    }
}
