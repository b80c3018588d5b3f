//! What a hyperedge's own randomness makes of its threshold.
//!
//! The threshold is first rounded to the nearest point of a *grid* of doublings, whose offset is random for
//! each hyperedge. When thresholds fall by 10%, a seventh of the samples then halve their weight and the rest
//! stay as they are, where otherwise all would change. It costs 2% in size and in variance, and no bias.

use std::f64::consts::SQRT_2;
use std::hint::select_unpredictable;

use super::status::{Packed, Status};
use crate::Hyperedge;
use crate::coins::Coins;
use crate::conductance::floats::greater;

/// Below this threshold the grid may have no point, and every hyperedge is kept.
const LEAST_ENTRY: f64 = 2.0 * f64::MIN_POSITIVE;

/// The status of a live hyperedge with this threshold.
#[inline]
pub(in crate::conductance) fn judge(coins: Coins, edge: Hyperedge<'_>, threshold: f64) -> Status {
    toss(coins.bits(edge.tail, edge.head), edge.weight, threshold).status()
}

/// The same for its random bits and its weight. They matter only if the weight is below the threshold.
///
/// The processor cannot predict a coin, so nothing here branches. A loop can then toss several in one instruction.
#[inline(always)]
pub(super) fn toss(bits: u64, weight: f64, threshold: f64) -> Packed {
    // The lower bits give 2^t for a uniform t, to within 0.3%.
    let t = above_one((bits & 0xFF) << 44) - 1.0;
    let offset = Status::rounded(1.0 + t * (0.6565 + 0.3435 * t));
    // It is in the sample for all points up to its key.
    let (rounded, key) = (
        grid_point_below(offset, SQRT_2 * threshold),
        key(bits, weight),
    );
    let least_entry = greater(weight, LEAST_ENTRY);
    let entry = greater(SQRT_2 * grid_point_below(offset, key), least_entry);
    [
        (key >= rounded, Packed::sampled(rounded)),
        (weight >= rounded, Packed::SPARED),
        (weight >= threshold, Packed::CERTAIN),
        (weight == 0.0, Packed::ABSENT),
    ]
    .into_iter()
    .fold(
        Packed::dropped(threshold / entry),
        |otherwise, (holds, status)| select_unpredictable(holds, status, otherwise),
    )
}

/// A status that is safe at every threshold from `floor` up, if the hyperedge is dropped there on any grid.
#[inline(always)]
pub(super) fn dropped_at(bits: u64, weight: f64, floor: f64) -> Option<Packed> {
    let headroom = floor / greater(SQRT_2 * key(bits, weight), LEAST_ENTRY);
    (headroom > 1.001).then(|| Packed::dropped(headroom))
}

/// The weight over the coin, which the upper bits give. The coin is uniform in (0, 1].
#[inline(always)]
fn key(bits: u64, weight: f64) -> f64 {
    weight / (above_one(bits >> 12) - (1.0 - f64::EPSILON))
}

#[inline(always)]
fn above_one(mantissa: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | mantissa)
}

/// The greatest `offset` * 2^k that is at most `value`, for an offset in [1, 2). It is 0 if that is no normal float.
#[inline(always)]
fn grid_point_below(offset: f64, value: f64) -> f64 {
    // All points have the mantissa of the offset. Subtracting it borrows from the exponent if the value's is less.
    let mantissa = offset.to_bits() - 1f64.to_bits();
    let point = value.to_bits().wrapping_sub(mantissa) >> 52 << 52 | mantissa;
    f64::from_bits(select_unpredictable(
        value >= offset * f64::MIN_POSITIVE,
        point,
        0,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_dropped_at_a_floor_is_dropped_above_it_with_as_much_headroom() {
        let mut dropped = 0;
        for number in 0..20_000u32 {
            let bits = Coins::new(1).bits(&[number], &[0]);
            let weight = [1.0, 1e-310, 1e200, 0.37][number as usize % 4];
            let floor = weight * f64::from(2 + number % 997);
            let Some(Status::Dropped { headroom }) =
                dropped_at(bits, weight, floor).map(Packed::status)
            else {
                continue;
            };
            dropped += 1;
            for threshold in [floor, 1.3 * floor] {
                let due = toss(bits, weight, threshold).status();
                assert!(
                    matches!(due, Status::Dropped { headroom: most } if headroom <= most),
                    "{due:?}"
                );
            }
        }
        assert!(dropped > 14_000, "{dropped}");
    }
}
