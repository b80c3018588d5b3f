//! κ(u, z): the conductance of the direct two-way step from u to z, beside all routes of two such steps.
//!
//! Q(x) >= κ (x_u - x_z)^2 / 2 for every x. docs/proofs.md has the proof.

use crate::conductance::floats::{greater, lesser};
use crate::conductance::totals::{Rank, Totals, TwoWay};
use crate::par;

/// The steps of an anchor to so many first ranks are laid out in a table, which stays in a core's cache.
const LAID_OUT: usize = 4096;

/// The conductance of two steps, one after the other.
#[inline(always)]
pub(super) fn series(first: f64, second: f64) -> f64 {
    // In this order nothing overflows, and the lesser step does not vanish beside the greater.
    let (lesser, greater) = (lesser(first, second), greater(second, first));
    lesser * (greater / (lesser + greater + f64::MIN_POSITIVE))
}

/// κ(vertex, anchor), in time proportional to the steps of whichever has fewer.
pub(super) fn conductance(totals: &Totals, vertex: Rank, anchor: Rank) -> f64 {
    let own = &totals.vertex(vertex).steps;
    own.two_way(anchor) + own.sum_shared(&totals.vertex(anchor).steps, series)
}

/// A list of each vertex's two-way steps, for computing κ of many links at once.
///
/// Many vertices try the same few anchors. So an anchor's steps are laid out by middle once, and each link is then a
/// pass over its child's list, without hashing and without branches.
pub(super) struct StepLists<'a> {
    totals: &'a Totals,
    lists: Vec<Vec<TwoWay>>,
}

impl<'a> StepLists<'a> {
    pub(super) fn of(totals: &'a Totals) -> Self {
        let count = totals.ranks().len();
        let mut lists = par::tabulate(count, |_| Vec::new());
        par::chunks_mut(&mut lists, par::fine(count, 64), |start, lists| {
            for (vertex, list) in (start as Rank..).zip(lists) {
                *list = totals.vertex(vertex).steps.two_ways();
            }
        });
        Self { totals, lists }
    }

    #[inline]
    pub(super) fn list(&self, vertex: Rank) -> &[TwoWay] {
        &self.lists[vertex as usize]
    }

    /// κ for each pair of a vertex and an anchor. They should be sorted by anchor.
    pub(super) fn conductances(&self, links: &[(Rank, Rank)]) -> Vec<f64> {
        par::collect(links.len(), 256, |range, kappas| {
            let mut table = vec![0.0; self.lists.len().min(LAID_OUT)];
            par::cost::steps(table.len() / 8);
            for run in links[range].chunk_by(|a, b| a.1 == b.1) {
                let (anchor, list) = (run[0].1, self.list(run[0].1));
                let reads: usize = run.iter().map(|link| self.list(link.0).len()).sum();
                let pays = list.len() <= (4 * reads).min(2 * LAID_OUT);
                let table = if pays { &mut table[..] } else { &mut [] };
                let list = if pays { list } else { &[] };
                lay_out(table, list, TwoWay::peak);
                kappas.extend(run.iter().map(|link| self.through(link.0, anchor, table)));
                lay_out(table, list, |_| 0.0);
            }
        })
    }

    /// κ(vertex, anchor), where `table` has the anchor's steps to any number of first ranks. How many does not
    /// change the result.
    #[inline]
    fn through(&self, vertex: Rank, anchor: Rank, table: &[f64]) -> f64 {
        let [own, anchors] = [vertex, anchor].map(|rank| &self.totals.vertex(rank).steps);
        let onward = |step: TwoWay| match table.get(step.middle as usize) {
            Some(&peak) => peak,
            None => anchors.two_way(step.middle),
        };
        // Two routes at a time share their instructions.
        let (twos, odd) = self.list(vertex).as_chunks::<2>();
        let sums: [f64; 2] = par::float_sums(twos.len(), |at| {
            let (firsts, seconds) = (twos[at].map(TwoWay::peak), twos[at].map(onward));
            [0, 1].map(|lane| series(firsts[lane], seconds[lane]))
        });
        let last = odd
            .first()
            .map_or(0.0, |&step| series(step.peak(), onward(step)));
        own.two_way(anchor) + sums[0] + sums[1] + last
    }
}

/// Writes the `value` of each step at its middle, if the table reaches so far.
#[inline(always)]
fn lay_out(table: &mut [f64], steps: &[TwoWay], value: impl Fn(TwoWay) -> f64) {
    par::cost::steps(steps.len());
    for &step in steps {
        if let Some(cell) = table.get_mut(step.middle as usize) {
            *cell = value(step);
        }
    }
}
