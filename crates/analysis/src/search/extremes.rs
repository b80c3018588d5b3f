//! The two highest tail values and the two lowest head values of each hyperedge, for x in [0, 1].
//!
//! They give the gap of a hyperedge for any new value of one of its vertices, without reading its pins.

use crate::energy::{higher, lower};
use crate::overlay::{HEAD, Overlay, TAIL};
use crate::prefetch::prefetch;

pub(super) struct Extremes<'a> {
    overlay: &'a Overlay,
    /// For each hyperedge and side: the extreme, and the extreme of the other pins. A tail without
    /// other pins has 0 there, and a head 1.
    leaders: Vec<[[f64; 2]; 2]>,
    /// For each vertex, the sizes of its hyperedges, once for each side that it is on. Budgets
    /// count a look at the vertex as that many steps.
    pub(super) pins_around: Vec<usize>,
}

impl<'a> Extremes<'a> {
    pub(super) fn new(overlay: &'a Overlay, x: &[f64]) -> Self {
        let mut pins_around = vec![0; x.len()];
        let scan = |edge: u32| {
            let [tail, head] = [TAIL, HEAD].map(|side| overlay.side(edge, side));
            for side in [tail, head] {
                side.iter()
                    .for_each(|&v| pins_around[v as usize] += tail.len() + head.len());
            }
            [highest_two(tail, x), lowest_two(head, x)]
        };
        Self {
            overlay,
            leaders: overlay.edges().map(scan).collect(),
            pins_around,
        }
    }

    /// The gap of each hyperedge.
    pub(super) fn gaps(&self) -> impl Iterator<Item = f64> {
        (self.leaders.iter()).map(|sides| higher(sides[TAIL][0] - sides[HEAD][0], 0.0))
    }

    /// The extremes of both sides without a vertex that has `value`, and `is_on` some of them.
    #[inline]
    pub(super) fn without(&self, edge: u32, is_on: [bool; 2], value: f64) -> [f64; 2] {
        let sides = &self.leaders[edge as usize];
        [TAIL, HEAD].map(|side| sides[side][usize::from(is_on[side] & (sides[side][0] == value))])
    }

    /// Starts to load the extremes and the weights of a hyperedge.
    #[inline]
    pub(super) fn prefetch(&self, edge: usize) {
        prefetch(self.leaders.as_ptr(), edge);
        prefetch(self.overlay.weights.as_ptr(), edge);
    }

    /// Catches up with `x`, in which `vertex` had the value `before`.
    pub(super) fn follow(&mut self, x: &[f64], vertex: u32, before: f64) {
        let (overlay, now) = (self.overlay, x[vertex as usize]);
        for &edge in overlay.incident(vertex, TAIL) {
            let leaders = &mut self.leaders[edge as usize][TAIL];
            if higher(before, now) >= leaders[1] {
                *leaders = highest_two(overlay.side(edge, TAIL), x);
            }
        }
        for &edge in overlay.incident(vertex, HEAD) {
            let leaders = &mut self.leaders[edge as usize][HEAD];
            if lower(before, now) <= leaders[1] {
                *leaders = lowest_two(overlay.side(edge, HEAD), x);
            }
        }
    }
}

#[inline]
fn highest_two(pins: &[u32], x: &[f64]) -> [f64; 2] {
    let values = pins.iter().map(|&pin| x[pin as usize]);
    values.fold([0.0; 2], |[first, second], value| {
        [higher(first, value), higher(second, lower(first, value))]
    })
}

#[inline]
fn lowest_two(pins: &[u32], x: &[f64]) -> [f64; 2] {
    let values = pins.iter().map(|&pin| x[pin as usize]);
    values.fold([1.0; 2], |[first, second], value| {
        [lower(first, value), lower(second, higher(first, value))]
    })
}
