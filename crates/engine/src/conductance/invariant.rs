//! Checks the invariants of the conductance method against totals recomputed from their definitions.

use std::collections::{BTreeMap, HashMap};

use super::Conductance;
use super::constants::{DRIFT, GRACE, MOST_REWEIGHTING, NARROW_WIDTH, PAIR_WIDTH, STEP_WIDTH};
use super::rates::Rates;
use super::sample::{Status, judge};
use super::totals::{NONE, Rank, Ranks};
use crate::context::Context;
use crate::error::ensure;
use crate::kept::Kept;
use crate::store::{Delta, Slot, Store};
use crate::{Hyperedge, MAX_PAIRS, Vertex, pairs};

/// Covers the rounding of the totals.
const ROUNDING: f64 = 1.0 / 1024.0;

/// The totals of one vertex, out and in.
#[derive(Default)]
struct Plain {
    steps: HashMap<Vertex, [f64; 2]>,
    degree: [f64; 2],
    narrow_degree: [f64; 2],
    full: [f64; 2],
    sparse: [f64; 2],
    pairs: HashMap<Vertex, f64>,
}

impl Plain {
    fn two_way(&self, middle: Vertex) -> f64 {
        self.steps
            .get(&middle)
            .map_or(0.0, |step| step[0].min(step[1]))
    }
}

