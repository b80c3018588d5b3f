//! Coordinate ascent over real vectors.
//!
//! A cut is full of ties, where the energy has kinks and a gradient says little. Trying several
//! values for one vertex at a time works there, and finds vectors with three or more levels.

use rand::Rng;

use super::View;
use crate::energy::gap;
use crate::overlay::{Both, HEAD, TAIL, add};

/// The values tried for a vertex, of which the first is its own.
const TRIALS: usize = 8;
const SWEEPS: usize = 24;

/// Raises the ratio of `x`, which stays in [0, 1], for about `allowed` steps.
pub(super) fn polish(
    view: View<'_>,
    mut x: Vec<f64>,
    rng: &mut impl Rng,
    allowed: usize,
) -> Vec<f64> {
    let overlay = view.overlay;
    let (mut work, mut fruitless) = (0, 0);
    for _ in 0..SWEEPS {
        let mut energy = [0.0; 2];
        for edge in overlay.edges() {
            let (tail, head) = (overlay.side(edge, TAIL), overlay.side(edge, HEAD));
            let gap = gap(tail, head, |vertex| x[vertex as usize]);
            add(&mut energy, gap * gap, overlay.weights[edge as usize]);
        }
        work += overlay.size();
        let before = view.ratio(energy);
        // The energy of the other hyperedges comes from a subtraction, which leaves this much noise.
        let noise = 1e-10 * (energy[0] + energy[1]);
        for vertex in 0..x.len() {
            if work > allowed {
                return x;
            }
            let (own, step) = (x[vertex], 0.125 + 0.125 * rng.random::<f64>());
            let trials = [
                0.0,
                -1.0,
                1.0,
                step / 4.0,
                -step / 4.0,
                step,
                -step,
                0.5 - own,
            ]
            .map(|shift| (own + shift).clamp(0.0, 1.0));
            let local = local_energies(view, &x, vertex as u32, &trials, &mut work);
            let with =
                |trial: usize| [0, 1].map(|k| (energy[k] - local[0][k]).max(0.0) + local[trial][k]);
            let rate = |trial: usize| view.ratio(with(trial).map(|energy| energy + noise));
            let best = (1..TRIALS).fold(0, |best, trial| {
                if rate(trial) > rate(best) * (1.0 + 1e-9) {
                    trial
                } else {
                    best
                }
            });
            (x[vertex], energy) = (trials[best], with(best));
        }
        fruitless += usize::from(view.ratio(energy) < before * (1.0 + 1e-5));
        if fruitless == 2 {
            break;
        }
    }
    x
}

/// The energy of the hyperedges at `vertex`, for each value that it might take.
fn local_energies(
    view: View<'_>,
    x: &[f64],
    vertex: u32,
    trials: &[f64; TRIALS],
    work: &mut usize,
) -> [Both; TRIALS] {
    let overlay = view.overlay;
    let mut energies = [[0.0; 2]; TRIALS];
    for side in [TAIL, HEAD] {
        for &edge in overlay.incident(vertex, side) {
            let (tail, head) = (overlay.side(edge, TAIL), overlay.side(edge, HEAD));
            let others = |pins: &[u32], start: f64, pick: fn(f64, f64) -> f64| {
                let others = pins.iter().filter(|&&pin| pin != vertex);
                others.fold((start, pins.len()), |(extreme, left), &pin| {
                    (pick(extreme, x[pin as usize]), left - 1)
                })
            };
            let (high, in_tail) = others(tail, 0.0, f64::max);
            let (low, in_head) = others(head, 1.0, f64::min);
            *work += tail.len() + head.len() + 4;
            if side == HEAD && in_tail == 1 {
                continue;
            }
            for (energy, &value) in energies.iter_mut().zip(trials) {
                let high = if in_tail == 1 { high.max(value) } else { high };
                let low = if in_head == 1 { low.min(value) } else { low };
                let gap = (high - low).max(0.0);
                add(energy, gap * gap, overlay.weights[edge as usize]);
            }
        }
    }
    *work += 4 * TRIALS;
    energies
}
