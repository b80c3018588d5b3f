//! One class against the rest, with all that reachability settles taken out.
//!
//! A vertex that no 1 reaches can be 0 at no cost, and one that reaches no 0 can be 1. What is
//! left has a positive minimum, so a relative gap makes sense. All values lie in [0, 1], so a 1 in
//! a tail or a 0 in a head decides that side alone.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::overlay::{HEAD, Overlay, TAIL};
use crate::rows::Rows;

/// Values on the head side are negated, which makes the two sides alike.
pub(super) const SIGN: [f64; 2] = [1.0, -1.0];
/// The highest value on a side that a settled vertex decides.
pub(super) const DECIDED: [f64; 2] = [1.0, 0.0];

pub(super) struct Problem {
    /// The value of each settled vertex, and 1/2 for the free ones.
    pub(super) start: Vec<f64>,
    /// Row `2 * edge + side`: its free vertices. None if a settled vertex decides the side.
    pub(super) pins: Rows<u32>,
    pub(super) weights: Vec<f64>,
    /// The energy of the hyperedges with both sides decided.
    pub(super) constant: f64,
}

impl Problem {
    /// `fixed` tells for each fixed vertex whether it is 1.
    pub(super) fn new(overlay: &Overlay, fixed: impl Iterator<Item = (u32, bool)>) -> Self {
        let mut settled = vec![None; overlay.vertices()];
        fixed.for_each(|(vertex, one)| settled[vertex as usize] = Some(one));
        settle_unreached(overlay, &mut settled, TAIL);
        settle_unreached(overlay, &mut settled, HEAD);
        let value = |settled: &Option<bool>| settled.map_or(0.5, f64::from);
        let mut problem = Self {
            start: settled.iter().map(value).collect(),
            pins: Rows::new(),
            weights: Vec::new(),
            constant: 0.0,
        };
        // Coordinate descent stalls if neighbouring steps touch the same vertices.
        let mut order: Vec<u32> = overlay.edges().collect();
        order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(0));
        let mut free = [Vec::new(), Vec::new()];
        for edge in order {
            let matters = [TAIL, HEAD].map(|side| {
                let mut pins = overlay.side(edge, side).iter();
                free[side].clear();
                let decided = (pins.clone()).any(|&v| settled[v as usize] == Some(side == TAIL));
                if !decided {
                    free[side].extend(pins.by_ref().filter(|&&v| settled[v as usize].is_none()));
                }
                decided || !free[side].is_empty()
            });
            let weight = overlay.weights[edge as usize][0];
            if matters.contains(&false) {
                continue;
            } else if free.iter().all(Vec::is_empty) {
                problem.constant += weight;
            } else {
                free.iter().for_each(|side| problem.pins.push(side));
                problem.weights.push(weight);
            }
        }
        problem
    }
}

/// From the `TAIL`, sets to 0 the free vertices that no 1 reaches through free vertices. From the
/// `HEAD`, the mirror image.
fn settle_unreached(overlay: &Overlay, settled: &mut [Option<bool>], from: usize) {
    let is_origin = |&vertex: &u32| settled[vertex as usize] == Some(from == TAIL);
    let mut stack: Vec<u32> = (0..overlay.vertices() as u32).filter(is_origin).collect();
    let mut unreached: Vec<bool> = settled.iter().map(Option::is_none).collect();
    let mut crossed = vec![false; overlay.weights.len()];
    while let Some(vertex) = stack.pop() {
        for &edge in overlay.incident(vertex, from) {
            if !std::mem::replace(&mut crossed[edge as usize], true) {
                let next = overlay.side(edge, 1 - from).iter();
                stack.extend(next.filter(|&&v| std::mem::take(&mut unreached[v as usize])));
            }
        }
    }
    for (value, _) in settled.iter_mut().zip(unreached).filter(|entry| entry.1) {
        *value = Some(from != TAIL);
    }
}
