//! The degrees and the steps of one tracked vertex.

use super::effects::Fall;
use super::ranks::{NONE, Rank};
use super::steps::{Fallen, Steps};
use super::sums::Sums;
use super::terms::{Amount, Term, summed};
use crate::par;

/// The columns of a vertex: what wide hyperedges' credit is beyond the narrow one, what they weigh beyond their
/// credit, the credit whose middle is not tracked, and then one for each middle.
pub(in crate::conductance) const BEYOND_NARROW: u32 = 0;
pub(super) const UNCREDITED: u32 = 1;
pub(super) const FIRST_MIDDLE: u32 = 3;

/// The column of a step. For [`NONE`] it wraps around to the one before the first middle's.
#[inline(always)]
pub(super) fn column_of(middle: Rank) -> u32 {
    middle.wrapping_add(FIRST_MIDDLE)
}

/// The totals of one vertex. Arrays of two hold the direction out, and then in.
#[derive(Clone)]
pub(in crate::conductance) struct VertexTotals {
    pub(in crate::conductance) steps: Steps,
    /// The sums of the first two columns, and of all others.
    sums: [Sums; 3],
    /// The sum of the credits of its hyperedges.
    pub(in crate::conductance) degree: [f64; 2],
    /// The same under a tighter cap on the width, and at most the squared degree over the cut. The second bound is for
    /// very wide hyperedges, whose weight and noise would hide from balancing what the vertex's other ones lack.
    pub(in crate::conductance) narrow_degree: [f64; 2],
    /// The number of its hyperedges. One that is directed and has it on both sides counts twice.
    pub(in crate::conductance) count: usize,
    /// At most the least weight of those.
    pub(in crate::conductance) lightest: f64,
    /// Whether each of its steps is sure to weigh the same both ways.
    pub(in crate::conductance) is_symmetric: bool,
    /// Whether the degrees are those of the sums.
    is_current: bool,
}

impl VertexTotals {
    pub(super) fn new() -> Self {
        Self {
            steps: Steps::default(),
            sums: Default::default(),
            degree: [0.0; 2],
            narrow_degree: [0.0; 2],
            count: 0,
            lightest: f64::INFINITY,
            is_symmetric: true,
            is_current: true,
        }
    }

    /// Adds all its terms of a batch, and notes the steps that fell.
    #[inline]
    pub(super) fn add_all(&mut self, terms: &[Term], falls: &mut Vec<Fall>) {
        let fall = |fallen: Fallen| Fall::of(terms[0].owner, fallen);
        if terms.len() > 2 * par::GRAIN {
            let fallen = self.add_to_hub(terms);
            par::extend(falls, fallen.len(), |at| fall(fallen[at]));
        } else {
            par::cost::steps(terms.len());
            for term in terms {
                self.steps.prefetch(term.column.wrapping_sub(FIRST_MIDDLE));
            }
            for term in terms {
                self.add_to_sums(term.column, term.amount);
                falls.extend(self.add_to_step(term.column, term.amount).map(fall));
            }
        }
        self.update_degrees();
    }

    /// Adds to the step of this column, if it has one.
    #[inline(always)]
    pub(super) fn add_to_step(&mut self, column: u32, amount: Amount) -> Option<Fallen> {
        let middle = column.checked_sub(FIRST_MIDDLE)?;
        self.is_symmetric &= amount.units[0] == amount.units[1];
        Some((middle, self.steps.add(middle, amount)?))
    }

    /// Adds to all but the steps. [`update_degrees`](Self::update_degrees) must follow.
    #[inline(always)]
    pub(super) fn add_to_sums(&mut self, column: u32, amount: Amount) {
        self.is_current = false;
        self.count = self.count.wrapping_add_signed(amount.count as isize);
        if amount.lightest() < self.lightest {
            self.lightest = amount.lightest();
        }
        self.sums[column.min(column_of(NONE)) as usize].add(amount.band, amount.units);
    }

    /// Each column with a band and its units. The column of the untracked middles has those of all middles here.
    pub(super) fn bands(&self) -> impl Iterator<Item = (u32, (u8, [i64; 2]))> {
        let sums = (0..).zip(&self.sums);
        let sums = sums.flat_map(|(column, sums)| sums.bands().map(move |band| (column, band)));
        sums.chain((self.steps.bands()).map(|(middle, band)| (column_of(middle), band)))
    }

    /// The work of [`add_all`](Self::add_all) for very many terms, in parallel.
    #[cold]
    fn add_to_hub(&mut self, terms: &[Term]) -> Vec<Fallen> {
        let terms = summed(par::concat(&[terms]), |term| term.column.into());
        for term in summed(par::concat(&[&terms]), |term| {
            term.column.min(column_of(NONE)).into()
        }) {
            self.add_to_sums(term.column, term.amount);
        }
        let steps = par::filter_map(terms.len(), |at| {
            Some((
                terms[at].column.checked_sub(FIRST_MIDDLE)?,
                terms[at].amount,
            ))
        });
        let is_one_way = |at: usize| usize::from(steps[at].1.units[0] != steps[at].1.units[1]);
        self.is_symmetric &= par::sum(steps.len(), is_one_way) == 0;
        self.steps.add_many(&steps)
    }

    #[inline]
    pub(super) fn has_current_degrees(&self) -> bool {
        self.is_current
    }

    #[inline]
    pub(super) fn update_degrees(&mut self) {
        self.is_current = true;
        self.degree = self.sums[column_of(NONE) as usize].values();
        let beyond = self.sums[BEYOND_NARROW as usize].values();
        let (degree, cuts) = (self.degree, self.cuts());
        self.narrow_degree = [0, 1].map(|direction| {
            // This is NaN for a degree of 0, and `min` then takes the other.
            let unveiled = degree[direction] * (degree[direction] / cuts[direction]);
            (degree[direction] - beyond[direction])
                .min(unveiled)
                .max(0.0)
        });
    }

    #[inline]
    pub(in crate::conductance) fn two_way_degree(&self) -> f64 {
        self.degree[0].min(self.degree[1])
    }

    /// The true weights of the vertex's two cuts: around itself, and around all others.
    #[inline]
    pub(in crate::conductance) fn cuts(&self) -> [f64; 2] {
        let [out, into] = self.sums[UNCREDITED as usize].values();
        [self.degree[0] + out, self.degree[1] + into]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.steps.bytes()
    }
}
