//! Which vertices get totals for their pairs. Any choice is safe.
//!
//! Pairs shrink one-way input, where no link can. But they take O(r^2) work for each hyperedge, and a few very heavy
//! hyperedges make steps look one-way in input that links serve well. A window with Pareto weights then took twice as
//! long, for the same sparsifier. So no vertex gets pairs until some probed hyperedges [could gain](could_gain) from them.

use std::ops::Range;

use super::probes::probes;
use crate::conductance::constants::{
    ONE_WAY_RATIO, ONE_WAY_SHARE, PROBES, UNSEEN_PROBES, WORTH_TRACKING,
};
use crate::conductance::rates::Rates;
use crate::conductance::sample::Sample;
use crate::conductance::thresholds::Thresholds;
use crate::conductance::totals::{Rank, Totals};
use crate::store::{Delta, Slot, Store};
use crate::{Vertex, par};

/// The vertices, ascending, that lack totals for their pairs and have a heavy one-way step.
pub(in crate::conductance) fn vertices(totals: &Totals, rates: &Rates) -> Vec<Rank> {
    par::collect(totals.ranks().len(), 128, |range, found| {
        found.extend(range.map(|rank| rank as Rank).filter(|&rank| {
            let own = totals.vertex(rank);
            let heavy = ONE_WAY_SHARE * rates.full * own.lightest;
            !own.is_symmetric
                && totals.pairs(rank).is_none()
                && own.degree[0] > rates.full * own.lightest
                && own.steps.greatest(|[out, into]| out - ONE_WAY_RATIO * into) > heavy
        }));
    })
}

/// Whether the hyperedges that pairs might drop are a share of the expected size that is worth tracking.
///
/// Pairs lower a hyperedge's chance only if each of them is heavier than the full rate times its threshold. The heaviest
/// step out of each vertex of its tail, and into each of its head, stands in for those.
pub(in crate::conductance) fn could_gain(
    store: &Store,
    totals: &Totals,
    rates: &Rates,
    thresholds: &Thresholds,
) -> bool {
    let ranks = totals.ranks();
    let heaviest = par::collect(ranks.len(), 128, |range, found| {
        let steps = range.map(|rank| &totals.vertex(rank as Rank).steps);
        found.extend(steps.map(|steps| [0, 1].map(|way| steps.greatest(|step| step[way]))));
    });
    let slots: Vec<usize> = probes(store.slots(), PROBES).collect();
    par::cost::steps(slots.len());
    let judge = |range: Range<usize>, found: &mut Vec<(f64, f64, bool)>| {
        let edges = slots[range].iter().map(|&slot| store.edge(slot as Slot));
        for edge in edges.filter(|edge| edge.weight > 0.0) {
            let threshold = thresholds.of(totals, rates, edge).max(edge.weight);
            let needed = ONE_WAY_SHARE * rates.full * threshold;
            let is_heavy = |side: &[Vertex], way: usize| {
                let mut steps = side.iter().map(|&pin| heaviest.get(ranks.of(pin) as usize));
                steps.all(|step| step.is_some_and(|step| step[way] > needed))
            };
            let gains = is_heavy(edge.tail, 0) && is_heavy(edge.head, 1);
            found.push((edge.weight, edge.weight / threshold, gains));
        }
    };
    let mut found = par::collect(slots.len(), PROBES / 4, judge);
    if found.is_empty() {
        return true;
    }
    let size: f64 = found.iter().map(|probe| probe.1).sum();
    let seen: f64 = found
        .iter()
        .filter(|probe| probe.2)
        .map(|probe| probe.1)
        .sum();
    let middle = found.len() / 2;
    let (_, &mut (typical, ..), _) =
        found.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    let unseen = UNSEEN_PROBES * (typical * thresholds.greatest_cost()).min(1.0);
    seen + unseen > WORTH_TRACKING * size
}

/// Insertions of all hyperedges of these vertices, and of some others. The `certain` ones are at hand. Asking which ones
/// an infinite rise would upset finds the rest, and leaves their headrooms as they are.
pub(in crate::conductance) fn hyperedges(
    (store, totals): (&Store, &Totals),
    sample: &mut Sample,
    certain: Vec<Slot>,
    vertices: &[Rank],
) -> Vec<Delta> {
    let rises = par::tabulate(vertices.len(), |at| (vertices[at], f64::INFINITY));
    let all = par::concat(&[certain, sample.upset_by(store, totals, &rises)]);
    par::tabulate(all.len(), |at| {
        Delta::new(all[at], 0.0, store.edge(all[at]).weight)
    })
}
