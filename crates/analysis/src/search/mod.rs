//! The search for a vector on which two hypergraphs disagree.
//!
//! Errors hide in light cuts, so random vectors find nothing. The stages are:
//!
//! 1. `closure`: a cut that only one hypergraph has, which ends the search.
//! 2. `cuts`: climbs by vertex flips from single vertices, isolated pairs and light cuts.
//! 3. `polish` and `ascent`: real vectors, from the best cut and from noise.
//!
//! Work is counted in pins touched. Each task has its own budget and its own random stream, so the
//! result does not depend on the schedule.

mod ascent;
mod closure;
mod cuts;
mod extremes;
mod flips;
mod frontier;
mod gains;
mod loss;
mod meter;
mod pairs;
mod polish;
mod settings;
mod sweep;
mod tally;
mod view;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::overlay::{Overlay, TAIL};
use crate::watch::Watch;
use cuts::CutSearch;
use meter::Meter;
use pairs::PairTable;
pub use settings::Search;
pub(crate) use view::indicator;
use view::{CACHED, View};

/// The work at effort 1, for all but small and huge inputs.
const WORK: f64 = 1.1e9;

/// Vectors worth evaluating exactly: cuts first, then real vectors in [0, 1].
///
/// Without `complements`, cuts are grown from small sets only, which saves half of their work.
pub(crate) fn search(
    overlay: &Overlay,
    settings: &Search,
    complements: bool,
    watch: Watch<'_, f64>,
) -> Vec<Vec<f64>> {
    let n = overlay.vertices();
    let work = settings.effort * work_for(overlay);
    let table = PairTable::new(overlay);
    if !table.same_pairs
        && let Some(set) = closure::unshared_cut(overlay, work.max(WORK / 4.0) as usize)
    {
        return vec![indicator(n, &set)];
    }
    let suspects = table.suspects();
    drop(table);
    let stream: u64 = Xoshiro256PlusPlus::seed_from_u64(settings.seed).random();
    let rng = |task: usize| Xoshiro256PlusPlus::seed_from_u64(stream ^ task as u64);
    let view = |high: usize, tail: usize| View {
        overlay,
        high,
        tail,
    };

    // A task pays a few passes to set itself up, so there are more only if each gets hundreds.
    let shares = (work / overlay.size() as f64 / 800.0).clamp(1.0, 8.0) as usize;
    let tasks = Vec::from_iter((0..4 * shares).filter(|task| complements || task / 2 % 2 == TAIL));
    let exploring = (0.5 * work / (4 * shares) as f64) as usize;
    let refining = (0.5 * work / 4.0) as usize;
    // Of the four tasks that refine, two take 1 + 1/2 times `refining`, and two 1 + 1/4 times.
    let planned = tasks.len() as f64 * exploring as f64 + 5.5 * refining as f64;
    let meter = Meter::new(planned, watch);
    let cuts: Vec<(f64, Vec<f64>)> = tasks
        .into_par_iter()
        .map(|task| {
            let view = view(task % 2, task / 2 % 2);
            let mut search = CutSearch::new(view, rng(task));
            meter.stage(exploring, |budget| {
                search.explore(&suspects[view.high], task / 4, shares, budget);
            });
            search.finish()
        })
        .collect();
    let best_cut = |high: usize| {
        let found = cuts.iter().skip(high).step_by(2).rev();
        let best = found.max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or_else(Vec::new, |(_, x)| x.clone())
    };
    let mut vectors = vec![best_cut(0), best_cut(1)];

    let refined: Vec<[Vec<f64>; 2]> = (0..4)
        .into_par_iter()
        .map(|task| {
            let (view, mut rng) = (view(task % 2, TAIL), rng(4 * shares + task));
            let start = if task < 2 {
                meter.stage(refining, |budget| {
                    polish::polish(view, vectors[task].clone(), &mut rng, budget)
                })
            } else {
                (0..n).map(|_| rng.random()).collect()
            };
            let x = meter.stage(refining / (2 - task / 2), |budget| {
                ascent::ascend(view, shaken(&start, &mut rng), budget)
            });
            if task < 2 {
                return [start, x];
            }
            let mut search = CutSearch::new(view, rng);
            meter.stage(refining / 4, |budget| search.round(&x, budget));
            [search.finish().1, x]
        })
        .collect();
    let (first, second): (Vec<_>, Vec<_>) = refined.into_iter().map(|[a, b]| (a, b)).unzip();
    vectors.extend(first.into_iter().rev().chain(second));
    vectors.dedup();
    vectors
}

/// The two ascents of [`search`] that raise the full energy against the sparse one, from `start`
/// and from noise, without the stages before them. Together they take about as many steps as there.
pub(crate) fn ascents(
    overlay: &Overlay,
    start: &[f64],
    settings: &Search,
    watch: Watch<'_, f64>,
) -> Vec<Vec<f64>> {
    let (high, tail) = (0, TAIL);
    let view = View {
        overlay,
        high,
        tail,
    };
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(settings.seed);
    let noise = start.iter().map(|_| rng.random()).collect();
    let allowed = (settings.effort * work_for(overlay) / 12.0) as usize;
    let starts = [shaken(start, &mut rng), noise].into_par_iter();
    let meter = Meter::new(2.0 * allowed as f64, watch);
    let ascend = |x| meter.stage(allowed, |budget| ascent::ascend(view, x, budget));
    starts.map(ascend).collect()
}

/// Noise breaks the ties of a cut, at which the energy has no gradient.
fn shaken(x: &[f64], rng: &mut impl Rng) -> Vec<f64> {
    x.iter().map(|x| x + 0.01 * rng.random::<f64>()).collect()
}

/// The effort of a search that takes an eighth of [`WORK`], or 1 if that takes less.
pub(crate) fn cheap_effort(overlay: &Overlay) -> f64 {
    (WORK / 8.0 / work_for(overlay)).min(1.0)
}

/// Small inputs have few cuts to try, and huge ones need some dozens of passes to try any.
fn work_for(overlay: &Overlay) -> f64 {
    let (size, n) = (overlay.size() as f64, overlay.vertices() as f64);
    let enough = 100.0 * size * n.min(40.0) + 1000.0 * n * n;
    let slowdown = (n / CACHED as f64).clamp(1.0, 4.0);
    enough.min(WORK).max(60.0 * size) / slowdown
}
