//! The dual variables, and the step that sets those of one hyperedge to their best.
//!
//! A flow f through a hyperedge pulls the highest vertices of its tail down to a common level, and
//! the lowest of its head up to another. The best f is the weight times the gap between the levels.
//! That is a linear equation once it is known which pins are pulled. A step guesses the pins of the
//! last pass, solves, and takes the pins beyond the new levels until they stay the same. This is
//! Newton's method on a convex, piecewise linear function: it needs a few scans and no sorting.

use std::hint::select_unpredictable;

use super::problem::{DECIDED, Problem, SIGN};
use crate::energy::higher;
use crate::overlay::{HEAD, TAIL};

/// Two or three guesses are usual, but rounding can make a pin at the level come and go for ever.
const MAX_GUESSES: usize = 32;

/// A very stiff pin holds the level at its own depth, and rounding must not then leave it out.
const NEARLY: f64 = 1.0 + 1e-12;

/// A vertex on its spring.
#[derive(Clone, Copy)]
pub(super) struct Tied {
    pub(super) x: f64,
    pub(super) stiffness: f64,
    /// The inverse of the stiffness.
    pub(super) give: f64,
}

/// A pin of the current hyperedge.
#[derive(Clone, Copy, Default)]
struct Pin {
    /// Where the vertex would be without this hyperedge, times the [`SIGN`] of its side.
    value: f64,
    stiffness: f64,
}

/// The pins of one side that a flow is taken to pull.
#[derive(Clone, Copy, Default, PartialEq)]
struct Pulled {
    stiffness: f64,
    /// The sum of each one's stiffness times its depth below the top of the side.
    moment: f64,
}

impl Pulled {
    #[inline]
    fn of(pins: &[Pin], top: f64, is_pulled: impl Fn(usize, f64) -> bool) -> Self {
        let mut sum = Self::default();
        for (at, pin) in pins.iter().enumerate() {
            let depth = top - pin.value;
            let pulled = is_pulled(at, depth);
            let stiffness =
                f64::from_bits(select_unpredictable(pulled, pin.stiffness.to_bits(), 0));
            sum.stiffness += stiffness;
            sum.moment += stiffness * depth;
        }
        sum
    }
}

pub(super) struct Flows<'a> {
    problem: &'a Problem,
    /// The flow at each pin.
    flows: Vec<f64>,
    /// Room for the pins of the widest tail and head.
    sides: [Vec<Pin>; 2],
}

impl<'a> Flows<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let widths = (0..problem.pins.len()).map(|row| problem.pins[row].len());
        let side = vec![Pin::default(); widths.max().unwrap_or(0)];
        Self {
            problem,
            flows: vec![0.0; problem.pins.items.len()],
            sides: [side.clone(), side],
        }
    }

    /// One step for each hyperedge.
    pub(super) fn pass(&mut self, vertices: &mut [Tied]) {
        (0..self.problem.weights.len()).for_each(|edge| self.step(edge, vertices));
    }

    fn step(&mut self, edge: usize, vertices: &mut [Tied]) {
        let pins = &self.problem.pins;
        let spans = [pins.span(2 * edge), pins.span(2 * edge + 1)];
        // Both sides are released before either is read, as a vertex may be on both.
        for side in [TAIL, HEAD] {
            let span = spans[side].clone();
            for (&vertex, &flow) in pins.items[span.clone()].iter().zip(&self.flows[span]) {
                let vertex = &mut vertices[vertex as usize];
                vertex.x += SIGN[side] * flow * vertex.give;
            }
        }
        let mut tops = DECIDED;
        for side in [TAIL, HEAD] {
            let mut top = f64::MIN;
            for (pin, &vertex) in self.sides[side]
                .iter_mut()
                .zip(&pins.items[spans[side].clone()])
            {
                let Tied { x, stiffness, .. } = vertices[vertex as usize];
                let value = SIGN[side] * x;
                *pin = Pin { value, stiffness };
                top = higher(value, top);
            }
            if !spans[side].is_empty() {
                tops[side] = top;
            }
        }
        if tops[TAIL] + tops[HEAD] <= 0.0 {
            self.flows[spans[TAIL].start..spans[HEAD].end].fill(0.0);
            return;
        }
        let sides = [TAIL, HEAD].map(|side| &self.sides[side][..spans[side].len()]);
        let last = [TAIL, HEAD].map(|side| &self.flows[spans[side].clone()]);
        let sunk = sink(sides, last, tops, self.problem.weights[edge]);
        for side in [TAIL, HEAD] {
            let span = spans[side].clone();
            let entries = pins.items[span.clone()].iter().zip(&mut self.flows[span]);
            for ((&vertex, flow), pin) in entries.zip(sides[side]) {
                let excess = (sunk[side] - (tops[side] - pin.value)).max(0.0);
                *flow = excess * pin.stiffness;
                vertices[vertex as usize].x -= SIGN[side] * excess;
            }
        }
    }

    /// The lower bound that the flows prove. Also sets each vertex's net outflow.
    pub(super) fn bound(&self, net: &mut [f64]) -> f64 {
        let Problem { pins, weights, .. } = self.problem;
        net.fill(0.0);
        let mut bound = self.problem.constant;
        for (edge, weight) in weights.iter().enumerate() {
            let mut totals = [0.0; 2];
            for side in [TAIL, HEAD] {
                let span = pins.span(2 * edge + side);
                for (&vertex, flow) in pins.items[span.clone()].iter().zip(&self.flows[span]) {
                    totals[side] += flow;
                    net[vertex as usize] += SIGN[side] * flow;
                }
            }
            // A decided side takes the other's flow. Otherwise they differ only if a step was
            // inexact, and what the head lacks is charged at the highest value, 1.
            let flow = totals[TAIL].max(totals[HEAD]);
            let supplied = if pins[2 * edge].is_empty() { flow } else { 0.0 };
            let lacking = if pins[2 * edge + 1].is_empty() {
                0.0
            } else {
                flow - totals[HEAD]
            };
            bound += 2.0 * (supplied - lacking) - flow * (flow / weight);
        }
        bound + 2.0 * net.iter().map(|net| net.min(0.0)).sum::<f64>()
    }
}

/// How far below its top the best flow leaves the level of each side. `last` has the flows of the
/// pass before. A decided side has no pins, and does not yield.
#[inline]
fn sink(sides: [&[Pin]; 2], last: [&[f64]; 2], tops: [f64; 2], weight: f64) -> [f64; 2] {
    let mut pulled = [TAIL, HEAD].map(|side| {
        Pulled::of(sides[side], tops[side], |at, depth| {
            (last[side][at] > 0.0) | (depth == 0.0)
        })
    });
    let mut sunk = [0.0; 2];
    for _ in 0..MAX_GUESSES {
        let give = [TAIL, HEAD].map(|side| match sides[side] {
            [] => 0.0,
            _ => pulled[side].stiffness.recip(),
        });
        let mean = [TAIL, HEAD].map(|side| pulled[side].moment * give[side]);
        let gap = tops[TAIL] + tops[HEAD] - mean[TAIL] - mean[HEAD];
        let flow = gap.max(0.0) / (1.0 / weight + give[TAIL] + give[HEAD]);
        sunk = [TAIL, HEAD].map(|side| mean[side] + flow * give[side]);
        let beyond = [TAIL, HEAD].map(|side| {
            Pulled::of(sides[side], tops[side], |_, depth| {
                depth <= sunk[side] * NEARLY
            })
        });
        if beyond == pulled {
            break;
        }
        pulled = beyond;
    }
    sunk
}
