//! Which vertices are worth their totals, and in what order. Any choice is safe.
//!
//! A hyperedge with an untracked vertex is kept. It could be dropped only if each of its vertices carried ρ
//! times its weight, and more if its hyperedges are wide. So such *busy* vertices are tracked, with the hubs that they may need as anchors. On sparse input
//! that is hardly any, and on very dense input it is taken to be all.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::probes::{probe, probes};
use crate::conductance::constants::{
    BUSY, FEW_VERTICES, LEADERS, MISRANKED_FACTOR, MISRANKED_SHARE, MOST_RANGES, ONE_WAY_STEPS,
    RANKING_PROBES, TRACKING_PROBES, WORTH_TRACKING,
};
use crate::conductance::rates::Rates;
use crate::conductance::totals::{
    BEYOND_NARROW, NONE, Rank, Sums, Totals, gather_degrees, hash, in_parts, summed,
};
use crate::context::Context;
use crate::store::Delta;
use crate::{Hyperedge, Vertex, par};

/// Probed hyperedges in a task.
const PROBE_GRAIN: usize = 256;

/// What the hyperedges at one vertex weigh.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Load {
    /// Whose load it is.
    pub vertex: Vertex,
    degree: [f64; 2],
    /// Without the cap for very wide hyperedges.
    narrow_degree: [f64; 2],
    lightest: f64,
}

impl Load {
    /// The load of both sets of hyperedges together.
    pub(in crate::conductance) fn joined(self, other: Self) -> Self {
        let sum = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        Self {
            degree: sum(self.degree, other.degree),
            narrow_degree: sum(self.narrow_degree, other.narrow_degree),
            lightest: self.lightest.min(other.lightest),
            ..self
        }
    }

    fn two_way(&self) -> f64 {
        self.degree[0].min(self.degree[1])
    }

    /// Whether a hyperedge of this weight could have a chance below 1 here.
    fn is_busy_for(&self, weight: f64, rates: &Rates) -> bool {
        let ([out, into], narrow) = (self.degree, self.narrow_degree);
        out.max(into) > BUSY * rates.base * weight
            && rates.least_cost(narrow[0].max(narrow[1])) * weight < 1.0
    }
}

/// The loads of the `wanted` vertices among these hyperedges, ascending.
pub(in crate::conductance) fn loads(
    context: Context<'_>,
    deltas: &[Delta],
    wanted: impl Fn(Vertex) -> bool + Sync,
) -> Vec<Load> {
    let mut terms = Vec::new();
    for part in in_parts(context.store, deltas, |delta| delta.slot) {
        let more = gather_degrees(context.store, part, context.vertices.bound, &wanted);
        par::append(&mut terms, more.condensed());
        terms = summed(terms, |term| {
            u64::from(term.owner) << 1 | u64::from(term.column)
        });
    }
    par::map_runs(
        &terms,
        |term| term.owner,
        |run| {
            let mut sums = [Sums::default(), Sums::default()];
            for term in run {
                sums[usize::from(term.column == BEYOND_NARROW)]
                    .add(term.amount.band, term.amount.units);
            }
            let [degree, beyond] = sums.map(|sums| sums.values());
            Load {
                vertex: run[0].owner,
                degree,
                narrow_degree: [0, 1].map(|direction| degree[direction] - beyond[direction]),
                lightest: run
                    .iter()
                    .map(|term| term.amount.lightest())
                    .fold(f64::MAX, f64::min),
            }
        },
    )
}

/// The loads of all untracked vertices, ascending. Many vertices are weighed in a few ranges, one after the other. On
/// half a million that takes a third off the peak memory, much of which is for terms that wait to be summed.
fn untracked_loads(context: Context<'_>, totals: &Totals, deltas: &[Delta]) -> Vec<Load> {
    let untracked = totals.ranks().among(NONE..=NONE);
    let ranges = (context.vertices.count / (2 * FEW_VERTICES)).clamp(1, MOST_RANGES);
    // A few very large vertex numbers must not stretch the ranges. They all go to the last.
    let packed = context.vertices.bound.min(4 * context.vertices.count);
    let (len, mut all) = (packed.div_ceil(ranges), Vec::new());
    for range in 0..ranges {
        let (start, len) = (
            range * len,
            if range + 1 < ranges {
                len
            } else {
                usize::MAX / 2
            },
        );
        let wanted =
            |vertex: Vertex| ((vertex as usize).wrapping_sub(start) < len) & untracked(vertex);
        par::append(&mut all, loads(context, deltas, wanted));
    }
    all
}