fn recompute(
    edges: &[(Slot, Hyperedge<'_>)],
    ranks: &Ranks,
    kept: &Kept,
) -> HashMap<Vertex, Plain> {
    let mut totals: HashMap<Vertex, Plain> = HashMap::new();
    for &(slot, edge) in edges {
        let credit =
            |cap: f64| edge.weight * (cap / edge.tail.len().max(edge.head.len()) as f64).min(1.0);
        for (direction, (own, opposite)) in [(edge.tail, edge.head), (edge.head, edge.tail)]
            .into_iter()
            .enumerate()
        {
            let mut opposite = opposite.to_vec();
            opposite.sort_by_key(|&vertex| ranks.of(vertex));
            for &vertex in own {
                let plain = totals.entry(vertex).or_default();
                if let Some(&middle) = opposite.iter().find(|&&other| other != vertex) {
                    if ranks.of(middle) != NONE {
                        plain.steps.entry(middle).or_default()[direction] += credit(STEP_WIDTH);
                    }
                    plain.degree[direction] += credit(STEP_WIDTH);
                    plain.narrow_degree[direction] += credit(NARROW_WIDTH);
                    plain.full[direction] += edge.weight;
                    plain.sparse[direction] += kept.weight(slot);
                }
            }
        }
        if edge.tail.len() * edge.head.len() <= MAX_PAIRS
            || edge.tail.len().min(edge.head.len()) <= 16
        {
            pairs::each(edge.tail, edge.head, |u, v| {
                *totals.entry(u).or_default().pairs.entry(v).or_default() += credit(PAIR_WIDTH);
            });
        }
    }
    for plain in totals.values_mut() {
        let unveiled = |direction: usize| {
            plain.degree[direction] * (plain.degree[direction] / plain.full[direction])
        };
        plain.narrow_degree =
            [0, 1].map(|direction| plain.narrow_degree[direction].min(unveiled(direction)));
    }
    totals
}

/// Returns each slot's weight and the weight that it must have in the sparsifier.
pub(crate) fn check(
    method: &Conductance,
    context: Context<'_>,
    kept: &Kept,
) -> Result<BTreeMap<Slot, (f64, f64)>, String> {
    let live = context.store.as_insertions();
    let edges: Vec<_> = live
        .iter()
        .map(|delta| (delta.slot, context.store.edge(delta.slot)))
        .collect();
    let totals = recompute(&edges, method.totals.ranks(), kept);
    check_links(method, &totals)?;
    if method.balance.is_some() {
        check_balance(&method.rates, &totals)?;
    }
    let (statuses, mut weights) = (method.sample.statuses(), BTreeMap::new());
    for &(slot, edge) in &edges {
        let threshold = method.thresholds.of(&method.totals, &method.rates, edge);
        if threshold > edge.weight {
            check_threshold(method, &totals, edge, threshold).map_err(|pair| {
                format!("slot {slot} has the threshold {threshold}, too high for the pair {pair:?}")
            })?;
        }
        let stored = statuses.get(slot);
        // A hyperedge may have stayed with the status that an earlier, lower threshold gave it.
        let rarity = |status: Status| match status {
            Status::Certain | Status::Spared => 0.0,
            Status::Sampled { threshold } => threshold,
            Status::Absent | Status::Dropped { .. } => f64::INFINITY,
        };
        let due = judge(context.coins, edge, threshold);
        let due = if rarity(due) <= rarity(stored) {
            due
        } else {
            stored
        };
        let weight = match (stored, due) {
            (Status::Certain | Status::Spared, Status::Certain | Status::Spared) => edge.weight,
            (Status::Dropped { headroom }, Status::Dropped { headroom: most })
                if headroom <= most * 1.0001 =>
            {
                0.0
            }
            (Status::Sampled { threshold }, _) if stored == due => match method.balance {
                Some(_) => kept
                    .weight(slot)
                    .clamp(threshold / MOST_REWEIGHTING, threshold * MOST_REWEIGHTING),
                None => threshold,
            },
            _ => return Err(format!("slot {slot} is {stored:?}, not {due:?}")),
        };
        weights.insert(slot, (edge.weight, weight));
    }
    let counted = [
        statuses.slots(|status| status != Status::Absent).len(),
        method.schedule.live(),
    ];
    ensure!(
        counted == [live.len(); 2],
        "{counted:?} hyperedges are counted, of {}",
        live.len()
    );
    let certain = statuses.slots(|status| status == Status::Certain).len();
    ensure!(
        certain == method.sample.certain(),
        "the certain hyperedges are miscounted"
    );
    Ok(weights)
}

/// Each link costs at least what its κ and its degrees call for, less what they may have drifted.
fn check_links(method: &Conductance, totals: &HashMap<Vertex, Plain>) -> Result<(), String> {
    let (ranks, gone) = (method.totals.ranks(), Plain::default());
    let plain = |rank: Rank| totals.get(&ranks.vertex(rank)).unwrap_or(&gone);
    for rank in 0..ranks.len() as Rank {
        let (own, stored) = (plain(rank), method.totals.vertex(rank).degree);
        let is_close = |direction: usize| {
            (stored[direction] - own.degree[direction]).abs() <= ROUNDING * own.degree[direction]
        };
        ensure!(
            is_close(0) && is_close(1),
            "rank {rank} has the degrees {:?}, not {stored:?}",
            own.degree
        );
        let (anchor, costs, least) = method.thresholds.costs(rank);
        let allowed = own.narrow_degree.map(|degree| {
            method
                .rates
                .least_cost(degree * (1.0 + GRACE) * (1.0 + 4.0 * ROUNDING))
        });
        ensure!(
            least[0] >= allowed[0] && least[1] >= allowed[1],
            "rank {rank} has the least costs {least:?}, but needs {allowed:?}"
        );
        if anchor == NONE {
            continue;
        }
        let theirs = plain(anchor);
        let route =
            |&middle: &Vertex| 1.0 / (1.0 / own.two_way(middle) + 1.0 / theirs.two_way(middle));
        let kappa = own.two_way(ranks.vertex(anchor)) + own.steps.keys().map(route).sum::<f64>();
        let grace = (1.0 + GRACE) * (1.0 + 2.0 * ROUNDING);
        let needed = [0, 1].map(|direction| {
            let degrees = [
                own.degree[direction],
                theirs.degree[1 - direction] / (1.0 + DRIFT),
            ]
            .map(|degree| degree * (1.0 - ROUNDING));
            method
                .rates
                .link_cost(kappa * grace / (1.0 - DRIFT), degrees)
        });
        ensure!(
            costs[0] >= needed[0] && costs[1] >= needed[1],
            "the link of rank {rank} costs {costs:?}, but κ = {kappa} needs {needed:?}"
        );
    }
    Ok(())
}

/// Each pair of the hyperedge allows the threshold, by its own weight or by its path in the forest, and so do
/// the least costs of its ends.
fn check_threshold(
    method: &Conductance,
    totals: &HashMap<Vertex, Plain>,
    edge: Hyperedge<'_>,
    threshold: f64,
) -> Result<(), [Vertex; 2]> {
    let mut result = Ok(());
    pairs::each(edge.tail, edge.head, |u, v| {
        let (mut ends, mut cost) = ([u, v].map(|end| method.totals.ranks().of(end)), 0.0);
        let least = [0, 1].map(|direction| match ends[direction] {
            NONE => f64::INFINITY,
            rank => method.thresholds.costs(rank).2[direction],
        });
        let depth = |end: Rank| {
            let above = |&rank: &Rank| (rank != NONE).then(|| method.thresholds.costs(rank).0);
            std::iter::successors(Some(end), above).count()
        };
        while ends[0] != ends[1] && !ends.contains(&NONE) {
            let direction = usize::from(depth(ends[1]) > depth(ends[0]));
            let (anchor, costs, _) = method.thresholds.costs(ends[direction]);
            (ends[direction], cost) = (anchor, cost + costs[direction]);
        }
        let by_path = if ends.contains(&NONE) {
            0.0
        } else {
            1.0 / cost
        };
        let by_weight = totals[&u]
            .pairs
            .get(&v)
            .map_or(0.0, |weight| weight / method.rates.full);
        if threshold > by_path.max(by_weight).min(1.0 / least[0].max(least[1])) * (1.0 + 1e-7) {
            result = Err([u, v]);
        }
    });
    result
}

/// Each cut of each vertex, tracked or not, is within the tolerance.
fn check_balance(rates: &Rates, totals: &HashMap<Vertex, Plain>) -> Result<(), String> {
    for (vertex, plain) in totals {
        for direction in 0..2 {
            let (full, sparse) = (plain.full[direction], plain.sparse[direction]);
            let allowed = rates.tolerance(full, plain.narrow_degree[direction]);
            ensure!(
                (full - sparse).abs() <= allowed + ROUNDING * full,
                "cut {direction} of vertex {vertex} weighs {full}, but {sparse} in the sparsifier"
            );
        }
    }
    Ok(())
}

/// The threshold of each live hyperedge, by slot, before it is rounded.
pub(crate) fn thresholds(method: &Conductance, store: &Store) -> Vec<f64> {
    let threshold = |delta: &Delta| {
        method
            .thresholds
            .of(&method.totals, &method.rates, store.edge(delta.slot))
    };
    store.as_insertions().iter().map(threshold).collect()
}
