//! What a hyperedge's own randomness makes of its threshold.
//!
//! The threshold is first rounded to the nearest point of a *grid* of doublings, whose offset is random for
//! each hyperedge. When thresholds fall by 10%, a seventh of the samples then halve their weight and the rest
//! stay as they are, where otherwise all would change. It costs 2% in size and in variance, and no bias.

use std::f64::consts::SQRT_2;

use super::status::Status;
use crate::Hyperedge;
use crate::coins::Coins;

/// From this headroom on, a bound on it will do, which is at least half of it.
const CLEAR_LOSS: f64 = 2.0;

/// The status of a live hyperedge with this threshold.
#[inline(always)]
pub(in crate::conductance) fn judge(coins: Coins, edge: Hyperedge<'_>, threshold: f64) -> Status {
    if edge.weight >= threshold {
        return Status::Certain;
    }
    let bits = coins.bits(edge.tail, edge.head);
    // The upper bits give the coin, uniform in (0, 1], and the lower ones 2^t for a uniform t, to within 0.3%.
    let coin = ((bits >> 11) + 1) as i64 as f64 / (1u64 << 53) as f64;
    // Rounding lowers a threshold by less than √2. Most coins of a dense input lose by so much that this settles it.
    let least_headroom = coin * threshold / (SQRT_2 * edge.weight + 4.0 * f64::MIN_POSITIVE);
    if least_headroom >= CLEAR_LOSS {
        return Status::dropped(least_headroom);
    }
    let t = f64::from(bits as u8) / 256.0;
    let offset = Status::rounded(1.0 + t * (0.6565 + 0.3435 * t));
    let point_below = |value: f64| grid_point_below(offset, value);
    // It is in the sample for all points up to its key.
    let (rounded, key) = (point_below(SQRT_2 * threshold), edge.weight / coin);
    if edge.weight >= rounded {
        Status::Spared
    } else if key >= rounded {
        Status::Sampled { threshold: rounded }
    } else {
        let entry = (SQRT_2 * point_below(key))
            .max(edge.weight)
            .max(2.0 * f64::MIN_POSITIVE);
        // The cap keeps a headroom from falling when its threshold rises past a clear loss.
        Status::dropped((threshold / entry).min(CLEAR_LOSS))
    }
}

/// The greatest `offset` * 2^k that is at most `value`, for an offset in [1, 2). It is 0 if that is no normal float.
#[inline(always)]
fn grid_point_below(offset: f64, value: f64) -> f64 {
    // All points have the mantissa of the offset. Subtracting it borrows from the exponent if the value's is less.
    let mantissa = offset.to_bits() - 1f64.to_bits();
    match value.to_bits().saturating_sub(mantissa) >> 52 {
        0 => 0.0,
        exponent => f64::from_bits(exponent << 52 | mantissa),
    }
}
