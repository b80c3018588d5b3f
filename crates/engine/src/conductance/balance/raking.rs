//! The least change of sampled weights that closes the gaps in some cuts. Survey statisticians call it raking.
//!
//! Each change is measured in standard deviations of its sample, so a cut alone would share its gap among its
//! samples in proportion to their variances. Cuts that share samples give a linear system, with one unknown
//! for each cut, which a few steps of conjugate gradients solve well enough. Mending the cuts one by one
//! would not do: each passes some of its gap to all its neighbours, and on wide hyperedges that never settles.

use super::matrix::Matrix;
use crate::conductance::constants::{
    MENDED_TO, MOST_REWEIGHTING, PLAUSIBLE_DEVIATIONS, RAKING_STEPS, RIDGE,
};
use crate::par;
use crate::store::{Delta, Slot};

/// Scaled pulls are held in units of this. At the least weights a scale is nearly the greatest float, and they would overflow.
const HEADROOM: f64 = (1u64 << 32) as f64;

/// A sampled hyperedge: its weight in the hypergraph, and its unbiased and present ones in the sparsifier.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) slot: Slot,
    pub(super) weight: f64,
    pub(super) unbiased: f64,
    pub(super) present: f64,
}

/// What the sparsifier lacks of a cut, the most that it may, and the degree of the cut's vertex.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Gap {
    pub(super) lacking: f64,
    pub(super) allowed: f64,
    pub(super) degree: f64,
}

impl Gap {
    /// Whether it is beyond this share of the tolerance.
    #[inline]
    pub(super) fn exceeds(&self, share: f64) -> bool {
        self.lacking.abs() > share * self.allowed
    }
}

/// How a sample can move.
#[derive(Clone, Copy)]
struct Freedom {
    deviation: f64,
    /// The least and the greatest weight that it may be moved to, and how far each is from the present one.
    limits: [f64; 2],
    room: [f64; 2],
}

impl Freedom {
    /// `inverse_degrees` is the sum of 1 / degree over the cuts that pull at the sample.
    #[inline]
    fn of(member: Member, inverse_degrees: f64) -> Self {
        let Member {
            weight,
            unbiased,
            present,
            ..
        } = member;
        // Gaps of one standard deviation move it by about this root, as a share of its weight.
        let plausible = PLAUSIBLE_DEVIATIONS * ((unbiased - weight) * inverse_degrees).sqrt();
        let low = unbiased / (1.0 + plausible).min(MOST_REWEIGHTING);
        let high = unbiased * (1.0 / (1.0 - plausible).max(0.0)).min(MOST_REWEIGHTING);
        let limits = [low.min(present), high.max(present)];
        Self {
            deviation: unbiased * (1.0 - weight / unbiased).sqrt(),
            limits,
            room: [present - limits[0], limits[1] - present],
        }
    }
}

/// One cut. All zero if its samples have too little room to bring it within the tolerance.
#[derive(Clone, Copy, Default)]
struct Row {
    /// One over its standard deviation.
    scale: f64,
    /// Its gap, and how much of that may remain, in standard deviations.
    gap: f64,
    remainder: f64,
}

impl Row {
    /// The variance is in units of the squared degree, so that no square overflows.
    fn of(gap: Gap, [variance, room]: [f64; 2]) -> Self {
        let scale = 1.0 / (gap.degree * variance.sqrt());
        if !scale.is_finite() || gap.lacking.abs() - room > gap.allowed {
            return Self::default();
        }
        Self {
            scale,
            gap: gap.lacking.clamp(-room, room) * scale,
            remainder: MENDED_TO * gap.allowed * scale,
        }
    }
}

