//! Adding weights without rounding.

use smallvec::SmallVec;

/// An exact sum of weights. None of its parts is negative, so each can be the weight of a hyperedge.
#[derive(Default)]
pub(super) struct Sum {
    /// Never more of them than terms. Two hold nearly any sum of weights of like size.
    pub(super) parts: SmallVec<[f64; 2]>,
}

impl Sum {
    /// Each part takes as much of the term as it can hold, and hands the rest on to the next.
    #[inline]
    pub(super) fn add(&mut self, mut term: f64) {
        for part in &mut self.parts {
            let (large, small) = (part.max(term), part.min(term));
            *part = large + small;
            // These differences are exact (Dekker, 1971). Rounding down keeps the rest from being negative.
            if *part - large > small {
                *part = part.next_down();
            }
            term = small - (*part - large);
            if term == 0.0 {
                return;
            }
        }
        self.parts.push(term);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// The terms are whole numbers below 2^117, so that 128 bits hold their sum.
        #[test]
        fn a_sum_loses_no_bit(terms in vec((0..1u64 << 53, 0..53, 0..64), 1..200)) {
            let (mut sum, mut exact) = (Sum::default(), 0);
            for (count, (bits, shorter, shift)) in terms.into_iter().enumerate() {
                let term = u128::from(bits >> shorter) << shift;
                sum.add(term as f64);
                exact += term;
                prop_assert!(sum.parts.len() <= count + 1 && sum.parts.iter().all(|&part| part >= 0.0));
                prop_assert_eq!(sum.parts.iter().map(|&part| part as u128).sum::<u128>(), exact);
            }
        }
    }
}