/// The vertices to track next, in the order in which they get their ranks: the busy ones that are not tracked yet, and
/// at most as many heavier ones. `certain` must insert all hyperedges of the untracked vertices.
pub(in crate::conductance) fn busy_vertices(
    context: Context<'_>,
    totals: &Totals,
    rates: &Rates,
    certain: &[Delta],
) -> Vec<Vertex> {
    if let Some(all) = all_by_a_few(context, totals, certain) {
        return all;
    }
    let untracked = || untracked_loads(context, totals, certain);
    if certain.len() as f64 >= rates.base * context.vertices.count as f64 {
        return worth_tracking(&untracked(), rates);
    }
    let probes = probes(certain.len(), TRACKING_PROBES);
    let probes: Vec<_> = probes
        .map(|at| context.store.edge(certain[at].slot))
        .collect();
    // Weighing only the vertices of the probes makes updates ten times as fast on a million vertices of low degree.
    // On few vertices it takes as long as weighing all.
    let all = (context.vertices.bound <= FEW_VERTICES).then(untracked);
    let gains = match &all {
        Some(all) => would_gain(&probes, totals, rates, all),
        None => would_gain(
            &probes,
            totals,
            rates,
            &loads_of(context, totals, &probes, certain),
        ),
    };
    match gains {
        true => worth_tracking(&all.unwrap_or_else(untracked), rates),
        false => Vec::new(),
    }
}

/// The vertices of the busy loads, and of at most as many heavier ones, from the heaviest down.
pub(in crate::conductance) fn worth_tracking(loads: &[Load], rates: &Rates) -> Vec<Vertex> {
    let heaviest_first = |wanted: &(dyn Fn(&Load) -> bool + Sync)| {
        let chosen = par::filter_map(loads.len(), |at| Some(loads[at]).filter(wanted));
        par::sorted(chosen, |load| !load.two_way().to_bits())
    };
    let is_busy = |load: &Load| load.is_busy_for(load.lightest, rates);
    let mut chosen = heaviest_first(&is_busy);
    // A hub with a few very heavy hyperedges drops none of them, but is the best anchor for those that do.
    if let Some(median) = chosen.get(chosen.len() / 2).map(Load::two_way) {
        let mut hubs = heaviest_first(&|load| !is_busy(load) && load.two_way() > median);
        hubs.truncate(chosen.len());
        par::append(&mut chosen, hubs);
        chosen = par::sorted(chosen, |load| !load.two_way().to_bits());
    }
    par::tabulate(chosen.len(), |at| chosen[at].vertex)
}

/// A shortcut for input so dense that a sample of its hyperedges shows every vertex. If no vertex is tracked yet, all
/// are ranked by that sample. That saves a tenth of the time of a build.
fn all_by_a_few(context: Context<'_>, totals: &Totals, live: &[Delta]) -> Option<Vec<Vertex>> {
    let few = RANKING_PROBES * context.vertices.count;
    if totals.ranks().len() > 0 || live.len() < 4 * few {
        return None;
    }
    let some = par::tabulate(few, |at| live[probe(live.len(), few, at)]);
    let loads = loads(context, &some, |_| true);
    let loads = par::sorted(loads, |load| !load.two_way().to_bits());
    (loads.len() == context.vertices.count)
        .then(|| par::tabulate(loads.len(), |at| loads[at].vertex))
}