/// The moves of the samples, and the rows that are beyond the tolerance and cannot be brought within it.
/// No sample moves by less than `least_move` tolerances, as a share of its weight.
pub(super) fn rake(
    matrix: &Matrix,
    gaps: &[Gap],
    members: &[Member],
    least_move: f64,
) -> (Vec<Delta>, Vec<u32>) {
    let inverse_degrees = par::tabulate(gaps.len(), |row| 1.0 / gaps[row].degree);
    let freedoms = par::tabulate(members.len(), |sample| {
        let sum = matrix.rows_of(sample).map(|row| inverse_degrees[row]).sum();
        Freedom::of(members[sample], sum)
    });
    let pulls = par::tabulate(gaps.len(), |row| {
        (inverse_degrees[row], gaps[row].lacking > 0.0)
    });
    let sums = matrix.row_sums(|sample| {
        let (
            Freedom {
                deviation, room, ..
            },
            pulls,
        ) = (freedoms[sample], &pulls[..]);
        move |row| {
            let (inverse_degree, is_lacking) = pulls[row];
            [
                (deviation * inverse_degree).powi(2),
                room[usize::from(is_lacking)],
            ]
        }
    });
    let rows = par::tabulate(gaps.len(), |row| Row::of(gaps[row], sums[row]));
    let stuck = par::select(rows.len(), |row| {
        (row as u32, rows[row].scale == 0.0 && gaps[row].exceeds(1.0))
    });
    let changes = solve(matrix, &rows, &freedoms);
    let least_moves = par::tabulate(gaps.len(), |row| {
        least_move * gaps[row].allowed * inverse_degrees[row]
    });
    let moves = par::filter_map(members.len(), |sample| {
        let (Member { slot, present, .. }, [low, high]) =
            (members[sample], freedoms[sample].limits);
        let weight = (present + changes[sample]).max(low).min(high);
        let is_worth = |row: usize| (weight - present).abs() > least_moves[row].min(1.0) * present;
        (matrix.rows_of(sample).any(is_worth)).then(|| Delta::new(slot, present, weight))
    });
    (moves, stuck)
}

/// The changes of the samples' weights that close the gaps. Conjugate gradients find how hard each cut must pull.
fn solve(matrix: &Matrix, rows: &[Row], freedoms: &[Freedom]) -> Vec<f64> {
    let scaled =
        |pulls: &[f64]| par::tabulate(rows.len(), |row| pulls[row] / HEADROOM * rows[row].scale);
    let pull_at = |sample: usize, scaled: &[f64]| -> f64 {
        matrix.rows_of(sample).map(|row| scaled[row]).sum()
    };
    let plus =
        |a: &[f64], factor: f64, b: &[f64]| par::tabulate(a.len(), |at| a[at] + factor * b[at]);
    let dot = |a: &[f64], b: &[f64]| par::float_sums(a.len(), |at| [a[at] * b[at]])[0];

    let mut gaps = par::tabulate(rows.len(), |row| rows[row].gap);
    let first = scaled(&gaps);
    // A sample that is at its limit already leaves its share to the others.
    let deviations = par::tabulate(freedoms.len(), |sample| {
        let Freedom {
            deviation, room, ..
        } = freedoms[sample];
        let is_free =
            room[0].min(room[1]) > 0.0 || room[usize::from(pull_at(sample, &first) > 0.0)] > 0.0;
        if is_free { deviation } else { 0.0 }
    });
    let change = |sample: usize, scaled: &[f64]| {
        pull_at(sample, scaled) * deviations[sample] * HEADROOM * deviations[sample]
    };

    let mut pulls = par::tabulate(rows.len(), |_| 0.0);
    let (mut direction, mut size) = (
        par::tabulate(gaps.len(), |row| gaps[row]),
        dot(&gaps, &gaps),
    );
    for _ in 0..RAKING_STEPS {
        let step = scaled(&direction);
        let moved = matrix.sums_of(|sample| change(sample, &step));
        let effect = par::tabulate(rows.len(), |row| {
            moved[row][0] * rows[row].scale + RIDGE * direction[row]
        });
        let stride = size / dot(&direction, &effect);
        if !stride.is_finite() {
            break;
        }
        (pulls, gaps) = (
            plus(&pulls, stride, &direction),
            plus(&gaps, -stride, &effect),
        );
        let open = par::sum(rows.len(), |row| {
            usize::from(gaps[row].abs() > rows[row].remainder)
        });
        if open == 0 {
            break;
        }
        let next = dot(&gaps, &gaps);
        (direction, size) = (plus(&gaps, next / size, &direction), next);
    }
    let pulls = scaled(&pulls);
    par::tabulate(freedoms.len(), |sample| change(sample, &pulls))
}
