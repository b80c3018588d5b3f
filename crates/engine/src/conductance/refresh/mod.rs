//! The refresh: [when](schedule) it is due, and which [vertices](tracking) and [pairs](one_way) it tracks.
//!
//! A *refresh* is the only step that lowers costs. It tracks new vertices, chooses anchors and decides the
//! kept hyperedges again, at once or through a [`backlog`]. It reads a dropped one only if its chance may have grown.
//! A *rebuild* also ranks all vertices anew, and so reads everything.

mod backlog;
pub(super) mod one_way;
mod probes;
mod schedule;
mod tracking;

pub(super) use backlog::Backlog;
pub(super) use schedule::{Schedule, Survey};
pub use tracking::Load;
pub(super) use tracking::{has_one_way_leaders, is_misranked, loads, worth_tracking};

use std::ops::Range;

use super::constants::PROBES;
use super::rates::Rates;
use super::sample::{Sample, Status, judge};
use super::totals::{NONE, Totals};
use crate::context::Context;
use crate::store::{Delta, Slot, Store};
use crate::{Hyperedge, Vertex, par};
use probes::probes;
use tracking::busy_vertices;

/// Fills empty totals. `live` must insert all hyperedges.
pub(super) fn track_all(context: Context<'_>, rates: &Rates, totals: &mut Totals, live: &[Delta]) {
    let busy = busy_vertices(context, totals, rates, live);
    let first = totals.rank(context, &busy);
    totals.fill(context.store, first, live);
}

/// Gives totals to the vertices that have come to deserve them. `certain` are the slots of all certain hyperedges.
/// Returns those of the newly tracked vertices, which have no others, as insertions.
pub(super) fn track_more(
    context: Context<'_>,
    rates: &Rates,
    totals: &mut Totals,
    certain: &[Slot],
) -> Vec<Delta> {
    let store = context.store;
    let untracked = totals.ranks().among(NONE..=NONE);
    let loose = those_with(store, (certain, |&slot| slot), untracked);
    let (busy, mut theirs) = (busy_vertices(context, totals, rates, &loose), Vec::new());
    if !busy.is_empty() {
        let first = totals.rank(context, &busy);
        let new = totals.ranks().among(first..=NONE - 1);
        theirs = those_with(store, (&loose, |delta| delta.slot), new);
        totals.fill(store, first, &theirs);
    }
    theirs
}

/// Those of the hyperedges that have a `wanted` vertex, as insertions.
fn those_with<T: Sync>(
    store: &Store,
    (items, slot): (&[T], impl Fn(&T) -> Slot + Sync),
    wanted: impl Fn(Vertex) -> bool + Sync,
) -> Vec<Delta> {
    par::collect(items.len(), par::GRAIN, |range, found| {
        store.visit(&items[range], &slot, |item, edge| {
            let head = edge.head_if_directed();
            par::cost::steps(edge.tail.len() + head.len());
            let has_one = |side: &[Vertex]| side.iter().any(|&vertex| wanted(vertex));
            if has_one(edge.tail) || has_one(head) {
                found.push(Delta::new(slot(item), 0.0, edge.weight));
            }
        });
    })
}

/// About the share of these hyperedges that their thresholds drop.
pub(super) fn saving(
    context: Context<'_>,
    slots: &[Slot],
    threshold: impl Fn(Hyperedge<'_>) -> f64 + Sync,
) -> f64 {
    let probes: Vec<Slot> = probes(slots.len(), PROBES / 2)
        .map(|at| slots[at])
        .collect();
    par::cost::steps(probes.len());
    let count = |range: Range<usize>| {
        let mut dropped = 0;
        context.store.visit(
            &probes[range],
            |&slot| slot,
            |_, edge| {
                let status = judge(context.coins, edge, threshold(edge));
                dropped += usize::from(matches!(status, Status::Dropped { .. }));
            },
        );
        dropped
    };
    par::reduce(probes.len(), PROBES / 4, count, |a, b| a + b) as f64 / probes.len().max(1) as f64
}

/// Estimates the expected size of the sparsifier from a few slots. Its actual size is known, but depends on the coins,
/// and the schedule must not.
pub(super) fn survey(
    store: &Store,
    totals: &Totals,
    sample: &Sample,
    threshold: impl Fn(Hyperedge<'_>) -> f64 + Sync,
) -> Survey {
    let stride = (store.slots() as f64 / PROBES as f64).max(1.0);
    let probes: Vec<Slot> = probes(store.slots(), PROBES)
        .map(|slot| slot as Slot)
        .collect();
    par::cost::steps(probes.len());
    let found = par::collect(probes.len(), PROBES / 2, |range, found| {
        store.visit(
            &probes[range],
            |&slot| slot,
            |&slot, edge| {
                let status = sample.statuses().get(slot);
                let chance = status
                    .is_uncertain()
                    .then(|| (edge.weight / threshold(edge)).min(1.0));
                found.extend(
                    (status != Status::Absent).then_some((edge.weight, chance.unwrap_or(0.0))),
                );
            },
        );
    });
    let chances: f64 = found.iter().map(|probe| probe.1).sum();
    let mut weights: Vec<f64> = found.iter().map(|probe| probe.0).collect();
    let middle = weights.len() / 2;
    if middle > 0 {
        weights.select_nth_unstable_by(middle, f64::total_cmp);
    }
    let (sampled, len) = ((chances * stride) as usize, totals.len());
    Survey {
        size: sample.certain() + sampled,
        sampled,
        work: 4 * (sample.certain() + sampled) + len + weights.len(),
        steps: len + 16 * totals.ranks().len(),
        typical: weights.get(middle).copied().unwrap_or(f64::INFINITY),
    }
}
