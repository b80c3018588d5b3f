//! A linear or logarithmic axis that fits its values and has round ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::table::grouped;

#[derive(Clone)]
pub(super) struct Axis {
    logarithmic: bool,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Axis {
    /// A linear axis starts at 0.
    pub(super) fn around(values: impl Iterator<Item = f64>, logarithmic: bool) -> Self {
        let drawable = values.filter(|value| value.is_finite() && *value > 0.0);
        let ends = drawable
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((1.0, 1.0));
        let margin = (high / low).powf(0.06).max(1.15);
        match logarithmic {
            true => Self {
                logarithmic,
                low: low / margin,
                high: high * margin,
            },
            false => Self {
                logarithmic,
                low: 0.0,
                high: 1.08 * high,
            },
        }
    }

    fn ticks(&self) -> Vec<f64> {
        let multiples = |low: f64, high: f64, factors: &'static [f64], stride: usize| {
            let powers = (low.log10().floor() as i32..=high.log10() as i32).step_by(stride);
            let ticks = powers.flat_map(move |power| {
                factors.iter().map(move |factor| factor * 10f64.powi(power))
            });
            ticks.filter(move |tick| (low..=high).contains(tick))
        };
        if !self.logarithmic {
            let step = multiples(self.high / 7.0, self.high, &[1.0, 2.0, 5.0], 1)
                .next()
                .unwrap_or(self.high);
            return (0..=(self.high / step) as u32)
                .map(|count| f64::from(count) * step)
                .collect();
        }
        let decades = (self.high / self.low).log10();
        let factors: &[f64] = match decades {
            ..1.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            ..2.6 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        multiples(self.low, self.high, factors, 1 + decades as usize / 9).collect()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let value = value.clamp(self.low, self.high);
        let share = match self.logarithmic {
            true => (value / self.low).log(self.high / self.low),
            false => value / self.high,
        };
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks()
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(&value: &f64) -> String {
        let short = |value: f64| {
            format!("{value:.6}")
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned()
        };
        match value {
            1e6.. => short(value / 1e6) + "M",
            1e4.. => short(value / 1e3) + "k",
            1e3.. => grouped(value.round() as u64),
            _ => short(value),
        }
    }
}
