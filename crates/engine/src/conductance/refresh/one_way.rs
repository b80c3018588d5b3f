//! Which vertices get totals for their pairs. Any choice is safe.
//!
//! Pairs shrink one-way input, where no link can. But they take O(r^2) work for each hyperedge, and a few very heavy
//! hyperedges make steps look one-way in input that links serve well. A window with Pareto weights then took twice as
//! long, for the same sparsifier. So no vertex gets pairs until some probed hyperedges [could gain](could_gain) from them.

use super::probes::probes;
use crate::conductance::constants::{
    ONE_WAY_RATIO, ONE_WAY_SHARE, PAIR_WIDTH, PROBES, STEP_WIDTH, UNSEEN_PROBES, WORTH_TRACKING,
};
use crate::conductance::rates::Rates;
use crate::conductance::sample::Sample;
use crate::conductance::thresholds::Thresholds;
use crate::conductance::totals::{Rank, Totals};
use crate::store::{Delta, Slot, Store};
use crate::{Hyperedge, Vertex, par};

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

/// What one probed hyperedge shows.
#[derive(Clone, Copy)]
struct Probe {
    weight: f64,
    chance: f64,
    could_gain: bool,
}

/// Whether the hyperedges that pairs might drop make up enough of the expected size.
///
/// A one-way part with few hyperedges can escape all probes. Its weight then still shows in the greatest cost, but only
/// if bottlenecks have a high rate. Without that, the answer is always yes.
pub(in crate::conductance) fn could_gain(
    store: &Store,
    totals: &Totals,
    rates: &Rates,
    thresholds: &Thresholds,
) -> bool {
    if !rates.shows_bottlenecks() {
        return true;
    }
    let heaviest = par::collect(totals.ranks().len(), 128, |range, found| {
        let steps = range.map(|rank| &totals.vertex(rank as Rank).steps);
        found.extend(steps.map(|steps| [0, 1].map(|way| steps.greatest(|step| step[way]))));
    });
    let heaviest = |vertex: Vertex| heaviest.get(totals.ranks().of(vertex) as usize).copied();
    let slots: Vec<usize> = probes(store.slots(), PROBES).collect();
    par::cost::steps(slots.len());
    let mut found = par::collect(slots.len(), PROBES / 4, |range, found| {
        let edges = slots[range].iter().map(|&slot| store.edge(slot as Slot));
        let has_energy = |edge: &Hyperedge<'_>| {
            edge.weight > 0.0 && (edge.tail.len() > 1 || edge.tail != edge.head)
        };
        found.extend(edges.filter(has_energy).map(|edge| {
            let threshold = thresholds.of(totals, rates, edge).max(edge.weight);
            Probe {
                weight: edge.weight,
                chance: edge.weight / threshold,
                could_gain: may_have_pairs_above(rates.full * threshold, edge, heaviest),
            }
        }));
    });
    if found.is_empty() {
        return true;
    }
    let size: f64 = found.iter().map(|probe| probe.chance).sum();
    let gaining = found.iter().filter(|probe| probe.could_gain);
    let seen: f64 = gaining.map(|probe| probe.chance).sum();
    let middle = found.len() / 2;
    let (_, median, _) = found.select_nth_unstable_by(middle, |a, b| a.weight.total_cmp(&b.weight));
    let unseen = UNSEEN_PROBES * (median.weight * thresholds.greatest_cost()).min(1.0);
    seen + unseen > WORTH_TRACKING * size
}

/// Whether all pairs of a hyperedge may weigh more than `needed`. The `heaviest` step out of each vertex of the tail, and into
/// each of the head, stands in for the pairs of that vertex. An untracked vertex has none.
fn may_have_pairs_above(
    needed: f64,
    edge: Hyperedge<'_>,
    heaviest: impl Fn(Vertex) -> Option<[f64; 2]>,
) -> bool {
    // Wide hyperedges give less credit to steps than to pairs.
    let width = edge.tail.len().max(edge.head.len()) as f64;
    let needed = needed * ONE_WAY_SHARE * STEP_WIDTH / width.clamp(STEP_WIDTH, PAIR_WIDTH);
    let is_heavy = |side: &[Vertex], opposite: &[Vertex], way: usize| {
        // A vertex with only itself opposite is in no pair.
        let mut paired = side.iter().filter(|&&vertex| opposite != [vertex]);
        paired.all(|&vertex| heaviest(vertex).is_some_and(|step| step[way] > needed))
    };
    is_heavy(edge.tail, edge.head, 0) && is_heavy(edge.head, edge.tail, 1)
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
