//! A figure that was measured one or more times.

use serde::{Deserialize, Serialize};

/// The median of some repeats, and their spread.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) median: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
    pub(crate) repeats: usize,
}

impl Sample {
    /// Summarises at least one value.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let repeats = values.len();
        Self {
            median: values[(repeats - 1) / 2].midpoint(values[repeats / 2]),
            min: values[0],
            max: values[repeats - 1],
            repeats,
        }
    }

    /// The ratio of the medians. Its spread is the widest that any two repeats give.
    pub(crate) fn over(self, other: Self) -> Self {
        Self {
            median: self.median / other.median,
            min: self.min / other.max,
            max: self.max / other.min,
            repeats: self.repeats.min(other.repeats),
        }
    }
}

/// The least of the ascending `values` that at least this `share` of them do not exceed.
pub(crate) fn quantile(values: &[f64], share: f64) -> f64 {
    let rank = (share * values.len() as f64).ceil() as usize;
    values[rank.clamp(1, values.len()) - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_has_the_widest_spread() {
        let ratio = Sample::of([40.0, 10.0, 20.0]).over(Sample::of([2.0, 8.0]));
        let found = (ratio.median, ratio.min, ratio.max, ratio.repeats);
        assert_eq!(found, (4.0, 1.25, 20.0, 2));
    }

    #[test]
    fn quantiles_are_by_nearest_rank() {
        let values: Vec<f64> = (1..=200).map(f64::from).collect();
        let found = [0.5, 0.99, 1.0].map(|share| quantile(&values, share));
        assert_eq!(found, [100.0, 198.0, 200.0]);
    }
}
