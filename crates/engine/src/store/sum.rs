//! Exact sums of weights, so that deleting a heavy copy leaves the light ones intact.
//!
//! A sum is a list of floats that do not overlap (Shewchuk, 1997). Two hold 106 bits, which nearly
//! always suffices. Longer lists live in a separate table.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use parking_lot::Mutex;

use super::slot::Slot;

/// The sums that need more than two floats, smallest part first.
#[derive(Default)]
pub(super) struct LongSums(Mutex<HashMap<Slot, Vec<f64>>>);

impl Clone for LongSums {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.0.lock().clone()))
    }
}

impl LongSums {
    pub(super) fn renumber(&mut self, new_slot: impl Fn(Slot) -> Slot) {
        let sums = self.0.get_mut();
        crate::par::cost::steps(sums.len());
        *sums = sums
            .drain()
            .map(|(slot, parts)| (new_slot(slot), parts))
            .collect();
    }
}

/// A sum of floats, without rounding error.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sum {
    /// The sum, rounded.
    pub(super) value: f64,
    /// The rest of it, or NaN if the parts are in [`LongSums`].
    rest: f64,
}

impl Sum {
    #[inline(always)]
    pub(super) fn of(value: f64) -> Self {
        Self { value, rest: 0.0 }
    }

    #[inline]
    pub(super) fn add(&mut self, term: f64, slot: Slot, long: &LongSums) {
        // The first term and the last, which is all that most sums see, leave no rounding error.
        if self.rest == 0.0 && (self.value == 0.0 || self.value == -term) {
            self.value += term;
            return;
        }
        let (high, error) = two_sum(self.value, term);
        let (low, lost) = two_sum(error, self.rest);
        if lost == 0.0 {
            (self.value, self.rest) = two_sum(high, low);
        } else {
            self.add_long(term, slot, long);
        }
    }

    #[cold]
    fn add_long(&mut self, term: f64, slot: Slot, long: &LongSums) {
        let stored = long.0.lock().remove(&slot);
        let parts = with_term(stored.unwrap_or_else(|| vec![self.rest, self.value]), term);
        (self.value, self.rest) = match parts[..] {
            [] => (0.0, 0.0),
            [only] => (only, 0.0),
            [low, high] => two_sum(high, low),
            _ => (parts.iter().sum(), f64::NAN),
        };
        if self.rest.is_nan() {
            long.0.lock().insert(slot, parts);
        }
    }
}

/// The parts of an exact sum, smallest first, after adding a term.
#[inline]
pub(super) fn with_term(mut parts: Vec<f64>, mut term: f64) -> Vec<f64> {
    parts.retain_mut(|part| {
        (term, *part) = two_sum(term, *part);
        *part != 0.0
    });
    parts.extend(Some(term).filter(|&term| term != 0.0));
    parts
}

/// The rounded sum, and its exact error.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}
