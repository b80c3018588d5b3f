//! The refresh: [when](schedule) it is due, and [what](tracking) it tracks.
//!
//! A *refresh* is the only step that lowers chances. It tracks new vertices, chooses anchors and decides the
//! kept hyperedges again, but reads a dropped one only if its chance may have grown. A *rebuild* also ranks
//! all vertices anew, and so reads everything.

mod probes;
mod schedule;
mod tracking;

pub(super) use schedule::{Schedule, Survey};
pub(super) use tracking::is_misranked;

use super::constants::PROBES;
use super::rates::Rates;
use super::sample::{Sample, Status, judge};
use super::totals::{NONE, Totals};
use crate::context::Context;
use crate::store::{Delta, Slot, Store};
use crate::{Hyperedge, par};
use probes::probes;
use tracking::{busy_vertices, one_way_vertices};

/// Fills empty totals. `live` must insert all hyperedges.
pub(super) fn track_all(context: Context<'_>, rates: &Rates, totals: &mut Totals, live: &[Delta]) {
    let busy = busy_vertices(context, totals, rates, live);
    totals.track(context, &busy, live);
    let one_way = one_way_vertices(totals, rates);
    if !one_way.is_empty() {
        totals.track_pairs(context, &one_way, live);
    }
}

/// Gives totals to the vertices and pairs that have come to deserve them. `kept` are the slots of the
/// sparsifier. Returns the hyperedges of the newly tracked vertices, which are all certain, as insertions.
pub(super) fn track_more(
    context: Context<'_>,
    rates: &Rates,
    totals: &mut Totals,
    sample: &mut Sample,
    kept: &[Slot],
) -> Vec<Delta> {
    let store = context.store;
    let insertion = |slot: Slot| Delta::new(slot, 0.0, store.edge(slot).weight);
    let certain = par::filter_map(kept.len(), |at| {
        (sample.statuses().get(kept[at]) == Status::Certain).then(|| insertion(kept[at]))
    });
    let (busy, mut theirs) = (busy_vertices(context, totals, rates, &certain), Vec::new());
    if !busy.is_empty() {
        let sorted = par::distinct(busy.clone());
        theirs = par::filter_map(certain.len(), |at| {
            let edge = store.edge(certain[at].slot);
            let mut untracked = edge
                .tail
                .iter()
                .chain(edge.head)
                .filter(|&&pin| totals.ranks().of(pin) == NONE);
            untracked
                .any(|pin| sorted.binary_search(pin).is_ok())
                .then_some(certain[at])
        });
        totals.track(context, &busy, &theirs);
    }
    let one_way = one_way_vertices(totals, rates);
    if !one_way.is_empty() {
        // An infinite rise upsets all uncertain hyperedges of a vertex, and spends no headroom.
        let rises = par::tabulate(one_way.len(), |at| (one_way[at], f64::INFINITY));
        let (uncertain, mut all) = (sample.upset_by(store, totals, &rises), certain);
        par::extend(&mut all, uncertain.len(), |at| insertion(uncertain[at]));
        totals.track_pairs(context, &one_way, &all);
    }
    theirs
}

/// About the share of these hyperedges that their thresholds drop.
pub(super) fn saving(
    context: Context<'_>,
    slots: &[Slot],
    threshold: impl Fn(Hyperedge<'_>) -> f64,
) -> f64 {
    let probes = probes(slots.len(), PROBES / 2).map(|at| context.store.edge(slots[at]));
    let statuses = probes
        .clone()
        .map(|edge| judge(context.coins, edge, threshold(edge)));
    let dropped = statuses.filter(|status| matches!(status, Status::Dropped { .. }));
    dropped.count() as f64 / probes.count().max(1) as f64
}

/// Estimates from a few slots. The size of the sample itself would depend on the coins.
pub(super) fn survey(
    store: &Store,
    totals: &Totals,
    sample: &Sample,
    threshold: impl Fn(Hyperedge<'_>) -> f64,
) -> Survey {
    let stride = (store.slots() as f64 / PROBES as f64).max(1.0);
    let (mut chances, mut weights) = (0.0, Vec::new());
    par::cost::steps(store.slots().min(PROBES));
    for slot in probes(store.slots(), PROBES).map(|slot| slot as Slot) {
        let status = sample.statuses().get(slot);
        if status != Status::Absent {
            let edge = store.edge(slot);
            weights.push(edge.weight);
            if status.is_uncertain() {
                chances += (edge.weight / threshold(edge)).min(1.0);
            }
        }
    }
    weights.sort_unstable_by(f64::total_cmp);
    let (sampled, len) = ((chances * stride) as usize, totals.len());
    Survey {
        size: sample.certain() + sampled,
        sampled,
        work: 4 * (sample.certain() + sampled) + len + weights.len(),
        steps: len + 16 * totals.ranks().len(),
        typical: weights
            .get(weights.len() / 2)
            .copied()
            .unwrap_or(f64::INFINITY),
    }
}
