//! Minimises the energy by dual coordinate ascent inside a proximal point method.
//!
//! The dual sends a flow f through each hyperedge, out of its tail and into its head. Whatever the
//! flows, w * gap^2 >= 2 f * gap - f^2 / w, and summing that bounds the least energy from below.
//!
//! Each vertex is tied to a centre by a spring, and its net flow pulls it away. A step sets the
//! flows of one hyperedge to their best, given all others. After a pass the centres move to where
//! the vertices are. A pass costs O(pins * log rank).

use super::Stopping;
use super::problem::Problem;
use crate::overlay::{HEAD, TAIL};

/// The first and stiffest springs, against the weighted degrees.
const STIFFEST: f64 = 0.2;

/// Values on the head side are negated, which makes the two sides alike.
const SIGN: [f64; 2] = [1.0, -1.0];
/// The highest value on a side that a settled vertex decides.
const DECIDED: [f64; 2] = [1.0, 0.0];

pub(super) struct Solution {
    pub(super) x: Vec<f64>,
    pub(super) gap: f64,
    pub(super) iterations: usize,
}

struct Descent<'a> {
    problem: &'a Problem,
    x: Vec<f64>,
    /// The stiffness of each spring, and its inverse.
    springs: Vec<[f64; 2]>,
    /// The flow at each pin.
    flows: Vec<f64>,
    /// For each side of the current hyperedge: (value without its pull, stiffness), descending.
    sorted: [Vec<(f64, f64)>; 2],
}

pub(super) fn minimise(problem: &Problem, stopping: &Stopping) -> Solution {
    let mut best = Solution {
        x: problem.start.clone(),
        gap: 0.0,
        iterations: 0,
    };
    if problem.weights.is_empty() {
        return best;
    }
    let mut degrees = vec![0.0; best.x.len()];
    for row in 0..problem.pins.len() {
        let pins = &problem.pins[row];
        let share = problem.weights[row / 2] / pins.len() as f64;
        pins.iter().for_each(|&v| degrees[v as usize] += share);
    }
    let mut descent = Descent {
        problem,
        x: best.x.clone(),
        springs: vec![[0.0; 2]; degrees.len()],
        flows: vec![0.0; problem.pins.items.len()],
        sorted: Default::default(),
    };
    let (mut upper, mut lower) = (f64::INFINITY, 0.0_f64);
    let mut net = vec![0.0; degrees.len()];
    let mut stiffness = STIFFEST;
    loop {
        best.iterations += 1;
        for (vertex, degree) in degrees.iter().enumerate() {
            let spring = (stiffness * degree).max(f64::MIN_POSITIVE);
            descent.springs[vertex] = [spring, 1.0 / spring];
            descent.x[vertex] -= net[vertex] / spring;
        }
        (0..problem.weights.len()).for_each(|edge| descent.step(edge));
        let bound = descent.dual_bound(&mut net);
        lower = lower.max(bound);
        let x: Vec<f64> = descent.x.iter().map(|x| x.clamp(0.0, 1.0)).collect();
        let energy = energy(problem, &x);
        // Soft springs let flows balance at the vertices, and stiff ones let them fit the gaps.
        // Whichever leaves more of the duality gap gets its way.
        let unbalanced = net
            .iter()
            .zip(&x)
            .map(|(net, x)| 2.0 * (net * x - net.min(0.0)));
        let soften = 2.0 * unbalanced.sum::<f64>() > energy - bound;
        // Each change disturbs the flows, so the changes die down.
        let change = 1.0 + 1.0 / (best.iterations + 2) as f64;
        stiffness = if soften {
            stiffness / change
        } else {
            STIFFEST.min(stiffness * change)
        };
        if energy < upper {
            (upper, best.x) = (energy, x);
        }
        best.gap = (1.0 - lower / upper).max(0.0);
        if best.gap <= stopping.tolerance || best.iterations == stopping.max_iterations {
            return best;
        }
    }
}

fn energy(problem: &Problem, x: &[f64]) -> f64 {
    let term = |(edge, weight): (usize, &f64)| {
        let [high, negated_low] = [TAIL, HEAD].map(|side| {
            let values = problem.pins[2 * edge + side].iter();
            let values = values.map(|&vertex| SIGN[side] * x[vertex as usize]);
            values.reduce(f64::max).unwrap_or(DECIDED[side])
        });
        weight * (high + negated_low).max(0.0).powi(2)
    };
    problem.constant + problem.weights.iter().enumerate().map(term).sum::<f64>()
}