/// The loads among `certain` of the untracked vertices of the probes, and of a few others.
fn loads_of(
    context: Context<'_>,
    totals: &Totals,
    probes: &[Hyperedge<'_>],
    certain: &[Delta],
) -> Vec<Load> {
    let cells = (128 * probes.len()).next_power_of_two();
    let cell = |vertex: Vertex| hash(vertex) as usize & (cells - 1);
    let probed = par::tabulate(cells, |_| AtomicBool::new(false));
    par::chunks(probes.len(), PROBE_GRAIN, |range| {
        for edge in &probes[range] {
            par::cost::steps(edge.tail.len() + edge.head.len());
            for &vertex in edge.tail.iter().chain(edge.head) {
                if totals.ranks().of(vertex) == NONE {
                    probed[cell(vertex)].store(true, Relaxed);
                }
            }
        }
    });
    loads(context, certain, |vertex| {
        probed[cell(vertex)].load(Relaxed)
    })
}

/// Whether tracking more vertices is worth it on sparse input, judged by a few probed hyperedges. One of them would
/// gain if it has untracked vertices, and all of those are busy beside its weight.
fn would_gain(probes: &[Hyperedge<'_>], totals: &Totals, rates: &Rates, loads: &[Load]) -> bool {
    let gains = |edge: &&Hyperedge<'_>| {
        par::cost::steps(edge.tail.len() + edge.head.len());
        let pins = edge.tail.iter().chain(edge.head);
        let mut untracked = pins
            .filter(|&&pin| totals.ranks().of(pin) == NONE)
            .filter_map(|pin| loads.binary_search_by_key(pin, |load| load.vertex).ok())
            .peekable();
        untracked.peek().is_some() && untracked.all(|at| loads[at].is_busy_for(edge.weight, rates))
    };
    let count = |range: Range<usize>| probes[range].iter().filter(gains).count();
    par::reduce(probes.len(), PROBE_GRAIN, count, |a, b| a + b) as f64
        > WORTH_TRACKING * probes.len() as f64
}

/// Whether the ranks no longer follow the degrees, or half of the tracked vertices have gone.
pub(in crate::conductance) fn is_misranked(totals: &Totals) -> bool {
    let count = totals.ranks().len();
    let pins = |rank: usize| totals.vertex(rank as Rank).count;
    let due = totals.two_way_degrees_descending();
    let misranked = par::sum(count, |rank| {
        let (has, due) = (totals.vertex(rank as Rank).two_way_degree(), due[rank]);
        usize::from(has.max(due) > MISRANKED_FACTOR * has.min(due)) * pins(rank)
    });
    misranked as f64 > MISRANKED_SHARE * par::sum(count, pins) as f64
        || 2 * par::sum(count, |rank| usize::from(pins(rank) == 0)) > count
}

/// Whether many steps lead to first-ranked vertices that have turned one-way, and would not if vertices were ranked now.
///
/// A step leads to the best-ranked vertex opposite. If a hub is in a third of all heads and has left half of its tails,
/// a sixth of everyone's degree is in steps that no route can use. No choice of anchors mends that.
pub(in crate::conductance) fn has_one_way_leaders(totals: &Totals, live: usize) -> bool {
    let one_way_share = |order: &[Rank]| {
        let (mut unclaimed, mut one_way) = (1.0, 0.0);
        for own in order.iter().take(LEADERS).map(|&rank| totals.vertex(rank)) {
            let greater = own.degree[0].max(own.degree[1]);
            if greater > 0.0 {
                // It is on this share of all sides, and takes their steps unless an earlier vertex is there too.
                let steps = unclaimed * own.count as f64 / (2 * live) as f64;
                unclaimed -= steps;
                one_way += steps * (1.0 - own.two_way_degree() / greater);
            }
        }
        one_way
    };
    let ranks = par::tabulate(totals.ranks().len(), |rank| rank as Rank);
    let present = one_way_share(&ranks);
    let heaviest_first = |&rank: &Rank| !totals.vertex(rank).two_way_degree().to_bits();
    present > ONE_WAY_STEPS
        && present - one_way_share(&par::sorted(ranks, heaviest_first)) > ONE_WAY_STEPS
}