impl Descent<'_> {
    fn step(&mut self, edge: usize) {
        let pins = &self.problem.pins;
        for side in [TAIL, HEAD] {
            for at in pins.span(2 * edge + side) {
                let vertex = pins.items[at] as usize;
                self.x[vertex] += SIGN[side] * self.flows[at] * self.springs[vertex][1];
                self.flows[at] = 0.0;
            }
        }
        let value = |side: usize, vertex: u32| SIGN[side] * self.x[vertex as usize];
        let tops = [TAIL, HEAD].map(|side| {
            let values = pins[2 * edge + side].iter().map(|&v| value(side, v));
            values.reduce(f64::max).unwrap_or(DECIDED[side])
        });
        if tops[TAIL] + tops[HEAD] <= 0.0 {
            return;
        }
        // The gap stays positive, so a vertex beyond the other side's extreme takes no flow.
        for side in [TAIL, HEAD] {
            let sorted = &mut self.sorted[side];
            sorted.clear();
            let entries = pins[2 * edge + side].iter();
            let entries = entries.map(|&v| (value(side, v), self.springs[v as usize][0]));
            sorted.extend(entries.filter(|entry| entry.0 + tops[1 - side] > 0.0));
            sorted.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
        let levels = levels(&self.sorted, tops, self.problem.weights[edge]);
        for side in [TAIL, HEAD] {
            for at in pins.span(2 * edge + side) {
                let vertex = pins.items[at] as usize;
                let excess = (SIGN[side] * self.x[vertex] - levels[side]).max(0.0);
                self.flows[at] = excess * self.springs[vertex][0];
                self.x[vertex] -= SIGN[side] * excess;
            }
        }
    }

    /// The lower bound that the flows prove. Also sets each vertex's net outflow.
    fn dual_bound(&self, net: &mut [f64]) -> f64 {
        let Problem { pins, weights, .. } = self.problem;
        net.fill(0.0);
        let mut bound = self.problem.constant;
        for (edge, weight) in weights.iter().enumerate() {
            let mut totals = [0.0; 2];
            for side in [TAIL, HEAD] {
                for at in pins.span(2 * edge + side) {
                    totals[side] += self.flows[at];
                    net[pins.items[at] as usize] += SIGN[side] * self.flows[at];
                }
            }
            // A decided side takes the other's flow. Otherwise they differ only by rounding.
            let flow = totals[TAIL].max(totals[HEAD]);
            let supplied = if pins[2 * edge].is_empty() { flow } else { 0.0 };
            bound += 2.0 * supplied - flow * (flow / weight);
        }
        bound + 2.0 * net.iter().map(|net| net.min(0.0)).sum::<f64>()
    }
}

/// Raises the flow until it equals the weight times the gap. Each side's top vertices sink to a
/// common level under it, and take the next one along when they reach it.
fn levels(sorted: &[Vec<(f64, f64)>; 2], mut levels: [f64; 2], weight: f64) -> [f64; 2] {
    let mut stiffness =
        [TAIL, HEAD].map(|side| sorted[side].first().map_or(f64::INFINITY, |top| top.1));
    let (mut flow, mut taken) = (0.0, [1; 2]);
    loop {
        let give = stiffness.map(f64::recip);
        let to_balance = (levels[TAIL] + levels[HEAD] - flow / weight)
            / (1.0 / weight + give[TAIL] + give[HEAD]);
        let to_next = [TAIL, HEAD].map(|side| {
            let next = sorted[side].get(taken[side]);
            next.map_or(f64::INFINITY, |next| {
                (levels[side] - next.0) * stiffness[side]
            })
        });
        let side = usize::from(to_next[HEAD] < to_next[TAIL]);
        let more = to_balance.min(to_next[side]);
        flow += more;
        levels = [TAIL, HEAD].map(|side| levels[side] - more * give[side]);
        match sorted[side].get(taken[side]) {
            Some(next) if to_next[side] < to_balance => stiffness[side] += next.1,
            _ => return levels,
        }
        taken[side] += 1;
    }
}
